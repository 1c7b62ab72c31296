"""The vibration and the slip of a shear layer, solved together. Read `_layer_kernel` first.

With s the slip and a_y(s) the yield acceleration, a slipping layer obeys

    q'' = Γ (a − s'') − R,    s'' = (μ a + λ R − a_y(s)) / μ.

The bracket is the excess of the average acceleration over a_y; slip starts when it turns positive.
Between events (a start, a stop, the end of a piece of the yield curve) the system is linear. Most
steps are shown to hold no event, and are taken whole. The others are followed by Taylor series.
"""

import math

import numpy as np

from newmarkkit._checks import Array
from newmarkkit._compiled import compiled
from newmarkkit.sliding._layer_kernel import (
    FUSED,
    GAMMA,
    LAMBDA,
    LONGEST_OVERRUN,
    MU,
    RING_CYCLES,
    TERMS,
    Step,
    advance,
    count_substeps,
    mean_and_rise,
    ringing,
    step_factors,
)
from newmarkkit.sliding.resistance import HIGH, LEVEL, ORIGIN, SLOPE

# The rows of the Taylor series: of q, v, the travel, the speed of slip, and the excess.
Q, V, TRAVEL, SPEED, EXCESS = range(5)
# The rows of the history.
VELOCITY, SLIP, YIELD, AVERAGE = range(4)

# An event is sought in this many intervals of a step, and timed to this share of one.
INTERVALS = 8
PRECISION = 2.0**-24
# Halving takes over if this many secants have not closed in on the event.
MOST_SECANTS = 8
# Without this margin on a_y, rounding could start and stop a mass on the brink for ever.
MARGIN = 1e-12


@compiled(inline="always")
def _value(series: Array, row: int, t: float) -> float:
    total = 0.0
    for n in range(TERMS - 1, -1, -1):
        total = total * t + series[row, n]
    return total


@compiled(**FUSED)
def _first_above(series: Array, row: int, sign: float, level: float, span: float) -> float:
    """Find when sign × a series first exceeds `level`; infinity if it has not by `span`."""
    start = end = 0.0
    below = above = sign * series[row, 0] - level
    for interval in range(1, INTERVALS + 1):
        end = span * interval / INTERVALS
        above = sign * _value(series, row, end) - level
        if above > 0.0:
            break
        start, below = end, above
    if above <= 0.0:
        return math.inf

    tolerance = PRECISION * span / INTERVALS
    secants = 0
    while end - start > tolerance > 0.0:
        t = (start + end) / 2
        if secants < MOST_SECANTS and below < 0.0:
            secants += 1
            t = start + (end - start) * below / (below - above)
            # Stepping just past an end that is already at the event brings the other end up to it.
            t = min(max(t, start + tolerance / 2), end - tolerance / 2)
        value = sign * _value(series, row, t) - level
        if value > 0.0:
            end, above = t, value
        else:
            start, below = t, value
    return end


@compiled(inline="always")
def _expand(
    series: Array,
    state: tuple[float, float, float],
    ground: float,
    rate: float,
    c: float,
    k: float,
    limit: float,
    stiffness: float,
    moving: bool,
) -> None:
    """Fill in the Taylor series about a state: q, v and the speed. Each turn finds one term."""
    q, v, speed = state
    travel = 0.0
    resistance = limit
    for n in range(TERMS):
        restoring = c * v + k * q
        excess = MU * ground + LAMBDA * restoring - resistance
        series[Q, n] = q
        series[V, n] = v
        series[TRAVEL, n] = travel
        series[SPEED, n] = speed
        series[EXCESS, n] = excess

        slip_acceleration = excess * (1 / MU) if moving else 0.0
        share = 1 / (n + 1)
        q, v = v * share, (GAMMA * (ground - slip_acceleration) - restoring) * share
        travel, speed = speed * share, slip_acceleration * share
        ground, rate = rate, 0.0
        resistance = stiffness * travel


@compiled(**FUSED)
def _stay(
    a: Array,
    first: int,
    dt: float,
    c: float,
    k: float,
    step: Step,
    q: float,
    v: float,
    slip: float,
    limit: float,
    history: Array,
) -> tuple[int, float, float]:
    """Step a stuck mass while it cannot slip, as for most of a record. Return the sample, q, v."""
    per_dt = 1 / dt
    mean, rise = mean_and_rise(q, v, a[first], 0.0, c, k)
    # Told that an index is not negative, the compiler drops its checks.
    for i in range(max(first, 0), a.size - 1):
        rate = (a[i + 1] - a[i]) * per_dt
        next_q, next_v = advance(step, q, v, a[i], rate)
        next_mean, next_rise = mean_and_rise(next_q, next_v, a[i + 1], 0.0, c, k)
        safe = limit - (abs(rise) + abs(next_rise) + MU * abs(rate)) * (dt / 3)
        if mean > safe or next_mean > safe:
            return i, q, v
        if i < history.shape[1]:
            history[VELOCITY, i] = 0.0
            history[SLIP, i] = slip
            history[YIELD, i] = limit
            history[AVERAGE, i] = mean
        q, v, mean, rise = next_q, next_v, next_mean, next_rise
    return a.size - 1, q, v


@compiled(inline="always")
def _yield_at(pieces: Array, piece: int, slip: float) -> float:
    return pieces[piece, LEVEL] + pieces[piece, SLOPE] * (slip - pieces[piece, ORIGIN])


@compiled(**FUSED)
def integrate(
    a: Array, dt: float, omega: float, damping: float, pieces: Array, slip: float, history: Array
) -> tuple[float, int, int]:
    """Return the final slip (infinite if it will not stop), the steps taken and the final piece.

    `pieces` is the table from `resistance.pieces`. The columns of `history` are filled, as far as
    they go, with the velocity, slip, yield acceleration and average acceleration at each sample.
    """
    c = 2 * damping * omega
    k = omega * omega
    last = a.size - 1
    substeps = count_substeps(dt, omega, c)
    h = dt / substeps
    stuck = step_factors(c, k, GAMMA, h)
    slipping = step_factors(c / MU, k / MU, GAMMA / MU, h)
    longest_ringing = RING_CYCLES * 2 * math.pi / omega
    series = np.empty((5, TERMS))

    piece = 0
    while slip >= pieces[piece, HIGH]:
        piece += 1
    piece_end = pieces[piece, HIGH]
    stiffness = pieces[piece, SLOPE]
    limit = _yield_at(pieces, piece, slip)
    q = v = speed = 0.0
    moving = False
    i = 0
    while True:
        if substeps == 1 and i < last and not moving:
            i, q, v = _stay(a, i, dt, c, k, stuck, q, v, slip, limit, history)
        ground = a[i] if i <= last else 0.0
        if i < history.shape[1]:
            mean, _ = mean_and_rise(q, v, ground, 0.0, c, k)
            history[VELOCITY, i] = speed
            history[SLIP, i] = slip
            history[YIELD, i] = limit
            history[AVERAGE, i] = limit if moving else min(mean, limit)
        if i < last:
            rate = (a[i + 1] - ground) * (1 / dt)
        else:
            ground = rate = 0.0
            overrun = (i - last) * dt
            if not moving and (ringing(q, v, c, k) <= limit or overrun > longest_ringing):
                return slip, i, piece
            if overrun > LONGEST_OVERRUN:
                return math.inf if moving else slip, i, piece

        for _ in range(substeps):
            # A cubic lies within its Bézier points, so these tests rule out an event in the step.
            next_ground = ground + rate * h
            mean, rise = mean_and_rise(q, v, ground, rate, c, k)
            if not moving:
                next_q, next_v = advance(stuck, q, v, ground, rate)
                next_mean, next_rise = mean_and_rise(next_q, next_v, next_ground, rate, c, k)
                early = mean + rise * (h / 3)
                late = next_mean - next_rise * (h / 3)
                if max(mean, early, late, next_mean) <= limit:
                    q, v, ground = next_q, next_v, next_ground
                    continue
            elif stiffness == 0.0:
                next_q, next_v = advance(slipping, q, v, limit, 0.0)
                # The centre of mass moves as a rigid block would.
                centre = speed + LAMBDA * v
                push = ground - limit
                next_speed = centre + h * (push + rate * (h / 2)) - LAMBDA * next_v
                travel = h * (centre + h * (push / 2 + rate * (h / 6))) - LAMBDA * (next_q - q)
                next_mean, _ = mean_and_rise(next_q, next_v, next_ground, rate, c, k)
                early = speed + (mean - limit) * (h / 3 / MU)
                late = next_speed - (next_mean - limit) * (h / 3 / MU)
                if min(early, late, next_speed) > 0.0 and slip + travel < piece_end:
                    q, v, ground, speed = next_q, next_v, next_ground, next_speed
                    slip += max(travel, 0.0)
                    continue

            # The step may hold events, so go from each to the next.
            left = h
            while left > 0.0:
                margin = MARGIN * limit
                if not moving:
                    moving = mean_and_rise(q, v, ground, rate, c, k)[0] - limit > margin
                _expand(series, (q, v, speed), ground, rate, c, k, limit, stiffness, moving)
                if moving:
                    span = left
                    if stiffness != 0.0:
                        # A stiff restraint sets a faster motion, which the series must not outlast.
                        span = min(left, 0.5 * math.sqrt(MU / abs(stiffness)))
                    stop = _first_above(series, SPEED, -1.0, 0.0, span)
                    span = min(span, stop)
                    travel = max(_value(series, TRAVEL, span), 0.0)
                    if slip + travel >= piece_end:
                        span = min(span, _first_above(series, TRAVEL, 1.0, piece_end - slip, span))
                        slip = piece_end
                        piece += 1
                        piece_end = pieces[piece, HIGH]
                        stiffness = pieces[piece, SLOPE]
                    else:
                        slip += travel
                    limit = _yield_at(pieces, piece, slip)
                    speed = max(_value(series, SPEED, span), 0.0)
                    moving = span < stop
                else:
                    start = _first_above(series, EXCESS, 1.0, margin, left)
                    span = min(left, start)
                    moving = start <= left
                q = _value(series, Q, span)
                v = _value(series, V, span)
                ground += rate * span
                left -= span
            ground = next_ground
        i += 1
