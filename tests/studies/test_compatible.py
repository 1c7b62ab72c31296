import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import newmarkkit as nk
from newmarkkit.slope import rigid_elastic

G = 9.80665


def plastic_slip(a, duration, ky):
    return max(a - ky, 0) * a * G * duration**2 / (2 * ky)


def spring_slip(a, duration, ky, stiffness):
    """A block on a spring swings about (a − ky) / k in the pulse, and about −ky / k after it."""
    phase, centre = math.sqrt(stiffness * G) * duration, (a - ky) / stiffness
    if phase >= math.pi:
        return 2 * centre
    slip, swing = centre * (1 - math.cos(phase)), centre * math.sin(phase)
    return math.hypot(slip + ky / stiffness, swing) - ky / stiffness


@given(st.floats(0.15, 0.8), st.floats(0.05, 2), st.floats(0.02, 0.14), st.floats(0.01, 20))
def test_a_block_on_a_spring_under_a_rectangular_pulse(a, duration, ky, stiffness):
    slide = nk.rigid(nk.Record([a, a], duration), rigid_elastic(ky, stiffness))
    assert slide.displacement == pytest.approx(spring_slip(a, duration, ky, stiffness), rel=1e-7)


def test_lurching_the_spring_pulls_the_block_back():
    # Each half swing of a Coulomb oscillator mirrors the slip about ky_upslope / k.
    pulse, curve = nk.Record([0.5, 0.5], 0.3), rigid_elastic(0.1, 1.0)
    peak = spring_slip(0.5, 0.3, 0.1, 1.0)
    assert 0.2 < peak < 0.4
    assert nk.rigid(pulse, curve, 0.2).displacement == pytest.approx(2 * 0.2 - peak)


@pytest.mark.parametrize("upslope", [None, 0.2])
def test_zero_stiffness_gives_the_constant_ky_result(upslope):
    constant = nk.rigid("KOBE/NIS090", 0.1, upslope).displacement
    for stiffness in 0, 1e-9:
        slide = nk.rigid("KOBE/NIS090", rigid_elastic(0.1, stiffness), upslope)
        assert slide.displacement == pytest.approx(constant, rel=1e-6)


def test_cap_and_rupture():
    assert rigid_elastic(0.1, 0.5, 0.2, rupture=0.4)([0.1, 0.3, 0.5]) == pytest.approx(
        [0.15, 0.2, 0.1]
    )
    assert rigid_elastic(0.1, 0.5, rupture=0.4).ky.max() == pytest.approx(0.3)
    with pytest.raises(nk.InputError, match="cap"):
        rigid_elastic(0.1, 0.5, 0.05)


@given(st.floats(0, 1), st.floats(0.05, 5))
def test_compatible_ky_under_a_pulse_solves_a_quadratic(fraction, stiffness):
    # ky = k0 + k f c (a − ky) / ky, where c = a g T² / 2.
    b = stiffness * fraction * 0.4 * G * 0.3**2 / 2
    ky = (0.1 - b + math.sqrt((0.1 - b) ** 2 + 4 * b * 0.4)) / 2
    pulse = nk.Record([0.4, 0.4], 0.3)
    result = nk.compatible_ky(pulse, rigid_elastic(0.1, stiffness), fraction=fraction)
    assert (result.ky, result.displacement) == pytest.approx((ky, plastic_slip(0.4, 0.3, ky)))


def test_compatible_ky_from_a_design_chart():
    result = nk.compatible_ky(
        lambda ky: nk.empirical.ambraseys_menu_1988(ky, 0.45), rigid_elastic(0.02, 0.5)
    )
    r = result.ky / 0.45
    assert result.displacement == pytest.approx(10**0.9 * (1 - r) ** 2.53 * r**-1.09 / 100)
    assert result.ky == pytest.approx(0.02 + 0.5 * result.displacement / 2)


def test_the_matching_fraction_under_a_pulse():
    slip, c = spring_slip(0.4, 0.3, 0.1, 0.8), 0.4 * G * 0.3**2 / 2
    ky = 0.4 * c / (slip + c)
    found = nk.matching_fraction(nk.Record([0.4, 0.4], 0.3), rigid_elastic(0.1, 0.8))
    assert found == pytest.approx((ky - 0.1) / (0.8 * slip), abs=1e-6)


def test_the_matching_fraction_makes_the_two_analyses_agree():
    curve = nk.YieldCurve([0, 0.05, 0.5], [0.05, 0.1, 0.2])
    fraction = nk.matching_fraction("KOBE/NIS090", curve)
    result = nk.compatible_ky("KOBE/NIS090", curve, fraction=fraction)
    assert result.displacement == pytest.approx(nk.rigid("KOBE/NIS090", curve).displacement, 1e-5)


@pytest.mark.parametrize(
    "curve", [rigid_elastic(0.5, 1), rigid_elastic(0.1, 0), rigid_elastic(0.1, 1, rupture=0.01)]
)
def test_no_slip_no_stiffness_or_a_rupture_leaves_no_fraction(curve):
    pulse = nk.Record([0.4, 0.4], 0.3)
    result = nk.compatible_ky(pulse, curve)
    assert nk.matching_fraction(pulse, curve) is None
    assert (result.ky, result.ruptured) == (curve.ky[0], curve.rupture is not None)
    assert result.displacement == pytest.approx(plastic_slip(0.4, 0.3, curve.ky[0]))


def test_a_softening_curve_takes_the_first_solution():
    curve = nk.YieldCurve([0, 0.01], [0.5, 0.1])
    assert nk.compatible_ky(nk.Record([0.4, 0.4], 0.3), curve).displacement == 0
    assert nk.compatible_ky(nk.Record([0.9, 0.9], 0.3), curve).ky == pytest.approx(0.1)


def test_the_comparison_of_a_pulse():
    curve = nk.YieldCurve([0, 0.125, 2], [0.1, 0.2, 0.3])
    table = nk.compare_restraint([nk.Record([0.4, 0.4], 0.3, "pulse")], curve)
    normal, inverse = table.iloc[0], table.iloc[1]
    assert normal.rigid_elastic_m == pytest.approx(spring_slip(0.4, 0.3, 0.1, 0.8))
    assert normal.ultimate_m == pytest.approx(plastic_slip(0.4, 0.3, 0.3))
    assert normal.compatible_m == pytest.approx(plastic_slip(0.4, 0.3, normal.compatible_ky_g))
    assert normal.chart_ultimate_m == pytest.approx(10**0.9 * 0.25**2.53 * 0.75**-1.09 / 100)
    assert (inverse.polarity, inverse.full_curve_m) == ("inverse", 0)
    assert table.matching_fraction.isna().tolist() == [False, True]
    assert np.isfinite(table.filter(regex="_m$").to_numpy()).all()


def test_records_that_share_a_name_keep_their_own_rows():
    records = [nk.Record([a, a], 0.3, "pulse") for a in (0.3, 0.4)]
    table = nk.compare_restraint(records, 0.1).query("polarity == 'normal'")
    assert table.record.is_unique
    assert table.full_curve_m.tolist() == pytest.approx(
        [plastic_slip(a, 0.3, 0.1) for a in (0.3, 0.4)]
    )


def test_the_secant_of_a_curve_stops_at_its_rupture():
    line = nk.slope.secant_spring(nk.YieldCurve([0, 0.1, 0.9], [0.1, 0.2, 0.4], rupture=0.5))
    assert line([0.05, 0.2, 0.49, 0.51]) == pytest.approx([0.15, 0.3, 0.3, 0.1])


def test_a_chart_out_of_range_warns_once():
    records = [nk.Record([a, a], 0.1) for a in (0.6, 0.7)]
    with pytest.warns(nk.ValidityWarning, match="extrapolated") as caught:
        nk.compare_restraint(records, rigid_elastic(0.02, 0.01, 0.03))
    assert len(caught) == 1


def test_bad_input_is_refused():
    with pytest.raises(nk.InputError, match="fraction"):
        nk.compatible_ky("KOBE/NIS090", rigid_elastic(0.1, 1), fraction=50)
    with pytest.raises(nk.InputError, match="slip"):
        nk.compatible_ky(lambda ky: math.nan, rigid_elastic(0.1, 1))


@pytest.mark.parametrize(
    "value", [nk.YieldCurve([0, 1], [0.1, 0.2]), nk.empirical.Spectrum([0, 1], [0.4, 0.2])]
)
def test_a_curve_or_a_spectrum_is_not_taken_for_a_model(value):
    with pytest.raises(nk.InputError, match="give a Record"):
        nk.compatible_ky(value, 0.1)
