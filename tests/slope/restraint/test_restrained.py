import math
from dataclasses import replace

import numpy as np
import pytest

import newmarkkit as nk
from newmarkkit.slope import Layer, Polyline, Section, Soil, StretchingElement, restrain
from newmarkkit.slope.restraint.restrained import linear_curve

# A wedge on a plane at atan(1/2) under a face of 45°, which has a closed form.
WEDGE = Section([(-30, 10), (-10, 10), (0, 0), (10, 0)], [Layer(Soil(20, 0, 33))], base=-5)
PLANE = Polyline([(-20, 10), (0, 0)])
WEIGHT, ALPHA, PHI = 20 * 10 * 10 / 2, math.atan(0.5), math.radians(33)
GRID = StretchingElement.linear((-4, 4), (-25, 4), stiffness=2000, strength=200, gauge_length=4)


def wedge_ky(force, dip=0.0):
    along = math.cos(PHI - ALPHA - math.radians(dip)) / math.cos(PHI - ALPHA)
    return math.tan(PHI - ALPHA) + force / WEIGHT * along


def test_a_horizontal_sheet_raises_ky_by_its_force_over_the_weight():
    curve = restrain(WEDGE, GRID, PLANE).yield_curve
    assert curve([0, 0.1, 0.399]) == pytest.approx([wedge_ky(t) for t in (0, 50, 199.5)], abs=1e-6)
    assert (curve.rupture, curve.elastic) == (pytest.approx(0.4), True)
    assert curve(0.41) == pytest.approx(wedge_ky(0))


def test_a_prestressed_anchor_yields_and_then_loses_even_its_prestress():
    end = (-5 - 20 * math.cos(math.radians(20)), 5 - 20 * math.sin(math.radians(20)))
    anchor = StretchingElement.linear(
        (-5, 5), end, 20_000, 300, 10, prestress=100, rupture_strain=0.04, stretch_ratio=0.5
    )
    slope = restrain(WEDGE, anchor, PLANE)
    state = slope.state([1e-5, 0.1, 0.5, 0.81])
    assert state.force_kn_m.tolist() == pytest.approx([100.01, 200, 300, 0])
    expected = [wedge_ky(force, 20) for force in (100.01, 200, 300, 0)]
    assert state.ky_g.tolist() == pytest.approx(expected, abs=1e-6)


def test_forces_reports_the_peak_and_the_rupture():
    slope = restrain(WEDGE, GRID, PLANE)
    pulse = nk.Record([0.4, 0.4], 0.25)
    slide = nk.rigid(pulse, slope.yield_curve)
    row = slope.forces(slide).iloc[0]
    assert 0.05 < slide.displacement < 0.4
    assert (row.force_kn_m, row.ruptured) == (pytest.approx(500 * slide.displacement), False)
    sequence = nk.run_sequence([pulse, pulse.scaled(2), pulse.scaled(-3)], slope, 0.3)
    row = slope.forces(sequence).iloc[0]
    assert (row.force_kn_m, row.strain, row.ruptured) == (200, pytest.approx(0.1), True)
    assert sequence.displacement < 0.4
    assert sequence.table.force_kn_m.tolist()[1:] == [0, 0]


def test_only_elements_that_cross_the_surface_stretch():
    buried = StretchingElement((-4, -2), (-25, -2), 0.01, 500, 4)
    brittle = StretchingElement((-7, 7), (-25, 7), 0.05, 40, 4)
    slope = restrain(WEDGE, [buried, GRID, brittle], PLANE)
    assert slope.yield_curve.rupture == pytest.approx(0.2)
    assert slope.yield_curve(0.1) == pytest.approx(wedge_ky(70), abs=1e-6)
    table = slope.forces(1.0)
    assert table.force_kn_m.tolist() == pytest.approx([0, 100, 40])
    assert table.ruptured.tolist() == [False, True, True]
    with pytest.warns(nk.ValidityWarning, match="crosses none"):
        idle = restrain(WEDGE, buried, PLANE)
    assert idle.state(1).iloc[0].tolist() == pytest.approx([1, 0, wedge_ky(0)])


def test_fixed_reinforcement_outlasts_the_rupture():
    nailed = replace(WEDGE, reinforcement=[nk.slope.Reinforcement((-7, 7), (-25, 7), 30)])
    curve = restrain(nailed, GRID, PLANE).yield_curve
    assert curve([0.1, 1]) == pytest.approx([wedge_ky(80), wedge_ky(30)], abs=1e-6)


def test_a_surface_behind_a_short_sheet_caps_ky_and_spares_the_sheet():
    layers = [Layer(Soil(20, 2, 35)), Layer(Soil.undrained(16, 24), top=0)]
    section = Section([(-80, 5), (-12.5, 5), (0, 0), (40, 0)], layers, base=-4)
    sheet = StretchingElement((-28, 0.25), (-1, 0.25), 0.1, 800, 6)
    slope = restrain(section, sheet, method="bishop", min_depth=2)
    unbreakable = replace(
        section, reinforcement=[nk.slope.Reinforcement(sheet.start, sheet.end, 800)]
    )
    cap = nk.slope.yield_coefficient(unbreakable, method="bishop", min_depth=2).value
    assert slope.yield_curve.rupture is None
    assert slope.yield_curve(5) == pytest.approx(cap, abs=2e-3)
    assert cap > slope.yield_curve(0) + 0.01
    row = slope.forces(5).iloc[0]
    assert 0 < row.force_kn_m < 400
    assert not row.ruptured
    assert linear_curve(slope, 4000, 1.1 * row.force_kn_m).rupture is None
    assert linear_curve(slope, 4000, 0.9 * row.force_kn_m).rupture is not None


@pytest.mark.parametrize(("stiffness", "strength"), [(500, 200), (8000, 70)])
def test_a_straight_element_takes_the_place_of_a_curved_one(stiffness, strength):
    curved = replace(GRID, strain=[0.01, 0.1], force=[120, 200])
    curve = linear_curve(restrain(WEDGE, curved, PLANE), stiffness, strength)
    rupture = 4 * strength / stiffness
    expected = [wedge_ky(share * strength) for share in (0.3, 0.99, 0)]
    assert curve(rupture * np.array([0.3, 0.99, 1.01])) == pytest.approx(expected, abs=1e-6)
    assert curve.rupture == pytest.approx(rupture)


def test_a_section_that_cannot_stand_alone_is_refused():
    with pytest.raises(nk.InputError, match="statically unstable"):
        restrain(replace(WEDGE, layers=[Layer(Soil(20, 0, 25))]), GRID, PLANE)


@pytest.mark.parametrize(
    ("change", "name"),
    [
        ({"strain": [2, 5], "force": [50, 100]}, "10 %"),
        ({"strain": [0.05, 0.02], "force": [50, 100]}, "increasing"),
        ({"strain": 0, "force": 10}, "strain"),
        ({"force": [1, 2, 3]}, "one force each"),
        ({"force": [0, -5]}, "force"),
        ({"gauge_length": 50}, "gauge_length"),
        ({"stretch_ratio": 0}, "stretch_ratio"),
    ],
)
def test_bad_elements_are_refused(change, name):
    with pytest.raises(nk.InputError, match=name):
        replace(GRID, **change)


@pytest.mark.parametrize(
    "change", [{"prestress": 200}, {"stiffness": 20}, {"rupture_strain": 0.05}]
)
def test_bad_linear_elements_are_refused(change):
    given = {"stiffness": 2000, "strength": 200, "gauge_length": 4} | change
    with pytest.raises(nk.InputError, match=next(iter(change))):
        StretchingElement.linear((0, 0), (9, 0), **given)


def test_an_element_follows_its_load_curve():
    sheet = StretchingElement((0, 0), (9, 0), [0.02, 0.1], [50, 150], 5)
    assert sheet(np.array([-1, 0.1, 0.3, 0.5])) == pytest.approx([0, 50, 100, 0])


def test_the_search_keeps_to_its_head_and_toe():
    section = Section([(-20, 0), (0, 0), (20, 10), (50, 10)], [Layer(Soil(19, 10, 30))], base=-5)
    sheet = StretchingElement.linear((8, 3), (45, 3), stiffness=500, strength=30, gauge_length=4)
    slope = restrain(section, sheet, method="bishop", head=30, toe=(-6, -4))
    for state in (slope.initial, slope.ultimate):
        x = state.outline[:, 0]
        assert x.max() == pytest.approx(30, abs=0.01) and -6.01 < x.min() < -3.99
