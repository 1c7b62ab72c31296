import csv
import io
import os
import shutil
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import newmarkkit as nk
from newmarkkit.errors import gathered
from tests.motion.libraries.folders import FIRST, SECOND, at2, peer_report, write_peer

NAMES = ["RSN1_A000", "RSN1_A090", "RSN2_B180", "RSN2_B270"]
AS_RECORDED = [FIRST.pga, SECOND.pga] * 2
AS_SCALED = [2.5 * FIRST.pga, 2.5 * SECOND.pga, 0.8 * FIRST.pga, 0.8 * SECOND.pga]
real = pytest.mark.skipif(
    "NEWMARKKIT_RECORD_LIBRARIES" not in os.environ, reason="needs the libraries"
)


@pytest.fixture
def folder(tmp_path):
    return write_peer(tmp_path / "download")


def pgas(records):
    return pytest.approx([record.pga for record in records], rel=1e-6)


def test_the_report_fills_the_catalogue_and_only_horizontal_accelerations_are_kept(folder):
    library = nk.open_library(folder)
    table = library.catalogue
    assert list(table.index) == NAMES
    assert list(table) == [*nk.catalogue(), "file", "scale_factor"]
    assert table.loc[NAMES[0]].dropna().to_dict() == {
        "event": "Valley, North",
        "year": 1990,
        "station": "Dam Crest",
        "magnitude": 6.53,
        "mechanism": "thrust",
        "rupture_distance_km": 7.25,
        "joyner_boore_distance_km": 4.5,
        "vs30_mps": 370.9,
        "pulse": False,
        "rsn": 1,
        "file": "RSN1_A000.AT2",
        "scale_factor": 2.5,
    }
    assert library.left_out == {
        "RSN1_A-UP.AT2": "vertical",
        "RSN1_A000.DT2": "not acceleration",
        "RSN1_A000.VT2": "not acceleration",
        "_readME.txt": "not a record",
    }
    assert [record.name for record in library.select(pulse=True, pga=(0.4, None))] == [NAMES[2]]


def test_the_factor_is_applied_only_on_request_and_only_once(folder):
    library = nk.open_library(folder)
    scaled = library.as_scaled()
    assert pgas(library) == AS_RECORDED
    assert pgas(scaled.as_scaled()) == AS_SCALED
    assert pgas(scaled) == AS_SCALED
    assert "without the search report's scale factor of 2.5" in library.load(NAMES[0]).origin
    assert "with the search report's scale factor of 2.5" in scaled.load(NAMES[0]).origin
    assert "as recorded" in repr(library)
    assert "factors are applied" in repr(scaled)
    assert [record.name for record in scaled.select(pga=(1, None))] == [NAMES[0]]


def test_a_file_that_was_overwritten_with_its_scaled_record_is_not_scaled_again(folder):
    (folder / "RSN1_A000.AT2").write_text(at2(FIRST.scaled(2.5), "0"))
    with pytest.warns(nk.ValidityWarning, match="already carries the report's factor"):
        assert pgas(nk.open_library(folder).as_scaled()) == AS_SCALED


def resaved(text, delimiter, decimal="."):
    """Save as a spreadsheet does: padded rows, doubled quotes and CRLF."""
    out = io.StringIO()
    for row in csv.reader(text.splitlines()):
        cells = [cell.replace(".", decimal) if cell.strip()[:1].isdigit() else cell for cell in row]
        csv.writer(out, delimiter=delimiter).writerow(cells + [""] * (25 - len(cells)))
    return out.getvalue()


@pytest.mark.parametrize("form", ["commas", "semicolons", "utf-16", "xlsx", "renamed", "zip"])
def test_a_report_saved_another_way_gives_the_same_library(folder, form):
    expected = nk.open_library(folder).catalogue
    report = folder / "_SearchResults.csv"
    path = folder
    if form == "commas":
        report.write_bytes(resaved(peer_report(), ",").encode("utf-8-sig"))
    if form == "semicolons":
        report.write_bytes(resaved(peer_report(), ";", ",").encode())
    if form == "utf-16":
        report.write_bytes(resaved(peer_report(), "\t").encode("utf-16"))
    if form == "renamed":
        report.rename(folder / "dam suite.csv")
    if form == "zip":
        path = shutil.make_archive(folder, "zip", folder.parent, folder.name)
    if form == "xlsx":
        book = openpyxl.Workbook()
        for row in csv.reader(peer_report().splitlines()):
            book.active.append(row)
        book.save(folder / "dam suite.xlsx")
        report.unlink()
    library = nk.open_library(path)
    pd.testing.assert_frame_equal(library.catalogue, expected)
    assert pgas(library.as_scaled()) == AS_SCALED


def test_two_reports_that_differ_on_a_factor_must_be_told_apart(folder):
    (folder / "searchResults2.csv").write_text(peer_report(factors=(1.5, 0.8)))
    with pytest.raises(nk.InputError, match="no single scale factor for RSN1_A000, RSN1_A090"):
        nk.open_library(folder).as_scaled()
    second = nk.open_library(folder / "searchResults2.csv").as_scaled()
    assert second.load(NAMES[0]).pga == pytest.approx(1.5 * FIRST.pga)


def test_a_listed_file_that_is_missing_is_reported_and_the_rest_open(folder):
    (folder / "RSN2_B270.AT2").unlink()
    (folder / "RSN1_A-UP.AT2").unlink()
    with pytest.warns(nk.ValidityWarning, match="Opened 3 records.*RSN2_B270"):
        assert nk.open_library(folder).missing == ("RSN2_B270.AT2",)


def test_with_no_report_the_headers_tell_the_verticals(folder):
    (folder / "_SearchResults.csv").unlink()
    library = nk.open_library(folder)
    assert list(library.catalogue.index) == NAMES
    assert library.catalogue.magnitude.isna().all()


def test_a_report_that_was_cut_short_is_refused(folder):
    (folder / "_SearchResults.csv").write_text(peer_report()[:200])
    with pytest.raises(nk.InputError, match="no table of selected records"):
        nk.open_library(folder)


@real
def test_a_real_download_opens():
    with pytest.warns(nk.ValidityWarning, match="Opened 10 records"):
        library = nk.open_library(Path(os.environ["NEWMARKKIT_RECORD_LIBRARIES"], "peer/unscaled"))
    assert library.load("RSN960_NORTHR_LOS270").pga == pytest.approx(0.472, abs=5e-4)
    assert library.catalogue.loc["RSN960_NORTHR_LOS270", "magnitude"] == 6.69
    assert sorted(library.left_out.values()) == ["not acceleration", "vertical"]


@real
@pytest.mark.parametrize(
    ("report", "file", "event", "factor"),
    [
        ("scaled-srss-resaved/_SearchResults.csv", "RSN864_LANDERS_JOS090", "Landers", 1.4457),
        (
            "scaled-rotd100-weighted/searchResults868867.csv",
            "RSN6_IMPVALL.I_I-ELC180",
            "Imperial Valley-02",
            1.6965,
        ),
    ],
)
def test_real_reports_give_their_printed_factors(tmp_path, report, file, event, factor):
    shutil.copy(Path(os.environ["NEWMARKKIT_RECORD_LIBRARIES"], "peer", report), tmp_path)
    (tmp_path / f"{file}.AT2").write_text(at2(FIRST.scaled(0.1), "90"))
    with gathered():
        record = nk.open_library(tmp_path).as_scaled().load(file)
    assert record.pga == pytest.approx(0.1 * factor * FIRST.pga)
    assert record.event.startswith(event)


@pytest.mark.parametrize("unpacked_too", [False, True])
def test_a_zipped_download_within_a_folder_keeps_its_report_and_counts_once(folder, unpacked_too):
    shutil.make_archive(str(folder), "zip", folder)
    if not unpacked_too:
        shutil.rmtree(folder)
    library = nk.open_library(folder.parent)
    assert library.catalogue.rsn.tolist() == [1, 1, 2, 2]
    assert pgas(library.as_scaled()) == AS_SCALED
