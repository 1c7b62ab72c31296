"""The first mode of a shear layer, stuck or slipping, for a record linear between its samples.

With q the top's displacement relative to the bottom, s the slip and R = c q' + ω² q,

    q'' = Γ (a − s'') − R,    and while slipping    s'' = (μ a + λ R − a_y(s)) / μ.

The bracket is the excess of the average acceleration over a_y; slip starts when it turns positive.
Between events the system is linear, and steps are short enough for its Taylor series to be exact
to rounding. Everything here is in m and s.
"""

import math

import numpy as np

from newmarkkit._checks import Array
from newmarkkit._compiled import compiled

GAMMA = 4 / math.pi
LAMBDA = 2 / math.pi
MU = 1 - GAMMA * LAMBDA

TERMS = 15
RING_CYCLES = 200  # free vibration after the record is followed for this many periods at most
LONGEST_OVERRUN = 1000.0

Step = tuple[float, float, float, float]


@compiled()
def _substeps(dt: float, omega: float, c: float) -> int:
    """Parts to cut a step into, so that none outlasts the fastest motion while slipping."""
    return math.ceil(dt * max(omega / math.sqrt(MU), c / MU))


@compiled()
def _step(c: float, k: float, gain: float, h: float) -> tuple[Step, Step]:
    """For q'' + c q' + k q = gain·(f + rate·t): factors on q, q', f and rate, for q and q' at h."""
    # The impulse response, its slope and its first two integrals.
    before, term, slope, impulse, once, twice = 0.0, h, 0.0, 0.0, 0.0, 0.0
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


@compiled()
def _apply(
    step: tuple[Step, Step], q: float, v: float, f: float, rate: float
) -> tuple[float, float]:
    p, r = step
    return (
        (p[0] * q + p[1] * v) + (p[2] * f + p[3] * rate),
        (r[0] * q + r[1] * v) + (r[2] * f + r[3] * rate),
    )


@compiled()
def _average(q: float, v: float, a: float, rate: float, c: float, k: float) -> tuple[float, float]:
    """The average acceleration of a stuck mass, and its rate of change."""
    restoring = c * v + k * q
    return MU * a + LAMBDA * restoring, MU * rate + LAMBDA * (c * (GAMMA * a - restoring) + k * v)


@compiled()
def _ringing(q: float, v: float, c: float, k: float) -> float:
    """A bound on the average acceleration of a stuck mass on still ground, from now on."""
    return LAMBDA * math.sqrt((c * c + k) * (v * v + k * q * q))


@compiled()
def _cubic_peak(peak: float, first: float, second: float, third: float, last: float) -> float:
    """Raise `peak` to the largest magnitude on the cubic with these Bézier points."""
    for j in range(17):
        t, u = j / 16, 1 - j / 16
        value = u * u * (u * first + 3 * t * second) + t * t * (3 * u * third + t * last)
        peak = max(peak, abs(value))
    return peak


@compiled()
def respond(
    a: Array, dt: float, omega: float, damping: float, parts: int, fade: float, average: Array
) -> tuple[float, float, int, float]:
    """Shake a stuck mass, then let it ring until it stays below `fade` times its peak.

    All of `average` is filled with the average acceleration every dt / parts.
    Return the peaks of that and of q, the number of steps dt, and the ringing that is left.
    """
    c, k, last = 2 * damping * omega, omega * omega, a.size - 1
    n = _substeps(dt / parts, omega, c)
    h = dt / parts / n
    step, third, per_dt = _step(c, k, GAMMA, h), h / 3, 1 / dt
    longest = min(RING_CYCLES * 2 * math.pi / omega, LONGEST_OVERRUN)
    q = v = ground = rate = peak_q = 0.0
    mean = MU * a[0]
    peak = abs(mean)
    average[:1] = mean
    # One flat loop over the substeps runs much faster than three nested ones of a turn or two.
    i = row = substep = 0
    while True:
        if substep == 0 and row == i * parts:
            ground, rate = (a[i], (a[i + 1] - a[i]) * per_dt) if i < last else (0.0, 0.0)
            if i >= last and row + 1 >= average.size:
                ringing = _ringing(q, v, c, k)
                if ringing <= fade * peak or (i - last) * dt > longest:
                    return peak, peak_q, i, ringing
            i += 1
        q1, v1 = _apply(step, q, v, ground, rate)
        ground1 = ground + rate * h
        mean1, rise1 = _average(q1, v1, ground1, rate, c, k)
        # A substep is too short to climb from half the peak to above it and come back.
        if 2 * max(abs(mean), abs(mean1)) > peak or i > last:
            mean, rise = _average(q, v, ground, rate, c, k)
            early, late = mean + rise * third, mean1 - rise1 * third
            if max(abs(mean), abs(early), abs(late), abs(mean1)) > peak:
                peak = _cubic_peak(peak, mean, early, late, mean1)
        if abs(q1) + abs(v1) * h > peak_q:
            peak_q = _cubic_peak(peak_q, q, q + v * third, q1 - v1 * third, q1)
        q, v, mean, ground, substep = q1, v1, mean1, ground1, substep + 1
        if substep == n:
            row, substep = row + 1, 0
            if row < average.size:
                average[row] = mean


@compiled()
def _value(series: Array, row: int, t: float) -> float:
    total = 0.0
    for n in range(TERMS - 1, -1, -1):
        total = total * t + series[row, n]
    return total


@compiled()
def _first_above(series: Array, row: int, sign: float, level: float, span: float) -> float:
    """When sign × a series first exceeds `level`; a time past `span` if it has not by then."""
    for j in range(1, 9):
        end = span * j / 8
        if sign * _value(series, row, end) > level:
            start = end - span / 8
            for _ in range(24):
                middle = (start + end) / 2
                if sign * _value(series, row, middle) > level:
                    end = middle
                else:
                    start = middle
            return end
    return math.inf


@compiled()
def _stay(
    a: Array,
    dt: float,
    c: float,
    k: float,
    step: tuple[Step, Step],
    q: float,
    v: float,
    limit: float,
    average: Array,
) -> tuple[int, float, float]:
    """Step a stuck mass while it cannot slip, as for most of a record. Return the steps, q, q'."""
    per_dt, third = 1 / dt, dt / 3
    mean, rise = _average(q, v, a[0], 0.0, c, k)
    for i in range(a.size - 1):
        rate = (a[i + 1] - a[i]) * per_dt
        q1, v1 = _apply(step, q, v, a[i], rate)
        mean1, rise1 = _average(q1, v1, a[i + 1], 0.0, c, k)
        if max(mean, mean1) + (abs(rise) + abs(rise1) + MU * abs(rate)) * third > limit:
            return i, q, v
        if i < average.size:
            average[i] = mean
        q, v, mean, rise = q1, v1, mean1, rise1
    return a.size - 1, q, v


@compiled()
def integrate(
    a: Array, dt: float, omega: float, damping: float, pieces: Array, slip: float, history: Array
) -> tuple[float, int, int]:
    """Return the final slip (infinite if it will not stop), the steps taken and the final piece.

    `pieces` is the table from `resistance.pieces`. The columns of `history` are filled, as far as
    they go, with the velocity, slip, yield acceleration and average acceleration at each sample.
    """
    c, k, last = 2 * damping * omega, omega * omega, a.size - 1
    n = _substeps(dt, omega, c)
    h = dt / n
    stuck, slipping = _step(c, k, GAMMA, h), _step(c / MU, k / MU, GAMMA / MU, h)
    third, per_dt, longest = h / 3, 1 / dt, RING_CYCLES * 2 * math.pi / omega
    series = np.empty((5, TERMS))  # of q, q', travel, speed and excess
    piece = 0
    while slip >= pieces[piece, 1]:
        piece += 1
    high, slope = pieces[piece, 1], pieces[piece, 4]
    limit = pieces[piece, 3] + slope * (slip - pieces[piece, 2])
    q = v = speed = 0.0
    moving = False
    i = 0
    while True:
        if n == 1 and i < last and not moving:
            count, q, v = _stay(a[i:], dt, c, k, stuck, q, v, limit, history[3, i:])
            history[0, i : i + count] = 0.0
            history[1, i : i + count] = slip
            history[2, i : i + count] = limit
            i += count
        if i < history.shape[1]:
            mean = _average(q, v, a[i] if i <= last else 0.0, 0.0, c, k)[0]
            history[0, i], history[1, i], history[2, i] = speed, slip, limit
            history[3, i] = limit if moving else min(mean, limit)
        ground, rate = (a[i], (a[i + 1] - a[i]) * per_dt) if i < last else (0.0, 0.0)
        if i >= last:
            overrun = (i - last) * dt
            if not moving and (_ringing(q, v, c, k) <= limit or overrun > longest):
                return slip, i, piece
            if overrun > LONGEST_OVERRUN:
                return math.inf if moving else slip, i, piece
        for _ in range(n):
            # A cubic lies within its Bézier points, so these tests rule out an event in the step.
            ground1 = ground + rate * h
            mean, rise = _average(q, v, ground, rate, c, k)
            if not moving:
                q1, v1 = _apply(stuck, q, v, ground, rate)
                mean1, rise1 = _average(q1, v1, ground1, rate, c, k)
                if max(mean, mean + rise * third, mean1 - rise1 * third, mean1) <= limit:
                    q, v, ground = q1, v1, ground1
                    continue
            elif slope == 0.0:
                q1, v1 = _apply(slipping, q, v, limit, 0.0)
                # The centre of mass moves as a rigid block would.
                centre, push = speed + LAMBDA * v, ground - limit
                speed1 = centre + h * (push + rate * (h / 2)) - LAMBDA * v1
                travel = h * (centre + h * (push / 2 + rate * (h / 6))) - LAMBDA * (q1 - q)
                mean1 = _average(q1, v1, ground1, rate, c, k)[0]
                early = speed + (mean - limit) * (third / MU)
                late = speed1 - (mean1 - limit) * (third / MU)
                if min(early, late, speed1) > 0.0 and slip + travel < high:
                    q, v, ground, speed, slip = q1, v1, ground1, speed1, slip + max(travel, 0.0)
                    continue

            left = h
            while left > 0.0:
                # Without a margin, rounding could start and stop a mass on the brink for ever.
                margin = 1e-12 * limit
                moving = moving or _average(q, v, ground, rate, c, k)[0] - limit > margin
                x, dx, travel, pace, drive = q, v, 0.0, speed, ground
                for m in range(TERMS):
                    restoring = c * dx + k * x
                    resistance = limit if m == 0 else slope * travel
                    excess = MU * drive + LAMBDA * restoring - resistance
                    series[0, m], series[1, m], series[2, m] = x, dx, travel
                    series[3, m], series[4, m] = pace, excess
                    pull, share = excess / MU if moving else 0.0, 1 / (m + 1)
                    x, dx = dx * share, (GAMMA * (drive - pull) - restoring) * share
                    travel, pace, drive = pace * share, pull * share, rate if m == 0 else 0.0
                if moving:
                    span = left if slope == 0.0 else min(left, 0.5 * math.sqrt(MU / abs(slope)))
                    stop = _first_above(series, 3, -1.0, 0.0, span)
                    span = min(span, stop)
                    travel = max(_value(series, 2, span), 0.0)
                    if slip + travel >= high:
                        span = min(span, _first_above(series, 2, 1.0, high - slip, span))
                        slip, piece = high, piece + 1
                        high, slope = pieces[piece, 1], pieces[piece, 4]
                    else:
                        slip += travel
                    limit = pieces[piece, 3] + slope * (slip - pieces[piece, 2])
                    speed, moving = max(_value(series, 3, span), 0.0), span < stop
                else:
                    start = _first_above(series, 4, 1.0, margin, left)
                    span, moving = min(left, start), start <= left
                q, v = _value(series, 0, span), _value(series, 1, span)
                ground, left = ground + rate * span, left - span
            ground = ground1
        i += 1
