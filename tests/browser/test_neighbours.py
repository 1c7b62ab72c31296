"""Our figures beside the user's own Bokeh, a changed Bokeh, and JupyterLab's dark theme."""

import io

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

import newmarkkit as nk
from tests.browser.drive import drag, drawn, readout
from tests.widgets.test_explorer import make

OURS = 'import newmarkkit as nk\nnk.plots.chart({"x": [0, 1], "y": [0, 1]}, "x", "y")'
# The slider needs a part of BokehJS that our charts do not load.
THEIRS = """
import bokeh.io, bokeh.layouts, bokeh.models, bokeh.plotting, bokeh.resources
bokeh.io.output_notebook(bokeh.resources.INLINE, hide_banner=True)
plot = bokeh.plotting.figure(height=100)
plot.line([0, 1], [1, 0])
slider = bokeh.models.Slider(start=0, end=2, value=1, title="Mine")
bokeh.io.show(bokeh.layouts.column(plot, slider))
"""


@pytest.mark.parametrize("cells", [(OURS, THEIRS), (THEIRS, OURS)], ids=["ours", "theirs"])
def test_the_users_own_bokeh_works_whichever_comes_first(lab, cells):
    page = lab.page
    page.evaluate("() => { delete window.Bokeh; delete window.newmarkkitBokeh }")
    shown = {OURS: page.locator(".nk-view[data-shown]"), THEIRS: page.locator(".bk-slider-title")}
    lab.run(cells[0])
    expect(shown[cells[0]]).to_be_visible()
    lab.add(cells[1])
    for one in shown.values():
        expect(one).to_be_visible()
    expect(page.locator(".bk-Figure")).to_have_count(2)
    assert page.evaluate("Bokeh.quickened") is None, "their figures must not get our patches"


def picture(locator):
    locator.page.mouse.move(0, 0)
    locator.page.evaluate("new Promise((done) => setTimeout(done, 300))")
    return np.asarray(Image.open(io.BytesIO(locator.screenshot())).convert("RGB")).astype(int)


def test_each_patch_of_bokeh_changes_nothing_but_speed(page, tmp_path):
    saved = nk.widgets.sliding_explorer(nk.pulse(0.3, 0.5)).save(tmp_path / "page.html")
    html = saved.read_text(encoding="utf-8")

    def operated(*lost):
        """Open the page as if Bokeh no longer had some private classes, and move ky."""
        changed = html
        for name in lost:
            assert changed.count(f'", "{name}")') == 1
            changed = changed.replace(f'", "{name}")', '", "Gone")')
        saved.write_text(changed, encoding="utf-8")
        page.goto(saved.as_uri())
        drawn(page)
        before = readout(page, "Slip").inner_text()
        drag(page.locator("[data-name=ky] .noUi-handle"), 20)
        expect(readout(page, "Slip")).not_to_have_text(before)
        return page.evaluate("Bokeh.quickened"), picture(page.locator(".nk-view"))

    private = ["VisualProperties", "PlotView", "InlineStyleSheet", "LegendView"]
    patches, expected = operated()
    assert len(patches) == len(private)
    for lost in [[name] for name in private]:
        patches, found = operated(*lost)
        assert len(patches) == len(private) - len(lost)
        # A few pixels at the ends of a legend's lines depend on how often it was painted.
        assert (found != expected).any(axis=2).sum() < 15, lost


def test_a_published_button_sets_its_controls_and_the_toolbar_hides_no_data(page, tmp_path):
    squares = make(published=["x", "sign"], buttons={"Least": {"x": 4, "sign": -1}})
    page.goto(squares.save(tmp_path / "page.html").as_uri())
    page.get_by_role("button", name="Least").click()
    expect(readout(page, "Square")).to_have_text("-16")
    page.locator(".bk-Figure").hover()
    expect(page.locator(".bk-Toolbar")).to_be_visible()
    frame = page.locator(".bk-CartesianFrame").bounding_box()
    assert page.locator(".bk-Toolbar").bounding_box()["x"] >= frame["x"] + frame["width"] - 1


def contrast(image):
    """The contrast ratio, as in WCAG, of the lightest and the darkest pixels."""
    luminance = (image / 255) ** 2.2 @ [0.2126, 0.7152, 0.0722]
    return (luminance.max() + 0.05) / (luminance.min() + 0.05)


def test_readouts_and_charts_are_legible_in_the_dark_theme(lab):
    lab.theme("JupyterLab Dark")
    try:
        page = lab.run('import newmarkkit as nk\nnk.widgets.sliding_explorer("KOBE/NIS090")')
        expect(readout(page, "Slip")).to_be_visible()
        for text in [
            page.get_by_text("A rigid block on a slope").first,
            page.locator(".nk-explorer .widget-readout:visible").first,
            page.locator(".nk-label").first,
            readout(page, "Slip"),
            readout(page, "PGA"),
            page.locator("[data-part=slip]"),
            page.locator("[data-part=clock]"),
            page.locator(".bk-Legend .bk-label").first,
        ]:
            assert contrast(picture(text)) > 4, text
        assert np.median(picture(page.locator(".nk-figures"))) == 255
    finally:
        lab.theme("JupyterLab Light")
