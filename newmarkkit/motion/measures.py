"""The arithmetic behind the measures of a `Record`, which documents them."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from newmarkkit import units
from newmarkkit._checks import Array, array, number
from newmarkkit.errors import InputError

MEAN_PERIOD_BAND = (0.25, 20.0)
LONGEST_PERIOD = 1000.0
PADDED_DURATION = 200.0  # s
MOST_PADDED_SAMPLES = 2**22
CAV5_THRESHOLD = 0.05  # m/s²


def running_integral(values: Array, dt: float) -> Array:
    """Integrate from zero by the trapezoid rule, sparing the slow import of scipy.integrate."""
    return np.concatenate([[0.0], np.cumsum(values[1:] + values[:-1]) * (dt / 2)])


def cav5(acceleration: Array, dt: float) -> float:
    """Integrate the size of the acceleration wherever it reaches the threshold."""
    size = units.g * np.abs(acceleration)
    return float(np.trapezoid(np.where(size >= CAV5_THRESHOLD, size, 0.0), dx=dt))


def significant_interval(build_up: Array, dt: float) -> tuple[float, float]:
    """Return the times at which a rising curve first reaches 5 % and 95 % of its last value."""
    if build_up[-1] == 0:
        raise InputError("This record is zero throughout, so it has no significant duration.")
    levels = np.array([0.05, 0.95]) * build_up[-1]
    after = np.searchsorted(build_up, levels)
    overshoot = (build_up[after] - levels) / (build_up[after] - build_up[after - 1])
    start, end = after - overshoot
    return float(start * dt), float(end * dt)


def mean_period(acceleration: Array, dt: float) -> float:
    """Average 1/f over the band, weighted by the squared Fourier amplitude."""
    # Zeros bring the frequencies 0.005 Hz apart, so the record's length does not decide
    # how much of the band's lower edge is counted.
    size = max(2 * acceleration.size, int(min(PADDED_DURATION / dt, MOST_PADDED_SAMPLES)))
    size = 2 ** (size - 1).bit_length()  # the next power of two
    frequency = np.fft.rfftfreq(size, dt)
    low, high = MEAN_PERIOD_BAND
    band = (frequency >= low) & (frequency <= high)
    power = np.abs(np.fft.rfft(acceleration, size)[band]) ** 2
    if not power.any():
        raise InputError(
            f"This record has no motion from {low:g} to {high:g} Hz, so it has no mean period."
        )
    return float((power / frequency[band]).sum() / power.sum())


def spectrum(acceleration: Array, dt: float, periods: ArrayLike, damping: float) -> Array:
    """Return the pseudo-acceleration at each period."""
    from newmarkkit.motion._oscillator import peak_responses

    periods = np.atleast_1d(array("periods", periods, ndim=None))
    outside = periods[(periods < 0) | (periods > LONGEST_PERIOD)]
    if outside.size:
        raise InputError(
            f"periods holds {outside[0]:g}; give periods from 0 to {LONGEST_PERIOD:g} s."
        )
    damping = number("damping", damping)
    if not 0 <= damping < 1:
        raise InputError(
            f"damping is {damping:g}; give a fraction of critical from 0 to below 1, "
            "such as 0.05 for 5 %."
        )
    result = np.full(periods.shape, np.abs(acceleration).max())
    flexible = periods > 0
    # An oscillator with a hundred cycles to a step already moves with the ground.
    result[flexible] = peak_responses(
        acceleration, dt, np.maximum(periods[flexible], dt / 100), damping
    )
    return result
