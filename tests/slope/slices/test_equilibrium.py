"""Given surfaces: closed forms, statics and invariances."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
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
    factor_of_safety,
    yield_coefficient,
)

RIGOROUS = ["spencer", "morgenstern_price"]
METHODS = ["ordinary", "bishop", *RIGOROUS]
GROUND = [(-30, 10), (0, 10), (20, 0), (50, 0)]
SLOPE = Section(GROUND, [Layer(Soil(20, 15, 28))], base=-10)
CIRCLE = Circle(14, 20, 23)
PLANE = Polyline([(-10, 10), (20, 0)])


def wedge(weight, length, k, *, down=0.0, forward=0.0, uplift=0.0):
    """F of one rigid body on PLANE."""
    sin, cos = np.array([1, 3]) / np.sqrt(10)
    down, forward = weight + down, k * weight + forward
    normal = down * cos - forward * sin - uplift
    return (15 * length + normal * np.tan(np.radians(28))) / (down * sin + forward * cos)


WHOLE = (20 * 50, np.sqrt(1000))
CRACKED = (20 * (50 - 6), 0.8 * np.sqrt(1000))


@pytest.mark.parametrize("method", RIGOROUS)
@pytest.mark.parametrize(
    ("changes", "mass", "loads"),
    [
        ({}, WHOLE, {}),
        ({"surcharges": [Surcharge(-20, -4, 30)]}, WHOLE, {"down": 180}),
        ({"reinforcement": [Reinforcement((10, 5), (-20, 5), 80)]}, WHOLE, {"forward": -80}),
        (
            {"reinforcement": [Reinforcement((2, -1), (10, 5), 100)]},
            WHOLE,
            {"forward": -80, "down": 60},
        ),
        ({"reinforcement": [Reinforcement((10, 5), (6, 5), 80)]}, WHOLE, {}),
        ({"tension_crack": TensionCrack(2)}, CRACKED, {}),
        ({"tension_crack": TensionCrack(2, 1.5)}, CRACKED, {"forward": 9.81 * 1.5**2 / 2}),
        ({"layers": [Layer(Soil(20, 15, 28, 0.2))]}, WHOLE, {"uplift": 200 * np.sqrt(10) / 3}),
    ],
    ids=["bare", "surcharge", "grid", "nail", "short grid", "crack", "wet crack", "ru"],
)
def test_a_plane_gives_the_rigid_wedge(method, changes, mass, loads):
    section = replace(SLOPE, **changes)
    result = factor_of_safety(section, PLANE, 0.1, method)
    assert result.value == approx(wedge(*mass, 0.1, **loads), rel=1e-6)
    assert (result.weight, result.depth) == approx((mass[0], 10 / 3))
    assert wedge(*mass, yield_coefficient(section, PLANE, method).value, **loads) == approx(1)


@pytest.mark.parametrize("method", METHODS)
def test_an_undrained_segment_balances_about_its_centre(method):
    radius, half, tilt = 20, np.radians(40), np.arctan(0.5)
    section = Section([(-40, 20), (40, -20)], [Layer(Soil.undrained(18, 60))], base=-30)
    circle = Circle(*(radius * np.cos(half) * np.array([np.sin(tilt), np.cos(tilt)])), radius)
    resisting, turning = 60 * 2 * half * radius**2, 18 * 2 / 3 * (radius * np.sin(half)) ** 3
    safety = factor_of_safety(section, circle, method=method)
    assert safety.value == approx(resisting / (turning * np.sin(tilt)), rel=3e-4)
    assert safety.weight == approx(18 * radius**2 * (half - np.sin(2 * half) / 2), rel=3e-4)
    ky = resisting / (turning * np.cos(tilt)) - np.tan(tilt)
    assert yield_coefficient(section, circle, method).value == approx(ky, rel=1e-3)


@pytest.mark.parametrize("method", ["bishop", *RIGOROUS])
@pytest.mark.parametrize("level", [10, 60])
def test_a_submerged_slope_is_a_dry_one_of_buoyant_weight(method, level):
    buoyant = replace(SLOPE, layers=[Layer(Soil(20 - 9.81, 15, 28))])
    submerged = factor_of_safety(replace(SLOPE, water_table=level), CIRCLE, method=method)
    assert submerged.value == approx(factor_of_safety(buoyant, CIRCLE, method=method).value, 3e-3)


def test_a_base_along_a_boundary_takes_the_weaker_soil_on_either_side():
    weak, strong, top = Soil(20, 15, 28), Soil(20, 80, 40), [(-40, 20), (50, -10)]
    for upper, lower in [(weak, strong), (strong, weak)]:
        section = replace(SLOPE, layers=[Layer(upper), Layer(lower, top)])
        assert factor_of_safety(section, PLANE).value == approx(wedge(*WHOLE, 0))


def test_a_circle_is_cut_off_by_the_base():
    trace = CIRCLE.trace(replace(SLOPE, base=-1))
    flat = trace[np.isclose(trace[:, 1], -1), 0]
    assert trace[:, 1].min() == approx(-1)
    assert (flat[0], flat[-1]) == approx(14 + np.sqrt(23**2 - 21**2) * np.array([-1, 1]))


def test_crossings_say_where_reinforcement_holds():
    lines = [Reinforcement((10, 5), (6, 5), 10), Reinforcement((10, 5), (-20, 5), 80)]
    table = factor_of_safety(replace(SLOPE, reinforcement=lines), PLANE).crossings
    dip = np.degrees(np.arctan(1 / 3))
    assert table.index.tolist() == [1]
    assert table.loc[1].tolist() == approx([5, 5, dip, dip, 80])


@st.composite
def problems(draw):
    """Make a function that builds one loaded slope and circle at any scale, facing and origin."""
    c, phi, ru, water, crack, load, force, radius = (
        draw(st.floats(*span))
        for span in [(8, 14), (22, 28), (0, 0.2), (-4, 2), (1, 2), (0, 30), (0, 60), (21, 22)]
    )

    def build(scale=1, side=1, origin=(0, 0)):
        def at(*points):
            return np.array(points) * [side * scale, scale] + origin

        section = Section(
            at(*GROUND),
            [
                Layer(Soil(18, c * scale, phi, ru)),
                Layer(Soil(21, 2 * c * scale, phi - 5), at((-30, 6), (50, -3))),
            ],
            at((0, -10))[0, 1],
            at((-30, water + 3), (15, water), (50, water)),
            tension_crack=TensionCrack(crack * scale, crack * scale / 2),
            surcharges=[Surcharge(*at((-9, 0), (-1, 0))[:, 0], load * scale)],
            reinforcement=[Reinforcement(*at((6, 7), (-15, 5)), force * scale**2)],
        )
        return section, Circle(*at((14, 20))[0], radius * scale)

    return build


@given(problems(), st.sampled_from(METHODS))
def test_ky_is_the_kh_at_which_f_is_one(build, method):
    ky = yield_coefficient(*build(), method).value
    below, at, above = (factor_of_safety(*build(), k * ky, method).value for k in (0.9, 1, 1.1))
    assert below > at > above
    assert at == approx(1, abs=1e-6)


@given(problems(), st.sampled_from(METHODS), st.sampled_from([0.02, 1, 15]))
def test_mirroring_moving_and_scaling_change_nothing(build, method, scale):
    first = yield_coefficient(*build(), method)
    second = yield_coefficient(*build(scale, -1, (5e4 * scale, 800)), method)
    assert (first.direction, second.direction) == (1, -1)
    assert second.value == approx(first.value, abs=2e-5)
    assert (second.weight, second.depth) == approx(
        (first.weight * scale**2, first.depth * scale), rel=1e-5
    )


@pytest.mark.parametrize("method", RIGOROUS)
@pytest.mark.parametrize("surface", [CIRCLE, Polyline([(-8, 10), (3, 0), (16, -2), (24, 0)])])
def test_the_table_of_slices_is_in_equilibrium(method, surface):
    section = replace(SLOPE, water_table=[(-30, 6), (20, 0)])
    result = factor_of_safety(section, surface, 0.12, method)
    table = result.slices
    weight, normal, shear = table.weight_kn_m, table.normal_kn_m, table.shear_kn_m
    dip = np.radians(table.base_angle_deg)
    forward = normal * np.sin(dip) - shear * np.cos(dip) + 0.12 * weight
    up = normal * np.cos(dip) + shear * np.sin(dip) - weight
    turn = table.x_m * up - table.y_m * forward - 0.12 * weight * table.height_m / 2
    assert [forward.sum(), up.sum(), turn.sum()] == approx([0, 0, 0], abs=1e-5 * result.weight)
    assert forward.cumsum().tolist() == approx(table.interslice_normal_kn_m.tolist(), abs=1e-6)
    effective = normal - table.pore_pressure_kpa * table.base_length_m
    strength = 15 * table.base_length_m + effective * np.tan(np.radians(28))
    assert (shear * result.value).tolist() == approx(strength.tolist())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"surface": Circle(14, 40, 5)}, "misses the ground; move it"),
        ({"surface": Circle(500, 0, 5)}, "misses the ground; move it"),
        ({"surface": Circle(14, 20, 60)}, "misses the ground at one end"),
        ({"surface": Circle(10, 5, 12)}, "misses the ground at one end"),
        ({"surface": Polyline([(-10, 10), (15, -2)])}, r"stops below it at \(15.1"),
        ({"surface": Circle(35, 3, 6)}, "does not converge on it: nothing drives the mass"),
        ({"surface": PLANE, "method": "bishop"}, "use 'spencer' or"),
        ({"surface": (14, 20, 23)}, "give a Circle"),
        ({"surface": CIRCLE, "refine": True}, "leave out surface"),
        ({"surface": CIRCLE, "method": "janbu"}, "use one of 'ordinary'"),
        ({"surface": CIRCLE, "kh": float("nan")}, "kh is nan"),
        ({"surface": CIRCLE, "slices": 1}, "slices is 1"),
    ],
)
def test_what_cannot_be_solved_gets_a_plain_message(arguments, message):
    with pytest.raises(nk.InputError, match=message):
        factor_of_safety(SLOPE, **arguments)


def test_a_surface_with_no_interslice_inclination_gets_a_plain_message():
    with pytest.raises(nk.InputError, match="does not converge on it: no inclination"):
        yield_coefficient(SLOPE, Circle(3, 10.01, 10))


@pytest.mark.parametrize(
    ("soil", "arguments", "message"),
    [
        (Soil(20, 0, 40), (Circle(12, 10.1, 20), 0.8, "bishop"), "inadmissible: m_α"),
        (Soil(20, 30, 0), (Polyline([(-1, 10), (10, -9), (24, 0)]),), "inadmissible: λ is -"),
        (Soil(20, 2, 35, 0.8), (CIRCLE, 0, "ordinary"), "inadmissible: tension or pore"),
        (Soil(20, 15, 28), (CIRCLE, -0.05), "positive out of the slope"),
    ],
)
def test_a_doubtful_solution_gets_one_warning(soil, arguments, message):
    with pytest.warns(nk.ValidityWarning, match=message) as caught:
        factor_of_safety(replace(SLOPE, layers=[Layer(soil)]), *arguments)
    assert len(caught) == 1
