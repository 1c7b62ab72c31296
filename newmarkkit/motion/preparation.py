"""The arithmetic behind the methods that prepare a `Record`, which documents them."""

from __future__ import annotations

import math

import numpy as np
import scipy

from newmarkkit._checks import Array, number, positive, whole, within
from newmarkkit.errors import InputError

MOST_SAMPLES = 20_000_000
# A time within this many steps of a sample is that sample's, whatever the rounding.
SLACK = 1e-6
# Before a longer step, a filter of this order cuts at this share of the new sampling rate.
ANTI_ALIAS_ORDER = 10
ANTI_ALIAS_CORNER = 0.4
PAD_CYCLES = 1.5  # of the lowest corner, for each order of a filter (Boore 2005)


def sample_times(duration: float, dt: float) -> Array:
    """Return 0, dt, 2 dt and so on, as far as `duration`."""
    dt = positive("dt", dt, "give a time step above zero, in s")
    steps = duration / dt + SLACK
    if not 1 <= steps < MOST_SAMPLES:
        raise InputError(
            f"dt is {dt:g} s for a motion of {duration:g} s; give a step that makes from 2 to "
            f"{MOST_SAMPLES:,} samples."
        )
    return np.arange(int(steps) + 1, dtype=float) * dt


def one_target(
    pga: float | None, pgv: float | None, sa: float | None, period: float | None
) -> tuple[str, float]:
    """Return the name and the value of the one measure that a record is to be scaled to."""
    given = {"pga": pga, "pgv": pgv, "sa": sa}
    targets = [name for name, value in given.items() if value is not None]
    if len(targets) != 1:
        raise InputError(
            "Give one target: pga in g, pgv in m/s, or sa in g with its period in s. "
            f"This call gave {' and '.join(targets) or 'none'}."
        )
    if (sa is None) != (period is None):
        raise InputError(f"sa is {sa} and period is {period}; give both or neither.")
    (name,) = targets
    return name, positive(name, given[name])


def trim(acceleration: Array, dt: float, start: float, end: float | None) -> Array:
    """Keep the samples from `start` to `end`."""
    duration = (acceleration.size - 1) * dt
    start = within("start", start, 0, duration, "s")
    end = duration if end is None else min(number("end", end), duration)
    first = math.ceil(start / dt - SLACK)
    last = math.floor(end / dt + SLACK)
    if last <= first:
        raise InputError(
            f"start is {start:g} s and end is {end:g} s, which keeps fewer than two samples; "
            "give an end later than the start."
        )
    return acceleration[first : last + 1]


def resample(acceleration: Array, dt: float, new_dt: float) -> Array:
    """Interpolate linearly, first removing what a longer step could not hold."""
    time = np.arange(acceleration.size) * dt
    new_time = sample_times(time[-1], new_dt)
    if new_dt > dt * (1 + SLACK):
        acceleration = butterworth(
            acceleration, dt, None, ANTI_ALIAS_CORNER / new_dt, ANTI_ALIAS_ORDER
        )
    return np.interp(new_time, time, acceleration)


def butterworth(
    acceleration: Array, dt: float, highpass: float | None, lowpass: float | None, order: int
) -> Array:
    """Filter forwards and backwards, with still ground before and after the record."""
    order = whole("order", order, 1, 10)
    given = {"highpass": highpass, "lowpass": lowpass}
    corners = {kind: positive(kind, value) for kind, value in given.items() if value is not None}
    if not corners:
        raise InputError("Give highpass, lowpass or both: the corner frequencies in Hz.")
    for kind, corner in corners.items():
        # Far below the sampling rate, the filter's coefficients are lost in rounding.
        if not 1e-6 / dt <= corner < 0.5 / dt:
            raise InputError(
                f"{kind} is {corner:g} Hz; with a step of {dt:g} s, give a corner from "
                f"{1e-6 / dt:g} Hz to below {0.5 / dt:g} Hz."
            )
    if corners.get("highpass", 0) >= corners.get("lowpass", math.inf):
        raise InputError(
            f"highpass is {highpass:g} Hz and lowpass is {lowpass:g} Hz, which would keep "
            "nothing; give the lower corner as highpass."
        )
    sections = np.vstack(
        [
            scipy.signal.butter(order, f, kind, fs=1 / dt, output="sos")
            for kind, f in corners.items()
        ]
    )
    if highpass is not None:
        # An offset would meet the still ground as a step, and ring.
        acceleration = acceleration - acceleration.mean()
    pad = math.ceil(min(PAD_CYCLES * order / min(corners.values()) / dt, MOST_SAMPLES / 10))
    return scipy.signal.sosfiltfilt(sections, np.pad(acceleration, pad), padtype=None)[pad:-pad]


def remove_baseline(acceleration: Array, order: int) -> Array:
    """Subtract the least-squares polynomial."""
    order = whole("order", order, 0, 10)
    if acceleration.size <= order + 1:
        raise InputError(
            f"order is {order}, which would leave nothing of {acceleration.size} samples; "
            "give a lower order."
        )
    position = np.arange(acceleration.size)
    # With the trapezoid rule's weights, the velocity ends at exactly zero.
    weights = np.ones(acceleration.size)
    weights[[0, -1]] = math.sqrt(0.5)
    baseline = np.polynomial.Legendre.fit(position, acceleration, order, w=weights)
    return acceleration - baseline(position)
