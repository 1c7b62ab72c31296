"""Lines and zones from tables and drawings that the tests write themselves."""

import io

import ezdxf
import numpy as np
import openpyxl
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

import newmarkkit as nk
from newmarkkit.slope import Section, Soil, read_line, read_lines, read_zones

GROUND = [[0, 10], [20.5, 10], [40, 20]]
ROCK = [[0, 2], [40, 5]]


def listed(lines):
    return {name: points.round(9).tolist() for name, points in lines.items()}


@pytest.mark.parametrize(
    "text",
    [
        "x (m),y (m)\n0,10\n20.5,10\n40,20\n",
        "Section A-A\n\nChainage [m];Level [mAOD]\n0;10\n20,5;10\n40;20\n",
        "elevation_m,distance_m\n20,40\n10,20.5\n10,0\n",
        "Point,Offset (m),RL,Remark\n1,0,10,toe\n2,20.5,10,\n3,40,20,crest\n",
        ",x_m,y_m\n0,0,10\n1,20.5,10\n2,40,20\n",
        "x\ty\nm\tm\n0\t10\n20.5\t10\n40\t20\n",
        "Distance in mm,Height in metres\n0,10\n20500,10\n40000,20\n",
    ],
)
def test_a_ground_line_is_found_by_its_titles(text):
    assert read_line(text.encode()).tolist() == GROUND


@pytest.mark.parametrize(
    "text",
    [
        "x (m),Ground (m),Rock (m)\n0,10,2\n20.5,10,\n40,20,5\n",
        "Ground x,Ground y (m),Rock x,Rock y (m)\n0,10,0,2\n20.5,10,40,5\n40,20,,\n",
        "Ground,,Rock,\nx (m),y (m),x (m),y (m)\n0,10,0,2\n20.5,10,40,5\n40,20,,\n",
        "Layer,x (m),y (m)\nGround,0,10\nGROUND,20.5,10\nGround,40,20\nRock,0,2\nRock,40,5\n",
        "Layer,x (m),y (m)\nGround,0,10\n,20.5,10\n,40,20\nRock,0,2\n,40,5\n",
    ],
)
def test_layer_tops_are_read_from_each_layout(text):
    assert listed(read_lines(text.encode())) == {"Ground": GROUND, "Rock": ROCK}
    assert read_line(text.encode(), "Rock").tolist() == ROCK
    with pytest.raises(nk.InputError, match="add name= with one of 'Ground', 'Rock'"):
        read_line(text.encode())


def test_a_lens_with_few_points_is_not_lost_beside_a_long_survey():
    rows = [f"{x},{x / 2},{3 if x in (40, 60) else ''}" for x in range(100)]
    lines = read_lines("\n".join(["x (m),Ground,Lens", *rows, ""]).encode())
    assert lines["Lens"].tolist() == [[40, 3], [60, 3]]


def test_a_workbook_in_feet_gives_a_line_for_each_sheet(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Surveyed by level and staff"])
    for name, points in {"Ground": GROUND, "Rock": ROCK}.items():
        sheet = book.create_sheet(name)
        for row in [["Station (ft)", "Elevation (ft)"], *points]:
            sheet.append(row)
    book.save(tmp_path / "survey.xlsx")
    lines = read_lines(tmp_path / "survey.xlsx")
    assert list(lines) == ["Ground", "Rock"]
    assert lines["Ground"] == pytest.approx(0.3048 * np.array(GROUND))
    assert read_line(tmp_path / "survey.xlsx", sheet="Rock") == pytest.approx(lines["Rock"])


@given(
    st.lists(st.tuples(st.integers(100, 5000), st.integers(-9999, 9999)), min_size=2, max_size=30),
    st.sampled_from([",", ";", "\t"]),
)
def test_any_line_comes_back(steps, delimiter):
    points = np.array(steps) / 100
    points[:, 0] = points[:, 0].cumsum().round(2)
    rows = [f"x{delimiter}y", *(f"{x:.2f}{delimiter}{y:.2f}" for x, y in points), ""]
    assert read_line("\n".join(rows).encode(), units="m") == pytest.approx(points)


def test_whole_numbers_with_a_wall_are_not_taken_for_decimal_commas():
    points = read_line(b"x (m),y (m)\n0,10\n20,10\n20,15\n40,15\n")
    assert points.tolist() == [[0, 10], [20, 10], [20, 15], [40, 15]]


def test_a_line_above_a_thousand_is_not_lost_beside_one_below():
    text = b'x (m),Ground,Rock\n0,"1,010.5",990.5\n40,"1,020.5",995.5\n'
    assert read_lines(text)["Ground"].tolist() == [[0, 1010.5], [40, 1020.5]]


def test_columns_may_be_named():
    text = b"x (m),y (m),z (m)\n0,7,10\n20.5,7,10\n40,7,20\n"
    assert read_line(text, columns=("x", 3)).tolist() == GROUND


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("x,y\n0,10\n20,15\n", {}, "add units="),
        ("x (m),y (m)\n0,10\n20,15\n", {"units": "ft"}, "at odds"),
        ("x (km),y (m)\n0,10\n2,15\n", {}, "unusual unit"),
        ("x (m),y (m),z (m)\n0,7,10\n20,7,15\n", {}, "add columns="),
        ("x (m),Depth (m)\n0,1\n20,5\n", {}, "add columns="),
        ("1 0 10\n2 20 15\n3 30 15\n", {"units": "m"}, "add columns="),
        ("x (m),y (m)\n0,10\n20,15\n10,15\n40,15\n", {}, "turns back on line 4"),
        ("x (m),y (m)\n0,10\n20,\n40,15\n", {}, "line 3"),
        ("x (m),A,B\n0,10,1\n20,12,n/a\n40,15,2\n", {}, "line 3"),
        ("x (m),y (m)\n0,10\n20,15\n", {"columns": ("x", "z")}, "columns is"),
        ("x (m);A;B\n0,5;1.010,5;990,5\n9,5;1.020,5;995,5\n", {}, "thousands"),
        ("Station (ft),A,B\n1+00,10.5,2.5\n1+50,20.5,5.5\n", {}, "station sign"),
        ("AC1032\0\0", {}, "save it as DXF"),
    ],
)
def test_what_could_be_misread_is_refused(text, options, message):
    with pytest.raises(nk.InputError, match=message):
        read_line(text.encode(), **options)


SOILS = {"shell": Soil(21, 0, 42), "Core": Soil(19, 20, 24), "Lens": Soil(18, 0, 28)}


def drawing(code=6, size=1.0):
    """A dam with a round lens in its shell, a water line in two pieces, and a label."""
    document = ezdxf.new(units=code)
    space = document.modelspace()

    def scaled(points):
        return (np.array(points) / size).tolist()

    shell = scaled([(0, 0), (40, 20), (40, 0)])
    space.add_lwpolyline(shell, close=True, dxfattribs={"layer": "SHELL"})
    core = scaled([(40, 0), (40, 20), (46, 20), (86, 0), (40, 0)])
    document.blocks.new("core").add_polyline2d(core)
    space.add_blockref("core", (0, 0), dxfattribs={"layer": "Core"})
    space.add_circle(scaled([30, 5]), 3 / size, dxfattribs={"layer": "Lens"})
    space.add_line(*scaled([(0, 15), (40, 15)]), dxfattribs={"layer": "Water"})
    space.add_line(*scaled([(86, 0), (40, 15)]), dxfattribs={"layer": "Water"})
    space.add_text("Section A-A")
    return document


def saved(document):
    document.write(stream := io.StringIO())
    return stream.getvalue().encode()


@pytest.mark.parametrize(("code", "size", "form"), [(6, 1, "asc"), (2, 0.3048, "bin")])
def test_closed_polylines_become_zones_and_open_ones_lines(code, size, form, tmp_path):
    path = tmp_path / "dam.dxf"
    drawing(code, size).saveas(path, fmt=form)
    section = Section.from_zones(read_zones(path, SOILS), read_line(path, "Water"))
    lens = np.pi * 9
    assert shapely.area(section.polygons) == pytest.approx([400 - lens, 520, lens], rel=0.01)
    assert section.soil_property("friction_angle", [20, 50, 30], 5).tolist() == [42, 24, 28]
    assert section.water_table == pytest.approx(np.array([(0, 15), (40, 15), (86, 0)]))


def test_a_drawing_needs_a_unit_and_a_likely_size():
    with pytest.raises(nk.InputError, match="add units="):
        read_zones(saved(drawing(0)), SOILS)
    with pytest.warns(nk.ValidityWarning, match="0.086 m wide"):
        read_zones(saved(drawing(4)), SOILS)
    assert read_zones(saved(drawing(4)), SOILS, units="m")[1].polygon[:, 0].max() == 86


def test_no_part_of_a_drawing_is_lost_in_silence():
    content = saved(drawing())
    with pytest.warns(nk.ValidityWarning, match="on 'Lens' were left out"):
        read_zones(content, {"Shell": SOILS["shell"], "Core": SOILS["Core"]})
    assert len(read_zones(content, SOILS | {"Lens": None})) == 2
    with pytest.raises(nk.InputError, match="'Filter', which has no closed polyline"):
        read_zones(content, SOILS | {"Filter": Soil(20, 0, 35)})
    with pytest.raises(nk.InputError, match="'Water' has an open line"):
        read_zones(content, SOILS | {"Water": Soil(20, 0, 35)})
    with pytest.raises(nk.InputError, match="cut short"):
        read_zones(content[: len(content) // 2], SOILS)
