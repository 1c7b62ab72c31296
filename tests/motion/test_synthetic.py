import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import newmarkkit as nk

G = 9.80665


@pytest.mark.parametrize(
    ("shape", "peak", "final"),
    [
        ("rectangular", 1, 1),
        ("triangular", 0.5, 0.5),
        ("half-sine", 2 / np.pi, 2 / np.pi),
        ("sine", 1 / np.pi, 0),
    ],
)
def test_a_pulse_has_the_area_of_its_shape(shape, peak, final):
    record = nk.pulse(0.4, 0.5, shape=shape)
    assert record.acceleration.max() == pytest.approx(0.4)
    assert record.duration == pytest.approx(1.5)
    assert record.pgv == pytest.approx(peak * 0.2 * G, rel=1e-5)
    assert record.velocity[-1] == pytest.approx(final * 0.2 * G, abs=1e-5)


@given(st.floats(0.001, 0.1), st.floats(0, 1))
def test_a_rectangular_pulse_keeps_its_area_at_any_step(dt, rest):
    record = nk.pulse(0.4, 0.5, dt=dt, rest=rest)
    assert record.velocity[-1] == pytest.approx(0.2 * G)
    assert record.acceleration[-1] == 0


def test_a_uniform_train_is_a_sine_and_then_still():
    record = nk.harmonic_train(0.3, 0.5, 4, rest=1)
    expected = 0.3 * np.sin(4 * np.pi * record.time) * (record.time < 2)
    assert record.duration == pytest.approx(3)
    assert record.acceleration == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize(
    ("envelope", "mean_square"),
    [
        ("uniform", 1),
        ("trapezoid", 2 / 3),
        ("hann", 3 / 8),
        ("decaying", 625 * np.e**4 * 24 / 20**5),
        ([0, 5, 0], 1 / 3),
    ],
)
def test_an_envelope_keeps_the_pga_and_sets_the_intensity(envelope, mean_square):
    record = nk.harmonic_train(0.3, 0.1, 400, envelope=envelope)
    assert record.pga == pytest.approx(0.3)
    uniform = np.pi * G / 4 * 0.3**2 * 40
    assert record.arias_intensity == pytest.approx(mean_square * uniform, rel=0.005)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: nk.pulse(0, 1), "pga is 0"),
        (lambda: nk.pulse(0.3, -1), "duration is -1"),
        (lambda: nk.pulse(0.3, 1, shape="square"), "'rectangular'"),
        (lambda: nk.pulse(0.3, 1, dt=0.5), "0.25 s or less"),
        (lambda: nk.pulse(0.3, 1, rest=-1), "rest is -1"),
        (lambda: nk.harmonic_train(0.3, 1, 0), "cycles is 0"),
        (lambda: nk.harmonic_train(0.3, 1, 1e9), "samples"),
        (lambda: nk.harmonic_train(0.3, 1, 5, envelope="bell"), "'hann'"),
        (lambda: nk.harmonic_train(0.3, 1, 5, envelope=[0, 0]), "envelope is zero"),
        (lambda: nk.harmonic_train(0.3, 1, 5, envelope=[1, -1]), "envelope holds -1"),
    ],
)
def test_bad_input_is_refused_by_name(call, message):
    with pytest.raises(nk.InputError, match=message):
        call()
