"""What every empirical model returns."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike, NDArray

from newmarkkit._checks import Array, array
from newmarkkit._display import Summarised, slip_text
from newmarkkit.errors import InputError, warn

Mask = NDArray[np.bool_]


def frozen(values: ArrayLike) -> float | Array:
    """Return a float for one value, and a read-only array for several."""
    result = np.array(values, dtype=float)
    result.flags.writeable = False
    return result if result.ndim else float(result)


def span(values: ArrayLike, text: Callable[[float], str]) -> str:
    """Write one value, or the least and greatest of several."""
    low = text(np.min(values))
    high = text(np.max(values))
    return low if low == high else f"{low} to {high}"


def slips(displacement: ArrayLike, name: str = "displacement") -> Array:
    """Return slips in m, of zero or more."""
    result = array(name, displacement, ndim=None)
    if result.min() < 0:
        raise InputError(f"{name} is {result.min():g}; give a slip of zero or more, in m.")
    return result


def fractions(percent: ArrayLike) -> Array:
    """Return percentiles as fractions."""
    result = array("percent", percent, ndim=None)
    wrong = result[(result <= 0) | (result >= 100)]
    if wrong.size:
        raise InputError(
            f"percent is {wrong[0]:g}; give a value above 0 and below 100, such as 84."
        )
    if result.max() < 1:
        given = result.flat[0]
        warn(
            f"percent is {given:g}, which is read as {given:g} in 100; "
            f"for the fraction {given:g}, give {100 * given:g}."
        )
    return result / 100


@dataclass(frozen=True, eq=False)
class Basis:
    """What a sum over a hazard curve must know of a model, besides its slips.

    Attributes
    ----------
    sa_period
        The period in s at which the model takes Sa, if it takes one.
    negligible
        The slip in m under which the model says "no slip".
    outside
        For each limit of the model, in words, which of the cases lie beyond it.
    """

    sa_period: Array | None = None
    negligible: float = 0.0
    outside: Mapping[str, Mask] = field(default_factory=dict)


@dataclass(frozen=True, eq=False, repr=False)
class Prediction(Summarised):
    """The slip that an empirical model predicts: zero, or else lognormal.

    P(D > d) = (1 − p_zero) [1 − Φ(ln(d / median) / sigma_ln)]

    Its values are floats, or arrays in the shape of the model's inputs.

    Attributes
    ----------
    model
        The name of the model and of its variant.
    median
        Median slip in m, given that slip occurs. The overall median is ``percentile(50)``.
    sigma_ln
        Standard deviation of the natural logarithm of slip, also for models published in
        base 10. It is None for a bound or a design curve, which has no published scatter.
    p_zero
        Probability of no slip, which in Bray's models means less than 0.5 or 1 cm.
    kmax
        Peak average acceleration of the mass in g, if the model works from it.
    """

    model: str
    median: Any
    sigma_ln: Any
    p_zero: Any
    kmax: Any = None
    _basis: Basis = field(default=Basis(), kw_only=True)

    def percentile(self, percent: ArrayLike) -> float | Array:
        """Return the slip in m that is not exceeded `percent` times in 100, counting zero slip."""
        share = self._matched("percent", fractions(percent))
        # A curve with no scatter still has a median.
        only_median = self.sigma_ln is None and (share == 0.5).all()
        sigma = 0.0 if only_median else self._scatter()
        slides = share > self.p_zero
        among_slides = (share - self.p_zero) / np.where(slides, 1 - self.p_zero, 1.0)
        normal = scipy.special.ndtri(np.where(slides, among_slides, 0.5))
        return frozen(np.where(slides, self.median * np.exp(sigma * normal), 0.0))

    def exceedance(self, displacement: ArrayLike) -> float | Array:
        """Return the probability that slip exceeds `displacement`, in m."""
        limit = self._matched("displacement", slips(displacement))
        tiny = np.finfo(float).tiny
        margin = np.log(np.maximum(self.median, tiny)) - np.log(np.maximum(limit, tiny))
        return frozen((1 - self.p_zero) * scipy.special.ndtr(margin / self._scatter()))

    def _scatter(self) -> float | Array:
        if self.sigma_ln is None:
            raise InputError(
                f"The model is {self.model}, which has no published scatter and so gives no "
                "probabilities. Use its median, or a regression such as jibson_2007."
            )
        return self.sigma_ln

    def _matched(self, name: str, values: Array) -> Array:
        try:
            np.broadcast_shapes(values.shape, np.shape(self.median))
        except ValueError:
            raise InputError(
                f"{name} has shape {values.shape} and the prediction {np.shape(self.median)}; "
                "give one value at a time, or a column of them."
            ) from None
        return values

    def _summary(self) -> tuple[str, dict[str, str]]:
        uncertain = np.any((self.p_zero > 0) & (self.p_zero < 1))
        median = span(self.median, slip_text)
        if self.sigma_ln is None:
            rows = {"Slip": median, "Scatter": "none published"}
        else:
            rows = {"Median, if it slips" if uncertain else "Median slip": median}
            rows["16th percentile"] = span(self.percentile(16), slip_text)
            rows["84th percentile"] = span(self.percentile(84), slip_text)
            rows["σ of ln(slip)"] = span(self.sigma_ln, "{:.2f}".format)
        if uncertain:
            rows["Probability of no slip"] = span(self.p_zero, "{:.3f}".format)
        if self.kmax is not None:
            rows["kmax"] = span(self.kmax, "{:.3f} g".format)
        cases = f", {np.size(self.median)} cases" if np.ndim(self.median) else ""
        return self.model + cases, rows
