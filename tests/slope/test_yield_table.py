import pytest
from hypothesis import given
from hypothesis import strategies as st

import newmarkkit as nk
from tests.motion.formats.samples import workbook

POINTS = [(0, 0.05), (20, 0.1), (150, 0.15)]


def table(*top, row="{mm},{ky}"):
    rows = [row.format(mm=mm, m=mm / 1000, ky=ky, a=ky * 9.80665) for mm, ky in POINTS]
    return "\n".join([*top, *rows, ""]).encode()


def each(cases):
    return pytest.mark.parametrize(("content", "other"), cases.values(), ids=cases)


@each(
    {
        "plain": (table("Accumulated displacement (mm),ky"), {}),
        "our own titles": (table("displacement_m,ky_g", row="{m},{ky}"), {}),
        "European": (table("kh [-];Weg [MM]", row="{ky};{mm}").replace(b".", b","), {}),
        "UTF-16": (table("Slip, mm\tk_y", row="{mm}\t{ky}").decode().encode("utf-16"), {}),
        "title rows": (table("Run 12", "Date,2020-01-02", "Height,8", "", "Slip,ky", "mm,-"), {}),
        "acceleration": (table("u (m),Yield acceleration (m/s²)", row="{m},{a}"), {}),
        "other columns": (
            table("Phase\tStep\t|u| [m]\tSeismic coefficient []", row="Phase 2\t7\t{m}\t{ky}"),
            {},
        ),
        "history": (
            table(
                "  Step   X displacement   kh", "  ----   ----   ----", row="  10  {m:e}  {ky:e}"
            ),
            {"units": "m"},
        ),
        "repeated row": (table("Slip (mm),ky", "0,0.05"), {}),
        "untitled": (table(row="{ky} {mm}"), {"units": "mm"}),
        "unit of ky": (table("Slip (mm),Acceleration", row="{mm},{a}"), {"ky_units": "m/s2"}),
        "named": (table("ux (mm),uy (mm),ky", row="{mm},1,{ky}"), {"columns": ("ux", 3)}),
        "workbook": (workbook(Notes=[["Run", 12]], A=[["Slip (mm)", "ky"], *POINTS]), {}),
        "sheet": (workbook(A=[[0, 1], [1, 1]], B=POINTS), {"sheet": "B", "units": "mm"}),
    }
)
def test_tables(content, other):
    curve = nk.slope.read_yield_curve(content, **other)
    assert curve.displacement == pytest.approx([0, 0.02, 0.15])
    assert curve.ky == pytest.approx([0.05, 0.1, 0.15])


@each(
    {
        "no unit": (table("Displacement,ky"), "add units="),
        "no unit of ky": (table("Slip (mm),Acceleration"), "add ky_units="),
        "per cent": (table("Slip (mm),ky (%)"), "add ky_units="),
        "a force": (table("Slip (mm),Force (kN)"), r"columns=.*2 'Force \(kN\)'"),
        "vertical": (table("Slip (mm),kv"), "columns="),
        "two slips": (table("ux (mm),uy (mm),ky", row="{mm},1,{ky}"), "columns="),
        "no order": (b"0.01,0.05\n0.1,0.2\n", "columns="),
        "one column": (table("ky", row="{ky}"), "one column"),
        "gap": (table("Slip (mm),ky").replace(b"20,0.1", b"20,"), "missing on line 3"),
        "spoilt first row": (table("Slip (mm),ky", "start,0.04"), "line 2, 'start'"),
        "spoilt last row": (table("Slip (mm),ky") + b"1 200,0.2\n", "line 5"),
        "unloaded": (table("Slip (mm),ky", "0,0"), "ky is 0 on line 2"),
        "unsorted": (table("Slip (mm),ky", "5,0.04"), "not increase on line 3"),
        "sheets": (workbook(A=POINTS, B=POINTS), "sheet= with one of 'A', 'B'"),
    }
)
def test_refusals(content, other):
    with pytest.raises(nk.InputError, match=other):
        nk.slope.read_yield_curve(content)


@pytest.mark.parametrize(
    "options", [{"units": "m"}, {"units": "g"}, {"columns": (1, 1)}, {"columns": 1}, {"sheet": "A"}]
)
def test_bad_arguments(options):
    with pytest.raises(nk.InputError, match=f"{next(iter(options))} is"):
        nk.slope.read_yield_curve(table("Slip (mm),ky"), **options)


def test_doubts_are_warned_of_and_options_passed_on(tmp_path):
    path = tmp_path / "run.csv"
    path.write_bytes(table("ux (m),ky", row="-{m},{a}"))
    with pytest.warns(nk.ValidityWarning, match=r"run.csv.*negative.*1.47 g"):
        curve = nk.slope.read_yield_curve(path, elastic=True, rupture=0.1)
    assert (curve.displacement[-1], curve.elastic, curve.rupture) == (0.15, True, 0.1)


@pytest.mark.filterwarnings("ignore::newmarkkit.errors.ValidityWarning")
@given(st.integers(0, 45), st.integers(0, 9), st.text('0123456789.,;-e \t\n"(x', max_size=5))
def test_damage_gives_a_curve_or_an_input_error(start, length, new):
    content = table("Slip (mm),ky")
    try:
        curve = nk.slope.read_yield_curve(
            content[:start] + new.encode() + content[start + length :]
        )
    except nk.InputError:
        return
    assert curve.ky.min() > 0
