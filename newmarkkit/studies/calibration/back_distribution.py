"""Back-analysis when the record or the measurement is itself uncertain."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from newmarkkit._checks import Array, array, whole, within
from newmarkkit._display import Summarised, plotter
from newmarkkit._parallel import with_progress
from newmarkkit.empirical.prediction import fractions, frozen
from newmarkkit.errors import InputError, warn
from newmarkkit.motion.libraries.bundled import Records
from newmarkkit.motion.record import Record
from newmarkkit.sliding.batch import SIGNS, labelled, polarities
from newmarkkit.sliding.slide import doubt_rows
from newmarkkit.studies import sampling
from newmarkkit.studies.calibration.back_analysis import match
from newmarkkit.studies.calibration.model import check_model
from newmarkkit.studies.calibration.scan import Scan

if TYPE_CHECKING:
    from newmarkkit.plots.chart import Chart

FEWEST_MEASUREMENTS = 10
"""Each motion meets at least this many values of an uncertain measurement."""


@dataclass(frozen=True, eq=False, repr=False)
class BackDistribution(Summarised):
    """The values of one unknown that many back-analyses give.

    Attributes
    ----------
    table
        One row for each solved case: ``record`` and ``polarity`` if there is a suite,
        ``measured_m`` and ``value``.
    unsolved
        The other cases, with the ``status`` and ``message`` of each in place of a value.
    name
        What the unknown is called.
    doubts
        The warnings that it gave, as sentences.
    records
        The records of the suite, or else those on which the model slid.
    """

    table: pd.DataFrame
    unsolved: pd.DataFrame
    name: str
    doubts: tuple[str, ...] = ()
    records: tuple[Record, ...] = ()

    @property
    def values(self) -> Array:
        """The unknown in each solved case. With none this raises `InputError`, and says why."""
        if self.table.empty:
            raise InputError(f"No case is solved. In the first: {self.unsolved['message'].iloc[0]}")
        return array("value", self.table["value"])

    @property
    def median(self) -> float:
        """The median of the solved cases."""
        return float(self.percentile(50))

    def percentile(self, percent: ArrayLike) -> float | Array:
        """Return the value that is not exceeded in `percent` of 100 solved cases."""
        return frozen(np.quantile(self.values, fractions(percent)))

    def plot(self) -> Chart:
        """Draw the cumulative distribution of the unknown."""
        return plotter("studies.plot_back_distribution")(self)

    def _summary(self) -> tuple[str, dict[str, str]]:
        rows = {"Solved": f"{len(self.table)} of {len(self.table) + len(self.unsolved)} cases"}
        if len(self.table):
            low, median, high = map(self.percentile, [16, 50, 84])
            rows |= {
                "Median": f"{median:.4g}",
                "16th to 84th percentile": f"{low:.4g} to {high:.4g}",
            }
        if len(self.unsolved):
            rows["First unsolved case"] = self.unsolved["message"].iloc[0]
        return f"Back-analysis for {self.name}: distribution", rows | doubt_rows(self.doubts)


def back_analyse_distribution(
    model: Callable[..., Any],
    measured: Any,
    bounds: ArrayLike,
    *,
    records: Records | None = None,
    polarity: str = "both",
    name: str = "the unknown",
    realisations: int = 200,
    progress: bool | None = None,
) -> BackDistribution:
    """Repeat `back_analyse` over a suite of records, an uncertain measurement, or both.

    An uncertain measurement is taken at evenly spaced probabilities, so nothing is random. Cases
    with no single solution are listed apart and give a warning, since leaving them out narrows
    the distribution.

    Parameters
    ----------
    model
        As for `back_analyse`. With `records` it is called as ``model(record, unknown)``, so
        `rigid` itself serves to find ky.
    measured
        The observed slip in m, or a SciPy distribution of it. Values below zero count as no slip.
    bounds, name
        As for `back_analyse`.
    records
        Records or library names, each equally likely to be the motion that caused the slip.
    polarity
        "both", "normal" or "inverse".
    realisations
        For an uncertain measurement, the least number of cases in all. Each record and polarity
        meets the same measurements, ten or more.
    progress
        Whether to show a progress bar. By default one appears after two seconds.

    Examples
    --------
    >>> from scipy import stats
    >>> spread = back_analyse_distribution(lambda ky: 0.01 / ky, stats.norm(0.08, 0.01), (0.02, 1))
    >>> round(spread.median, 3)
    0.125
    """
    sides = polarities(polarity)
    count = whole("realisations", realisations, 1, sampling.MOST_REALISATIONS)
    named = {} if records is None else labelled(records)
    motions = len(named) * len(sides) or 1
    if sampling.is_distribution(measured):
        each = max(math.ceil(count / motions), FEWEST_MEASUREMENTS)
        slips = sampling.quantiles("measured", measured, (np.arange(each) + 0.5) / each).clip(0)
    elif named:
        slips = np.array([within("measured", measured, 0, unit="m downslope")])
    else:
        raise InputError(
            f"measured is {measured!r:.60} and there are no records, so nothing is uncertain; "
            "give records or a SciPy distribution, or use back_analyse."
        )
    check_model(model)

    def models() -> Iterator[tuple[dict[str, str], Callable[[float], Any]]]:
        if not named:
            yield {}, model
        for label, record in named.items():
            for side in sides:
                yield (
                    {"record": label, "polarity": side},
                    partial(model, record.scaled(SIGNS[side])),
                )

    analysed = list(named.values())

    def cases() -> Iterator[dict[str, Any]]:
        for labels, one in models():
            scan = Scan(one, bounds, name)
            if not named:
                analysed.extend(scan.records)
            for slip in slips:
                found = match(scan, np.array([slip]))
                row = labels | {"measured_m": slip}
                if found.status == "solved":
                    yield row | {"value": found.value}
                else:
                    yield row | {"status": found.status, "message": found.message}

    with sampling.noted() as doubts:
        with sampling.warning_once():
            rows = list(with_progress(cases(), motions * slips.size, progress))
        solved = [row for row in rows if "value" in row]
        unsolved = [row for row in rows if "value" not in row]
        if solved and unsolved:
            warn(
                f"{len(unsolved)} of {len(rows)} cases have no single solution and are left out "
                "of the distribution; `unsolved` gives the reasons."
            )
    keys = ["record", "polarity", "measured_m"] if named else ["measured_m"]
    return BackDistribution(
        pd.DataFrame(solved, columns=[*keys, "value"]),
        pd.DataFrame(unsolved, columns=[*keys, "status", "message"]),
        name,
        tuple(doubts),
        tuple(analysed),
    )
