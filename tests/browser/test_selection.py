"""The selection explorer shows the suite that its controls ask for, with a kernel or without."""

import numpy as np
from playwright.sync_api import expect

import newmarkkit as nk
from tests.browser.drive import readout

CODE = """
import newmarkkit as nk

records = nk.select_records(magnitude=(6.7, 6.9))
target = nk.hazard.eurocode_8(0.3, "C")
explorer = nk.widgets.selection_explorer(records, target, 0.1)
explorer
"""


def median_slip(count):
    records = nk.select_records(magnitude=(6.7, 6.9))
    target = nk.hazard.eurocode_8(0.3, "C")
    suite = nk.select_to_spectrum(records, target, (0.1, 1.0), count, (0.5, 2), per_event=3)
    return f"{100 * np.median(nk.run_suite(suite, 0.1).displacement_m):.2f} cm"


def count_handle(page):
    return page.locator(".nk-control", has_text="Records").locator(".noUi-handle")


def test_the_live_explorer_selects_again_as_a_control_moves(lab):
    page = lab.run(CODE)
    expect(readout(page, "Median slip")).to_have_text(median_slip(7))
    count_handle(page).press("ArrowRight")
    expect(readout(page, "Median slip")).to_have_text(median_slip(8))


def test_a_saved_explorer_selects_and_names_the_limit_that_binds(page, tmp_path):
    names = {}
    exec(CODE, names)
    page.goto(names["explorer"].save(tmp_path / "selection.html").as_uri())
    expect(readout(page, "Median slip")).to_have_text(median_slip(7))
    count_handle(page).press("ArrowLeft")
    expect(readout(page, "Median slip")).to_have_text(median_slip(3))
    count_handle(page).press("End")
    page.locator(".nk-control", has_text="one earthquake").locator(".noUi-handle").press("Home")
    expect(page.locator(".nk-error")).to_contain_text("per_event is 1")
    expect(readout(page, "Median slip")).to_have_count(0)
