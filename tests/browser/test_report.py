import openpyxl
import pandas as pd
import pytest
from playwright.sync_api import expect

import newmarkkit as nk
from tests.browser.drive import readout, slip_text

NAME = '=1+1 </script><script>window.ran = 1</script><img src=x onerror="window.ran = 1"> é'


def test_a_report_works_offline_keeps_text_as_text_and_prints(page, tmp_path):
    mine = nk.Record(nk.load_record("LOMAP/G03000").acceleration, 0.005, NAME)
    records = ["KOBE/NIS090", mine]
    report = nk.Report(NAME, NAME, inputs={NAME: NAME}, earlier_warnings=False)
    report.add("Slips", table := nk.run_suite(records, 0.1))
    report.add(NAME, nk.widgets.sliding_explorer(records), nk.rigid(mine, 0.1).plot())
    page.goto(report.save(tmp_path / "report.html").as_uri())

    expect(page.locator("h1")).to_have_text(NAME)
    page.locator("[data-name=record] select").select_option(label=NAME)
    expect(readout(page, "Slip")).to_have_text(slip_text(mine, 0.1))
    assert page.title() == NAME
    assert page.evaluate("window.ran") is None

    with page.expect_download() as download:
        page.get_by_text("Download all tables").click()
    download.value.save_as(tmp_path / "tables.xlsx")
    assert openpyxl.load_workbook(tmp_path / "tables.xlsx")["Slips"]["A4"].value == NAME
    slips = pd.read_excel(tmp_path / "tables.xlsx", "Slips").displacement_m
    assert list(slips) == pytest.approx(list(table.displacement_m))

    # A4 less its margins is 703 CSS pixels wide.
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 703, "height": 1000})
    assert page.evaluate("document.documentElement.scrollWidth") <= 703
    expect(page.get_by_text("Download all tables")).to_be_hidden()
    assert b"/Image" in page.pdf(format="A4")
