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
