import numpy as np
from pytest import approx
from scipy import stats

import newmarkkit as nk


def series(chart):
    return [renderer.data_source.data for renderer in chart.layout.renderers]


def test_a_fit_is_drawn_with_a_curve_and_a_match_for_each_observation():
    found = nk.back_analyse(lambda x: [x, 2 * x], [0.254, 0.508], (0, 1))
    computed, measured, match = series(found.plot(unit="in"))
    drawn = np.isfinite(computed["x"]) & (computed["x"] > 0)
    assert set((computed["y"][drawn] * 0.0254 / computed["x"][drawn]).round(6)) == {1, 2}
    assert np.unique(measured["y"]) == approx([10, 20])
    assert (match["x"], match["y"]) == (approx([0.254] * 2), approx([10, 20]))


def test_the_cumulative_distribution_rises_through_the_values():
    spread = nk.back_analyse_distribution(lambda x: x, stats.uniform(), (0, 1), realisations=10)
    (steps,) = series(spread.plot())
    assert steps["x"][1:] == approx(np.linspace(0.05, 0.95, 10))
    assert steps["y"][1:] == approx(np.linspace(0.1, 1, 10))


def test_exceedance_falls_to_the_probability_of_static_failure():
    result = nk.monte_carlo("KOBE/NIS090", stats.norm(0.1, 0.1), limit=0.15, realisations=100)
    curve, limit = series(result.plot())
    assert curve["y"][-1] == (result.table.ky_g == 0).mean() > 0
    assert limit["x"] == approx([15, 15])
