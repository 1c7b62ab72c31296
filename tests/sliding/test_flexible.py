import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

import newmarkkit as nk
from newmarkkit.sliding import response
from newmarkkit.sliding.flexible import final_slips
from newmarkkit.sliding.mass import radiation_damping, soil_damping
from tests.sliding.slammer import compare

G = 9.80665
MASS = nk.SlidingMass(height=30, vs=250, vs_base=1000)
SOFTENING = replace(MASS, reference_strain=0.0005)
# Coarse, and cut off in mid-cycle with the mass still moving.
BURST = nk.Record(0.4 * np.sin(2 * np.pi * np.arange(15) * 0.1 / 0.6), dt=0.1)
CURVES = {
    "constant": nk.YieldCurve([0], [0.1]),
    "hardening": nk.YieldCurve([0, 0.05, 0.2], [0.05, 0.12, 0.25]),
    "softening": nk.YieldCurve([0.01, 0.06], [0.2, 0.08]),
    "rupturing": nk.YieldCurve([0, 0.2], [0.06, 0.4], rupture=0.08),
}
either = pytest.mark.parametrize("analyse", [nk.decoupled, nk.coupled])


@pytest.fixture(scope="module")
def kobe():
    return nk.load_record("KOBE/NIS090")


def by_mass_matrix(record, curve, mass, is_coupled, slip=0.0):
    """Integrate Lagrange's equations per unit mass, in (q, slip), with a general ODE solver."""
    omega, mean = math.pi * mass.vs / (2 * mass.height), 2 / math.pi
    xi = mass.damping + min(0.2, 0.55016 * (mass.vs_base / mass.vs) ** -0.9904)
    inverse = np.linalg.inv([[0.5, mean], [mean, 1.0]])

    def motion(t, y, moving):
        a = G * np.interp(t, record.time, record.acceleration, right=0.0)
        forces = [mean * a - 0.5 * (2 * xi * omega * y[1] + omega**2 * y[0]), a - G * curve(y[2])]
        q, s = 2 * forces[0], forces[1] - mean * 2 * forces[0]
        if moving and is_coupled:
            q, s = inverse @ forces
        return [y[1], q, y[3], s if moving else 0.0], s

    def switch(t, y, moving):
        return -y[3] - 1e-12 if moving else motion(t, y, False)[1] - 1e-9

    switch.terminal, switch.direction = True, 1
    t, y, moving = 0.0, [0, 0, slip, 0], False
    for end in [*record.time[1:], record.duration + 3]:
        while t < end:
            found = solve_ivp(
                lambda t, y, moving: motion(t, y, moving)[0],
                (t, end),
                y,
                events=switch,
                args=(moving,),
                rtol=1e-8,
                atol=1e-10,
                max_step=0.02,
            )
            t, y, moving = found.t[-1], found.y[:, -1], moving != (found.status == 1)
    assert not moving
    return y[2]


@pytest.mark.parametrize("curve", CURVES.values(), ids=CURVES)
@pytest.mark.parametrize(("analyse", "tolerance"), [(nk.decoupled, 2e-3), (nk.coupled, 1e-5)])
def test_against_a_general_ode_solver(analyse, tolerance, curve):
    expected = by_mass_matrix(BURST, curve, MASS, analyse is nk.coupled, slip=0.02)
    slide = analyse(BURST, curve, MASS, initial_slip=0.02)
    assert slide.displacement == pytest.approx(expected, rel=tolerance)
    assert slide.ruptured == (curve.rupture is not None)
    assert slide.time[-1] > BURST.duration
    assert (slide.velocity[-1], slide.slip[0]) == (0, 0.02)
    assert slide.slip[-1] == pytest.approx(slide.displacement)


@pytest.fixture(scope="module")
def slammer():
    return compare(["decoupled", "coupled"])


def test_linear_masses_match_slammer_at_its_refined_step(slammer):
    rows = slammer[slammer.reference_strain.isna()]
    assert len(rows) == 160
    assert rows.newmarkkit_cm.tolist() == pytest.approx(
        rows.slammer_refined_cm.tolist(), rel=2e-3, abs=0.01
    )


def test_equivalent_linear_masses_match_slammer_in_the_median(slammer):
    rows = slammer[slammer.reference_strain.notna()]
    assert len(rows) == 80
    assert (rows.newmarkkit_cm / rows.slammer_cm - 1).abs().groupby(
        rows.method
    ).median().max() < 0.02


@either
def test_a_stiffer_mass_tends_to_the_rigid_block(analyse, kobe):
    rigid = nk.rigid(kobe, 0.1).displacement
    gaps = [
        abs(analyse(kobe, 0.1, nk.SlidingMass(10, vs, 4 * vs)).displacement / rigid - 1)
        for vs in (500, 2000, 20_000, 1e12)
    ]
    assert gaps[:3] == sorted(gaps[:3], reverse=True)
    assert max(gaps[2:]) < 2e-4


@either
def test_kmax_in_steady_shaking_follows_the_transfer_function(analyse):
    time = np.arange(0, 60, 0.002)
    record = nk.Record(0.1 * np.sin(2 * np.pi * time / 0.5) * np.sin(np.pi * time / 60) ** 2, 0.002)
    xi, beta = 0.05 + 0.55016 * 4**-0.9904, 0.48 / 0.5
    gain = abs(1 + 8 / np.pi**2 * beta**2 / (1 - beta**2 + 2j * xi * beta))
    slide = analyse(record, 0.5, MASS)
    assert slide.kmax == pytest.approx(0.1 * gain, rel=1e-3)
    assert np.abs(slide.history.average_acceleration_g).max() == pytest.approx(0.1 * gain, rel=1e-3)
    assert (slide.displacement, slide.vs, slide.damping) == (0, 250, pytest.approx(xi))


@either
def test_slip_begins_just_below_kmax(analyse, kobe):
    kmax = analyse(kobe, 0.1, MASS).kmax

    def slip(ky):
        return sum(analyse(side, ky, MASS).displacement for side in (kobe, kobe.inverted()))

    assert slip(1.001 * kmax) == 0 < slip(0.995 * kmax)


@either
def test_a_mass_can_begin_to_slip_after_the_record_ends(analyse):
    kick = nk.Record([0, 0.5, 0], dt=0.04)
    padded = nk.Record(np.pad(kick.acceleration, (0, 100)), kick.dt)
    slide = analyse(kick, 0.15, MASS)
    assert slide.slip[2] < 0.1 * slide.displacement
    assert slide.displacement == pytest.approx(analyse(padded, 0.15, MASS).displacement)


@pytest.mark.parametrize(
    ("x", "expected"), [(0, 0.01), (0.1, 0.022417), (1, 0.093749), (10, 0.218834)]
)
def test_soil_damping(x, expected):
    assert soil_damping(x) == pytest.approx(expected, abs=1e-6)


def test_soil_damping_is_smooth_where_the_series_takes_over():
    assert soil_damping(0.99999e-4) == pytest.approx(soil_damping(1.00001e-4), abs=1e-8)


@pytest.mark.parametrize(
    ("ratio", "expected"), [(1, 0.2), (3, 0.18533), (5, 0.11175), (10, 0.05625)]
)
def test_radiation_damping(ratio, expected):
    assert radiation_damping(100, 100 * ratio) == pytest.approx(expected, abs=1e-5)


@either
def test_equivalent_linear_properties_agree_with_the_strain_they_give(analyse, kobe):
    slide = analyse(kobe, 0.1, SOFTENING)
    oscillator = 2 * np.pi / slide.period
    top = 4 / np.pi * G * kobe.spectrum([slide.period], slide.damping)[0] / oscillator**2
    x = 0.65 * 1.57 * top / 30 / 0.0005
    assert slide.converged
    assert slide.vs == pytest.approx(250 / np.sqrt(1 + x), rel=1e-3)
    linear = nk.SlidingMass(30, slide.vs, 1000, slide.soil_damping)
    assert analyse(kobe, 0.1, linear).displacement == pytest.approx(slide.displacement)


def test_an_iteration_that_stops_short_says_so(kobe, monkeypatch):
    monkeypatch.setattr(response, "MOST_PASSES", 1)
    with pytest.warns(nk.ValidityWarning, match="did not converge"):
        slide = nk.coupled(kobe, 0.1, SOFTENING)
    assert not slide.converged
    assert "did not converge" in repr(slide)


@either
@pytest.mark.parametrize("mass", [MASS, SOFTENING])
def test_still_ground_gives_no_slip(analyse, mass):
    slide = analyse(nk.Record(np.zeros(5), 0.01), 0.1, mass)
    assert (slide.displacement, slide.kmax, slide.vs, len(slide.history)) == (0, 0, 250, 5)


@either
@pytest.mark.parametrize("mass", [MASS, SOFTENING])
def test_the_batch_form_agrees_with_single_slides(analyse, mass):
    curves, scales = [0.15, CURVES["rupturing"]], [1.0, -1.0, 0.0, -0.5, 5.0]
    expected = [
        [analyse(BURST.scaled(scale), ky, mass, initial_slip=0.01).displacement for ky in curves]
        for scale in scales
    ]
    slips = final_slips(BURST, curves, mass, analyse.__name__, scales, 0.01)
    assert slips == pytest.approx(np.array(expected), rel=1e-6)


def test_the_coupled_mass_never_carries_more_than_ky(kobe):
    slide = nk.coupled(kobe, 0.1, MASS)
    assert slide.block_acceleration.max() == pytest.approx(0.1)
    assert np.trapezoid(slide.velocity, slide.time) == pytest.approx(slide.displacement, rel=2e-3)


@either
@given(
    samples=st.lists(st.floats(-1, 1), min_size=2, max_size=12),
    ky=st.floats(0.02, 0.6),
    period=st.floats(0.03, 2),
)
def test_slip_only_grows_and_ignores_the_time_step(analyse, samples, ky, period):
    record, mass = nk.Record([0, *samples, 0], 0.07), nk.SlidingMass(20, 80 / period, 1500)
    time = np.linspace(0, record.duration, 3 * (len(samples) + 1) + 1)
    finer = nk.Record(np.interp(time, record.time, record.acceleration), 0.07 / 3)
    slide = analyse(record, ky, mass)
    assert (np.diff(slide.slip) >= 0).all()
    assert (np.diff(slide.time) > 0).all()
    assert slide.velocity[-1] == 0
    expected = analyse(finer, ky, mass)
    assert slide.displacement == pytest.approx(expected.displacement, rel=2e-3, abs=2e-5)
    assert slide.kmax == pytest.approx(expected.kmax, rel=1e-3)


def test_a_mass_held_exactly_at_yield_comes_to_an_end():
    assert nk.coupled(nk.Record([0, *[0.1] * 300], 0.1), 0.1, MASS).velocity[-1] == 0


def test_a_mass_that_never_stops_is_refused():
    with pytest.raises(nk.InputError, match="still sliding"):
        nk.coupled(nk.Record([0.3, 0.3], 1.0), 1e-9, MASS)


def test_a_mass_that_rings_for_ever_is_flagged():
    with pytest.warns(nk.ValidityWarning, match="rings on"):
        nk.decoupled(BURST, 0.1, nk.SlidingMass(30, 250, 1e9, damping=0))


@pytest.mark.parametrize(
    "wrong",
    [
        {"height": 0},
        {"vs": -1},
        {"vs": 0.25},
        {"vs_base": np.nan},
        {"damping": 5},
        {"reference_strain": 0},
    ],
)
def test_a_bad_mass_names_its_fault(wrong):
    with pytest.raises(nk.InputError, match=next(iter(wrong))):
        replace(MASS, **wrong)


def test_a_reference_strain_in_per_cent_is_doubted():
    with pytest.warns(nk.ValidityWarning, match="fraction"):
        replace(MASS, reference_strain=0.05)


@either
def test_bad_arguments(analyse):
    with pytest.raises(nk.InputError, match="SlidingMass"):
        analyse(BURST, 0.1, 30)
    with pytest.raises(nk.InputError, match="statically unstable"):
        analyse(BURST, 0, MASS)
