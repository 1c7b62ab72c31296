"""Stand one constant ky in for a yield curve, and measure what that costs."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import scipy

from newmarkkit._checks import within
from newmarkkit._display import Summarised, slip_text
from newmarkkit.empirical.rigid import ambraseys_menu_1988
from newmarkkit.errors import InputError, gathered, warn
from newmarkkit.motion.libraries.bundled import Records, as_record
from newmarkkit.motion.record import Record
from newmarkkit.sliding.rigid import final_slips
from newmarkkit.slope.restraint.spring import intact, secant_spring
from newmarkkit.slope.yield_curve import YieldCurve, as_curve
from newmarkkit.studies.calibration.model import metres
from newmarkkit.studies.suite import labelled


@dataclass(frozen=True, repr=False)
class CompatibleKy(Summarised):
    """A constant ky that agrees with the slip that it causes.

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
    """

    ky: float
    displacement: float
    fraction: float
    ruptured: bool = False

    def _summary(self) -> tuple[str, dict[str, str]]:
        read = f"{slip_text(self.fraction * self.displacement)} ({self.fraction:g} of the slip)"
        return "Displacement-compatible ky", {
            "ky": f"{self.ky:.4f} g",
            "Slip": slip_text(self.displacement),
            **({"Restraint": "ruptured, so ignored"} if self.ruptured else {"Read at": read}),
        }


def _slip(record: Record, ky: float | YieldCurve) -> float:
    return float(final_slips(record, [ky])[0, 0])


def compatible_ky(
    record: Record | str | Callable[[float], Any], ky: YieldCurve, *, fraction: float = 0.5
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
        The yield curve.
    fraction
        From 0 to 1. The paper takes one half, by judgement: see `matching_fraction`.

    Examples
    --------
    >>> curve = YieldCurve([0, 0.2], [0.05, 0.15])
    >>> result = compatible_ky(lambda ky: ambraseys_menu_1988(ky, pga=0.45), curve)
    >>> round(result.ky, 3), round(result.displacement, 3)
    (0.102, 0.209)
    """
    curve, fraction = as_curve(ky), within("fraction", fraction, 0, 1)
    whole = intact(curve)
    analyse = record if callable(record) else partial(_slip, as_record(record))

    def slip(constant: float) -> float:
        return within(f"The slip at ky = {constant:.4g}", metres(analyse(constant)), 0, unit="m")

    def read(d: float) -> float:
        return float(np.interp(fraction * d, whole.displacement, whole.ky))

    with gathered():
        low = found = 0.0
        # Only a softening curve can have several solutions, and needs searching from zero.
        softens = (np.diff(whole.ky) < 0).any()
        for high in slip(whole.ky.min()) * (np.geomspace(1e-4, 2, 60) if softens else np.r_[2]):
            if slip(read(high)) <= high:
                if high > 0:
                    found = scipy.optimize.brentq(lambda d: slip(read(d)) - d, low, high, xtol=1e-9)
                break
            low = high
        else:
            raise InputError("record gives more slip at a higher ky; check the function.")
    ruptured = curve.rupture is not None and found >= curve.rupture
    constant = read(0 if ruptured else found)
    return CompatibleKy(constant, slip(constant), fraction, ruptured)


def matching_fraction(record: Record | str, ky: YieldCurve) -> float | None:
    """Find the fraction at which `compatible_ky` gives the same slip as the whole curve.

    It solves D(ky(f · d)) = d for f, where d is the downslope slip on the curve. The result is
    None if there is no such fraction from 0 to 1: nothing slides, ky never changes, or the element
    ruptures.
    """
    record, curve = as_record(record), as_curve(ky)
    slip = _slip(record, curve)
    if slip >= (curve.rupture or np.inf) or curve(slip) == curve(0):
        return None

    def excess(fraction: float) -> float:
        return _slip(record, float(np.interp(fraction * slip, curve.displacement, curve.ky))) - slip

    return scipy.optimize.brentq(excess, 0, 1, xtol=1e-7) if excess(0) * excess(1) < 0 else None


def compare_restraint(records: Records, ky: YieldCurve, *, fraction: float = 0.5) -> pd.DataFrame:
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
    """
    curve = as_curve(ky)
    spring, ultimate = secant_spring(curve), float(intact(curve).ky.max())
    named, charts, rows = labelled(records), {}, []
    with gathered() as texts:
        for pga in sorted({round(record.pga, 9) for record in named.values()}):
            chart = partial(ambraseys_menu_1988, pga=pga)
            charts[pga] = {
                "chart_compatible_m": compatible_ky(chart, curve, fraction=fraction).displacement,
                "chart_ultimate_m": chart(ultimate).median,
            }
    if texts:
        warn(f"The chart columns are extrapolated. {texts[0]}")
    for label, record in named.items():
        with gathered():
            polarities = {"normal": record, "inverse": record.inverted()}
        for polarity, motion in polarities.items():
            full, elastic, strongest = final_slips(motion, [curve, spring, ultimate])[0]
            compatible = compatible_ky(motion, curve, fraction=fraction)
            rows.append(
                {
                    "record": label,
                    "polarity": polarity,
                    "full_curve_m": full,
                    "rigid_elastic_m": elastic,
                    "compatible_m": compatible.displacement,
                    "ultimate_m": strongest,
                    **charts[round(record.pga, 9)],
                    "compatible_ky_g": compatible.ky,
                    "matching_fraction": matching_fraction(motion, curve),
                    "ruptured": full >= (curve.rupture or np.inf),
                }
            )
    return pd.DataFrame(rows).astype({"matching_fraction": "Float64"})
