"""The browser joins the mesh's nodes itself, so only a browser can show that the mesh moves."""

from playwright.sync_api import expect

from tests.browser.drive import drag, readout

CODE = """
import numpy as np
import newmarkkit as nk

layers = [nk.slope.Layer(nk.slope.Soil(18, 8, 30))]
section = nk.slope.Section([(0, 20), (30, 20), (42, 10), (70, 10)], layers, 0)
model = nk.stress.elastic_model(section, 20_000, 0.334, element_size=2.5)
response = nk.stress.shake(nk.Record(0.4 * np.sin(np.arange(41) / 2), 0.05), model, 0.1)
circles = nk.stress.trial_circles(section, 25, 41)
explorer = nk.widgets.stress_explorer(nk.stress.rank_surfaces(response, circles))
"""
# True when the segments on the canvas start at the nodes of the present table.
FOLLOWS = """() => {
    const {view} = document.querySelector(".nk-view"), {x} = view.tables.nodes
    const models = [...view.named("table:nodes").document.all_models]
    const mesh = models.find((model) => model.data_source?.data?.a)
    const {glyph} = Bokeh.index.find_one(mesh)
    return Array.from(mesh.data_source.data.a).every((n, i) => Math.abs(glyph.x0[i] - x[n]) < 1e-4)
}"""


def test_the_mesh_follows_the_time(page, tmp_path):
    names = {}
    exec(CODE, names)
    page.goto(names["explorer"].save(tmp_path / "mesh.html").as_uri())
    slip = readout(page, "Slip so far")
    expect(slip).to_have_text(names["explorer"].readouts["Slip so far"])
    page.wait_for_function(FOLLOWS)
    drag(page.locator(".noUi-handle"), -300)
    expect(slip).to_have_text("0.00 cm")
    page.wait_for_function(FOLLOWS, timeout=30_000)
