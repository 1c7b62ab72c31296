"""Newmark's rigid sliding block."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from newmarkkit import units
from newmarkkit._checks import Array, array, number
from newmarkkit.errors import InputError
from newmarkkit.motion.doubts import warn_of_doubts
from newmarkkit.motion.libraries.bundled import as_record
from newmarkkit.motion.record import Record
from newmarkkit.sliding.resistance import LEVEL, has_ruptured, pieces
from newmarkkit.sliding.slide import Slide, run_out_times
from newmarkkit.slope.yield_curve import KyLike, YieldCurve, as_ky


def rigid(
    record: Record | str,
    ky: KyLike,
    ky_upslope: float | None = None,
    *,
    initial_slip: float = 0.0,
) -> Slide:
    """Slide a rigid block on a record (Newmark 1965).

    The block starts to slip when the ground acceleration a(t) exceeds ky. Until its velocity
    relative to the ground returns to zero, its slip d obeys::

        d'' = g (a(t) − ky(d))          downslope
        d'' = g (a(t) + ky_upslope)     upslope

    The solution is exact for a record that is linear between its samples. After the last sample
    the ground acceleration is zero, and a block that is still moving slides on to rest.

    Parameters
    ----------
    record
        The ground motion, or the name of a bundled one. Positive values drive downslope slip.
    ky
        Downslope yield coefficient in g: a number, a `YieldCurve` of the net slip, or a slope
        that has one, such as a `Plane` or the result of `yield_coefficient`.
    ky_upslope
        Size of the upslope yield coefficient in g. Without it the block slides downslope only.
    initial_slip
        Slip already accumulated, in m. The result includes it.

    Returns
    -------
    Slide
        The slip is in m, in the direction of the acceleration: horizontal for a horizontal record.

    References
    ----------
    Newmark, N. M. (1965). Effects of earthquakes on dams and embankments. Géotechnique 15(2).

    Examples
    --------
    A pulse of 0.3 g for 0.5 s against 0.1 g slides (0.3 − 0.1) 0.3 g 0.5² / (2 × 0.1):

    >>> round(rigid(Record([0.3, 0.3], dt=0.5), ky=0.1).displacement, 4)
    0.7355
    """
    record = as_record(record)
    slide = slide_block(record, as_ky(ky), ky_upslope, initial_slip)
    warn_of_doubts(record)
    return slide


def slide_block(
    record: Record, ky: float | YieldCurve, ky_upslope: float | None, initial_slip: float
) -> Slide:
    """Do the work of `rigid`, without asking whether the record is a sound one."""
    from newmarkkit.sliding._rigid_kernel import block_peaks, integrate

    table = pieces(ky, ky_upslope)
    start = number("initial_slip", initial_slip)
    a = record.acceleration * units.g
    problem = (a, record.dt, block_peaks(a), table, start)

    # The first pass finds how long the histories must be.
    slip, overrun, piece = integrate(*problem, record.dt, np.empty((0, 4)))
    _check_finite(slip)
    tail = run_out_times(overrun, record.dt)
    history = np.empty((a.size + tail.size, 4))
    integrate(*problem, tail[0] if tail.size else record.dt, history)

    velocity, slips, down, up = history.T
    down = down / units.g
    up = up / units.g
    ground = np.pad(record.acceleration, (0, tail.size))
    return Slide(
        record=record,
        displacement=float(slip),
        time=np.concatenate([record.time, record.duration + tail]),
        ground_acceleration=ground,
        block_acceleration=np.select(
            [velocity > 0, velocity < 0], [down, -up], ground.clip(-up, down)
        ),
        ky=down,
        velocity=velocity,
        slip=slips,
        ky_upslope=None if ky_upslope is None else float(ky_upslope),
        ruptured=has_ruptured(ky, table, piece),
    )


def final_slips(
    record: Record,
    curves: Sequence[float | YieldCurve],
    scales: Sequence[float] | Array = (1.0,),
    ky_upslope: float | None = None,
    initial_slip: float = 0.0,
) -> Array:
    """Return `rigid`'s final slip in m, by scale factor (rows) and by ky (columns).

    A negative factor reverses the polarity. No histories are kept, and it is for the caller to
    warn of a doubtful record.
    """
    return slips_on(record.acceleration, record.dt, curves, scales, ky_upslope, initial_slip)


def slips_on(
    acceleration: Array,
    dt: float,
    curves: Sequence[float | YieldCurve],
    scales: Sequence[float] | Array,
    ky_upslope: float | None,
    initial_slip: float,
) -> Array:
    """Do the work of `final_slips` on read-only samples in g, which need not be a record's."""
    from newmarkkit.sliding._rigid_kernel import integrate_many

    table, starts = _stacked(tuple(curves), ky_upslope)
    factors = np.multiply(scales, units.g)
    slips = integrate_many(acceleration, dt, factors, table, starts, float(initial_slip))
    _check_finite(slips.sum())
    return slips


# A suite asks for the same tables once a record, and making them costs more than the slides.
@lru_cache(maxsize=8)
def _stacked(
    curves: tuple[float | YieldCurve, ...], ky_upslope: float | None
) -> tuple[Array, np.ndarray]:
    if not any(isinstance(curve, YieldCurve) for curve in curves):
        # The tables of constants have one row each, and differ only in its level.
        ky = array("ky", curves)  # type: ignore[arg-type]
        table = np.repeat(pieces(as_ky(float(ky.min())), ky_upslope), ky.size, axis=0)
        table[:, LEVEL] = ky * units.g
        return table, np.arange(ky.size)
    tables = [pieces(as_ky(curve), ky_upslope) for curve in curves]
    return np.concatenate(tables), np.cumsum([0, *map(len, tables[:-1])])


def _check_finite(slip: float) -> None:
    if not math.isfinite(slip):
        raise InputError("The slip is too large to compute; check the sizes of ky and the record.")
