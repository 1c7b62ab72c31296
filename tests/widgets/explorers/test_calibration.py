import numpy as np
import pytest
from pytest import approx

import newmarkkit as nk

PULSE = nk.Record([0.5, 0.5], 0.2)
REACH = 0.5 * nk.units.g * 0.5 * 0.2**2


def explore(model=lambda ky: nk.rigid(PULSE, ky), measured=REACH, **options):
    return nk.widgets.calibration_explorer(model, measured, (0, 0.6), name="ky (g)", **options)


def test_the_match_follows_the_measured_slip_and_the_history_follows_the_trial():
    explorer = explore(unit="in")
    assert explorer.readouts["Matching ky (g)"] == "0.25"
    explorer.controls["measured"].value = 1.5 * REACH / 0.0254
    assert explorer.tables["match"]["x"] == approx([0.2])
    assert explorer.tables["measured"]["y"][0] == approx(1.5 * REACH / 0.0254)
    explorer.controls["trial"].label = "0.1"
    assert explorer.readouts["Slip at the trial value"] == f"{4 * REACH / 0.0254:.2f} in"
    assert explorer.tables["history"]["y"][-1] == approx(4 * REACH / 0.0254)


def test_static_failure_and_zero_slip_are_put_into_words():
    explorer = explore(measured=0)
    explorer.controls["trial"].index = 0
    assert explorer.readouts["Slip at the trial value"] == "statically unstable"
    assert "only a bound: ky (g) is at least 0.5" in explorer.readouts["Matching ky (g)"]


@pytest.mark.parametrize("measured", [0, 0.2, 50])
def test_a_model_with_no_history_is_published_without_one(measured, tmp_path):
    explorer = explore(lambda ky: 1 - ky, measured)
    assert "history" not in explorer.tables
    assert not explorer.error
    assert "Trial ky (g)" in explorer.save(tmp_path / "page.html").read_text(encoding="utf-8")


def test_doubts_about_a_trial_are_shown_in_the_explorer():
    explorer = explore(lambda ky: nk.empirical.ambraseys_menu_1988(ky, pga=0.5), 0.05)
    assert not explorer.warnings
    explorer.controls["trial"].label = "0.02"
    assert "ky/PGA" in explorer.warnings[0]


def test_close_trials_keep_labels_of_their_own():
    explorer = nk.widgets.calibration_explorer(lambda x: x - 1000, 0.5, (1000, 1001))
    labels = [float(label) for label, _ in explorer.controls["trial"].options]
    assert (np.diff(labels) > 0).all()
