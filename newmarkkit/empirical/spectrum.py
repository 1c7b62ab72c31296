"""A response spectrum that comes as a table, from a code or a hazard study."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from newmarkkit._checks import Array, array, positive, within
from newmarkkit._display import Summarised
from newmarkkit.empirical.prediction import frozen
from newmarkkit.errors import InputError


@dataclass(frozen=True, eq=False, repr=False)
class Spectrum(Summarised):
    """A 5 %-damped spectrum, straight between its points on log-log axes and never extrapolated.

    Parameters
    ----------
    periods
        Periods in s, increasing. The PGA goes at 0 s, from where the spectrum is linear to the
        next point. Without it, a first period of 0.01 s or less stands for the PGA.
    sa
        Spectral acceleration in g at each period.

    Examples
    --------
    >>> design = Spectrum(periods=[0, 0.1, 0.5, 2.0], sa=[0.4, 1.0, 1.0, 0.25])
    >>> round(design(1.0), 3)
    0.5
    """

    periods: Array
    sa: Array

    if TYPE_CHECKING:

        def __init__(self, periods: ArrayLike, sa: ArrayLike) -> None: ...

    def __post_init__(self) -> None:
        periods, sa = array("periods", self.periods), array("sa", self.sa)
        if periods.size != sa.size or sa.size < 2:
            raise InputError(
                f"periods has {periods.size} values and sa has {sa.size}; "
                "give one sa per period, and two periods at least."
            )
        within("periods", periods[0], 0)
        positive("A step between periods", np.diff(periods).min(), "sort them and remove repeats")
        positive("sa", sa.min())
        object.__setattr__(self, "periods", periods)
        object.__setattr__(self, "sa", sa)

    def __call__(self, periods: ArrayLike) -> Any:
        """Return Sa in g at each period in s."""
        wanted = array("periods", periods, ndim=None)
        first = 0.0 if self.periods[0] <= 0.01 else self.periods[0]
        if (missing := wanted[(wanted < first) | (wanted > self.periods[-1] * (1 + 1e-9))]).size:
            raise InputError(
                f"Sa is needed at {missing[0]:.3g} s, but the spectrum covers {first:g} to "
                f"{self.periods[-1]:g} s; extend it."
            )
        known, sa = self.periods[self.periods > 0], self.sa[self.periods > 0]
        ln_sa = np.interp(np.log(np.maximum(wanted, known[0])), np.log(known), np.log(sa))
        ramp = np.interp(wanted, self.periods, self.sa)
        return frozen(np.where(wanted < known[0], ramp, np.exp(ln_sa)))

    def _summary(self) -> tuple[str, dict[str, str]]:
        return f"Spectrum, {self.sa.size} points", {
            "Periods": f"{self.periods[0]:g} to {self.periods[-1]:g} s",
            "Peak Sa": f"{self.sa.max():.3f} g at {self.periods[self.sa.argmax()]:g} s",
        }
