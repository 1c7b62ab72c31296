"""A cross-section of a slope: its ground, layers or zones, water and loads."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from newmarkkit._checks import Array, one_of, positive
from newmarkkit._display import Summarised, plotter
from newmarkkit.errors import InputError
from newmarkkit.slope.section.consistency import check_layers, check_loads
from newmarkkit.slope.section.interior import Interior
from newmarkkit.slope.section.lines import (
    Indices,
    elevation,
    level_text,
    line,
    line_or_level,
    meeting_x,
)
from newmarkkit.slope.section.loads import Pool, Reinforcement, Surcharge, TensionCrack
from newmarkkit.slope.section.regions import Layer, Zone
from newmarkkit.slope.section.soil import Soil

if TYPE_CHECKING:
    import shapely

    from newmarkkit.plots.chart import Chart

DIRECTIONS = {"left": -1, "right": 1}
T = TypeVar("T")


@dataclass(frozen=True, eq=False, repr=False)
class Section(Summarised):
    """A plane-strain cross-section, with x to the right and y upward, in m.

    This builds it from layers. For polygons, use `Section.from_zones`.

    Parameters
    ----------
    ground
        (x, y) points from one side to the other. The slope may face either way, and may have
        vertical faces but no overhang.
    layers
        From the top down. Their tops may touch but not cross below the ground.
    base
        The firm base, below which nothing slides: one elevation, or (x, y) points.
    water_table
        (x, y) points or one elevation. The pore pressure is γw times the vertical distance below
        it, in every layer or zone with no piezometric line of its own. Where it is above the
        ground, free water presses on the slope.
    tension_crack, surcharges, reinforcement, pools
        A `TensionCrack`, and any number of `Surcharge`, `Reinforcement` and `Pool`.
    facing
        "left" or "right", to consider sliding that way only: one face of a dam, say. By default
        each mass slides the way that its weight drives it.
    water_unit_weight
        γw in kN/m³.
    zones
        What `from_zones` was given. Such a section has no layers.

    Examples
    --------
    >>> soil = Soil(unit_weight=20, cohesion=25, friction_angle=30)
    >>> section = Section([(-50, 0), (0, 0), (75, 25), (150, 25)], [Layer(soil)], base=-25)
    >>> float(section.elevation(30)), float(section.vertical_stress(30, 5)), section.direction
    (10.0, 100.0, -1)
    """

    ground: Array
    layers: tuple[Layer, ...]
    base: Array | float
    water_table: Array | float | None = None
    _: KW_ONLY
    tension_crack: TensionCrack | None = None
    surcharges: tuple[Surcharge, ...] = ()
    reinforcement: tuple[Reinforcement, ...] = ()
    pools: tuple[Pool, ...] = ()
    facing: str | None = None
    water_unit_weight: float = 9.81
    zones: tuple[Zone, ...] = ()

    if TYPE_CHECKING:
        _interior: Interior = field(init=False)

        def __init__(
            self,
            ground: ArrayLike | None,
            layers: Sequence[Layer],
            base: ArrayLike | None,
            water_table: ArrayLike | None = None,
            *,
            tension_crack: TensionCrack | None = None,
            surcharges: Sequence[Surcharge] = (),
            reinforcement: Sequence[Reinforcement] = (),
            pools: Sequence[Pool] = (),
            facing: str | None = None,
            water_unit_weight: float = 9.81,
            zones: Sequence[Zone] = (),
        ) -> None: ...

    @classmethod
    def from_zones(
        cls,
        zones: Sequence[Zone],
        water_table: ArrayLike | None = None,
        water_unit_weight: float = 9.81,
        **others: Any,
    ) -> Section:
        """Return the section that some zones fill. Their outline is its ground and its base.

        A gap or an overlap is refused with its place. Corners may miss each other by rounding:
        0.15 % of the section's height, and at most 5 cm. `others` are the keyword arguments of
        `Section`, such as `pools` and `facing`.

        Examples
        --------
        >>> shell = Zone(Soil(21, 0, 42), [(0, 0), (40, 20), (40, 0)])
        >>> core = Zone(Soil(19, 20, 24), [(40, 0), (40, 20), (46, 20), (86, 0)])
        >>> Section.from_zones([shell, core]).ground.tolist()
        [[0.0, 0.0], [40.0, 20.0], [46.0, 20.0], [86.0, 0.0]]
        """
        checked = _several("zones", zones, Zone)
        if not checked:
            raise InputError("zones is empty; give at least [Zone(soil, polygon)].")
        return cls(
            None,
            (),
            None,
            water_table,
            water_unit_weight=water_unit_weight,
            zones=checked,
            **others,
        )

    def __post_init__(self) -> None:
        self._set(
            layers=_several("layers", self.layers, Layer),
            zones=_several("zones", self.zones, Zone),
            water_table=line_or_level("water_table", self.water_table),
            surcharges=_several("surcharges", self.surcharges, Surcharge),
            reinforcement=_several("reinforcement", self.reinforcement, Reinforcement),
            pools=_several("pools", self.pools, Pool),
            facing=one_of("facing", self.facing, [None, *DIRECTIONS]),
            water_unit_weight=positive("water_unit_weight", self.water_unit_weight),
        )
        if not isinstance(self.tension_crack, TensionCrack | None):
            raise InputError(f"tension_crack is {self.tension_crack!r:.60}; give a TensionCrack.")
        if self.zones:
            self._build_from_zones()
        else:
            self._build_from_layers()
        check_loads(self)

    def _set(self, **values: object) -> None:
        for name, value in values.items():
            object.__setattr__(self, name, value)

    def _build_from_zones(self) -> None:
        from newmarkkit.slope.section.tiling import tile

        if self.layers:
            raise InputError("layers and zones are both given; describe the soil in one way.")
        tiling = tile(self.zones)
        is_level = np.ptp(tiling.base[:, 1]) == 0
        outline = {
            "ground": line("ground", tiling.ground),
            "base": float(tiling.base[0, 1]) if is_level else line("base", tiling.base),
        }
        for name, found in outline.items():
            given = getattr(self, name)
            if given is not None and not np.array_equal(given, found):
                raise InputError(
                    f"{name} is not the outline of the zones, which set it; change the zones, "
                    "and pass ground=None and base=None."
                )
        self._set(**outline)
        self._set(_interior=Interior(self, tiling.polygons))

    def _build_from_layers(self) -> None:
        if not self.layers:
            raise InputError("layers is empty; give at least [Layer(soil)].")
        for index, layer in enumerate(self.layers[1:], 1):
            if layer.top is None:
                raise InputError(
                    f"layers[{index}] has no top; give one for every layer but the first."
                )
        if self.base is None:
            raise InputError("base is None; give the elevation of a firm base under the ground.")
        self._set(ground=line("ground", self.ground), base=line_or_level("base", self.base))
        self._set(_interior=Interior(self, []))
        check_layers(self)

    @property
    def regions(self) -> tuple[Layer | Zone, ...]:
        """The layers or the zones, whichever the section has."""
        return self.zones or self.layers

    @cached_property
    def polygons(self) -> tuple[shapely.MultiPolygon, ...]:
        """The shape of each of `regions`, with no gaps between them. One may be empty."""
        import shapely

        shapes = self._interior.zone_polygons
        if not shapes:
            x = self._corners
            lines = [np.column_stack([x, y]) for y in self.boundaries(x)]
            shapes = [
                shapely.make_valid(shapely.Polygon(np.vstack([top, bottom[::-1]])))
                for top, bottom in pairwise(lines)
            ]
        # Where a layer pinches out it leaves lines and slivers, which are no part of it.
        least_area = self._tolerance * self._size
        pieces = [shapely.get_parts(shapely.get_parts(shape)) for shape in shapes]
        return tuple(
            shapely.MultiPolygon([one for one in parts if one.area > least_area])
            for parts in pieces
        )

    @property
    def direction(self) -> int:
        """The way that the slope faces, +1 towards increasing x and −1 towards decreasing x.

        Unless `facing` says, it is towards the lower end of the ground, or down the steepest
        face if the ends are level.
        """
        if self.facing:
            return DIRECTIONS[self.facing]
        fall = self.ground[0, 1] - self.ground[-1, 1]
        if fall == 0:
            run, rise = np.diff(self.ground, axis=0).T
            fall = -rise[np.arctan2(np.abs(rise), run).argmax()]
        return 1 if fall >= 0 else -1

    def elevation(self, x: ArrayLike) -> Array:
        """Return the elevation of the ground at each x, in m."""
        return elevation(self._interior.ground, x)

    def base_elevation(self, x: ArrayLike) -> Array:
        """Return the elevation of the base at each x, in m."""
        return elevation(self._interior.base, x)

    def boundaries(self, x: ArrayLike) -> Array:
        """Return the elevations in m of the ground, each later top and the base, a row each.

        Layer i lies between rows i and i + 1, which are equal where it is absent. With zones,
        the rows are the boundaries that each vertical meets, from the top down.
        """
        return self._interior.strips.columns(np.asarray(x, float)).bounds

    def layer_index(self, x: ArrayLike, y: ArrayLike) -> Indices:
        """Return the position in `regions` of the soil at each point; on a boundary, the upper."""
        x, y = _points(x, y)
        return self._interior.strips.columns(x).region_at(y, self._tolerance)

    def soil_property(self, name: str, x: ArrayLike, y: ArrayLike) -> Array:
        """Return "unit_weight", "cohesion", "friction_angle" or "ru" at each point.

        The unit weight is the saturated one below water, and the cohesion is su in undrained soil.
        """
        one_of("name", name, ["unit_weight", "cohesion", "friction_angle", "ru"])
        x, y = _points(x, y)
        soils = self._interior.soils
        region = self.layer_index(x, y)
        if name == "unit_weight":
            is_wet = y < self._interior.water_level(x, region)
            return soils.unit_weight[region] + np.where(is_wet, soils.wet_gain[region], 0)
        if name == "cohesion":
            stress = self.vertical_stress(x, y)
            return self._interior.cohesion(region, x, y, stress, self.pore_pressure(x, y))
        return np.asarray(getattr(soils, name)[region])

    def vertical_stress(self, x: ArrayLike, y: ArrayLike) -> Array:
        """Return the weight of the soil above each point, Σ γ h, in kPa."""
        x, y = _points(x, y)
        return self._interior.overburden(self._interior.strips.columns(x), x, y)[0]

    def water_pressure(self, x: ArrayLike, y: ArrayLike) -> Array:
        """Return γw times the depth of each point below the water table or a pool, in kPa.

        On the ground, this is the pressure of free water.
        """
        x, y = _points(x, y)
        return self._interior.head_pressure(self._interior.free_water_level(x), y)

    def pore_pressure(self, x: ArrayLike, y: ArrayLike) -> Array:
        """Return the pore pressure at each point, in kPa.

        It comes from the soil's piezometric line or else the water table, or from ru if higher.
        """
        x, y = _points(x, y)
        region = self.layer_index(x, y)
        return self._interior.pore_pressure(region, x, y, self.vertical_stress(x, y))

    def surcharge_pressure(self, x: ArrayLike) -> Array:
        """Return the sum of the surcharges at each x, in kPa."""
        x = np.asarray(x, float)
        pressure = np.zeros(x.shape)
        for load in self.surcharges:
            pressure += load._pressure_at(x)
        return pressure

    def save(self, path: str | Path) -> Path:
        """Write the section as readable JSON, whole or not at all. `read_section` restores it."""
        from newmarkkit.slope.section.storage import save_section

        return save_section(self, path)

    def plot(self, unit: str = "m") -> Chart:
        """Draw the section to scale, in "m" or "ft"."""
        return plotter("section.plot_section")(self, unit)

    @property
    def _size(self) -> float:
        return self._interior.size

    @property
    def _tolerance(self) -> float:
        return self._interior.tolerance

    @property
    def _corners(self) -> Array:
        return self._interior.corners

    @property
    def _lines(self) -> list[Array]:
        """The ground and the tops of the later layers, each right across the section."""
        return [self._interior.ground, *self._interior.tops]

    @property
    def _water(self) -> Array | None:
        return self._interior.water_table

    def _raised_water(self, rise: float) -> Array | float | None:
        """Return the water table, or else the base, moved up by `rise` but not out of the soil.

        Free water keeps its level as the water table rises, and falls with it.
        """
        if not rise:
            return self.water_table
        water = self._interior.base if self._water is None else self._water
        springs = meeting_x(water + np.array([0, rise]), self._interior.ground)
        x = np.union1d(self._corners, springs)
        level = elevation(water, x)
        y = np.clip(level + rise, self.base_elevation(x), np.maximum(level, self.elevation(x)))
        return np.column_stack([x, y])

    def _labels(self) -> list[str]:
        kind = "Zone" if self.zones else "Layer"
        return [f"{kind} {number}" for number in range(1, len(self.regions) + 1)]

    def _names(self) -> list[str]:
        labelled = zip(self.regions, self._labels(), strict=True)
        return [region.soil.name or label for region, label in labelled]

    def _summary(self) -> tuple[str, dict[str, str]]:
        width, height = np.ptp(self.ground, axis=0)
        rows = {"Ground": f"{width:.4g} m wide, {height:.4g} m high", "Base": level_text(self.base)}
        for region, label in zip(self.regions, self._labels(), strict=True):
            rows[label] = region.soil._text()
            if region.soil.name:
                rows[label] = f"{region.soil.name}: {rows[label]}"
            if region.piezometric is not None:
                rows[label] += f"; piezometric line at {level_text(region.piezometric)}"
        if self.water_table is not None:
            rows["Water table"] = level_text(self.water_table)
        if self.pools:
            rows["Pools"] = "; ".join(pool._text() for pool in self.pools)
        if crack := self.tension_crack:
            rows["Tension crack"] = f"{crack.depth:g} m deep, {crack.water_depth:g} m of water"
        if self.surcharges:
            rows["Surcharges"] = ", ".join(one._pressure_text() for one in self.surcharges) + " kPa"
        if self.reinforcement:
            total = sum(one.force for one in self.reinforcement)
            rows["Reinforcement"] = f"{total:g} kN/m in all"
        return f"Section facing {'right' if self.direction > 0 else 'left'}", rows


def _points(x: ArrayLike, y: ArrayLike) -> tuple[Array, Array]:
    across, up = np.broadcast_arrays(np.asarray(x, float), np.asarray(y, float))
    return across, up


def _several(name: str, values: Any, kind: type[T]) -> tuple[T, ...]:
    """Return one `kind`, or a list of them, as a tuple."""
    items = tuple(values) if np.iterable(values) else (values,)
    for item in items:
        if not isinstance(item, kind):
            found = "a Soil" if isinstance(item, Soil) else f"{item!r:.60}"
            raise InputError(f"{name} holds {found}; give a list of {kind.__name__}(...).")
    return items
