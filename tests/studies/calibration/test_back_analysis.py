import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

import newmarkkit as nk

PULSE = nk.pulse(0.5, 0.2, rest=3.0, dt=0.001)


def pulse_slip(ky, pga=0.5, duration=0.2):
    """Newmark's closed form for a rectangular pulse."""
    return max(0.0, 0.5 * nk.units.g * pga * duration**2 * (pga / ky - 1))


@settings(max_examples=15)
@given(st.floats(0.06, 0.45))
def test_ky_is_recovered_from_the_closed_form_slip(ky):
    found = nk.back_analyse(lambda x: nk.rigid(PULSE, x), pulse_slip(ky), (0.05, 1))
    assert found.value == approx(ky, rel=1e-3)
    assert found.computed == approx(pulse_slip(ky))


def test_bounds_may_include_statically_unstable_strengths():
    def model(angle):
        return nk.rigid(PULSE, nk.slope.frictional_block(20, angle).ky)

    found = nk.back_analyse(model, pulse_slip(math.tan(math.radians(12))), (5, 45))
    assert found.value == approx(32, abs=0.01)
    assert "unstable throughout" in nk.back_analyse(model, 0.1, (5, 15)).message


def test_a_stiffness_is_found_across_six_decades():
    def model(stiffness):
        return nk.rigid(PULSE, nk.YieldCurve([0, 10], [0.1, 0.1 + 10 * stiffness]))

    found = nk.back_analyse(model, model(0.37).displacement, (1e-4, 100))
    assert found.value == approx(0.37, rel=1e-6)


def test_an_empirical_model_warns_only_about_its_answer():
    def model(ky):
        return nk.empirical.bray_travasarou_2007(ky=ky, period=0.33, sa=0.483, magnitude=7.5)

    assert nk.back_analyse(model, model(0.14).median, (0.001, 2)).value == approx(0.14)


def test_zero_slip_gives_only_a_bound():
    found = nk.back_analyse(lambda ky: nk.rigid(PULSE, ky), 0, (0.05, 1), name="ky")
    assert (found.status, found.interval) == ("bound", (approx(0.5), math.inf))
    with pytest.raises(nk.InputError, match=r"only a bound: ky is at least 0\.5"):
        _ = found.value
    shaking = nk.back_analyse(lambda pga: pulse_slip(0.23, pga), 0, (0.05, 1))
    assert shaking.interval == (-math.inf, approx(0.23))
    assert "says nothing" in nk.back_analyse(pulse_slip, 0, (0.6, 1)).message
    assert nk.back_analyse(pulse_slip, 0, (0.1, 0.2)).status == "no solution"


@pytest.mark.parametrize(
    ("model", "measured", "words"),
    [
        (pulse_slip, 5.0, "the most is 39.23 cm"),
        (pulse_slip, 0.001, "the least is 2.45 cm"),
        (lambda ky: 1.0 if ky < 0.222 else 0.1, 0.5, "jumps past it at 0.222"),
    ],
)
def test_no_solution_is_explained(model, measured, words):
    found = nk.back_analyse(model, measured, (0.1, 0.4))
    assert (found.status, found.solutions) == ("no solution", ())
    assert words in repr(found)


def test_every_solution_is_reported():
    found = nk.back_analyse(lambda x: (x - 1) ** 2, 0.3, (0, 3))
    assert found.status == "several solutions"
    assert found.solutions == approx((1 - 0.3**0.5, 1 + 0.3**0.5))


@pytest.mark.parametrize("sigma", [None, [0.01, 0.05, 0.2]])
def test_least_squares_matches_the_normal_equation(sigma):
    slopes, measured = np.array([1.0, 2.0, 3.0]), np.array([0.12, 0.19, 0.35])
    weights = 1 / np.square(sigma or 1.0)
    expected = (weights * slopes * measured).sum() / (weights * slopes**2).sum()
    found = nk.back_analyse(lambda x: slopes * x, measured, (0, 1), sigma=sigma)
    assert found.value == approx(expected, rel=1e-6)
    assert found.curve.displacement_m.tolist()[-3:] == [1, 2, 3]


def test_least_squares_takes_slides_and_a_record_that_gave_no_slip():
    records = [PULSE.scaled(factor) for factor in (0.2, 0.7, 1.0)]
    measured = [pulse_slip(0.2, record.pga) for record in records]
    found = nk.back_analyse(lambda ky: [nk.rigid(r, ky) for r in records], measured, (0, 1))
    assert found.value == approx(0.2, rel=1e-3)


def test_least_squares_finds_a_small_slip_beside_the_range_of_none():
    measured = [pulse_slip(0.499)] * 2
    assert nk.back_analyse(lambda x: [pulse_slip(x)] * 2, measured, (0.1, 2)).value == approx(0.499)


def test_a_best_fit_outside_the_bounds_is_no_solution():
    found = nk.back_analyse(lambda x: [x, 2 * x], [3, 6], (0, 1))
    assert found.status == "no solution"
    assert "bound at 1" in found.message


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"measured": -0.1}, "measured is -0.1"),
        ({"measured": [0.1, 0.2]}, "one slip for each"),
        ({"bounds": (0.4, 0.1)}, "bounds is"),
        ({"model": 3}, "model is 3"),
        ({"model": lambda x: math.nan}, "holds nan"),
        ({"model": lambda x: nk.rigid(PULSE, x, -1)}, "ky_upslope"),
        ({"sigma": 0}, "sigma is 0"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises(nk.InputError, match=message):
        nk.back_analyse(**{"model": pulse_slip, "measured": 0.1, "bounds": (0.1, 0.4)} | change)


def pulse_ky(slip, pga=0.5, duration=0.2):
    """The closed form, solved for ky."""
    return pga / (1 + slip / (0.5 * nk.units.g * pga * duration**2))


@pytest.mark.parametrize("measured", [stats.norm(0.1, 0.02), stats.Normal(mu=0.1, sigma=0.02)])
def test_an_uncertain_measurement_maps_to_the_unknown_by_its_quantiles(measured):
    spread = nk.back_analyse_distribution(pulse_slip, measured, (0.05, 1))
    expected = pulse_ky(stats.norm(0.1, 0.02).ppf([0.84, 0.5, 0.16]))
    assert spread.percentile([16, 50, 84]) == approx(expected, rel=2e-3)
    assert "200 of 200" in repr(spread)


def test_a_suite_gives_a_value_for_each_record_and_lists_those_with_none():
    records = [PULSE.scaled_to(pga=pga) for pga in (0.3, 0.5, 0.9)]
    with pytest.warns(nk.ValidityWarning, match="3 of 6 cases"):
        spread = nk.back_analyse_distribution(nk.rigid, 0.1, (0.05, 1), records=records)
    assert spread.values == approx([pulse_ky(0.1, r.pga) for r in records], rel=1e-3)
    assert spread.median == approx(pulse_ky(0.1), rel=1e-3)
    assert set(spread.unsolved.polarity) == {"inverse"}
    assert set(spread.unsolved.status) == {"no solution"}


def test_each_record_meets_the_same_measurements():
    spread = nk.back_analyse_distribution(
        lambda record, ky: pulse_slip(ky, record.pga),
        stats.uniform(0.1, 0.1),
        (0.05, 1),
        records=[PULSE, PULSE.scaled(0.8)],
        polarity="normal",
        realisations=20,
    )
    slips = np.linspace(0.105, 0.195, 10)
    assert spread.values == approx([*pulse_ky(slips, 0.5), *pulse_ky(slips, 0.4)])


def test_a_distribution_with_no_solved_case_says_why():
    spread = nk.back_analyse_distribution(nk.rigid, 0, (0.05, 1), records=PULSE)
    assert "only a bound" in repr(spread)
    with pytest.raises(nk.InputError, match="No case is solved"):
        _ = spread.median


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"measured": 0.1}, "nothing is uncertain"),
        ({"measured": stats.norm(0.1, -1)}, "gives no values"),
        ({"model": 3, "records": PULSE}, "model is 3"),
        ({"realisations": 0}, "realisations is 0"),
    ],
)
def test_bad_input_to_a_distribution_is_named(change, message):
    good = {"model": pulse_slip, "measured": stats.norm(0.1, 0.01), "bounds": (0.1, 0.4)}
    with pytest.raises(nk.InputError, match=message):
        nk.back_analyse_distribution(**good | change)


KOBE = "KOBE/NIS090"


def test_a_searched_section_may_be_unstable_at_a_bound():
    def model(cohesion):
        ground = [(-20, 0), (0, 0), (15, 10), (40, 10)]
        layer = nk.slope.Layer(nk.slope.Soil(19, cohesion, 22))
        section = nk.slope.Section(ground, [layer], base=-5)
        return nk.rigid(KOBE, nk.slope.yield_coefficient(section).value)

    assert nk.back_analyse(model, 0.1, (2, 30)).value == approx(10.34, abs=0.03)


@pytest.mark.parametrize("measured", [0.0, -0.03, 0.05])
def test_a_two_way_slip_is_matched_where_a_fine_scan_crosses_it(measured):
    def model(ky_upslope):
        return nk.rigid(KOBE, 0.1, ky_upslope=ky_upslope).displacement

    values = np.linspace(0.05, 0.4, 351)
    (step,) = np.flatnonzero(np.diff(np.sign([model(x) - measured for x in values])))
    assert values[step] <= nk.back_analyse(model, measured, (0.05, 0.4)).value <= values[step + 1]


@settings(max_examples=60, derandomize=True)
@given(st.floats(1, 25), st.floats(0, 6), st.sampled_from([0, 0.3, -0.4, 0.995, -0.999, 1.1]))
def test_every_status_agrees_with_a_brute_force_scan(waves, phase, measured):
    def model(x):
        return np.sin(waves * x + phase + 0.1)

    values = np.linspace(0, 1, 100_001)
    slips = model(values)
    if measured < 0 < slips.min() + 0.01:
        return
    roots = values[np.flatnonzero(np.diff(np.sign(slips - measured)))]
    found = nk.back_analyse(model, measured, (0, 1))
    assert found.solutions == approx(tuple(roots), abs=2e-5)
    assert found.status == ["no solution", "solved", "several solutions"][min(roots.size, 2)]


def test_separate_ranges_of_no_slip_are_not_joined():
    found = nk.back_analyse(lambda x: max(0, 1 - abs(x - 2)), 0, (0, 4.1))
    assert (found.status, found.interval) == ("several solutions", None)
    assert "at most 1, at least 3" in found.message
    both = nk.back_analyse(lambda x: (x - 1) * max(0, 3 - x), 0, (0, 4.1))
    assert both.solutions == approx((1, 3))


def test_a_range_of_no_slip_narrower_than_a_step_is_found():
    found = nk.back_analyse(lambda x: max(0, abs(x - 0.507) - 0.002), 0, (0, 1))
    assert (found.status, found.interval) == ("bound", approx((0.505, 0.509)))


@pytest.mark.parametrize("high", [2, 2.3])
def test_a_slip_that_only_touches_the_measured_one_is_one_solution(high):
    assert nk.back_analyse(lambda x: (x - 1) ** 2, 0, (0, high)).value == approx(1, abs=1e-3)
    assert nk.back_analyse(lambda x: 2 - (x - 1) ** 2, 2, (0, high)).value == approx(1, abs=1e-3)


def test_several_observations_may_have_several_solutions_or_a_net_slip_of_zero():
    found = nk.back_analyse(lambda x: [(x - 1) ** 2, 2 * (x - 1) ** 2], [0.25, 0.5], (0, 2.3))
    assert (found.status, found.solutions) == ("several solutions", approx((0.5, 1.5)))
    assert nk.back_analyse(lambda x: [x - 1, 2 - 2 * x], [0, 0], (0, 2.3)).value == approx(1)


def test_a_median_that_assumes_slip_is_kept_with_a_warning():
    def model(ky):
        return nk.empirical.bray_travasarou_2007(ky, 0.3, 0.5, 7)

    with pytest.warns(nk.ValidityWarning, match=r"46 %.* 0\.7\d cm.*percentile\(50\)"):
        found = nk.back_analyse(model, 0.02, (0.02, 0.5))
    assert found.value == approx(0.279, abs=5e-4)
    assert "46 %" in repr(found)
    overall = nk.back_analyse(lambda ky: model(ky).percentile(50), 0.02, (0.02, 0.5))
    assert model(overall.value).exceedance(0.02) == approx(0.5)


@pytest.mark.parametrize(
    "model", [lambda ky: nk.YieldCurve([0], [ky]), lambda _: nk.slope.frictional_block(20, 30)]
)
def test_a_resistance_is_not_taken_for_a_slip(model):
    with pytest.raises(nk.InputError, match="which is not a slip"):
        nk.back_analyse(model, 0, (0.1, 0.4))


def test_a_doubtful_record_is_questioned_when_nothing_matches():
    kobe = nk.load_record(KOBE)
    faint = nk.Record(kobe.acceleration / 980.665, kobe.dt, "mine")
    with pytest.warns(nk.ValidityWarning, match="mine"):
        found = nk.back_analyse(lambda ky: nk.rigid(faint, ky), 0.1, (0.02, 0.5))
    assert (found.status, found.records) == ("no solution", (faint,))
    # A record gives its doubts once, so the second analysis needs a record of its own.
    faint = nk.Record(faint.acceleration, faint.dt, "mine")
    with pytest.warns(nk.ValidityWarning, match="mine"):
        nk.back_analyse_distribution(nk.rigid, 0.1, (0.02, 0.5), records=faint)
