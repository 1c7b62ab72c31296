"""The explorer for several unknowns, with a kernel and without one."""

from playwright.sync_api import expect

from tests.browser.drive import drag, drawn, operate, readout

CODE = """
import newmarkkit as nk

pulse = nk.Record([0.5, 0.5], 0.2)

def model(peak, residual, slip):
    return nk.rigid(pulse, nk.YieldCurve([0, slip], [peak, residual]))

bounds = {"peak": (0.2, 0.45), "residual": (0.05, 0.2), "slip": (0.01, 0.1)}
fit = nk.calibrate(model, model(0.3, 0.1, 0.04).history, bounds, samples=200, progress=False)
explorer = nk.widgets.calibration_explorer(fit, map_size=5)
"""


def there_and_back(page, explorer):
    slip = readout(page, "Computed slip")
    drawn(page)
    best = slip.inner_text()
    drag(page.locator(".noUi-handle").nth(1), 200)
    expect(slip).not_to_have_text(best)
    page.get_by_role("button", name="Go to the best fit").click()
    expect(slip).to_have_text(best)
    operate(explorer)


def test_on_a_page(page, tmp_path):
    names = {}
    exec(CODE, names)
    page.goto(names["explorer"].save(tmp_path / "calibration.html").as_uri())
    there_and_back(page, page.locator(".nk-page"))


def test_in_a_notebook(lab):
    page = lab.run(CODE + "explorer")
    there_and_back(page, page.locator(".nk-explorer"))
