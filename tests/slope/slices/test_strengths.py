"""Each kind of strength, against closed forms and quadrature."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import newmarkkit as nk
from newmarkkit.slope import (
    Circle,
    Layer,
    Polyline,
    Section,
    Soil,
    Surcharge,
    Zone,
    factor_of_safety,
    yield_coefficient,
)

GROUND = [(-40, 0), (0, 0), (20, 10), (70, 10)]
CIRCLE = Circle(5, 25, 27.5)
METHODS = ["ordinary", "bishop", "spencer", "morgenstern_price"]


def slope(soil, **others):
    return Section(GROUND, [Layer(soil)], -12, **others)


def ground(x):
    return np.interp(x, *np.transpose(GROUND))


def undrained_ky(strength, unit_weight):
    """ky on CIRCLE from moments about its centre, given su and γ as functions of (x, y)."""
    xc, yc, radius = CIRCLE.xc, CIRCLE.yc, CIRCLE.radius
    left, right = xc - np.sqrt(radius**2 - yc**2), xc + np.sqrt(radius**2 - (yc - 10) ** 2)
    edges = np.linspace(left, right, 2001)
    x, width = (edges[1:] + edges[:-1]) / 2, edges[1] - edges[0]
    y = yc - np.sqrt(radius**2 - (x - xc) ** 2)
    resisting = (strength(x, y) * radius**2 / (yc - y) * width).sum()
    height = ground(x) - y
    levels = y + height * (np.arange(1000)[:, None] + 0.5) / 1000
    weight = unit_weight(x, levels) * np.ones_like(levels) * width * height / 1000
    return (resisting - (weight * (x - xc)).sum()) / (weight * (yc - levels)).sum()


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("soil", "strength"),
    [
        (Soil.undrained(18, 35, gradient=4, datum=2), lambda x, y: 35 + 4 * np.maximum(2 - y, 0)),
        (Soil.undrained(18, 80, gradient=-2, datum=10), lambda x, y: 80 - 2 * (10 - y)),
        (
            Soil.undrained_ratio(18, 0.45, minimum=25),
            lambda x, y: np.maximum(0.45 * (18 * (ground(x) - y) - 9.81 * np.maximum(-y, 0)), 25),
        ),
    ],
    ids=["gradient", "crust", "ratio"],
)
def test_undrained_strengths_balance_about_the_centre(soil, strength, method):
    result = yield_coefficient(slope(soil, water_table=0), CIRCLE, method)
    assert result.value == approx(undrained_ky(strength, lambda x, y: 18), abs=3e-4)


def test_saturated_weight_applies_below_the_water_and_shakes_with_it():
    soil = Soil.undrained(16, 50, saturated_unit_weight=21)
    section = slope(soil, water_table=[(0, 0), (30, 7)])

    def unit_weight(x, y):
        return np.where(y < np.interp(x, [0, 30], [0, 7]), 21, 16)

    expected = undrained_ky(lambda x, y: 50, unit_weight)
    assert yield_coefficient(section, CIRCLE).value == approx(expected, abs=3e-4)


def test_a_strength_ratio_gains_nothing_from_a_lake_a_surcharge_or_kv():
    soil = Soil.undrained_ratio(18, 0.6)
    loaded = slope(soil, water_table=30, surcharges=[Surcharge(20, 40, 50)])
    table = factor_of_safety(loaded, CIRCLE, 0.1, kv=0.2).slices
    assert table.cohesion_kpa.tolist() == approx((0.6 * (18 - 9.81) * table.height_m).tolist())


def test_a_material_with_no_strength_has_weight_and_inertia():
    layers = [Layer(Soil.no_strength(15)), Layer(Soil.undrained(18, 60), 6)]
    expected = undrained_ky(
        lambda x, y: np.where(y > 6, 0, 60), lambda x, y: np.where(y > 6, 15, 18)
    )
    result = yield_coefficient(Section(GROUND, layers, -12), CIRCLE, "bishop")
    assert result.value == approx(expected, abs=5e-4)


@pytest.mark.parametrize("method", METHODS)
def test_a_power_law_with_an_exponent_of_one_is_a_straight_envelope(method):
    curved = slope(Soil.power(20, np.tan(np.radians(25)), 1, cohesion=5, offset=20, ru=0.1))
    straight = slope(Soil(20, 5 + 20 * np.tan(np.radians(25)), 25, 0.1))
    expected = yield_coefficient(straight, CIRCLE, method).value
    assert yield_coefficient(curved, CIRCLE, method).value == approx(expected, abs=2e-4)


@given(st.floats(0.6, 0.95), st.floats(0, 5), st.floats(0, 0.25))
def test_a_curved_envelope_matches_bishops_method_solved_slice_by_slice(exponent, offset, kh):
    coefficient = 80 / 100**exponent
    section = slope(Soil.power(20, coefficient, exponent, offset=offset))
    result = factor_of_safety(section, CIRCLE, kh, "bishop", slices=30)
    table = result.slices
    dip = np.radians(table.base_angle_deg.to_numpy())
    weight, length = table.weight_kn_m.to_numpy(), table.base_length_m.to_numpy()

    def strength(stress):
        return coefficient * (stress + offset) ** exponent

    low, high = np.full(dip.size, -offset), np.full(dip.size, 1e4)
    for _ in range(50):
        stress = (low + high) / 2
        lift = length * (stress * np.cos(dip) + strength(stress) * np.sin(dip) / result.value)
        low, high = np.where(lift > weight, [low, stress], [stress, high])
    arm = CIRCLE.yc - table.y_m - table.height_m / 2
    driving = (weight * (table.x_m - CIRCLE.xc + kh * arm)).sum()
    assert (strength(stress) * length).sum() * CIRCLE.radius / driving == approx(result.value, 1e-3)


@pytest.mark.parametrize("method", ["spencer", "morgenstern_price"])
def test_rockfill_at_ky_is_in_equilibrium_and_on_its_envelope_even_under_a_rising_toe(method):
    section = slope(Soil.power(21, 3.5, 0.75), water_table=[(0, 0), (30, 4)])
    result = yield_coefficient(section, CIRCLE, method)
    table = result.slices
    weight, normal, shear = table.weight_kn_m, table.normal_kn_m, table.shear_kn_m
    effective = np.maximum(normal / table.base_length_m - table.pore_pressure_kpa, 0)
    assert abs(shear - 3.5 * effective**0.75 * table.base_length_m).sum() < 2e-4 * shear.sum()
    dip = np.radians(table.base_angle_deg)
    left = normal * np.sin(dip) - shear * np.cos(dip) + result.value * weight
    up = normal * np.cos(dip) + shear * np.sin(dip) - weight
    turn = table.x_m * up + table.y_m * left + result.value * weight * table.height_m / 2
    assert [left.sum(), up.sum(), turn.sum()] == approx([0, 0, 0], abs=1e-5 * result.weight)
    assert factor_of_safety(section, CIRCLE, result.value, method).value == approx(1, abs=1e-3)


def test_a_two_stage_soil_is_drained_until_it_is_shaken():
    section = slope(Soil.two_stage(20, 5, 32, 20, 16))
    static = factor_of_safety(slope(Soil(20, 5, 32)), CIRCLE)
    assert factor_of_safety(section, CIRCLE).value == static.value

    stress = np.maximum(static.slices.normal_kn_m / static.slices.base_length_m, 0)
    shaken = yield_coefficient(section, CIRCLE)
    expected = 20 + stress * np.tan(np.radians(16))
    assert shaken.slices.cohesion_kpa.tolist() == approx(expected.tolist())
    assert not shaken.slices.friction_angle_deg.any()
    assert factor_of_safety(section, CIRCLE, shaken.value).value == approx(1)


@pytest.mark.parametrize(
    ("soil", "message"),
    [
        (Soil.two_stage(20, 0, 20, 80, 20), "with no earthquake"),
        (Soil.two_stage(20, 5, 35, 2, 8), "on its undrained strengths"),
    ],
)
def test_a_two_stage_slope_that_fails_in_either_stage_has_no_ky(soil, message):
    with pytest.raises(nk.StaticallyUnstable, match=message):
        yield_coefficient(slope(soil), method="bishop")


def test_a_base_along_a_boundary_takes_the_soil_that_is_weaker_in_that_stage():
    loose, dense = Soil.two_stage(20, 0, 38, 15, 10, name="Loose"), Soil(20, 0, 34, name="Dense")
    section = Section(GROUND, [Layer(dense), Layer(loose, -4)], -12)
    block = Polyline([(-8, 0), (0, -4), (18, -4), (32, 10)])
    for kh, weaker in [(0, "Dense"), (0.05, "Loose")]:
        table = factor_of_safety(section, block, kh).slices
        assert set(table.soil[table.base_angle_deg == 0]) == {weaker}


def test_a_surface_may_touch_concrete_but_not_enter_it():
    wall = [(4, 2), (6, 3), (6, -6), (4, -6)]
    outline = [*GROUND[:2], (4, 2), (4, -6), (6, -6), (6, 3), *GROUND[2:], (70, -12), (-40, -12)]
    zones = [Zone(Soil(19, 20, 15), outline), Zone(Soil.impenetrable(name="Wall"), wall)]
    section = Section.from_zones(zones)
    with pytest.raises(nk.InputError, match="enters Wall, which is impenetrable"):
        factor_of_safety(section, CIRCLE)
    result = factor_of_safety(section, method="bishop", toe=(-30, 0))
    assert "Wall" not in set(result.slices.soil)
    assert np.interp(4, *result.surface.trace(section)[::-1].T) == approx(-6, abs=0.05)


@given(st.floats(-0.8, 0.8), st.floats(-0.2, 0.2))
def test_a_vertical_coefficient_on_a_dry_plane(ratio, kv):
    plane = Polyline([(0, 0), (30, 10)])
    margin = np.tan(np.radians(35) - np.arctan(1 / 3))
    result = yield_coefficient(slope(Soil(20, 0, 35)), plane, kv=kv, kv_ratio=ratio)
    assert result.value == approx((1 + kv) * margin / (1 - ratio * margin))
    assert result.kv == approx(kv + ratio * result.value)


@pytest.mark.parametrize("method", METHODS)
def test_kv_is_a_heavier_soil_with_the_same_water_and_horizontal_force(method):
    wet = slope(Soil(20, 10, 30), water_table=[(0, 0), (30, 5)])
    heavier = replace(wet, layers=[Layer(Soil(23, 10, 30))])
    expected = factor_of_safety(heavier, CIRCLE, 0.2 / 1.15, method).value
    assert factor_of_safety(wet, CIRCLE, 0.2, method, kv=0.15).value == approx(expected)
