import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import newmarkkit as nk
from newmarkkit import units


def tan(degrees):
    return math.tan(math.radians(degrees))


def push_and_strength(plane, k):
    """Resolve the body force as vectors: x is horizontal and downhill, y is up."""
    beta = math.radians(plane.slope_angle)
    force = plane.overburden * np.array([k, -1.0])
    push = force @ [math.cos(beta), -math.sin(beta)] - plane.support
    normal = force @ [-math.sin(beta), -math.cos(beta)] - plane.pore_pressure
    return push, plane.cohesion + normal * tan(plane.friction_angle)


slopes = st.builds(
    nk.slope.infinite_slope,
    st.floats(2, 40),
    st.floats(0, 45),
    depth=st.floats(1, 10),
    unit_weight=st.floats(15, 22),
    cohesion=st.floats(0, 30),
    water_height=st.floats(0, 1),
    support=st.floats(0, 3),
)


def test_critical_acceleration_is_in_g_and_says_so():
    block = nk.slope.frictional_block(30, math.degrees(math.atan(1.5 * tan(30))))
    assert block.factor_of_safety == approx(1.5)
    assert block.ky_parallel == approx(0.25)
    assert block.ky_parallel * units.g == approx(2.452, abs=5e-4)
    assert "in g" in nk.slope.Plane.ky_parallel.__doc__


@given(slopes)
def test_the_mass_is_in_limiting_equilibrium_at_both_yield_coefficients(slope):
    push, strength = push_and_strength(slope, slope.ky)
    assert push == approx(strength, abs=1e-9)
    push, strength = push_and_strength(slope, -slope.ky_upslope)
    assert -push == approx(strength, abs=1e-9)
    assert (slope.ky > 0) == (slope.factor_of_safety > 1) or slope.ky == approx(0)


@given(slopes)
def test_slip_along_the_plane_follows_from_the_unbalanced_force(slope):
    push, strength = push_and_strength(slope, slope.ky + 0.1)
    assert slope.along_plane(0.1) == approx((push - strength) / slope.overburden)


@given(st.floats(2, 40), st.floats(2, 45))
def test_frictional_block_and_dry_sand_have_closed_forms(beta, phi):
    sand = nk.slope.infinite_slope(beta, phi, depth=2, unit_weight=16)
    for plane in nk.slope.frictional_block(beta, phi), sand:
        assert plane.factor_of_safety == approx(tan(phi) / tan(beta))
        assert plane.ky == approx(tan(phi - beta), abs=1e-12)
        assert plane.ky_upslope == approx(tan(phi + beta))


def test_full_seepage_scales_the_factor_of_safety_by_the_buoyant_weight():
    slope = nk.slope.infinite_slope(15, 35, depth=4, unit_weight=20, water_height=4)
    assert slope.factor_of_safety == approx((20 - 9.81) / 20 * tan(35) / tan(15))


def test_centrifuge_block_is_its_prototype():
    model = nk.slope.undrained_block(
        10.84, 1006 * units.psf, 102.6 * units.lbf, 2.71 * units.ft**2, g_level=45
    )
    prototype = nk.slope.undrained_block(
        10.84, 1006 * units.psf, 102.6 * units.lbf * 45**3, 2.71 * (45 * units.ft) ** 2
    )
    for block in model, prototype:
        assert (block.ky, block.ky_upslope) == approx((0.4097, 0.7927), abs=5e-5)
        assert block.factor_of_safety == approx(3.140, abs=5e-4)
    assert model.along_plane([1, 2]) == approx([0.98216, 1.96431], abs=1e-5)


@given(slopes)
def test_strength_ratio_is_the_mobilised_shear_over_the_effective_stress(slope):
    push, _ = push_and_strength(slope, 0.3)
    assert slope.strength_ratio(0.3) * slope.effective_stress == approx(push, abs=1e-9)


def test_strength_ratios_return_the_strength_that_was_given():
    assert nk.slope.frictional_block(20, 33).strength_ratio(frictional=True) == approx(tan(33))
    block = nk.slope.undrained_block(60, 45, weight=100, area=1, pore_pressure=20)
    assert block.strength_ratio() == approx(45 / (50 - 20))
    with pytest.raises(nk.InputError, match="no effective stress"):
        block.strength_ratio(0.5, frictional=True)


def test_edges_are_described():
    assert nk.slope.frictional_block(0, 30).factor_of_safety == math.inf
    assert nk.slope.frictional_block(45, 45).ky_upslope is None
    assert "never slides upslope" in repr(nk.slope.frictional_block(44, 50))
    assert "statically unstable" in repr(nk.slope.frictional_block(35, 30))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"slope_angle": 90}, "slope_angle is 90"),
        ({"friction_angle": -1}, "friction_angle is -1"),
        ({"depth": 0}, "depth is 0"),
        ({"cohesion": math.nan}, "cohesion is nan"),
        ({"pore_pressure": 500}, "lifts the mass"),
        ({"water_height": 4}, "water_height is 4"),
        ({"water_height": 1, "pore_pressure": 5}, "only one"),
    ],
)
def test_bad_input_is_named(change, message):
    good = {"slope_angle": 20, "friction_angle": 30, "depth": 3, "unit_weight": 19}
    with pytest.raises(nk.InputError, match=message):
        nk.slope.infinite_slope(**good | change)


def test_probable_unit_slips_warn():
    with pytest.warns(nk.ValidityWarning, match="radians"):
        nk.slope.frictional_block(0.35, 0.6)
    with pytest.warns(nk.ValidityWarning, match="kN/m³"):
        nk.slope.infinite_slope(20, 30, depth=3, unit_weight=120)


def test_a_mass_that_water_lifts_is_statically_unstable():
    with pytest.raises(nk.StaticallyUnstable, match="lifts the mass"):
        nk.slope.infinite_slope(20, 35, depth=2, unit_weight=19, pore_pressure=40)


def test_a_spring_and_a_strength_ratio_take_whatever_has_a_ky():
    block = nk.slope.frictional_block(20, 30)
    ky = math.tan(math.radians(10))
    assert nk.slope.rigid_elastic(block, 0.5)(0.1) == pytest.approx(ky + 0.05)
    ratio = nk.slope.frictional_block(20, 40).strength_ratio(block, frictional=True)
    assert ratio == pytest.approx(math.tan(math.radians(30)))
    with pytest.raises(nk.StaticallyUnstable):
        nk.slope.rigid_elastic(nk.slope.frictional_block(30, 20), 0.5)
    with pytest.raises(nk.InputError, match="changes with slip"):
        nk.slope.rigid_elastic(nk.YieldCurve([0, 1], [0.1, 0.2]), 0.5)
