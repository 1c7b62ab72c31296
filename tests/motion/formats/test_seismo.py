import io
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import newmarkkit as nk
from tests.motion.formats.samples import EAST, GAL, zipped

obspy = pytest.importorskip("obspy")
CENTRED = EAST - EAST.mean()
COUNTS = np.round(EAST * 1000).astype("int32") + 5000


def trace(data, channel="HNE", start=0):
    codes = {"network": "XX", "station": "HILL", "channel": channel}
    return obspy.Trace(data, {**codes, "delta": 0.004, "starttime": obspy.UTCDateTime(1e9 + start)})


def sac(byteorder="little", **header):
    from obspy.io.sac import SACTrace

    SACTrace(data=EAST.astype("float32"), delta=0.004, **header).write(
        stream := io.BytesIO(), byteorder=byteorder
    )
    return stream.getvalue()


def miniseed(*traces):
    obspy.Stream(list(traces)).write(stream := io.BytesIO(), "MSEED", reclen=256)
    return stream.getvalue()


def stationxml(unit="M/S**2"):
    place = "<Latitude>0</Latitude><Longitude>0</Longitude><Elevation>0</Elevation>"
    epochs = "".join(
        f'<Channel code="HNE" locationCode="" startDate="{start}-01-01T00:00:00" '
        f'endDate="{start + 10}-01-01T00:00:00">{place}<Depth>0</Depth><Response>'
        f"<InstrumentSensitivity><Value>{value}</Value><Frequency>1</Frequency>"
        f"<InputUnits><Name>{unit}</Name></InputUnits><OutputUnits><Name>COUNTS</Name>"
        "</OutputUnits></InstrumentSensitivity></Response></Channel>"
        for start, value in [(1990, 7), (2000, 100000)]
    )
    return (
        '<FDSNStationXML xmlns="http://www.fdsn.org/xml/station/1" schemaVersion="1.1">'
        '<Source>x</Source><Created>2020-01-01T00:00:00</Created><Network code="XX">'
        f'<Station code="HILL">{place}<Site><Name>x</Name></Site>{epochs}</Station>'
        "</Network></FDSNStationXML>"
    ).encode()


@pytest.mark.parametrize("byteorder", ["little", "big"])
def test_sac_asks_for_units_and_keeps_its_step_exact(byteorder):
    content = sac(byteorder, idep="iacc")
    with pytest.raises(nk.NeedsInput, match="add units="):
        nk.read_record(content)
    record = nk.read_record(content, units="gal")
    assert record.dt == 0.004
    assert record.acceleration * GAL == pytest.approx(CENTRED, abs=1e-4)


def test_sac_that_is_or_may_be_velocity():
    with pytest.raises(nk.InputError, match="is velocity"):
        nk.read_record(sac(idep="ivel"), units="gal")
    with pytest.warns(nk.ValidityWarning, match="velocity sensor"):
        nk.read_record(sac(kcmpnm="BHZ"), units="gal")


def test_counts_are_scaled_by_the_stationxml_of_their_date(tmp_path):
    files = {"a.mseed": miniseed(trace(COUNTS)), "XX.HILL.xml": stationxml()}
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    records = [nk.read_record(tmp_path / "a.mseed"), nk.read_record(zipped(files))]
    for record in records + nk.read_records(tmp_path):
        assert record.dt == 0.004
        assert record.acceleration * GAL == pytest.approx(CENTRED)


def test_scaled_samples_are_not_scaled_again():
    content = zipped({"a.mseed": miniseed(trace(EAST)), "a.xml": stationxml()})
    assert nk.read_record(content, units="gal").acceleration * GAL == pytest.approx(CENTRED)


def test_miniseed_faults():
    good = miniseed(trace(COUNTS))
    for content, message in [
        (good, "in counts.*StationXML"),
        (zipped({"a": good, "a.xml": stationxml("M/S")}), "is velocity"),
        (miniseed(trace(COUNTS, "BHE")), "is velocity"),
        (miniseed(trace(COUNTS), trace(COUNTS, start=9)), "gap.*after sample 123"),
        (miniseed(trace(EAST), trace(EAST, "HNZ")), "channel=.*'HNE', 'HNZ'"),
        (good[:-100], "miniSEED.*cut short"),
        (sac()[:-4], "SAC.*cut short"),
    ]:
        with pytest.raises(nk.InputError, match=message):
            nk.read_record(content)


def test_without_obspy_the_error_names_the_extra(monkeypatch):
    content = sac()
    monkeypatch.setitem(sys.modules, "obspy", None)
    with pytest.raises(nk.InputError, match=r"newmarkkit\[seismo\]"):
        nk.read_record(content, units="g")


@pytest.mark.filterwarnings("ignore::newmarkkit.errors.ValidityWarning")
@pytest.mark.parametrize("content", [sac(), miniseed(trace(COUNTS))], ids=["SAC", "miniSEED"])
@given(place=st.floats(0, 1), new=st.binary(min_size=1, max_size=4), cut=st.booleans())
def test_damage_gives_a_record_or_an_input_error(content, place, new, cut):
    i = int(place * len(content))
    try:
        record = nk.read_record(
            content[:i] + new + content[i + len(new) :] * (not cut), units="gal"
        )
    except nk.InputError:
        return
    assert np.isfinite(record.arias_intensity)
