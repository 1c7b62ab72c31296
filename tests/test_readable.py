import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import newmarkkit as nk


def test_slips_change_unit_and_lengths_do_not():
    table = pd.DataFrame({"depth_m": [12.25], "median_m": [0.127], "p_exceed_0.254_m": [0.25]})
    shown = nk.readable(table, unit="in")
    assert shown.headings == ["Depth (m)", "Median (in)", "P(slip > 10 in)"]
    assert [float(text) for text in shown.rows[0]] == pytest.approx([12.25, 5, 0.25], rel=5e-3)
    assert table.median_m[0] == 0.127


def test_an_index_is_kept_and_text_stays_text():
    table = pd.DataFrame({"<b>": ["<script>", pd.NA]}, pd.Index([0.1, 0.2], name="ky_g"))
    shown = nk.readable(table)
    assert shown.rows == [("0.100", "<script>"), ("0.200", "")]
    assert "<script>" not in shown._repr_html_()
    assert "<b>" not in shown._repr_html_()


def test_a_long_table_says_that_it_is_cut():
    assert repr(nk.readable(pd.Series(np.arange(500.0)))).endswith("of 500 rows.")


@given(st.lists(st.floats(1e-9, 1e9), min_size=1, max_size=5))
def test_no_value_is_shown_to_less_than_two_figures(values):
    shown = nk.readable(pd.DataFrame({"rate": values}))
    assert [float(row[0]) for row in shown.rows] == pytest.approx(values, rel=0.05)


def test_slips_share_their_decimals_and_a_force_is_no_slip():
    table = pd.DataFrame({"p16_m": [0.01234], "p84_m": [0.2345], "force_at_slip_kn_m": [88.04]})
    assert nk.readable(table).rows == [("1.2", "23.4", "88.0")]
