"""The base motion of a centrifuge test: from inclined instruments, or from its printed peaks."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
import scipy
from numpy.typing import ArrayLike

from newmarkkit._checks import Array, array, one_of, positive, whole, within
from newmarkkit.errors import InputError
from newmarkkit.motion.record import Record

STEPS_PER_CYCLE = 200

# Each is 1 at the strongest cycle and 0 at the weakest, with x running from 0 to 1.
ENVELOPES: dict[str, Callable[[Array], Array]] = {
    "swell": lambda x: np.exp(-(((x - 0.5) / 0.05) ** 2)),
    "arch": lambda x: np.exp(-(((x - 0.5) / 0.1) ** 2)),
    "decay": lambda x: np.exp(-4 * x),
}


def horizontal_acceleration(
    parallel: ArrayLike, perpendicular: ArrayLike, slope_angle: float
) -> Array:
    """Combine accelerometers fixed to an inclined base: a = a∥ cos β + a⊥ sin β.

    `parallel` is positive down the plane and `perpendicular` is positive out of it. The result is
    positive in the downhill direction, so reverse its sign for a record that drives the block.
    The unit is that of the input, and `slope_angle` is β in degrees.

    References
    ----------
    Equation 7-1 of Meehan, "An Experimental Study of the Dynamic Behavior of Slickensided
    Surfaces" (dissertation, Virginia Tech).
    """
    along = array("parallel", parallel)
    across = array("perpendicular", perpendicular)
    if along.size != across.size:
        raise InputError(
            f"parallel has {along.size} samples and perpendicular has {across.size}; "
            "give the same number."
        )
    beta = math.radians(within("slope_angle", slope_angle, 0, 90, "degrees"))
    return along * math.cos(beta) + across * math.sin(beta)


def stand_in_record(
    level: float,
    *,
    downslope: float,
    upslope: float,
    pgv: float,
    cycles: int,
    envelope: str = "swell",
) -> Record:
    """Stand in for an unpublished shaker motion, given its peaks, peak velocity and cycles.

    a = A [level + (1 − level) e(x)] (sin θ + h cos 2θ), ramped over its first and last cycles.
    A and h are set by the two peaks and the period by the peak velocity, which leaves `level` as
    the one free parameter. Many motions share these figures, so a slip computed from this one
    is an illustration.

    Parameters
    ----------
    level
        Amplitude of the weakest cycles as a fraction of the strongest, from 0 to 1.
    downslope, upslope
        Peak accelerations in g, both positive, with upslope from 0.8 to 1.25 times downslope.
    pgv
        Peak velocity in m/s.
    cycles
        Number of cycles, from 10 to 1,000.
    envelope
        e(x): "swell" is a brief peak in the middle, "arch" is twice as wide, and "decay" starts
        at the peak and dies away.

    Examples
    --------
    >>> record = stand_in_record(0.5, downslope=0.51, upslope=0.6, pgv=0.526, cycles=20)
    >>> round(record.pga, 3), round(record.pgv, 3)
    (0.6, 0.526)
    """
    level = within("level", level, 0, 1)
    ratio = positive("upslope", upslope) / positive("downslope", downslope)
    within("upslope / downslope", ratio, 0.8, 1.25)
    turns = np.arange(whole("cycles", cycles, 10, 1000) * STEPS_PER_CYCLE + 1) / STEPS_PER_CYCLE
    shape = ENVELOPES[one_of("envelope", envelope, ENVELOPES)](turns / cycles)
    ramp = np.clip(np.minimum(turns, cycles - turns), 0, 1)
    amplitude = (level + (1 - level) * shape) * ramp
    first = amplitude * np.sin(2 * np.pi * turns)
    second = amplitude * np.cos(4 * np.pi * turns)

    def imbalance(h: float) -> float:
        wave = first + h * second
        return wave.min() + ratio * wave.max()

    wave = first + scipy.optimize.brentq(imbalance, -0.5, 0.5) * second
    samples = wave * downslope / wave.max()
    dt = positive("pgv", pgv) / Record(samples, 1.0).pgv
    return Record(samples, dt, f"stand-in ({envelope}, level {level:.2f})")
