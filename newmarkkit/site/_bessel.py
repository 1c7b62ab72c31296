"""The phase of Bessel functions, which numbers the modes of a wedge without a search."""

from __future__ import annotations

import numpy as np
import scipy

from newmarkkit._checks import Array


def unwound(angle: Array, estimate: Array) -> Array:
    """Add to `angle` the whole turns that bring it nearest to `estimate`."""
    return angle + 2 * np.pi * np.rint((estimate - angle) / (2 * np.pi))


def phase(order: float, x: float) -> float:
    """Return θ in J = M cos θ, Y = M sin θ, which rises steadily from −π/2 at x = 0."""
    j = scipy.special.jv(order, x)
    y = scipy.special.yv(order, x)
    if x <= order:
        return float(np.arctan2(y, j)) if np.isfinite(y) else -np.pi / 2
    # Debye's approximation is within π/4 of the phase, so it tells how many turns were made.
    debye = np.sqrt(x**2 - order**2) - order * np.arccos(order / x) - np.pi / 4
    return float(unwound(np.arctan2(y, j), debye))
