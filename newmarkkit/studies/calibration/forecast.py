"""Carry a calibration forward to other earthquakes."""

from __future__ import annotations

import math
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from newmarkkit._checks import Array
from newmarkkit._display import plotter
from newmarkkit.errors import InputError, warn
from newmarkkit.motion.libraries.bundled import Records
from newmarkkit.motion.record import Record
from newmarkkit.sliding.batch import SIGNS, labelled, polarities
from newmarkkit.sliding.slide import doubt_rows
from newmarkkit.studies import sampling
from newmarkkit.studies.calibration.model import (
    UNSTABLE,
    final_slips,
    run_model,
    warn_of_zero_slip,
)
from newmarkkit.studies.calibration.problem import check_arguments, running
from newmarkkit.studies.probability import SampledSlips

if TYPE_CHECKING:
    from newmarkkit.plots.chart import Chart


@dataclass(frozen=True, eq=False, repr=False)
class Forecast(SampledSlips):
    """The slips that a calibrated model gives, all equally likely.

    Their spread comes from the unknowns and the motions. The error of the model is not in it.

    Attributes
    ----------
    table
        A row for each sample and case: ``record`` and ``polarity``, or the number of the ``case``
        among the model's slips; the unknowns; and ``displacement_m``, infinite if unstable.
    records
        The records, if they were given to `Calibration.predict`.
    doubts
        Reasons to question it, the calibration's among them, as sentences.
    """

    table: pd.DataFrame
    records: tuple[Record, ...] = ()
    doubts: tuple[str, ...] = ()

    @property
    def median(self) -> float:
        """The median slip in m."""
        return float(self.percentile(50))

    @property
    def cases(self) -> pd.DataFrame:
        """The 5th, 50th and 95th percentiles of slip in m, for each motion by itself."""
        keys = ["record", "polarity"] if self.records else ["case"]
        slips = self.table.groupby(keys, sort=False)["displacement_m"]
        rank = partial(np.quantile, method="inverted_cdf")
        return pd.DataFrame({f"p{p}_m": slips.apply(rank, q=p / 100) for p in (5, 50, 95)})

    def plot(self, unit: str = "cm") -> Chart:
        """Draw the probability of exceedance against slip, in "cm" or "in"."""
        return plotter("studies.plot_exceedance")(self, unit)

    def _summary(self) -> tuple[str, dict[str, str]]:
        cases = len(self.cases)
        rows = {
            "Median slip": self._percentiles_text(50),
            "5th, 95th percentiles": self._percentiles_text(5, 95),
            "Spread from": f"{len(self.table) // cases} samples of the calibration",
        }
        if cases > 1:
            rows["Spread from"] += f", and {cases} equally likely cases"
        if self.p_zero:
            rows["P(no slip)"] = f"{self.p_zero:.3g}"
        if self.p_unstable:
            rows["P(statically unstable)"] = f"{self.p_unstable:.3g}"
        return "Slip predicted from a calibration", rows | doubt_rows(self.doubts)


def _slips(
    model: Callable[..., Any], motions: list[Record] | None, values: dict[str, float]
) -> Array | None:
    """Return one sample's slips in m. Without `motions` an unstable slope gives None."""
    if motions is None:
        result = run_model(model, **values)
        warn_of_zero_slip(result)
        return None if result is UNSTABLE else final_slips("The slip", result)
    slips = []
    for motion in motions:
        found = _slips(partial(model, motion), None, values)
        if found is not None and found.size != 1:
            raise InputError(f"model returns {found.size} slips for one record; return one.")
        slips.append(math.inf if found is None else found[0])
    return np.array(slips)


def forecast(
    model: Callable[..., Any],
    samples: pd.DataFrame,
    records: Records | None,
    polarity: str,
    inherited: tuple[str, ...],
    executor: Executor | None,
    progress: bool | None,
) -> Forecast:
    """Do the work of `Calibration.predict`. `inherited` holds the calibration's own doubts."""
    sides = polarities(polarity)
    named = {}
    motions = None
    with sampling.noted() as doubts:
        for doubt in inherited:
            warn(doubt)
        if records is None:
            check_arguments(model, list(samples))
        else:
            check_arguments(model, list(samples), "record")
            named = labelled(records)
        with sampling.warning_once(), running(executor, progress, len(samples)) as runner:
            if named:
                motions = [one.scaled(SIGNS[side]) for one in named.values() for side in sides]
            found = runner.map(partial(_slips, model, motions), samples.to_dict("records"))
    sizes = {slips.size for slips in found if slips is not None} or {1}
    if len(sizes) > 1:
        raise InputError("model returns a different number of slips each time; return as many.")
    size = sizes.pop()
    if named:
        pairs = [(label, side) for label in named for side in sides]
        cases = pd.DataFrame(pairs, columns=["record", "polarity"])
    else:
        cases = pd.DataFrame({"case": np.arange(1, size + 1)})
    unstable = np.full(size, math.inf)
    slips = np.array([unstable if slips is None else slips for slips in found])
    table = cases.merge(samples, how="cross", suffixes=("", "_unknown"))
    table["displacement_m"] = slips.T.ravel()
    return Forecast(table, tuple(named.values()), tuple(doubts))
