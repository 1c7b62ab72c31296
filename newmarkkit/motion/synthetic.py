"""Motions made from a formula: single pulses and trains of sine waves."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from newmarkkit._checks import Array, array, one_of, positive, within
from newmarkkit.errors import InputError
from newmarkkit.motion.preparation import sample_times
from newmarkkit.motion.record import Record

STEPS_A_PULSE = 1000
STEPS_A_CYCLE = 200

# Each takes the time as a fraction of the duration, from 0 to 1, and peaks at 1.
SHAPES: dict[str, Callable[[Array], Array]] = {
    "rectangular": np.ones_like,
    "triangular": lambda x: 1 - np.abs(2 * x - 1),
    "half-sine": lambda x: np.sin(np.pi * x),
    "sine": lambda x: np.sin(2 * np.pi * x),
}
ENVELOPES: dict[str, Callable[[Array], Array]] = {
    "uniform": np.ones_like,
    "trapezoid": lambda x: np.minimum(1, 4 * np.minimum(x, 1 - x)),
    "hann": lambda x: np.sin(np.pi * x) ** 2,
    "decaying": lambda x: (5 * x * np.exp(1 - 5 * x)) ** 2,
}


def pulse(
    pga: float,
    duration: float,
    *,
    shape: str = "rectangular",
    rest: float | None = None,
    dt: float | None = None,
) -> Record:
    """Make one pulse of acceleration, which starts at time zero and drives downslope slip.

    A record is linear between samples, so a rectangular pulse falls over two steps centred on
    its end. Its area is exactly pga × duration.

    Parameters
    ----------
    pga
        Height of the pulse in g.
    duration
        Length of the pulse in s.
    shape
        "rectangular", "triangular", "half-sine", or "sine" for one whole cycle.
    rest
        Still ground after the pulse in s; twice its duration by default.
    dt
        Time step in s; a thousandth of the duration by default.

    Examples
    --------
    >>> round(pulse(0.5, 0.2).pgv, 4)  # 0.5 g for 0.2 s, in m/s
    0.9807
    """
    pga = positive("pga", pga)
    duration = positive("duration", duration)
    outline = SHAPES[one_of("shape", shape, SHAPES)]
    dt = _step(dt, duration, "duration", STEPS_A_PULSE)
    rest = 2 * duration if rest is None else rest
    time = _times(duration, rest, dt)
    samples = outline(np.minimum(time / duration, 1))
    if shape == "rectangular":
        samples *= np.clip((duration - time) / dt + 0.5, 0, 1)  # the share of each step inside
    else:
        samples[time >= duration] = 0
    return Record(pga * samples, dt, f"{shape} pulse, {pga:g} g for {duration:g} s")


def harmonic_train(
    pga: float,
    period: float,
    cycles: float,
    *,
    envelope: str | ArrayLike = "uniform",
    rest: float = 0.0,
    dt: float | None = None,
) -> Record:
    """Make a train of sine waves, a = A e(x) sin(2π t / period), scaled to its PGA.

    x is the time as a fraction of the train's length. The first half cycle is positive.

    Parameters
    ----------
    pga
        Largest acceleration in g.
    period
        Length of a cycle in s.
    cycles
        Number of cycles, from one half.
    envelope
        e(x): "uniform"; "trapezoid", which rises over the first quarter and falls over the last;
        "hann", sin²(πx); "decaying", x² exp(−10x), which peaks early as an earthquake does; or
        a list of relative amplitudes, evenly spaced from the start to the end and joined by lines.
    rest
        Still ground after the train in s.
    dt
        Time step in s; a two-hundredth of the period by default.

    Examples
    --------
    >>> round(harmonic_train(0.3, period=0.5, cycles=20, envelope="hann").mean_period, 2)
    0.5
    """
    pga = positive("pga", pga)
    period = positive("period", period)
    cycles = within("cycles", cycles, 0.5)
    dt = _step(dt, period, "period", STEPS_A_CYCLE)
    length = cycles * period
    time = _times(length, rest, dt)
    amplitude = _envelope(envelope, np.minimum(time / length, 1))
    amplitude[time >= length] = 0
    samples = amplitude * np.sin(2 * np.pi * time / period)
    peak = np.abs(samples).max()
    if peak == 0:
        raise InputError("envelope is zero at every sample; give an amplitude above zero.")
    return Record(samples / peak * pga, dt, f"{cycles:g} cycles of {period:g} s, {pga:g} g")


def _step(dt: float | None, length: float, name: str, default_steps: int) -> float:
    if dt is None:
        return length / default_steps
    if positive("dt", dt) > length / 4:
        raise InputError(
            f"dt is {dt:g} s, too long to draw a {name} of {length:g} s; "
            f"give {length / 4:g} s or less."
        )
    return dt


def _times(length: float, rest: float, dt: float) -> Array:
    """Return times that reach at least one still sample beyond the motion."""
    return sample_times(length + max(within("rest", rest, 0, unit="s"), 1.5 * dt), dt)


def _envelope(envelope: str | ArrayLike, x: Array) -> Array:
    if isinstance(envelope, str):
        return ENVELOPES[one_of("envelope", envelope, ENVELOPES)](x)
    amplitudes = array("envelope", envelope)
    if amplitudes.min() < 0:
        raise InputError(f"envelope holds {amplitudes.min():g}; give amplitudes of zero or more.")
    return np.interp(x, np.linspace(0, 1, amplitudes.size), amplitudes)
