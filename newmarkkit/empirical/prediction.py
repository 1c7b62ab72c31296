"""What every empirical model returns."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike

from newmarkkit._checks import Array, array
from newmarkkit._display import Summarised, slip_text
from newmarkkit.errors import InputError, warn


def frozen(values: ArrayLike) -> Any:
    """Return a float for one value, and a read-only array for several."""
    result = np.array(values, dtype=float)
    result.flags.writeable = False
    return result if result.ndim else float(result)


def span(values: ArrayLike, text: Callable[[float], str]) -> str:
    """Write one value, or the least and greatest of several."""
    low, high = text(np.min(values)), text(np.max(values))
    return low if low == high else f"{low} to {high}"


def slips(displacement: ArrayLike) -> Array:
    """Return slips in m, of zero or more."""
    result = array("displacement", displacement, ndim=None)
    if result.min() < 0:
        raise InputError(f"displacement is {result.min():g}; give a slip of zero or more, in m.")
    return result


def fractions(percent: ArrayLike) -> Array:
    """Return percentiles as fractions."""
    result = array("percent", percent, ndim=None)
    if (wrong := result[(result <= 0) | (result >= 100)]).size:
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

    def percentile(self, percent: ArrayLike) -> Any:
        """Return the slip in m that is not exceeded `percent` times in 100, counting zero slip."""
        share = self._matched("percent", fractions(percent))
        sigma = 0.0 if self.sigma_ln is None and (share == 0.5).all() else self._scatter()
        slides = share > self.p_zero
        among_slides = (share - self.p_zero) / np.where(slides, 1 - self.p_zero, 1.0)
        normal = scipy.special.ndtri(np.where(slides, among_slides, 0.5))
        return frozen(np.where(slides, self.median * np.exp(sigma * normal), 0.0))

    def exceedance(self, displacement: ArrayLike) -> Any:
        """Return the probability that slip exceeds `displacement`, in m."""
        limit = self._matched("displacement", slips(displacement))
        tiny = np.finfo(float).tiny
        margin = np.log(np.maximum(self.median, tiny)) - np.log(np.maximum(limit, tiny))
        return frozen((1 - self.p_zero) * scipy.special.ndtr(margin / self._scatter()))

    def _scatter(self) -> Any:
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
        label = "Median, if it slips" if uncertain else "Median slip"
        rows = {"Slip" if self.sigma_ln is None else label: span(self.median, slip_text)}
        if self.sigma_ln is None:
            rows["Scatter"] = "none published"
        else:
            rows["16th percentile"] = span(self.percentile(16), slip_text)
            rows["84th percentile"] = span(self.percentile(84), slip_text)
            rows["σ of ln(slip)"] = span(self.sigma_ln, "{:.2f}".format)
        if uncertain:
            rows["Probability of no slip"] = span(self.p_zero, "{:.3f}".format)
        if self.kmax is not None:
            rows["kmax"] = span(self.kmax, "{:.3f} g".format)
        cases = f", {np.size(self.median)} cases" if np.ndim(self.median) else ""
        return self.model + cases, rows
