import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_bvp
from scipy.optimize import brentq

import newmarkkit as nk
from newmarkkit.slope.restraint.py_curve import capacity_factors

ROW = nk.slope.PileRow(0.5, 2.35, 50e3, 5000)


@pytest.mark.parametrize(
    ("phi", "factors", "dry", "submerged"),
    [
        (25, (1.2181, 2.0581, 15.6846), 5400, 5400),
        (30, (1.9117, 2.6667, 28.7451), 10467, 7880),
        (32, (2.2813, 2.9473, 36.8140), 20700, 11943),
        (35, (2.9704, 3.4192, 53.7935), 39280, 21005),
        (40, (4.6240, 4.3815, 104.1481), 78857, 44020),
    ],
)
def test_api_coefficients(phi, factors, dry, submerged):
    assert capacity_factors(phi) == pytest.approx(factors, abs=6e-5)
    curve = nk.slope.SandPYCurve(1, 0.5, 16, phi)
    assert curve.stiffness == pytest.approx(dry, abs=0.6)
    assert replace(curve, submerged=True).stiffness == pytest.approx(submerged, abs=0.6)


def test_the_modulus_stays_on_its_floor_at_low_angles():
    assert nk.slope.SandPYCurve(1, 0.5, 9, 20, submerged=True).stiffness == 5400


# These agree with openpile 1.0.3.
@pytest.mark.parametrize(
    ("phi", "depth", "cyclic", "k", "capacity", "p"),
    [
        (32, 0.25, True, 24400, 0.9 * 8.176, (2.887, 5.003, 7.355, 7.358)),
        (32, 0.5, True, 24400, 0.9 * 20.915, (5.895, 10.737, 18.766, 18.823)),
        (32, 0.5, False, 24400, 2.2 * 20.915, (6.065, 11.922, 39.948, 46.010)),
        (40, 0.5, True, 61100, 0.9 * 36.022, (14.237, 23.870, 32.414, 32.420)),
        (35, 2, False, 40000, 0.9 * 244.816, (39.566, 76.661, 208.960, 220.334)),
        (30, 8, True, 24400, 0.9 * 1839.688, (97.487, 194.301, 876.729, 1626.335)),
    ],
)
def test_py_check_values(phi, depth, cyclic, k, capacity, p):
    curve = nk.slope.SandPYCurve(depth, 0.5, 16, phi, subgrade_modulus=k, cyclic=cyclic)
    assert curve([0.0005, 0.001, 0.005, 0.02]) == pytest.approx(p, abs=6e-4)
    assert curve.capacity == pytest.approx(capacity, abs=2e-3)


def test_sand_at_the_surface_resists_nothing():
    assert nk.slope.SandPYCurve(0, 0.5, 16, 32)(0.01) == 0


@pytest.mark.parametrize(
    ("phi", "reduction", "force"),
    [
        (32, "integrated", 4.02),
        (32, "slip plane", 9.41),
        (40, "integrated", 6.72),
        (40, "slip plane", 16.21),
    ],
)
def test_the_two_reductions(phi, reduction, force):
    response = replace(ROW, reduction=reduction).response(0.5, 16, phi)
    assert response(1.0) == pytest.approx(force, abs=0.005)
    assert response.limit == "soil yield"


@given(st.floats(1e-6, 1), st.floats(0.2, 6), st.floats(500, 1e5))
def test_the_force_balances_the_soil_spring_and_the_pile(slip, depth, modulus):
    r = replace(ROW, shear_modulus=modulus).response(depth, 18, 34)

    def unbalanced(force):
        relative = slip - r.flexibility * force
        return r.soil_capacity * math.tanh(r.soil_stiffness * relative / r.soil_capacity) - force

    assert r(slip) == pytest.approx(brentq(unbalanced, 0, r.soil_capacity), rel=1e-6)
    assert r([0, slip, 2 * slip]) == pytest.approx([0, r(slip), r(2 * slip)], rel=1e-6)


def test_flexibility_is_randolphs_sway_and_rotation_plus_a_cantilever():
    gc, ep, rho, e = 5000 * 1.225, 50e3 / (math.pi * 0.25**4 / 4), 0.5, 1.0
    half = 0.25 * (ep / gc) ** (2 / 7)
    scale = (ep / gc) ** (1 / 7) / (rho * gc)
    sway = scale * (0.27 / half + 0.3 * e / half**2)
    rotation = scale * (0.3 / half**2 + 0.8 * rho**0.5 * e / half**3)
    response = replace(ROW, reduction="slip plane", homogeneity=rho).response(2 * e, 16, 32)
    assert response.flexibility == pytest.approx(sway + rotation * e + e**3 / 150e3)


@pytest.mark.parametrize("depth", [0.5, 4])
def test_the_moment_matches_a_numerical_beam_on_springs(depth):
    row = replace(ROW, reduction="slip plane")
    x = np.linspace(0, 25, 2501)

    def beam(springs, moment):
        """Return EI y and the bending moment under a unit shear and a moment at the head."""
        return solve_bvp(
            lambda _, y: np.vstack([y[1], y[2], y[3], -springs / 50e3 * y[0]]),
            lambda a, b: np.array([a[2] - moment, a[3] - 1, b[2], b[3]]),
            x[::25],
            np.zeros((4, 101)),
            tol=1e-5,
        ).sol(x)[[0, 2]]

    sway = row.response(1e-6, 16, 32).flexibility
    springs = brentq(lambda k: beam(k, 0)[0, 0] / 50e3 - sway, 1e3, 1e5, rtol=1e-6)
    largest = beam(springs, depth / 2)[1].max()
    assert row.response(depth, 16, 32).moment_arm == pytest.approx(largest, rel=1e-3)


def test_a_weak_pile_caps_the_force_at_its_moment_capacity():
    elastic = ROW.response(3, 18, 34)
    weak = replace(ROW, moment_capacity=230).response(3, 18, 34)
    assert weak.limit == "pile moment capacity"
    assert weak(1.0) * weak.moment_arm == pytest.approx(230)
    assert weak(1.0) < elastic(1.0)
    assert weak(0.001) == elastic(0.001)
    assert "pile moment capacity" in repr(weak)


def test_the_multiplier_scales_the_soil_spring():
    assert replace(ROW, multiplier=0.5).response(0.5, 16, 32)(1) == pytest.approx(2.01, abs=0.005)


@pytest.mark.parametrize(
    "change",
    [
        {"spacing": 0.4},
        {"width": 0},
        {"reduction": "mean"},
        {"multiplier": 1.5},
        {"moment_capacity": -1},
        {"shear_modulus": math.nan},
        {"length": 0.4},
    ],
)
def test_bad_piles_are_refused_by_name(change):
    with pytest.raises(nk.InputError, match=next(iter(change))):
        replace(ROW, **change).response(0.5, 16, 32)


@pytest.mark.parametrize(
    ("change", "phi", "message"),
    [
        ({"bending_stiffness": 50}, 32, "kN·m²"),
        ({"shear_modulus": 5}, 32, "not MPa"),
        ({"length": 2}, 32, "long pile"),
        ({}, 10, "for sand"),
    ],
)
def test_doubtful_piles_warn_once(change, phi, message):
    with pytest.warns(nk.ValidityWarning, match=message) as caught:
        replace(ROW, **change).response(0.5, 16, phi)
    assert len(caught) == 1
