"""The one rigid-block integrator, exact for a record that is linear between its samples.

On one straight piece of the yield curve, the travel x in the direction of sliding obeys

    x'' = excess + jerk·t − stiffness·x,

which has a closed solution. The block is moved from event to event: a start, a stop, the end of
a piece, the end of a step. Everything here is in m and s. `widgets/rigid.js` is its twin.
"""

import math
from typing import Any

import numpy as np

from newmarkkit._checks import Array
from newmarkkit._compiled import compiled

# Samples are passed over this many at a time while the block is at rest.
BLOCK = 32
# Fused products and reciprocals change only the rounding. Infinities must still be honoured.
# The loops allocate nothing, so they need not count references either.
FAST: dict[str, Any] = {"fastmath": {"arcp", "contract"}, "error_model": "numpy", "_nrt": False}


@compiled(inline="always")
def _motion(
    t: float, speed: float, excess: float, jerk: float, stiffness: float
) -> tuple[float, float, float]:
    """Travel, speed and acceleration after a time t, for abs(stiffness)·t² up to 1/4."""
    # Series for the integrals of cos ωt or cosh ωt, which stay accurate as ω tends to zero.
    z = stiffness * t * t
    c2 = c3 = 1.0
    if z != 0.0:
        for n in range(14, 2, -2):
            c2 = 1.0 - z * c2 / (n * (n - 1))
            c3 = 1.0 - z * c3 / (n * (n + 1))
    s2, s3 = c2 * t * t / 2, c3 * t * t * t / 6
    s0, s1 = 1.0 - stiffness * s2, t - stiffness * s3
    travel = speed * s1 + excess * s2 + jerk * s3
    return travel, speed * s0 + excess * s1 + jerk * s2, excess + jerk * t - stiffness * travel


@compiled()
def _crossing(
    order: int, level: float, end: float, speed: float, excess: float, jerk: float, stiffness: float
) -> float:
    """When the travel (order 0), speed (1) or acceleration (2) passes `level`, once, by `end`."""
    sign = -1.0 if order == 1 else 1.0
    start = 0.0
    for _ in range(52):
        middle = (start + end) / 2
        if sign * (_motion(middle, speed, excess, jerk, stiffness)[order] - level) >= 0.0:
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
        return (excess + math.sqrt(square)) / -jerk if jerk < 0.0 else math.inf
    _, last, acceleration = _motion(span, speed, excess, jerk, stiffness)
    if excess < 0.0 < acceleration:
        # The speed dips inside the span, and may touch zero although both ends are above it.
        span = _crossing(2, 0.0, span, speed, excess, jerk, stiffness)
        last = _motion(span, speed, excess, jerk, stiffness)[1]
    return _crossing(1, 0.0, span, speed, excess, jerk, stiffness) if last < 0.0 else math.inf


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
        if peaks[block, 0] > down or peaks[block, 1] < -up:
            for j in range(max(i, block * BLOCK), min((block + 1) * BLOCK, last)):
                if a[j + 1] > down or a[j + 1] < -up:
                    return j
        elif peaks[block, 2] <= down and peaks[block, 3] >= -up:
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
    pace, travel, room = speed * (2 / dt), 0.0, room * (6 / dt**2)
    first = direction * a[i] - limit
    for j in range(max(i, 0), a.size - 1):
        second = direction * a[j + 1] - limit
        twice, gain = first + first, first + second
        moved = travel + (3 * pace + (first + gain))
        if pace + min(twice, gain) <= 0.0 or moved >= room:
            break
        pace, travel, first, i = pace + gain, moved, second, j + 1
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
        peaks[block, 0], peaks[block, 1] = high, low
        highest, lowest = max(highest, high), min(lowest, low)
        peaks[block, 2], peaks[block, 3] = highest, lowest
    return peaks


@compiled(**FAST)
def integrate(
    a: Array, dt: float, peaks: Array, pieces: Array, slip: float, tail_dt: float, history: Array
) -> tuple[float, float, int]:
    """Return the final slip, how long the block moved after the record, and the final piece.

    `pieces` is the table from `resistance.pieces`. If `history` has rows, each is filled with the
    velocity, slip and two yield accelerations at a sample, and every `tail_dt` after the last.
    """
    last, rows = a.size - 1, len(history)
    piece = 0
    while slip >= pieces[piece, 1]:
        piece += 1
    low, high, origin, level, slope, up_level, up_slope = _piece(pieces, piece)
    speed = direction = overrun = 0.0
    i = filled = 0
    while True:
        down, up = level + slope * (slip - origin), up_level + up_slope * (slip - origin)
        if direction == 0.0:
            i = _wait(a, peaks, i, down, up)
        elif rows == 0 and slope == 0.0:
            # Whole steps in which no event can occur: the common case of what follows.
            limit, room = (down, high - slip) if direction > 0.0 else (up, slip - low)
            i, speed, travel = _coast(a, i, dt, direction, limit, speed, room)
            slip += direction * travel

        resting = i >= last and direction == 0.0 and up >= 0.0
        while filled < rows and (filled <= i or resting):
            history[filled, 0], history[filled, 1] = direction * speed, slip
            history[filled, 2], history[filled, 3] = down, up
            filled += 1
        if resting or not math.isfinite(slip):
            return slip, overrun, piece

        if i < last:
            ground, rate, left = a[i], (a[i + 1] - a[i]) / dt, dt
        else:
            ground, rate, left = 0.0, 0.0, tail_dt if rows else dt + overrun
        stopped = 0.0
        while left > 0.0:
            down, up = level + slope * (slip - origin), up_level + up_slope * (slip - origin)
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
                ground, left = ground + rate * wait, left - wait
                direction, excess = math.copysign(1.0, rate), 0.0

            jerk = direction * rate
            stiffness = slope if direction > 0.0 else -up_slope
            span = left if stiffness == 0.0 else min(left, 0.5 / math.sqrt(abs(stiffness)))
            stop = _stop_time(span, speed, excess, jerk, stiffness)
            span = min(span, stop)
            travel, reached, _ = _motion(span, speed, excess, jerk, stiffness)
            edge = high if direction > 0.0 else low
            if travel > abs(edge - slip):
                span = _crossing(0, abs(edge - slip), span, speed, excess, jerk, stiffness)
                speed, slip = max(_motion(span, speed, excess, jerk, stiffness)[1], 0.0), edge
                piece += int(direction)
                low, high, origin, level, slope, up_level, up_slope = _piece(pieces, piece)
            else:
                speed, slip = max(reached, 0.0), slip + direction * max(travel, 0.0)
                if span == stop or speed == 0.0:
                    speed, direction, stopped = 0.0, 0.0, direction
            ground, left = ground + rate * span, left - span
            if i >= last:
                overrun += span
        i += 1


@compiled()
def integrate_many(
    a: Array, dt: float, scales: Array, pieces: Array, starts: Array, slip: float
) -> Array:
    """The final slip for each scale factor (rows) and each table stacked in `pieces` (columns)."""
    slips = np.empty((scales.size, starts.size))
    scaled, no_history = np.empty(a.size), np.empty((0, 4))
    unscaled = block_peaks(a)
    peaks = np.empty(unscaled.shape)
    for m in range(scales.size):
        for i in range(a.size):
            scaled[i] = a[i] * scales[m]
        for block in range(len(peaks)):
            for j in (0, 2):
                one, other = unscaled[block, j] * scales[m], unscaled[block, j + 1] * scales[m]
                peaks[block, j], peaks[block, j + 1] = max(one, other), min(one, other)
        for n in range(starts.size):
            slips[m, n] = integrate(scaled, dt, peaks, pieces[starts[n] :], slip, dt, no_history)[0]
    return slips
