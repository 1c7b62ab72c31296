"""Resistance to sliding, as the yield coefficient against slip."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from newmarkkit._display import Summarised, plotter, slip_text
from newmarkkit.errors import Array, InputError, array, positive

UNSTABLE = (
    "it must be above zero. A slope with ky of zero or less is statically unstable, "
    "and has no Newmark displacement"
)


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
        slips, ky = array("displacement", self.displacement), array("ky", self.ky)
        if slips.size != ky.size:
            raise InputError(
                f"displacement has {slips.size} values and ky has {ky.size}; give one ky per slip."
            )
        if slips[0] < 0:
            raise InputError(f"displacement starts at {slips[0]:g} m; start at zero or more.")
        if (stalls := np.flatnonzero(np.diff(slips) <= 0)).size:
            before, after = slips[stalls[0] : stalls[0] + 2]
            raise InputError(
                f"displacement must increase, but {after:g} m follows {before:g} m; "
                "sort the points and remove repeats."
            )
        positive("ky", ky.min(), UNSTABLE)
        object.__setattr__(self, "displacement", slips)
        object.__setattr__(self, "ky", ky)
        if self.rupture is not None:
            object.__setattr__(self, "rupture", positive("rupture", self.rupture))

    def __call__(self, displacement: ArrayLike) -> Any:
        """Return ky in g on first reaching each slip in m: a float for one, else an array."""
        slips = array("displacement", displacement, ndim=None)
        ky = np.interp(slips, self.displacement, self.ky)
        if self.rupture is not None:
            ky = np.where(slips >= self.rupture, self.ky[0], ky)
        return ky if slips.ndim else float(ky)

    def plot(self, unit: str = "cm") -> Any:
        """Draw ky against slip, in "cm" or "in"."""
        return plotter("restraint.yield_curve_chart")(self, unit=unit)

    def _summary(self) -> tuple[str, dict[str, str]]:
        shown = sorted({round(i * (self.ky.size - 1) / 5) for i in range(6)})
        rows = {f"ky at {slip_text(self.displacement[i])}": f"{self.ky[i]:.4f} g" for i in shown}
        if self.rupture is not None:
            rows["Ruptures at"] = slip_text(self.rupture)
        return f"{'Elastic yield' if self.elastic else 'Yield'} curve, {self.ky.size} points", rows


def as_curve(ky: float | YieldCurve) -> YieldCurve:
    """Return a curve as it is, and a constant ky in g as a curve of one point."""
    if isinstance(ky, YieldCurve):
        return ky
    for name in "yield_curve", "ky", "value":
        if hasattr(ky, name):
            raise InputError(f"ky is a {type(ky).__name__}; give its .{name}, or a number in g.")
    return YieldCurve([0.0], [positive("ky", ky, UNSTABLE)])
