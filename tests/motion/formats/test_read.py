import io
import pickle

import numpy as np
import pytest

import newmarkkit as nk
from newmarkkit.files.limits import LIMITS
from newmarkkit.motion.formats.needs import UNIT_NAMES
from tests.motion.formats import samples
from tests.motion.formats.samples import EAST, GAL, zipped

AT2, CSMIP, BARE = samples.at2(), samples.csmip(), samples.table(row="{a}")
MIXED = {
    "a/one.AT2": AT2,
    "a/one.VT2": samples.at2(kind="VELOCITY IN CM/S"),
    "b.zip": zipped({"three.V2": CSMIP, "cut.AT2": AT2[:900]}),
    "bare.txt": BARE,
    "broken.zip": zipped({"lost.AT2": AT2})[:200],
    ".DS_Store": b"\0\1",
    "__MACOSX/._one.AT2": b"\0\1",
}


def test_a_path_an_open_file_and_bytes_are_alike(tmp_path):
    path = tmp_path / "misnamed.csv"
    path.write_bytes(AT2.decode().encode("utf-16"))
    with path.open("rb") as binary, path.open() as text:
        records = [nk.read_record(source) for source in (path, str(path), binary, text)]
    assert {record.name for record in records} == {"misnamed"}
    records += map(nk.read_record, [AT2, bytearray(AT2), io.StringIO(AT2.decode())])
    for record in records:
        assert record.acceleration * GAL == pytest.approx(EAST, rel=1e-6)


@pytest.mark.parametrize(
    ("unit", "metres"),
    list(
        zip(
            UNIT_NAMES,
            [9.80665, 1, 0.01, 0.01, 0.001, 0.0254, 0.3048, 0.00980665, 0.0980665, 1e-9],
            strict=True,
        )
    ),
)
def test_each_unit(unit, metres):
    assert nk.read_record(b"0\n2\n", dt=0.1, units=unit).pga * 9.80665 == pytest.approx(2 * metres)


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        ("no such file.AT2", {}, "Cannot open no such file.AT2"),
        (".", {}, "folder.*read_records"),
        (3, {}, "path is 3"),
        (b"", {}, "empty"),
        (b"\xd0\xcf\x11\xe0" + bytes(99), {}, "XLS.*save it as XLSX"),
        (bytes(range(256)), {}, "binary"),
        (AT2, {"units": "gal"}, r"its own units \(g\)"),
        (AT2, {"dt": 0.01}, "0.02 s, but dt is 0.01"),
        (AT2, {"channel": "360"}, "only one, '090'"),
        (BARE, {"dt": 0, "units": "g"}, "dt is 0"),
        (BARE, {"dt": 0.1, "units": "cm/s"}, "unit of velocity"),
        (BARE, {"dt": 0.1, "units": "furlong"}, "units is 'furlong'.*'m/s2'"),
        (CSMIP, {"channel": 0}, "channel is 0.*Chan 1: 90 Deg"),
        (CSMIP, {"channel": True}, "channel is True"),
        (zipped({}), {}, "no record files"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_arguments(source, options, message):
    with pytest.raises(nk.InputError, match=message):
        nk.read_record(source, **options)


@pytest.mark.parametrize("channel", [3, np.int64(3), "3", "chan 3", "0 DEG", "000", "3: 0 deg"])
def test_ways_to_name_a_channel(channel):
    assert nk.read_record(CSMIP, channel).name == "Chan 3: 0 Deg"


def test_a_number_is_the_files_own_number():
    content = CSMIP.replace(b"Chan  1", b"Chan  4")
    assert nk.read_record(content, 4).name == "Chan 4: 90 Deg"
    with pytest.raises(nk.NeedsInput):
        nk.read_record(content, 1)


def test_names_tell_components_apart(tmp_path):
    (tmp_path / "HILL.EW").write_bytes(samples.knet("E-W"))
    (tmp_path / "HILL.UD").write_bytes(samples.knet("U-D"))
    (tmp_path / "x.AT2").write_bytes(AT2)
    (tmp_path / "x.smc").write_bytes(samples.smc())
    names = [record.name for record in nk.read_records(tmp_path)]
    assert names == ["HILL.EW", "HILL.UD (vertical)", "x.AT2", "x.smc"]


@pytest.mark.parametrize("packed", [False, True], ids=["folder", "zip"])
def test_every_failure_is_reported_and_the_rest_are_kept(tmp_path, packed):
    for name, content in MIXED.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(content)
    with pytest.warns(nk.ValidityWarning) as caught:
        records = nk.read_records(zipped(MIXED) if packed else tmp_path)
    three = [f"b.zip/three Chan {label}" for label in ("1: 90 Deg", "2: Up", "3: 0 Deg")]
    assert [record.name for record in records] == ["a/one", *three]
    (warning,) = caught
    failed = {line.split(":")[0] for line in str(warning.message).splitlines()[1:]}
    assert failed == {"- a/one.VT2", "- b.zip/cut.AT2", "- bare.txt", "- broken.zip"}


def test_answers_serve_only_the_files_that_lack_them():
    first, second = nk.read_records(zipped({"a": AT2, "b": BARE}), dt=0.5, units="gal")
    assert (first.dt, second.dt) == (0.02, 0.5)
    assert first.pga == pytest.approx(second.pga, rel=1e-6)


def test_nothing_readable_is_an_error():
    with pytest.raises(nk.InputError, match=r"(?s)No record.*bare.txt.*add dt="):
        nk.read_records(zipped({"bare.txt": BARE}))


def test_one_record_from_a_zip():
    assert nk.read_record(zipped({"a.AT2": AT2})).name == "a"
    content = zipped({"a.AT2": AT2, "b.V2": CSMIP})
    with pytest.raises(nk.NeedsInput) as caught:
        nk.read_record(content)
    error = pickle.loads(pickle.dumps(caught.value))
    assert error.channels[:2] == ("a.AT2", "b.V2: Chan 1: 90 Deg")
    assert error.verticals == ("b.V2: Chan 2: Up",)
    assert nk.read_record(content, error.channels[2]).name == "b Chan 2: Up"
    with pytest.warns(nk.ValidityWarning, match="cut.AT2"):
        nk.read_record(zipped({"a.AT2": AT2, "cut.AT2": AT2[:900]}))


@pytest.mark.parametrize(
    ("what", "limit", "content"),
    [
        ("bytes in a file", 1000, AT2),
        ("bytes in a file", 1500, zipped({"a": CSMIP})),
        ("bytes in an unpacked zip", 3000, zipped({"a": AT2, "b": AT2})),
        ("bytes in an unpacked workbook", 3000, samples.workbook(A=[[1], [2]])),
        ("files in a folder or zip", 1, zipped({"a": AT2, "b": AT2})),
        ("levels of zip", 2, zipped({"a": zipped({"b": zipped({"c": AT2})})})),
        ("lines in a file", 100, BARE),
        ("cells in a table", 200, samples.table()),
        ("samples in a record", 100, BARE),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_each_limit(monkeypatch, what, limit, content):
    monkeypatch.setitem(LIMITS, what, limit)
    with pytest.raises(nk.InputError, match=f"limit of {limit:,} {what}"):
        nk.read_records(content, 0.02, "gal")


def test_a_huge_file_or_count_is_refused_unread(tmp_path):
    with (tmp_path / "huge").open("wb") as sparse:
        sparse.truncate(LIMITS["bytes in a file"] + 1)
    with pytest.raises(nk.InputError, match="limit of 250,000,000 bytes"):
        nk.read_record(tmp_path / "huge")
    with pytest.raises(nk.InputError, match="limit of 10,000,000 samples"):
        nk.read_record(samples.at2("NPTS= 99999999999, DT= .01"))


def test_a_weak_record_is_doubted_in_a_table_but_not_in_an_agency_file():
    values = "".join(f"{x:.6f}\n" for x in nk.load_record("KOBE/NIS090").acceleration)
    header = "EVENT_NAME: A\nSAMPLING_INTERVAL_S: 0.01\nNDATA: 4096\nUNITS: cm/s^2\n"
    assert nk.read_record((header + values).encode()).doubts == ()
    assert "units" in nk.read_record(values.encode(), dt=0.01, units="gal").doubts[0]


def test_a_table_that_lists_the_files_is_not_taken_for_a_record():
    files = {"a.AT2": samples.at2(), "records.csv": "file,magnitude,vs30\na.AT2,6.5,300\n"}
    assert [record.name for record in nk.read_records(samples.zipped(files))] == ["a"]
