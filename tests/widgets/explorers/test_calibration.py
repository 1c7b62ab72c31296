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


def two_pulses(ky, gain):
    return [nk.rigid(PULSE, ky), nk.rigid(PULSE.scaled(gain), ky)]


def pulse_slip(ky, pga):
    return max(0, 0.5 * nk.units.g * pga * 0.2**2 * (pga / ky - 1))


@pytest.fixture(scope="module")
def fit():
    measured = [pulse_slip(0.25, 0.5), pulse_slip(0.25, 0.75)]
    return nk.calibrate(two_pulses, measured, {"ky": (0, 0.4), "gain": (1, 3)}, samples=200)


def test_sliders_move_the_trial_and_the_button_goes_back_to_the_best_fit(fit):
    explorer = nk.widgets.calibration_explorer(fit, map_size=9)
    explorer.controls["ky"].value = 0.1
    explorer.controls["gain"].value = 2
    slips = [pulse_slip(0.1, 0.5), pulse_slip(0.1, 1.0)]
    assert explorer.readouts["Computed slip"] == ", ".join(f"{100 * d:.2f} cm" for d in slips)
    assert explorer.readouts["Misfit, χ²"].endswith("does not fit")
    assert explorer.tables["trial"] == {"x": approx([0.25]), "y": approx([0.5])}
    explorer.controls["ky"].value = 0
    assert explorer.readouts["Computed slip"] == "statically unstable"
    assert np.isnan(explorer.tables["computed 1"]["y"]).all()
    explorer.buttons["Go to the best fit"].click()
    assert explorer.values == approx({"ky": 0.25, "gain": 1.5}, rel=1e-3)
    assert explorer.tables["computed 2"]["y"][-1] == approx(100 * pulse_slip(0.25, 0.75), rel=1e-2)


def test_the_map_colours_each_cell_by_its_closed_form_misfit(fit):
    cells = nk.widgets.calibration_explorer(fit, map_size=9).tables["map"]
    for x, y, level in zip(cells["x"], cells["y"], cells["level"], strict=True):
        if x == 0:
            assert level == 5
            continue
        pairs = [(0.5, 0.5), (0.5 + y, 0.75)]
        ratios = [pulse_slip(0.4 * x, pga) / pulse_slip(0.25, true) for pga, true in pairs]
        assert level == np.searchsorted([5, 25, 100, 1000], (np.log(ratios) ** 2).sum() / 0.2**2)


def test_with_three_unknowns_the_map_is_of_any_two_through_the_present_third():
    bounds = {"a": (0, 1), "b": (0, 1), "c": (0, 2)}
    explorer = nk.widgets.calibration_explorer(
        lambda a, b, c: a + b + c, 2, bounds, sigma=0.01, map_size=5
    )
    assert "a, b and c trade off" in explorer.readouts["Findings"]
    explorer.controls["map of"].label = "c against a"
    explorer.controls["b"].value = 0.5
    cells = explorer.tables["map"]
    fits = cells["level"] == 0
    assert (cells["x"] + 2 * cells["y"])[fits] == approx([1.5] * 3)
    assert explorer.tables["name up"]["text"] == ["c"]


def test_one_named_unknown_shows_a_history_and_the_doubts(tmp_path):
    history = nk.rigid(PULSE, 0.25).history
    explorer = nk.widgets.calibration_explorer(
        lambda ky: nk.rigid(PULSE, ky), history, {"ky": (0.26, 0.4)}
    )
    assert "lower bound" in explorer.warnings[0]
    assert explorer.tables["history 1"]["y"][-1] == approx(100 * REACH)
    assert "lower bound" in explorer.save(tmp_path / "page.html").read_text(encoding="utf-8")
