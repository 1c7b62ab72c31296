import pickle
from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import newmarkkit as nk
from newmarkkit.errors import gathered

H = nk.hazard
E = nk.empirical
SITE = H.example_site()
PGA = SITE.curve(0)
RIGID = {"model": E.rathje_saygili_2009, "magnitude": 7}
LEVELS = np.geomspace(1e-4, 1e3, 15)


def power_law(ky, pga, magnitude=6.0, sigma=0.5):
    return E.Prediction("Power law", 0.1 * pga**2 / ky * np.exp(magnitude - 6), sigma, 0.25)


def exact_rate(slip, ky, k0, k, magnitude=6.0, sigma=0.5):
    level = np.sqrt(slip * ky / 0.1 / np.exp(magnitude - 6))
    return 0.75 * k0 * level**-k * np.exp(k**2 * sigma**2 / 8)


@settings(max_examples=20, derandomize=True, deadline=None)
@given(st.floats(1.5, 4), st.floats(0.2, 1), st.floats(0.03, 0.5), st.floats(0.01, 2))
def test_a_power_law_matches_its_closed_form(k, sigma, ky, slip):
    curve = H.HazardCurve(LEVELS, 1e-4 * LEVELS**-k)
    hazard = H.slip_hazard(curve, ky, model=power_law, sigma=sigma)
    rate = exact_rate(slip, ky, 1e-4, k, sigma=sigma)
    assert hazard.rate(slip) == pytest.approx(rate, rel=2e-3)
    assert hazard.probability(slip, 50) == pytest.approx(1 - np.exp(-50 * rate), rel=2e-3)


def test_a_disaggregation_at_several_levels_gives_each_magnitude_its_own_curve():
    levels = np.geomspace(1e-3, 100, 101)
    small, large = 1e-5 * levels**-3.5, 1e-4 * levels**-2.0
    curve = H.HazardCurve(levels, small + large)
    shares = [
        H.Disaggregation([5.5, 7.5], pair, level=level)
        for level, *pair in zip(levels, small, large, strict=True)
    ]
    hazard = H.slip_hazard(curve, 0.1, model=power_law, magnitude=shares)
    slip = hazard.slip(475)
    parts = [exact_rate(slip, 0.1, 1e-5, 3.5, 5.5), exact_rate(slip, 0.1, 1e-4, 2.0, 7.5)]
    assert sum(parts) == pytest.approx(1 / 475, rel=3e-3)
    by_magnitude = hazard.contributions(475).groupby("magnitude")["share"].sum()
    assert by_magnitude.tolist() == pytest.approx(475 * np.array(parts), abs=2e-3)


def test_disaggregations_whose_bins_differ_keep_the_rate_and_their_magnitudes():
    means = {475: 6.6, 2475: 6.9}
    shares = [H.Disaggregation([m], [1], annual_rate=1 / years) for years, m in means.items()]
    hazard = H.slip_hazard(PGA, 0.1, model=E.rathje_saygili_2009, magnitude=shares)
    assert hazard.rate(0) == pytest.approx(PGA.rate(0.1))
    table = hazard.contributions(2475)
    strong = table[table["level_g"] > 0.65]
    assert np.average(strong["magnitude"], weights=strong["share"]) == pytest.approx(6.9, abs=0.01)


def test_contributions_by_level_follow_the_closed_form():
    # For a power law, the level that causes a slip is lognormal.
    hazard = H.slip_hazard(H.HazardCurve(LEVELS, 1e-4 * LEVELS**-3), 0.1, model=power_law)
    table = hazard.contributions(475)
    mean = np.log(hazard.slip(475)) / 2 - 3 * 0.25**2 + 1 / 3
    assert table["share"].sum() == pytest.approx(1, abs=1e-4)
    assert np.log(table["level_g"]) @ table["share"] == pytest.approx(mean, abs=0.01)


def test_any_slip_of_a_rigid_block_is_as_frequent_as_a_pga_above_ky():
    assert H.slip_hazard(PGA, 0.123, **RIGID).rate(0) == pytest.approx(PGA.rate(0.123))


def test_a_tree_averages_rates_and_ranks_them_for_fractiles():
    tree = H.slip_hazard(PGA, {0.07: 3, 0.1: 4, 0.14: 3}, **RIGID)
    weak, middle, strong = (H.slip_hazard(PGA, ky, **RIGID) for ky in (0.07, 0.1, 0.14))
    mean = 0.3 * weak.rate(0.2) + 0.4 * middle.rate(0.2) + 0.3 * strong.rate(0.2)
    assert tree.rate(0.2) == pytest.approx(mean)
    for fractile, branch in {0.16: strong, 0.5: middle, 0.7: middle, 0.84: weak}.items():
        assert tree.slip(2475, fractile) == pytest.approx(branch.slip(2475))
    row = tree.table.set_index("return_period_years").loc[2475]
    assert row["p84_m"] == pytest.approx(weak.slip(2475))
    assert H.required_ky(
        PGA, weak.slip(475), 475, ky_factors=[0.7, 1, 1.4], fractile=0.84, **RIGID
    ) == pytest.approx(0.1, rel=1e-4)


def test_each_model_takes_the_curve_at_its_own_period():
    models = [E.bray_travasarou_2007, E.bray_macedo_2019, E.rathje_saygili_2009]
    hazard = H.slip_hazard(SITE, 0.1, model=models, period=0.4)
    assert hazard.branches["measure"].tolist() == ["Sa(0.6 s)", "Sa(0.52 s)", "PGA"]
    assert "takes no account of Ts" in repr(hazard)
    stiff = H.slip_hazard(SITE, 0.1, model=E.bray_travasarou_2007, period=0.04)
    assert stiff.branches["measure"].tolist() == ["PGA"]

    def wrapped(ky, period, sa):
        return E.bray_macedo_2019(ky, period, sa, 7)

    assert (
        H.slip_hazard(SITE, 0.1, model=wrapped, period=0.4).branches["measure"][0] == "Sa(0.52 s)"
    )


def test_samples_of_ts_are_grouped_without_changing_the_answer():
    periods = np.random.default_rng(0).lognormal(np.log(0.4), 0.2, 180)
    options = {"model": E.bray_macedo_2019, "magnitude": 7}
    halves = [H.slip_hazard(SITE, 0.1, period=half, **options) for half in np.split(periods, 2)]
    grouped = H.slip_hazard(SITE, 0.1, period=periods, **options)
    assert len(grouped.branches) < 100
    assert grouped.rate(0.2) == pytest.approx(np.mean([h.rate(0.2) for h in halves]), rel=1e-3)


def test_random_profiles_and_slopes_go_in_as_they_are():
    profiles = nk.site.Profiles([10.0], [[200], [100]], [[19], [19]], [0.2, 0.4], None, 760, "")
    options = {"model": E.bray_macedo_2019}
    found = H.slip_hazard(SITE, nk.YieldCurve([0], [0.1]), period=profiles, **options)
    assert found.slip(475) == H.slip_hazard(SITE, 0.1, period=[0.2, 0.4], **options).slip(475)
    assert pickle.loads(pickle.dumps(found)).slip(475) == found.slip(475)


def test_a_slip_under_brays_zero_is_called_negligible():
    hazard = H.slip_hazard(SITE, 0.16, model=E.bray_travasarou_2007, period=0)
    assert 0 < hazard.slip(475) < 0.01
    assert "negligible (under 1.00 cm)" in repr(hazard)


@pytest.mark.parametrize(
    ("curve", "ky", "years", "message"),
    [
        (H.HazardCurve(PGA.levels[:11], PGA.annual_rates[:11]), 0.1, 2475, "ends at 0.55 g"),
        (H.HazardCurve(PGA.levels[8:], PGA.annual_rates[8:]), 0.1, 975, "starts at 0.3 g"),
        (PGA, 0.1, 1, "starts at 0.005 g"),
        (PGA, 0.02, 475, "For 100 % of the rate, in Rathje & Saygili 2009 .* ky is outside"),
    ],
)
def test_a_doubtful_answer_warns_once(curve, ky, years, message):
    hazard = H.slip_hazard(curve, ky, **RIGID)
    with pytest.warns(nk.ValidityWarning, match=message) as caught:
        hazard.slip([years, years * 1.1])
    assert len(caught) == 1


def test_doubts_stay_with_the_result_and_reach_required_ky():
    short = H.HazardCurve(PGA.levels[:11], PGA.annual_rates[:11])
    hazard = H.slip_hazard(short, 0.1, **RIGID)
    assert "too short" in hazard.doubts[-1]
    assert "too short" in repr(hazard)
    assert "too short" in hazard.table["doubts"].iloc[-1]
    with pytest.warns(nk.ValidityWarning, match="too short"):
        hazard.rate(0.5)
    with pytest.warns(nk.ValidityWarning, match="too short") as caught:
        H.required_ky(short, 0.15, 2475, **RIGID)
    assert len(caught) == 1


def test_a_fit_that_turns_over_warns():
    strong = H.HazardCurve(2 * PGA.levels, PGA.annual_rates)
    options = {"model": E.rathje_antonakos_2011, "period": 0.5, "mean_period": 0.5, "magnitude": 7}
    with gathered() as doubts:
        H.slip_hazard(strong, 0.1, **options).slip(2475)
    assert "less slip as the shaking grows" in doubts[0]


BRAY = {"model": E.bray_macedo_2019, "period": 0.3, "magnitude": 7}


@pytest.mark.parametrize(
    ("hazard", "ky", "options", "message"),
    [
        (PGA, 0.1, BRAY, r"needs the hazard curve for Sa\(0.39 s\)"),
        (SITE.curve(0.45), 0.1, BRAY, r"Sa\(0.39 s\), but the hazard given is for Sa\(0.45 s\)"),
        (SITE.curve(1), 0.1, RIGID, "needs the hazard curve for PGA"),
        (SITE, 0.1, BRAY | {"period": 5}, r"Sa\(6.5 s\)"),
        (SITE, 0.1, BRAY | {"period": None}, "period is None"),
        (PGA, 0.1, RIGID | {"magnitude": None}, "magnitude is None"),
        (PGA, 0.1, {"model": E.duncan_brandon_2005}, "no published scatter"),
        (PGA, 0.1, {"model": E.saygili_rathje_2008, "pgv": 0.4}, "pgv, which changes"),
        (PGA, 0.1, {"model": partial(E.saygili_rathje_2008, pgv=0.4)}, "pgv, which changes"),
        (PGA, 0.1, {"model": E.jibson_1993}, "arias_intensity, which changes"),
        (SITE, 0.1, BRAY | {"motion": "D100"}, "pgv, which changes"),
        (PGA, 0.1, RIGID | {"mean_period": 1}, "none of the models takes it"),
        (PGA, 0.1, {"model": "bray"}, "give a function"),
        (PGA, 0.1, {}, "both None"),
        (PGA, 0.1, RIGID | {"method": "coupled"}, "go with records"),
        (PGA, nk.YieldCurve([0, 1], [0.1, 0.2]), RIGID, "give records"),
        (PGA, {"weak": 0.1}, RIGID, "dict by name"),
        (PGA, [], RIGID, "ky is empty"),
        (PGA, [0.1, -0.1], RIGID, "statically unstable"),
        (SITE.spectrum(475), 0.1, RIGID, "one return period"),
    ],
)
def test_bad_input_is_refused(hazard, ky, options, message):
    with pytest.raises(nk.InputError, match=message):
        H.slip_hazard(hazard, ky, **options)


def test_a_percentage_or_a_probability_in_the_wrong_place_is_refused():
    hazard = H.slip_hazard(PGA, 0.1, **RIGID)
    with pytest.raises(nk.InputError, match="a fraction"):
        hazard.slip(475, 84)
    with pytest.raises(nk.InputError, match="in years"):
        hazard.slip(0.02)
    with pytest.raises(nk.InputError, match="scale nothing"):
        hazard.scaling(475)
