"""From a column of times to a time step."""

import math

import numpy as np
from numpy.typing import NDArray

from newmarkkit._checks import Array
from newmarkkit.errors import InputError
from newmarkkit.files.limits import check_limit
from newmarkkit.motion import preparation

# In s. Times that span less or more than these, or reach the last, are a fault in the file.
SHORTEST_SPAN = 1e-9
LONGEST_SPAN = 1e9
LATEST_TIME = 1e15
# Times are written to fewer decimals than this, or else to the precision of the machine.
MOST_DECIMALS = 10
# Rounded times stray from a line by one last digit. These allow for the arithmetic that shows it.
MOST_DRIFT = 1.001
MOST_SCATTER = 1.05
# The noise in a difference of two times, in units of their last binary digit.
BINARY_NOISE = 4
SAME_STEP = 1e-9
AGREEMENT = 0.002
"""Relative difference within which two statements of a step are the same."""

# Steps within this fraction of their mean are even, however the times were rounded.
EVEN = 0.01
# A header's step that is further than this from that of the times contradicts them.
CONTRADICTION = 0.05
# A gap longer than both of these, in steps and in s, deserves a warning when it is bridged.
LONG_GAP_STEPS = 5
LONG_GAP = 0.02
# Times may have faults: they may fall on this share of the steps, and need rise on only that.
MOST_FALLING = 0.1
LEAST_RISING = 0.3
# Between one and two: past this ratio, a step or a spread of steps is nearer double than single.
NEARLY_DOUBLE = 1.6
# Rounding makes at least this many odd steps, and this share of all of them.
LEAST_ODD_STEPS = 8
LEAST_ODD_SHARE = 0.05

Lines = NDArray[np.int64] | None


def differences(column: Array) -> Array:
    """Return the steps down a column, passing over its gaps."""
    return np.diff(column[np.isfinite(column)])


def rises(column: Array) -> bool:
    """Tell a column that could be time, even with a fault in it, from one that shakes."""
    steps = differences(column)
    if steps.size < 2:
        return False
    return bool(np.mean(steps < 0) <= MOST_FALLING and np.mean(steps > 0) >= LEAST_RISING)


def _place(index: int, lines: Lines) -> str:
    return f"at sample {index + 1}" if lines is None else f"on line {lines[index]}"


def check_order(times: Array, lines: Lines) -> None:
    """Refuse times that run backwards or never advance."""
    back = np.flatnonzero(np.diff(times) < 0)
    if back.size:
        i = back[0] + 1
        raise InputError(
            f"Time runs backwards {_place(i, lines)}, from {times[i - 1]:g} to {times[i]:g} s; "
            "keep one record in the file, in order of time."
        )
    if not SHORTEST_SPAN < float(times[-1]) - float(times[0]) < LONGEST_SPAN:
        raise InputError(f"Its times run from {times[0]:g} to {times[-1]:g} s; correct them.")


def _last_digit(times: Array) -> float:
    """Find the coarsest power of ten of which all the times are multiples."""
    for digits in range(MOST_DECIMALS):
        scaled = times * 10.0**digits
        if np.allclose(scaled, np.round(scaled), rtol=1e-14, atol=1e-6):
            return 10.0**-digits
    return 0.0


def _rounding(times: Array) -> float:
    """Find the last digit kept, whether decimals or significant figures were fixed."""
    size = np.abs(times)
    decade = 10.0 ** math.floor(math.log10(size.max()))
    lower = times[(size < decade) & (size >= decade / 10)]
    return min(_last_digit(times[size >= decade]), 10 * _last_digit(lower))


def is_even(times: Array) -> bool:
    """Tell whether the times are evenly spaced, apart from the rounding of their last digit."""
    if times.size < 2 or np.abs(times).max() > LATEST_TIME or times[-1] - times[0] < SHORTEST_SPAN:
        return True  # Such times are refused for a better reason than unevenness.
    steps = np.diff(times)
    dt = mean_step(times)
    if np.abs(steps - dt).max() <= EVEN * dt:
        return True
    digit = _rounding(times)
    index = np.arange(times.size)
    drift = times - times[0] - index * dt
    if np.ptp(steps) > NEARLY_DOUBLE * digit or np.abs(drift).max() > MOST_DRIFT * digit:
        return False
    if steps.max() < NEARLY_DOUBLE * steps.min():
        return True
    # The last digit is as large as the step, so one long step could be a lost row. Rounding
    # is told apart by making many odd steps, and by keeping within one digit of a straight line.
    odd = np.count_nonzero(np.abs(steps - np.median(steps)) > digit / 2)
    scatter = np.ptp(drift - np.polyval(np.polyfit(index, drift, 1), index))
    many_odd = odd >= max(LEAST_ODD_STEPS, LEAST_ODD_SHARE * steps.size)
    return bool(many_odd and scatter <= MOST_SCATTER * digit)


def mean_step(times: Array, stated: float | None = None) -> float:
    """Return (last − first) / (n − 1), or the header's step if the times bear it out."""
    # Times counted from a distant epoch carry noise in their last binary digits.
    digits = -math.ceil(math.log10(BINARY_NOISE * math.ulp(np.abs(times[[0, -1]]).max())))
    span = float(times[-1] - times[0])
    span = round(span, digits) or span
    dt = float(f"{span / (times.size - 1):.12g}")
    if stated is None:
        return dt
    slack = min(_rounding(times), dt) / (times.size - 1)
    if abs(stated - dt) <= max(SAME_STEP * dt, min(slack, AGREEMENT * dt)):
        return stated
    if not math.isclose(stated, dt, rel_tol=CONTRADICTION):
        raise InputError(
            f"Its header states a step of {stated:g} s, but its times are {dt:g} s apart; "
            "correct one of them."
        )
    return dt


def _usual_step(times: Array) -> float:
    steps = np.diff(times)
    return float(f"{np.quantile(steps[steps > 0], 0.5, method='lower'):.6g}")


def worst_step(times: Array, lines: Lines) -> str:
    """Describe the step that is furthest from the usual one."""
    usual = _usual_step(times)
    i = int(np.abs(np.diff(times) - usual).argmax()) + 1
    return (
        f"{_place(i, lines)} time goes from {times[i - 1]:.10g} to {times[i]:.10g} s, "
        f"where the usual step is {usual:g} s"
    )


def gap_doubt(times: Array, lines: Lines) -> str:
    """Word a warning if resampling has to bridge a long gap."""
    if np.diff(times).max() <= max(LONG_GAP_STEPS * _usual_step(times), LONG_GAP):
        return ""
    return f"A gap was bridged by a straight line: {worst_step(times, lines)}."


def evened(times: Array, values: Array, dt: float | None) -> tuple[Array, float]:
    """Interpolate linearly onto the step `dt`, by default the median step."""
    usual = _usual_step(times)
    dt = dt or usual
    fine = min(dt, usual)
    check_limit("samples in a record", float(times[-1] - times[0]) / fine)
    grid = preparation.sample_times(times[-1] - times[0], fine)
    values = np.interp(grid, times - times[0], values)
    if dt > fine:
        values = preparation.resample(values, fine, dt)
    return values, dt
