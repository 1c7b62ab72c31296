"""What acts on a section besides its own weight and its pore water."""

from dataclasses import dataclass

from newmarkkit._checks import array, number, positive, within
from newmarkkit._display import Summarised
from newmarkkit.errors import InputError


@dataclass(frozen=True, repr=False)
class Reinforcement(Summarised):
    """A straight geogrid, nail or anchor that pulls with a known force.

    The force acts along the line, where a slip surface crosses it with the anchored part behind
    the sliding mass. It is an active force: it is not divided by the factor of safety.

    Parameters
    ----------
    start, end
        The two ends, each (x, y) in m, in either order.
    force
        Tension in kN per metre run of slope, the same all along the line.
    """

    start: tuple[float, float]
    end: tuple[float, float]
    force: float

    def __post_init__(self) -> None:
        for name in ("start", "end"):
            point = array(name, getattr(self, name))
            if point.size != 2:
                raise InputError(f"{name} has {point.size} values; give one (x, y) point.")
            object.__setattr__(self, name, tuple(point.tolist()))
        if self.start == self.end:
            raise InputError(f"start and end are both {self.start}; give the line some length.")
        object.__setattr__(self, "force", within("force", self.force, 0, unit="kN/m"))

    def _summary(self) -> tuple[str, dict[str, str]]:
        ends = "({:g}, {:g}) to ({:g}, {:g}) m".format(*self.start, *self.end)
        return "Reinforcement", {"From": ends, "Force": f"{self.force:g} kN/m"}


@dataclass(frozen=True, repr=False)
class Surcharge(Summarised):
    """A uniform vertical pressure on the ground.

    It has no inertia. Model a load that shakes with the slope, such as a stockpile, as a layer.

    Parameters
    ----------
    start, end
        The x of its two edges in m, in either order.
    pressure
        In kPa, per unit of plan area.
    """

    start: float
    end: float
    pressure: float

    def __post_init__(self) -> None:
        start, end = sorted([number("start", self.start), number("end", self.end)])
        if start == end:
            raise InputError(f"start and end are both {start:g}; give the surcharge some width.")
        object.__setattr__(self, "start", start)
        object.__setattr__(self, "end", end)
        object.__setattr__(self, "pressure", within("pressure", self.pressure, 0, unit="kPa"))

    def _summary(self) -> tuple[str, dict[str, str]]:
        edges = f"x = {self.start:g} to {self.end:g} m"
        return "Surcharge", {"From": edges, "Pressure": f"{self.pressure:g} kPa"}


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
