"""What a search leaves out: the bumps of a survey, and ends outside their ranges."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import newmarkkit as nk
from newmarkkit.slope import Layer, Section, Soil, factor_of_safety, yield_coefficient

CLEAN = np.array([(-30, 0), (0, 0), (20, 10), (60, 10)])
SLOPE = Section(CLEAN, [Layer(Soil(19, 5, 30))], base=-10)
SAND = [Layer(Soil(19, 0, 35))]


def surveyed(count, noise, seed=0, clean=CLEAN):
    x = np.linspace(clean[0, 0], clean[-1, 0], count)
    y = np.interp(x, *clean.T) + np.random.default_rng(seed).normal(0, noise, count)
    return np.column_stack([x, y])


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(("count", "noise"), [(200, 0.02), (200, 0.05), (1000, 0.02), (40, 0.02)])
def test_noise_does_not_govern_a_sand_slope(count, noise, seed):
    result = yield_coefficient(Section(surveyed(count, noise, seed), SAND, base=-10))
    assert result.value == approx(np.tan(np.radians(35) - np.arctan(0.5)), rel=0.05)
    assert result.depth >= result.min_depth > 5 * noise
    assert f"Least depth searched     {result.min_depth:.3g} m" in repr(result)


def test_min_depth_lets_the_bumps_back_in():
    section = Section(surveyed(200, 0.02), SAND, base=-10)
    assert yield_coefficient(section, min_depth=0.02).value < 0.1


def test_noise_does_not_hide_a_veneer():
    cover = CLEAN - np.array([0, 0.5])
    layers = [Layer(Soil(19, 0, 31)), Layer(Soil(21, 60, 38), cover)]
    result = yield_coefficient(Section(surveyed(200, 0.05), layers, base=-10))
    assert result.min_depth < 0.55
    assert result.value == approx(np.tan(np.radians(31) - np.arctan(0.5)), abs=0.015)


def test_benches_and_curves_are_not_noise():
    benches = [(4 * step + run, 2 * step + 2) for step in range(15) for run in (3, 4)]
    x = np.linspace(-30, 90, 300)
    for ground in ([(-30, 0), (0, 0), *benches, (90, 30)], np.c_[x, 15 * np.tanh(x / 30 - 1) + 15]):
        section = Section(ground, [Layer(Soil(19, 0, 40))], base=-10)
        result = factor_of_safety(section, method="bishop")
        assert result.min_depth == approx(0.002 * np.ptp(section.ground[:, 1]))


def test_many_points_in_line_change_nothing():
    x = np.union1d(np.linspace(-30, 60, 998), [0, 20])
    dense = replace(SLOPE, ground=np.column_stack([x, np.interp(x, *CLEAN.T)]))
    assert yield_coefficient(dense).value == approx(yield_coefficient(SLOPE).value, rel=2e-4)


@pytest.mark.parametrize("side", [1, -1])
def test_the_ends_keep_to_their_ranges_and_no_circle_between_them_is_lower(side):
    section = replace(SLOPE, ground=CLEAN * [side, 1])
    head, toe = side * np.array([30, 40]), side * np.array([-10, -4])
    result = factor_of_safety(section, method="bishop", head=head, toe=toe)
    assert side * result.surface.trace(section)[[0, -1], 0] == approx([30, -4], abs=0.01)
    assert (result.head, result.toe) == (tuple(sorted(head)), tuple(sorted(toe)))
    assert "Head searched" in repr(result)
    circles = nk.stress.trial_circles(section, head, toe, np.linspace(0.2, 0.7, 11))
    # A flat circle comes out on the face, before it reaches the toe that it was aimed at.
    circles = [one for one in circles if side * one.trace(section)[-1, 0] < -3.99]
    lowest = min(factor_of_safety(section, one, method="bishop").value for one in circles)
    assert 0.98 * lowest < result.value < 1.0001 * lowest


def test_a_polyline_keeps_to_a_pinned_end():
    result = yield_coefficient(SLOPE, refine=True, toe=6)
    assert result.surface.trace(SLOPE)[-1] == approx([6, 3], abs=1e-3)


@pytest.mark.parametrize(
    ("limits", "message"),
    [
        ({"head": (70, 90)}, "give a range on the ground"),
        ({"toe": (1, 2, 3)}, "toe has 3 values"),
        ({"toe": (0, np.nan)}, "toe holds nan"),
        ({"head": (-10, 0), "toe": (25, 40)}, r"head \(the upper end\) and toe"),
        ({"head": 30, "surface": nk.slope.Circle(5, 25, 27)}, "leave out surface"),
        ({"kv": 9.81}, "kv is 9.81"),
    ],
)
def test_bad_limits_get_a_plain_message(limits, message):
    for analysis in (factor_of_safety, yield_coefficient):
        with pytest.raises(nk.InputError, match=message):
            analysis(SLOPE, **limits)
