import numpy as np
import pytest

import newmarkkit as nk

TARGET = nk.empirical.Spectrum([0, 0.15, 0.5, 2.0], [0.35, 0.85, 0.85, 0.21])


def test_the_readouts_are_those_of_the_suite_that_the_controls_ask_for():
    records = nk.select_records()[::3]
    explorer = nk.widgets.selection_explorer(records, TARGET, 0.12, periods=(0.13, 0.7), unit="in")
    explorer.controls["count"].value = 5
    explorer.controls["longest"].value = 1.5
    explorer.controls["limit"].value = 1.5
    suite = nk.select_to_spectrum(records, TARGET, (0.13, 1.5), 5, (1 / 1.5, 1.5), per_event=3)
    slips = [nk.rigid(r.scaled(sign), 0.12).displacement for r in suite for sign in (1, -1)]
    assert explorer.readouts["Median slip"] == f"{np.median(slips) / nk.units.inch:.2f} in"
    assert [record.pga for record in explorer.records] == pytest.approx(suite.table.pga_g)
    assert max(explorer.controls["longest"].options.values()) == 2


def test_a_request_that_cannot_be_met_shows_the_limit_and_no_stale_result():
    explorer = nk.widgets.selection_explorer(None, TARGET, per_event=1)
    explorer.controls["count"].value = 25
    assert "per_event is 1" in explorer.error
    assert not explorer.readouts
    explorer.controls["per_event"].value = 2
    assert len(explorer.tables["slips"]["record"]) == 25
