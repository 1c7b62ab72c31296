"""What analyses read from a section: its lines, and the soil and the water at any point."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from newmarkkit._checks import Array
from newmarkkit.slope.section import strips
from newmarkkit.slope.section.lines import Indices, elevation, meeting_x, segments, spanning
from newmarkkit.slope.section.strength import SoilTable
from newmarkkit.slope.section.strips import Columns, Strips

if TYPE_CHECKING:
    import shapely

    from newmarkkit.slope.section.section import Section

ROUNDING = 1e-3  # lines may cross by this share of the height, since coordinates are rounded


class Interior:
    """The inside of one section. Every line here runs right across it, with one y for each x."""

    def __init__(self, section: Section, zone_polygons: list[shapely.Polygon]) -> None:
        self.section = section
        self.zone_polygons = zone_polygons
        self.size = float(np.hypot(*np.ptp(section.ground, axis=0)))
        # Two points within `tolerance` are one. A vertical step leans by `lean`.
        self.tolerance = 1e-9 * self.size + 1e-14 * abs(section.ground[0, 0])
        self.lean = 1e-6 * self.size
        # The height of the slope, or the depth of the soil under level ground.
        depth = section.ground[0, 1] - self.spanning(section.base)[:, 1].min()
        self.height = float(np.ptp(section.ground[:, 1]) or depth)

        self.soils = SoilTable([region.soil for region in section.regions])
        self.ground = self.spanning(section.ground)
        self.base = self.spanning(section.base)
        self.tops = [self.spanning(one.top) for one in section.layers[1:] if one.top is not None]
        self.water_table = None
        if section.water_table is not None:
            self.water_table = self._water_line(section.water_table)
        self.piezometric = {
            index: self._water_line(region.piezometric)
            for index, region in enumerate(section.regions)
            if region.piezometric is not None
        }

    def spanning(self, value: Array | float) -> Array:
        """Return a line or a level as a line from one side of the section to the other."""
        x = self.section.ground[:, 0]
        right = x[-1] + self.lean if x[-2] == x[-1] else x[-1]
        return spanning(value, x[0], right, self.lean)

    def _water_line(self, value: Array | float) -> Array:
        """Span a water line, with any step that it takes at a wall put just behind the wall.

        In front, even by a rounding error, the step would be free water that holds the wall up.
        """
        if isinstance(value, float):
            return self.spanning(value)
        points = value.copy()
        run, rise = np.diff(self.section.ground, axis=0).T
        for wall in np.flatnonzero(run == 0):
            x = self.section.ground[wall, 0]
            is_at_wall = np.abs(value[:, 0] - x) <= ROUNDING * self.height
            if is_at_wall.sum() > 1:
                points[is_at_wall, 0] = x + 2 * self.lean * np.sign(rise[wall])
        return self.spanning(points)

    @cached_property
    def falls_one_way(self) -> bool:
        """Whether the ground has no crest or valley within the section."""
        rise = np.diff(self.ground[:, 1])
        return bool((rise >= 0).all() or (rise <= 0).all())

    @cached_property
    def ground_pieces(self) -> Array:
        """The straight pieces of the ground."""
        return segments(self.ground)

    @cached_property
    def water_lines(self) -> list[Array]:
        """The water table and the piezometric lines, with none repeated."""
        lines = list(self.piezometric.values())
        if self.water_table is not None:
            lines.append(self.water_table)
        return list({points.tobytes(): points for points in lines}.values())

    @cached_property
    def zone_rings(self) -> list[Array]:
        """The corners around each zone and each hole."""
        rings = [ring for one in self.zone_polygons for ring in (one.exterior, *one.interiors)]
        return [np.array(ring.coords) for ring in rings]

    @cached_property
    def buried(self) -> Array:
        """The straight pieces of every line across which the soil or its water changes."""
        lines = [*self.tops, *self.zone_rings, *self.water_lines, self.base]
        return _rightward(np.vstack([segments(points) for points in lines]))

    @cached_property
    def crossed_pieces(self) -> Array:
        """The straight pieces at which a slip surface that crosses them must start a new slice."""
        anchors = [[*line.start, *line.end] for line in self.section.reinforcement]
        return _rightward(np.vstack([self.buried, segments(self.floor), *anchors]))

    @cached_property
    def load_edges(self) -> Array:
        """Every x at which a surcharge or free water begins or ends."""
        edges = [edge for load in self.section.surcharges for edge in (load.start, load.end)]
        for pool in self.section.pools:
            edges += [*pool._extent, *meeting_x(self.ground, self.spanning(pool.level))]
        return self.in_order(np.array(edges))

    @cached_property
    def corners(self) -> Array:
        """Every x at which a line bends or meets the ground or the base, or a load ends."""
        x = [self.ground[:, 0], self.buried[:, 0], self.buried[:, 2], self.load_edges]
        x += [meeting_x(self.ground, points) for points in (*self.tops, *self.water_lines)]
        x += [meeting_x(self.base, points) for points in (self.ground, *self.tops)]
        return self.in_order(np.concatenate(x))

    def in_order(self, x: Array) -> Array:
        """Return those x that are in the section, sorted and with none repeated."""
        x = np.sort(x[(x >= self.ground[0, 0]) & (x <= self.ground[-1, 0])])
        return x[np.diff(x, prepend=-np.inf) > self.tolerance]

    @cached_property
    def strips(self) -> Strips:
        """The layers or the zones, as stacks of trapezoids."""
        if self.zone_polygons:
            return strips.from_polygons(self.corners, self.ground, self.zone_polygons, self.base)
        return strips.from_layers(self.corners, self.ground, self.tops, self.base)

    @cached_property
    def floor(self) -> Array:
        """The line below which nothing slides: the base, or the top of rock that lies on it."""
        if not self.soils.is_impenetrable.any():
            return self.base
        cells = self.strips
        thickness = -np.diff(cells.left + cells.right, axis=0) / 2
        is_firm = self.soils.is_impenetrable[cells.regions] | (thickness <= self.tolerance)
        firm_cells = np.logical_and.accumulate(is_firm[::-1], axis=0).sum(axis=0)
        top = (len(is_firm) - firm_cells, np.arange(len(firm_cells)))
        y = np.column_stack([cells.left[top], cells.right[top]]).ravel()
        points = np.column_stack([np.repeat(cells.x, 2)[1:-1], y])
        moves = np.abs(np.diff(points, axis=0, prepend=np.inf)).max(axis=1) > self.tolerance
        return self.spanning(points[moves])

    @cached_property
    def bare_edges(self) -> Array:
        """The x at both ends of each stretch where the ground lies on the floor."""
        x = np.union1d(self.corners, self.floor[:, 0])
        is_bare = elevation(self.ground, x) <= elevation(self.floor, x) + self.tolerance
        is_inner = np.r_[False, is_bare[:-1]] & np.r_[is_bare[1:], False]
        return x[is_bare & ~is_inner]

    def water_level(self, x: Array, region: Indices) -> Array:
        """Return the elevation of the line that sets each region's pore pressure, or −∞."""
        if self.water_table is None:
            level = np.full(np.shape(x), -np.inf)
        else:
            level = elevation(self.water_table, x)
        for index, points in self.piezometric.items():
            level = np.where(region == index, elevation(points, x), level)
        return level

    def pool_level(self, x: Array) -> Array:
        """Return the level of the highest pool that reaches each x, or −∞."""
        level = np.full(np.shape(x), -np.inf)
        for pool in self.section.pools:
            left, right = pool._extent
            # A pool that ends at a wall must cover the wall, which leans to the right.
            covered = (x >= left) & (x <= right + 4 * self.lean)
            level = np.where(covered, np.maximum(level, pool.level), level)
        return level

    def free_water_level(self, x: Array) -> Array:
        """Return the level of the water table or a pool, whichever is higher, or −∞."""
        if self.water_table is None:
            return self.pool_level(x)
        return np.maximum(self.pool_level(x), elevation(self.water_table, x))

    def head_pressure(self, level: Array, y: Array) -> Array:
        """Return the pressure at elevation y of water that stands at `level`, in kPa."""
        return self.section.water_unit_weight * np.maximum(level - y, 0)

    def overburden(self, columns: Columns, x: Array, y: Array) -> tuple[Array, Array]:
        """Return Σ γ h of the soil above each point, and its first moment about the point."""
        heights = np.maximum(columns.bounds - y, 0)
        top, bottom = heights[:-1], heights[1:]
        stress = self.soils.unit_weight[columns.regions] * (top - bottom)
        moment = stress * (top + bottom) / 2
        if self.soils.wet_gain.any():
            wet_top = np.clip(self.water_level(x, columns.regions) - y, bottom, top)
            gain = self.soils.wet_gain[columns.regions] * (wet_top - bottom)
            stress = stress + gain
            moment = moment + gain * (wet_top + bottom) / 2
        return stress.sum(axis=0), moment.sum(axis=0)

    def pore_pressure(self, region: Indices, x: Array, y: Array, overburden: Array) -> Array:
        """Return the pore pressure in kPa: by the region's water line, or by ru if higher."""
        by_ratio = self.soils.ru[region] * overburden
        if not self.water_lines:
            return by_ratio
        return np.maximum(self.head_pressure(self.water_level(x, region), y), by_ratio)

    def cohesion(
        self, region: Indices, x: Array, y: Array, overburden: Array, pore_pressure: Array
    ) -> Array:
        """Return c, or su, at each point in kPa."""
        if not self.soils.ratio.any():
            return self.soils.cohesion_at(region, y, np.zeros_like(overburden))
        effective = self.effective_stress(x, overburden, pore_pressure)
        return self.soils.cohesion_at(region, y, effective)

    def effective_stress(self, x: Array, overburden: Array, pore_pressure: Array) -> Array:
        """Return σ′v in kPa, from the soil and the free water above each point."""
        free_water = self.head_pressure(self.free_water_level(x), elevation(self.ground, x))
        return overburden + free_water - pore_pressure

    def strength(
        self, region: Indices, x: Array, y: Array, overburden: Array, *, shaken: bool
    ) -> Array:
        """Return the shear strength in kPa on a level plane, for telling which soil is weaker."""
        soils = self.soils
        effective = self.effective_stress(
            x, overburden, self.pore_pressure(region, x, y, overburden)
        )
        strength = soils.cohesion_at(region, y, effective)
        strength = strength + soils.frictional_strength(region, effective)
        if shaken and soils.is_two_stage.any():
            undrained = soils.undrained_strength(region, effective, np.zeros_like(effective))
            strength = np.where(soils.is_two_stage[region], undrained, strength)
        return np.where(soils.is_impenetrable[region], np.inf, strength)


def _rightward(pieces: Array) -> Array:
    """Return straight pieces that each run to the right, in order of x and with none repeated."""
    is_backward = pieces[:, :1] > pieces[:, 2:3]
    pieces = np.unique(np.where(is_backward, pieces[:, [2, 3, 0, 1]], pieces), axis=0)
    return np.ascontiguousarray(pieces[(pieces[:, :2] != pieces[:, 2:]).any(axis=1)])
