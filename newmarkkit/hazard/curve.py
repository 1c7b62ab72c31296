"""A hazard curve: how often each level of shaking is exceeded."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, overload

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from newmarkkit._checks import Array, array, positive, within
from newmarkkit._display import Summarised, plotter
from newmarkkit.errors import InputError

if TYPE_CHECKING:
    from newmarkkit.plots.chart import Chart

# "2475 years" is the name of 2474.9, so a return period this far past an end counts as the end.
RETURN_PERIOD_ROUNDING = 0.01
# Rates that were summed and then printed can rise by this fraction along a flat stretch.
RATE_ROUNDING = 1e-4
LEVEL_ROUNDING = 1e-6
# A smaller rate counts as zero, since its return period would overflow.
LEAST_RATE = 1e-300
# In years. From here to there, a return period is written as a whole number.
WHOLE_YEARS = (100, 1e7)


def measure_name(period: float) -> str:
    """Name the intensity measure at a period in s: "PGA" or "Sa(0.2 s)"."""
    if period == 0:
        return "PGA"
    return f"Sa({period:.4g} s)"


@dataclass(frozen=True, eq=False, repr=False)
class HazardCurve(Summarised):
    """The annual rate of exceeding each level of PGA or spectral acceleration.

    The curve is straight between its points on log-log axes, and is never extrapolated.

    Parameters
    ----------
    levels
        Accelerations in g, increasing.
    annual_rates
        Exceedances a year at each level, never rising. Levels whose rate is zero are dropped.
        A probability P in t years is a rate of -ln(1 - P) / t.
    period
        The period in s of the 5 %-damped spectral acceleration; 0 for the PGA.
    notes
        Sentences on how the curve was derived, which are shown with it.

    Examples
    --------
    >>> curve = HazardCurve(levels=[0.1, 1.0], annual_rates=[1e-2, 1e-4])
    >>> round(1 / curve.rate(0.5))
    2500
    >>> round(curve.level(400), 3)
    0.2
    """

    levels: Array
    annual_rates: Array
    period: float = 0.0
    notes: tuple[str, ...] = ()

    if TYPE_CHECKING:

        def __init__(
            self,
            levels: ArrayLike,
            annual_rates: ArrayLike,
            period: float = 0.0,
            notes: tuple[str, ...] = (),
        ) -> None: ...

    def __post_init__(self) -> None:
        levels = array("levels", self.levels)
        rates = array("annual_rates", self.annual_rates)
        _check_points(levels, rates)
        rates = np.minimum.accumulate(rates)
        exceeded = rates > LEAST_RATE
        if np.count_nonzero(exceeded) < 2:
            raise InputError(
                "annual_rates is above zero at fewer than two levels; a hazard curve needs two."
            )
        object.__setattr__(self, "levels", array("levels", levels[exceeded]))
        object.__setattr__(self, "annual_rates", array("annual_rates", rates[exceeded]))
        object.__setattr__(self, "period", within("period", self.period, 0, unit="s"))
        object.__setattr__(self, "notes", tuple(self.notes))

    @property
    def measure(self) -> str:
        """The name of the intensity measure: "PGA" or "Sa(0.2 s)"."""
        return measure_name(self.period)

    @property
    def table(self) -> pd.DataFrame:
        """The points of the curve."""
        return pd.DataFrame(
            {
                "level_g": self.levels,
                "annual_rate": self.annual_rates,
                "return_period_years": 1 / self.annual_rates,
            }
        )

    @overload
    def rate(self, level: float) -> float: ...
    @overload
    def rate(self, level: Array | list[float]) -> Array: ...
    def rate(self, level: ArrayLike) -> float | Array:
        """Return the annual rate of exceeding a level in g, or each of several."""
        wanted = array("level", level, ndim=None)
        lowest = self.levels[0] * (1 - LEVEL_ROUNDING)
        highest = self.levels[-1] * (1 + LEVEL_ROUNDING)
        outside = wanted[(wanted < lowest) | (wanted > highest)]
        if outside.size:
            raise InputError(
                f"level is {outside[0]:g} g, but the {self.measure} curve covers "
                f"{self.levels[0]:.4g} to {self.levels[-1]:.4g} g and is not extrapolated."
            )
        ln_rate = np.interp(np.log(wanted), np.log(self.levels), np.log(self.annual_rates))
        return _float_or_array(np.exp(ln_rate))

    @overload
    def level(self, return_period: float) -> float: ...
    @overload
    def level(self, return_period: Array | list[float]) -> Array: ...
    def level(self, return_period: ArrayLike) -> float | Array:
        """Return the level in g that is exceeded once in a return period in years, on average.

        Where the curve is flat at that rate, this is the highest level of the flat stretch.
        """
        years = array("return_period", return_period, ndim=None)
        positive("return_period", years.min(), "give it in years, above zero")
        for value in (years.min(), years.max()):
            if not covers(self, value):
                raise InputError(
                    f"return_period is {value:g} years, but the {self.measure} curve covers "
                    f"{_return_periods(self)} and is not extrapolated."
                )
        return _float_or_array(levels_at(self, 1 / years))

    def plot(self) -> Chart:
        """Draw the annual rate of exceeding each level."""
        return plotter("hazard.plot_curve")(self)

    def _summary(self) -> tuple[str, dict[str, str]]:
        rows = {
            "Levels": f"{self.levels[0]:.4g} to {self.levels[-1]:.4g} g",
            "Return periods": _return_periods(self),
        }
        for years in (475, 2475):
            if covers(self, years):
                rows[f"At {years:,} years"] = f"{self.level(years):.3f} g"
        if self.notes:
            rows["Note"] = " ".join(self.notes)
        return f"Hazard curve for {self.measure}, {self.levels.size} points", rows


def covers(curve: HazardCurve, return_period: float) -> bool:
    """Tell whether a return period in years lies on a curve."""
    shortest = (1 - RETURN_PERIOD_ROUNDING) / curve.annual_rates[0]
    longest = (1 + RETURN_PERIOD_ROUNDING) / curve.annual_rates[-1]
    return bool(shortest <= return_period <= longest)


def levels_at(
    curve: HazardCurve, annual_rates: Array, flat: Literal["highest", "lowest"] = "highest"
) -> Array:
    """Return the level in g at each rate; past an end of the curve, the level of that end.

    `flat` picks the end of a stretch along which the curve has exactly that rate.
    """
    # -ln(rate) rises with the level, as a sorted search needs.
    known = -np.log(curve.annual_rates)
    wanted = np.clip(-np.log(annual_rates), known[0], known[-1])
    if flat == "highest":
        near = np.searchsorted(known, wanted, side="right") - 1
        far = np.minimum(near + 1, known.size - 1)
    else:
        near = np.searchsorted(known, wanted, side="left")
        far = np.maximum(near - 1, 0)
    step = known[far] - known[near]
    fraction = (wanted - known[near]) / np.where(step == 0, 1.0, step)
    return curve.levels[near] * (curve.levels[far] / curve.levels[near]) ** fraction


def _check_points(levels: Array, rates: Array) -> None:
    if levels.size != rates.size or levels.size < 2:
        raise InputError(
            f"levels has {levels.size} values and annual_rates has {rates.size}; "
            "give one rate per level, and two levels at least."
        )
    positive("The lowest of levels", levels.min(), "give accelerations in g, above zero")
    positive("A step between levels", np.diff(levels).min(), "sort them and remove repeats")
    within("The lowest of annual_rates", rates.min(), 0)
    rises = np.flatnonzero(rates[1:] > np.minimum.accumulate(rates)[:-1] * (1 + RATE_ROUNDING))
    if rises.size:
        at = rises[0]
        raise InputError(
            f"The curve is rising: the annual rate goes from {rates[at]:.4g} at {levels[at]:.4g} g "
            f"to {rates[at + 1]:.4g} at {levels[at + 1]:.4g} g. Stronger shaking cannot be "
            "exceeded more often. If these are return periods, give 1 / return period."
        )


def _return_periods(curve: HazardCurve) -> str:
    shortest, longest = 1 / curve.annual_rates[[0, -1]]
    return f"{_years(shortest)} to {_years(longest)} years"


def _years(years: float) -> str:
    if WHOLE_YEARS[0] <= years < WHOLE_YEARS[1]:
        return f"{years:,.0f}"
    return f"{years:.3g}"


def _float_or_array(values: Array) -> float | Array:
    if np.ndim(values) == 0:
        return float(values)
    return values
