import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import newmarkkit as nk
from newmarkkit.stress.mesh import Locator, mesh_section

Layer, Section = nk.slope.Layer, nk.slope.Section
SOIL = nk.slope.Soil(18, 20, 30)
SLOPE = [(0, 20), (20, 20), (40, 10), (60, 10)]
SECTIONS = {
    "vertical face": ([(0, 20), (20, 20), (20, 10), (40, 10)], [], 0),
    "vertical ends": ([(0, 5), (0, 10), (20, 10), (20, 0)], [], 0),
    "almost vertical": ([(0, 20), (20, 20), (20.1, 10), (40, 10)], [15], 0),
    "on a bare base": ([(0, 0), (10, 0), (30, 10), (35, 10), (55, 0)], [], 0),
    "outcrop": (SLOPE, [14, 10], 0),
    "pinching out": (SLOPE, [[(0, 16), (60, 4)], [(0, 15), (30, 10), (60, 4)]], 0),
    "through the base": (SLOPE, [[(0, 8), (60, -5)]], 0),
    "stepped top": (SLOPE, [[(0, 12), (15, 12), (15, 5), (60, 5)]], 0),
    "rounded onto the face": (SLOPE, [[(0, 15), (26.67, 16.66), (40, 9.997), (60, 10.002)]], 0),
    "map coordinates": (np.add(SLOPE, [512_000, 1800]), [1814], 1800),
}


def build(ground, tops, base):
    return Section(ground, [Layer(SOIL), *(Layer(SOIL, top) for top in tops)], base)


def check_layer_areas(section, size):
    mesh = mesh_section(section, size)
    corners = mesh.p.T[mesh.t.T]
    areas = np.abs(np.linalg.det(corners[:, 1:] - corners[:, :1])) / 2
    layers = section.layer_index(*corners.mean(axis=1).T)
    x = np.linspace(*section.ground[[0, -1], 0], 40_001)
    exact = np.trapezoid(-np.diff(section.boundaries(x), axis=0), x)
    assert np.bincount(layers, areas, exact.size) == pytest.approx(exact, abs=5e-4 * exact.sum())
    longest = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2).max(axis=1)
    assert (areas / longest**2).min() > 1e-4  # no triangle is flat
    # Euler's formula: one piece, with no holes and no hanging nodes.
    assert mesh.p.shape[1] - mesh.facets.shape[1] + mesh.t.shape[1] == 1


@pytest.mark.parametrize("name", SECTIONS)
def test_triangles_fill_each_layer(name):
    check_layer_areas(build(*SECTIONS[name]), 2.5)


@settings(max_examples=10)
@given(
    steps=st.lists(st.tuples(st.integers(0, 12), st.integers(3, 20)), min_size=1, max_size=4),
    top=st.tuples(st.floats(-3, 22), st.floats(-3, 22)),
    size=st.floats(2, 6),
)
def test_any_ground_and_layer_can_be_meshed(steps, top, size):
    runs, heights = np.array([(0, 10), (8, 10), *steps, (8, steps[-1][1])], float).T
    runs[3:][(runs[3:] == 0) & (runs[2:-1] == 0)] = 1  # no face doubles back on itself
    x = runs.cumsum()
    check_layer_areas(build(np.c_[x, heights], [[(0, top[0]), (x[-1], top[1])]], 0), size)


def test_points_are_found_in_their_own_triangles():
    mesh = mesh_section(build(SLOPE, [], 0), 3)
    corners = mesh.p.T[mesh.t.T]
    weights = np.random.default_rng(0).dirichlet([0.7] * 3, len(corners))
    found, areas = Locator(mesh.p.T, mesh.t.T)(np.einsum("ek,ekj->ej", weights, corners))
    assert (found == np.arange(len(corners))).all()
    assert areas == pytest.approx(weights, abs=1e-9)


def zoned_dam(shell, core):
    """A dam on a stepped and sloping base, with a lens in its foundation."""
    lens = [(10, -2), (25, -2), (18, -4)]
    outline = [(-30, 0), (110, 0), (110, -12), (50, -10), (50, -6), (-30, -6)]
    return Section.from_zones(
        [
            nk.slope.Zone(shell, [(0, 0), (40, 20), (34, 0)]),
            nk.slope.Zone(core, [(34, 0), (40, 20), (46, 20), (52, 0)]),
            nk.slope.Zone(shell, [(52, 0), (46, 20), (86, 0)]),
            nk.slope.Zone(shell, outline, holes=[lens]),
            nk.slope.Zone(core, lens),
        ]
    )


def test_triangles_fill_each_zone():
    section = zoned_dam(SOIL, SOIL)
    mesh = mesh_section(section, 4)
    corners = mesh.p.T[mesh.t.T]
    areas = np.abs(np.linalg.det(corners[:, 1:] - corners[:, :1])) / 2
    zones = section.layer_index(*corners.mean(axis=1).T)
    assert np.bincount(zones, areas) == pytest.approx([340, 240, 340, 480 + 660 - 15, 15])


def test_a_zoned_mesh_carries_the_weight_of_each_zone():
    shell = nk.slope.Soil.power(22, 1.9, 0.85, name="Shell")
    section = zoned_dam(shell, nk.slope.Soil(17, 20, 24, name="Core"))
    model = nk.stress.elastic_model(section, {"Shell": 2e5, "Core": 5e4}, 0.3, element_size=3)
    wedge = nk.slope.Polyline([(20, 10), (66, 10)])  # everything above y = 10
    pieces = nk.stress.tractions(model, wedge)
    weight = 22 * 2 * 85 + 17 * 90
    assert (pieces.normal_kpa * pieces.length_m).sum() == pytest.approx(weight, rel=0.01)
    in_shell = pieces[pieces.x_m.between(25, 36)]
    assert in_shell.strength_kpa.to_numpy() == pytest.approx(1.9 * in_shell.normal_kpa**0.85)
    assert model.stress(80, -9).sigma_y_kpa[0] > 22 * 9  # in the deep part, beyond the step
    with pytest.raises(nk.InputError, match="outside the soil"):
        model.stress(0, -9)


def test_layers_and_zones_give_one_model():
    clay = nk.slope.Soil.undrained(17, 40, gradient=2, datum=10, saturated_unit_weight=19)
    layered = Section(SLOPE, [Layer(SOIL), Layer(clay, 10)], 0, water_table=8)
    zones = [
        nk.slope.Zone(SOIL, [(0, 10), (0, 20), (20, 20), (40, 10)]),
        nk.slope.Zone(clay, [(0, 0), (0, 10), (60, 10), (60, 0)]),
    ]
    found = []
    for section in (layered, Section.from_zones(zones, water_table=8)):
        model = nk.stress.elastic_model(section, [4e4, 2e4], 0.35, element_size=2.5)
        found.append(
            [model.period, nk.stress.static_safety(model, nk.slope.Circle(33, 28, 24)).value]
        )
    assert found[0] == pytest.approx(found[1], rel=2e-3)
