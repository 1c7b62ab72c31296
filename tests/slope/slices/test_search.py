from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import minimize

import newmarkkit as nk
from newmarkkit.slope import (
    Circle,
    Layer,
    Section,
    Soil,
    Surcharge,
    factor_of_safety,
    yield_coefficient,
)
from tests.slope.slices import published

GROUND = [(-30, 0), (0, 0), (20, 10), (50, 10)]
SAND = Section(GROUND, [Layer(Soil(20, 0, 35))], base=-10)
FOOTING = Section(
    [(-20, 0), (20, 0)], [Layer(Soil.undrained(20, 100))], -15, surcharges=[Surcharge(0, 5, 100)]
)
FIRM = Soil(19, 28, 22)
SEAM = Section(GROUND, [Layer(FIRM), Layer(Soil(19, 0, 10), -1), Layer(FIRM, -1.2)], base=-10)


@pytest.mark.parametrize("method", ["ordinary", "bishop", "spencer", "morgenstern_price"])
def test_dry_sand_gives_the_infinite_slope(method):
    result = yield_coefficient(SAND, method=method)
    assert result.value == approx(np.tan(np.radians(35) - np.arctan(0.5)), rel=1e-3)
    assert "a skin slide" in repr(result)


def test_min_depth_leaves_skin_slides_out():
    result = factor_of_safety(SAND, min_depth=2)
    assert result.depth == approx(2, rel=0.01)
    assert result.value > 1.02 * np.tan(np.radians(35)) / 0.5


def test_a_vertical_cut_in_clay_stands_to_taylors_height():
    cut = Section([(-20, 0), (0, 0), (0, 10), (30, 10)], [Layer(Soil(20, 200 / 3.83))], base=-10)
    assert factor_of_safety(cut).value == approx(1, rel=2e-3)


def test_a_strip_load_on_clay_gives_the_circular_bearing_factor():
    # The least of 4θ / sin²θ, for a circle centred above one edge.
    angle = np.linspace(0.5, 1.5, 1000)
    assert factor_of_safety(FOOTING).value == approx(min(4 * angle / np.sin(angle) ** 2), rel=1e-3)


def test_a_polyline_gains_nothing_from_shear_that_opposes_its_movement():
    # With no interslice shear, two wedges at 45° give 4; the exact answer is 2 + π.
    with pytest.warns(nk.ValidityWarning, match="almost no shear between its slices"):
        assert factor_of_safety(FOOTING, refine=True).value == approx(4, rel=5e-3)


def test_a_low_steep_step_far_from_the_main_slope_is_found():
    soil, step = [Layer(Soil(20, 4, 33))], [(280, 20), (300, 20), (301, 22.5), (320, 22.5)]
    wide = Section([(-200, 0), (0, 0), (60, 20), *step, (600, 22.5)], soil, base=-30)
    alone = factor_of_safety(Section(step, soil, base=15), method="bishop")
    assert factor_of_safety(wide, method="bishop").value == approx(alone.value, rel=2e-3)


def test_each_face_of_a_dam_can_be_searched_and_the_worse_is_the_default():
    dam = Section([(-60, 0), (0, 0), (60, 20), (68, 20), (108, 0), (170, 0)], [Layer(FIRM)], -5)
    left, right, either = (
        yield_coefficient(replace(dam, facing=side), method="bishop")
        for side in ("left", "right", None)
    )
    assert (left.direction, right.direction, either.direction) == (-1, 1, 1)
    assert left.value > right.value == approx(either.value, rel=1e-3)


def test_a_search_is_repeatable_and_indifferent_to_mirroring():
    section = published.section("loukidis_1_dry")
    first, again = yield_coefficient(section), yield_coefficient(section)
    mirrored = yield_coefficient(replace(section, ground=section.ground * [-1, 1]))
    assert first.surface == again.surface
    assert mirrored.value == approx(first.value, rel=1e-4)
    assert mirrored.surface.xc == approx(-first.surface.xc, abs=0.5)


@pytest.mark.filterwarnings("ignore:A polyline gives", "ignore:The solution is inadmissible")
@pytest.mark.parametrize("seed", range(2))
def test_no_circle_from_a_polished_grid_beats_the_search(seed):
    uniform = np.random.default_rng(seed).uniform
    soils = [Soil(19, uniform(3, 30), uniform(10, 35)) for _ in range(3)]
    tops = [None, [(-30, uniform(2, 6)), (50, uniform(2, 9))], uniform(-5, 1)]
    ground = [(-40, 0), (0, 0), (uniform(6, 12), 5), (15, 5), (uniform(20, 28), 10), (60, 10)]
    section = Section(ground, list(map(Layer, soils, tops)), -10, [(0, 0), (30, uniform(0, 6))])

    def safety(trial):
        try:
            circle = Circle(*trial[:2], trial[1] - trial[2])
            return factor_of_safety(section, circle, 0.1, "bishop", slices=40).value
        except nk.InputError:
            return 99.0

    start = min(product(range(0, 25, 6), (10, 18, 30), range(-9, 6, 3)), key=safety)
    best = minimize(safety, start, method="Nelder-Mead", options={"maxfev": 80}).fun
    assert 0.8 * best < factor_of_safety(section, kh=0.1, method="bishop").value < 1.001 * best


def test_circles_warn_of_a_seam_and_polylines_follow_it():
    with pytest.warns(nk.ValidityWarning, match="missing a weak layer. Search with refine=True"):
        circle = factor_of_safety(SEAM)
    block = nk.slope.Polyline([(-2.5, 0), (0, -1.2), (16, -1.2), (26, 10)])
    result = factor_of_safety(SEAM, refine=True)
    assert result.value < factor_of_safety(SEAM, block).value < 0.9 * circle.value
    assert result.slices.query("soil == 'Layer 2'").width_m.sum() > 12


def test_circles_that_do_not_converge_are_left_out_and_reported():
    steep = Section([(-20, 0), (0, 0), (2.7, 10), (30, 10)], [Layer(Soil(20, 27, 20))], base=-10)
    with pytest.warns(nk.ValidityWarning, match="no admissible solution by Spencer's"):
        result = factor_of_safety(steep)
    assert abs(result.slices.interslice_normal_kn_m.iloc[-1]) < 1e-6 * result.weight
    assert factor_of_safety(steep, result.surface).value == result.value
    with pytest.raises(nk.InputError, match="does not converge"):
        factor_of_safety(steep, factor_of_safety(steep, method="bishop").surface)


def test_a_section_that_is_too_narrow_is_reported():
    narrow = Section([(-2, 0), (0, 0), (20, 10), (23, 10)], [Layer(Soil(20, 60))], base=-10)
    with pytest.warns(nk.ValidityWarning, match="Extend the ground"):
        yield_coefficient(narrow, method="bishop")


@pytest.mark.parametrize("soil", [Soil(20, 3, 19.6), Soil(20, 2), Soil(20, 0, 20, 0.6)])
def test_a_statically_unstable_slope_has_no_ky(soil):
    with pytest.raises(nk.InputError, match="statically unstable: F is below 1"):
        yield_coefficient(replace(SAND, layers=[Layer(soil)]))


def test_a_search_with_nothing_to_find_says_so():
    with pytest.raises(nk.InputError, match="no slip surface at least 50 m deep"):
        yield_coefficient(SAND, min_depth=50)
    with pytest.raises(nk.InputError, match="a slope or a load to drive a slide"):
        factor_of_safety(replace(FOOTING, surcharges=()))


def test_rounding_does_not_decide_how_a_circle_that_touches_the_base_is_cut():
    # Searches try such circles often, and would otherwise end elsewhere on another processor.
    clay = Section(GROUND, [Layer(Soil(19, 10, 24))], base=-8)
    values = [
        factor_of_safety(clay, Circle(7.04, 25.3, 33.3 + rounding)).value
        for rounding in (-1e-13, 0, 1e-13)
    ]
    assert np.ptp(values) < 1e-10
