"""What acts on a section besides its own weight and its pore water."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass

import numpy as np

from newmarkkit._checks import Array, array, number, one_of, positive, within
from newmarkkit._display import Summarised
from newmarkkit.errors import InputError


@dataclass(frozen=True, repr=False)
class Reinforcement(Summarised):
    """A straight geogrid, nail or anchor that pulls with a known force.

    The force acts along the line, where a slip surface crosses it with the anchored part behind
    the sliding mass.

    Parameters
    ----------
    start, end
        The two ends, each (x, y) in m, in either order.
    force
        Tension in kN per metre run of slope: the capacity of one anchor divided by the spacing.
    bond_length
        The length in m that is needed to develop `force`. With only r of the line behind the
        surface, the tension is force × min(1, r / bond_length). By default the whole force acts
        at any crossing, however near the end.
    passive
        Whether the force is divided by the factor of safety, as the strength of the soil is.
        By default it is active, and is not. The two give the same ky.
    """

    start: tuple[float, float]
    end: tuple[float, float]
    force: float
    _: KW_ONLY
    bond_length: float | None = None
    passive: bool = False

    def __post_init__(self) -> None:
        for name in ("start", "end"):
            point = array(name, getattr(self, name))
            if point.size != 2:
                raise InputError(f"{name} has {point.size} values; give one (x, y) point.")
            object.__setattr__(self, name, tuple(point.tolist()))
        if self.start == self.end:
            raise InputError(f"start and end are both {self.start}; give the line some length.")
        object.__setattr__(self, "force", within("force", self.force, 0, unit="kN/m"))
        object.__setattr__(self, "passive", bool(one_of("passive", self.passive, [False, True])))
        if self.bond_length is not None:
            object.__setattr__(self, "bond_length", positive("bond_length", self.bond_length))

    def _summary(self) -> tuple[str, dict[str, str]]:
        ends = "({:g}, {:g}) to ({:g}, {:g}) m".format(*self.start, *self.end)
        rows = {"From": ends, "Force": f"{self.force:g} kN/m"}
        if self.passive:
            rows["Force"] += ", passive"
        if self.bond_length is not None:
            rows["Bond length"] = f"{self.bond_length:g} m"
        return "Reinforcement", rows


@dataclass(frozen=True, repr=False)
class Surcharge(Summarised):
    """A vertical pressure on the ground, uniform or varying in a straight line.

    It has no inertia. Model a load that shakes with the slope, such as a stockpile, as a layer.

    Parameters
    ----------
    start, end
        The x of its two edges in m, in either order.
    pressure
        In kPa, per unit of plan area.
    end_pressure
        The pressure at `end`, if it differs from that at `start`.
    """

    start: float
    end: float
    pressure: float
    end_pressure: float | None = None

    def __post_init__(self) -> None:
        start = number("start", self.start)
        end = number("end", self.end)
        if start == end:
            raise InputError(f"start and end are both {start:g}; give the surcharge some width.")
        pressures = [within("pressure", self.pressure, 0, unit="kPa")]
        if self.end_pressure is not None:
            pressures.append(within("end_pressure", self.end_pressure, 0, unit="kPa"))
        if start > end:
            pressures.reverse()
        object.__setattr__(self, "start", min(start, end))
        object.__setattr__(self, "end", max(start, end))
        object.__setattr__(self, "pressure", pressures[0])
        if self.end_pressure is not None:
            object.__setattr__(self, "end_pressure", pressures[1])

    def _pressure_at(self, x: Array) -> Array:
        last = self.pressure if self.end_pressure is None else self.end_pressure
        return np.interp(x, [self.start, self.end], [self.pressure, last], left=0, right=0)

    def _pressure_text(self) -> str:
        if self.end_pressure is None:
            return f"{self.pressure:g}"
        return f"{self.pressure:g} to {self.end_pressure:g}"

    def _summary(self) -> tuple[str, dict[str, str]]:
        edges = f"x = {self.start:g} to {self.end:g} m"
        return "Surcharge", {"From": edges, "Pressure": f"{self._pressure_text()} kPa"}


@dataclass(frozen=True, repr=False)
class Pool(Summarised):
    """Free water that presses on the ground and sets no pore pressure, as on a lined face.

    It has no inertia. For water that also fills the soil, use the section's water table, or add
    piezometric lines to the zones that are wet.

    Parameters
    ----------
    level
        Elevation of the water's surface, in m.
    start, end
        The x in m between which it covers any ground below that level. None is the left or the
        right side of the section, so a reservoir on the left needs only an `end` in the crest.
    """

    level: float
    start: float | None = None
    end: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "level", number("level", self.level))
        for name in ("start", "end"):
            if getattr(self, name) is not None:
                object.__setattr__(self, name, number(name, getattr(self, name)))
        left, right = self._extent
        if left >= right:
            raise InputError(f"start is {left:g} and end is {right:g}; give the lower x first.")

    @property
    def _extent(self) -> tuple[float, float]:
        left = -np.inf if self.start is None else self.start
        right = np.inf if self.end is None else self.end
        return left, right

    def _text(self) -> str:
        text = f"y = {self.level:g} m"
        if self.start is not None:
            text += f" from x = {self.start:g} m"
        if self.end is not None:
            text += f" to x = {self.end:g} m"
        return text

    def _summary(self) -> tuple[str, dict[str, str]]:
        return "Pool", {"Level": self._text()}


@dataclass(frozen=True, repr=False)
class TensionCrack(Summarised):
    """A vertical crack that ends a slip surface where it is `depth` below the crest-side ground.

    Water h deep in it pushes with γw h² / 2, at h / 3 above its bottom. A surface that is
    nowhere as deep as the crack is analysed whole.

    Parameters
    ----------
    depth
        In m. Rankine's estimate is 2c tan(45° + φ/2) / γ.
    water_depth
        Depth of water in the crack, in m. A water table that stands higher fills it further.
    """

    depth: float
    water_depth: float = 0.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "depth", positive("depth", self.depth))
        water = within("water_depth", self.water_depth, 0, self.depth, "m, the crack's depth")
        object.__setattr__(self, "water_depth", water)

    def _summary(self) -> tuple[str, dict[str, str]]:
        return "Tension crack", {"Depth": f"{self.depth:g} m", "Water": f"{self.water_depth:g} m"}
