import pickle

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import newmarkkit as nk
from newmarkkit.errors import gathered
from newmarkkit.motion.libraries import metadata, peer
from newmarkkit.motion.libraries.filters import as_catalogue, filtered
from tests.motion.libraries.folders import FIRST, SECOND, column, peer_report, write_peer

TABLE = (
    "File name,Earthquake,Mw,Rrup (km),Vs30 (m/s),dt (s),Units\n"
    'a.txt,"Kobe, Japan",6.9,7.1,1250,0.01,g\n'
    "b,Hill,,30,300,0.02,m/s2\n"
)
ROWS = [["Kobe, Japan", 6.9, 7.1, 1250], ["Hill", -1, 30, 300]]


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "a.txt").write_text(column(FIRST))
    (tmp_path / "b.txt").write_text(column(SECOND.scaled(9.80665)))
    return tmp_path


def rows(library):
    columns = ["event", "magnitude", "rupture_distance_km", "vs30_mps"]
    return library.catalogue[columns].fillna(-1).to_numpy().tolist()


@pytest.mark.parametrize(
    "text",
    [
        TABLE,
        "\ufeff" + TABLE.replace("\n", "\r\n\r\n"),
        "sep=,\nRecords for the dam,,\n,,\n" + TABLE,
        TABLE.replace("Kobe, Japan", "Kobe,\nJapan"),
        TABLE.replace("1250", '"1,250.0"'),
        "file;event;M;distance;vs30;dt;units\n"
        "a.txt;Kobe, Japan;6,9;7,1;1.250;0,01;g\nb.txt;Hill;n/a;30;300;0,02;m/s2\n",
    ],
)
def test_a_table_in_the_folder_describes_its_files_however_it_was_saved(folder, text):
    (folder / "list.csv").write_bytes(text.encode())
    library = nk.open_library(folder)
    assert rows(library) == ROWS
    assert [record.dt for record in library] == [0.01, 0.02]
    assert [record.pga for record in library] == pytest.approx([FIRST.pga, SECOND.pga], abs=1e-6)


def test_a_table_may_be_a_workbook_or_a_frame(folder):
    (folder / "list.csv").write_text(TABLE)
    frame = pd.read_csv(folder / "list.csv")
    (folder / "list.csv").unlink()
    assert rows(nk.open_library(folder, table=frame)) == ROWS
    frame.to_excel(folder / "list.xlsx", index=False)
    assert rows(nk.open_library(folder)) == ROWS


@pytest.mark.parametrize(
    ("old", "new", "words"), [("6.9", "about 7", "magnitude 'about 7'"), ("1250", "1.25", "vs30")]
)
def test_a_value_that_makes_no_sense_is_missing_and_is_named(folder, old, new, words):
    (folder / "list.csv").write_text(TABLE.replace(old, new))
    with pytest.warns(nk.ValidityWarning, match=words):
        assert -1 in rows(nk.open_library(folder))[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TABLE.replace('"', ""), "more cells than there are headings"),
        (TABLE.replace('Japan"', "Japan"), "never closed"),
        (TABLE.replace("Earthquake", "Magnitude"), "both mean magnitude"),
        (TABLE + "a.txt,Hill,5,1,300,0.01,g\n", "2 rows for a.txt"),
    ],
)
def test_an_ambiguous_table_is_refused(folder, text, message):
    (folder / "list.csv").write_text(text)
    with pytest.raises(nk.InputError, match=message):
        nk.open_library(folder)


def test_a_step_and_units_are_asked_for_and_never_override_a_file(folder):
    with pytest.raises(nk.InputError, match="add dt="):
        nk.open_library(folder)
    nk.write_record(SECOND, folder / "c.csv")
    library = nk.open_library(folder, dt=0.02, units="m/s2")
    assert (library.load("b").dt, library.load("c").dt) == (0.02, 0.01)
    assert [library.load(name).pga for name in "bc"] == pytest.approx([SECOND.pga] * 2, abs=1e-6)


def test_verticals_velocities_and_other_files_are_left_out_with_their_reasons(tmp_path):
    upright = nk.Record(FIRST.acceleration, 0.01, "z", vertical=True)
    nk.write_record(upright, tmp_path / "saved.csv")
    nk.write_record(upright, tmp_path / "kept.AT2")
    (tmp_path / "three.csv").write_text(
        "time (s),north (g),east (g),up (g)\n0,0,0,0\n0.01,0.1,0.2,0.3\n0.02,0,0,0\n"
    )
    (tmp_path / "speed.csv").write_text("time (s),velocity (cm/s)\n0,0\n0.01,1\n0.02,0\n")
    (tmp_path / "letter.txt").write_text("Dear all,")
    with pytest.warns(nk.ValidityWarning, match=r"(?s)1 could not be read.*letter\.txt"):
        library = nk.open_library(tmp_path)
    assert [record.pga for record in library] == [0.1, 0.2]
    reasons = sorted(reason.partition(":")[0] for reason in library.left_out.values())
    assert reasons == ["not acceleration", "unreadable", *["vertical"] * 3]


@pytest.mark.parametrize(
    ("path", "message"),
    [(3, "path is 3"), ("nowhere", "Cannot open"), ("a.txt", "neither a folder nor a zip")],
)
def test_a_bad_path_is_named(folder, monkeypatch, path, message):
    monkeypatch.chdir(folder)
    with pytest.raises(nk.InputError, match=message):
        nk.open_library(path)


def test_a_mistyped_name_gets_a_suggestion():
    with pytest.raises(nk.InputError, match="Did you mean KOBE/NIS090"):
        nk.open_library().load("kobe/nis090")


def test_the_bundled_records_are_a_library_too():
    library = nk.open_library()
    assert isinstance(library, nk.Library)
    assert list(library.catalogue) == [*nk.catalogue(), "file", "scale_factor"]
    assert library.select(magnitude=(7.5, 7.6)) == nk.select_records(magnitude=(7.5, 7.6))


def test_a_library_goes_wherever_records_go(tmp_path):
    library = nk.open_library(write_peer(tmp_path)).as_scaled()
    table = nk.run_suite(library, ky=[0.1])
    normal = table[table.polarity == "normal"].set_index("record").displacement_m
    expected = nk.rigid(FIRST.scaled(2.5), 0.1).displacement
    assert normal["RSN1_A000"] == pytest.approx(expected, rel=1e-5)
    assert len(nk.run_sequence(library, 0.1).slides) == len(library)
    assert nk.join_records(library, gap=0).acceleration.size == 4 * FIRST.acceleration.size
    assert pickle.loads(pickle.dumps(library.records))[0].origin == library.records[0].origin
    report = nk.Report("Dam")
    report.add("Slips", table)
    report.save(tmp_path / "dam.html")
    page = (tmp_path / "dam.html").read_text(encoding="utf-8")
    assert "PEER download" in page
    assert "scale factor of 2.5" in page


VALUES = st.none() | st.integers(4, 9)


@settings(derandomize=True, max_examples=40, deadline=None)
@given(st.lists(st.tuples(VALUES, VALUES), min_size=1, max_size=8))
def test_a_row_passes_fails_or_cannot_be_judged(pairs):
    known = {str(i): {"magnitude": m, "vs30_mps": v} for i, (m, v) in enumerate(pairs)}
    found = filtered(as_catalogue(known), magnitude=(6, 7), vs30=(6, 7))
    for name, pair in zip(known, pairs, strict=True):
        fails = any(value not in (None, 6, 7) for value in pair)
        assert (name in found.passed) == (not fails and None not in pair)
        assert (name in found.unjudged) == (not fails and None in pair)


@pytest.mark.parametrize(
    ("read", "text"), [(metadata.read_table, TABLE), (peer.read_report, peer_report())]
)
@settings(derandomize=True, max_examples=150, deadline=None)
@given(data=st.data())
def test_a_damaged_listing_gives_rows_or_a_clear_error(read, text, data):
    start = data.draw(st.integers(0, len(text)))
    end = data.draw(st.integers(start, len(text)))
    damaged = text[:start] + data.draw(st.text('",;\n-9e ', max_size=3)) + text[end:]
    try:
        with gathered():
            found = read(damaged.encode())
    except nk.InputError:
        return
    assert len(as_catalogue({str(i): row for i, row in enumerate(found)})) == len(found)


def test_a_vertical_is_known_by_a_code_anywhere_in_the_name_of_its_file(tmp_path):
    verticals = ["a vertical comp", "b_Z_corrected", "c.HNZ.2020", "d4UP", "e_UD_raw"]
    horizontals = ["Cap Vert_EW", "GROUP", "vertical array 2", "wall_Z_090", "scaled up twice"]
    for name in [*verticals, *horizontals, "f_vel_EW"]:
        (tmp_path / f"{name}.txt").write_text(column(FIRST))
    library = nk.open_library(tmp_path, dt=0.01, units="g")
    assert sorted(library.catalogue.index) == sorted(horizontals)
    records = nk.read_records(tmp_path, dt=0.01, units="g")
    assert [record.name for record in records if record.vertical] == [
        f"{name} (vertical)" for name in verticals
    ]
