"""The one rigid-block integrator, exact for a record that is linear between its samples.

On one straight piece of the yield curve, the travel x in the direction of sliding obeys

    x'' = excess + jerk·t − stiffness·x,

which has a closed solution. The block is moved from event to event: a start, a stop, the end of
a piece, the end of a step. Everything here is in m and s. `rigid.js`, beside the sliding
explorer, is its twin.
"""

import math
from typing import Any

import numpy as np

from newmarkkit._checks import Array
from newmarkkit._compiled import compiled, without_reference_counts
from newmarkkit.sliding.resistance import HIGH

# Samples are passed over this many at a time while the block is at rest.
BLOCK = 32
# The columns of `block_peaks`: the extremes within a block, and from that block on.
LARGEST, SMALLEST, LARGEST_LATER, SMALLEST_LATER = range(4)
# What `_motion` returns, in order.
TRAVEL, SPEED, ACCELERATION = range(3)
# The power at which the series of `_motion` end, and the halvings that exhaust a float's digits.
LAST_POWER = 14
HALVINGS = 52
# Fused products and reciprocals change only the rounding. Infinities must still be honoured.
FAST: dict[str, Any] = {"fastmath": {"arcp", "contract"}, "error_model": "numpy"}
FAST |= without_reference_counts()


@compiled(inline="always")
def _motion(
    t: float, speed: float, excess: float, jerk: float, stiffness: float
) -> tuple[float, float, float]:
    """Travel, speed and acceleration after a time t, for abs(stiffness)·t² up to 1/4."""
    # Series for the integrals of cos ωt or cosh ωt, which stay accurate as ω tends to zero.
    z = stiffness * t * t
    c2 = c3 = 1.0
    if z != 0.0:
        for n in range(LAST_POWER, 2, -2):
            c2 = 1.0 - z * c2 / (n * (n - 1))
            c3 = 1.0 - z * c3 / (n * (n + 1))
    # s0 is the cosine itself, and each of the others is the integral of the one before.
    s2 = c2 * t * t / 2
    s3 = c3 * t * t * t / 6
    s0 = 1.0 - stiffness * s2
    s1 = t - stiffness * s3
    travel = speed * s1 + excess * s2 + jerk * s3
    return travel, speed * s0 + excess * s1 + jerk * s2, excess + jerk * t - stiffness * travel


@compiled()
def _crossing(
    which: int, level: float, end: float, speed: float, excess: float, jerk: float, stiffness: float
) -> float:
    """When the TRAVEL, SPEED or ACCELERATION passes `level`, which it does once by `end`."""
    sign = -1.0 if which == SPEED else 1.0
    start = 0.0
    for _ in range(HALVINGS):
        middle = (start + end) / 2
        if sign * (_motion(middle, speed, excess, jerk, stiffness)[which] - level) >= 0.0:
            end = middle
        else:
            start = middle
    return end


@compiled(inline="always")
def _stop_time(span: float, speed: float, excess: float, jerk: float, stiffness: float) -> float:
    """When the speed first returns to zero; a time past `span` if it has not by then."""
    if stiffness == 0.0:
        square = excess * excess - 2 * jerk * speed
        if excess < 0.0 and square >= 0.0:
            return 2 * speed / (math.sqrt(square) - excess)
        if jerk < 0.0:
            return (excess + math.sqrt(square)) / -jerk
        return math.inf
    _, last, acceleration = _motion(span, speed, excess, jerk, stiffness)
    if excess < 0.0 < acceleration:
        # The speed dips inside the span, and may touch zero although both ends are above it.
        span = _crossing(ACCELERATION, 0.0, span, speed, excess, jerk, stiffness)
        last = _motion(span, speed, excess, jerk, stiffness)[SPEED]
    if last < 0.0:
        return _crossing(SPEED, 0.0, span, speed, excess, jerk, stiffness)
    return math.inf


@compiled()
def _piece(table: Array, n: int) -> tuple[float, float, float, float, float, float, float]:
    return table[n, 0], table[n, 1], table[n, 2], table[n, 3], table[n, 4], table[n, 5], table[n, 6]


@compiled(inline="always")
def _wait(a: Array, peaks: Array, i: int, down: float, up: float) -> int:
    """Rest from sample i until a step in which the block may start, or until the last sample."""
    last = a.size - 1
    # Told that an index is not negative, the compiler drops its checks.
    i = max(i, 0)
    if i >= last or not -up <= a[i] <= down:
        return i
    for block in range(i // BLOCK, len(peaks)):
        if peaks[block, LARGEST] > down or peaks[block, SMALLEST] < -up:
            for j in range(max(i, block * BLOCK), min((block + 1) * BLOCK, last)):
                if a[j + 1] > down or a[j + 1] < -up:
                    return j
        elif peaks[block, LARGEST_LATER] <= down and peaks[block, SMALLEST_LATER] >= -up:
            break
    return last


@compiled(**FAST)
def _coast(
    a: Array, i: int, dt: float, direction: float, limit: float, speed: float, room: float
) -> tuple[int, float, float]:
    """Slide from sample i until a step may hold an event: that step, the speed and the travel."""
    if i >= a.size - 1:
        return i, speed, 0.0
    # Speed is counted in dt / 2 and travel in dt² / 6, which leaves little but additions.
    pace = speed * (2 / dt)
    room *= 6 / dt**2
    travel = 0.0
    # The excess acceleration at the start of a step, and at its end.
    first = direction * a[i] - limit
    for j in range(max(i, 0), a.size - 1):
        second = direction * a[j + 1] - limit
        gain = first + second
        moved = travel + (3 * pace + (first + gain))
        if pace + min(first + first, gain) <= 0.0 or moved >= room:
            break
        pace += gain
        travel = moved
        first = second
        i = j + 1
    return i, pace * (dt / 2), travel * (dt**2 / 6)


@compiled()
def block_peaks(a: Array) -> Array:
    """The largest and smallest value in each BLOCK steps, ends included; then from there on."""
    peaks = np.empty((a.size // BLOCK + 1, 4))
    highest = lowest = a[-1]
    for block in range(len(peaks) - 1, -1, -1):
        high = low = a[min(block * BLOCK, a.size - 1)]
        for i in range(block * BLOCK + 1, min((block + 1) * BLOCK + 1, a.size)):
            high, low = max(high, a[i]), min(low, a[i])
        peaks[block, LARGEST], peaks[block, SMALLEST] = high, low
        highest, lowest = max(highest, high), min(lowest, low)
        peaks[block, LARGEST_LATER], peaks[block, SMALLEST_LATER] = highest, lowest
    return peaks


@compiled(**FAST)
def integrate(
    a: Array, dt: float, peaks: Array, pieces: Array, slip: float, tail_dt: float, history: Array
) -> tuple[float, float, int]:
    """Return the final slip, how long the block moved after the record, and the final piece.

    `pieces` is the table from `resistance.pieces`. If `history` has rows, each is filled with the
    velocity, slip and two yield accelerations at a sample, and every `tail_dt` after the last.
    """
    last = a.size - 1
    rows = len(history)
    piece = 0
    while slip >= pieces[piece, HIGH]:
        piece += 1
    low, high, origin, level, slope, up_level, up_slope = _piece(pieces, piece)
    speed = direction = overrun = 0.0
    i = filled = 0
    while True:
        down = level + slope * (slip - origin)
        up = up_level + up_slope * (slip - origin)
        if direction == 0.0:
            i = _wait(a, peaks, i, down, up)
        elif rows == 0 and slope == 0.0:
            # Whole steps in which no event can occur: the common case of what follows.
            limit = down if direction > 0.0 else up
            room = high - slip if direction > 0.0 else slip - low
            i, speed, travel = _coast(a, i, dt, direction, limit, speed, room)
            slip += direction * travel

        resting = i >= last and direction == 0.0 and up >= 0.0
        while filled < rows and (filled <= i or resting):
            history[filled, 0] = direction * speed
            history[filled, 1] = slip
            history[filled, 2] = down
            history[filled, 3] = up
            filled += 1
        if resting or not math.isfinite(slip):
            return slip, overrun, piece

        if i < last:
            ground = a[i]
            rate = (a[i + 1] - a[i]) / dt
            left = dt
        else:
            ground = rate = 0.0
            # With no history to fill, the steps after the record double in length.
            left = tail_dt if rows else dt + overrun
        stopped = 0.0
        while left > 0.0:
            down = level + slope * (slip - origin)
            up = up_level + up_slope * (slip - origin)
            # Rounding must not restart the block the way it has just stopped going.
            if direction == 0.0 and ground > down and stopped <= 0.0:
                direction = 1.0
            elif direction == 0.0 and ground < -up and stopped >= 0.0:
                direction = -1.0
            if direction != 0.0:
                excess = ground - down if direction > 0.0 else -ground - up
            else:
                gap = down - ground if rate > 0.0 else up + ground
                if rate == 0.0 or gap >= abs(rate) * left:
                    break
                wait = max(gap, 0.0) / abs(rate)
                ground += rate * wait
                left -= wait
                direction = math.copysign(1.0, rate)
                excess = 0.0

            jerk = direction * rate
            stiffness = slope if direction > 0.0 else -up_slope
            span = left if stiffness == 0.0 else min(left, 0.5 / math.sqrt(abs(stiffness)))
            stop = _stop_time(span, speed, excess, jerk, stiffness)
            span = min(span, stop)
            travel, reached, _ = _motion(span, speed, excess, jerk, stiffness)
            edge = high if direction > 0.0 else low
            if travel > abs(edge - slip):
                span = _crossing(TRAVEL, abs(edge - slip), span, speed, excess, jerk, stiffness)
                speed = max(_motion(span, speed, excess, jerk, stiffness)[SPEED], 0.0)
                slip = edge
                piece += int(direction)
                low, high, origin, level, slope, up_level, up_slope = _piece(pieces, piece)
            else:
                speed = max(reached, 0.0)
                slip += direction * max(travel, 0.0)
                if span == stop or speed == 0.0:
                    stopped = direction
                    speed = direction = 0.0
            ground += rate * span
            left -= span
            if i >= last:
                overrun += span
        i += 1


@compiled()
def integrate_many(
    a: Array, dt: float, scales: Array, pieces: Array, starts: Array, slip: float
) -> Array:
    """The final slip for each scale factor (rows) and each table stacked in `pieces` (columns)."""
    slips = np.empty((scales.size, starts.size))
    scaled = np.empty(a.size)
    no_history = np.empty((0, 4))
    unscaled = block_peaks(a)
    peaks = np.empty(unscaled.shape)
    for m in range(scales.size):
        for i in range(a.size):
            scaled[i] = a[i] * scales[m]
        for block in range(len(peaks)):
            # A negative factor swaps each largest value with the smallest beside it.
            for j in (LARGEST, LARGEST_LATER):
                one, other = unscaled[block, j] * scales[m], unscaled[block, j + 1] * scales[m]
                peaks[block, j], peaks[block, j + 1] = max(one, other), min(one, other)
        for n in range(starts.size):
            slips[m, n] = integrate(scaled, dt, peaks, pieces[starts[n] :], slip, dt, no_history)[0]
    return slips
