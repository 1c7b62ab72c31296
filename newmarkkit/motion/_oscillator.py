"""The compiled linear oscillator behind the response spectrum.

The pseudo-acceleration y = ω² u obeys y″ + 2ξω y′ + ω² y = ω² a. Over a step in which a has the
slope s, y = a − 2ξ s/ω + Re(C exp(λt)) exactly, with λ = −ξω + iω √(1 − ξ²). Each jump in a or
in s adds to the free vibration C whatever keeps y and y′ continuous.
"""

import cmath
import math

import numpy as np

from newmarkkit._checks import Array
from newmarkkit._compiled import compiled

# Looking this many radians apart misses a crest by about 0.01 %.
PHASE_STEP = 0.03


@compiled()
def peak_responses(a: Array, dt: float, periods: Array, damping: float) -> Array:
    """Return max abs(y) for each period, between samples and after the last one too."""
    peaks = np.empty(periods.size)
    for index in range(periods.size):
        omega = 2 * math.pi / periods[index]
        root = complex(-damping * omega, omega * math.sqrt(1 - damping * damping))
        lag = 2 * damping / omega
        per_jump = complex(-1.0, damping * omega / root.imag)
        per_kink = complex(lag, (1 - 2 * damping * damping) / root.imag)
        looks = max(8, int(omega * dt / PHASE_STEP))
        turn, small_turn = cmath.exp(root * dt), cmath.exp(root * dt / looks)
        # The most that a free vibration of unit size can stray from its chord over a step.
        bulge = min((omega * dt) ** 2 / 8, 2.0)

        free, slope, before, peak = per_jump * a[0], 0.0, 0.0, 0.0
        for i in range(a.size - 1):
            new_slope = (a[i + 1] - a[i]) * (1 / dt)
            start = free + per_kink * (new_slope - slope)
            free, slope = start * turn, new_slope
            after = abs(a[i + 1] - lag * slope + free.real)
            if max(before, after) + bulge * (abs(start.real) + abs(start.imag)) > peak:
                for look in range(1, looks + 1):
                    start *= small_turn
                    peak = max(peak, abs(a[i] + slope * (look * dt / looks - lag) + start.real))
            before = after

        # On still ground the first crest is the highest.
        free -= per_jump * a[-1] + per_kink * slope
        crest = (math.pi / 2 - cmath.phase(free * root)) % math.pi / root.imag
        peaks[index] = max(peak, abs((free * cmath.exp(root * crest)).real))
    return peaks
