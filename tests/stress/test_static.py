from functools import cache

import numpy as np
import pytest

import newmarkkit as nk

slope, stress = nk.slope, nk.stress
Layer, Section, Soil = slope.Layer, slope.Section, slope.Soil
SOIL = Soil(18, 15, 30)
LEVEL = [(0, 20), (30, 20)]
SLOPE = [(0, 20), (30, 20), (45, 10), (70, 10)]
CLIFF = [(0, 20), (30, 20), (30, 10), (60, 10)]
DEPTHS = np.array([0, 1.3, 7, 12.9, 20])


def model_of(ground=SLOPE, layers=None, size=None, **more):
    section = Section(ground, layers or [Layer(SOIL)], 0, **more)
    return stress.elastic_model(section, 50_000, 0.3, element_size=size)


@pytest.fixture(scope="module")
def model():
    return model_of(size=2.5)


def test_level_layer_carries_its_own_weight():
    table = model_of(LEVEL).stress(11, 20 - DEPTHS)
    assert table.sigma_y_kpa.values == pytest.approx(18 * DEPTHS, abs=1e-6)
    assert table.sigma_x_kpa.values == pytest.approx(18 * DEPTHS * 0.3 / 0.7, abs=1e-6)
    assert table.tau_xy_kpa.values == pytest.approx(0, abs=1e-6)


def test_each_layer_has_its_own_weight_and_poisson_ratio():
    section = Section(LEVEL, [Layer(SOIL), Layer(Soil(21, 50), top=14)], 0)
    table = stress.elastic_model(section, [3e4, 9e4], [0.25, 0.4]).stress(9, [16, 4])
    assert table.sigma_y_kpa.values == pytest.approx([72, 318])
    assert table.sigma_x_kpa.values == pytest.approx([72 / 3, 318 * 2 / 3])


@pytest.mark.parametrize(
    ("more", "total", "pore"),
    [
        ({"water_table": 20}, 180, 98.1),
        ({"water_table": 23}, 180 + 3 * 9.81, 13 * 9.81),
        ({"water_table": 15.3}, 180, 5.3 * 9.81),
        ({"layers": [Layer(Soil(18, 15, 30, ru=0.25))]}, 180, 45),
        ({"surcharges": [slope.Surcharge(-5, 40, 25)]}, 205, 0),
    ],
)
def test_earth_pressure_at_rest_applies_to_effective_stress(more, total, pore):
    row = model_of(LEVEL, **more).stress(12, 10).iloc[0]
    assert (row.sigma_y_kpa, row.pore_pressure_kpa) == pytest.approx((total, pore), rel=1e-3)
    assert row.sigma_x_kpa == pytest.approx(pore + (total - pore) * 3 / 7, rel=1e-3)


def resultant(model, surface):
    """The force of the ground on the mass: towards the toe, and upward."""
    table = stress.tractions(model, surface)
    sin, cos = np.sin(np.radians(table.dip_deg)), np.cos(np.radians(table.dip_deg))
    normal, shear = table.normal_kpa * table.length_m, table.shear_kpa * table.length_m
    return (normal * sin - shear * cos).sum(), (normal * cos + shear * sin).sum()


@cache
def default_model(cliff, mirror):
    return model_of(np.multiply(CLIFF if cliff else SLOPE, [mirror, 1]))


@pytest.mark.parametrize("mirror", [1, -1])
@pytest.mark.parametrize(
    ("ground", "points", "area"),
    [
        (SLOPE, [(20, 20), (45, 10)], 50),
        (SLOPE, [(22, 20), (30, 14), (42, 12)], 60),
        (SLOPE, [(15, 20), (30, 5), (45, 5), (55, 10)], 287.5),
        (SLOPE, [(10, 20), (30, 0), (45, 0), (60, 10)], 500),
        (CLIFF, [(20, 20), (30, 10.001)], 50),
    ],
)
def test_tractions_balance_the_weight(ground, points, area, mirror):
    model = default_model(ground is CLIFF, mirror)
    forces = resultant(model, slope.Polyline(np.multiply(points, [mirror, 1])))
    assert forces == pytest.approx((0, 18 * area), abs=0.01 * 18 * area)


@pytest.mark.parametrize(
    ("cliff", "heads", "toes"), [(False, [18, 27], [41, 45, 52]), (True, [24, 29], 30)]
)
def test_tractions_balance_the_weight_on_circles(cliff, heads, toes):
    model = default_model(cliff, 1)
    circles = stress.trial_circles(model.section, heads, toes, [0.3, 0.9])
    for circle in circles:
        x, y = circle.trace(model.section, 2000).T
        weight = 18 * np.trapezoid(model.section.elevation(x) - y, x)
        assert resultant(model, circle) == pytest.approx((0, weight), abs=0.01 * weight)


def test_a_mesh_too_coarse_for_the_critical_surface_warns():
    model = model_of(size=4)
    sliver = slope.Polyline([(33, 18), (34, 17), (36, 16)])
    weight = 18 * 0.5
    with pytest.warns(nk.ValidityWarning, match=r"surfaces\[0\], balance"):
        found = stress.static_safety(model, sliver).table.imbalance[0]
    forward, up = resultant(model, sliver)
    assert found == pytest.approx(np.hypot(forward, up - weight) / weight, rel=1e-3)


def test_tractions_balance_layers_surcharge_and_free_water():
    layers = [Layer(SOIL), Layer(Soil(22, 30, 25, ru=0.3), top=15)]
    model = model_of(SLOPE, layers, water_table=14, surcharges=[slope.Surcharge(23.3, 27.3, 40)])
    thrust = 9.81 * 4**2 / 2
    expected = (thrust, 18 * 37.5 + 22 * 12.5 + 160 + 1.5 * thrust)
    wedge = slope.Polyline([(20, 20), (45, 10)])
    assert resultant(model, wedge) == pytest.approx(expected, abs=0.01 * expected[1])
    assert stress.static_safety(model, wedge).table.imbalance[0] < 0.01


@pytest.mark.parametrize("ru", [0, 0.2])
def test_a_wedge_has_the_closed_form_safety(ru):
    model = model_of(layers=[Layer(Soil(18, 15, 30, ru))])
    dip, weight = np.arctan(10 / 25), 900
    normal = weight * (np.cos(dip) - ru / np.cos(dip))
    strength = 15 * np.hypot(10, 25) + normal * np.tan(np.radians(30))
    row = stress.static_safety(model, slope.Polyline([(20, 20), (45, 10)])).table.iloc[0]
    assert row.factor_of_safety == pytest.approx(strength / (weight * np.sin(dip)), rel=0.01)
    assert row.yield_acceleration_g == pytest.approx(strength / weight - np.sin(dip), rel=0.01)


def test_safety_is_near_fredlund_and_krahns():
    ft, units = nk.units.ft, nk.units
    ground = np.array([(-60, 60), (60, 60), (140, 20), (240, 20)]) * ft
    section = Section(ground, [Layer(Soil(120 * units.pcf, 600 * units.psf, 20))], 0)
    model = stress.elastic_model(section, 50_000, 0.4)
    circle = slope.Circle(120 * ft, 90 * ft, 80 * ft)
    assert stress.static_safety(model, circle).value == pytest.approx(2.073, rel=0.03)


def test_a_surface_along_a_boundary_takes_the_weaker_soil():
    model = model_of(layers=[Layer(SOIL), Layer(Soil.undrained(18, 12), top=10)], size=2.5)
    table = stress.tractions(model, slope.Polyline([(20, 20), (30, 10), (45, 10)]))
    assert set(table.strength_kpa[table.x_m > 30.01]) == {12}


def test_trial_circles_pass_through_their_ends(model):
    circles = stress.trial_circles(model.section, [20, 25], 42, [0.2, 0.99])
    ends = np.array([circle.trace(model.section)[[0, -1]] for circle in circles])
    assert ends == pytest.approx(np.array([[(x, 20), (42, 12)] for x in (20, 20, 25, 25)]))
    cliff = Section(CLIFF, [Layer(SOIL)], 0)
    (circle,) = stress.trial_circles(cliff, 24, 30, 0.5)
    assert circle.trace(cliff)[-1] == pytest.approx([30, 10], abs=1e-3)


def test_static_safety_lists_the_lowest_first(model):
    result = stress.static_safety(model, stress.trial_circles(model.section, [12, 27], 45))
    assert result.table.factor_of_safety.is_monotonic_increasing
    assert result.value == stress.static_safety(model, result.surfaces[result.table.index[0]]).value
    assert f"{result.value:.3f}" in repr(result)


@pytest.mark.parametrize(
    "more",
    [
        {"tension_crack": slope.TensionCrack(2)},
        {"reinforcement": [slope.Reinforcement((20, 12), (42, 12), 50)]},
    ],
)
def test_what_the_mesh_cannot_hold_is_refused_by_name(more):
    with pytest.raises(nk.InputError, match=next(iter(more))):
        model_of(**more)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda m: stress.elastic_model(SLOPE, 1e4, 0.3), "section is a list"),
        (lambda m: stress.elastic_model(m.section, [1e4, 2e4], 0.3), "shear_modulus has 2"),
        (lambda m: stress.elastic_model(m.section, 0, 0.3), "shear_modulus is 0"),
        (lambda m: stress.elastic_model(m.section, np.nan, 0.3), "shear_modulus holds nan"),
        (lambda m: stress.elastic_model(m.section, 1e4, 0.5), "poisson_ratio is 0.5"),
        (lambda m: stress.elastic_model(m.section, 1e4, 0.3, element_size=0.01), "element_size"),
        (lambda m: m.stress(60, 15), "outside the soil"),
        (lambda m: m.stress([1, 2], [1, 2, 3]), "as many of each"),
        (lambda m: stress.static_safety(m, []), "surfaces is empty"),
        (lambda m: stress.static_safety(m, [(40, 30, 20)]), "surfaces holds"),
        (lambda m: stress.static_safety(m.section, slope.Circle(40, 30, 20)), "model is a Sec"),
        (lambda m: stress.static_safety(m, slope.Circle(40, 90, 5)), r"surfaces\[0\].*misses"),
        (lambda m: stress.trial_circles(m.section, -5, 45), "heads is -5"),
        (lambda m: stress.trial_circles(m.section, 30, 30), "both hold 30"),
        (lambda m: stress.trial_circles(m.section, 20, 45, 1.5), "bulges is 1.5"),
    ],
)
def test_bad_input_is_named(model, call, message):
    with pytest.raises(nk.InputError, match=message):
        call(model)


@pytest.mark.parametrize(("modulus", "message"), [(20, "kPa, not MPa"), (5000, "only up to")])
def test_doubtful_stiffness_warns_once(model, modulus, message):
    with pytest.warns(nk.ValidityWarning, match=message) as caught:
        stress.elastic_model(model.section, modulus, 0.3, element_size=5)
    assert len(caught) == 1
