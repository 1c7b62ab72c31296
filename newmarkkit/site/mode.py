"""One natural mode of an embankment or a soil column."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, overload

import numpy as np
import pandas as pd
import scipy
from numpy.typing import ArrayLike

from newmarkkit._checks import Array, array, within
from newmarkkit._display import Summarised, plotter

if TYPE_CHECKING:
    from newmarkkit.plots.chart import Chart

SCATTER_SAMPLES = 999


@dataclass(frozen=True, eq=False, repr=False)
class Mode(Summarised):
    """A natural mode in shear, as returned by `embankment_mode` and `column_mode`.

    The shape φ is 1 at the top and 0 at the rigid base. Below, μ is the mass per unit depth.

    Attributes
    ----------
    number
        1 for the fundamental mode.
    period
        Natural period in s.
    participation
        ∫ μ φ dz / ∫ μ φ² dz. In this mode the top accelerates by this factor times Sa.
    mass_fraction
        The mode's effective mass, (∫ μ φ dz)² / ∫ μ φ² dz, over the whole mass.
    depth
        Depths in m below the top, close enough to draw by. A layer boundary appears twice.
    vs
        Shear-wave velocity in m/s at each of those depths.
    """

    number: int
    period: float
    participation: float
    mass_fraction: float
    depth: Array
    vs: Array
    _shape: Callable[[Array], Array]

    def __post_init__(self) -> None:
        for name in ("depth", "vs"):
            object.__setattr__(self, name, array(name, getattr(self, name)))

    @overload
    def shape(self, depth: float) -> float: ...
    @overload
    def shape(self, depth: ArrayLike) -> Array: ...
    def shape(self, depth: ArrayLike) -> float | Array:
        """Return φ at each depth in m below the top: a float for one, else an array."""
        depths = array("depth", depth, ndim=None)
        height = self.depth[-1]
        for extreme in (depths.min(), depths.max()):
            within("depth", extreme, 0, height * (1 + 1e-12), "m")
        values = self._shape(np.minimum(depths, height))
        return values if depths.ndim else float(values)

    @property
    def table(self) -> pd.DataFrame:
        """The velocity and the shape against depth, as depth_m, vs_mps and shape."""
        shape = self.shape(self.depth)
        return pd.DataFrame({"depth_m": self.depth, "vs_mps": self.vs, "shape": shape})

    def plot(self) -> Chart:
        """Draw the velocity profile beside the mode shape."""
        return plotter("site.plot_mode")(self)

    def _summary(self) -> tuple[str, dict[str, str]]:
        return f"Mode {self.number} of {self.depth[-1]:g} m of soil", {
            "Period": f"{self.period:.4f} s",
            "Participation": f"{self.participation:.3f}",
            "Share of the mass": f"{self.mass_fraction:.1%}",
        }


def scatter_factors(sigma_ln: float) -> Array:
    """Return equally likely lognormal factors whose median is 1.

    Multiplying every velocity by one of them divides each period by it, and leaves the shape.
    """
    sigma_ln = within("scatter", sigma_ln, 0, 1, "a fraction: 15 % is 0.15")
    probabilities = (np.arange(SCATTER_SAMPLES) + 0.5) / SCATTER_SAMPLES
    return np.exp(sigma_ln * scipy.special.ndtri(probabilities))
