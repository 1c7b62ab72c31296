"""What each kind of result says about the slip, in one form that a report can open with."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from newmarkkit._checks import Array
from newmarkkit.empirical import Ensemble, Prediction
from newmarkkit.errors import gathered
from newmarkkit.sliding.slide import Slide
from newmarkkit.slope.yield_curve import YieldCurve
from newmarkkit.stress import Ranking, SurfaceSlide
from newmarkkit.studies.analysed import analysed
from newmarkkit.studies.probability import MonteCarlo, SampledSlips
from newmarkkit.studies.sequence import SlideSequence
from newmarkkit.studies.summaries import grouping_columns

PERCENTILES = (16, 50, 84)
SUITE_COLUMNS = {"record", "polarity", "ky_g", "displacement_m"}


@dataclass(frozen=True)
class Estimate:
    """The slip by one method at one ky. What the method does not give is NaN.

    `slips` are the single analyses behind it, in m, and `records` counts their records. An
    empirical model has neither. `ky` is the value at zero slip.
    """

    method: str
    ky: float
    p16: float
    median: float
    p84: float
    p_exceed: float = math.nan
    slips: Array = field(default_factory=lambda: np.empty(0))
    records: int = 0


def is_suite(item: object) -> bool:
    """Tell whether `item` is a table from `run_suite`, or rows of several."""
    if not isinstance(item, pd.DataFrame) or item.empty or not item.columns.is_unique:
        return False
    if not set(item.columns) >= SUITE_COLUMNS:
        return False
    numbers = item[["ky_g", "displacement_m"]].select_dtypes("number")
    return numbers.shape[1] == 2 and bool(np.isfinite(numbers.to_numpy(dtype=float)).all())


def estimates_of(item: object, limit: float | None) -> list[Estimate]:
    """List what `item` estimates, with the chance of passing `limit`, which is in m."""
    if is_suite(item):
        return _of_suite(item, limit)
    if isinstance(item, Slide):
        method = f"{getattr(item, 'method', 'rigid')}, {item.record.name or 'one record'}"
        return [_of_slips(method, float(item.ky[0]), np.array([item.displacement]), 1, limit)]
    if isinstance(item, SlideSequence):
        method = f"rigid, after {len(item.slides)} earthquakes in turn"
        slips = np.array([item.displacement])
        return [_of_slips(method, float(item.curve.ky[0]), slips, len(item.slides), limit)]
    if isinstance(item, Prediction) and np.ndim(item.median) == 0:
        if item.sigma_ln is None:
            return [Estimate(item.model, math.nan, math.nan, float(item.percentile(50)), math.nan)]
        return [_of_distribution(item.model, math.nan, item, limit)]
    if isinstance(item, Ensemble) and np.ndim(item.ky) == 0:
        return [_of_distribution("empirical models", float(item.ky), item, limit)]
    if isinstance(item, SampledSlips):
        return [_of_samples(item, limit)]
    if isinstance(item, Ranking):
        item = item.pick()
    if isinstance(item, SurfaceSlide):
        return _of_surface(item, limit)
    return []


def _of_suite(table: pd.DataFrame, limit: float | None) -> list[Estimate]:
    table = table.reset_index(drop=True)
    keys = grouping_columns(table)
    estimates = []
    for _, rows in table.groupby([keys[name] for name in keys], sort=False):
        key = keys.loc[rows.index[0]]
        labels = analysed(rows)
        method = str(labels[0].analysis) if labels else key.get("analysis", "suite")
        if "curve" in key:
            label = rows["curve"].iloc[0]
            is_curve = isinstance(getattr(label, "ky", None), YieldCurve)
            method += f", {key['curve']}"
            if is_curve:
                method += " (ky changes with slip)"
        slips = rows["displacement_m"].to_numpy(dtype=float, copy=True)
        ky = float(rows["ky_g"].iloc[0])
        estimates.append(_of_slips(method, ky, slips, rows["record"].nunique(), limit))
    return estimates


def _of_slips(method: str, ky: float, slips: Array, records: int, limit: float | None) -> Estimate:
    # A block that slides both ways may end upslope, and that movement counts by its size.
    if slips.min() < 0:
        method += ", size of the net slip"
        slips = np.abs(slips)
    p16, median, p84 = np.percentile(slips, PERCENTILES)
    if slips.size == 1:
        return Estimate(method, ky, math.nan, median, math.nan, math.nan, slips, records)
    p_exceed = math.nan if limit is None else float(np.mean(slips > limit))
    return Estimate(method, ky, p16, median, p84, p_exceed, slips, records)


def _of_samples(result: SampledSlips, limit: float | None) -> Estimate:
    method = "Monte Carlo" if isinstance(result, MonteCarlo) else "forecast from the fitted values"
    # An unstable slope has an infinite slip, which cannot be interpolated.
    sizes = result.table["displacement_m"].abs()
    p16, median, p84 = np.percentile(sizes, PERCENTILES, method="inverted_cdf")
    p_exceed = math.nan if limit is None else float(result.exceedance(limit))
    return Estimate(method, math.nan, p16, median, p84, p_exceed)


def _of_surface(result: SurfaceSlide, limit: float | None) -> list[Estimate]:
    """The finite-element slip may be far the smaller, so limit equilibrium's goes with it."""
    surface = f"surface {result.number}"
    slips = np.array([result.displacement])
    estimates = [_of_slips(f"finite elements, {surface}", math.nan, slips, 1, limit)]
    check = result.limit_equilibrium
    if check is not None and check.ky is not None:
        slips = np.array([check.displacement])
        estimates.append(_of_slips(f"rigid, by slices on {surface}", check.ky, slips, 1, limit))
    return estimates


def _of_distribution(
    method: str, ky: float, result: Prediction | Ensemble, limit: float | None
) -> Estimate:
    # The result gave its warnings when it was made.
    with gathered():
        p16, median, p84 = (float(result.percentile(percent)) for percent in PERCENTILES)
        p_exceed = math.nan if limit is None else float(result.exceedance(limit))
    return Estimate(method, ky, p16, median, p84, p_exceed)
