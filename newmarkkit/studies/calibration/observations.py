"""What was measured, and how far a model's result is from it.

A misfit is χ², which is −2 ln(likelihood) counted from a perfect match.
"""

from __future__ import annotations

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import scipy

from newmarkkit._checks import Array, array, number, positive
from newmarkkit._display import slip_text
from newmarkkit.errors import InputError, warn
from newmarkkit.sliding.slide import Slide
from newmarkkit.studies.calibration.history_table import read_slip_history
from newmarkkit.studies.calibration.model import final_slips

USUAL_SIGMA_LN = 0.2

LARGEST_LIKELY_SIGMA_LN = 2.0

# In m. It stands for no slip, which has no logarithm.
NO_SLIP = 1e-12

HISTORY_FLOOR = 0.1
"""A history starts at zero, so below this share of its peak a lognormal error stops shrinking."""

SPAN_SHARES = (0.1, 0.8, 0.1)
"""The shares of a history's weight that fall before, during and after the movement."""

# The movement starts and ends this share of the history's range away from its first and last
# values. For a noisy history it is four times the noise, up to the second share.
MOVEMENT_BAND = (0.03, 0.25)


@dataclass(frozen=True, kw_only=True, repr=False)
class SlipBound:
    """An observation that only bounds the slip, for `calibrate`. Give one of the two, in m.

    Parameters
    ----------
    under
        No movement was seen, and this much would have been.
    over
        It moved at least this far, as when a gauge runs out of travel.

    Examples
    --------
    >>> SlipBound(under=0.01)
    under 1.00 cm
    """

    under: float | None = None
    over: float | None = None

    def __post_init__(self) -> None:
        if (self.under is None) == (self.over is None):
            raise InputError("Give SlipBound either under= or over=, in m.")
        name = "over" if self.under is None else "under"
        object.__setattr__(self, name, positive(name, getattr(self, name)))

    def __repr__(self) -> str:
        word = "over" if self.under is None else "under"
        return f"{word} {slip_text(getattr(self, word))}"


@dataclass(frozen=True)
class Scatter:
    """The error of an observation: lognormal, absolute in m, or the larger of the two."""

    sigma_ln: float | None
    sigma: float | None

    def scores(self, slips: Any) -> Any:
        """Put slips in m on the scale along which the error is standard normal."""
        if self.sigma_ln is None:
            return slips / self.sigma
        if self.sigma is None:
            return np.log(np.maximum(slips, NO_SLIP)) / self.sigma_ln
        # This is d / sigma for small slips, and ln(d) / sigma_ln plus a constant for large ones.
        return np.arcsinh(slips * self.sigma_ln / self.sigma) / self.sigma_ln

    def __str__(self) -> str:
        if self.sigma_ln is None:
            return f"σ {slip_text(self.sigma or 0)}"
        if self.sigma is None:
            return f"σ of ln(slip) {self.sigma_ln:g}"
        return f"σ of ln(slip) {self.sigma_ln:g}, at least {slip_text(self.sigma)}"


@dataclass(frozen=True)
class FinalSlip:
    """One measured slip in m."""

    slip: float
    scatter: Scatter
    kind = "final slip"
    weight = 1.0

    def misfit(self, computed: float) -> float:
        """Return χ² of a computed slip."""
        sign = math.copysign(1, self.slip)
        return (self.scatter.scores(sign * computed) - self.scatter.scores(sign * self.slip)) ** 2

    def __str__(self) -> str:
        return slip_text(self.slip)


@dataclass(frozen=True)
class BoundedSlip:
    """A slip that is known only to be under or over `slip`, in m."""

    bound: SlipBound
    scatter: Scatter
    weight = 1.0

    @property
    def kind(self) -> str:
        """Which side of the bound the slip is on."""
        return "over" if self.bound.under is None else "under"

    @property
    def slip(self) -> float:
        """The bound in m."""
        return self.bound.under or self.bound.over or 0.0

    def misfit(self, computed: float) -> float:
        """Return −2 ln of the chance that the measurement falls on the side that it did."""
        margin = self.scatter.scores(self.slip) - self.scatter.scores(abs(computed))
        if self.bound.under is None:
            margin = -margin
        return -2 * scipy.special.log_ndtr(margin)

    def __str__(self) -> str:
        return repr(self.bound)


class History:
    """Measured slips in m against time in s, worth `independent` separate measurements in all."""

    kind = "history"

    def __init__(self, time: Array, slips: Array, scatter: Scatter, independent: float) -> None:
        if scatter.sigma is None:
            floor = HISTORY_FLOOR * np.abs(slips).max()
            if floor == 0:
                raise InputError(
                    "measured holds a history with no movement, which has no relative error; "
                    "give sigma in m, or SlipBound(under=...) in its place."
                )
            scatter = Scatter(scatter.sigma_ln, scatter.sigma_ln * floor)
        self.time = time
        self.slips = slips
        self.slip = float(slips[-1])
        self.scatter = scatter
        self.weights = history_weights(time, slips, independent)
        self.weight = float(self.weights.sum())
        self._scores = scatter.scores(slips)

    def computed(self, result: Any) -> Array:
        """Return the slips in m of a model's result, at the measured times."""
        if isinstance(result, Slide):
            return np.interp(self.time, result.time, result.slip)
        table = getattr(result, "history", result)
        if isinstance(table, pd.DataFrame | Mapping):
            return np.interp(self.time, *_time_and_slips("The model's history", table))
        slips = final_slips("The model's history", result)
        if slips.size != self.time.size:
            raise InputError(
                f"measured holds a history of {self.time.size} samples, and model returns "
                f"{slips.size} value(s) for it; return the slide itself, not its displacement."
            )
        return slips

    def misfit(self, computed: Array) -> float:
        """Return the weighted χ² of the computed slips."""
        return float(self.weights @ (self.scatter.scores(computed) - self._scores) ** 2)

    def __str__(self) -> str:
        return (
            f"a history to {slip_text(self.slip)}, its {self.time.size} samples counted as "
            f"{self.weight:.3g}"
        )


Observation = FinalSlip | BoundedSlip | History


def history_weights(time: Array, slips: Array, independent: float) -> Array:
    """Share out `independent` among the samples, none of which counts as more than one.

    The movement takes most, evenly in time, so neither the rate of sampling nor the length of the
    quiet either side of it changes a fit.
    """
    if time.size <= independent:
        return np.ones(time.size)
    # The median step between samples is about one standard deviation of their noise.
    noise = np.median(np.abs(np.diff(slips)))
    band = np.clip(4 * noise, *np.multiply(MOVEMENT_BAND, np.ptp(slips)))
    left_start = np.flatnonzero(np.abs(slips - slips[0]) > band)
    short_of_end = np.flatnonzero(np.abs(slips - slips[-1]) > band)
    durations = np.gradient(time)
    if not left_start.size:
        return np.minimum(independent * durations / durations.sum(), 1.0)
    start = left_start[0] - 1
    end = max(short_of_end[-1] + 2, start + 2)
    spans = (slice(0, start), slice(start, end), slice(end, None))
    weights = np.zeros(time.size)
    for span, share in zip(spans, SPAN_SHARES, strict=True):
        if durations[span].size:
            weights[span] = share * durations[span] / durations[span].sum()
    return np.minimum(independent * weights / weights.sum(), 1.0)


def _time_and_slips(name: str, table: Any) -> tuple[Array, Array]:
    if "time_s" not in table or "displacement_m" not in table:
        raise InputError(f"{name} needs the columns time_s and displacement_m.")
    time = array(f"{name}'s time_s", table["time_s"])
    slips = array(f"{name}'s displacement_m", table["displacement_m"])
    if time.size != slips.size or time.size < 2 or np.diff(time).min() < 0:
        raise InputError(f"{name} needs two or more rows of time and slip, in order of time.")
    return time, slips


def _as_table(given: Any) -> Any:
    """Return a measured history with the columns time_s and displacement_m."""
    if isinstance(given, str | os.PathLike):
        return read_slip_history(given)
    if "time_s" in given and "displacement_m" in given:
        return given
    if not isinstance(given, pd.DataFrame):
        raise InputError(
            f"measured is {given!r:.60}; give a list of observations, or a history with the "
            "columns time_s and displacement_m."
        )
    # The user's own titles say which column is which, and in what unit, as they do in a file.
    return read_slip_history(given.to_csv(index=given.index.name is not None).encode())


def _each(name: str, given: Any, count: int) -> list[float | None]:
    """Return a standard deviation, or None, for each observation."""
    values = list(given) if np.ndim(given) else [given] * count
    if len(values) != count:
        raise InputError(
            f"{name} has {len(values)} values and measured has {count}; give one in all, or one "
            "for each observation."
        )
    return [None if value is None else positive(name, value) for value in values]


def as_observations(
    measured: Any, sigma_ln: Any, sigma: Any, independent: float
) -> tuple[Observation, ...]:
    """Read the `measured` argument of `calibrate`, with its errors."""
    is_list = isinstance(measured, list | tuple | np.ndarray | pd.Series)
    given = [measured]
    if is_list and getattr(measured, "ndim", 1) > 0:
        given = list(measured)
    if not given:
        raise InputError("measured is empty; give at least one observation.")
    if sigma_ln is None and sigma is None:
        sigma_ln = USUAL_SIGMA_LN
    relative = _each("sigma_ln", sigma_ln, len(given))
    absolute = _each("sigma", sigma, len(given))
    largest = max(value or 0 for value in relative)
    if largest > LARGEST_LIKELY_SIGMA_LN:
        warn(f"sigma_ln is {largest:g}, which is huge; an error of 20 % is 0.2.")
    scatters = map(Scatter, relative, absolute)
    independent = positive("independent", independent)
    return tuple(
        _observation(one, scatter, independent)
        for one, scatter in zip(given, scatters, strict=True)
    )


def _observation(given: Any, scatter: Scatter, independent: float) -> Observation:
    if scatter == Scatter(None, None):
        raise InputError("sigma_ln and sigma are both None for an observation; give one of them.")
    if isinstance(given, SlipBound):
        return BoundedSlip(given, scatter)
    if isinstance(given, Slide):
        given = given.history
    if isinstance(given, pd.DataFrame | Mapping | str | os.PathLike):
        time, slips = _time_and_slips("The measured history", _as_table(given))
        if not np.diff(time).all():
            raise InputError("The measured history repeats a time; keep one row for each.")
        return History(time, slips, scatter, independent)
    slip = number("measured", given)
    if slip == 0 and scatter.sigma is None:
        raise InputError(
            "measured is 0, which a lognormal error cannot explain; give the least slip that would "
            "have been seen, as SlipBound(under=0.01), or an absolute error as sigma."
        )
    return FinalSlip(slip, scatter)


def computed_slips(observations: Sequence[Observation], result: Any) -> list[Any]:
    """Return, for each observation, the model's final slip or its history, in m."""
    if not any(isinstance(one, History) for one in observations):
        return _counted(final_slips("The slip", result).tolist(), observations)
    parts = [result]
    if isinstance(result, list | tuple) and (len(observations) > 1 or len(result) == 1):
        parts = list(result)
    computed: list[Any] = []
    for one, part in zip(observations, _counted(parts, observations), strict=True):
        if isinstance(one, History):
            computed.append(one.computed(part))
        else:
            computed += computed_slips([one], part)
    return computed


def _counted(parts: list[Any], observations: Sequence[Observation]) -> list[Any]:
    if len(parts) != len(observations):
        raise InputError(
            f"measured has {len(observations)} observation(s) and model returns {len(parts)}; "
            "return a list with one slip or slide for each, in the same order."
        )
    return parts
