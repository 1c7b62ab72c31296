import os
from pathlib import Path

import eqsig
import numpy as np
import pytest
import scipy
from hypothesis import given
from hypothesis import strategies as st

import newmarkkit as nk

G = 9.80665
samples = st.lists(st.integers(-100, 100), min_size=2, max_size=30).filter(any)
records = samples.map(lambda values: nk.Record(np.array(values) / 100, 0.02))


def sines(amplitudes, duration=40.0, dt=0.002):
    time = np.arange(round(duration / dt) + 1) * dt
    return nk.Record(sum(a * np.sin(2 * np.pi * f * time) for f, a in amplitudes.items()), dt)


def test_measures_of_a_sine_match_their_closed_forms():
    record, omega = sines({2: 0.3}), 4 * np.pi
    assert record.pga == pytest.approx(0.3, rel=1e-4)
    assert record.pgv == pytest.approx(2 * 0.3 * G / omega, rel=1e-4)
    assert record.pgd == pytest.approx(0.3 * G / omega * 40, rel=1e-4)
    assert record.arias_intensity == pytest.approx(np.pi * G / 4 * 0.3**2 * 40)
    assert record.cav == pytest.approx(2 / np.pi * 0.3 * G * 40, rel=1e-4)
    assert record.significant_duration == pytest.approx(36, abs=0.01)
    # Its sudden start and end spread a little power to other frequencies.
    assert record.mean_period == pytest.approx(0.5, rel=0.005)


def test_velocity_and_displacement_are_exact_for_a_ramp():
    time = np.arange(5) * 0.5
    record = nk.Record(0.1 + 0.2 * time, 0.5)
    assert record.velocity == pytest.approx(G * (0.1 * time + 0.1 * time**2))
    assert record.ground_displacement == pytest.approx(G * (0.05 * time**2 + time**3 / 30))


def test_significant_duration_is_not_rounded_to_samples():
    record = nk.Record([0.2] * 4, 1.0)
    assert record.arias_build_up == pytest.approx(np.pi * G / 2 * 0.04 * np.arange(4))
    assert record.significant_duration == pytest.approx(2.7)


def test_mean_period_weights_by_power_and_ignores_motion_outside_its_band():
    record = sines({0.1: 0.1, 1: 0.2, 5: 0.1, 30: 0.3}, duration=200)
    assert record.mean_period == pytest.approx((4 * 1.0 + 1 * 0.2) / 5, rel=0.005)


def test_mean_period_does_not_depend_on_trailing_still_ground():
    short, long = (nk.pulse(0.3, 2, shape="sine", rest=rest, dt=0.01) for rest in (0, 300))
    assert short.mean_period == pytest.approx(long.mean_period, rel=0.003)


@pytest.mark.parametrize("name", ["KOBE/NIS090", "CHICHI/TCU067_285"])
def test_measures_agree_with_eqsig(name):
    record = nk.load_record(name)
    other = eqsig.AccSignal(record.acceleration * G, record.dt)
    assert record.pgv == pytest.approx(other.pgv, rel=1e-6)
    assert record.pgd == pytest.approx(other.pgd, rel=1e-3)
    # eqsig takes g as 9.81.
    arias = eqsig.im.calc_arias_intensity(other) * 9.81 / G
    assert record.arias_build_up == pytest.approx(arias)
    assert record.cav == pytest.approx(eqsig.im.calc_cav(other)[-1])
    duration = eqsig.im.calc_sig_dur(other)
    assert record.significant_duration == pytest.approx(duration, abs=2 * record.dt)


@pytest.mark.parametrize("damping", [0.02, 0.05, 0.3])
def test_spectrum_agrees_with_eqsig(damping):
    record, periods = nk.load_record("KOBE/NIS090"), np.geomspace(0.1, 5, 15)
    # eqsig looks for the peak only at the samples, so it is given more of them.
    fine = np.interp(np.arange(0, 30, 0.002), record.time, record.acceleration)
    expected = eqsig.sdof.pseudo_response_spectra(fine, 0.002, periods, damping)[2]
    assert record.spectrum(periods, damping) == pytest.approx(expected, rel=0.002)


@pytest.mark.parametrize("damping", [0, 0.05, 0.5, 0.95])
def test_a_sudden_step_overshoots_as_its_closed_form_says(damping):
    overshoot = np.exp(-np.pi * damping / np.sqrt(1 - damping**2))
    spectrum = nk.Record([0.5] * 101, 0.1).spectrum([0.003, 0.07, 0.5, 2], damping)
    assert spectrum == pytest.approx(0.5 * (1 + overshoot), rel=2e-4)


def test_the_peak_after_a_short_record_ends_is_found():
    periods = np.array([0.5, 2, 10, 100])
    expected = 2 * 0.4 * np.sin(np.pi * 0.2 / periods)
    assert nk.Record([0.4, 0.4], 0.2).spectrum(periods, 0) == pytest.approx(expected)


def test_resonance_amplifies_by_one_over_twice_the_damping():
    assert sines({2: 0.1}).spectrum(0.5) == pytest.approx([1.0], rel=1e-3)


@given(records, st.floats(0.01, 1), st.floats(0, 0.9))
def test_spectrum_matches_a_finely_stepped_state_space_solution(record, period, damping):
    omega, step = 2 * np.pi / period, record.dt / 100
    system = [[omega**2]], [1, 2 * damping * omega, omega**2]
    time = np.arange(round(record.duration / step) + 1) * step
    ground = np.interp(time, record.time, record.acceleration)
    _, during, state = scipy.signal.lsim(system, ground, time)
    _, after, _ = scipy.signal.lsim(system, None, np.linspace(0, period, 200), X0=state[-1])
    expected = max(np.abs(during).max(), np.abs(after).max())
    assert record.spectrum(period, damping) == pytest.approx([expected], rel=0.005)


@given(records, st.floats(0.1, 2))
def test_measures_follow_their_scaling_laws(record, factor):
    other = record.scaled(-factor)
    powers = {"pgv": 1, "pgd": 1, "cav": 1, "arias_intensity": 2, "mean_period": 0}
    for name, power in powers.items():
        assert getattr(other, name) == pytest.approx(getattr(record, name) * factor**power)
    assert other.spectrum([0.1, 1]) == pytest.approx(factor * record.spectrum([0.1, 1]))


def test_spectrum_runs_from_the_pga_to_the_ground_displacement():
    record = nk.load_record("KOBE/NIS090").baseline_corrected()
    zero, tiny, long = record.spectrum([0, 1e-12, 1000])
    assert zero == record.pga
    assert tiny == pytest.approx(record.pga, rel=1e-3)
    assert long * G * (1000 / 2 / np.pi) ** 2 == pytest.approx(record.pgd, rel=0.005)


def test_short_periods_tend_to_the_pga_on_a_coarse_record():
    record = nk.load_record("KOBE/NIS090")
    coarse = nk.Record(record.acceleration[::2], 0.02)
    assert coarse.spectrum([0.005, 0.01]) == pytest.approx(coarse.pga, rel=0.02)


@pytest.mark.skipif("NEWMARKKIT_AGENCY_FILES" not in os.environ, reason="needs the agency files")
def test_short_periods_tend_to_the_pga_of_el_centro():
    path = Path(os.environ["NEWMARKKIT_AGENCY_FILES"], "csv/elcentro_chopra.csv")
    record = nk.Record(np.loadtxt(path, delimiter=",", skiprows=1)[:, 1], 0.02)
    assert record.spectrum(0.01) == pytest.approx([0.319], rel=0.02)


@pytest.mark.parametrize(
    ("periods", "damping", "message"),
    [
        ([1, -1], 0.05, "periods holds -1"),
        ([1e6], 0.05, "periods holds 1e"),
        ([np.nan], 0.05, "periods holds nan"),
        ([], 0.05, "periods is empty"),
        ([1], 5, "0.05 for 5 %"),
        ([1], 1, "damping is 1"),
        ([1], -0.1, "damping is -0.1"),
    ],
)
def test_spectrum_refuses_bad_input(periods, damping, message):
    with pytest.raises(nk.InputError, match=message):
        nk.Record([0, 0.1], 0.01).spectrum(periods, damping)
