import re

import numpy as np
import pytest

import newmarkkit as nk
from newmarkkit.motion.formats.recognise import format_of
from tests.motion.formats import samples
from tests.motion.formats.samples import AGENCY, DT, EAST, GAL, NORTH, TIME, UP

each_format = pytest.mark.parametrize("name", AGENCY)
# Where the third line from the end is not one of acceleration.
A_LINE_OF_VALUES = {
    "csmip": 50,
    "cosmos": 40,
    "cosmos closed by /&": 40,
    "geonet": 30,
    "usc volume 2": 20,
}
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
    if name == "knet":
        check(record, EAST - EAST.mean())
    elif name in samples.IN_TENTHS:
        check(record, samples.EAST_TENTHS * GAL / 10)
    else:
        check(record)


@pytest.mark.parametrize("name", samples.OTHERS)
@pytest.mark.parametrize("change", RESAVED)
def test_each_format_that_needs_more_however_it_was_saved(name, change):
    content, answers, in_g = samples.OTHERS[name]
    check(nk.read_record(RESAVED[change](content.decode("latin-1")), **answers), in_g * GAL)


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
    del lines[A_LINE_OF_VALUES.get(name, -3)]
    with pytest.raises(nk.InputError, match=r"line \d+"):
        nk.read_record(b"".join(lines), AGENCY[name][1])


@each_format
@pytest.mark.parametrize("spoilt", [b"NaN", b"***", b"1_0"])
def test_a_spoilt_value_is_an_error_that_gives_its_line(name, spoilt):
    lines = AGENCY[name][0].splitlines()
    index = A_LINE_OF_VALUES.get(name, len(lines) - 3)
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
@pytest.mark.parametrize("name", ["at2", "smc", "itaca", "csmnc", "slist"])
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
        (samples.itaca(last="Velocity time series in m/s"), "is velocity"),
        (samples.csmnc(kind="CORRECTED DISPLACEMENT  UNIT: CM"), "is displacement"),
        (samples.esm(unit="counts"), "is counts"),
        (samples.sac_text(quantity=7), "is velocity"),
        (samples.slist(("HNZ", UP, "Counts")), "is counts"),
        (samples.slist(("HHZ", UP, "M/S"), layout="TSPAIR"), "is velocity"),
        (samples.slist(("HDF", UP, "PA")), "not an acceleration"),
        (samples.shake(["stress"]), "is stress"),
        (samples.at2(kind="SHEAR STRAIN TIME HISTORY IN UNITS OF %"), "is strain"),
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


@pytest.mark.parametrize(
    ("name", "origin", "verticals"),
    [
        ("at2", "PEER", [False]),
        ("csmip", "CSMIP Volume 2", [False, True, False]),
        ("cosmos", "COSMOS", [False, True]),
        ("knet", "K-NET, uncorrected", [False]),
        ("afad", "AFAD, uncorrected", [False, False, True]),
        ("geonet", "GeoNet", [False, False, True]),
        ("cwb", "Taiwan CWB, uncorrected", [True, False, False]),
        ("csmip digital", "CSMIP Volume 1, uncorrected", [False, True]),
        ("renadic", "RENADIC, uncorrected", [False, False, True]),
        ("usc volume 1", "USC Volume I, uncorrected", [False]),
        ("usc volume 2", "USC Volume II", [False]),
        ("bhrc", "BHRC, uncorrected", [False, True, False]),
        ("asa", "ASA, uncorrected", [True, False, False]),
        ("itaca", "early ITACA", [False]),
        ("csmnc", "CSMNC, uncorrected", [False]),
        ("tspair", "TSPAIR", [False, True]),
    ],
)
def test_records_know_their_origin_and_whether_they_are_vertical(tmp_path, name, origin, verticals):
    path = tmp_path / "hill.dat"
    path.write_bytes(AGENCY[name][0])
    records = nk.read_records(path)
    assert [record.vertical for record in records] == verticals
    assert {record.origin for record in records} == {f"hill.dat, {origin}"}
    assert origin in repr(records[0])
    assert format_of(path) == origin.removesuffix(", uncorrected")


@pytest.mark.parametrize(
    "content",
    [
        samples.at2().replace(b"090", b"UP (STATION 5, FREE FIELD)"),
        samples.at2().replace(b"090", b"V1"),
        samples.smc().replace(b"component=     90", b"component= up"),
        samples.esm().replace(b"HNE", b"HNZ"),
        samples.usc_volume1("UP"),
        samples.usc_volume2("DOWN"),
        samples.itaca("UP"),
        samples.csmnc("UD"),
        samples.sac_text(code="HNZ"),
        samples.sac_text(inclination=0),
    ],
    ids=range(10),
)
def test_a_file_of_one_vertical_component(content):
    units = "gal" if b"-12345" in content else None
    assert nk.read_record(content, units=units).vertical


@pytest.mark.parametrize("write", [samples.film, samples.usc_volume1])
def test_film_is_resampled_only_on_request_and_times_may_fill_their_fields(write):
    times = 99 + TIME + np.where(np.arange(123) % 2, 0.007, 0)
    with pytest.raises(nk.NeedsInput, match="uneven time steps") as caught:
        nk.read_record(write(times=times), 1)
    assert caught.value.needs == ("resample",)
    record = nk.read_record(write(times=times), 1, dt=0.001, resample=True)
    own_samples = record.acceleration[np.round((times - 99) * 1000).astype(int)]
    assert own_samples * 10 == pytest.approx(samples.EAST_TENTHS, abs=1e-6)


def test_stray_text_after_a_usc_record_is_passed_over():
    record = nk.read_record(samples.usc_volume1(stray="END OF FILE 12\n\x1a 1.0 JUNK"))
    assert record.acceleration * 10 == pytest.approx(samples.EAST_TENTHS)


def test_the_other_announcement_of_csmip_volume_1():
    content = samples.csmip_digital("123 POINTS OF ACCEL DATA EQUALLY SPACED AT .020 SEC.")
    check(nk.read_record(content, "up"), samples.UP_TENTHS * GAL / 10)


def test_the_bhrc_rate_must_agree_with_the_duration():
    assert nk.read_record(samples.bhrc(rate=0), 1).dt == pytest.approx(DT)
    with pytest.raises(nk.InputError, match="rate of 100"):
        nk.read_record(samples.bhrc(rate=100), 1)


def test_a_channel_whose_first_line_is_damaged_is_not_lost():
    content = samples.bhrc().replace(b"/&\n* VOL1DS", b"/&\n* V", 1)
    with pytest.raises(nk.InputError, match="not a whole channel"):
        nk.read_records(content)


def test_asa_with_more_than_six_channels_of_unequal_length():
    components = {f"N{i}0E": EAST / i for i in (1, 2, 4, 5)} | {"N0": NORTH, "S0": -NORTH}
    records = nk.read_records(samples.asa(components | {"V": UP[:100]}))
    assert [record.vertical for record in records] == [False] * 6 + [True]
    check(records[0])
    check(records[-1], UP[:100])


def test_asa_keeps_spare_rows_and_passes_on_a_bad_grade():
    check(nk.read_record(samples.asa(stated=121), "N90E"))
    with pytest.warns(nk.ValidityWarning, match="unreliable"):
        nk.read_record(samples.asa(grade="UN ACELEROGRAMA NO CONFIABLE"), "N90E")


def test_a_doubtful_file_gives_one_warning_in_all_and_its_doubts_stay():
    offset = np.tile(EAST, 20) / GAL + 0.06
    top = samples.at2("NPTS= 2000, DT= .02").decode().splitlines()[:4]
    with pytest.warns(nk.ValidityWarning) as caught:
        record = nk.read_record(samples.join([*top, *samples.wrap(offset, 5, "15.7E")]))
        nk.rigid(record, 0.1)
    (warning,) = caught
    assert "2000 samples" in str(warning.message)
    assert "baseline_corrected" in str(warning.message)
    assert "2000 samples" in record.scaled(1.1).doubts[0]


def test_shake_stresses_are_not_channels_and_its_counters_show_a_lost_line():
    with pytest.raises(nk.NeedsInput) as caught:
        nk.read_record(samples.shake())
    assert caught.value.needs == ("channel", "dt", "units")
    assert caught.value.channels == ("OUTCROPPING LAYER 1", "THE TOP OF LAYER 9")
    lines = samples.shake().splitlines(keepends=True)
    with pytest.raises(nk.InputError, match="counter 4 on line 6"):
        nk.read_records(b"".join(lines[:5] + lines[6:]), DT, "g")
    with pytest.raises(nk.InputError, match="128 values"):
        nk.read_records(b"".join(lines[:30]), DT, "g")
    with pytest.warns(nk.ValidityWarning, match="power of two"):
        nk.read_records(b"".join(lines[:12]), DT, "g")


def test_slist_traces_of_other_quantities_and_in_pieces():
    mixed = samples.slist(("HHE", UP, "M/S"), ("HNE", EAST, "CM/S**2"))
    check(nk.read_record(mixed))
    with pytest.raises(nk.InputError, match="gap"):
        nk.read_record(mixed + mixed)
    with pytest.raises(nk.NeedsInput, match="add units="):
        nk.read_record(samples.slist(("HNE", EAST, "")))


@pytest.mark.parametrize("layout", ["SLIST", "TSPAIR", "SACXY"])
def test_text_as_obspy_writes_it(tmp_path, layout):
    obspy = pytest.importorskip("obspy")
    trace = obspy.Trace(UP[:120].astype("float32"), {"delta": DT, "channel": "HNZ"})
    trace.write(str(tmp_path / "trace"), format=layout)
    record = nk.read_record(tmp_path / "trace", units="gal")
    check(record, UP[:120])
    assert record.vertical


@pytest.mark.parametrize(
    "name", ["csmip", "cosmos", "smc", "geonet", "csmip digital", "csmip film", "bhrc"]
)
def test_a_sound_file_of_an_unknown_format_is_called_that(name):
    content = b"SOME OTHER NETWORK\n" + AGENCY[name][0]
    with pytest.raises(nk.InputError, match="format is not recognised") as caught:
        nk.read_records(content, DT, "gal")
    assert not re.search("correct|fill|mend|remove|restore|edit", str(caught.value))
