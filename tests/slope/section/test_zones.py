"""Sections made of polygons: their outline, their inside, and what is refused."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import newmarkkit as nk
from newmarkkit.slope import Circle, Layer, Pool, Section, Soil, Zone, yield_coefficient
from tests.slope.slices import dams, published

SHELL = Soil(21, 0, 42, name="Shell")
CORE = Soil(19, 20, 24, name="Core")
UPSTREAM = [(0, 0), (40, 20), (36, 0)]
MIDDLE = [(36, 0), (40, 20), (46, 20), (50, 0)]
DOWNSTREAM = [(50, 0), (46, 20), (86, 0)]


def dam(middle=MIDDLE):
    return Section.from_zones([Zone(SHELL, UPSTREAM), Zone(CORE, middle), Zone(SHELL, DOWNSTREAM)])


@pytest.mark.parametrize("name", dams.CASES)
def test_the_outline_and_the_soils_are_those_of_the_published_section(name):
    case, section = dams.CASES[name], dams.section(name)
    left, bottom, right, top = shapely.total_bounds(section.polygons)
    x, y = np.random.default_rng(0).uniform((left, bottom), (right, top), (300, 2)).T
    assert section.elevation(x) == approx(np.interp(x, *np.transpose(case["ground"])), abs=2e-3)
    base = case["base"] if np.isscalar(case["base"]) else np.interp(x, *np.transpose(case["base"]))
    assert section.base_elevation(x) == approx(base, abs=2e-3)

    stress = np.zeros(x.size)
    columns = shapely.linestrings(np.stack([np.c_[x, y], np.c_[x, np.full(x.size, top + 1)]], 1))
    for index, zone in enumerate(case["zones"]):
        polygon = shapely.Polygon(zone["polygon"])
        is_inside = shapely.contains_xy(polygon.buffer(-0.01), x, y)
        assert (section.layer_index(x, y)[is_inside] == index).all()
        heights = shapely.length(shapely.intersection(columns, polygon))
        stress += case["soils"][zone["soil"]]["unit_weight"] * heights
    if name != "xstabl_saturated":
        assert section.vertical_stress(x, y) == approx(stress, abs=0.05)


def test_layers_and_the_same_shapes_as_zones_give_one_ky():
    layered = published.section("acads_1c_ky")
    shapes = zip(layered.layers, layered.polygons, strict=True)
    zones = [Zone(layer.soil, part) for layer, shape in shapes for part in shape.geoms]
    expected = yield_coefficient(layered).value
    assert yield_coefficient(Section.from_zones(zones)).value == approx(expected, rel=1e-3)


@given(st.integers(0, 10_000))
def test_rounding_in_the_corners_is_not_refused(seed):
    random = np.random.default_rng(seed)
    exact = dams.section("talbingo_dam")
    zones = [
        replace(zone, polygon=zone.polygon + random.uniform(-0.005, 0.005, zone.polygon.shape))
        for zone in exact.zones
    ]
    areas = shapely.area(Section.from_zones(zones).polygons)
    assert areas == approx(shapely.area(exact.polygons), rel=0.01)


def test_survey_coordinates_change_nothing():
    shift = np.array([512_000.0, 1_850.0])
    moved = Section.from_zones([replace(one, polygon=one.polygon + shift) for one in dam().zones])
    expected = yield_coefficient(dam(), Circle(15, 45, 43), "bishop").value
    circle = Circle(shift[0] + 15, shift[1] + 45, 43)
    assert yield_coefficient(moved, circle, "bishop").value == approx(expected)


@pytest.mark.parametrize(
    ("middle", "message"),
    [
        ([(36, 0), (39, 10), (40, 20), (46, 20), (50, 0)], r"gap at \(3[6-9]\.\d+, "),
        (
            [(36, 0), (37, 10), (40, 20), (46, 20), (50, 0)],
            r"\(Shell\) and .*\(Core\) overlap by 10",
        ),
        ([(36, 0), (46, 20), (40, 20), (50, 0)], r"Core crosses itself at \(43, 14\)"),
        ([(36.2, 0), (40.2, 20), (46, 20), (50, 0)], r"gap at \(3\d"),
        ([(36, 0), (40, 20)], "three or more"),
    ],
    ids=["gap", "overlap", "crossing", "slot", "line"],
)
def test_a_fault_is_refused_with_its_place(middle, message):
    with pytest.raises(nk.InputError, match=message):
        dam(middle)


def test_a_lens_is_a_hole_in_its_host():
    lens = [(20, 3), (30, 3), (30, 5), (20, 5)]
    outline = [(0, 0), (40, 20), (86, 0)]
    with pytest.raises(nk.InputError, match="as one of its holes"):
        Section.from_zones([Zone(SHELL, outline), Zone(CORE, lens)])
    section = Section.from_zones([Zone(SHELL, outline, holes=[lens]), Zone(CORE, lens)])
    assert section.vertical_stress(24, 0) == approx(21 * 10 + 19 * 2)


def test_a_zoned_section_can_be_changed_and_pickled():
    section = pickle.loads(pickle.dumps(replace(dam(), pools=[Pool(15, end=43)])))
    assert section.water_pressure([10, 80], 5) == approx([98.1, 0])
    assert not section.pore_pressure(43, 5)
    with pytest.raises(nk.InputError, match="not the outline of the zones"):
        replace(section, base=-5)


def test_a_circle_follows_a_sloping_base_and_rock_alike():
    ground, bedrock = [(-30, 0), (0, 0), (20, 10), (50, 10)], [(-30, -6), (10, -1), (50, 4)]
    on_base = Section(ground, [Layer(CORE)], bedrock)
    on_rock = Section(ground, [Layer(CORE), Layer(Soil.impenetrable(), bedrock)], -10)
    circle = Circle(5, 25, 28)
    x, y = circle.trace(on_base).T
    assert (y - np.interp(x, *np.transpose(bedrock))).min() == approx(0, abs=1e-9)
    assert yield_coefficient(on_rock, circle).value == approx(
        yield_coefficient(on_base, circle).value
    )


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Soil.undrained(17, 15, gradient=1.5), "with no datum"),
        (lambda: Soil.undrained_ratio(17, 25), "ratio is 25"),
        (lambda: Soil.power(21, 2, 1.2), "exponent is 1.2"),
        (lambda: Soil.two_stage(20, 0, 30, 0, 0), "some undrained strength"),
        (lambda: Soil(20, 5, 30, ratio=0.2), "no use for it"),
        (lambda: Pool(5, 10, 0), "give the lower x first"),
        (lambda: Section.from_zones([]), "zones is empty"),
        (lambda: Section.from_zones([Layer(CORE)]), r"give a list of Zone"),
    ],
)
def test_a_bad_part_gets_a_plain_message(make, message):
    with pytest.raises(nk.InputError, match=message):
        make()
