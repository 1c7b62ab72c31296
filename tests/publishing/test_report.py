import csv
import html

import openpyxl
import pandas as pd
import pytest

import newmarkkit as nk

NASTY = ['=HYPERLINK("x")', "</script><script>alert(1)</script>", "Düzce 'é' \"q\"", "@a", "-1+1"]


def text_of(report, folder):
    return report.save(folder / "report.html").read_text(encoding="utf-8")


def test_a_report_holds_all_its_parts(tmp_path):
    report = nk.Report("North", "One.\n\nTwo.", author="Geo team", inputs={"Height (m)": 12.5})
    report.add(
        "Slip",
        nk.run_suite("DUZCE/BOL090", 0.1, method="coupled", mass=nk.SlidingMass(20, 300, 900)),
    )
    report.add("One slide", nk.rigid("KOBE/NIS090", 0.1))
    report.add("Check", nk.empirical.bray_travasarou_2007(0.14, 0.33, 0.483, 7.5))
    page = text_of(report, tmp_path)
    for expected in [
        *("North", "Geo team", ">Two.<", "Height (m)", "12.5", "Displacement (cm)", "17.04 cm"),
        *("Nishi-Akashi", "Bolu", "Effects of earthquakes on dams", "<code>coupled</code>"),
        *("ln D (cm) =", f"newmarkkit {nk.__version__}"),
    ]:
        assert expected in page


def test_a_report_with_no_figure_holds_no_script(tmp_path):
    page = text_of(nk.Report("North", inputs={"Height (m)": 12.5}), tmp_path)
    assert "<script>" not in page.replace("<script></script>", "")


def test_it_lists_warnings_from_before_and_after_it_was_made_and_from_explorers(tmp_path):
    def doubtful(name):
        with pytest.warns(nk.ValidityWarning):
            nk.Record([0, 5], 0.01, name)

    doubtful("earlier")
    everything, fresh = nk.Report("A"), nk.Report("B", earlier_warnings=False)
    doubtful("later")
    explorer = nk.widgets.sliding_explorer(nk.Record([0, 2], 0.01, "explored"))
    explorer.controls["factor"].value = 3
    explorer.controls["factor"].value = 2
    fresh.add("Explorer", explorer)
    assert [text.split(" g,")[0] for text in fresh.warnings] == [
        "The PGA of later is 5",
        "The PGA of explored is 4",
    ]
    page = text_of(everything, tmp_path)
    assert "PGA of earlier" in page
    assert "PGA of later" in page
    assert "PGA of explored" not in page


def test_text_stays_text_in_the_page_and_the_exports(tmp_path):
    records = [nk.Record([0, 0.3, 0], 0.1, name) for name in NASTY]
    report = nk.Report(NASTY[1], NASTY[1], author=NASTY[0], records=records)
    report.add(NASTY[0], pd.DataFrame({NASTY[0]: NASTY, "value": -1.5}))
    page = text_of(report, tmp_path)
    assert "<script>alert" not in page
    assert all(name in html.unescape(page) for name in NASTY)

    with report.export(tmp_path / "t.csv", NASTY[0]).open(encoding="utf-8-sig") as file:
        rows = list(csv.reader(file))
    assert [row[0] for row in rows] == ["'" + NASTY[0]] * 2 + NASTY[1:3] + ["'@a", "'-1+1"]
    assert rows[1][1] == "-1.5"

    book = openpyxl.load_workbook(report.export(tmp_path / "t.xlsx"))
    assert [cell.value for cell in book.worksheets[0]["A"]] == [NASTY[0], *NASTY]
    assert book.worksheets[0]["B2"].value == -1.5
    assert all(cell.data_type != "f" for sheet in book for row in sheet for cell in row)


def test_exports_hold_every_row_and_digit(tmp_path):
    table = pd.DataFrame({"slip_m": [1 / (n + 3) for n in range(500)]})
    report = nk.Report("Long")
    report.add("Slips", table)
    assert "first 400 of 500 rows" in text_of(report, tmp_path)
    pd.testing.assert_frame_equal(pd.read_csv(report.export(tmp_path / "t.csv")), table)
    pd.testing.assert_frame_equal(pd.read_excel(report.export(tmp_path / "t.xlsx")), table)


def test_a_section_is_taken_as_it_stood_and_is_replaced_by_its_heading():
    table, report = pd.DataFrame({"a": [1]}), nk.Report("A")
    report.add("Part", "Old.", table, table)
    table.loc[0, "a"] = 2
    assert {name: t.a[0] for name, t in report.tables.items()} == {"Part": 1, "Part 2": 1}
    report.add("Part", table)
    assert {name: t.a[0] for name, t in report.tables.items()} == {"Part": 2}


def test_bad_input_is_refused_and_leaves_nothing_behind(tmp_path, monkeypatch):
    report = nk.Report("A", inputs={"a": 1}, records="KOBE/NIS090")
    with pytest.raises(nk.InputError, match="cannot hold a set"):
        report.add("Part", {1})
    with pytest.raises(nk.InputError, match="heading first"):
        report.add(nk.rigid("KOBE/NIS090", 0.1))
    with pytest.raises(nk.InputError, match="'Inputs', 'Records used'"):
        report.export(tmp_path / "t.csv")
    with pytest.raises(nk.InputError, match="Cannot write"):
        report.save(tmp_path / "missing" / "report.html")

    def disk_full(path, content):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    (path := tmp_path / "report.html").write_text("earlier")
    monkeypatch.setattr(type(path), "write_bytes", disk_full)
    with pytest.raises(nk.InputError, match="No space"):
        report.save(path)
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [
        (path.name, "earlier")
    ]
