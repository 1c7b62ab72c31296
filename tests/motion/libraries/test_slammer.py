import os
import shutil
from pathlib import Path

import numpy as np
import pytest

import newmarkkit as nk
from newmarkkit.motion.libraries.folder import Folder
from tests.motion.libraries.folders import (
    FIRST,
    column,
    slammer_row,
    write_large_slammer,
    write_slammer,
)

HILL = [slammer_row("Hill, Iran 1978", name, 7.4, mechanism=3) for name in ("A-LN", "A-TR")]
LAKE = [
    slammer_row("Lake-2 1980", "A-LN", 5.9, distance="", mechanism=4),
    slammer_row("Lake-2 1980", "B-090", 5.9, distance=30, vs30="", mechanism=0),
]
NAMES = ["Hill, Iran 1978/A-LN", "Hill, Iran 1978/A-TR", "Lake-2 1980/A-LN", "Lake-2 1980/B-090"]


@pytest.fixture
def installed(tmp_path):
    write_slammer(tmp_path / "SLAMMER/records", HILL, "eq-international.sql")
    write_slammer(tmp_path / "SLAMMER/records", LAKE, "eq-otherus.sql")
    (tmp_path / "SLAMMER/programs").mkdir()
    (tmp_path / "SLAMMER/programs/slammer.jar").write_bytes(b"\0\1")
    return tmp_path / "SLAMMER"


@pytest.mark.parametrize("form", ["installed", "records", "source", "zip"])
def test_each_form_of_the_folder_gives_each_record_once(installed, form):
    path = installed
    if form == "records":
        path = installed / "records"
    if form == "source":
        write_slammer(installed / "records", HILL + LAKE)
    if form == "zip":
        path = shutil.make_archive(installed, "zip", installed)
    library = nk.open_library(path)
    assert list(library.catalogue.index) == NAMES
    record = library.load(NAMES[2])
    assert record.acceleration == pytest.approx(FIRST.acceleration, abs=1e-6)
    assert (record.dt, record.name, record.event) == (0.01, NAMES[2], "Lake-2 1980")
    assert "SLAMMER" in record.origin


def test_the_catalogue_has_the_usual_columns_and_blanks_stay_blank(installed):
    table = nk.open_library(installed).catalogue
    assert list(table) == [*nk.catalogue(), "file", "scale_factor"]
    known = table.iloc[0][["event", "year", "magnitude", "vs30_mps", "station", "pga_g"]]
    assert known.tolist() == ["Hill, Iran", 1978, 7.4, 609, "Station A-LN, yard", 0.503]
    assert table.mechanism.tolist() == ["thrust", "thrust", "normal", None]
    assert table.rupture_distance_km.isna().tolist() == [False, False, True, False]
    assert table[["pulse", "rsn", "joyner_boore_distance_km"]].isna().all(axis=None)


def test_a_filter_says_how_many_rows_it_could_not_judge(installed):
    library = nk.open_library(installed)
    with pytest.warns(nk.ValidityWarning, match="1 record could not be judged.*rupture distance"):
        near = library.select(distance=(0, 10))
    assert [record.name for record in near] == NAMES[:2]
    # The row with no distance fails on its magnitude, so nothing is left in doubt.
    assert library.select(distance=(0, 10), magnitude=(7, None)) == near


def test_missing_and_damaged_files_are_reported_and_the_rest_open(installed):
    (installed / "records" / NAMES[0]).unlink()
    (installed / "records" / NAMES[1]).write_text("0.1\nnan\n0.2\n")
    with pytest.warns(nk.ValidityWarning, match="1 listed.*missing.*Iran 1978/A-LN"):
        library = nk.open_library(installed)
    assert library.missing == (NAMES[0],)
    with pytest.warns(nk.ValidityWarning, match="1 record of .* could not be read"):
        assert [record.name for record in library] == NAMES[2:]


def test_a_very_weak_record_raises_no_doubt_of_its_units(tmp_path):
    write_slammer(tmp_path, HILL, text=column(FIRST.scaled(0.002)))
    assert nk.open_library(tmp_path).load(NAMES[0]).doubts == ()


def test_a_last_row_may_end_in_empty_fields(tmp_path):
    write_slammer(tmp_path, ["Hill 1978\tA-LN\t0.01\t7.4" + "\t" * 15 + "\n"])
    assert nk.open_library(tmp_path).catalogue.magnitude.tolist() == [7.4]


def test_a_catalogue_of_another_shape_is_refused(tmp_path):
    (tmp_path / "eq.sql").write_text("CREATE TABLE data;\n")
    with pytest.raises(nk.InputError, match=r"eq\.sql: Line 1 has 1 fields"):
        nk.open_library(tmp_path)


def test_opening_and_filtering_read_no_samples_and_write_nothing(tmp_path, monkeypatch):
    write_large_slammer(tmp_path, text="0\n0.1\n0\n")
    before = {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*")}
    opened = []
    read = Folder.read
    monkeypatch.setattr(Folder, "read", lambda self, name: opened.append(name) or read(self, name))
    monkeypatch.setattr(Folder, "head", lambda self, name: opened.append(name))
    library = nk.open_library(tmp_path)
    assert (len(library), opened) == (2133, ["eq.sql"])
    chosen = library.select(vs30=(150, 150))
    assert len(opened) - 1 == len(chosen) == 16
    assert {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*")} == before


@pytest.mark.skipif("NEWMARKKIT_RECORD_LIBRARIES" not in os.environ, reason="needs the libraries")
def test_real_records_have_the_measures_that_slammer_lists():
    folder = Path(os.environ["NEWMARKKIT_RECORD_LIBRARIES"], "slammer")
    library = nk.open_library(folder)
    rows = [line.split("\t") for line in (folder / "records/eq.sql").read_text().splitlines()]
    assert len(library) == len(rows) == 24
    for row in rows:
        record = library.load("/".join(row[:2]))
        assert record.pga == pytest.approx(float(row[6]), abs=6e-4)
        assert record.significant_duration == pytest.approx(float(row[5]), abs=0.1)
    assert np.isnan(library.catalogue.rupture_distance_km).sum() == 10


@pytest.mark.parametrize("part", ["Hill, Iran 1978", "eq-international.sql"])
def test_one_earthquake_or_one_catalogue_opens_with_its_steps(installed, part):
    library = nk.open_library(installed / "records" / part)
    assert [(record.name, record.dt) for record in library] == [(name, 0.01) for name in NAMES[:2]]
    assert (library.missing, library.left_out) == ((), {})


def test_records_beside_its_own_are_said_to_be_left_out_and_open_by_their_folder(installed):
    (installed / "records/mine").mkdir()
    nk.write_record(FIRST, installed / "records/mine/crest.AT2")
    (installed / "programs/help.txt").write_text("Help")
    assert list(nk.open_library(installed).left_out) == ["records/mine/crest.AT2"]
    assert len(nk.open_library(installed / "records/mine")) == 1
