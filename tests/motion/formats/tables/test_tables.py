import datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import newmarkkit as nk
from tests.motion.formats.samples import (
    DT,
    EAST,
    GAL,
    NORTH,
    TIME,
    UP,
    join,
    table,
    workbook,
    wrap,
)

TITLES = "Time (s),Acc (gal)"
PLAIN = table(TITLES)


def commas(content):
    return content.replace(b".", b",")


def changed(content, line, text):
    lines = content.splitlines()
    lines[line - 1 : line] = [] if text is None else [text.encode()]
    return b"\n".join([*lines, b""])


def check(record, values=EAST):
    assert record.dt == pytest.approx(DT, rel=1e-12)
    assert record.acceleration * GAL == pytest.approx(values)


def each(cases):
    return pytest.mark.parametrize("case", cases.values(), ids=cases)


@each(
    {
        "plain": PLAIN,
        "legacy code page": table("Zeit [s],Beschl. Süd [cm/s²]").decode().encode("cp1252"),
        "Shift JIS": table("時間(s),加速度(gal)").decode().encode("shift_jis"),
        "decimal commas": commas(table("sep=;", "t [s];a [GAL]", row="{t:.2f};{a}")),
        "decimal commas and spaces": commas(table("t [s]  a [GAL]", row="{t:.2f} {a}")),
        "decimal commas in quotes": commas(table('"t","a (gal)"', row='"{t:.2f}","{a}"')),
        "quoted": table('"Time, s","Acceleration, cm/s2"', row='"{t:.2f}", "{a}"'),
        "title with a line break": table('"Time', '(s)","Acceleration', '(gal)"'),
        "title rows": table("Dam 7, 1999,", "1999-09-21", "Magnitude,7.6", ",", TITLES),
        "title that starts with a year": table("1940,El Centro", TITLES),
        "row of units": table("Time,Acceleration", "sec,cm/sec^2"),
        "row of units between spaces": table("Time Acc", "(s) (gal)", "---- ---", row="{t} {a}"),
        "blank rows": PLAIN.replace(b"\n0.5", b"\n\n,\n0.5"),
        "footnotes": table(TITLES, end=["", "Peak,330", "End of data"]),
        "acceleration first": table("ACC_CM_S2\tTIME_S", row="{a}\t{t:.2f}"),
        "tabs that only align": table("t\ta (gal)", row="{t:.2f}\t{a}").replace(b"0\t", b"0\t\t"),
        "comma and tab": table(TITLES, row="{t:.2f},\t{a}"),
        "empty outer columns": table(",t,a (gal),,", row=",{t:.2f},{a},,"),
        "index column": table(",t,a (gal)", row="{i},{t:.2f},{a}"),
        "text column": table("Site,t,a (gal)", row="Dam 7,{t:.2f},{a}"),
        "notes beside": changed(PLAIN, 2, f"0,{EAST[0]},,PGA,330"),
        "milliseconds": table("Time (ms),a (gal)", row="{ms},{a}"),
        "times of day": table("Stamp,a (gal)", row="2000-01-02 03:04:{t:06.3f},{a}"),
        "with velocity": table("t,Vel (cm/s),Acc (gal),Disp (cm)", row="{t:.2f},{n},{a},{u}"),
        "typeset minus": table(TITLES).replace(b"-", "−".encode()),
        "wide digits": PLAIN.replace(b"0.00,", "０．００,".encode()),
        "Fortran D": table("t  a(gal)", row="{t:.3E} {a:.4E}").replace(b"E", b"D"),
        "prose, then spaced titles": table(
            "The event of January 16, 1995.",
            "Frequency range: 0.1-25",
            "Time[s] Accel[gal]",
            row="{t:.4f}\t{a}",
        ),
        "titles of several words": table("Time (ms) Ground motion (gal)", row="{ms} {a}"),
        "times from an epoch": table(TITLES, row="170000000{t:.2f},{a}"),
        "step above": table("Time step (s): 0.02", "Units: cm/s2", row="{a}"),
        "rate above": table("Sampling rate = 50 Hz", "Acceleration in gal", row="{a}"),
        "step with a comma": commas(table("dt = 0.02 s", "a (gal)", row="{a}")),
        "PEER header": table("ACCELERATION IN UNITS OF GAL", "NPTS= 123, DT= .02", row="{t} {a}"),
        "SHAKE": join(
            [
                '"Made up","init. vel:"," .3 c/s","disp: -0.01 cm"',
                '"Total No. of Points :",123,"@ DT =",.02',
                f'"Peak Acceleration (gal) =",{abs(EAST).max()},"@ Time (sec) :",.2',
                *wrap(EAST, 8, "10.3f"),
            ]
        ),
        "workbook": workbook(
            Notes=[["Made up"], ["Year", 1999]],
            Data=[["Dam 7"], [], ["a (gal)", "t"], *zip(EAST, TIME, strict=True)],
        ),
        "workbook of text": workbook(Data=[[line] for line in PLAIN.decode().splitlines()]),
        "workbook of dates": workbook(
            Data=[
                ["When", "a (gal)"],
                *(
                    [datetime.datetime(2000, 1, 2, 23, 59, 59) + datetime.timedelta(seconds=t), a]
                    for t, a in zip(TIME, EAST, strict=True)
                ),
            ]
        ),
    }
)
def test_tables_that_say_everything(case):
    check(nk.read_record(case))


@each(
    {
        "no titles": (table(), "units"),
        "no titles, either order": (table(row="{a} {t:.2f}"), "units"),
        "no unit in the title": (table("Time;Acceleration", row="{t:.2f};{a}"), "units"),
        "g for ground": (table("t,a_g"), "units"),
        "a multiplier": (table("Units: g", "t,acc (g x 10^-3)"), "units"),
        "a scale factor": (table("Units: g", "Scale factor: 0.001", "t,acc"), "units"),
        "a peak in other units": (table("Peak acceleration (g) = 0.33", row="{a}"), "dt units"),
        "DEEPSOIL": (table("123 0.02", row="{t:.2f} {a}"), "units"),
        "count line spaced otherwise": (table("123 0.02", row="{a},"), "units"),
        "eqsig": (table("motion 7", "123 0.0200", row="{a}"), "units"),
        "RSPMatch": (join(["Matched to:x.tgt", "123 0.02 0", *wrap(EAST, 5, "14.6E")]), "units"),
        "count alone": (join(["123", *wrap(EAST, 5, "14.6E")]), "dt units"),
        "SLAMMER": (table(row="{a}"), "dt units"),
        "one column of decimal commas": (commas(table(row="{a}")), "dt units"),
        "one row": (",".join(map(str, EAST)).encode(), "dt units"),
        "OpenSees": (join(wrap(EAST, 5, "15.7E")), "dt units"),
        "touching": (join(wrap(EAST, 6, "11.4E")), "dt units"),
        "a word to each column": (join(["El Centro north south", *wrap(EAST, 4, "9")]), "dt units"),
        "cards": (
            join(f"{row:72}{i:7}" for i, row in enumerate(wrap(EAST, 8, "9.3f"), 1)),
            "dt units",
        ),
        "wrapped pairs": (join(wrap(np.column_stack([TIME, EAST]).ravel(), 8, "9.2f")), "units"),
        "numbered rows": (table("No,a (gal)", row="{i},{a}"), "dt"),
        "times in no stated unit": (table("Time,a (gal)", row="{ms},{a}"), "dt"),
    }
)
def test_only_what_is_missing_is_asked_for(case):
    content, needs = case
    with pytest.raises(nk.NeedsInput) as caught:
        nk.read_record(content)
    assert caught.value.needs == tuple(needs.split())
    assert all(f"add {need}=" in str(caught.value) for need in needs.split())
    answers = {"dt": DT, "units": "gal"}
    check(nk.read_record(content, **{need: answers[need] for need in needs.split()}))


@each(
    {
        "titled": (table("t,EW,NS,UD", row="{t:.2f},{a},{n},{u}"), "NS"),
        "titled by azimuth": (table("t,90,360", row="{t:.2f},{a},{n}"), "360"),
        "the same title twice": (table("t,acc,acc", row="{t:.2f},{a},{n}"), "acc #2"),
        "V for vertical": (table("t,H,V", row="{t:.2f},{a},{n}"), "V"),
        "untitled": (table(row="{t:.2f} {a} {n}"), "column 3"),
        "untitled, no times": (table(row="{a} {n} {u}"), 2),
        "five untitled, no times": (table(row="{a} {n} {u} {a} {n}"), 2),
        "side by side": (table("t,EW,t,NS", row="{t:.2f},{a},{t:.2f},{n}"), "ns"),
        "sheets": (workbook(EW=zip(TIME, EAST, strict=True), NS=[[x] for x in NORTH]), "NS"),
    }
)
def test_columns_and_sheets_are_channels(case):
    content, north = case
    with pytest.raises(nk.NeedsInput, match="add channel="):
        nk.read_record(content, dt=DT, units="gal")
    check(nk.read_record(content, north, DT, "gal"), NORTH)
    check(nk.read_records(content, DT, "gal")[1], NORTH)


def test_nearly_equal_columns_are_not_taken_for_one_wrapped_series():
    nodes = np.column_stack([EAST * (1 + i / 100) for i in range(5)])
    assert len(nk.read_records(join(wrap(nodes.ravel(), 5, "10.3f")), DT, "gal")) == 5


def test_wrapping_can_be_insisted_on():
    content = join(wrap(EAST, 3, "9"))
    with pytest.raises(nk.NeedsInput) as caught:
        nk.read_record(content)
    assert caught.value.needs == ("channel", "dt", "units")
    check(nk.read_record(content, caught.value.channels[-1], DT, "gal"))


def test_a_shorter_record_beside_a_longer_one_keeps_its_own_times():
    rows = [
        f"{t:.2f},{a}," + (f"{t / 2:.2f},{u}" if t < 1 else ",")
        for t, a, u in zip(TIME, EAST, UP, strict=True)
    ]
    first, second = nk.read_records(join(rows), units="gal")
    check(first)
    assert (second.dt, second.acceleration.size) == (0.01, 50)


@each(
    {
        "empty cell": (changed(PLAIN, 40, "0.76,"), "missing on line 40"),
        "empty first cell": (changed(PLAIN, 2, "0.00,"), "missing on line 2"),
        "empty last cell": (changed(PLAIN, 124, "2.44,"), "missing on line 124"),
        "text": (changed(PLAIN, 40, "0.76,lost"), "line 40, 'lost'"),
        "text first": (changed(PLAIN, 2, "0.00,lost"), "line 2, 'lost'"),
        "text in the first time": (changed(PLAIN, 2, "start,1.5"), "line 2, 'start'"),
        "text in the last time": (changed(PLAIN, 124, "c. 2.44,1.5"), "line 124"),
        "units in the cells": (table(row="{t:.2f},{a} gal,{n}"), "unit in the column's title"),
        "a column of other marks": (table(row="{t:.2f};{a};{i},5"), "one decimal mark"),
        "NaN first": (changed(table(row="{a}"), 1, "NaN"), "line 1, 'NaN'"),
        "#N/A last": (changed(table(row="{a}"), 123, "#N/A"), "line 123, '#N/A'"),
        "overflow last": (changed(table(row="{a}"), 123, "*******"), "line 123"),
        "infinite": (changed(PLAIN, 40, "0.76,1e999"), "line 40"),
        "stray comma": (changed(PLAIN, 40, "0.76,12,5"), "more values on line 40"),
        "lost row": (changed(PLAIN, 40, None), "uneven: on line 40"),
        "lost numbered row": (changed(table(row="{i},{a}"), 40, None), "line 40"),
        "repeated time": (changed(PLAIN, 40, "0.74,1"), "uneven: on line 4[01]"),
        "backwards": (changed(PLAIN, 40, "0.1,1"), "backwards on line 40"),
        "two records": (PLAIN + PLAIN, "line 125"),
        "two untitled records": (table() + table(), "backwards on line 124"),
        "slid cells": (changed(table(row="{t} {a} {n}"), 40, "0.78 1"), "line 40"),
        "short wrapped row": (changed(join(wrap(EAST, 5, "9")), 7, "1 2 3"), "line 7"),
        "long wrapped row": (changed(join(wrap(EAST, 5, "9")), 7, "1 2 3 4 5 6"), "line 7"),
        "short DEEPSOIL": (table("200 0.02", row="{t:.2f} {a}"), "200 values.*123, on line 124"),
        "two steps": (table("123 0.01", row="{t:.2f} {a}"), "0.01 s.*0.02 s"),
        "cut exponent": (table(row="{a:.4E}")[:-3], "middle of a number"),
        "thousands": (b"0\t950\n1\t1,250\n2\t-3\n", "decimals or thousands"),
        "mixed marks": (changed(table(row="{t:.2f};{a}"), 40, "0.78;1,234"), "line 40.*thousands"),
        "commas for both": (commas(table()), "both its cells and its decimals"),
        "transposed": (join([" ".join(map(str, x)) for x in (TIME, EAST)]), "in a column"),
        "velocity": (table("t,Velocity"), "is velocity"),
        "velocity by its unit": (table("t,East (cm/s)"), "is velocity"),
        "velocity by its heading": (table("Velocity time history", row="{a}"), "is velocity"),
        "displacement": (table("t,u (mm)"), "is displacement"),
        "spectrum": (table("Period (s),Sa (g)"), "is a spectrum"),
        "times alone": (table("Time (s)", row="{t:.2f}"), "no acceleration"),
        "prose": (b"These are the 3 records of the 1999 event.\nSee page 4 of it.\n", "no rows"),
    }
)
def test_faults_are_named(case):
    content, message = case
    with pytest.raises(nk.InputError, match=message):
        nk.read_record(content, 1, DT, "gal")


def test_a_blank_line_in_a_bare_column_may_be_a_lost_sample():
    with pytest.warns(nk.ValidityWarning, match="Blank line 40"):
        nk.read_record(changed(table(row="{a}"), 40, ""), dt=DT, units="gal")
    with pytest.warns(nk.ValidityWarning, match="about 1.5.*first sample"):
        nk.read_record(table("a (gal)", "about 1.5", row="{a}"), dt=DT)


def test_zeros_do_not_hide_the_decimal_mark():
    record = nk.read_record(join([*["0"] * 999, "0,1", "-0,2", *["0"] * 999]), dt=DT, units="g")
    assert record.acceleration[998:1002].tolist() == [0, 0.1, -0.2, 0]


def test_a_sheet_with_a_fault_is_not_passed_over():
    content = workbook(A=[[0.1], [0.2], ["lost"], [0.1]], B=[[0.1], [0.3], [0.2]])
    with pytest.raises(nk.NeedsInput, match="'A', 'B'"):
        nk.read_record(content, dt=DT, units="g")
    with pytest.warns(nk.ValidityWarning, match="line 3, 'lost'"):
        assert [record.name for record in nk.read_records(content, DT, "g")] == ["B"]


def stamped(dt, layout, rows=3000):
    return [f"{i * dt:{layout}},{(-1) ** i * 0.1}" for i in range(rows)]


ROUNDED = [(1 / 128, ".3f"), (1 / 60, ".2f"), (0.005, ".2f"), (0.0125, ".2f"), (1 / 256, ".5g")]


@pytest.mark.parametrize(("dt", "layout"), ROUNDED)
def test_rounded_times_are_accepted(dt, layout):
    record = nk.read_record(join(stamped(dt, layout)), units="g")
    assert (record.dt, record.acceleration.size) == (pytest.approx(dt, rel=5e-4), 3000)


@pytest.mark.parametrize(("dt", "layout"), [*ROUNDED, (0.01, ".2f")])
@pytest.mark.parametrize("lost", [300, 1500, 2801])
def test_a_lost_row_is_not_taken_for_rounding(dt, layout, lost):
    rows = stamped(dt, layout)
    del rows[lost]
    with pytest.raises(nk.NeedsInput, match="uneven"):
        nk.read_record(join(rows), units="g")


def test_uneven_times_are_interpolated_on_request():
    content = b"t,a (g)\n1,0\n1.01,0.1\n1.02,0.2\n1.05,-0.1\n1.06,0\n"
    record = nk.read_record(content, resample=True)
    assert record.dt == 0.01
    assert record.acceleration == pytest.approx([0, 0.1, 0.2, 0.1, 0, -0.1, 0])


def test_resampling_across_a_long_gap_is_a_warning():
    rows = stamped(0.01, ".2f", 100)
    with pytest.warns(nk.ValidityWarning, match="gap was bridged.*line 21"):
        nk.read_record(join(rows[:20] + rows[60:]), units="g", resample=True)


@given(
    values=st.lists(st.integers(-2999, 2999), min_size=3, max_size=40),
    marks=st.sampled_from([",.", ";.", ";,", "\t.", "\t,", " .", " ,", "|."]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]),
    end=st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    order=st.sampled_from([1, -1]),
    quote=st.sampled_from(["", '"']),
    heading=st.sampled_from(["", "Séisme 12 of 1999", "# Made up"]),
)
def test_any_mixture_of_habits_reads_the_same(values, marks, encoding, end, order, quote, heading):
    cells = [
        ["Time(s)", "Acc(m/s²)"],
        *([f"{i / 50}", f"{x / 1000}"] for i, x in enumerate(values)),
    ]
    rows = [
        marks[0].join(quote + c.replace(".", marks[1]) + quote for c in r[::order]) for r in cells
    ]
    record = nk.read_record(end.join([heading, *rows]).encode(encoding))
    check(record, np.array(values) / 10)
