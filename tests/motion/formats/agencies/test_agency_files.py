"""Real files, which may not be redistributed: set NEWMARKKIT_AGENCY_FILES to their folder."""

import csv
import os
import warnings
from contextlib import nullcontext
from pathlib import Path

import numpy as np
import pytest

import newmarkkit as nk

FOLDER = Path(os.environ.get("NEWMARKKIT_AGENCY_FILES", ""))
pytestmark = pytest.mark.skipif(not FOLDER.name, reason="needs NEWMARKKIT_AGENCY_FILES")


def rows_of(name):
    if not FOLDER.name:
        return []
    return list(csv.DictReader((FOLDER / name).read_text().splitlines()))


ROWS = rows_of("expected.csv")
MORE_ROWS = rows_of("expected_more.csv")
UNCORRECTED = ("bhrc", "usc/274", "renadic", "csmip_v1", "asa", "jma", "csmnc")
GAL = 980.665
SAC = FOLDER / "sac/20190706031952.CJ.T001230.HNE.sac"
REFUSED = {"PEER DT2": "displacement", "PEER VT2": "velocity", "COSMOS V0c": "raw counts"}
WARNED = {
    "DIAM.ACC": "2000.*2008",
    "NGNH311106302345.NS1": "borehole",
    "H-E12140.dat": "11.3 g",
    "earthquake_data_real.csv": "510 g",
}


@pytest.mark.parametrize("row", ROWS, ids=lambda row: f"{row['file']} {row['channel']}")
def test_each_expected_row(row):
    path, needs = FOLDER / row["file"], row["needs_from_user"]
    if refusal := REFUSED.get(row["format"], "uneven" if "uneven" in needs else ""):
        with pytest.raises(nk.InputError, match=refusal):
            nk.read_record(path)
        return
    answers = {}
    if needs == "channel":
        answers["channel"] = row["channel"]
    if needs.startswith("dt"):
        answers["dt"] = float(row["dt"])
    if needs.startswith(("units", "dt and units")):
        answers["units"] = "m/s2" if "m/s2" in row["units_in_file"] else "g"
    if answers:
        with pytest.raises(nk.NeedsInput) as caught:
            nk.read_record(path)
        assert set(caught.value.needs) == set(answers)
    warning = WARNED.get(path.name)
    with pytest.warns(nk.ValidityWarning, match=warning) if warning else nullcontext():
        record = nk.read_record(path, **answers)
    assert record.acceleration.size == int(row["npts"])
    assert record.dt == pytest.approx(float(row["dt"]), rel=1e-8)
    peak = record.acceleration[int(row["peak_index"])]
    assert abs(peak) == record.pga
    assert peak == pytest.approx(float(row["signed_peak_g"] or row["signed_peak_native"]), rel=1e-5)


@pytest.mark.parametrize("row", MORE_ROWS, ids=lambda row: f"{row['file']} {row['channel']}")
def test_each_further_row(row):
    path = FOLDER / row["file"]
    needs = set(row["needs_from_user"].split()) - {"nothing"}
    refusal = row["outcome"].partition("refuse: ")[2]
    channel = row["channel"] or None
    if refusal and not needs:
        for answers in ({}, {"units": "g"}, {"units": "g", "dt": float(row["dt"] or 0.05)}):
            with pytest.raises(nk.InputError, match=f"This is (a )?{refusal}, not"):
                nk.read_record(path, **answers)
        return
    if needs:
        with pytest.raises(nk.NeedsInput, match=refusal or None) as caught:
            nk.read_record(path, channel)
        assert set(caught.value.needs) == needs
    answers = {
        "dt": float(row["dt"] or 0),
        "units": row["units_in_file"].removeprefix("not stated").strip(" ()"),
        "resample": True,
    }
    answers = {need: answers[need] for need in needs}
    if "resample" in needs:
        # A step this fine lands on, or very near, each of the file's own samples.
        answers["dt"] = 1e-4
    unreliable = path.name == "ACAC8903.101"
    with pytest.warns(nk.ValidityWarning, match="unreliable") if unreliable else nullcontext():
        record = nk.read_record(path, channel, **answers)
    peak = record.acceleration[np.abs(record.acceleration).argmax()]
    if "resample" in needs:
        assert peak == pytest.approx(float(row["signed_peak_g"]), rel=1e-3)
    else:
        assert (record.acceleration.size, record.dt) == (int(row["npts"]), float(row["dt"]))
        assert peak == pytest.approx(float(row["signed_peak_g"]), rel=1e-5)
    assert record.vertical == (row["vertical"] == "yes")
    assert record.origin.startswith(f"{path.name}, ")
    assert record.origin.endswith("uncorrected") == row["file"].startswith(UNCORRECTED)


def test_sac_units_are_applied_once(tmp_path):
    record = nk.read_record(SAC, units="g")
    again = nk.read_record(nk.write_record(record, tmp_path / "again.AT2"))
    assert again.pga == record.pga == pytest.approx(0.02108, abs=5e-6)


def test_sac_step_does_not_drift():
    record = nk.read_record(SAC, units="g")
    assert (record.dt, record.time.size, record.time[-1]) == (0.02, 15001, 300)


def test_knet_is_scaled_once_and_loses_its_mean():
    record = nk.read_record(FOLDER / "knet/CHB0031412312349.EW")
    assert record.pga * GAL == pytest.approx(8.000, abs=5e-4)


def test_uncorrected_smc_is_resampled_only_on_request():
    record = nk.read_record(FOLDER / "usgs_smc/np01002r_4225a_u.smc", dt=0.0005, resample=True)
    assert record.acceleration.min() * GAL == pytest.approx(-228.42, rel=2e-3)
    assert record.time[record.acceleration.argmin()] == pytest.approx(7.555, abs=0.002)


def test_csmip_velocity_and_displacement_are_not_channels():
    records = nk.read_records(FOLDER / "csmip_v2/CE89146.V2")
    assert [record.acceleration.size for record in records] == [12000] * 3
    peaks = [r.acceleration[np.abs(r.acceleration).argmax()] * GAL for r in records]
    assert peaks == pytest.approx([77.280, 20.529, -44.200], abs=5e-4)


def test_an_at2_without_its_last_line_quotes_both_counts():
    lines = (FOLDER / "peer_at2_old/NIS090.AT2").read_bytes().splitlines(keepends=True)
    with pytest.raises(nk.InputError, match=r"4096.*4095.*line 823"):
        nk.read_record(b"".join(lines[:-1]))


def test_channels_need_not_be_north_and_east():
    path = FOLDER / "csmip_v2/CE58667.V2"
    names = [nk.read_record(path, channel).name for channel in ("H1", 2, "h2")]
    assert names == ["CE58667 Chan 1: H1", "CE58667 Chan 2: Up", "CE58667 Chan 3: H2"]


def test_a_cut_knet_header_gives_a_knet_error():
    with pytest.raises(nk.InputError, match="K-NET"):
        nk.read_record((FOLDER / "knet/CHB0031412312349.EW").read_bytes()[:300])


def test_a_folder_reports_what_it_could_not_read():
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        records = nk.read_records(FOLDER / "cosmos")
    assert len(records) == 4
    assert records[-1].name.endswith("(vertical)")
    assert ["V0c" in str(warning.message) for warning in caught] == [True]
