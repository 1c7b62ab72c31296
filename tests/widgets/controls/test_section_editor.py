"""The section editor, worked by the messages that its browser half sends."""

import numpy as np
import pytest
import shapely

import newmarkkit as nk
from newmarkkit.slope import Layer, Pool, Section, Soil, Zone
from tests.slope.section.test_importing import drawing, saved
from tests.widgets.panels import upload

GROUND = [(-20, 0), (0, 0), (20, 10), (50, 10)]
SAND = Section(GROUND, [Layer(Soil(20, 0, 35, name="Sand"))], base=-5)
DAM = Section.from_zones(
    [
        Zone(Soil(21, 0, 42, name="Shell"), [(0, 0), (40, 20), (40, 0)]),
        Zone(Soil(19, 20, 24, name="Core"), [(40, 0), (40, 20), (46, 20), (86, 0)]),
    ],
    pools=[Pool(15, end=40)],
)


def opened(section=SAND, **options):
    return nk.widgets.SectionEditor(section, method="bishop", slices=20, **options)


def do(editor, edit, **details):
    editor._canvas._handle_custom_msg({"edit": edit, **details}, [])


def said(editor, kind):
    return " ".join(editor._canvas.scene[kind] + editor._canvas.result[kind])


def dry_sand_ky(friction_angle, slope):
    return pytest.approx(np.tan(np.radians(friction_angle) - np.arctan(slope)), abs=1e-3)


def test_ky_follows_each_edit_and_each_undo():
    editor = opened()
    seen = []
    editor.observe(seen.append, "value")
    do(editor, "move_point", line="ground-0-0", index=2, x="25")
    assert editor.result.value == dry_sand_ky(35, 10 / 25)
    do(editor, "set_soil", index=0, field="friction_angle", text="30")
    assert editor.result.value == dry_sand_ky(30, 10 / 25)
    do(editor, "undo")
    do(editor, "undo")
    assert editor.value is SAND and editor.result.value == dry_sand_ky(35, 0.5)
    do(editor, "redo")
    assert editor.value.ground[2].tolist() == [25, 10] and len(seen) == 5
    do(editor, "add_water")
    assert not editor._canvas.scene["can_redo"]


@pytest.mark.parametrize(
    ("edit", "details", "reason"),
    [
        ("move_point", {"line": "ground-0-0", "index": 1, "x": 30}, "overhang"),
        ("move_point", {"line": "ground-0-0", "index": 1, "y": "1,5"}, "type a number"),
        ("move_point", {"line": "base-0-0", "index": 0, "y": 3}, "firm base"),
        ("move_point", {"line": "ground-0-0", "index": 9, "y": 3}, "no longer there"),
        ("remove_point", {"line": "base-0-0", "index": 0}, "needs them all"),
        ("set_soil", {"index": 0, "field": "friction_angle", "text": "95"}, "friction_angle is 95"),
        ("set_soil", {"index": 0, "field": "unit_weight", "text": "nan"}, "type a number"),
    ],
)
def test_an_invalid_edit_gives_its_reason_and_keeps_the_section(edit, details, reason):
    editor = opened()
    result = editor.result
    do(editor, edit, **details)
    assert reason in said(editor, "errors")
    assert editor.value is SAND and editor.result is result


def test_a_least_depth_leads_past_a_skin_slide():
    editor = opened(unit="ft")
    assert "skin slide" in said(editor, "warnings")
    do(editor, "min_depth", text="10")
    assert editor.result.depth == pytest.approx(3.048, rel=0.02) and not said(editor, "warnings")
    do(editor, "min_depth", text="deep")
    assert "type a number" in said(editor, "errors") and editor._canvas.scene["min_depth"] == "10"


def test_an_unstable_slope_has_no_ky():
    editor = opened()
    do(editor, "set_soil", index=0, field="friction_angle", text="20")
    assert editor.result is None
    assert "statically unstable" in repr(editor) and "F: 0.73" in repr(editor)


def test_feet_psf_and_pcf_are_converted():
    editor = opened(unit="ft")
    do(editor, "move_point", line="ground-0-0", index=2, x="100")
    do(editor, "set_soil", index=0, field="cohesion", text="1000")
    do(editor, "set_soil", index=0, field="unit_weight", text="120")
    soil = editor.value.layers[0].soil
    assert editor.value.ground[2] == pytest.approx([30.48, 10])
    assert (soil.cohesion, soil.unit_weight) == pytest.approx((47.880, 18.850), abs=1e-3)
    assert editor._canvas.scene["soils"][0]["values"]["cohesion"] == "1000"


def test_a_corner_moves_in_every_zone_that_shares_it():
    editor = opened(DAM)
    corners = editor._canvas.scene["lines"][0]["points"]
    do(editor, "move_point", line="zone-0-0", index=corners.index([40, 0]), x=30)
    assert shapely.area(editor.value.polygons).tolist() == [300, 620]
    do(editor, "move_point", line="level-0-0", index=0, y=10)
    assert editor.value.pools == (Pool(10, end=40),)


def test_a_layer_is_added_and_removed_without_changing_ky():
    editor = opened()
    do(editor, "add_layer")
    assert len(editor.value.layers) == 2 and editor.result.value == dry_sand_ky(35, 0.5)
    do(editor, "remove_layer", index=0)
    assert [layer.top for layer in editor.value.layers] == [None]


def test_what_is_downloaded_can_be_uploaded():
    editor = opened()
    upload(editor, {"dam.json": opened(DAM)._canvas.scene["file"].encode()})
    assert editor.value.pools == DAM.pools and editor.value._names() == ["Shell", "Core"]
    kept = editor.value
    upload(editor, {"notes.txt": b"Dear all,"})
    assert "notes.txt: It holds no rows" in said(editor, "errors")
    upload(editor, {"cut.csv": b"x,y\n0,0\n10,5\n20,5\n"}, lost=2)
    assert "did not arrive whole" in said(editor, "errors") and editor.value is kept


def test_a_survey_brings_its_layers_and_their_soils_are_marked_until_typed():
    editor = opened()
    table = "x,Rock,Ground,Top of Clay,Water\n"
    table += "0,290,300,296,299\n20,,300,,\n45,,310,,\n80,292,310,298,304\n"
    upload(editor, {"survey.csv": table.encode()})
    section = editor.value
    assert section._names() == ["Sand", "Clay (placeholder)", "Rock (placeholder)"]
    assert section.boundaries(0).tolist() == [300, 296, 290, 285]
    assert section.water_table.tolist() == [[0, 299], [80, 304]]
    for doubt in ("read in m", "firm base", "'Clay', 'Rock' are placeholders"):
        assert doubt in said(editor, "warnings")
    do(editor, "set_soil", index=1, field="cohesion", text="20")
    assert editor.value._names()[1] == "Clay"
    assert "of 'Rock' are placeholders" in said(editor, "warnings")


def test_a_line_with_no_name_goes_to_the_chosen_line():
    editor = opened()
    do(editor, "add_water")
    editor._canvas.selected = "water-0-0"
    upload(editor, {"line.csv": b"x (m),y (m)\n0,-2\n50,-1\n"})
    assert editor.value.water_table.tolist() == [[0, -2], [50, -1]]
    assert np.array_equal(editor.value.ground, GROUND)


def test_a_drawing_keeps_the_soils_that_are_known_and_brings_its_water():
    editor = opened(DAM)
    upload(editor, {"dam.dxf": saved(drawing())})
    assert editor.value._names() == ["Shell", "Core", "Lens (placeholder)"]
    assert editor.value.water_table.tolist() == [[0, 15], [40, 15], [86, 0]]
