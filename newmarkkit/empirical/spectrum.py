"""A response spectrum that comes as a table, from a code or a hazard study."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias, overload

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from newmarkkit._checks import Array, array, positive, within
from newmarkkit._display import Summarised, plotter
from newmarkkit.empirical.prediction import frozen
from newmarkkit.errors import InputError

if TYPE_CHECKING:
    from newmarkkit.plots.chart import Chart

PGA_PERIOD = 0.01
"""The period in s up to which Sa is taken to be the PGA."""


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
    name
        What it is, for legends and reports.

    Examples
    --------
    >>> design = Spectrum(periods=[0, 0.1, 0.5, 2.0], sa=[0.4, 1.0, 1.0, 0.25])
    >>> round(design(1.0), 3)
    0.5
    """

    periods: Array
    sa: Array
    name: str = ""

    if TYPE_CHECKING:

        def __init__(self, periods: ArrayLike, sa: ArrayLike, name: str = "") -> None: ...

    def __post_init__(self) -> None:
        periods = array("periods", self.periods)
        sa = array("sa", self.sa)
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

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Pickling loses an array's read-only flag.
        vars(self).update(state)
        self.__post_init__()

    @overload
    def __call__(self, periods: float) -> float: ...

    @overload
    def __call__(self, periods: Array | list[float]) -> Array: ...

    def __call__(self, periods: ArrayLike) -> float | Array:
        """Return Sa in g at each period in s."""
        wanted = array("periods", periods, ndim=None)
        first = 0.0 if self.periods[0] <= PGA_PERIOD else self.periods[0]
        missing = wanted[(wanted < first) | (wanted > self.periods[-1] * (1 + 1e-9))]
        if missing.size:
            raise InputError(
                f"Sa is needed at {missing[0]:.3g} s, but the spectrum covers {first:g} to "
                f"{self.periods[-1]:g} s; extend it."
            )
        known = self.periods[self.periods > 0]
        sa = self.sa[self.periods > 0]
        ln_sa = np.interp(np.log(np.maximum(wanted, known[0])), np.log(known), np.log(sa))
        ramp = np.interp(wanted, self.periods, self.sa)
        return frozen(np.where(wanted < known[0], ramp, np.exp(ln_sa)))

    @property
    def table(self) -> pd.DataFrame:
        """The points, as period_s and sa_g."""
        return pd.DataFrame({"period_s": self.periods, "sa_g": self.sa})

    def plot(self) -> Chart:
        """Draw Sa against period."""
        return plotter("empirical.plot_spectrum")(self)

    def _summary(self) -> tuple[str, dict[str, str]]:
        return self.name or f"Spectrum, {self.sa.size} points", {
            "Periods": f"{self.periods[0]:g} to {self.periods[-1]:g} s",
            "Peak Sa": f"{self.sa.max():.3f} g at {self.periods[self.sa.argmax()]:g} s",
        }


SpectrumLike: TypeAlias = Spectrum | pd.DataFrame


def as_spectrum(spectrum: SpectrumLike, name: str = "spectrum") -> Spectrum:
    """Return a `Spectrum`, or make one of a table by its columns period_s and sa_g.

    Every argument that may be a spectrum comes here. `name` is that of the argument.
    """
    if isinstance(spectrum, Spectrum):
        return spectrum
    if not isinstance(spectrum, pd.DataFrame):
        remedy = "give a Spectrum(periods, sa), or a table with the columns period_s and sa_g"
        if hasattr(spectrum, "spectrum") and hasattr(spectrum, "curve"):
            remedy = "choose a return period, as in site.spectrum(475)"
        raise InputError(f"{name} is a {type(spectrum).__name__}, not a spectrum; {remedy}.")
    table = spectrum
    if table.index.name == "period_s" and "period_s" not in table:
        table = table.reset_index()
    columns = list(table.columns)
    if columns.count("period_s") != 1 or columns.count("sa_g") != 1:
        raise InputError(
            f"{name} is a table with the columns {columns!s:.120}, which is not a spectrum; "
            "give one with period_s and sa_g, or a Spectrum(periods, sa)."
        )
    table = table.sort_values("period_s")
    return Spectrum(table["period_s"], table["sa_g"])
