"""The one rigid-block integrator, exact for a record that is linear between its samples.

On one straight piece of the yield curve, the travel x in the direction of sliding obeys

    x'' = excess + jerk·t − stiffness·x,

which has a closed solution. The block is moved from event to event: a start, a stop, the end of
a piece, the end of a step. Everything here is in m and s. `widgets/rigid.js` is its twin.
"""

import math

import numpy as np
from numba import njit

from newmarkkit.errors import Array

# Samples are passed over this many at a time while the block is at rest.
BLOCK = 16


@njit(cache=True, nogil=True, inline="always")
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


@njit(cache=True, nogil=True)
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


@njit(cache=True, nogil=True, inline="always")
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


@njit(cache=True, nogil=True)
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


@njit(cache=True, nogil=True)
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
    row = pieces[piece]
    low, high, origin, level, slope, up_level, up_slope = (
        row[0], row[1], row[2], row[3], row[4], row[5], row[6]
    )  # fmt: skip
    speed = direction = overrun = 0.0
    i = filled = 0
    while True:
        down, up = level + slope * (slip - origin), up_level + up_slope * (slip - origin)
        if direction == 0.0:
            while i < last:
                block = i // BLOCK
                if peaks[block, 2] <= down and peaks[block, 3] >= -up:
                    i = last
                    break
                while peaks[block, 0] <= down and peaks[block, 1] >= -up:
                    block += 1
                i, end = max(i, block * BLOCK), min((block + 1) * BLOCK, last)
                if -up <= a[i] <= down:
                    while i < end and -up <= a[i + 1] <= down:
                        i += 1
                if i < end:
                    break
        elif rows == 0 and slope == 0.0:
            # Whole steps in which no event can occur: the common case of what follows.
            limit = down if direction > 0.0 else up
            while i < last:
                first, second = direction * a[i] - limit, direction * a[i + 1] - limit
                gain = (first + second) * (dt / 2)
                moved = slip + direction * dt * (speed + (2 * first + second) * (dt / 6))
                if speed + min(first * dt, gain) <= 0.0 or not low < moved < high:
                    break
                speed, slip, i = speed + gain, moved, i + 1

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
                row = pieces[piece]
                low, high, origin, level, slope, up_level, up_slope = (
                    row[0], row[1], row[2], row[3], row[4], row[5], row[6]
                )  # fmt: skip
            else:
                speed, slip = max(reached, 0.0), slip + direction * max(travel, 0.0)
                if span == stop or speed == 0.0:
                    speed, direction, stopped = 0.0, 0.0, direction
            ground, left = ground + rate * span, left - span
            if i >= last:
                overrun += span
        i += 1


@njit(cache=True, nogil=True)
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
