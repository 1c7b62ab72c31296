import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import newmarkkit as nk

RAMP = nk.Record(np.arange(11) / 10, 0.1, "ramp")
TIME = np.arange(12_001) * 0.005
MIDDLE = slice(4000, 8000)
records = st.lists(st.floats(-1, 1), min_size=4, max_size=40).map(lambda a: nk.Record(a, 0.02))


def sine(frequency, time=TIME):
    return 0.2 * np.sin(2 * np.pi * frequency * time)


def test_trimming_keeps_both_ends_whatever_the_rounding():
    assert RAMP.trimmed(0.3, 0.7).acceleration.tolist() == [0.3, 0.4, 0.5, 0.6, 0.7]
    assert RAMP.trimmed(0.75).acceleration.tolist() == [0.8, 0.9, 1.0]
    assert RAMP.trimmed(end=60).duration == RAMP.duration


@given(records, st.integers(1, 7))
def test_a_step_that_divides_the_old_one_describes_the_same_motion(record, parts):
    fine = record.resampled(record.dt / parts)
    assert fine.duration == pytest.approx(record.duration)
    assert fine.acceleration[::parts] == pytest.approx(record.acceleration, abs=1e-12)
    assert fine.ground_displacement[::parts] == pytest.approx(record.ground_displacement, abs=1e-12)


def test_a_longer_step_does_not_alias():
    # Taking every fourth sample would turn 45 Hz into 5 Hz.
    coarse = nk.Record(sine(2) + sine(45), 0.005).resampled(0.02)
    assert coarse.dt == 0.02
    assert coarse.acceleration[100:-100] == pytest.approx(sine(2, coarse.time)[100:-100], abs=1e-5)


@pytest.mark.parametrize("frequency", [0.25, 0.5, 2, 5, 8])
@pytest.mark.parametrize("order", [2, 4])
def test_the_filter_has_butterworth_gain_and_no_phase_shift(frequency, order):
    gain = 1 / (1 + (0.5 / frequency) ** (2 * order)) / (1 + (frequency / 5) ** (2 * order))
    result = nk.Record(sine(frequency), 0.005).filtered(highpass=0.5, lowpass=5, order=order)
    assert result.acceleration[MIDDLE] == pytest.approx(gain * sine(frequency)[MIDDLE], abs=5e-4)


def test_an_offset_leaves_no_ringing_after_a_highpass():
    assert nk.Record(np.full(500, 0.1), 0.01).filtered(highpass=0.2).pga < 1e-12


def test_baseline_correction_removes_a_constant_offset():
    record = nk.load_record("KOBE/NIS090")
    shifted = nk.Record(record.acceleration + 0.01, record.dt)
    assert shifted.pgd > 50
    corrected = shifted.baseline_corrected()
    assert corrected.acceleration == pytest.approx(record.baseline_corrected().acceleration)
    assert corrected.pgv == pytest.approx(record.pgv, rel=0.01)


@given(records)
def test_the_corrected_ground_ends_at_rest_near_its_start(record):
    corrected = record.baseline_corrected()
    assert corrected.velocity[-1] == pytest.approx(0, abs=1e-12)
    ends = corrected.acceleration[-1] - corrected.acceleration[0]
    assert corrected.ground_displacement[-1] == pytest.approx(
        ends * 9.80665 * 0.02**2 / 6, abs=1e-9
    )


def test_the_baseline_order_sets_which_drift_goes():
    drift = nk.Record(RAMP.time**2, 0.1)
    assert drift.baseline_corrected(order=1).pga > 0.1
    assert drift.baseline_corrected(order=2).pga < 1e-12


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda r: r.trimmed(-1), "start is -1"),
        (lambda r: r.trimmed(2), "start is 2"),
        (lambda r: r.trimmed(0.5, 0.2), "fewer than two samples"),
        (lambda r: r.resampled(0), "dt is 0"),
        (lambda r: r.resampled(2), "dt is 2 s"),
        (lambda r: r.resampled(1e-12), "20,000,000 samples"),
        (lambda r: r.filtered(), "highpass, lowpass or both"),
        (lambda r: r.filtered(lowpass=5), "below 5 Hz"),
        (lambda r: r.filtered(highpass=0), "highpass is 0"),
        (lambda r: r.filtered(highpass=1e-9), "highpass is 1e-09"),
        (lambda r: r.filtered(highpass=3, lowpass=1), "keep nothing"),
        (lambda r: r.filtered(lowpass=1, order=2.5), "whole number"),
        (lambda r: r.baseline_corrected(order=-1), "order is -1"),
        (lambda r: r.baseline_corrected(order=10), "leave nothing"),
    ],
)
def test_bad_input_is_refused_by_name(call, message):
    with pytest.raises(nk.InputError, match=message):
        call(RAMP)
