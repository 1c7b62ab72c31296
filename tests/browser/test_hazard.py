"""The hazard explorer: live with an uploaded file, and in a report with no kernel."""

from playwright.sync_api import expect

import newmarkkit as nk
from newmarkkit.errors import gathered
from tests.browser.drive import drawn, operate, readout
from tests.hazard.formats import samples

SLIP = "Slip, 2,475 years"


def slip_text(site, **options):
    with gathered():
        hazard = nk.hazard.slip_hazard(site, 0.1, model=nk.empirical.bray_macedo_2019, **options)
        return f"{100 * hazard.slip(2475):.2f} cm"


def test_an_uploaded_file_is_asked_about_and_then_analysed(lab, tmp_path):
    page = lab.run("import newmarkkit as nk\nnk.widgets.hazard_explorer(magnitude=7)")
    made_up = slip_text(nk.hazard.example_site(), period=0.3, magnitude=7)
    expect(readout(page, SLIP)).to_have_text(made_up)
    path = tmp_path / "study.txt"
    path.write_text("".join(f"{x} {samples.rate(x, 0.2)}\n" for x in samples.LEVELS))
    page.locator(".nk-explorer input[type=file]").set_input_files(path)
    expect(page.locator(".nk-error")).to_contain_text("study.txt is not open")
    page.get_by_label("The values are a").select_option(label="rate")
    page.get_by_label("Period of Sa (s)").fill("0.39")
    page.get_by_role("button", name="Open", exact=True).click()
    site = nk.hazard.read_hazard(path, period=0.39, values="rate")
    expect(readout(page, SLIP)).to_have_text(slip_text(site, period=0.3, magnitude=7))
    expect(page.get_by_text("The hazard curve is too short").first).to_be_visible()


def test_its_sliders_work_in_a_report(page, tmp_path):
    site = nk.hazard.example_site()
    hazard = nk.hazard.slip_hazard(site, [0.07, 0.14], model=nk.empirical.rathje_saygili_2009)
    report = nk.Report("Hazard")
    report.add("The slip", nk.widgets.hazard_explorer(site), hazard, hazard.plot())
    report.add("Its causes", hazard.plot_contributions(2475))
    page.goto(report.save(tmp_path / "report.html").as_uri())
    drawn(page)
    expect(readout(page, SLIP)).to_have_text(slip_text(site, period=0.3))
    explorer = page.locator(".nk-page", has=page.locator(".nk-control")).first
    expect(explorer.locator(".noUi-handle")).to_have_count(3)
    operate(explorer)
