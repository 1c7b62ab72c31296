from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

import newmarkkit as nk

KOBE = nk.load_record("KOBE/NIS090")
PULSE = nk.Record([0.5, 0.5], 0.2, "pulse")
STRENGTHS = {"cohesion": (2, 30), "friction_angle": (15, 35)}
SQUARE = {"a": (0, 1), "b": (0, 1)}


def pulse_slip(ky, pga=0.5):
    """Newmark's closed form for a rectangular pulse of 0.2 s."""
    return np.maximum(0.0, 0.5 * nk.units.g * pga * 0.2**2 * (pga / ky - 1))


def plane(cohesion, friction_angle, depth=3):
    return nk.slope.infinite_slope(
        slope_angle=25,
        friction_angle=friction_angle,
        depth=depth,
        unit_weight=19,
        cohesion=cohesion,
    )


def plane_ky(cohesion, friction_angle, depth=3):
    """The same slope's ky, from its equilibrium."""
    beta, friction = np.radians(25), np.tan(np.radians(friction_angle))
    excess = cohesion / (19 * depth * np.cos(beta) ** 2) + friction - np.tan(beta)
    return excess / (1 + friction * np.tan(beta))


def one_pulse(cohesion, friction_angle):
    return nk.rigid(PULSE, plane(cohesion, friction_angle))


@pytest.fixture(scope="module")
def ridge():
    return nk.calibrate(one_pulse, 0.2, STRENGTHS, sigma_ln=0.2)


def says(fit, words):
    return any(words in finding for finding in fit.findings)


@settings(max_examples=6, derandomize=True, deadline=None)
@given(st.integers(1, 4), st.integers(0, 1000))
def test_a_linear_model_with_normal_priors_gives_the_conjugate_posterior(count, seed):
    rng = np.random.default_rng(seed)
    matrix = rng.normal(size=(3, count))
    measured = matrix @ rng.uniform(0, 2, count)
    priors = {name: stats.norm(1, 2) for name in "abcd"[:count]}
    fit = nk.calibrate(
        lambda **x: matrix @ list(x.values()), measured, priors, sigma=0.1, seed=seed
    )

    covariance = np.linalg.inv(matrix.T @ matrix / 0.1**2 + np.eye(count) / 2**2)
    mean = covariance @ (matrix.T @ measured / 0.1**2 + 1 / 2**2)
    spread = np.sqrt(covariance.diagonal())
    assert np.abs((fit.samples.mean() - mean) / spread).max() < 0.1
    assert np.abs((list(fit.best.values()) - mean) / spread).max() < 0.02
    assert fit.samples.std().to_numpy() == approx(spread, rel=0.08)
    assert fit.correlations.to_numpy() == approx(covariance / np.outer(spread, spread), abs=0.1)
    assert 500 <= fit.effective_sample_size <= len(fit.samples) == 1000


@pytest.mark.parametrize(
    "prior", [stats.lognorm(0.5, scale=0.1), stats.exp(stats.Normal(mu=np.log(0.1), sigma=0.5))]
)
def test_lognormal_errors_and_prior_give_a_lognormal_posterior(prior):
    fit = nk.calibrate(lambda d: [d, 2 * d], [0.2, 0.3], {"d": prior}, sigma_ln=[0.2, 0.4])
    precisions = 1 / np.array([0.5, 0.2, 0.4]) ** 2
    median = np.exp(precisions @ np.log([0.1, 0.2, 0.15]) / precisions.sum())
    expected = stats.lognorm(precisions.sum() ** -0.5, scale=median)
    assert fit.interval()["d"] == approx(expected.interval(0.9), rel=0.02)
    assert fit.interval(50)["d"] == approx(expected.interval(0.5), rel=0.02)


@pytest.mark.parametrize(
    ("first", "second", "likelihood"),
    [
        (0.2, 0.07, lambda d: stats.norm.pdf(np.log(d / 0.07) / 0.2)),
        (0.2, nk.SlipBound(under=0.03), lambda d: stats.norm.cdf(np.log(0.03 / d) / 0.2)),
        (0.5, nk.SlipBound(over=0.08), lambda d: stats.norm.cdf(np.log(d / 0.08) / 0.2)),
    ],
)
def test_samples_agree_with_a_brute_force_grid(first, second, likelihood):
    def model(cohesion, friction_angle):
        return [nk.rigid(PULSE, plane(cohesion, friction_angle, depth)) for depth in (3, 1.5)]

    cohesion, friction = np.meshgrid(np.linspace(2, 30, 700), np.linspace(15, 35, 700))
    ky = [plane_ky(cohesion, friction, depth) for depth in (3, 1.5)]
    slips = [pulse_slip(np.maximum(k, 1e-9)) + 1e-30 for k in ky]
    density = stats.norm.pdf(np.log(slips[0] / first) / 0.2) * likelihood(slips[1]) * (ky[0] > 0)
    with nk.errors.gathered():
        fit = nk.calibrate(model, [first, second], STRENGTHS, sigma_ln=0.2)
    for name, grid in {"cohesion": cohesion, "friction_angle": friction}.items():
        for share in (0.05, 0.5, 0.95):
            below = density[grid <= fit.samples[name].quantile(share)].sum() / density.sum()
            assert below == approx(share, abs=0.035)


def test_90_percent_intervals_hold_made_up_truths_90_times_in_100():
    def model(ky, gain):
        return gain * pulse_slip(ky, np.array([0.35, 0.5, 0.8]))

    rng = np.random.default_rng(0)
    bounds = {"ky": (0.05, 0.3), "gain": (0.5, 2)}
    held = []
    for seed in range(60):
        truth = {name: rng.uniform(*ends) for name, ends in bounds.items()}
        measured = model(**truth) * rng.lognormal(0, 0.2, 3)
        with nk.errors.gathered():
            fit = nk.calibrate(model, measured, bounds, sigma_ln=0.2, samples=200, seed=seed)
        held += [low <= truth[name] <= high for name, (low, high) in fit.interval().items()]
    assert 0.83 <= np.mean(held) <= 0.96


def test_one_slip_cannot_fix_two_strengths(ridge):
    assert ridge.status == "fitted"
    assert "cohesion and friction_angle trade off: a higher cohesion with a lower" in repr(ridge)
    assert says(ridge, "friction_angle = 15")
    assert not says(ridge, "not constrained")
    assert pulse_slip(plane_ky(**ridge.best)) == approx(0.2, rel=1e-3)
    assert (plane_ky(**ridge.samples) > 0).all()
    assert ridge.records == (PULSE,)
    assert ridge.comparison.computed_m.tolist() == approx([0.2], rel=1e-3)


def test_well_fixed_unknowns_need_no_words():
    fit = nk.calibrate(lambda a, b: [a, b], [0.3, 0.6], SQUARE, sigma=0.02)
    assert fit.findings == ()
    assert fit.table.loc["b"].tolist() == approx([0.6, 0.567, 0.6, 0.633], abs=0.004)


def test_only_the_unknowns_that_trade_off_are_named():
    bounds = dict.fromkeys("abcde", (0, 1))
    fit = nk.calibrate(lambda a, b, c, d, e: [a + b + c, e], [1.5, 0.5], bounds, sigma=0.02)
    assert says(fit, "a, b and c trade off")
    assert [finding[0] for finding in fit.findings if "not constrained" in finding] == ["d"]


@pytest.mark.parametrize("sigma", [0.05, 0.003])
def test_a_ring_is_one_solution_that_trades_off_with_no_correlation(sigma):
    fit = nk.calibrate(lambda a, b: a**2 + b**2, 1, {"a": (-2, 2), "b": (-2, 2)}, sigma=sigma)
    assert fit.status == "fitted"
    assert says(fit, "a and b trade off: they fit along a curve")


def test_separate_solutions_are_listed_with_their_shares():
    with pytest.warns(nk.ValidityWarning, match="2 separate solutions"):
        fit = nk.calibrate(lambda a, b: max(a, -3 * a), 1, {"a": (-2, 2), "b": (0, 1)}, sigma=0.02)
    assert fit.status == "separate solutions"
    assert fit.solutions.a.tolist() == approx([1, -1 / 3], abs=1e-3)
    assert fit.solutions.share.tolist() == approx([0.75, 0.25], abs=0.04)
    assert fit.best["a"] == approx(1, abs=1e-3)


@pytest.mark.parametrize(
    ("prior", "words"),
    [
        ((0, 1), "a is at its upper bound, 1"),
        (stats.uniform(0, 1), "a is at its upper bound, 1"),
        ((1.06, 2), "a is at its lower bound, 1.06"),
        (stats.norm(0.5, 0.1), "tail of its prior"),
    ],
)
def test_a_fit_on_a_bound_warns(prior, words):
    with pytest.warns(nk.ValidityWarning, match=words):
        fit = nk.calibrate(lambda a: a, 1.03, {"a": prior}, sigma=0.02)
    assert words in repr(fit)


@pytest.mark.parametrize(
    "model", [lambda a, b: [a, a], lambda a, b: [0, 0], lambda a, b: [a / 100, b / 100]]
)
def test_nothing_fits_is_said_and_goes_with_a_prediction(model):
    with pytest.warns(nk.ValidityWarning) as caught:
        fit = nk.calibrate(model, [0.1, 0.9], SQUARE, samples=200)
    assert "Nothing fits" in str(caught[0].message)
    assert fit.status == "nothing fits"
    assert "interval" not in repr(fit)
    with pytest.warns(nk.ValidityWarning):
        assert "Nothing fits" in repr(fit.predict(lambda a, b: a))


def test_a_slope_that_is_never_stable_has_no_best_fit():
    with pytest.warns(nk.ValidityWarning, match="statically unstable at all"):
        fit = nk.calibrate(one_pulse, 0.1, {"cohesion": (0, 1), "friction_angle": (5, 10)})
    assert fit.samples.empty
    assert fit.table.empty
    assert "Nothing fits" in repr(fit)
    with pytest.raises(nk.InputError, match="Nothing fits"):
        _ = fit.best


def test_a_sliver_between_instability_and_no_slip_is_found():
    fit = nk.calibrate(lambda ky: nk.rigid(PULSE, ky), pulse_slip(0.2), {"ky": (-100, 100)})
    assert fit.best["ky"] == approx(0.2, rel=1e-3)


def test_a_net_upslope_slip_can_be_fitted():
    assert nk.calibrate(lambda a: a, -0.1, {"a": (-1, 1)}).best["a"] == approx(-0.1, rel=1e-3)


def softening(peak, residual, slip):
    return nk.rigid(KOBE, nk.YieldCurve([0, slip], [peak, residual]))


def test_a_history_gives_back_a_softening_curve():
    truth = {"peak": 0.16, "residual": 0.08, "slip": 0.06}
    history = softening(**truth).history[::7]
    noise = np.random.default_rng(0).normal(0, 0.001, len(history))
    mine = pd.DataFrame({"LVDT (mm)": 1000 * (history.displacement_m + noise), "t": history.time_s})
    bounds = {"peak": (0.1, 0.3), "residual": (0.03, 0.1), "slip": (0.01, 0.3)}
    fit = nk.calibrate(softening, mine, bounds, sigma=0.002, samples=300)
    assert fit.best == approx(truth, rel=0.03)
    assert "samples counted as 10" in repr(fit)


@pytest.mark.parametrize(("step", "end"), [(0.01, 20), (0.2, 20), (0.05, 300)])
@pytest.mark.parametrize("independent", [2, 8])
def test_a_history_counts_as_much_however_it_is_sampled(step, end, independent):
    time = np.arange(0, end, step)
    shape = np.clip((time - 5) / 10, 0, 1)
    history = {"time_s": time, "displacement_m": 0.5 * shape}
    options = {"sigma": 0.02, "independent": independent}
    fit = nk.calibrate(lambda a: a * shape, history, {"a": (0, 1)}, **options)
    # The ramp's mean square is a third, on 80 % of the weight; the end's is 1, on 10 %.
    assert fit.samples.a.std() == approx(0.02 / (independent * (0.8 / 3 + 0.1)) ** 0.5, rel=0.06)


def test_a_history_a_final_slip_and_a_bound_go_together():
    def model(ky):
        return [nk.rigid(KOBE, ky), nk.rigid(PULSE, ky), nk.rigid(PULSE.scaled(0.1), ky)]

    measured = [model(0.12)[0].history, pulse_slip(0.12), nk.SlipBound(under=0.01)]
    fit = nk.calibrate(model, measured, {"ky": (0.02, 0.4)}, samples=200)
    assert fit.best["ky"] == approx(0.12, rel=1e-3)
    assert fit.comparison.kind.tolist() == ["history", "final slip", "under"]
    assert "0.2, assumed" in repr(fit)


def test_a_prediction_of_the_same_earthquake_has_the_spread_of_its_error():
    fit = nk.calibrate(lambda ky: pulse_slip(ky), 0.2, {"ky": (0.02, 0.45)}, sigma=0.01)
    same = fit.predict(lambda ky: nk.rigid(PULSE, ky), samples=1000)
    assert same.percentile([16, 50, 84]) == approx([0.19, 0.2, 0.21], abs=0.002)


def test_each_row_of_a_prediction_is_the_slide_of_its_own_sample(ridge):
    records = [PULSE, nk.Record([0.8, 0.8], 0.2, "strong")]
    forecast = ridge.predict(
        lambda record, **x: nk.rigid(record, plane(**x, depth=8)), records, samples=50
    )
    table = forecast.table
    ky = plane_ky(table.cohesion, table.friction_angle, 8)
    pga = table.record.map({"pulse": 0.5, "strong": 0.8}) * (table.polarity == "normal")
    expected = np.where(ky > 0, pulse_slip(ky, pga), np.inf)
    assert table.displacement_m.to_numpy() == approx(expected)
    assert 0 < forecast.p_unstable == np.isinf(expected).mean() < 1
    assert forecast.cases.shape == (4, 3)

    suite = ridge.predict(lambda **x: nk.run_suite(records, plane(**x, depth=8)), samples=50)
    assert suite.table.displacement_m.to_numpy() == approx(expected)


def test_the_seed_fixes_the_samples_on_any_executor(ridge):
    with ThreadPoolExecutor(2) as executor:
        again = nk.calibrate(one_pulse, 0.2, STRENGTHS, sigma_ln=0.2, executor=executor)
    assert again.samples.equals(ridge.samples)
    assert not nk.calibrate(one_pulse, 0.2, STRENGTHS, seed=1).samples.equals(ridge.samples)


def test_progress_counts_the_runs(capsys):
    runs = []
    fit = nk.calibrate(lambda a: runs.append(a) or a, 0.5, {"a": (0, 1)}, progress=True)
    assert fit.runs == len(runs)
    assert f"{fit.runs - 1}it" in capsys.readouterr().err


def test_too_few_runs_are_owned_up_to():
    with pytest.warns(nk.ValidityWarning) as caught:
        fit = nk.calibrate(lambda a, b: [a, b], [0.3, 0.6], SQUARE, sigma=0.01, max_runs=100)
    assert any("effective sample size is only" in str(one.message) for one in caught)
    assert fit.effective_sample_size < 100


def test_the_model_warns_only_of_the_best_fit():
    def model(ky):
        return nk.empirical.bray_travasarou_2007(ky, 0.3, 0.5, 7)

    with pytest.warns(nk.ValidityWarning, match="chance of no slip") as caught:
        nk.calibrate(model, 0.02, {"ky": (0.001, 1)}, samples=200)
    assert len(caught) == 1


def test_a_normal_prior_may_reach_impossible_values():
    bounds = {"cohesion": stats.norm(8, 2.5), "friction_angle": stats.norm(28, 3)}
    assert nk.calibrate(one_pulse, 0.5, bounds, samples=300).samples.cohesion.min() > 0


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"bounds": (2, 30)}, "give a dict"),
        ({"bounds": {"c": (2, 30), "friction_angle": (15, 35)}}, "cannot be called as"),
        ({"bounds": STRENGTHS | {"cohesion": (30, 2)}}, "lowest, highest"),
        ({"bounds": STRENGTHS | {"cohesion": 5}}, "belongs inside the model"),
        ({"bounds": STRENGTHS | {"cohesion": stats.poisson(9)}}, "discrete"),
        ({"bounds": STRENGTHS | {"cohesion": stats.norm(9, -1)}}, "gives no values"),
        ({"bounds": STRENGTHS | {"cohesion": (-9, 30)}}, "refuses cohesion = -"),
        ({"measured": 0}, r"SlipBound\(under"),
        ({"measured": []}, "empty"),
        ({"measured": float("nan")}, "measured is nan"),
        ({"measured": [0.1, 0.2]}, "one slip or slide for each"),
        ({"measured": {"first": 0.1}}, "list of observations"),
        ({"sigma": [0.1, 0.2]}, "sigma has 2 values"),
        ({"sigma_ln": 0}, "sigma_ln is 0"),
        ({"model": nk.YieldCurve([0], [0.1])}, "model is a YieldCurve"),
        ({"model": plane}, "which is not a slip"),
        ({"model": lambda **_: np.nan}, "holds nan"),
        ({"model": lambda **_: 0.1, "measured": nk.rigid(PULSE, 0.1)}, "the slide itself"),
        ({"executor": 4}, "executor is a int"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises(nk.InputError, match=message):
        nk.calibrate(**{"model": one_pulse, "measured": 0.2, "bounds": STRENGTHS} | change)


def test_a_bound_has_one_side():
    with pytest.raises(nk.InputError, match="either"):
        nk.SlipBound(under=0.1, over=0.01)


def test_a_calibration_and_its_prediction_go_into_a_chart_and_a_report(ridge, tmp_path):
    forecast = ridge.predict(one_pulse, samples=20)
    report = nk.Report("Calibration")
    report.add("Calibration", ridge, ridge.plot(), forecast, forecast.plot("in"))
    page = report.save(tmp_path / "report.html").read_text(encoding="utf-8")
    assert "trade off" in page
    assert "Slip predicted from a calibration" in page


def test_the_best_fit_is_the_deepest_dip_and_not_the_most_central():
    fit = nk.calibrate(lambda a: [np.sin(8 * a) / 2, a / 4], [0, 0], {"a": (-0.1, 3)}, sigma=0.5)
    assert fit.best["a"] == approx(0, abs=0.01)


def test_many_solutions_are_all_counted():
    with pytest.warns(nk.ValidityWarning, match="10 separate solutions"):
        fit = nk.calibrate(lambda a: np.sin(a), 0.5, {"a": (0, 10 * np.pi)}, sigma=0.03)
    assert not says(fit, "not constrained")
