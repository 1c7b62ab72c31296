"""Decoupled and coupled sliding of a flexible mass."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from newmarkkit import units
from newmarkkit._checks import Array, number, one_of
from newmarkkit.errors import InputError, StaticallyUnstable, gathered
from newmarkkit.motion.doubts import warn_of_doubts
from newmarkkit.motion.libraries.bundled import as_record
from newmarkkit.motion.record import Record
from newmarkkit.sliding.mass import SlidingMass
from newmarkkit.sliding.resistance import LEVEL, has_ruptured, pieces
from newmarkkit.sliding.response import Vibration, vibration
from newmarkkit.sliding.rigid import slide_block, slips_on
from newmarkkit.sliding.slide import Slide
from newmarkkit.slope.yield_curve import KyLike, YieldCurve, as_ky

METHODS = ("decoupled", "coupled")
# A mass that will not stop with a ky under this, in g, is taken to be on the brink of failure.
LEAST_STABLE_KY = 0.001


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FlexibleSlide(Slide):
    """How a flexible mass slid. Its `block_acceleration` is the average over the mass.

    Attributes
    ----------
    method
        "decoupled" or "coupled".
    mass
        The mass as it was given.
    average_acceleration
        History of the mass's average acceleration with slip prevented, in g.
    kmax
        The peak of that acceleration, between samples too, in g.
    vs
        Final shear-wave velocity in m/s, which is the strain-compatible one if the mass has a
        reference strain.
    damping, soil_damping
        Final damping ratio with radiation into the base, and without it.
    converged
        False if the equivalent-linear iteration stopped short.
    """

    method: str
    mass: SlidingMass
    average_acceleration: Array
    kmax: float
    vs: float
    damping: float
    soil_damping: float
    converged: bool

    @property
    def period(self) -> float:
        """Final period of the mass, 4 H / Vs, in s."""
        return 4 * self.mass.height / self.vs

    @property
    def doubts(self) -> tuple[str, ...]:
        """Reasons to question this slip. It is empty if there are none."""
        if self.converged:
            return self.record.doubts
        return (*self.record.doubts, "The equivalent-linear iteration did not converge.")

    @property
    def history(self) -> pd.DataFrame:
        """The time histories as a table, with the unit in each column's name."""
        return super().history.assign(average_acceleration_g=self.average_acceleration)

    def _summary(self) -> tuple[str, dict[str, str]]:
        title, rows = super()._summary()
        softened = f", from {self.mass.vs:.0f} m/s" if self.mass.reference_strain else ""
        rows |= {
            "kmax": f"{self.kmax:.3f} g",
            "Vs": f"{self.vs:.0f} m/s{softened}",
            "Period": f"{self.period:.3f} s",
            "Damping": f"{self.damping:.1%}, of which {self.soil_damping:.1%} in the soil",
        }
        if not self.converged:
            rows["Iteration"] = "did not converge"
        return title.replace("Slide", f"{self.method.capitalize()} slide", 1), rows


def decoupled(
    record: Record | str, ky: KyLike, mass: SlidingMass, *, initial_slip: float = 0.0
) -> FlexibleSlide:
    """Shake a flexible mass with slip prevented, then slide a rigid block on its response.

    With q the displacement of the top relative to the bottom, and h the average acceleration::

        q'' + 2ξω q' + ω² q = (4/π) a(t)
        h = a(t) − (2/π) q''

    Slip is downslope only. After the record the mass rings down and slides on to rest.

    Parameters
    ----------
    record
        The motion at the base of the mass, or the name of a bundled one.
    ky
        Yield coefficient in g: a number, a `YieldCurve`, or a slope that has one.
    mass
        Linear, or equivalent-linear if it has a reference strain.
    initial_slip
        Slip already accumulated, in m. The result includes it.

    References
    ----------
    Makdisi & Seed (1978), in the form of Rathje & Bray (1999) that USGS SLAMMER solves.
    """
    record = as_record(record)
    ky = as_ky(ky)
    warn_of_doubts(record)
    shaken = vibration(record.acceleration * units.g, record.dt, mass)
    average = shaken.average_acceleration()
    parts = shaken.parts
    with gathered():
        # A large response says nothing about the record's units.
        driver = Record(average, record.dt / parts)
    fine = slide_block(driver, ky, None, initial_slip)
    rows, time = _at_record_step(fine, record, parts)
    return _slide(
        "decoupled",
        record,
        shaken,
        displacement=fine.displacement,
        time=time,
        average_acceleration=fine.ground_acceleration[rows],
        block_acceleration=fine.block_acceleration[rows],
        ky=fine.ky[rows],
        velocity=fine.velocity[rows],
        slip=fine.slip[rows],
        ruptured=fine.ruptured,
        kmax=shaken.kmax(),
    )


def _at_record_step(fine: Slide, record: Record, parts: int) -> tuple[np.ndarray, Array]:
    """Pick the rows of a finer history that fall on the record's step, and give their times.

    The last is one at which the block is at rest.
    """
    shaken_rows = fine.record.acceleration.size
    at_rest = np.flatnonzero(fine.velocity).max(initial=0) + 1
    end = max(at_rest + parts, record.acceleration.size * parts)
    rows = np.arange(0, min(end, shaken_rows), parts)
    run_out = np.arange(fine.time.size - 1, shaken_rows - 1, -parts)[::-1]
    time = np.concatenate([np.arange(rows.size, dtype=float) * record.dt, fine.time[run_out]])
    return np.concatenate([rows, run_out]), time


def coupled(
    record: Record | str, ky: KyLike, mass: SlidingMass, *, initial_slip: float = 0.0
) -> FlexibleSlide:
    """Solve the vibration and the slip of a flexible mass together.

    The mass vibrates as in `decoupled` until its average acceleration exceeds ky. Then, until
    the velocity of slip d returns to zero::

        (1 − 8/π²) q'' + 2ξω q' + ω² q = (4/π) g ky(d)
        d'' = a(t) − g ky(d) − (2/π) q''

    Starts and stops are found between samples, so the result does not depend on the time step
    of a record that is linear between them. The arguments are those of `decoupled`.

    References
    ----------
    Rathje & Bray (1999), as in USGS SLAMMER.

    Examples
    --------
    >>> from newmarkkit import rigid
    >>> slide = coupled("KOBE/NIS090", 0.1, SlidingMass(height=30, vs=250, vs_base=1000))
    >>> slide.displacement > rigid("KOBE/NIS090", 0.1).displacement
    True
    """
    record = as_record(record)
    ky = as_ky(ky)
    warn_of_doubts(record)
    shaken = vibration(record.acceleration * units.g, record.dt, mass)
    table = pieces(ky)
    start = number("initial_slip", initial_slip)
    history = np.empty((4, record.acceleration.size))
    slip, steps, piece = _integrate(shaken, 1.0, table, start, history)
    if steps >= history.shape[1]:
        # The mass moved on after the record, so the histories must be longer.
        history = np.empty((4, steps + 1))
        _integrate(shaken, 1.0, table, start, history)
    average = np.empty(steps + 1)
    kmax = shaken.kmax(average)
    velocity, slips, resistance, block_acceleration = history
    for accelerations in average, resistance, block_acceleration:
        accelerations *= 1 / units.g
    time = np.arange(steps + 1.0)
    time *= record.dt
    return _slide(
        "coupled",
        record,
        shaken,
        displacement=slip,
        time=time,
        kmax=kmax,
        average_acceleration=average,
        block_acceleration=block_acceleration,
        ky=resistance,
        velocity=velocity,
        slip=slips,
        ruptured=has_ruptured(ky, table, piece),
    )


def final_slips(
    record: Record,
    curves: Sequence[float | YieldCurve],
    mass: SlidingMass,
    method: str,
    scales: Sequence[float] | Array = (1.0,),
    initial_slip: float = 0.0,
) -> Array:
    """Return the final slip in m by either method, by scale factor (rows) and by ky (columns).

    A negative factor reverses the polarity. No histories are kept.
    """
    one_of("method", method, METHODS)
    factors = np.asarray(scales, dtype=float)
    start = number("initial_slip", initial_slip)
    slips = np.empty((factors.size, len(curves)))
    tables = []
    if method == "coupled":
        tables = [pieces(as_ky(ky)) for ky in curves]
    sizes = np.abs(factors)
    # Both polarities share one response.
    for size in sorted(set(sizes.tolist())):
        rows = sizes == size
        signs = np.sign(factors[rows])
        shaken = vibration(record.acceleration * (size * units.g), record.dt, mass)
        if method == "coupled":
            slips[rows] = [
                [_integrate(shaken, sign, table, start, np.empty((4, 0)))[0] for table in tables]
                for sign in signs
            ]
        else:
            average = shaken.average_acceleration()
            # A writable array would have the kernel compiled a second time.
            average.setflags(write=False)
            slips[rows] = slips_on(average, record.dt / shaken.parts, curves, signs, None, start)
    return slips


def _integrate(
    shaken: Vibration, sign: float, table: Array, start: float, history: Array
) -> tuple[float, int, int]:
    from newmarkkit.sliding._coupled_kernel import LONGEST_OVERRUN, integrate

    a = -shaken.a if sign < 0 else shaken.a
    slip, steps, piece = integrate(
        a, shaken.dt, shaken.omega, shaken.damping, table, start, history
    )
    if not math.isfinite(slip):
        ky = table[piece, LEVEL] / units.g
        error = StaticallyUnstable if ky < LEAST_STABLE_KY else InputError
        raise error(
            f"With ky of {ky:.3g} g the mass is still sliding "
            f"{LONGEST_OVERRUN:g} s after the record ends; check the sizes of ky and the record."
        )
    return float(slip), steps, piece


def _slide(method: str, record: Record, shaken: Vibration, **results: Any) -> FlexibleSlide:
    ground = record.acceleration
    if results["time"].size > ground.size:
        ground = np.pad(ground, (0, results["time"].size - ground.size))
    return FlexibleSlide(
        record=record,
        ground_acceleration=ground,
        method=method,
        mass=shaken.mass,
        vs=shaken.vs,
        damping=shaken.damping,
        soil_damping=shaken.soil_damping,
        converged=shaken.converged,
        **results,
    )
