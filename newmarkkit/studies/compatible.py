"""Stand one constant ky in for a yield curve, and measure what that costs."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import scipy

from newmarkkit._checks import Array, within
from newmarkkit._display import Summarised, slip_text
from newmarkkit.empirical.rigid import ambraseys_menu_1988
from newmarkkit.errors import InputError, gathered, warn
from newmarkkit.motion.doubts import warn_of_doubts
from newmarkkit.motion.libraries.bundled import Records, as_record
from newmarkkit.motion.record import Record
from newmarkkit.sliding.batch import labelled
from newmarkkit.sliding.rigid import final_slips
from newmarkkit.sliding.slide import doubt_rows
from newmarkkit.slope.restraint.spring import intact, secant_spring
from newmarkkit.slope.yield_curve import KyLike, YieldCurve, as_curve
from newmarkkit.studies.calibration.model import metres, warn_of_zero_slip

# The slips at which a solution is sought, as shares of the slip at the curve's least ky.
TRIAL_SHARES = np.geomspace(1e-4, 2, 60)


@dataclass(frozen=True, repr=False)
class CompatibleKy(Summarised):
    """A constant ky that agrees with the slip that it causes. It goes wherever a ky does.

    Attributes
    ----------
    ky
        In g.
    displacement
        The slip at that ky, in m.
    fraction
        The fraction of that slip at which the curve was read.
    ruptured
        Whether the slip would break the element. If so, `ky` is that without restraint.
    records
        The record that was analysed, or none if a function stood in for it.
    """

    ky: float
    displacement: float
    fraction: float
    ruptured: bool = False
    records: tuple[Record, ...] = field(default=(), compare=False)

    @property
    def doubts(self) -> tuple[str, ...]:
        """Reasons to question the record. It is empty if there are none."""
        return tuple(doubt for record in self.records for doubt in record.doubts)

    def _as_ky(self) -> float:
        return self.ky

    def _summary(self) -> tuple[str, dict[str, str]]:
        rows = {"ky": f"{self.ky:.4f} g", "Slip": slip_text(self.displacement)}
        if self.ruptured:
            rows["Restraint"] = "ruptured, so ignored"
        else:
            read_at = slip_text(self.fraction * self.displacement)
            rows["Read at"] = f"{read_at} ({self.fraction:g} of the slip)"
        return "Displacement-compatible ky", rows | doubt_rows(self.doubts)


def _slip(record: Record, ky: float | YieldCurve) -> float:
    return float(final_slips(record, [ky])[0, 0])


def compatible_ky(
    record: Record | str | Callable[[float], Any], ky: KyLike, *, fraction: float = 0.5
) -> CompatibleKy:
    """Find the constant ky that a curve gives at a fraction of the slip caused by that ky.

    It iterates on d = D(ky(fraction · d)), where D is the downslope slip at a constant ky
    (Palmer & Jacka 2008). If a softening curve has several solutions, the smallest slip is taken.
    If the slip reaches the curve's rupture, the result is that of the unrestrained slope.

    Parameters
    ----------
    record
        A record or library name. For a design chart or any other analysis, give instead a
        function from ky to a slip in m, a `Slide`, or an empirical prediction (its median).
    ky
        The yield curve, or a restrained slope that has one.
    fraction
        From 0 to 1. The paper takes one half, by judgement: see `matching_fraction`.

    Examples
    --------
    >>> curve = YieldCurve([0, 0.2], [0.05, 0.15])
    >>> result = compatible_ky(lambda ky: ambraseys_menu_1988(ky, pga=0.45), curve)
    >>> round(result.ky, 3), round(result.displacement, 3)
    (0.102, 0.209)
    """
    curve = as_curve(ky)
    fraction = within("fraction", fraction, 0, 1)
    # A yield curve and a spectrum can be called too, but they give no slip.
    if callable(record) and not isinstance(record, Summarised):
        found = _compatible_ky(record, curve, fraction)
        with gathered():
            answer = record(found.ky)
        warn_of_zero_slip(answer)
        return found
    motion = as_record(record)
    warn_of_doubts(motion)
    found = _compatible_ky(partial(_slip, motion), curve, fraction)
    return replace(found, records=(motion,))


def _compatible_ky(
    analyse: Callable[[float], Any], curve: YieldCurve, fraction: float
) -> CompatibleKy:
    unbroken = intact(curve)

    def slip_at(ky: float) -> float:
        return within(f"The slip at ky = {ky:.4g}", metres(analyse(ky)), 0, unit="m")

    def ky_at(slip: float) -> float:
        return float(np.interp(fraction * slip, unbroken.displacement, unbroken.ky))

    def excess(slip: float) -> float:
        return slip_at(ky_at(slip)) - slip

    # Only a softening curve can have several solutions, and needs searching from zero.
    softens = (np.diff(unbroken.ky) < 0).any()
    shares = TRIAL_SHARES if softens else TRIAL_SHARES[-1:]
    with gathered():
        found = _first_root(excess, shares * slip_at(unbroken.ky.min()))
    ruptured = _breaks(curve, found)
    ky = ky_at(0 if ruptured else found)
    return CompatibleKy(ky, slip_at(ky), fraction, ruptured)


def _first_root(excess: Callable[[float], float], trials: Array) -> float:
    """Find the least slip at which `excess` falls to zero, between rising trial slips."""
    low = 0.0
    for high in trials:
        if excess(high) <= 0:
            if high == 0:
                return 0.0
            return scipy.optimize.brentq(excess, low, high, xtol=1e-9)
        low = high
    raise InputError("record gives more slip at a higher ky; check the function.")


def _breaks(curve: YieldCurve, slip: float) -> bool:
    return curve.rupture is not None and bool(slip >= curve.rupture)


def matching_fraction(record: Record | str, ky: KyLike) -> float | None:
    """Find the fraction at which `compatible_ky` gives the same slip as the whole curve.

    It solves D(ky(f · d)) = d for f, where d is the downslope slip on the curve. The result is
    None if there is no such fraction from 0 to 1: nothing slides, ky never changes, or the element
    ruptures.
    """
    record = as_record(record)
    curve = as_curve(ky)
    warn_of_doubts(record)
    return _matching_fraction(record, curve)


def _matching_fraction(record: Record, curve: YieldCurve) -> float | None:
    slip = _slip(record, curve)
    if _breaks(curve, slip) or curve(slip) == curve(0):
        return None

    def excess(fraction: float) -> float:
        return _slip(record, float(np.interp(fraction * slip, curve.displacement, curve.ky))) - slip

    if excess(0) * excess(1) >= 0:
        return None
    return scipy.optimize.brentq(excess, 0, 1, xtol=1e-7)


def compare_restraint(records: Records, ky: KyLike, *, fraction: float = 0.5) -> pd.DataFrame:
    """Slide a suite downslope on a yield curve and on each simplification of it.

    Returns
    -------
    DataFrame
        One row for each ``record`` and ``polarity``, with these slips in m:

        - ``full_curve_m``: on the curve itself.
        - ``rigid_elastic_m``: on the line from its first ky through half of its rise, with the same
          highest ky and rupture.
        - ``compatible_m``: at ``compatible_ky_g``, the result of `compatible_ky` at `fraction`.
        - ``ultimate_m``: at the highest ky, as if the full strength acted from the start. It is
          zero for a spring with no cap or rupture, whose strength has no limit.
        - ``chart_compatible_m`` and ``chart_ultimate_m``: those two by Ambraseys & Menu (1988),
          at the record's PGA.

        ``ruptured`` refers to the full curve. ``matching_fraction`` is missing where none exists.
        A doubtful record adds ``doubts``.
    """
    curve = as_curve(ky)
    fraction = within("fraction", fraction, 0, 1)
    spring = secant_spring(curve)
    ultimate = float(intact(curve).ky.max())
    named = labelled(records)
    charts = _chart_slips(named.values(), curve, ultimate, fraction)
    rows = []
    for label, record in named.items():
        warn_of_doubts(record)
        with gathered():
            motions = {"normal": record, "inverse": record.inverted()}
        for polarity, motion in motions.items():
            full, elastic, strongest = final_slips(motion, [curve, spring, ultimate])[0]
            compatible = _compatible_ky(partial(_slip, motion), curve, fraction)
            row = {
                "record": label,
                "polarity": polarity,
                "full_curve_m": full,
                "rigid_elastic_m": elastic,
                "compatible_m": compatible.displacement,
                "ultimate_m": strongest,
                **charts[_pga(record)],
                "compatible_ky_g": compatible.ky,
                "matching_fraction": _matching_fraction(motion, curve),
                "ruptured": _breaks(curve, full),
                "doubts": " ".join(record.doubts),
            }
            rows.append(row)
    table = pd.DataFrame(rows).astype({"matching_fraction": "Float64"})
    if (table["doubts"] == "").all():
        del table["doubts"]
    return table


def _pga(record: Record) -> float:
    """Round the PGA, so that records scaled to the same one share a reading of the chart."""
    return round(record.pga, 9)


def _chart_slips(
    records: Iterable[Record], curve: YieldCurve, ultimate: float, fraction: float
) -> dict[float, dict[str, float]]:
    """Return the two chart columns at each PGA, with one warning if any is extrapolated."""
    slips = {}
    with gathered() as warnings:
        for pga in sorted(set(map(_pga, records))):
            chart = partial(ambraseys_menu_1988, pga=pga)
            slips[pga] = {
                "chart_compatible_m": _compatible_ky(chart, curve, fraction).displacement,
                "chart_ultimate_m": chart(ultimate).median,
            }
    if warnings:
        warn(f"The chart columns are extrapolated. {warnings[0]}")
    return slips
