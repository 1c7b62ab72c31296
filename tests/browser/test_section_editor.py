"""The section editor in a real JupyterLab, worked with the mouse and the keyboard."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

import newmarkkit as nk
from tests.browser.drive import readout
from tests.browser.test_upload import choose, press

CELL = """import newmarkkit as nk
from newmarkkit.slope import Layer, Section, Soil
sand = Section([(-20, 0), (0, 0), (20, 10), (50, 10)], [Layer(Soil(20, 0, 35))], base=-5)
nk.widgets.SectionEditor(sand, method="bishop")"""


def dry_sand_ky(friction_angle, run):
    return f"{np.tan(np.radians(friction_angle) - np.arctan(10 / run)):.3f} g"


def type_in(cell, label, text):
    cell.get_by_label(label, exact=True).fill(text)
    cell.get_by_label(label, exact=True).press("Enter")


def centre(cell, label):
    # Each result redraws the points, so one is found and measured in a single step.
    box = cell.evaluate(
        """(cell, label) =>
            cell.querySelector(`[aria-label="${label}"]`).getBoundingClientRect().toJSON()""",
        label,
    )
    return np.array([box["x"] + box["width"] / 2, box["y"] + box["height"] / 2])


def test_a_section_is_dragged_typed_undone_downloaded_and_uploaded(lab):
    page = lab.run(CELL)
    cell = page.locator(".jp-OutputArea").first
    ky = readout(cell, "ky")
    expect(ky).to_have_text(dry_sand_ky(35, 20))

    # Drag the crest a third of the way to the far end, which is 10 m.
    cell.get_by_label("Ground, point 3", exact=True).hover()
    crest, end = centre(cell, "Ground, point 3"), centre(cell, "Ground, point 4")
    page.mouse.down()
    page.mouse.move(*(crest + (end - crest) / 3), steps=4)
    page.mouse.up()
    typed_x = cell.get_by_label("x of point 3")
    expect(typed_x).not_to_have_value("20")
    run = float(typed_x.input_value())
    assert run == pytest.approx(30, abs=0.2)
    expect(ky).to_have_text(dry_sand_ky(35, run))

    type_in(cell, "x of point 3", "25")
    type_in(cell, "φ (°) of soil 1", "40")
    expect(ky).to_have_text(dry_sand_ky(40, 25))
    expect(cell.locator(".nk-surface")).to_have_count(1)

    type_in(cell, "x of point 2", "30")
    expect(cell.locator(".nk-error")).to_contain_text("overhang")
    expect(cell.get_by_label("x of point 2")).to_have_value("0")
    expect(ky).to_have_text(dry_sand_ky(40, 25))

    press(cell, "Undo")
    expect(ky).to_have_text(dry_sand_ky(35, 25))
    expect(cell.locator(".nk-error")).to_have_count(0)

    name = "<img src=x onerror=alert(1)>"
    type_in(cell, "Name of soil 1", name)
    press(cell, "Add a water table")
    cell.get_by_label("Line", exact=True).select_option("Water table")
    expect(cell.get_by_label("x of point 3")).to_have_count(0)
    page.mouse.dblclick(*(centre(cell, "Water table, point 2") - [100, 0]))
    expect(cell.get_by_label("x of point 3")).to_have_value("50")

    with page.expect_download() as download:
        press(cell, "Download")
    section = nk.slope.read_section(download.value.path())
    assert section.ground[2].tolist() == [25, 10] and len(section.water_table) == 3
    assert section.layers[0].soil.name == name
    expect(cell.locator(".nk-editor img")).to_have_count(0)

    choose(cell, ("survey.csv", b"x (m),Ground (m)\n-20,1\n0,1\n40,11\n60,11\n"))
    expect(ky).to_have_text(dry_sand_ky(35, 40))
    choose(cell, ("notes.txt", b"Dear all,"))
    expect(cell.locator(".nk-error")).to_contain_text("notes.txt")
    choose(cell, ("section.json", download.value.path().read_bytes()))
    cell.get_by_label("Line", exact=True).select_option("Ground")
    expect(typed_x).to_have_value("25")

    # The picture that the saved notebook keeps is hidden, and has followed the edits.
    picture = cell.locator(".nk-still img")
    expect(picture).to_be_hidden()
    expect(ky).to_have_text(dry_sand_ky(35, 25))
    expect(picture).to_have_attribute("alt", re.compile(re.escape(dry_sand_ky(35, 25))))
