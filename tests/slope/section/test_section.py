from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import newmarkkit as nk
from newmarkkit.slope import (
    Circle,
    Layer,
    Polyline,
    Reinforcement,
    Section,
    Soil,
    Surcharge,
    TensionCrack,
)

GROUND = [(-30, 0), (0, 0), (20, 10), (50, 10)]
FILL, CLAY = Soil(18, 5, 32, ru=0.25), Soil.undrained(21, 60, name="<b>Clay</b>")
SECTION = Section(GROUND, [Layer(FILL), Layer(CLAY, 4)], -10, [(0, 0), (40, 8)])


def test_stresses_add_up_through_the_layers():
    assert SECTION.vertical_stress([30, 30, 4], [7, 1, -1]) == approx([54, 108 + 63, 63])
    assert SECTION.soil_property("cohesion", [30, 30, 4], [7, 1, 2]).tolist() == [5, 60, 60]


def test_pore_pressure_is_the_greater_of_ru_and_the_water_table():
    assert SECTION.pore_pressure([45, 45, 45], [7.5, 5, 0]) == approx([11.25, 29.43, 78.48])


def test_the_ground_may_be_listed_from_either_side():
    assert np.array_equal(replace(SECTION, ground=GROUND[::-1]).ground, GROUND)
    assert replace(SECTION, ground=np.multiply(GROUND, [-1, 1])).direction == -SECTION.direction


def test_a_name_stays_text():
    assert "&lt;b&gt;Clay" in SECTION._repr_html_()
    assert "<b>Clay</b>: γ = 21 kN/m³, su = 60 kPa" in repr(SECTION)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"layers": [Layer(FILL), Layer(CLAY, 4), Layer(FILL, [(0, -5), (50, 7)])]},
            r"layers cross: the top of layers\[2\] is 3 m above .* x = 50 m",
        ),
        ({"layers": [Layer(FILL), Layer(CLAY)]}, r"layers\[1\] has no top"),
        ({"layers": [Layer(FILL, 4)]}, "leave its top as None"),
        ({"layers": [FILL]}, "holds a Soil; give a list of Layer"),
        ({"layers": []}, "layers is empty"),
        ({"base": 2}, "the ground falls to 0 m"),
        ({"ground": [(0, 0), (5, 0), (4, 3), (9, 3)]}, r"turns back at \(4, 3\)"),
        ({"ground": [0, 1, 2]}, r"two or more \(x, y\) points"),
        ({"water_table": [(0, 0), (9, np.nan)]}, "water_table holds nan"),
        ({"surcharges": [Surcharge(60, 70, 10)]}, "outside the section"),
        ({"tension_crack": 2}, "give a TensionCrack"),
        ({"facing": "up"}, "facing is 'up'"),
    ],
)
def test_a_bad_section_gets_a_plain_message(changes, message):
    with pytest.raises(nk.InputError, match=message):
        replace(SECTION, **changes)


@pytest.mark.parametrize(
    ("kind", "arguments", "message"),
    [
        (Soil, (20,), "give the soil some strength"),
        (Soil, (20, -1, 30), "cohesion is -1"),
        (Soil, (20, 0, 30, 25), "ru is 25"),
        (TensionCrack, (2, 3), "the crack's depth"),
        (Surcharge, (1, 1, 10), "some width"),
        (Reinforcement, ((0, 0), (0, 0), 10), "some length"),
        (Circle, (0, 0, -1), "radius is -1"),
        (Polyline, ([(0, 5), (0, 3), (9, 0)],), "vertical piece"),
    ],
)
def test_a_bad_part_gets_a_plain_message(kind, arguments, message):
    with pytest.raises(nk.InputError, match=message):
        kind(*arguments)


@pytest.mark.parametrize(("soil", "message"), [((120, 600, 20), "pcf"), ((20, 5, 0.5), "radians")])
def test_a_probable_unit_slip_is_reported(soil, message):
    with pytest.warns(nk.ValidityWarning, match=message):
        Soil(*soil)
