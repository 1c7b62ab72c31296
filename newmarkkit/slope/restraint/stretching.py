"""A geosynthetic or an anchor that takes up force as the slope slips."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, overload

import numpy as np
from numpy.typing import ArrayLike

from newmarkkit._checks import Array, array, positive, within
from newmarkkit._display import Summarised, slip_text
from newmarkkit.errors import InputError
from newmarkkit.slope.section.loads import Reinforcement

Point = tuple[float, float]


@dataclass(frozen=True, eq=False, repr=False)
class StretchingElement(Summarised):
    """A straight geosynthetic or anchor whose force follows its strain, until it ruptures.

    A slip d is assumed to stretch it evenly over a gauge length Lg, so that its strain is::

        ε = r d / Lg

    Call it with slips in m to get its force in kN per metre run, which is zero once it ruptures.

    Parameters
    ----------
    start, end
        The two ends, each (x, y) in m.
    strain, force
        Its load curve: strains as fractions, and forces in kN per metre run of slope. The curve
        starts from the origin, unless a force at zero strain gives a prestress. The element
        ruptures at the last strain. For a straight curve, see `linear`.
    gauge_length
        Lg in m: the free length of an anchor, or the length of a geosynthetic, either side of the
        slip surface together, over which it stretches.
    stretch_ratio
        r, the elongation per unit slip. 1 suits a sheet dragged along with the mass. For an anchor,
        use the cosine of the angle between it and the movement of its head.

    Examples
    --------
    >>> grid = StretchingElement((0, 0), (30, 0), [0.02, 0.1], [50, 150], gauge_length=5)
    >>> grid([0.05, 0.3, 0.6]).round(1).tolist(), grid.rupture
    ([25.0, 100.0, 0.0], 0.5)
    """

    start: Point
    end: Point
    strain: Array
    force: Array
    gauge_length: float
    _: KW_ONLY
    stretch_ratio: float = 1.0

    if TYPE_CHECKING:

        def __init__(
            self,
            start: Point,
            end: Point,
            strain: ArrayLike,
            force: ArrayLike,
            gauge_length: float,
            *,
            stretch_ratio: float = 1.0,
        ) -> None: ...

    def __post_init__(self) -> None:
        line = Reinforcement(self.start, self.end, 0)
        length = float(np.hypot(*np.subtract(line.end, line.start)))
        if positive("gauge_length", self.gauge_length) > length * (1 + 1e-9):
            raise InputError(
                f"gauge_length is {self.gauge_length:g} m, but the element is {length:.4g} m long; "
                "give the part of it that stretches."
            )
        positive("stretch_ratio", self.stretch_ratio)
        strain = array("strain", self.strain, ndim=None).ravel()
        force = array("force", self.force, ndim=None).ravel()
        if strain.size != force.size:
            raise InputError(
                f"strain has {strain.size} values and force has {force.size}; give one force each."
            )
        if strain[0] != 0:
            strain, force = np.r_[0, strain], np.r_[0, force]
        if strain.size < 2 or (np.diff(strain) <= 0).any() or strain[-1] > 1:
            raise InputError(
                f"strain is {self.strain!r:.60}; give increasing fractions above 0 and up to 1, "
                "such as 0.1 for 10 %."
            )
        within("force", force.min(), 0, unit="kN/m")
        object.__setattr__(self, "strain", array("strain", strain))
        object.__setattr__(self, "force", array("force", force))

    @classmethod
    def linear(
        cls,
        start: Point,
        end: Point,
        stiffness: float,
        strength: float,
        gauge_length: float,
        *,
        prestress: float = 0.0,
        rupture_strain: float | None = None,
        stretch_ratio: float = 1.0,
    ) -> StretchingElement:
        """Make an element whose force is min(prestress + stiffness · ε, strength), all in kN/m.

        For anchors, divide EA and the loads by their spacing. The element ruptures on reaching
        its strength, unless a larger `rupture_strain` lets it yield first.
        """
        prestress = within("prestress", prestress, 0, unit="kN/m")
        reserve = positive("strength", strength) - prestress
        if reserve <= 0:
            raise InputError(f"prestress is {prestress:g}; give less than the strength, in kN/m.")
        if positive("stiffness", stiffness) < reserve:
            raise InputError(
                f"stiffness is {stiffness:g}, so the element would double in length before it "
                "reached its strength; give kN/m per unit strain, not per cent."
            )
        strain = [0, reserve / stiffness]
        force = [prestress, strength]
        if rupture_strain is not None and not np.isclose(rupture_strain, strain[1]):
            strain.append(within("rupture_strain", rupture_strain, strain[1], 1, "a fraction"))
            force.append(strength)
        return cls(start, end, strain, force, gauge_length, stretch_ratio=stretch_ratio)

    @property
    def rupture(self) -> float:
        """The slip at which it breaks, in m."""
        return float(self._slips[-1])

    @overload
    def __call__(self, displacement: float) -> float: ...

    @overload
    def __call__(self, displacement: ArrayLike) -> Array: ...

    def __call__(self, displacement: ArrayLike) -> float | Array:
        """Return the force in kN/m at each slip in m: a float for one, else an array."""
        slips = array("displacement", displacement, ndim=None)
        force = np.where(slips < self.rupture, np.interp(slips, self._slips, self.force), 0.0)
        return force if slips.ndim else float(force)

    @property
    def _slips(self) -> Array:
        return self.strain * self.gauge_length / self.stretch_ratio

    def _pulling(self, slip: float) -> Reinforcement:
        """Return the element as a fixed force, as it is at a slip if it has not broken."""
        return Reinforcement(self.start, self.end, float(np.interp(slip, self._slips, self.force)))

    def _summary(self) -> tuple[str, dict[str, str]]:
        rows = {"From": "({:g}, {:g}) to ({:g}, {:g}) m".format(*self.start, *self.end)}
        if self.force[0] > 0:
            rows["Prestress"] = f"{self.force[0]:g} kN/m"
        rows["Strength"] = f"{self.force.max():g} kN/m"
        rows["Gauge length"] = f"{self.gauge_length:g} m"
        rows["Ruptures at"] = f"{self.strain[-1]:.1%} strain, {slip_text(self.rupture)} of slip"
        return "Stretching element", rows
