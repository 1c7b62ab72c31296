"""Water, anchors and surcharges, mostly on one rigid wedge whose statics are known."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import newmarkkit as nk
from newmarkkit.slope import (
    Circle,
    Layer,
    Pool,
    Reinforcement,
    Section,
    Soil,
    Surcharge,
    Zone,
    factor_of_safety,
    yield_coefficient,
)
from tests.slope.slices import dams
from tests.slope.slices.test_equilibrium import CIRCLE, METHODS, PLANE, SLOPE, WHOLE, wedge

SOIL = SLOPE.layers[0].soil
FACE_THRUST = 9.81 * 6**2 / 2  # horizontal, from 6 m of water on the face
UPLIFT = 9.81 * (18 * 2 / 2) * np.sqrt(10) / 3  # from a triangle of head 18 m wide and 2 m high


@pytest.mark.parametrize(
    ("changes", "loads"),
    [
        ({"pools": [Pool(6, start=0)]}, {"forward": -FACE_THRUST, "down": 2 * FACE_THRUST}),
        ({"pools": [Pool(6, start=25)]}, {}),
        ({"layers": [Layer(SOIL, piezometric=[(8, 6), (20, 0)])]}, {"uplift": UPLIFT}),
        ({"layers": [Layer(SOIL, piezometric=-5)], "water_table": [(0, 5), (20, 0)]}, {}),
        ({"surcharges": [Surcharge(-16, -4, 0, 60)]}, {"down": 6 * 45}),
        ({"surcharges": [Surcharge(-4, -16, 0, 60)]}, {"down": 6 * 15}),
        ({"reinforcement": [Reinforcement((10, 5), (2, 5), 80, bond_length=4)]}, {"forward": -60}),
        ({"reinforcement": [Reinforcement((2, 5), (10, 5), 80, bond_length=4)]}, {"forward": -60}),
        ({"reinforcement": [Reinforcement((10, 5), (2, 5), 80, bond_length=2)]}, {"forward": -80}),
    ],
    ids=["pool", "far pool", "head", "drained", "ramp", "back", "bond", "turned", "full bond"],
)
def test_a_plane_gives_the_rigid_wedge(changes, loads):
    result = factor_of_safety(replace(SLOPE, **changes), PLANE, 0.1)
    assert result.value == approx(wedge(*WHOLE, 0.1, **loads), rel=1e-6)


def test_a_passive_force_is_divided_by_f():
    grid = Reinforcement((10, 5), (-20, 5), 80, passive=True)
    safety = factor_of_safety(replace(SLOPE, reinforcement=[grid]), PLANE, 0.1).value
    assert safety == approx(wedge(*WHOLE, 0.1, forward=-80 / safety))


@pytest.mark.parametrize("method", METHODS)
def test_a_passive_force_is_an_active_one_over_f_and_gives_the_same_ky(method):
    def tied(force, passive):
        line = Reinforcement((10, 5), (-20, 0), force, passive=passive)
        return replace(SLOPE, reinforcement=[line])

    safety = factor_of_safety(tied(200, True), CIRCLE, method=method).value
    assert factor_of_safety(tied(200 / safety, False), CIRCLE, 0, method).value == approx(safety)
    circle = Circle(16, 25, 25)
    ky = yield_coefficient(tied(200, False), circle, method).value
    assert yield_coefficient(tied(200, True), circle, method).value == approx(ky)


def test_the_circle_of_pockoski_and_duncan_leaves_one_anchor_a_little_of_its_bond():
    table = dams.solve("pockoski_duncan_4").crossings
    assert table.force_kn_m.to_dict() == {2: approx(53.5, abs=0.05)}


@pytest.mark.parametrize("method", METHODS)
def test_a_water_table_is_a_pool_and_a_piezometric_line(method):
    apart = replace(SLOPE, layers=[Layer(SOIL, piezometric=6)], pools=[Pool(6)])
    expected = yield_coefficient(replace(SLOPE, water_table=6), CIRCLE, method).value
    assert yield_coefficient(apart, CIRCLE, method).value == approx(expected)


def artesian(head):
    soils = Soil(20, 10, 32), Soil(19, 15, 26), Soil(20, 0, 30, name="Sand")
    layers = [Layer(soils[0]), Layer(soils[1], 0), Layer(soils[2], -6, piezometric=head)]
    return Section([(-40, 0), (0, 0), (25, 10), (80, 10)], layers, -8, water_table=0)


def test_an_artesian_head_puts_no_pond_on_the_toe():
    # From a separate search over circles, with a piezometric line for each layer.
    assert yield_coefficient(artesian(4)).value == approx(0.206, abs=0.001)
    given = yield_coefficient(artesian(4), Circle(-4.15, 39.82, 47.8))
    assert given.value == approx(0.206, abs=0.001)


def test_a_head_that_would_lift_the_ground_is_reported():
    # At the top of the sand, the water pushes with 9.81 × 12.5 kPa and the clay weighs 19 × 6.
    with pytest.warns(nk.ValidityWarning, match=r"in Sand exceeds the weight above it by 8.6\d"):
        factor_of_safety(artesian(6.5), method="bishop")


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize("rounding", [0, -0.002, 0.002])
def test_a_step_in_the_water_table_at_a_wall_does_not_hold_the_wall_up(side, rounding):
    def at(*points):
        return np.multiply(points, [side, 1])

    clay = Soil.undrained(20, 70)
    zones = [
        Zone(clay, at((-30, -15), (-30, 0), (0, 0), (40, 0), (40, -15))),
        *(Zone(clay, at((0, y), (0, y + 2), (40, y + 2), (40, y))) for y in range(0, 10, 2)),
    ]
    water = at((-30, 3), (rounding, 3), (rounding, 9), (40, 9))
    circle = Circle(0, 14, 20)
    # With no friction, only the 3 m of water in front of the wall matters.
    pond = Section.from_zones(zones, water_table=3)
    expected = factor_of_safety(pond, circle, method="bishop").value
    stepped = factor_of_safety(Section.from_zones(zones, water), circle, method="bishop")
    assert stepped.value == approx(expected, rel=1e-5)
