import openpyxl
import pytest
from pytest import approx

import newmarkkit as nk


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("time_s,displacement_m\n0,0\n1.5,0.0254\n4,0.0254\n", {}),
        ("Test 3\n\nSlip (cm);Acc (g);Time (s)\n0;0,1;0\n2,54;0,3;1,5\n2,54;0,2;4\n", {}),
        ("Time\tDisp\nms\tin\n0\t0\n1500\t1\n4000\t1\n", {}),
        ("Time,LVDT 2\n0,0\n1.5,25.4\n4,25.4\n", {"units": "mm"}),
        ("0 0\n25.4 1.5\n25.4 4\n", {"units": "mm"}),
        ("t,LVDT 1 (mm),LVDT 2 (mm)\n0,0,0\n1.5,9,25.4\n4,9,25.4\n", {"columns": ("t", 3)}),
    ],
)
def test_columns_and_units_come_from_the_titles(text, options):
    table = nk.read_slip_history(text.encode(), **options)
    assert table.time_s.tolist() == approx([0, 1.5, 4])
    assert table.displacement_m.tolist() == approx([0, 0.0254, 0.0254])


def test_a_workbook_can_be_given_straight_to_calibrate(tmp_path):
    book = openpyxl.Workbook()
    for row in [("Time (s)", "Displacement (mm)"), (0, 0), (1, 30), (2, 60)]:
        book.active.append(row)
    book.save(tmp_path / "gauge.xlsx")
    fit = nk.calibrate(lambda a: [0, a, 2 * a], tmp_path / "gauge.xlsx", {"a": (0, 1)})
    assert fit.best["a"] == approx(0.03, rel=1e-3)


@pytest.mark.parametrize(
    ("rows", "words", "last"),
    [
        ("0,0\n1,-20\n2,-30\n", "reversed", 0.03),
        ("0,100\n1,120\n2,130\n", "starts at 10.00 cm", 0.13),
        ("86400,0\n86401,20\n86402,30\n", "from the start of the record", 0.03),
    ],
)
def test_an_instrument_s_sign_zero_and_clock_are_questioned(rows, words, last):
    with pytest.warns(nk.ValidityWarning, match=words):
        table = nk.read_slip_history(f"Time (s),Slip (mm)\n{rows}".encode())
    assert table.displacement_m.iloc[-1] == approx(last)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Time (s),Slip\n0,0\n1,2\n", "add units="),
        ("Time (h),Slip (mm)\n0,0\n1,2\n", "add time_units="),
        ("time_days,Slip (mm)\n0,0\n1,2\n", "add time_units="),
        ("Time (s),Acc (g)\n0,0\n1,2\n", "add columns="),
        ("Time (s),A (mm),B (mm)\n0,0,0\n1,2,3\n", "add columns="),
        ("Time (s),Slip (mm)\n0,0\n1,2.5\n1,3.5\n", "line 4"),
        ("Time (s),Slip (mm)\n0,0\n1,\n2,3\n3,4\n", "line 3"),
    ],
)
def test_what_is_unclear_is_refused(text, message):
    with pytest.raises(nk.InputError, match=message):
        nk.read_slip_history(text.encode())
