"""Resistance to sliding, as the yield coefficient against slip."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Protocol, overload, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from newmarkkit._checks import Array, array, positive, positive_ky
from newmarkkit._display import Summarised, plotter, slip_text
from newmarkkit.errors import InputError

if TYPE_CHECKING:
    from newmarkkit.plots.chart import Chart


@dataclass(frozen=True, eq=False, repr=False)
class YieldCurve(Summarised):
    """The yield coefficient ky as a function of net downslope slip d.

    It is linear between its points and constant beyond them, and may harden or soften.

    Parameters
    ----------
    displacement
        Slips in m, from zero or more, increasing.
    ky
        Yield coefficient in g at each slip, above zero.
    elastic
        Whether the rise of ky above its first value is the pull of a stretched element. In
        two-way sliding that pull also helps the block back: the upslope yield coefficient
        is then ky_upslope − (ky(d) − ky(0)).
    rupture
        Slip in m at which the element breaks. From then on ky keeps its first value, even if
        the block slides back.

    Examples
    --------
    >>> curve = YieldCurve(displacement=[0, 0.2], ky=[0.05, 0.15])
    >>> round(curve(0.1), 3), round(curve(1.0), 3)
    (0.1, 0.15)
    """

    displacement: Array
    ky: Array
    elastic: bool = False
    rupture: float | None = None

    if TYPE_CHECKING:

        def __init__(
            self,
            displacement: ArrayLike,
            ky: ArrayLike,
            elastic: bool = False,
            rupture: float | None = None,
        ) -> None: ...

    def __post_init__(self) -> None:
        slips = array("displacement", self.displacement)
        ky = array("ky", self.ky)
        if slips.size != ky.size:
            raise InputError(
                f"displacement has {slips.size} values and ky has {ky.size}; give one ky per slip."
            )
        if slips[0] < 0:
            raise InputError(f"displacement starts at {slips[0]:g} m; start at zero or more.")
        stalls = np.flatnonzero(np.diff(slips) <= 0)
        if stalls.size:
            before, after = slips[stalls[0] : stalls[0] + 2]
            raise InputError(
                f"displacement must increase, but {after:g} m follows {before:g} m; "
                "sort the points and remove repeats."
            )
        positive_ky(ky.min())
        object.__setattr__(self, "displacement", slips)
        object.__setattr__(self, "ky", ky)
        if self.rupture is not None:
            object.__setattr__(self, "rupture", positive("rupture", self.rupture))

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Pickling loses an array's read-only flag, so a restored curve is checked like a new one.
        vars(self).update(state)
        self.__post_init__()

    @overload
    def __call__(self, displacement: float) -> float: ...

    @overload
    def __call__(self, displacement: ArrayLike) -> Array: ...

    def __call__(self, displacement: ArrayLike) -> float | Array:
        """Return ky in g on first reaching each slip in m: a float for one, else an array."""
        slips = array("displacement", displacement, ndim=None)
        ky = np.interp(slips, self.displacement, self.ky)
        if self.rupture is not None:
            ky = np.where(slips >= self.rupture, self.ky[0], ky)
        return ky if slips.ndim else float(ky)

    def plot(self, unit: str = "cm") -> Chart:
        """Draw ky against slip, in "cm" or "in"."""
        return plotter("restraint.yield_curve_chart")(self, unit=unit)

    def _summary(self) -> tuple[str, dict[str, str]]:
        shown = sorted({round(i * (self.ky.size - 1) / 5) for i in range(6)})
        rows = {f"ky at {slip_text(self.displacement[i])}": f"{self.ky[i]:.4f} g" for i in shown}
        if self.rupture is not None:
            rows["Ruptures at"] = slip_text(self.rupture)
        kind = "Elastic yield curve" if self.elastic else "Yield curve"
        return f"{kind}, {self.ky.size} points", rows


@runtime_checkable
class HasKy(Protocol):
    """A plane, a restrained or regrading slope, or the result of `yield_coefficient`."""

    def _as_ky(self) -> float | YieldCurve:
        """Return its yield coefficient in g, or its yield curve."""


KyLike = float | YieldCurve | HasKy


def as_ky(ky: KyLike) -> float | YieldCurve:
    """Return the number in g or the curve that `ky` holds. Every argument named ky comes here."""
    if not isinstance(ky, float | YieldCurve) and isinstance(ky, HasKy):
        ky = ky._as_ky()
    if isinstance(ky, YieldCurve):
        return ky
    return positive_ky(ky)


def as_curve(ky: KyLike) -> YieldCurve:
    """Return `ky` as a curve, of one point if it is constant."""
    ky = as_ky(ky)
    if isinstance(ky, YieldCurve):
        return ky
    return YieldCurve([0.0], [ky])


def constant_ky(ky: KyLike) -> float:
    """Return `ky` in g, for a method that cannot follow a change of ky with slip."""
    ky = as_ky(ky)
    if not isinstance(ky, YieldCurve):
        return ky
    if ky.ky.min() < ky.ky.max():
        raise InputError(
            f"ky changes with slip, from {ky.ky[0]:.3g} to {ky.ky[-1]:.3g} g, but a constant is "
            "needed here; choose one with compatible_ky, or slide the curve with rigid."
        )
    return float(ky.ky[0])
