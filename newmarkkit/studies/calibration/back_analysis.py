"""Run the problem backwards: which value of one unknown gives the measured slip?"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from newmarkkit._checks import Array, array
from newmarkkit._display import Summarised, plotter, slip_text
from newmarkkit.errors import InputError
from newmarkkit.motion.doubts import warn_of_doubts
from newmarkkit.motion.record import Record
from newmarkkit.sliding.slide import doubt_rows
from newmarkkit.studies.calibration.model import records_of, warn_of_zero_slip
from newmarkkit.studies.calibration.scan import Scan
from newmarkkit.studies.sampling import noted

if TYPE_CHECKING:
    from newmarkkit.plots.chart import Chart


@dataclass(frozen=True, eq=False, repr=False)
class BackAnalysis(Summarised):
    """What a measured slip says about one unknown.

    Attributes
    ----------
    status
        "solved"; "several solutions"; "bound" when zero slip fits a whole range of values;
        or "no solution".
    message
        The finding, as a sentence.
    solutions
        Every value found that gives the measured slip, or the best fit to several. Where zero
        slip fits separate ranges, these are their ends.
    interval
        For a bound, the lowest and highest values that give no slip. An open end is infinite.
    measured, computed
        The slips in m, one for each observation. `computed` is None unless it is solved.
    trials, slips
        The values tried, and the slips in m at each: one row a trial, one column an observation.
    name
        What the unknown is called.
    doubts
        The model's warnings at the solution, as sentences.
    records
        The records on which the model slid, if it returns slides.
    """

    status: str
    message: str
    measured: Array
    trials: Array
    slips: Array
    name: str
    solutions: tuple[float, ...] = ()
    interval: tuple[float, float] | None = None
    computed: Array | None = None
    doubts: tuple[str, ...] = ()
    records: tuple[Record, ...] = ()

    @property
    def value(self) -> float:
        """The unknown. Without a single solution this raises `InputError`, and says why."""
        if self.status != "solved":
            raise InputError(self.message)
        return self.solutions[0]

    @property
    def curve(self) -> pd.DataFrame:
        """Slip against the unknown, with a row for each trial value and observation."""
        count = self.measured.size
        return pd.DataFrame(
            {
                "value": np.repeat(self.trials, count),
                "observation": np.tile(np.arange(1, count + 1), self.trials.size),
                "displacement_m": self.slips.ravel(),
            }
        )

    def plot(self, unit: str = "cm") -> Chart:
        """Draw slip against the unknown, the measured line and the match, in "cm" or "in"."""
        return plotter("studies.plot_back_analysis")(self, unit)

    def _summary(self) -> tuple[str, dict[str, str]]:
        rows = {"Measured slip": ", ".join(map(slip_text, self.measured))}
        if self.computed is None:
            rows["Finding"] = self.message
        else:
            rows["Computed slip"] = ", ".join(map(slip_text, self.computed))
            rows["Best fit" if self.measured.size > 1 else "Match"] = f"{self.value:.4g}"
        return f"Back-analysis for {self.name}: {self.status}", rows | doubt_rows(self.doubts)


def match(
    scan: Scan, measured: Array, sigma: Array | float = 1.0, unit: str = "cm"
) -> BackAnalysis:
    """Match a scanned model to the measured slips in m. Messages are in `unit`."""
    finding = scan.find(measured, sigma, unit)
    computed = None
    records = scan.records
    with noted() as doubts:
        if finding.status == "solved":
            result = scan.result(finding.solutions[0])
            computed = scan.slips_of(result, finding.solutions[0])
            records = records_of(result)
            warn_of_zero_slip(result)
        else:
            # A record in the wrong unit may be the very reason that nothing matches.
            for record in records:
                warn_of_doubts(record)
    return BackAnalysis(
        measured=measured,
        trials=scan.trials,
        slips=scan.slips,
        name=scan.name,
        computed=computed,
        doubts=tuple(doubts),
        records=records,
        **finding._asdict(),
    )


def check_direction(scan: Scan, measured: float) -> None:
    """Refuse an upslope measurement, unless the model can slide that way."""
    if measured < 0 <= scan.slips.min():
        raise InputError(
            f"measured is {measured:g}, which is upslope, but no value {scan.span} gives a net "
            "upslope slip; give a downslope slip as a positive number, in m."
        )


def back_analyse(
    model: Callable[[float], Any],
    measured: ArrayLike,
    bounds: ArrayLike,
    *,
    name: str = "the unknown",
    sigma: ArrayLike | None = None,
) -> BackAnalysis:
    """Find the value x of one unknown at which a model gives the measured slip.

    One observation is matched exactly. Several are fitted by least squares, which minimises
    Σ ((d(x) − measured) / sigma)². The model is first tried at 61 values across the bounds and at
    each peak and trough between them, so only a swing narrower than one step can be missed.

    Parameters
    ----------
    model
        A function from the unknown (ky, Su, φ, a stiffness) to a slip in m, a `Slide` or an
        empirical prediction. For several observations it returns a list. A prediction's `median`
        is used, which assumes that slip occurs; return its ``percentile(50)`` to count the chance
        of none.
    measured
        The observed slip in m, or a list of them. A net upslope slip is negative.
    bounds
        The lowest and highest values of the unknown. They may include statically unstable ones.
    name
        What to call the unknown, with its unit, such as "Su (kPa)".
    sigma
        The uncertainty of each observation in m, to weight the fit. They are equal by default.

    Examples
    --------
    >>> back_analyse(lambda ky: 0.01 / ky, measured=0.08, bounds=(0.02, 0.5), name="ky (g)")
    Back-analysis for ky (g): solved
      Measured slip  8.00 cm
      Computed slip  8.00 cm
      Match          0.125
    """
    slips = array("measured", measured, ndim=None).ravel()
    weights = np.ones(1) if sigma is None else array("sigma", sigma, ndim=None).ravel()
    if weights.min() <= 0 or weights.size not in (1, slips.size):
        raise InputError(f"sigma is {sigma!r:.60}; give a value above zero for each observation.")
    scan = Scan(model, bounds, name, slips.size)
    check_direction(scan, slips.min())
    return match(scan, slips, weights)
