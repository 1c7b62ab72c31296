"""Curves and sites, against power laws, for which log-log interpolation is exact."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import newmarkkit as nk
from newmarkkit.hazard import Disaggregation, HazardCurve, HazardSite


def power_law(period, at_1000_years, low=0.01, high=5.0, points=9):
    levels = np.geomspace(low, high, points)
    return HazardCurve(levels, 1e-3 * (levels / at_1000_years) ** -2.5, period)


def test_rate_and_level_follow_a_power_law():
    curve = power_law(0, 0.4)
    assert curve.rate(0.8) == pytest.approx(1e-3 * 2**-2.5)
    assert curve.level([1000, 32000]) == pytest.approx([0.4, 1.6])


def test_zero_rates_are_dropped_and_flat_stretches_are_kept():
    curve = HazardCurve([0.01, 0.1, 0.4, 0.8, 1.6], [1e-2, 1e-2, 1e-4, 1e-4, 0])
    assert "100 to 10,000 years" in repr(HazardCurve([1, 2, 3], [1e-2, 1e-4, 1e-320]))
    assert curve.levels.tolist() == [0.01, 0.1, 0.4, 0.8]
    assert curve.level([100, 1000, 10000]) == pytest.approx([0.1, 0.2, 0.8])


def test_2475_years_is_on_a_curve_that_ends_at_2_percent_in_50_years():
    curve = HazardCurve([0.3, 0.5], -np.log1p([-0.1, -0.02]) / 50)
    assert curve.level(2475) == pytest.approx(0.5)
    with pytest.raises(nk.InputError, match="not extrapolated"):
        curve.level(2600)
    with pytest.raises(nk.InputError, match="not extrapolated"):
        curve.rate(0.6)


@pytest.mark.parametrize(
    ("levels", "rates", "message"),
    [
        ([0.1, 0.2], [100, 500], "rising"),
        ([0.2, 0.1], [1e-3, 1e-2], "sort them"),
        ([0, 0.1], [1e-2, 1e-3], "above zero"),
        ([0.1, 0.2], [1e-2, 0], "needs two"),
        ([0.1, 0.2], [1e-2, -1], "0 or more"),
        ([0.1, 0.2], [1e-2], "one rate per level"),
    ],
)
def test_a_bad_curve_is_refused(levels, rates, message):
    with pytest.raises(nk.InputError, match=message):
        HazardCurve(levels, rates)


def test_periods_are_interpolated_at_equal_rate():
    site = HazardSite([power_law(1.0, 0.2, points=6), power_law(0.25, 0.8), power_law(0, 0.4)])
    assert site.periods.tolist() == [0, 0.25, 1.0]
    assert site.curve(0.5).level(1000) == pytest.approx(0.4)
    assert site.curve(0.05).level(1000) == pytest.approx(np.sqrt(0.4 * 0.8))
    assert site.curve(0.005).level(1000) == pytest.approx(0.4)
    assert "miss a peak" in repr(site.curve(0.5))
    with pytest.raises(nk.InputError, match="PGA to Sa\\(1 s\\)"):
        site.curve(1.2)


@settings(derandomize=True, max_examples=40, deadline=None)
@given(
    st.lists(st.sampled_from([0.0, 0.4, 1.0, 2.3]), min_size=10, max_size=10),
    st.floats(0, 1),
    st.floats(11, 25),
)
def test_the_spectrum_and_the_curves_agree(falls, period, years):
    levels = np.geomspace(0.01, 2, 7)
    curves = [
        HazardCurve(levels, 0.1 * np.exp(-np.cumsum([0, 1, *steps])), at)
        for at, steps in [(0, falls[:5]), (1, falls[5:])]
    ]
    site = HazardSite(curves)
    assert site.spectrum(years)(period) == pytest.approx(site.curve(period).level(years), rel=3e-3)


def test_a_spectrum_stops_where_the_curves_do_and_says_so():
    site = HazardSite([power_law(0, 0.4), power_law(1, 0.2), power_law(2, 0.1, high=0.05)])
    with pytest.warns(nk.ValidityWarning, match="only from PGA to Sa\\(1 s\\)"):
        assert site.spectrum(1000).periods[-1] == 1
    with pytest.raises(nk.InputError, match="Sa\\(2 s\\) curve covers"):
        replace(site, curves=[*site.curves, power_law(3, 0.05)]).spectrum(1000)


def test_disaggregations_are_found_by_period_and_are_no_curve():
    rare = Disaggregation([7, 6, 7], [1, 2, 1], period=0.2, annual_rate=1e-4)
    frequent = Disaggregation([6], [5], period=0.2, annual_rate=1e-2)
    site = HazardSite([], [rare, Disaggregation([8], [1], period=2), frequent])
    assert site.disaggregations_near(0.5) == (frequent, rare)
    assert rare.shares.tolist() == [0.5, 0.5]
    with pytest.raises(nk.InputError, match="only a disaggregation"):
        site.curve(0.2)
