import math
from dataclasses import replace

import numpy as np
import pytest

import newmarkkit as nk
from newmarkkit.slope import Layer, Polyline, Section, Soil, StretchingElement, restrain

G = 9.80665
PULSE = nk.Record([0.4, 0.4], 0.25)
ROW = nk.slope.PileRow(0.5, 2.5, 50e3, 5000)
PILED = nk.slope.RegradingSlope(8, 30, 34, depth=0.5, unit_weight=16, piles=ROW, regrading=False)

# A wedge of 1000 kN/m, on which a horizontal force T raises ky by T / 1000.
WEDGE = Section([(-30, 10), (-10, 10), (0, 0), (10, 0)], [Layer(Soil(20, 0, 33))], base=-5)
PLANE = Polyline([(-20, 10), (0, 0)])
WEDGE_KY = math.tan(math.radians(33) - math.atan(0.5))
SHEET = StretchingElement.linear((-4, 4), (-25, 4), stiffness=2000, strength=240, gauge_length=4)


def pulse_slip(ky):
    return (0.4 - ky) * 0.4 * G * 0.25**2 / (2 * ky)


def move(explorer, **values):
    for name, value in values.items():
        explorer.controls[name].value = value
    return explorer.readouts


def test_the_pile_sliders_follow_equation_1():
    explorer = nk.widgets.pile_explorer(PULSE, PILED, unit="in")
    readouts = move(explorer, spacing=1.25, friction_angle=32, earthquakes=5)
    bare = math.tan(math.radians(2))
    sin, cos, friction = 0.5, math.sqrt(0.75), math.tan(math.radians(32))
    piled = bare + 4.022 * cos / (16 * 1.25) / (8 * cos**2 + 8 * sin * cos * friction)
    assert readouts["Without piles"] == f"{5 * pulse_slip(bare) * sin / 0.0254:.2f} in"
    assert (readouts["Pile force"], readouts["Limited by"]) == ("4.0 kN", "soil yield")
    # From the second earthquake on, the piles carry their full force.
    steps = np.diff(explorer.tables["piled"]["y"]) * 0.0254
    assert steps[1:] == pytest.approx([pulse_slip(piled) * sin] * 4, rel=1e-3)


def test_a_softer_pile_takes_up_its_force_later():
    explorer = nk.widgets.pile_explorer(PULSE, PILED, earthquakes=1)
    forces = []
    for stiffness in 200e3, 5e3:
        move(explorer, stiffness=stiffness)
        forces.append(np.interp(0.1, *explorer.tables["force"].values()))
    assert forces[1] < 0.95 * forces[0]


def test_the_friction_slider_of_a_softening_sand_stays_below_the_peak():
    slope = replace(PILED, critical_friction_angle=32, softening_slip=(0, 0.001))
    explorer = nk.widgets.pile_explorer(PULSE, slope)
    assert [value for _, value in explorer.controls["friction_angle"].options] == [*range(30, 35)]


def test_a_slope_that_cannot_stand_is_an_error_until_the_slider_returns():
    explorer = nk.widgets.pile_explorer(PULSE, replace(PILED, friction_angle=31))
    assert move(explorer, friction_angle=29) == {}
    assert "statically unstable" in explorer.error
    assert move(explorer, friction_angle=32)["Pile force"] == "4.0 kN"


def test_the_reinforcement_sliders_give_a_block_on_a_spring():
    explorer = nk.widgets.reinforcement_explorer(PULSE, restrain(WEDGE, SHEET, PLANE))
    readouts = move(explorer, stiffness=1000, strength=120)
    stiffness = 1000 / 4 / 1000
    phase, centre = math.sqrt(stiffness * G) * 0.25, (0.4 - WEDGE_KY) / stiffness
    rest = WEDGE_KY / stiffness
    slip = math.hypot(centre * (1 - math.cos(phase)) + rest, centre * math.sin(phase)) - rest
    # The inverse polarity does not slide, which halves each median.
    assert readouts["Median slip"] == f"{50 * slip:.2f} cm"
    assert readouts["At ultimate ky"] == f"{50 * pulse_slip(WEDGE_KY + 0.12):.2f} cm"
    assert readouts["Ruptures"] == "0 of 2"
    readouts = move(explorer, stiffness=16000, strength=30)
    assert (readouts["Ruptures"], readouts["Median matching fraction"]) == ("1 of 2", "none")


def test_unsuitable_slopes_are_refused():
    with pytest.raises(nk.InputError, match="has piles"):
        nk.widgets.pile_explorer(PULSE, replace(PILED, piles=None))
    with pytest.raises(nk.InputError, match="earthquakes"):
        nk.widgets.pile_explorer(PULSE, PILED, earthquakes=2.5)
    with pytest.raises(nk.InputError, match="restrain"):
        nk.widgets.reinforcement_explorer(PULSE, WEDGE)
    with pytest.raises(nk.InputError, match="one element"):
        nk.widgets.reinforcement_explorer(PULSE, restrain(WEDGE, [SHEET, SHEET], PLANE))
