import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import newmarkkit as nk

ROW = nk.slope.PileRow(0.5, 2.35, 50e3, 5000)
SLOPE = nk.slope.RegradingSlope(8, 28, 32, depth=0.5, unit_weight=16)


@given(st.floats(5, 35), st.floats(0.5, 15), st.floats(0.1, 5), st.floats(0, 10))
def test_dry_and_unpiled_ky_is_tan_phi_minus_beta(beta, margin, depth, slip):
    slope = nk.slope.RegradingSlope(8, beta, beta + margin, depth=depth, unit_weight=17)
    state = slope.state([0, slip])
    assert state.slope_angle_deg[0] == pytest.approx(beta)
    expected = np.tan(np.radians(beta + margin - state.slope_angle_deg))
    assert state.ky_g.to_numpy() == pytest.approx(expected.to_numpy())


def test_regrading_is_the_limit_of_equation_2():
    height, beta, step = 8.0, math.radians(28), 1e-4
    for _ in range(10_000):
        run = height / math.tan(beta) + step * math.cos(beta)
        height -= step * math.sin(beta)
        beta = math.atan(height / run)
    state = SLOPE.state(1.0).iloc[0]
    assert state.slope_angle_deg == pytest.approx(math.degrees(beta), abs=1e-4)
    assert state.settlement_m == pytest.approx(8 - height, abs=1e-5)
    assert (round(state.slope_angle_deg, 4), round(state.settlement_m, 5)) == (25.3497, 0.44853)


@pytest.mark.parametrize(
    ("phi", "reduction", "rise"),
    [
        (32, "integrated", 0.0107),
        (32, "slip plane", 0.0250),
        (40, "integrated", 0.0164),
        (40, "slip plane", 0.0396),
    ],
)
def test_rise_of_ky_from_the_piles(phi, reduction, rise):
    piles = replace(ROW, reduction=reduction)
    curve = replace(SLOPE, friction_angle=phi, piles=piles, regrading=False).yield_curve
    assert curve(0) == pytest.approx(math.tan(math.radians(phi - 28)))
    assert curve(1) - curve(0) == pytest.approx(rise, abs=6e-5)


def test_without_regrading_the_crest_settles_by_d_sin_beta():
    state = replace(SLOPE, slope_angle=30, regrading=False).state([2, -1, 1])
    assert state.settlement_m.tolist() == pytest.approx([1, 0, 0.5])
    assert set(state.slope_angle_deg) == {30}


def test_friction_softens_between_the_two_slips():
    slope = replace(
        SLOPE,
        friction_angle=40,
        critical_friction_angle=32,
        softening_slip=(0.001, 0.003),
        regrading=False,
    )
    ky = slope.yield_curve([0, 0.001, 0.002, 0.003, 1])
    assert ky == pytest.approx(np.tan(np.radians([12, 12, 8, 4, 4])))


@pytest.mark.parametrize("capacity", [None, 20])
def test_the_tabulated_curve_follows_the_model(capacity):
    piles = replace(ROW, moment_capacity=capacity)
    slope = replace(SLOPE, depth=2, cohesion=3, pore_pressure=4, piles=piles)
    slips = np.geomspace(1e-6, 100, 700)
    assert slope.yield_curve(slips) == pytest.approx(slope.state(slips).ky_g.to_numpy(), abs=1e-4)


def test_pore_pressure_lowers_the_stress_on_the_piles():
    wet = replace(SLOPE, piles=ROW, pore_pressure=2, cohesion=2)
    assert wet.pile_response.capacity == pytest.approx(4.02 * 12 / 16, abs=0.005)


def test_a_slope_that_softens_past_standing_is_refused():
    slope = replace(SLOPE, critical_friction_angle=25, softening_slip=(0, 0.01))
    with pytest.raises(nk.InputError, match="statically unstable"):
        _ = slope.yield_curve


@pytest.mark.parametrize(
    "change",
    [
        {"height": 0},
        {"slope_angle": 0},
        {"length": -1},
        {"piles": 4.7},
        {"critical_friction_angle": 30},
        {"critical_friction_angle": 35, "softening_slip": (0, 0.01)},
        {"softening_slip": (0.01, 0.01), "critical_friction_angle": 30},
    ],
)
def test_bad_slopes_are_refused_by_name(change):
    with pytest.raises(nk.InputError, match=next(iter(change))):
        replace(SLOPE, **change)


def test_a_doubtful_unit_weight_warns_once():
    with pytest.warns(nk.ValidityWarning) as caught:
        _ = replace(SLOPE, unit_weight=120, piles=ROW).yield_curve
    assert len(caught) == 1
