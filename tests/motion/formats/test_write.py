import csv

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import newmarkkit as nk

RECORD = nk.Record([0.0, 0.25, -0.125], 0.01, "Hill")


@pytest.mark.parametrize("ending", [".AT2", ".csv"])
@given(
    values=st.lists(st.floats(-3, 3), min_size=2, max_size=30),
    dt=st.floats(1e-5, 10),
    name=st.text(
        st.characters(categories=["L", "N", "P", "S"], max_codepoint=0x2000) | st.just(" ")
    ).map(str.strip),
)
@example(values=[0, 1, 2], dt=1.0, name="NPTS= 2, DT= .5 VELOCITY, units: cm/s, UP")
@example(values=[1e-300, 5e-324], dt=1 / 3, name='#StationCode: "a";,')
@example(values=[2, 0.5, 0.1], dt=0.5, name="3 0.5 − x")
def test_what_is_written_reads_back_unchanged(tmp_path_factory, ending, values, dt, name):
    path = tmp_path_factory.getbasetemp() / f"written{ending}"
    again = nk.read_record(nk.write_record(nk.Record(values, dt, name), path))
    assert (again.acceleration.tolist(), again.dt, again.name) == (values, dt, name)


def test_other_programs_can_read_them(tmp_path):
    table = pd.read_csv(nk.write_record(RECORD, tmp_path / "a.csv"), comment="#")
    assert table.to_dict("list") == {"time_s": [0, 0.01, 0.02], "acceleration_g": [0, 0.25, -0.125]}
    path = nk.write_record(RECORD, tmp_path / "a.at2")
    assert path.read_text().splitlines()[3] == "NPTS= 3, DT= 0.0100 SEC"
    assert np.loadtxt(path, skiprows=4).tolist() == [0, 0.25, -0.125]


@pytest.mark.parametrize("name", ["=1+1", "a,=1+1", "a;=1+1", 'a",@x', "a\n=1", "a\t=1", "a\r+1"])
@pytest.mark.parametrize("delimiter", ",;\t")
def test_a_name_never_begins_a_spreadsheet_cell(tmp_path, name, delimiter):
    path = nk.write_record(nk.Record([0, 0.1], 0.01, name), tmp_path / "a.csv")
    with path.open(newline="") as file:
        cells = [cell for row in csv.reader(file, delimiter=delimiter) for cell in row]
    assert not [cell for cell in cells if cell.lstrip().startswith(tuple("=+@"))]
    assert nk.read_record(path).name == " ".join(name.split())


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def refuse(*_):
        raise OSError(28, "No space left on device")

    path = nk.write_record(RECORD, tmp_path / "a.csv")
    monkeypatch.setattr(type(path), "replace", refuse)
    with pytest.raises(nk.InputError, match="No space"):
        nk.write_record(RECORD.scaled(2), path)
    assert (nk.read_record(path).pga, list(tmp_path.iterdir())) == (0.25, [path])


def test_bad_arguments(tmp_path):
    with pytest.raises(nk.InputError, match=r"ends in \.AT2 or \.csv"):
        nk.write_record(RECORD, tmp_path / "a.txt")
    with pytest.raises(nk.InputError, match="Record first"):
        nk.write_record(tmp_path / "a.csv", RECORD)


@pytest.mark.parametrize("ending", [".AT2", ".csv"])
@pytest.mark.parametrize("vertical", [False, True])
@pytest.mark.parametrize("name", ["Hill", "Hill, UP", "Hill (vertical)", "uncorrected"])
def test_being_vertical_or_uncorrected_survives_saving(tmp_path, ending, vertical, name):
    for origin in ("a.V1, BHRC, uncorrected", "a.V2, CSMIP Volume 2"):
        record = nk.Record([0, 0.25, -0.125], 0.01, name, vertical=vertical, origin=origin)
        again = nk.read_record(nk.write_record(record.scaled(2), tmp_path / f"b-UP{ending}"))
        assert (again.name, again.vertical, again.pga) == (name, vertical, 0.5)
        assert again.origin.startswith(f"b-UP{ending}, ")
        assert again.origin.endswith("uncorrected") == origin.endswith("uncorrected")


@pytest.mark.parametrize(
    "first_layout",
    [
        "ACCELERATION RECORD WRITTEN BY NEWMARKKIT\n{}\nACCELERATION TIME SERIES IN UNITS OF G\n"
        "NPTS= 3, DT= 0.0100 SEC\n  0.0000000E+00  2.5000000E-01 -1.2500000E-01\n",
        "# Record: {}\n# dt = 0.01 s\ntime_s,acceleration_g\n0,0.0\n0.01,0.25\n0.02,-0.125\n",
    ],
    ids=["AT2", "CSV"],
)
@pytest.mark.parametrize("name", ["Hill", "Velocity pulse", "Hill (vertical)", "Hill Chan 2: Up"])
def test_files_saved_with_no_remarks_still_open(first_layout, name):
    record = nk.read_record(first_layout.format(name).encode())
    assert (record.acceleration.tolist(), record.dt, record.name) == ([0, 0.25, -0.125], 0.01, name)
    assert record.vertical == name.endswith(("(vertical)", "Up"))


@pytest.mark.parametrize("ending", [".AT2", ".csv"])
def test_a_record_scaled_on_purpose_is_not_doubted_when_read_back(tmp_path, ending):
    strong = nk.load_record("KOBE/NIS090").scaled(4.5)
    assert nk.Record(strong.acceleration, strong.dt).doubts
    again = nk.read_record(nk.write_record(strong, tmp_path / f"a{ending}"))
    assert (again.doubts, again.scaled_by, again.pga) == ((), 4.5, strong.pga)
