"""What a notebook shows live, reopened with no kernel, and exported."""

import base64
import io

import nbformat
from nbconvert import HTMLExporter
from PIL import Image
from playwright.sync_api import expect

from tests.browser.drive import drag, drawn, readout, slip_text

CHART = 'nk.rigid("KOBE/NIS090", 0.1).plot()'
EXPLORER = 'nk.widgets.sliding_explorer("KOBE/NIS090")'
ANSWER = 'with nk.widgets.answer():\n    print("It is", 6 * 7)'
OPEN = "(path) => jupyterapp.commands.execute('docmanager:open', {path}).then(() => 0)"


def test_a_saved_notebook_shows_its_pictures_with_no_kernel(lab, browser, tmp_path):
    page = lab.run("import newmarkkit as nk", CHART, EXPLORER, "nk.widgets.KySlider(0.25)")
    expect(page.locator(".nk-view[data-shown]")).to_have_count(2)
    pictures = page.locator(".nk-still img")
    expect(pictures).to_have_count(2)
    expect(page.locator(".nk-still:visible")).to_have_count(0)

    # The explorer's picture follows its controls, once they rest.
    slider = page.locator(".nk-explorer .widget-slider", has_text="ky (g)").first
    drag(slider.locator(".noUi-handle"), 25)
    page.mouse.move(0, 0)
    expect(slider.locator(".widget-readout")).not_to_have_text("0.100")
    ky = float(slider.locator(".widget-readout").inner_text())
    slip = slip_text("KOBE/NIS090", ky)
    expect(readout(page, "Slip")).to_have_text(slip)
    expect(page.locator(f".nk-still img[alt*='Slip: {slip}']")).to_be_hidden()
    expect(page.locator(f".nk-still img[alt*='Slip: {slip}']")).to_have_count(1)

    name = page.evaluate("jupyterapp.shell.currentWidget.context.path")
    page.evaluate("jupyterapp.commands.execute('docmanager:save').then(() => 0)")
    lab.close_notebooks()
    page.evaluate(OPEN, name)
    expect(page.locator(".nk-still img:visible")).to_have_count(2)
    lost = page.get_by_text("Error displaying widget")
    expect(lost).to_have_count(3)
    expect(lost.locator("visible=true")).to_have_count(0)
    expect(page.get_by_text("ky (g): 0.25")).to_be_visible()
    lab.faults[:] = [fault for fault in lab.faults if "widget model not found" not in fault]

    notebook = nbformat.read(lab.server.folder / name, 4)
    stored = notebook.cells[2].outputs[-1].data
    assert f"ky (g): {ky:g}" in stored["text/plain"]
    assert Image.open(io.BytesIO(base64.b64decode(stored["image/png"]))).width > 1000

    # nbconvert's own page asks a CDN for MathJax and RequireJS, which the pictures do not need.
    exported = tmp_path / "exported.html"
    exported.write_text(HTMLExporter().from_notebook_node(notebook)[0], encoding="utf-8")
    with browser.new_context(offline=True) as context:
        offline = context.new_page()
        offline.route("http*://**", lambda route: route.abort())
        offline.goto(exported.as_uri())
        images = offline.locator(".jp-OutputArea img:visible")
        expect(images).to_have_count(2)
        assert images.evaluate_all("all => all.every(image => image.naturalWidth > 1000)")
        expect(offline.get_by_text("ky (g): 0.25")).to_be_visible()


def test_an_answer_is_hidden_until_it_is_asked_for(lab):
    page = lab.run("import newmarkkit as nk", f"{ANSWER}\n    display({CHART})")
    expect(page.get_by_text("Show the answer")).to_be_visible()
    expect(page.get_by_text("It is 42")).to_be_hidden()
    expect(page.locator(".jp-OutputArea img")).to_be_hidden()
    page.get_by_text("Show the answer").click()
    expect(page.get_by_text("It is 42")).to_be_visible()
    expect(page.locator(".jp-OutputArea img")).to_be_visible()


def test_a_chart_that_leaves_the_page_leaves_no_widget(lab):
    count = "print('Open:', sum(isinstance(o, View) and bool(o.comm) for o in gc.get_objects()))"
    page = lab.run(
        "import gc, ipywidgets, newmarkkit as nk\nfrom newmarkkit.plots._runtime.view import View",
        CHART,
        """def show(ky):
            display(nk.plots.chart({"x": [0, 1], "y": [0, ky]}, "x", "y"))
        """,
        "ipywidgets.interact(show, ky=[0.1, 0.2]);",
    )
    expect(page.locator(".nk-view[data-shown]")).to_have_count(2)
    for choice in ["0.2", "0.1", "0.2"]:
        old = page.locator(".nk-view").last.element_handle()
        page.locator(".widget-dropdown select").select_option(label=choice)
        old.wait_for_element_state("hidden")
        expect(page.locator(".nk-view[data-shown]")).to_have_count(2)
    drawn(page)
    # A callback draws no picture, which no notebook would keep.
    expect(page.locator(".nk-still")).to_have_count(1)
    assert lab.printed(count) == "Open: 2"
