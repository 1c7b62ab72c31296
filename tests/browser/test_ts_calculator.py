from playwright.sync_api import expect

import newmarkkit as nk
from tests.browser.drive import readout

LINKED = """
import ipywidgets
import newmarkkit as nk

calculator = nk.widgets.TsCalculator()
slider = ipywidgets.FloatSlider(description="Linked", max=2, step=0.01)
ipywidgets.link((calculator, "value"), (slider, "value"))

@ipywidgets.interact(period=calculator)
def show(period):
    print("No period" if period is None else f"Sa is needed at {1.5 * period:.3f} s")

slider
"""


def enter(box, text):
    box.fill(text)
    box.press("Enter")


def drawn(page, table, column):
    """A column as the figures hold it."""
    return page.locator(".nk-view").evaluate(
        "(root, [table, column]) => [...root.view.named(`table:${table}`).data[column]]",
        [table, column],
    )


def test_each_method_feeds_a_link_and_interact(lab):
    page = lab.run(LINKED)
    period, method = readout(page, "Ts"), page.get_by_label("Ts from")
    linked = page.locator(".widget-slider .widget-readout")
    expect(period).to_have_text("0.328 s")

    enter(page.get_by_label("Vs at the base (m/s)"), "150")
    expect(period).to_have_text("0.656 s")
    expect(linked).to_have_text("0.66")
    expect(page.get_by_text("Sa is needed at 0.984 s")).to_be_visible()

    enter(page.get_by_label("Height (m)"), "-30")
    expect(page.locator(".nk-error")).to_contain_text("Height (m) is -30; give a number above zero")
    expect(page.locator(".nk-error")).to_contain_text("may still be using the last Ts")
    expect(page.locator(".jp-OutputArea-output pre", has_text="No period")).to_be_visible()
    expect(period).to_have_count(0)
    assert drawn(page, "mode", "vs") == []

    method.select_option(label="A table of layers")
    expect(period).to_have_text("0.394 s")
    # The top two layers alone have tan(10ω/220) tan(10ω/280) = 280/220; one layer has 4H/V.
    for layer, rest in [(3, "0.302 s"), (1, "0.143 s")]:
        page.get_by_title(f"Remove layer {layer}").locator("visible=true").click()
        expect(period).to_have_text(rest)
    page.get_by_role("button", name="Add a layer").click()
    expect(period).to_have_text("0.286 s")
    enter(page.get_by_role("spinbutton").first, "60")
    expect(period).to_have_text("1.000 s")
    assert max(drawn(page, "mode", "depth")) == 70

    method.select_option(label="Soil classes")
    expect(period).to_have_text("0.531 s")
    page.get_by_role("checkbox", name="An embankment, not level ground").check()
    expect(linked).to_have_text("0.40")

    enter(linked, "1.2")
    expect(page.locator(".nk-warning")).to_contain_text("Ts = 1.2 s, but the calculated value")
    expect(period).to_contain_text("0.40")

    method.select_option(label="A given period")
    expect(linked).to_have_text("0.30")
    enter(linked, "1.2")
    expect(period).to_have_text("1.200 s")


def test_a_saved_calculator_works_with_no_kernel(page, tmp_path):
    page.goto(nk.widgets.TsCalculator().save(tmp_path / "ts.html").as_uri())
    period, method = readout(page, "Ts"), page.locator("[data-name=method] select")
    expect(period).to_have_text("0.328 s")
    page.locator("[data-name=vs_base] .noUi-handle").press("ArrowLeft")
    expect(period).to_have_text("0.492 s")

    method.select_option("A table of layers")
    expect(period).to_have_text("0.394 s")
    expect(readout(page, "Based on")).to_contain_text("220, 280, 340 m/s")
    expect(page.locator(".nk-control:visible")).to_have_count(1)
    assert set(drawn(page, "mode", "vs")) == {220, 280, 340}

    method.select_option("Soil classes")
    page.locator("[data-name=arrangement] select").select_option("A random mix")
    expect(period).to_contain_text("0.49")
