"""Only accelerations come out of a table, with all that its header states."""

import numpy as np
import pytest

import newmarkkit as nk
from newmarkkit.files import table as table_module
from newmarkkit.files.limits import LIMITS
from newmarkkit.motion.formats.needs import NotAcceleration
from tests.motion.formats import samples
from tests.motion.formats.samples import DT, EAST, GAL, NORTH, TIME, UP, join, table, workbook, wrap
from tests.motion.formats.tables.test_tables import check


def above_zero(*top):
    return join(
        [*top, *(f"{t:.2f},{abs(a) / GAL + 0.1:.4f}" for t, a in zip(TIME, EAST, strict=True))]
    )


@pytest.mark.parametrize(
    ("title", "quantity"),
    [
        ("Strain (%)", "strain"),
        ("gamma_xy", "strain"),
        ("Shear Stress(kPa)", "stress"),
        ("p' [psf]", "stress"),
        ("Pore pressure (kPa)", "pressure"),
        ("Excess PWP", "pressure"),
        ("HNE (counts)", "counts"),
        ("Acc (counts)", "counts"),
        ("Output (mV)", "voltage"),
        ("Force (kN)", "force"),
        ("Arias intensity (m/s)", "an intensity"),
    ],
)
def test_another_quantity_is_refused_alone_and_left_out_beside_an_acceleration(title, quantity):
    with pytest.raises(NotAcceleration, match=f"is {quantity},"):
        nk.read_record(table(f"Time (s),{title}"), units="g")
    check(nk.read_record(table(f"Time (s),{title},Acc (gal)", row="{t:.2f},{n},{a}")))
    check(nk.read_record(table(f"Time (s),EW,{title}", row="{t:.2f},{a},{n}"), units="gal"))


@pytest.mark.parametrize("row", ["{a}", "{t:.2f} {a}", "{t:.2f},{a}"])
@pytest.mark.parametrize(
    ("heading", "quantity"),
    [
        ("Base motion (velocity in m/s)", "velocity"),
        ("Hill (Velocity in mps, TS=0.02s)", "velocity"),
        ("Quantity: displacement", "displacement"),
        ("Motion in cm/sec", "velocity"),
        ("# Output -- Shear Strain Time Series -- hill.acc\n# A site", "strain"),
        ("Shear stress at the base (kPa)", "stress"),
        ("Units: counts", "counts"),
    ],
)
def test_a_heading_that_names_another_quantity(heading, quantity, row):
    with pytest.raises(NotAcceleration, match=f"is {quantity},"):
        nk.read_record(table(heading, row=row), dt=DT, units="g")


@pytest.mark.parametrize(
    "heading",
    [
        "Matched to the design spectrum",
        "Peak velocity = 30 cm/s",
        "Shear wave velocity 300 m/s",
        "Acceleration from the velocity record",
        "Vertical array, Hill",
    ],
)
@pytest.mark.parametrize("row", ["{a}", "{t:.2f} {a}"])
def test_a_heading_that_only_seems_to(heading, row):
    record = nk.read_record(table(heading, row=row), dt=DT, units="gal")
    check(record)
    assert not record.vertical


def test_a_loose_mention_of_another_quantity_is_a_doubt():
    with pytest.warns(nk.ValidityWarning, match="mentions velocity"):
        check(nk.read_record(table("A near-fault velocity pulse"), units="gal"))


@pytest.mark.parametrize(
    "top",
    [
        "Period [sec],Acc./Duct.=2.0",
        "T (s),Acc (g)",
        "Periodo (s),Aceleracion (g)",
        "f (Hz),Amplitude",
        "Elastic response spectrum",
        "Depth (m),PGA (g)",
        "z (m),amax (g)",
        "PGA (g),Annual rate",
    ],
)
def test_spectra_and_profiles_are_not_histories(top):
    with pytest.raises(NotAcceleration):
        nk.read_records(above_zero(top), dt=DT, units="g")


@pytest.mark.parametrize("row", ["{t:.2f}", "{t:.2f},{t:.2f}", "{i},{t:.2f}"])
def test_times_alone_are_not_a_record(row):
    with pytest.raises(NotAcceleration, match="times but no acceleration"):
        nk.read_records(table(row=row), dt=DT, units="g")


@pytest.mark.parametrize(
    "content",
    [
        table("Dynamic time    X acceleration(  3,   1)", "-----   -----", row="{t:.3E}  {a}"),
        table("Acceleration, cm/s2", row="{t:.2f} {a}"),
        table("Time (s),Acc,Clock", row="{t:.2f},{a},{ms}"),
    ],
    ids=["FLAC", "a heading of two words", "a second clock"],
)
def test_times_never_come_back_as_a_channel(content):
    check(nk.read_record(content, units="gal"))


@pytest.mark.parametrize(
    "statement",
    [
        "NO. OF POINTS:  123  EQUALLY SPACED INTERVALS OF:  0.02  SEC",
        "123 points equally spaced at .020 sec",
        "Sample interval: 20 ms",
        "Sampling frequency 50 Hz",
        "fs = 50 Hz",
        "50 samples/sec",
        "Step = 0.02 s",
        "Hill (Accel, TS=0.02s)",
        "dt = 0.02 s, sampling rate = 50 Hz",
    ],
)
def test_a_stated_step_is_not_asked_for_and_cannot_be_overruled(statement):
    content = join([statement, *wrap(EAST, 5, "12.4E")])
    check(nk.read_record(content, units="gal"))
    with pytest.raises(nk.InputError, match=r"0.02 s, but dt is 0.01"):
        nk.read_record(content, dt=0.01)


@pytest.mark.parametrize(
    "statement",
    ["Base motion (acceleration in cm/s2)", "Accelaration time series in cm/s/s", "Hill NS in gal"],
)
def test_a_stated_unit_is_not_asked_for(statement):
    check(nk.read_record(table(statement, "123 0.02", row="{a}")))


@pytest.mark.parametrize(
    ("top", "separator"),
    [
        ("UNIT = gal(cm/s/s)\nNS,EW,UD", ","),
        ("Hill, acceleration, raw\nNS,EW,UD", ","),
        ("Ground acceleration record\nN E Z", " "),
        ("Acc (gal),Acc (gal),Acc (gal)\nN-S,E-W,U-D", ","),
        ("NS,EW,UD\nUnits: gal", ","),
        ("L,T,V", ","),
        ("ax\tay\taz", "\t"),
        ("North,East,Vertical (gal)", ","),
    ],
)
def test_the_titles_nearest_the_numbers_show_the_vertical(top, separator):
    records = nk.read_records(table(top, row=separator.join(["{n}", "{a}", "{u}"])), DT, "gal")
    assert [record.vertical for record in records] == [False, False, True]
    check(records[1])


@pytest.mark.parametrize("titles", ["V1,V2,V3", "Up-slope,Downstream,Station V"])
def test_titles_that_only_look_vertical(titles):
    records = nk.read_records(table(titles, row="{n},{a},{u}"), DT, "gal")
    assert [record.vertical for record in records] == [False] * 3


def test_a_heading_a_sheet_or_a_file_name_may_show_the_vertical(tmp_path):
    for heading in ("Component: UP", "Hill, 2000, UP", "Dynamic time   Y acceleration(  3,  1)"):
        assert nk.read_record(table(heading, row="{t:.2f} {a}"), units="gal").vertical
    sheets = workbook(EW=zip(TIME, EAST, strict=True), UD=zip(TIME, UP, strict=True))
    assert [record.vertical for record in nk.read_records(sheets, units="gal")] == [False, True]
    for name in ("a-UP.txt", "b_ud.csv", "c set up.txt"):
        (tmp_path / name).write_bytes(table())
    records = nk.read_records(tmp_path, units="gal")
    assert [record.vertical for record in records] == [True, True, False]


@pytest.mark.parametrize("periods", [113, 400])
def test_a_deepsoil_workbook_gives_its_input_and_each_layer(periods):
    records = nk.read_records(samples.deepsoil(periods))
    assert [record.name for record in records] == ["Input Motion", "Layer 1", "Layer 2"]
    assert {record.origin for record in records} == {"DEEPSOIL"}
    for record, values in zip(records, (EAST, NORTH, UP), strict=True):
        check(record, values)


def test_sheets_of_other_quantities_are_passed_over():
    rows = list(zip(TIME, EAST, strict=True))
    content = workbook(Velocity=rows, Acceleration=rows, Strains=[["t", "Strain"], *rows])
    check(nk.read_record(content, units="gal"))


def test_a_comment_among_bare_values_may_start_another_series():
    with pytest.warns(nk.ValidityWarning, match="Line 124.*another series"):
        nk.read_record(table(row="{a}") + table("# north", row="{n}"), dt=DT, units="gal")


def test_the_numbers_of_an_unknown_header_are_not_samples():
    header = ["SOME NETWORK", *wrap([0.04, 0.6, 60, 0.02, 1, 1.8, 5, 50] * 3, 8, "10.3f")]
    with pytest.raises(nk.InputError, match="format is not recognised"):
        nk.read_record(join([*header, *wrap(np.tile(EAST, 8), 8, "10.1f")]), dt=DT, units="gal")


@pytest.mark.parametrize("across", [1, 8, 400_000])
def test_too_many_samples_are_refused_before_they_are_all_parsed(monkeypatch, across):
    parsed = []
    parse = table_module._parse_block

    def counting(lines, dialect):
        block = parse(lines, dialect)
        parsed.append(block.size)
        return block

    monkeypatch.setattr(table_module, "_parse_block", counting)
    content = join(wrap(np.resize(EAST[:120], 400_000), across, "7.1f"))
    monkeypatch.setitem(LIMITS, "samples in a record", 390_000)
    with pytest.raises(nk.InputError, match="limit of 390,000 samples"):
        nk.read_record(content)
    assert sum(parsed) < 40_000
    monkeypatch.setitem(LIMITS, "samples in a record", 400_000)
    with pytest.raises(nk.NeedsInput):
        nk.read_record(content)


@pytest.mark.parametrize("name", [*samples.AGENCY, *samples.OTHERS])
def test_the_limit_on_samples_holds_for_every_format(monkeypatch, name):
    monkeypatch.setitem(LIMITS, "samples in a record", 100)
    with pytest.raises(nk.InputError, match="limit of 100 samples"):
        nk.read_records((samples.AGENCY | samples.OTHERS)[name][0])


@pytest.mark.parametrize(
    ("title", "quantity"),
    [
        ("速度", "velocity"),
        ("Скорость", "velocity"),
        ("変位", "displacement"),
        ("Deformación", "strain"),
        ("µε", "strain"),
        ("Schubspannung", "stress"),
        ("Presión de poros", "pressure"),
    ],
)
def test_other_quantities_in_other_languages(title, quantity):
    text = "Time (s),{}\n0,0.1\n0.01,-0.2\n0.02,0.05\n"
    with pytest.raises(nk.InputError, match=f"This is {quantity}"):
        nk.read_record(text.format(title).encode(), units="g")
    assert nk.read_record(text.format("加速度").encode(), units="g").pga == 0.2


def test_an_untitled_spectrum_is_doubted():
    text = "".join(f"{i / 50},{0.3 + 0.02 * min(i, 30 - i)}\n" for i in range(30))
    with pytest.warns(nk.ValidityWarning, match="not a spectrum"):
        nk.read_record(text.encode(), units="g")


@pytest.mark.parametrize(
    ("text", "dt", "samples"),
    [
        ("Data interval 0.01 s, units g\n0.1\n-0.2\n0.05\n", 0.01, [0.1, -0.2, 0.05]),
        ("Time (s)  Acc (g),\n0.00  0.1,\n0.01  -0.2,\n0.02  0.05,\n", 0.01, [0.1, -0.2, 0.05]),
        ("Acc (mg),Time (ms)\n5,0\n-3,10\n4,20\n", 0.01, [0.005, -0.003, 0.004]),
    ],
)
def test_loosely_written_tables_need_no_answers(text, dt, samples):
    record = nk.read_record(text.encode())
    assert [record.dt, *record.acceleration] == pytest.approx([dt, *samples])
