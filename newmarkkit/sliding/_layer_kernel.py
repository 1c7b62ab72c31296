"""The first mode of a shear layer that is held from slipping, for a record linear between samples.

With q the top's displacement relative to the bottom, v its rate, and R = c v + k q,

    q'' = Γ a − R,    and the average acceleration of the layer is μ a + λ R.

Here c = 2ξω and k = ω². Steps are short enough for the Taylor series of q to be exact to rounding.
Everything here is in m and s.
"""

import math
from typing import Any

from newmarkkit._checks import Array
from newmarkkit._compiled import compiled

GAMMA = 4 / math.pi
LAMBDA = 2 / math.pi
MU = 1 - GAMMA * LAMBDA

TERMS = 15
# After the record, free vibration is followed for this many periods, and seconds, at most.
RING_CYCLES = 200
LONGEST_OVERRUN = 1000.0
# A peak within a step is sought at this many intervals.
LOOKS = 16

# Fused products change only the rounding.
FUSED: dict[str, Any] = {"fastmath": {"contract"}, "error_model": "numpy"}

# What q, v, the forcing and its rate each add to q after a step; then what they add to v.
Factors = tuple[float, float, float, float]
Step = tuple[Factors, Factors]


@compiled()
def count_substeps(dt: float, omega: float, c: float) -> int:
    """Count the parts to cut a step into, so that none outlasts the fastest motion in slip."""
    return math.ceil(dt * max(omega / math.sqrt(MU), c / MU))


@compiled()
def step_factors(c: float, k: float, gain: float, h: float) -> Step:
    """Solve q'' + c q' + k q = gain (forcing + rate t) over a time h."""
    # These sum to the response to an impulse, its slope and its first two integrals.
    impulse = slope = once = twice = 0.0
    before = 0.0
    term = h
    for n in range(1, TERMS + 2):
        slope += term * n / h
        impulse += term
        once += term * h / (n + 1)
        twice += term * h * h / ((n + 1) * (n + 2))
        before, term = term, -(c * h * term * n + k * h * h * before) / (n * (n + 1))
    return (
        (1 - k * once, impulse, gain * once, gain * twice),
        (-k * impulse, slope, gain * impulse, gain * once),
    )


@compiled(**FUSED)
def advance(step: Step, q: float, v: float, forcing: float, rate: float) -> tuple[float, float]:
    """Return q and v one step later."""
    to_q, to_v = step
    return (
        to_q[0] * q + (to_q[1] * v + (to_q[2] * forcing + to_q[3] * rate)),
        to_v[0] * q + (to_v[1] * v + (to_v[2] * forcing + to_v[3] * rate)),
    )


@compiled(**FUSED)
def mean_and_rise(
    q: float, v: float, ground: float, rate: float, c: float, k: float
) -> tuple[float, float]:
    """Return the average acceleration of a stuck mass, and its rate of change."""
    restoring = c * v + k * q
    mean = MU * ground + LAMBDA * restoring
    rise = MU * rate + LAMBDA * (c * (GAMMA * ground - restoring) + k * v)
    return mean, rise


@compiled()
def ringing(q: float, v: float, c: float, k: float) -> float:
    """Bound the average acceleration of a stuck mass on still ground, from now on."""
    return LAMBDA * math.sqrt((c * c + k) * (v * v + k * q * q))


@compiled(**FUSED)
def _cubic_peak(peak: float, first: float, second: float, third: float, last: float) -> float:
    """Raise `peak` to the largest magnitude on the cubic with these Bézier points."""
    # A cubic lies within its Bézier points.
    if max(abs(first), abs(second), abs(third), abs(last)) <= peak:
        return peak
    for look in range(LOOKS + 1):
        t = look / LOOKS
        u = 1 - t
        value = u * u * (u * first + 3 * t * second) + t * t * (3 * u * third + t * last)
        peak = max(peak, abs(value))
    return peak


@compiled(inline="always")
def _mean_peak(peak: float, before: Factors, after: Factors, c: float, k: float, h: float) -> float:
    """Raise `peak` to that of the average acceleration between two states: q, v, a and a'."""
    mean, rise = mean_and_rise(*before, c, k)
    next_mean, next_rise = mean_and_rise(*after, c, k)
    return _cubic_peak(
        peak, mean, mean + rise * (h / 3), next_mean - next_rise * (h / 3), next_mean
    )


@compiled(**FUSED)
def _shake(
    a: Array, dt: float, c: float, k: float, peak: float, peak_q: float, average: Array
) -> tuple[float, float, float, float]:
    """Do the work of `respond` up to the record's end, for the usual step that needs no cutting.

    Return q and v there, and the two peaks so far.
    """
    step = step_factors(c, k, GAMMA, dt)
    per_dt = 1 / dt
    q = v = 0.0
    mean = MU * a[0]
    for i in range(1, a.size):
        rate = (a[i] - a[i - 1]) * per_dt
        next_q, next_v = advance(step, q, v, a[i - 1], rate)
        next_mean, _ = mean_and_rise(next_q, next_v, a[i], rate, c, k)
        if 2 * abs(mean) > peak or 2 * abs(next_mean) > peak:
            peak = _mean_peak(peak, (q, v, a[i - 1], rate), (next_q, next_v, a[i], rate), c, k, dt)
        if abs(next_q) + abs(next_v) * dt > peak_q:
            peak_q = _cubic_peak(peak_q, q, q + v * (dt / 3), next_q - next_v * (dt / 3), next_q)
        q, v, mean = next_q, next_v, next_mean
        if i < average.size:
            average[i] = mean
    return q, v, peak, peak_q


@compiled(**FUSED)
def respond(
    a: Array,
    dt: float,
    omega: float,
    damping: float,
    parts: int,
    fade: float,
    peak_q: float,
    average: Array,
) -> tuple[float, float, int, float]:
    """Shake a stuck mass, then let it ring until it stays below `fade` times its peak.

    All of `average` is filled with the average acceleration every dt / parts. `peak_q` is zero, or
    infinite to save seeking the peak of q. Return the peaks of the average acceleration and of q,
    the number of steps dt, and the ringing that is left.
    """
    c = 2 * damping * omega
    k = omega * omega
    last = a.size - 1
    substeps = count_substeps(dt / parts, omega, c)
    h = dt / parts / substeps
    step = step_factors(c, k, GAMMA, h)
    longest = min(RING_CYCLES * 2 * math.pi / omega, LONGEST_OVERRUN)
    q = v = ground = rate = 0.0
    mean = MU * a[0]
    peak = abs(mean)
    average[:1] = mean
    i = row = substep = 0
    if parts * substeps == 1:
        q, v, peak, peak_q = _shake(a, dt, c, k, peak, peak_q, average)
        i = row = last
    # One flat loop over the substeps runs much faster than three nested ones of a turn or two.
    while True:
        if substep == 0 and row == i * parts:
            if i < last:
                ground = a[i]
                rate = (a[i + 1] - a[i]) * (1 / dt)
            else:
                ground = rate = 0.0
                left = ringing(q, v, c, k)
                if row + 1 >= average.size and (left <= fade * peak or (i - last) * dt > longest):
                    return peak, peak_q, i, left
            i += 1
        next_q, next_v = advance(step, q, v, ground, rate)
        next_ground = ground + rate * h
        next_mean, _ = mean_and_rise(next_q, next_v, next_ground, rate, c, k)
        # A substep is too short to climb from half the peak to above it and come back.
        if 2 * abs(mean) > peak or 2 * abs(next_mean) > peak or i > last:
            after = (next_q, next_v, next_ground, rate)
            peak = _mean_peak(peak, (q, v, ground, rate), after, c, k, h)
        if abs(next_q) + abs(next_v) * h > peak_q:
            peak_q = _cubic_peak(peak_q, q, q + v * (h / 3), next_q - next_v * (h / 3), next_q)
        q, v, mean, ground = next_q, next_v, next_mean, next_ground
        substep += 1
        if substep == substeps:
            substep = 0
            row += 1
            if row < average.size:
                average[row] = mean
