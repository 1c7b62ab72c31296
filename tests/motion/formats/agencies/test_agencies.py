import numpy as np
import pytest

import newmarkkit as nk
from tests.motion.formats import samples
from tests.motion.formats.samples import AGENCY, DT, EAST, GAL, NORTH, TIME, UP

each_format = pytest.mark.parametrize("name", AGENCY)
RESAVED = {
    "as written": lambda text: text.encode(),
    "CR LF and Ctrl-Z": lambda text: text.replace("\n", "\r\n").encode() + b"\x1a" * 9,
    "CR CR LF": lambda text: text.replace("\n", "\r\r\n").encode(),
    "CR and NUL": lambda text: text.replace("\n", "\r").encode() + b"\0" * 9,
    "double spaced": lambda text: text.replace("\n", "\n\n").encode(),
    "no last line end": lambda text: text.rstrip().encode(),
    "padded": lambda text: text.replace("\n", "   \n").encode(),
    "BOM": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
}


def check(record, values=EAST):
    assert record.dt == DT
    assert record.acceleration * GAL == pytest.approx(values, rel=1e-6, abs=1e-9)


@each_format
@pytest.mark.parametrize("change", RESAVED)
def test_each_format_however_it_was_saved(name, change):
    content, channel = AGENCY[name]
    record = nk.read_record(RESAVED[change](content.decode("cp1254")), channel)
    check(record, EAST - EAST.mean() if name == "knet" else EAST)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("csmip", {"Chan 1: 90 Deg": EAST, "Chan 2: Up": UP, "Chan 3: 0 Deg": NORTH}),
        ("cosmos", {"Chan 1: 90 deg": EAST, "Chan 2: Up": UP}),
        ("afad", {"N-S": NORTH, "E-W": EAST, "U-D": UP}),
        ("geonet", {"N90E": EAST, "N00E": NORTH, "Up": UP}),
        ("cwb", {"U": UP, "N": NORTH, "E": EAST}),
    ],
)
def test_channels_are_listed_and_never_picked(name, expected):
    content = AGENCY[name][0]
    with pytest.raises(nk.NeedsInput, match="add channel=") as caught:
        nk.read_record(content)
    assert (caught.value.needs, caught.value.channels) == (("channel",), tuple(expected))
    for record, (label, values) in zip(nk.read_records(content), expected.items(), strict=True):
        assert label in str(caught.value)
        check(record, values)
        check(nk.read_record(content, label), values)


@each_format
def test_a_lost_line_is_an_error_that_gives_a_line(name):
    lines = AGENCY[name][0].splitlines(keepends=True)
    del lines[{"csmip": 50, "cosmos": 40}.get(name, -3)]
    with pytest.raises(nk.InputError, match=r"line \d+"):
        nk.read_record(b"".join(lines), AGENCY[name][1])


@each_format
@pytest.mark.parametrize("spoilt", [b"NaN", b"***", b"1_0"])
def test_a_spoilt_value_is_an_error_that_gives_its_line(name, spoilt):
    lines = AGENCY[name][0].splitlines()
    index = {"csmip": 50, "cosmos": 40, "geonet": 30}.get(name, len(lines) - 3)
    lines[index] = lines[index].rstrip()[:-3] + spoilt
    with pytest.raises(nk.InputError, match=f"line {index + 1}"):
        nk.read_record(b"\n".join([*lines, b""]), AGENCY[name][1])


@pytest.mark.parametrize(
    ("name", "called"),
    [("knet", "K-NET"), ("smc", "SMC"), ("esm", "ESM"), ("csmip", "CSMIP"), ("cosmos", "COSMOS")],
)
def test_a_cut_header_gives_that_formats_error(name, called):
    with pytest.raises(nk.InputError, match=called):
        nk.read_record(AGENCY[name][0][:70])


@pytest.mark.parametrize("cut", range(2, 12))
@pytest.mark.parametrize("name", ["at2", "smc"])
def test_a_file_cut_inside_its_last_number_is_refused(name, cut):
    with pytest.raises(nk.InputError, match="line"):
        nk.read_record(AGENCY[name][0][:-cut])


def test_csmip_cut_after_its_first_acceleration_is_not_a_file_of_one_channel():
    with pytest.raises(nk.InputError, match="ends a channel"):
        nk.read_record(b"\n".join(samples.csmip().splitlines()[:70]))


@pytest.mark.parametrize(
    "count",
    [
        "NPTS=  123, DT= .02000 SEC",
        "NPTS=  123, DT= .0200",
        "123    0.0200    NPTS, DT",
        "npts = 123 dt = 2.0E-02 sec",
        "DT= 0.02 SEC, NPTS= 123",
        "NPTS= 123, DT= 20 MSEC",
        "NPTS=  123, DT= .0200 SEC, 0 POLE @ 0.1 HZ",
    ],
)
def test_each_peer_count_line(count):
    check(nk.read_record(samples.at2(count)))


@pytest.mark.parametrize(
    ("kind", "size"),
    [
        ("ACCELERATION TIME HISTORY IN UNITS OF G. FILTER POINTS: HP=0.1 Hz LP=40.0 Hz", 1),
        ("ACCELERATION IN G", 1),
        ("The units are (g)", 1),
        ("ACCELERATION TIME HISTORY IN UNITS OF CM/SEC/SEC", 1 / GAL),
        ("Acceleration (m/s^2)", 100 / GAL),
    ],
)
def test_each_peer_unit_line(kind, size):
    check(nk.read_record(samples.at2(kind=kind)), EAST * size)


@pytest.mark.parametrize(
    "content",
    [samples.at2(kind="ACCELERATION"), samples.esm(unit="")],
    ids=["at2", "esm"],
)
def test_an_agency_layout_that_omits_its_units_asks_for_them(content):
    with pytest.raises(nk.NeedsInput, match="add units="):
        nk.read_record(content)


def test_a_wrong_count_is_an_error_if_short_and_a_warning_if_long():
    with pytest.raises(nk.InputError, match=r"124 values.*after 123, on line 29"):
        nk.read_record(samples.at2("NPTS= 124, DT= .02"))
    with pytest.warns(nk.ValidityWarning, match="120 samples.*123"):
        check(nk.read_record(samples.at2("NPTS= 120, DT= .02")))


def test_a_peak_that_the_samples_do_not_reach_is_a_warning():
    content = samples.esm().replace(f"S^2: {samples.peak(EAST)}".encode(), b"S^2: 33.3")
    with pytest.warns(nk.ValidityWarning, match="peak of 33.3"):
        check(nk.read_record(content))


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        (samples.at2(kind="VELOCITY TIME SERIES IN UNITS OF CM/S"), "is velocity.*AT2"),
        (samples.at2(kind="DISPLACEMENT TIME HISTORY IN UNITS OF CM"), "is displacement"),
        (samples.smc("3 VELOCITY"), "is velocity"),
        (samples.esm("DISPLACEMENT", "cm"), "is displacement"),
        (samples.esm("ACCELERATION RESPONSE SPECTRUM"), "is a spectrum"),
        (samples.cosmos((1, "Up", UP, 2, 5, "cm/sec")), "is velocity"),
        (samples.cosmos((1, "Up", UP, 1, 50, "counts")), "raw counts"),
        (samples.cosmos((1, "Up", UP, 1, 2, "cm/sec2")), "contradict"),
        (samples.geonet("Uncorrected"), "V1A"),
        (b"Uncorrected Accelerogram Data\n\nChan  1: 90 Deg\n", "Volume 1"),
        (b"Response and Fourier amplitude spectra\n\nChan  1: 90 Deg\n", "V3"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_not_a_usable_acceleration_is_refused_as_such(content, reason):
    with pytest.raises(nk.InputError, match=reason):
        nk.read_record(content, units="g")


def test_an_smc_file_of_unknown_type_says_so():
    with pytest.warns(nk.ValidityWarning, match="unknown"):
        check(nk.read_record(samples.smc("0 UNKNOWN")))


def test_times_beside_esm_values_are_not_samples():
    top = samples.esm().decode().splitlines()[:10]
    check(nk.read_record(samples.table(*top, row="{t:.2f} {a}")))


def test_a_borehole_record_says_so():
    with pytest.warns(nk.ValidityWarning, match="borehole"):
        nk.read_record(samples.knet("2"))
    assert nk.read_record(samples.knet("5")).name == "EW2"


def test_smc_pairs_are_resampled_only_on_request():
    times = TIME + np.where(np.arange(123) % 2, 0.007, 0)
    content = samples.smc("1 UNCORRECTED ACCELEROGRAM", times)
    with pytest.raises(nk.NeedsInput, match=r"uneven: on line \d+.*resample=True"):
        nk.read_record(content)
    record = nk.read_record(content, dt=0.001, resample=True)
    assert record.acceleration[np.round(times * 1000).astype(int)] * GAL == pytest.approx(EAST)
