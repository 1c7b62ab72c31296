import ipywidgets
from bokeh.plotting import figure
from playwright.sync_api import expect

import newmarkkit as nk
from tests.browser.drive import drawn

SOILS = {"Dam": ["core", "shell"], "Cut": ["clay", "sand", "gravel"]}


def compute(site):
    places = list(range(len(SOILS[site])))
    return {"soils": {"x": places, "y": places, "label": SOILS[site]}}


def draw(sources):
    plot = figure()
    plot.scatter("x", "y", source=sources["soils"], legend_field="label", name="soils")
    plot.legend.click_policy = "hide"
    return plot


def test_a_legend_follows_its_table_and_hides_its_series(page, tmp_path):
    site = ipywidgets.Dropdown(options=list(SOILS), description="Site")
    explorer = nk.widgets.Explorer("Soils", {"site": site}, compute, draw)
    page.goto(explorer.save(tmp_path / "soils.html").as_uri())
    drawn(page)
    labels = page.locator(".bk-Legend .bk-label")
    expect(labels).to_have_text(SOILS["Dam"])
    page.locator("select").select_option("Cut")
    expect(labels).to_have_text(SOILS["Cut"])
    page.locator(".bk-Legend .bk-item").first.click()
    page.wait_for_function("!document.querySelector('.nk-view').view.named('soils').visible")
