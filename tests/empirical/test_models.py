from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import newmarkkit as nk

em = nk.empirical
lenient = pytest.mark.filterwarnings("ignore::newmarkkit.ValidityWarning")

RIGID = [
    *(partial(em.newmark_1965, pgv=0.35, curve=c) for c in ("pulse", "one-way", "upper")),
    *(partial(em.hynes_griffin_franklin_1984, curve=c) for c in ("mean", "upper")),
    em.duncan_brandon_2005,
    em.ambraseys_menu_1988,
    partial(em.yegian_1991, cycles=10, predominant_period=0.3),
    partial(em.nchrp_611, pgv=0.35),
    partial(em.jibson_1993, arias_intensity=1.8),
    partial(em.jibson_1998, arias_intensity=1.8),
    em.jibson_2007,
    partial(em.jibson_2007, magnitude=7),
    partial(em.jibson_2007, arias_intensity=1.8),
    em.saygili_rathje_2008,
    partial(em.saygili_rathje_2008, pgv=0.35, arias_intensity=1.8),
    partial(em.rathje_saygili_2009, magnitude=7),
    partial(em.rathje_antonakos_2011, period=0, mean_period=0.5, pgv=0.35),
]
BRAY = [
    (em.bray_travasarou_2007, 1.5),
    (em.bray_macedo_travasarou_2018, 1.5),
    (em.bray_macedo_2019, 1.3),
    *((partial(em.bray_macedo_2019, motion=m, pgv=0.6), 1.3) for m in ("combined", "D100", "D50")),
]
DESIGN = em.Spectrum([0, 0.1, 0.4, 4], [0.4, 1.0, 1.0, 0.1])
rigid_models = pytest.mark.parametrize("model", RIGID)


def test_the_pga_term_of_rathje_saygili_is_positive():
    assert em.rathje_saygili_2009(0.1, 0.4, 7).median == pytest.approx(0.253, abs=5e-4)


def test_a_prediction_states_its_uncertainty():
    p = em.rathje_saygili_2009(0.1, 0.4, 7)
    assert p.sigma_ln == pytest.approx(0.732 + 0.789 / 4 - 0.539 / 16)
    assert p.percentile([16, 84]) == pytest.approx([0.1038, 0.6164], abs=1e-4)
    assert all(label in repr(p) for label in ("σ of ln", "16th", "84th"))


def test_failure_probability_starts_at_zero_and_never_falls():
    slips = np.linspace(0, 2, 500)
    probability = em.failure_probability(slips)
    assert probability[0] == 0
    assert (np.diff(probability) >= 0).all()
    assert probability[-1] == pytest.approx(0.335)


@rigid_models
def test_vanishing_shaking_gives_zero_and_no_warning(model):
    p = model(0.1, pga=[0, 1e-6, 0.1])
    assert p.median.tolist() == p.percentile(50).tolist() == [0, 0, 0]
    assert p.p_zero.tolist() == [1, 1, 1]
    if p.sigma_ln is not None:
        assert p.exceedance(0).tolist() == p.percentile(99).tolist() == [0, 0, 0]


@rigid_models
def test_arrays_broadcast_like_single_calls(model):
    ky, pga = [0.1, 0.15], [0.3, 0.4, 0.5]
    grid = model(np.array(ky)[:, None], pga=pga).median
    assert grid == pytest.approx(np.array([[model(k, pga=a).median for a in pga] for k in ky]))
    assert not grid.flags.writeable


@rigid_models
def test_inversion_returns_the_ky_that_gave_the_slip(model):
    ky = np.array([0.08, 0.2])
    assert em.invert(model, model(ky, pga=0.4).median, pga=0.4) == pytest.approx(ky, rel=1e-9)


@lenient
@given(
    model=st.sampled_from(RIGID),
    ky=st.floats(1e-3, 2),
    pga=st.floats(0, 500),
    percent=st.floats(1, 99),
)
def test_a_rigid_model_never_gives_nan(model, ky, pga, percent):
    p = model(ky, pga=pga)
    assert 0 <= p.median < np.inf
    assert p.sigma_ln is None or 0 <= p.percentile(percent) < np.inf


def test_newmarks_pulse_is_the_sliding_block_under_a_pulse():
    pulse = nk.Record([0.3, 0.3], dt=0.5)
    expected = nk.rigid(pulse, 0.1).displacement
    assert em.newmark_1965(0.1, 0.3, pulse.pgv, curve="pulse").median == pytest.approx(expected)


def test_duncan_brandon_passes_the_pga_only_on_request():
    assert em.duncan_brandon_2005([0.1, 1.6], 0.4).median == pytest.approx([0.56, 0])
    with pytest.warns(nk.ValidityWarning, match="does not slide"):
        ky = em.invert(em.duncan_brandon_2005, 0.07 / 8, pga=0.4, beyond_pga=True)
    assert ky == pytest.approx(1.6)


def test_an_inversion_that_lands_on_a_jump_says_so():
    with pytest.warns(nk.ValidityWarning, match="a bound and not a match"):
        assert em.invert(em.duncan_brandon_2005, 0.01, pga=0.4) == pytest.approx(0.4)


def test_a_slip_that_no_ky_reaches_is_refused():
    with pytest.raises(nk.InputError, match="no ky gives"):
        em.seismic_coefficient(15, period=0.33, sa=0.8, magnitude=7)


def test_inverting_bray_rathje_gives_the_screening_coefficient():
    peak = 0.4 * (0.62247 + 0.91958 * np.exp(-0.4 / 0.44491))
    expected = peak / 3.477 * (1.87 - np.log10(5 / (peak * 15)))
    motion = {"pga": 0.4, "mean_period": 0.5, "significant_duration": 15}
    assert em.invert(em.bray_rathje_1998, 0.05, period=0, **motion) == pytest.approx(expected)
    softer = em.bray_rathje_1998(0.1, period=0.5, **motion)
    assert softer.kmax == pytest.approx(peak * np.exp(-0.6244))


@pytest.mark.parametrize(("model", "multiple"), BRAY)
def test_each_model_takes_sa_at_its_own_period(model, multiple):
    def same(period, source, sa):
        return model(0.1, period, source, 7).median == pytest.approx(
            model(0.1, period, sa, 7).median
        )

    record = nk.load_record("KOBE/NIS090")
    assert same(0.5, DESIGN, 0.4 / (multiple * 0.5))
    assert same(0, DESIGN, 0.4)
    assert same(
        [0.5, 0, 0.5], record, [(sa := record.spectrum([multiple * 0.5])[0]), record.pga, sa]
    )
    assert model(0.1, 0.5, 0, 7).percentile(99) == 0


def test_bray_travasarou_is_rigid_below_its_shortest_period():
    stiff, rigid = (
        em.bray_travasarou_2007(0.1, 0.04, DESIGN, 7),
        em.bray_travasarou_2007(0.1, 0, 0.4, 7),
    )
    assert (stiff.median, stiff.p_zero) == pytest.approx((rigid.median, rigid.p_zero))


@given(ky=st.floats(0.05, 0.5), percent=st.floats(1, 99))
def test_percentile_and_exceedance_are_inverses(ky, percent):
    p = em.bray_macedo_2019(ky, 0.4, 0.4, 7)
    expected = 1 - max(percent / 100, p.p_zero)
    assert p.exceedance(p.percentile(percent)) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize(
    ("call", "text"),
    [
        (lambda: em.jibson_2007(0.01, 0.4, magnitude=8.5), "magnitude is 8.5.*ky is 0.01"),
        (lambda: em.nchrp_611(0.1, 0.4, pgv=35), "not cm/s"),
        (lambda: em.ambraseys_menu_1988(0.01, 0.4), "ky/PGA is 0.025"),
        (lambda: em.bray_travasarou_2007(0.02, 0.3, 2.5, 7), "less slip as the slope weakens"),
        (lambda: em.bray_macedo_2019(0.1, 0.3, 1, 7, pgv=1.3), "combined"),
        (lambda: em.seismic_coefficient(0.15, 0.33, 0.8, 9), "magnitude is 9"),
        (lambda: em.ensemble([0.1, 0.9], [0.3, 0.4], 0.5, 7), "2007.*2019.*Sa changes with Ts"),
    ],
)
def test_doubts_come_as_one_warning(call, text):
    with pytest.warns(nk.ValidityWarning, match=text) as caught:
        call()
    assert len(caught) == 1


@pytest.mark.parametrize(
    ("call", "text"),
    [
        (lambda: em.jibson_2007(0, 0.4), "statically unstable"),
        (lambda: em.jibson_2007(None, 0.4), "ky is None"),
        (lambda: em.jibson_2007(0.1, -0.4), "pga is -0.4"),
        (lambda: em.jibson_2007(0.1, np.nan), "pga holds nan"),
        (lambda: em.jibson_2007(0.1, magnitude=7), "no equation"),
        (lambda: em.jibson_2007([0.1, 0.2], [0.3, 0.4, 0.5]), "shapes differ"),
        (lambda: em.jibson_2007(0.1, 0.4).percentile(100), "percent is 100"),
        (lambda: em.jibson_2007([0.1, 0.2], 0.4).percentile([16, 50, 84]), "one value at a time"),
        (lambda: em.saygili_rathje_2008(0.1, 0.4, pgv=0.3, mean_period=0.5), "drop one"),
        (lambda: em.nchrp_611(0.1, 0.4, 0.3).exceedance(0.1), "no published scatter"),
        (lambda: em.rathje_antonakos_2011(0.1, 0.3, 0.4, 0.5), "magnitude and pgv"),
        (lambda: em.bray_rathje_1998(0.1, significant_duration=10), "period is None"),
        (lambda: em.bray_macedo_2019(0.1, 0.3, 0.5, 7, motion="D50"), "pgv is None"),
        (lambda: em.bray_travasarou_2007(0.1, -0.3, 0.5, 7), "period is -0.3"),
        (lambda: em.bray_travasarou_2007(0.1, 3, DESIGN, 7), "needed at 4.5 s"),
        (lambda: em.bray_travasarou_2007(0.1, 0.3, 0.5, 70), "magnitude is 70"),
        (lambda: em.Spectrum([0.2, 0.1], [1, 1]), "sort them"),
        (lambda: em.invert(em.jibson_2007, 0, pga=0.4), "only bounds ky"),
        (lambda: em.invert(em.jibson_2007, 0.1, pgv=0.4), "does not fit the model"),
        (lambda: em.ensemble(0.1, 0.3, DESIGN, 7, pvg=0.3), "pvg is given"),
        (lambda: em.ensemble(0.1, 0.3, DESIGN, 7, models={em.jibson_1998: 1}), "arias_intensity"),
        (lambda: em.ensemble(0.1, 0.3, DESIGN, 7, models={em.bray_macedo_2019: 0}), "no weight"),
    ],
)
def test_bad_input(call, text):
    with pytest.raises(nk.InputError, match=text):
        call()


def test_an_ensemble_of_one_is_that_model():
    ky = [0.05, 0.2, 0.5]
    one = em.ensemble(ky, 0.6, DESIGN, 7, models={em.bray_travasarou_2007: 3})
    model = em.bray_travasarou_2007(ky, 0.6, DESIGN, 7)
    assert one.percentile(84) == pytest.approx(model.percentile(84))
    assert one.p_zero == pytest.approx(model.p_zero)


@pytest.mark.parametrize("ky", [0.1, [0.5, 0.05, 0.2]])
def test_plotting_leaves_the_results_as_they_were(ky):
    slip = em.ensemble(ky, [0.3, 0.6], DESIGN, 7)
    table, medians = slip.table(), [p.median.copy() for p in slip.predictions]
    drawn = slip.plot("in").layout.renderers[0].data_source.data
    assert drawn["y"][0] == pytest.approx(table.p50_m.max() / 0.0254)
    assert slip.table().equals(table)
    assert np.array_equal([p.median for p in slip.predictions], medians)


def test_an_ensemble_matches_brute_force_sampling():
    rng, count = np.random.default_rng(1), 200_000
    periods = stats.lognorm(0.3, scale=0.6).rvs(50, random_state=rng)
    decoupled = partial(em.rathje_antonakos_2011, pgv=None)
    models = {em.bray_macedo_2019: 3, decoupled: 1}
    mixed = em.ensemble(0.2, periods, DESIGN, 7, models=models, pga=0.4, mean_period=0.6, pgv=0.4)

    drawn = rng.choice(periods, count)
    first = em.bray_macedo_2019(0.2, drawn, DESIGN, 7)
    second = em.rathje_antonakos_2011(0.2, drawn, 0.4, 0.6, magnitude=7)
    slips = [
        rng.lognormal(0, p.sigma_ln) * p.median * (rng.random(count) >= p.p_zero)
        for p in (first, second)
    ]
    slips = np.where(rng.random(count) < 0.75, *slips)
    row = mixed.table([50, 84]).iloc[0]
    assert [row.p50_m, row.p84_m] == pytest.approx(np.percentile(slips, [50, 84]), rel=0.015)
    assert row.p_zero == pytest.approx(np.mean(slips == 0), abs=0.003)
    assert mixed.exceedance(0.05) == pytest.approx(np.mean(slips > 0.05), abs=0.003)
    assert "Rathje & Antonakos 2011 (PGA, M)" in repr(mixed)
