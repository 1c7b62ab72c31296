"""Which magnitudes the hazard comes from."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from newmarkkit._checks import Array, array, positive, within
from newmarkkit._display import Summarised
from newmarkkit.errors import InputError
from newmarkkit.hazard.curve import measure_name

LARGEST_MAGNITUDE = 10.5


@dataclass(frozen=True, eq=False, repr=False)
class Disaggregation(Summarised):
    """The share of each magnitude in the earthquakes that exceed one level: P(M | A > a).

    Parameters
    ----------
    magnitudes
        Moment magnitude of each bin. They are sorted, and the shares of repeated ones are added.
    shares
        The weight of each bin, as fractions, percentages or rates. They are scaled to sum to 1.
    period
        The period in s of the intensity measure; 0 for the PGA.
    annual_rate
        How often the level is exceeded, if known.
    level
        The level in g, if known.

    Examples
    --------
    >>> Disaggregation(magnitudes=[6, 7], shares=[25, 75]).mean_magnitude
    6.75
    """

    magnitudes: Array
    shares: Array
    period: float = 0.0
    annual_rate: float | None = None
    level: float | None = None

    if TYPE_CHECKING:

        def __init__(
            self,
            magnitudes: ArrayLike,
            shares: ArrayLike,
            period: float = 0.0,
            annual_rate: float | None = None,
            level: float | None = None,
        ) -> None: ...

    def __post_init__(self) -> None:
        magnitudes = array("magnitudes", self.magnitudes)
        shares = array("shares", self.shares)
        if magnitudes.size != shares.size:
            raise InputError(
                f"magnitudes has {magnitudes.size} values and shares has {shares.size}; "
                "give one share per magnitude."
            )
        within("The lowest of magnitudes", magnitudes.min(), 0, LARGEST_MAGNITUDE)
        within("The highest of magnitudes", magnitudes.max(), 0, LARGEST_MAGNITUDE)
        within("The lowest of shares", shares.min(), 0)
        total = positive("The sum of shares", shares.sum())
        bins, bin_of = np.unique(magnitudes, return_inverse=True)
        object.__setattr__(self, "magnitudes", array("magnitudes", bins))
        object.__setattr__(self, "shares", array("shares", np.bincount(bin_of, shares) / total))
        object.__setattr__(self, "period", within("period", self.period, 0, unit="s"))
        for name in ("annual_rate", "level"):
            if getattr(self, name) is not None:
                object.__setattr__(self, name, positive(name, getattr(self, name)))

    @property
    def mean_magnitude(self) -> float:
        """The mean of the magnitudes, weighted by their shares."""
        return float(self.magnitudes @ self.shares)

    @property
    def table(self) -> pd.DataFrame:
        """The share of each magnitude."""
        return pd.DataFrame({"magnitude": self.magnitudes, "share": self.shares})

    def _summary(self) -> tuple[str, dict[str, str]]:
        rows = {}
        if self.annual_rate is not None:
            rows["Return period"] = f"{1 / self.annual_rate:,.0f} years"
        if self.level is not None:
            rows["Level"] = f"{self.level:.3f} g"
        rows["Mean magnitude"] = f"{self.mean_magnitude:.2f}"
        rows["Most likely magnitude"] = f"{self.magnitudes[self.shares.argmax()]:.2f}"
        return f"Disaggregation of {measure_name(self.period)} by magnitude", rows
