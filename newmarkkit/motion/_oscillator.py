"""The compiled linear oscillator behind the response spectrum.

The pseudo-acceleration y = ω² u obeys y″ + 2ξω y′ + ω² y = ω² a. Over a step in which a has the
slope s, y = a − 2ξ s/ω + Re(C exp(λt)) exactly, with λ = −ξω + iω √(1 − ξ²). Each jump in a or
in s adds to the free vibration C whatever keeps y and y′ continuous.

A first pass steps all the periods side by side, which the processor does several at a time. A
second looks between the samples, one period at a time, but only where the peak could lie.
"""

import math

import numpy as np

from newmarkkit._checks import Array
from newmarkkit._compiled import compiled

# Looking this many radians apart misses a crest by about 0.01 %.
PHASE_STEP = 0.03
FEWEST_LOOKS = 8
# The periods that are stepped together, and the steps that the second pass takes or leaves whole.
LANES = 128
BLOCK = 32

# Where each quantity starts in the one array that holds them all, with a place for each period.
# At fixed distances the compiler can see that they do not overlap, and so can use vectors.
TURN_RE, TURN_IM = 0 * LANES, 1 * LANES  # exp(λ dt)
KINK_RE, KINK_IM = 2 * LANES, 3 * LANES  # what a unit jump in s adds to C; KINK_RE is 2ξ/ω too
FREE_RE, FREE_IM = 4 * LANES, 5 * LANES  # C
HIGHEST, WIDEST = 6 * LANES, 7 * LANES  # the largest abs(y) and size of C in this block
QUANTITIES = 8


@compiled()
def _turn(root: complex, t: float) -> complex:
    """Return exp(λt), in a form that compiles faster than the complex exponential."""
    decay = math.exp(root.real * t)
    return complex(decay * math.cos(root.imag * t), decay * math.sin(root.imag * t))


@compiled()
def _oscillator(period: float, damping: float) -> tuple[complex, complex, complex]:
    """Return λ, and what a unit jump in a and a unit jump in s each add to C."""
    omega = 2 * math.pi / period
    root = complex(-damping * omega, omega * math.sqrt(1 - damping * damping))
    per_jump = complex(-1.0, damping * omega / root.imag)
    per_kink = complex(2 * damping / omega, (1 - 2 * damping * damping) / root.imag)
    return root, per_jump, per_kink


@compiled(fastmath={"contract"})
def _step_together(
    a: Array, dt: float, periods: Array, damping: float, lanes: Array, blocks: Array
) -> None:
    """Step the oscillators through the record, and note four things of each in each block.

    They are C at its start (two parts), and the largest abs(y) and size of C at its samples.
    """
    for k in range(periods.size):
        root, per_jump, per_kink = _oscillator(periods[k], damping)
        turn = _turn(root, dt)
        lanes[TURN_RE + k], lanes[TURN_IM + k] = turn.real, turn.imag
        lanes[KINK_RE + k], lanes[KINK_IM + k] = per_kink.real, per_kink.imag
        lanes[FREE_RE + k], lanes[FREE_IM + k] = per_jump.real * a[0], per_jump.imag * a[0]

    slope = 0.0
    for block in range(len(blocks)):
        for k in range(periods.size):
            blocks[block, 0, k] = lanes[FREE_RE + k]
            blocks[block, 1, k] = lanes[FREE_IM + k]
            lanes[HIGHEST + k] = lanes[WIDEST + k] = 0.0
        for i in range(block * BLOCK, min((block + 1) * BLOCK, a.size - 1)):
            ground = a[i + 1]
            new_slope = (ground - a[i]) * (1 / dt)
            kink = new_slope - slope
            slope = new_slope
            for k in range(periods.size):
                re = lanes[FREE_RE + k] + lanes[KINK_RE + k] * kink
                im = lanes[FREE_IM + k] + lanes[KINK_IM + k] * kink
                free = re * lanes[TURN_RE + k] - im * lanes[TURN_IM + k]
                lanes[FREE_RE + k] = free
                lanes[FREE_IM + k] = re * lanes[TURN_IM + k] + im * lanes[TURN_RE + k]
                y = abs(ground - lanes[KINK_RE + k] * slope + free)
                lanes[HIGHEST + k] = max(lanes[HIGHEST + k], y)
                lanes[WIDEST + k] = max(lanes[WIDEST + k], abs(re) + abs(im))
        for k in range(periods.size):
            blocks[block, 2, k] = lanes[HIGHEST + k]
            blocks[block, 3, k] = lanes[WIDEST + k]


@compiled()
def _look_between(
    a: Array, dt: float, periods: Array, damping: float, blocks: Array, peaks: Array
) -> None:
    """Find max abs(y) of each oscillator. The last of `blocks` runs to the end of the record."""
    for k in range(periods.size):
        root, per_jump, per_kink = _oscillator(periods[k], damping)
        lag = per_kink.real
        phase = 2 * math.pi / periods[k] * dt
        looks = max(FEWEST_LOOKS, int(phase / PHASE_STEP))
        turn = _turn(root, dt)
        small_turn = _turn(root, dt / looks)
        # The most that a free vibration of unit size can stray from its chord over a step.
        bulge = min(phase * phase / 8, 2.0)

        peak = 0.0
        for block in range(len(blocks)):
            peak = max(peak, blocks[block, 2, k])
        free = per_jump * a[0]
        slope = 0.0
        for block in range(len(blocks)):
            first = block * BLOCK
            if block > 0:
                free = complex(blocks[block, 0, k], blocks[block, 1, k])
                slope = (a[first] - a[first - 1]) * (1 / dt)
            before = abs(a[first] - lag * slope + free.real)
            end = first + BLOCK
            if block == len(blocks) - 1:
                end = a.size - 1
            elif max(before, blocks[block, 2, k]) + bulge * blocks[block, 3, k] <= peak:
                continue
            for i in range(first, end):
                new_slope = (a[i + 1] - a[i]) * (1 / dt)
                start = free + per_kink * (new_slope - slope)
                free = start * turn
                slope = new_slope
                after = abs(a[i + 1] - lag * slope + free.real)
                if max(before, after) + bulge * (abs(start.real) + abs(start.imag)) > peak:
                    for look in range(1, looks + 1):
                        start *= small_turn
                        peak = max(peak, abs(a[i] + slope * (look * dt / looks - lag) + start.real))
                before = after

        # On still ground the first crest is the highest.
        free -= per_jump * a[-1] + per_kink * slope
        speed = free * root
        crest = (math.pi / 2 - math.atan2(speed.imag, speed.real)) % math.pi / root.imag
        peaks[k] = max(peak, abs((free * _turn(root, crest)).real))


def peak_responses(a: Array, dt: float, periods: Array, damping: float) -> Array:
    """Return max abs(y) for each period, between samples and after the last one too."""
    peaks = np.empty(periods.size)
    if periods.size == 1:
        # A period alone gains nothing from the first pass, so the whole record is one block.
        _look_between(a, dt, periods, damping, np.zeros((1, 4, 1)), peaks)
        return peaks
    lanes = np.empty(QUANTITIES * LANES)
    blocks = np.empty((math.ceil((a.size - 1) / BLOCK), 4, min(periods.size, LANES)))
    for first in range(0, periods.size, LANES):
        group = slice(first, first + LANES)
        _step_together(a, dt, periods[group], damping, lanes, blocks)
        _look_between(a, dt, periods[group], damping, blocks, peaks[group])
    return peaks
