from dataclasses import replace

import numpy as np
import pytest

import newmarkkit as nk
from newmarkkit.slope import Layer, Section, Soil

GROUND = [(-30, 0), (0, 0), (20, 10), (50, 10)]


def test_dry_sand_slides_by_newmarks_formula_until_it_cannot_stand():
    sand = Section(GROUND, [Layer(Soil(20, 0, 35))], base=-5)
    explorer = nk.widgets.section_explorer(sand, nk.pulse(0.3, 0.5), method="bishop")
    ky = np.tan(np.radians(35) - np.arctan(0.5))
    assert (explorer.readouts["ky"], explorer.readouts["Static F"]) == (f"{ky:.3f} g", "1.40")
    slip = 100 * 9.80665 * 0.5**2 * 0.3 * (0.3 - ky) / (2 * ky)
    assert explorer.tables["normal"]["y"][-1] == pytest.approx(slip, rel=2e-3)
    explorer.controls["friction_angle"].value = 20
    assert (explorer.readouts["ky"], explorer.error) == ("statically unstable", "")
    assert explorer.readouts["Static F"] == f"{np.tan(np.radians(20)) / 0.5:.2f}"
    assert explorer.tables["normal"]["y"].size == 0


@pytest.mark.parametrize(
    ("before", "rise", "after"),
    [
        (None, 9, [(0, 0), (8, 4)]),
        ([(4, 2), (30, 2)], 3, [(4, 2), (10, 5)]),
        (2, -3, -1),
    ],
)
def test_the_water_table_rises_no_further_than_the_ground_or_a_pond(before, rise, after):
    section = Section(GROUND, [Layer(Soil(20, 10, 30))], -5, before)
    x = np.linspace(-30, 50, 33)
    raised, by_hand = (
        replace(section, water_table=water).water_pressure(x, -5)
        for water in (section._raised_water(rise), after)
    )
    assert raised == pytest.approx(by_hand)


def test_the_sliders_set_the_chosen_soil_and_the_water():
    top = Layer(Soil(20, 10, 30))
    section = Section(GROUND, [top, Layer(Soil(20, 10, 25), 3)], -5)
    explorer = nk.widgets.section_explorer(section, "KOBE/NIS090", layer=1, method="bishop")
    explorer.controls["cohesion"].value = 14
    explorer.controls["rise"].value = 5
    by_hand = Section(GROUND, [top, Layer(Soil(20, 14, 25), 3)], -5, 0)
    ky = nk.slope.yield_coefficient(by_hand, method="bishop").value
    assert explorer.readouts["ky"] == f"{ky:.3f} g"


def test_a_layer_that_is_not_there_is_refused():
    with pytest.raises(nk.InputError, match="layer is 1; use one of 0"):
        nk.widgets.section_explorer(Section(GROUND, [Layer(Soil(20, 5, 30))], -5), layer=1)


def test_zones_of_one_soil_follow_the_sliders_together():
    def dam(friction_angle):
        shell = Soil(21, 0, friction_angle)
        outlines = [[(0, 0), (40, 20), (40, 0)], [(46, 0), (46, 20), (80, 0)]]
        core = nk.slope.Zone(Soil(19, 20, 24), [(40, 0), (40, 20), (46, 20), (46, 0)])
        return Section.from_zones([*(nk.slope.Zone(shell, one) for one in outlines), core])

    explorer = nk.widgets.section_explorer(
        dam(42), nk.pulse(0.3, 0.5), method="bishop", length_unit="ft"
    )
    explorer.controls["friction_angle"].value = 36
    steeper_face = np.arctan(20 / 34)  # the other zone's
    assert explorer.readouts["ky"] == f"{np.tan(np.radians(36) - steeper_face):.3f} g"
    assert explorer.tables["ground_line"]["x"][-1] == pytest.approx(80 / 0.3048)
