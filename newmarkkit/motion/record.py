"""The acceleration history that drives a slope."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from newmarkkit import units
from newmarkkit.display import Summarised
from newmarkkit.errors import Array, InputError, array, number, positive, warn

__all__ = ["Record"]

LARGEST_LIKELY_PGA = 3.0


@dataclass(frozen=True, eq=False, repr=False)
class Record(Summarised):
    """An acceleration history, taken as linear between its samples.

    Parameters
    ----------
    acceleration
        Evenly spaced samples in g. Positive values drive downslope slip.
    dt
        Time step in s.
    name
        A label for tables and plots.
    """

    acceleration: Array
    dt: float
    name: str = ""

    if TYPE_CHECKING:

        def __init__(self, acceleration: ArrayLike, dt: float, name: str = "") -> None: ...

    def __post_init__(self) -> None:
        object.__setattr__(self, "acceleration", array("acceleration", self.acceleration))
        object.__setattr__(self, "dt", positive("dt", self.dt, "give a time step above zero, in s"))
        if self.acceleration.size < 2:
            raise InputError("acceleration has one sample; a record needs at least two.")
        if self.pga > LARGEST_LIKELY_PGA:
            warn(
                f"The PGA of {self.name or 'this record'} is {self.pga:.3g} g, which is more than "
                "almost any earthquake. Check that the units are g, not m/s² or cm/s²."
            )

    @property
    def time(self) -> Array:
        """Time of each sample in s, from zero."""
        return np.arange(self.acceleration.size) * self.dt

    @property
    def duration(self) -> float:
        """Time from the first sample to the last, in s."""
        return (self.acceleration.size - 1) * self.dt

    @cached_property
    def pga(self) -> float:
        """Peak ground acceleration, max abs(a), in g."""
        return float(np.abs(self.acceleration).max())

    @cached_property
    def pgv(self) -> float:
        """Peak ground velocity, the largest magnitude of g ∫ a dt, in m/s."""
        a = self.acceleration
        return float(np.abs(np.cumsum(a[1:] + a[:-1])).max() * self.dt * units.g / 2)

    def scaled(self, factor: float) -> "Record":
        """Multiply every sample by `factor`."""
        return replace(self, acceleration=self.acceleration * number("factor", factor))

    def scaled_to(self, *, pga: float) -> "Record":
        """Scale to a peak acceleration in g."""
        if self.pga == 0:
            raise InputError("This record is zero throughout, so no factor can scale it.")
        return self.scaled(positive("pga", pga) / self.pga)

    def inverted(self) -> "Record":
        """Reverse the polarity, as for a slope that faces the other way."""
        return self.scaled(-1.0)

    def _summary(self) -> tuple[str, dict[str, str]]:
        return f"Record {self.name}".strip(), {
            "Samples": f"{self.acceleration.size} at {self.dt:g} s",
            "PGA": f"{self.pga:.3f} g",
            "PGV": f"{self.pgv / units.cm:.1f} cm/s",
        }
