"""A cross-section of a slope: its ground, layers, water and loads."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from newmarkkit._checks import Array, number, one_of, positive
from newmarkkit._display import Summarised, plotter
from newmarkkit.errors import InputError
from newmarkkit.slope.section.lines import crossing_x, line, line_or_level, segments, spanning
from newmarkkit.slope.section.loads import Reinforcement, Surcharge, TensionCrack
from newmarkkit.slope.section.soil import Layer, Soil, level_text

DIRECTIONS = {"left": -1, "right": 1}


@dataclass(frozen=True, eq=False, repr=False)
class Section(Summarised):
    """A plane-strain cross-section, with x to the right and y upward, in m.

    Parameters
    ----------
    ground
        (x, y) points from one side to the other. The slope may face either way, and may have
        vertical faces but no overhang.
    layers
        From the top down. Their tops may touch but not cross below the ground.
    base
        Elevation of the firm base, below which nothing slides.
    water_table
        (x, y) points or one elevation. The pore pressure is γw times the vertical distance below
        it. Where it is above the ground, free water presses on the slope.
    tension_crack, surcharges, reinforcement
        A `TensionCrack`, and any number of `Surcharge` and `Reinforcement`.
    facing
        "left" or "right", to consider sliding that way only: one face of a dam, say. By default
        each mass slides the way that its weight drives it.
    water_unit_weight
        γw in kN/m³.

    Examples
    --------
    >>> soil = Soil(unit_weight=20, cohesion=25, friction_angle=30)
    >>> section = Section([(-50, 0), (0, 0), (75, 25), (150, 25)], [Layer(soil)], base=-25)
    >>> float(section.elevation(30)), float(section.vertical_stress(30, 5)), section.direction
    (10.0, 100.0, -1)
    """

    ground: Array
    layers: tuple[Layer, ...]
    base: float
    water_table: Array | float | None = None
    _: KW_ONLY
    tension_crack: TensionCrack | None = None
    surcharges: tuple[Surcharge, ...] = ()
    reinforcement: tuple[Reinforcement, ...] = ()
    facing: str | None = None
    water_unit_weight: float = 9.81

    if TYPE_CHECKING:

        def __init__(
            self,
            ground: ArrayLike,
            layers: Sequence[Layer],
            base: float,
            water_table: ArrayLike | None = None,
            *,
            tension_crack: TensionCrack | None = None,
            surcharges: Sequence[Surcharge] = (),
            reinforcement: Sequence[Reinforcement] = (),
            facing: str | None = None,
            water_unit_weight: float = 9.81,
        ) -> None: ...

    def __post_init__(self) -> None:
        checked = {
            "ground": line("ground", self.ground),
            "layers": _several("layers", self.layers, Layer),
            "base": number("base", self.base),
            "water_table": line_or_level("water_table", self.water_table),
            "surcharges": _several("surcharges", self.surcharges, Surcharge),
            "reinforcement": _several("reinforcement", self.reinforcement, Reinforcement),
            "facing": one_of("facing", self.facing, [None, *DIRECTIONS]),
            "water_unit_weight": positive("water_unit_weight", self.water_unit_weight),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)
        if not isinstance(self.tension_crack, TensionCrack | None):
            raise InputError(f"tension_crack is {self.tension_crack!r:.60}; give a TensionCrack.")
        lowest, highest = self.ground[:, 1].min(), self.ground[:, 1].max()
        if self.base > lowest or self.base == highest:
            raise InputError(
                f"base is {self.base:g} m, but the ground falls to {lowest:g} m; "
                "give the elevation of a firm base under the ground."
            )
        for load in self.surcharges:
            if load.end <= self.ground[0, 0] or load.start >= self.ground[-1, 0]:
                raise InputError(
                    f"surcharges has one from x = {load.start:g} to {load.end:g} m, "
                    "outside the section; move it onto the ground."
                )
        self._check_layers()

    def _check_layers(self) -> None:
        if not self.layers:
            raise InputError("layers is empty; give at least [Layer(soil)].")
        for index, layer in enumerate(self.layers[1:], 1):
            if layer.top is None:
                raise InputError(
                    f"layers[{index}] has no top; give one for every layer but the first."
                )
        x = self._corners
        ground = self.elevation(x)
        tops = np.clip([np.interp(x, *top.T) for top in self._lines], self.base, ground)
        slack = 1e-3 * (ground.max() - self.base)  # coordinates are often rounded
        if (first := self.layers[0].top) is not None:
            gap = ground - np.interp(x, *self._spanning(first).T)
            if gap.max() > slack:
                raise InputError(
                    f"layers[0] has its top below the ground at x = {x[gap.argmax()]:g} m; "
                    "the first layer starts at the ground, so leave its top as None."
                )
        for index, excess in enumerate(np.diff(tops, axis=0), 1):
            if excess.max() > slack:
                raise InputError(
                    f"layers cross: the top of layers[{index}] is {excess.max():.3g} m above that "
                    f"of layers[{index - 1}] at x = {x[excess.argmax()]:g} m. List the layers from "
                    "the top down, and where one pinches out let the two tops run together."
                )

    @property
    def direction(self) -> int:
        """The way that the slope faces, +1 towards increasing x and −1 towards decreasing x.

        Unless `facing` says, it is towards the lower end of the ground, or down the steepest
        face if the ends are level.
        """
        if self.facing:
            return DIRECTIONS[self.facing]
        run, rise = np.diff(self.ground, axis=0).T
        fall = self.ground[0, 1] - self.ground[-1, 1]
        return 1 if (fall or -rise[np.arctan2(np.abs(rise), run).argmax()]) >= 0 else -1

    def elevation(self, x: ArrayLike) -> Array:
        """Return the elevation of the ground at each x, in m."""
        return np.interp(np.asarray(x, float), *self._lines[0].T)

    def boundaries(self, x: ArrayLike) -> Array:
        """Return the elevations in m of the ground, each later top and the base, a row each.

        Layer i lies between rows i and i + 1, which are equal where it is absent.
        """
        x = np.asarray(x, float)
        rows = [self.elevation(x)]
        for top in self._lines[1:]:
            rows.append(np.minimum(np.maximum(np.interp(x, *top.T), self.base), rows[-1]))
        return np.array([*rows, np.full(x.shape, self.base)])

    def layer_index(self, x: ArrayLike, y: ArrayLike) -> NDArray[np.intp]:
        """Return the position in `layers` of the layer at each point; on a boundary, the upper."""
        x, y = np.broadcast_arrays(x, y)
        bounds = self.boundaries(x)
        inside = np.minimum(np.maximum(y, self.base), bounds[0] - self._tolerance)
        return (bounds[1:-1] > inside).sum(axis=0)

    def soil_property(self, name: str, x: ArrayLike, y: ArrayLike) -> Array:
        """Return "unit_weight", "cohesion", "friction_angle" or "ru" at each point."""
        return self._soils[one_of("name", name, self._soils)][self.layer_index(x, y)]

    def vertical_stress(self, x: ArrayLike, y: ArrayLike) -> Array:
        """Return the weight of the soil above each point, Σ γ h, in kPa."""
        x, y = np.broadcast_arrays(x, y)
        thickness = -np.diff(np.maximum(self.boundaries(x), y), axis=0)
        return np.tensordot(self._soils["unit_weight"], thickness, 1)

    def water_pressure(self, x: ArrayLike, y: ArrayLike) -> Array:
        """Return γw times the depth of each point below the water table, in kPa."""
        x, y = np.broadcast_arrays(np.asarray(x, float), np.asarray(y, float))
        if self._water is None:
            return np.zeros(x.shape)
        return self.water_unit_weight * np.maximum(np.interp(x, *self._water.T) - y, 0)

    def pore_pressure(self, x: ArrayLike, y: ArrayLike) -> Array:
        """Return the pore pressure at each point in kPa: by the water table, or by ru if higher."""
        by_ratio = self.soil_property("ru", x, y) * self.vertical_stress(x, y)
        return np.maximum(self.water_pressure(x, y), by_ratio)

    def surcharge_pressure(self, x: ArrayLike) -> Array:
        """Return the sum of the surcharges at each x, in kPa."""
        x = np.asarray(x, float)
        pressure = np.zeros(x.shape)
        for load in self.surcharges:
            pressure += load.pressure * ((x >= load.start) & (x <= load.end))
        return pressure

    def plot(self) -> Any:
        """Draw the section to scale."""
        return plotter("section.plot_section")(self)

    @cached_property
    def _size(self) -> float:
        return float(np.hypot(*np.ptp(self.ground, axis=0)))

    @property
    def _tolerance(self) -> float:
        """The distance within which two points are one."""
        return 1e-9 * self._size + 1e-14 * abs(self.ground[0, 0])

    def _spanning(self, value: Array | float) -> Array:
        lean = 1e-6 * self._size
        return spanning(value, self.ground[0, 0], self.ground[-1, 0] + self._end_lean * lean, lean)

    @property
    def _end_lean(self) -> int:
        """How many vertical steps the ground ends with."""
        return int((self.ground[:-1, 0] == self.ground[-1, 0]).sum())

    @cached_property
    def _lines(self) -> list[Array]:
        """The ground and the later tops, each right across the section."""
        tops = [layer.top for layer in self.layers[1:] if layer.top is not None]
        return [self._spanning(points) for points in (self.ground, *tops)]

    @cached_property
    def _water(self) -> Array | None:
        return None if self.water_table is None else self._spanning(self.water_table)

    @cached_property
    def _soils(self) -> dict[str, Array]:
        names = ("unit_weight", "cohesion", "friction_angle", "ru")
        return {name: np.array([getattr(one.soil, name) for one in self.layers]) for name in names}

    @cached_property
    def _buried(self) -> Array:
        """The straight pieces of the later tops, the water table and the base."""
        water = [] if self._water is None else [self._water]
        lines = [*self._lines[1:], *water, self._spanning(self.base)]
        return np.vstack([segments(points) for points in lines])

    @cached_property
    def _corners(self) -> Array:
        """Every x at which a line bends or meets the ground, or a surcharge ends."""
        ground = self._lines[0]
        outcrops = crossing_x(ground[:, 0], ground[:, 1], self._buried, self._tolerance)
        edges = [edge for load in self.surcharges for edge in (load.start, load.end)]
        x = np.unique(np.r_[ground[:, 0], self._buried[:, 0], outcrops.ravel(), edges])
        x = x[(x >= ground[0, 0]) & (x <= ground[-1, 0])]
        return x[np.r_[True, np.diff(x) > self._tolerance]]

    def _raised_water(self, rise: float) -> Array | float | None:
        """Return the water table, or else the base, moved up by `rise` but not out of the soil.

        Free water keeps its level as the water table rises, and falls with it.
        """
        if not rise:
            return self.water_table
        water = self._spanning(self.base) if self._water is None else self._water
        moved = np.column_stack([water[:, 0], water[:, 1] + rise])
        springs = crossing_x(moved[:, 0], moved[:, 1], segments(self._lines[0]), self._tolerance)
        x = np.unique(np.r_[self._corners, springs[np.isfinite(springs)]])
        level = np.interp(x, *water.T)
        y = np.clip(level + rise, self.base, np.maximum(level, self.elevation(x)))
        return np.column_stack([x, y])

    def _names(self) -> list[str]:
        return [layer.soil.name or f"Layer {i}" for i, layer in enumerate(self.layers, 1)]

    def _summary(self) -> tuple[str, dict[str, str]]:
        width, height = np.ptp(self.ground, axis=0)
        rows = {"Ground": f"{width:.4g} m wide, {height:.4g} m high", "Base": level_text(self.base)}
        for i, layer in enumerate(self.layers, 1):
            rows[f"Layer {i}"] = ": ".join(filter(None, [layer.soil.name, layer.soil._text()]))
        if self.water_table is not None:
            rows["Water table"] = level_text(self.water_table)
        if crack := self.tension_crack:
            rows["Tension crack"] = f"{crack.depth:g} m deep, {crack.water_depth:g} m of water"
        if self.surcharges:
            rows["Surcharges"] = ", ".join(f"{one.pressure:g}" for one in self.surcharges) + " kPa"
        if self.reinforcement:
            total = sum(one.force for one in self.reinforcement)
            rows["Reinforcement"] = f"{total:g} kN/m in all"
        return f"Section facing {'right' if self.direction > 0 else 'left'}", rows


def _several(name: str, values: Any, kind: type) -> tuple[Any, ...]:
    """Return one `kind`, or a list of them, as a tuple."""
    items = tuple(values) if np.iterable(values) else (values,)
    for item in items:
        if not isinstance(item, kind):
            found = "a Soil" if isinstance(item, Soil) else f"{item!r:.60}"
            raise InputError(f"{name} holds {found}; give a list of {kind.__name__}(...).")
    return items
