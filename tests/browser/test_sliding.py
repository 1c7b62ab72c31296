"""The sliding explorer, live and published."""

import itertools
from pathlib import Path

import nbformat
import numpy as np
import pytest
from playwright.sync_api import expect

import newmarkkit as nk
from tests.browser.drive import ROOT, Server, drag, readout, slip_text, watched_page


def check_play(page):
    """The block, the clock and the cursor move together, and stop together."""
    page.get_by_role("button", name="Play", exact=True).click()
    cursor = "document.querySelector('.nk-view').view.named('cursor')"
    start = page.evaluate(f"{cursor}.location")
    page.wait_for_function(f"{cursor}.visible && {cursor}.location > {start} + 0.3")
    page.get_by_role("button", name="Pause").click()
    expect(page.locator("[data-part=clock]")).to_have_text(
        f"t = {page.evaluate(f'{cursor}.location'):.2f} s"
    )

    history = nk.rigid("KOBE/NIS090", 0.1).history.set_index("time_s").displacement_m
    places = []
    for time in (7.0, 9.0):
        page.get_by_label("Time", exact=True).fill(f"{time:g}")
        shown = float(page.locator("[data-part=slip]").text_content().split()[0])
        assert shown == pytest.approx(100 * np.interp(time, history.index, history), abs=0.1)
        places.append(page.locator("[data-part=body]").bounding_box())
    assert places[1]["x"] > places[0]["x"] + 50
    assert places[1]["y"] > places[0]["y"]


def check_live_controls(page):
    expect(readout(page, "Slip")).to_have_text(slip_text("KOBE/NIS090", 0.1))
    slider = page.locator(".widget-slider", has_text="ky (g)").first
    drag(slider.locator(".noUi-handle"), 25)
    expect(slider.locator(".widget-readout")).not_to_have_text("0.100")
    ky = float(slider.locator(".widget-readout").inner_text())
    expect(readout(page, "Slip")).to_have_text(slip_text("KOBE/NIS090", ky))
    page.get_by_label("Record", exact=True).select_option(label="DUZCE/BOL090")
    expect(readout(page, "Slip")).to_have_text(slip_text("DUZCE/BOL090", ky))
    return ky


def test_in_jupyterlab(lab):
    page = lab.run("import newmarkkit as nk\nnk.widgets.sliding_explorer()")
    check_play(page)
    ky = check_live_controls(page)

    page.evaluate("jupyterapp.commands.execute('docmanager:save').then(() => 0)")
    page.reload()
    expect(readout(page, "Slip")).to_have_text(slip_text("DUZCE/BOL090", ky))


def test_an_error_shows_in_plain_words_and_the_next_valid_input_recovers(lab):
    page = lab.run(
        "import newmarkkit as nk",
        'nk.widgets.sliding_explorer(["KOBE/NIS090", nk.Record([0, 0], 1, "<b>still</b>")])',
    )
    page.get_by_label("Scale", exact=True).select_option(label="To a PGA")
    page.get_by_label("Record", exact=True).select_option(label="<b>still</b>")
    expect(page.locator(".nk-error")).to_be_visible()
    expect(page.locator(".nk-readout")).to_have_count(0)
    assert page.evaluate("document.querySelector('.nk-view').view.tables.slip.y.length") == 0
    page.get_by_label("Record", exact=True).select_option(label="KOBE/NIS090")
    scaled = nk.load_record("KOBE/NIS090").scaled_to(pga=0.4)
    expect(readout(page, "Slip")).to_have_text(slip_text(scaled, 0.1))
    expect(page.locator(".nk-error")).to_have_count(0)


def test_under_voila(browser, tmp_path):
    cell = nbformat.v4.new_code_cell("import newmarkkit as nk\nnk.widgets.sliding_explorer()")
    nbformat.write(nbformat.v4.new_notebook(cells=[cell]), tmp_path / "app.ipynb")
    with Server("voila", tmp_path, "app.ipynb", "--Voila.ip=127.0.0.1") as server:
        page, faults = watched_page(browser)
        page.goto(server.url)
        check_live_controls(page)
        found = list(faults)
        page.context.close()
    # Voilà's own page asks a CDN for its icon font, and works without it.
    assert [fault for fault in found if "fontawesome" not in fault] == []


def test_the_twin_integrator_equals_the_python_one(page):
    page.add_script_tag(path=Path(ROOT, "newmarkkit/widgets/explorers/rigid.js"))
    noise = np.random.default_rng(3).normal(0, 0.3, 400)
    records = [*nk.select_records()[::25], nk.Record(noise, 0.05), nk.Record([0.3, 0.3], 0.5)]
    cases = list(itertools.product([0.01, 0.1, 0.25], [None, 0.05, 0.3]))
    for record in records:
        slips = page.evaluate(
            """([text, dt, g, cases]) => cases.map(([ky, up]) => {
                const a = JSON.parse(text)
                const run = (note) => rigid(a, dt, ky * g, (up ?? Infinity) * g, note)
                return [run(), run(() => {})]
            })""",
            [str((record.acceleration * nk.units.g).tolist()), record.dt, nk.units.g, cases],
        )
        expected = [[nk.rigid(record, *case).displacement] * 2 for case in cases]
        np.testing.assert_allclose(slips, expected, rtol=1e-9, atol=1e-12)


def test_a_saved_page_shows_what_the_live_explorer_does(page, tmp_path):
    explorer = nk.widgets.sliding_explorer(["KOBE/NIS090", "LOMAP/G03000"])
    page.goto(explorer.save(tmp_path / "page.html").as_uri())
    check_play(page)
    for name, label, value in [
        ("record", "LOMAP/G03000", "LOMAP/G03000"),
        ("polarity", "Inverse", "inverse"),
        ("scaling", "To a PGA", "pga"),
        ("two_way", "Both ways", True),
    ]:
        page.locator(f"[data-name={name}] select").select_option(label=label)
        explorer.controls[name].value = value
        expect(page.locator(".nk-value")).to_have_text(list(explorer.readouts.values()))
        for table, columns in explorer.tables.items():
            for column, live in columns.items():
                drawn = page.evaluate(
                    f"[...document.querySelector('.nk-view').view.tables.{table}.{column}]"
                )
                if table == "scene":
                    assert drawn == live
                else:
                    ends = [[np.nanmin(values), np.nanmax(values)] for values in (drawn, live)]
                    np.testing.assert_allclose(*ends, rtol=1e-4, atol=1e-5, err_msg=table)
    expect(page.locator("[data-name=factor]")).to_be_hidden()
    expect(page.locator("[data-name=ky_upslope]")).to_be_visible()


def test_a_browser_too_slow_for_anywidget_still_follows_the_kernel(lab):
    lab.page.evaluate(
        """() => {
            window.patient = AbortSignal.timeout
            AbortSignal.timeout = (ms) => {
                if (ms !== 2000) return patient.call(AbortSignal, ms)
                const late = new AbortController()
                window.hurried = true
                queueMicrotask(() => late.abort())
                return late.signal
            }
        }"""
    )
    try:
        check_live_controls(lab.run("import newmarkkit as nk\nnk.widgets.sliding_explorer()"))
    finally:
        lab.page.evaluate("() => { AbortSignal.timeout = patient }")
    assert lab.page.evaluate("window.hurried")
