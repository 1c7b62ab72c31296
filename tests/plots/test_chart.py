import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import newmarkkit as nk
from newmarkkit.plots.slide import slide_tables


@given(st.integers(2, 20_000), st.integers(0, 2**32 - 1))
def test_thinning_keeps_the_ends_and_the_extremes(size, seed):
    y = np.random.default_rng(seed).normal(size=size).astype(np.float32)
    thin = nk.plots.thinned(np.arange(size), y)
    assert thin["x"].size <= 1402
    assert (np.diff(thin["x"]) > 0).all()
    assert np.array_equal(thin["y"], y[thin["x"].astype(int)])
    assert {y[0], y[-1], y.min(), y.max()} <= set(thin["y"])


def test_a_slide_is_drawn_in_the_unit_asked_for_with_its_interval_shaded():
    tables = slide_tables(nk.rigid(nk.Record([0.3] * 51, 0.01), 0.1), "in")
    assert tables["slip"]["y"][-1] == pytest.approx(0.2 * 0.3 * 9.80665 * 0.25 / 0.2 / 0.0254)
    assert tables["sliding"]["start"] == pytest.approx([0])
    assert tables["sliding"]["stop"] == pytest.approx([1.5], abs=0.011)


def test_a_chart_has_a_series_for_each_group_and_may_use_the_index():
    table = pd.DataFrame(
        {"slip": [3, 0, 4, 1], "side": list("aabb")}, pd.Index([1, 2] * 2, name="ky")
    )
    plot = nk.plots.chart(table, "ky", "slip", by="side", log_y=True).layout
    assert [item.label.value for item in plot.legend.items] == ["a", "b"]
    drawn = [line.data_source.data["y"] for line in plot.renderers]
    np.testing.assert_array_equal(drawn, [[3, np.nan], [4, 1]])
    with pytest.raises(nk.InputError, match="y is 'slips'"):
        nk.plots.chart(table, "ky", "slips")
