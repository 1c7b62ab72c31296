"""The checks that every model makes: bad input, ranges of validity, and no slip."""

from __future__ import annotations

from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from newmarkkit import units
from newmarkkit._checks import Array, array, positive, positive_ky, within
from newmarkkit.empirical.prediction import Basis, Mask, Prediction, frozen, span
from newmarkkit.errors import InputError, warn
from newmarkkit.motion.plausibility import LARGEST_LIKELY_PGA
from newmarkkit.slope.yield_curve import HasKy, KyLike, YieldCurve, constant_ky

Kys: TypeAlias = ArrayLike | KyLike

LN10 = np.log(10)
ROUNDING = 1e-9
LARGEST_LN_SLIP = 100
"""A larger logarithm of the slip in cm would soon overflow."""

SHAKING = ("pga", "pgv", "sa", "kmax", "arias_intensity")
"""Inputs that give no slip when they are zero."""

LIKELY = {
    "pga": (LARGEST_LIKELY_PGA, "g"),
    "kmax": (LARGEST_LIKELY_PGA, "g"),
    "sa": (8.0, "g"),
    "pgv": (4.0, "m/s, not cm/s"),
    "arias_intensity": (50.0, "m/s"),
    "mean_period": (5.0, "s"),
}
"""The largest likely value of an input, and its unit."""


def _numbers(name: str, value: Any) -> Array:
    if isinstance(value, pd.DataFrame):
        raise InputError(f"{name} is a table; give numbers, such as one of its columns.")
    return array(name, value, ndim=None)


def ky_values(ky: Kys) -> Array:
    """Return ky in g from numbers, or from one or a list of whatever has a constant ky."""

    def unwrapped(item: Any) -> Any:
        return constant_ky(item) if isinstance(item, YieldCurve | HasKy) else item

    if isinstance(ky, list | tuple):
        values = _numbers("ky", [unwrapped(item) for item in ky])
    else:
        values = _numbers("ky", unwrapped(ky))
    positive_ky(values.min())
    return values


def _checked(name: str, value: Kys) -> Array:
    if name == "ky":
        return ky_values(value)
    values = _numbers(name, value)
    if name == "magnitude":
        for extreme in values.min(), values.max():
            within(name, extreme, 1, 10, "moment magnitude")
    elif name in SHAKING or name == "period":
        within(name, values.min(), 0)
    else:
        positive(name, values.min())
    return values


class Case:
    """The inputs of one call of a model, as arrays of one shape, and the doubts about them.

    Where there is no shaking the arrays hold a harmless 1, so that equations need no guards;
    `predict` puts zero slip there. Inputs that are None are left out.
    """

    def __init__(self, model: str, **inputs: Kys | None) -> None:
        given = {name: _checked(name, value) for name, value in inputs.items() if value is not None}
        try:
            self.values = dict(zip(given, np.broadcast_arrays(*given.values()), strict=True))
        except ValueError:
            shapes = ", ".join(f"{name} {a.shape}" for name, a in given.items() if a.ndim)
            raise InputError(f"The shapes differ: {shapes}; give arrays of one length.") from None
        self.model = model
        self.doubts: list[str] = []
        self.outside: dict[str, Mask] = {}
        self.slides = np.ones(self["ky"].shape, dtype=bool)
        for name, values in self.values.items():
            largest, unit = LIKELY.get(name, (np.inf, ""))
            if values.max() > largest:
                self.doubts.append(f"{name} is {values.max():.3g}, so check that it is in {unit}")
                self.outside[f"{name} is above {largest:g} {unit}"] = values > largest
            if name in SHAKING:
                self.slides &= values > 0
                self.values[name] = np.where(values > 0, values, 1.0)
        self.shaken = self.slides.copy()

    def __getitem__(self, name: str) -> Array:
        if name not in self.values:
            raise InputError(f"{name} is None, but {self.model} needs it; give a number.")
        return self.values[name]

    def ratio(self, peak: Array | None = None) -> Array:
        """Return ky over a peak acceleration, the PGA by default. From 1 up, nothing slides."""
        if peak is None:
            peak = self["pga"]
        self.slides &= self["ky"] < peak
        return np.where(self.slides, self["ky"] / np.maximum(peak, self["ky"]), 0.5)

    def doubt(self, where: Mask, text: str) -> None:
        """Note a doubt, if it concerns a case that slides."""
        if np.any(where & self.slides):
            self.doubts.append(text)
            self.outside[text] = where & self.slides

    def expect(self, name: str, low: float, high: float, values: Array | None = None) -> None:
        """Note an input, or `values` derived from the inputs, outside the range of the fit."""
        if values is None:
            values = self[name]
        beyond = (values < low * (1 - ROUNDING)) | (values > high * (1 + ROUNDING))
        outside = self.slides & beyond
        if outside.any():
            given = span(values[self.slides], "{:.3g}".format)
            self.doubts.append(f"{name} is {given}, but the model covers {low:g} to {high:g}")
            self.outside[f"{name} is outside its range of {low:g} to {high:g}"] = outside

    def predict(
        self,
        ln_cm: ArrayLike,
        sigma_ln: ArrayLike | None = None,
        p_zero: ArrayLike = 0.0,
        kmax: ArrayLike | None = None,
        sa_period: Array | None = None,
        negligible: float = 0.0,
    ) -> Prediction:
        """Turn the natural logarithm of slip in cm into a prediction, with one warning at most."""
        ln_cm = np.where(self.slides, ln_cm, -np.inf)
        if not (ln_cm < LARGEST_LN_SLIP).all():
            raise InputError(
                f"These inputs are too far outside {self.model} to give a slip; "
                f"check their units. {'; '.join(self.doubts)}"
            )
        if self.doubts:
            warn(f"{self.model}: {'; '.join(self.doubts)}.")
        if sigma_ln is not None:
            sigma_ln = frozen(np.broadcast_to(sigma_ln, ln_cm.shape))
        if kmax is not None:
            kmax = frozen(np.where(self.shaken, kmax, 0.0))
        return Prediction(
            model=self.model,
            median=frozen(np.exp(ln_cm) * units.cm),
            sigma_ln=sigma_ln,
            p_zero=frozen(np.where(self.slides, p_zero, 1.0)),
            kmax=kmax,
            _basis=Basis(sa_period, negligible, self.outside),
        )
