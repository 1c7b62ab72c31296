"""The lines of a section that can be edited, and the sections that edits to them give."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from newmarkkit._checks import Array
from newmarkkit.errors import InputError
from newmarkkit.slope.section.regions import Layer, Zone
from newmarkkit.slope.section.section import Section


@dataclass(frozen=True)
class Line:
    """A line or an outline, with its points in m.

    `kind` is "ground", "top", "zone", "base", "water", "piezometric" or "level" (of a pool).
    `owner` is the position of its layer, zone or pool. A `level` line moves up and down as one.
    """

    kind: str
    name: str
    points: Array
    owner: int = 0
    ring: int = 0
    level: bool = False

    @property
    def key(self) -> str:
        """What the browser calls it."""
        return f"{self.kind}-{self.owner}-{self.ring}"

    @property
    def closed(self) -> bool:
        """Whether its last point joins its first."""
        return self.kind == "zone"


def lines_of(section: Section) -> list[Line]:
    """List what can be dragged."""
    left, right = section.ground[[0, -1], 0]
    soils = section._names()
    # Zones of one soil are told apart by their row in the table of soils.
    names = [
        name if soils.count(name) == 1 else f"{name} (row {row})"
        for row, name in enumerate(soils, 1)
    ]

    def across(value: Array | float) -> Array:
        return np.array([[left, value], [right, value]]) if isinstance(value, float) else value

    lines = []
    if section.zones:
        for index, rings in enumerate(_rings(section)):
            for ring, points in enumerate(rings):
                name = f"Hole {ring} in {names[index]}" if ring else f"Outline of {names[index]}"
                lines.append(Line("zone", name, points, index, ring))
    else:
        lines.append(Line("ground", "Ground", section.ground))
        for index, layer in enumerate(section.layers):
            if index > 0 and layer.top is not None:
                lines.append(Line("top", f"Top of {names[index]}", across(layer.top), index))
        is_level = isinstance(section.base, float)
        lines.append(Line("base", "Firm base", across(section.base), level=is_level))
    if section.water_table is not None:
        lines.append(Line("water", "Water table", across(section.water_table)))
    for index, region in enumerate(section.regions):
        if region.piezometric is not None:
            name = f"Piezometric line of {names[index]}"
            lines.append(Line("piezometric", name, across(region.piezometric), index))
    for index, pool in enumerate(section.pools):
        ends = np.column_stack([np.clip(pool._extent, left, right), [pool.level] * 2])
        lines.append(Line("level", f"Pool {index + 1}", ends, index, level=True))
    return lines


def _rings(section: Section) -> list[list[Array]]:
    """Return each zone's outline and then its holes. Neighbours share their corners exactly."""
    return [
        [np.array(ring.coords)[:-1] for ring in (polygon.exterior, *polygon.interiors)]
        for polygon in section._interior.zone_polygons
    ]


def with_region(section: Section, index: int, **changes: Any) -> Section:
    """Return the section with one of its layers or zones changed."""
    regions: list[Any] = list(section.regions)
    regions[index] = replace(regions[index], **changes)
    if section.zones:
        return with_zones(section, regions)
    return replace(section, layers=tuple(regions))


def with_zones(section: Section, zones: list[Zone]) -> Section:
    """Return a section of other zones, with the same water and loads."""
    outline: dict[str, Any] = {"ground": None, "layers": (), "base": None}  # the zones set it
    return replace(section, zones=tuple(zones), **outline)


def _with_rings(section: Section, rings: list[list[Array]]) -> Section:
    zones = [
        replace(zone, polygon=outline, holes=tuple(holes))
        for zone, (outline, *holes) in zip(section.zones, rings, strict=True)
    ]
    return with_zones(section, zones)


def with_points(section: Section, line: Line, points: Array) -> Section:
    """Return the section with other points for one line."""
    if line.kind == "zone":
        rings = _rings(section)
        rings[line.owner][line.ring] = points
        return _with_rings(section, rings)
    if line.kind == "level":
        raise InputError("A pool is level, so it has no points; type or drag its elevation.")
    if line.kind == "ground":
        first = replace(section.layers[0], top=None)  # it starts at the ground, wherever that is
        return replace(section, ground=points, layers=(first, *section.layers[1:]))
    if line.kind == "base":
        return replace(section, base=points)
    if line.kind == "water":
        return replace(section, water_table=points)
    return with_region(section, line.owner, **{line.kind: points})


def move_point(section: Section, line: Line, index: int, place: Array) -> Section:
    """Move a point. A zone's corner moves in every zone that shares it."""
    if line.kind == "level":
        pools = list(section.pools)
        pools[line.owner] = replace(pools[line.owner], level=place[1])
        return replace(section, pools=tuple(pools))
    if line.level:
        return replace(section, base=float(place[1]))
    if line.kind == "zone":
        rings = _rings(section)
        for of_zone in rings:
            for ring in of_zone:
                ring[(ring == line.points[index]).all(axis=1)] = place
        return _with_rings(section, rings)

    points = line.points.copy()
    points[index] = place
    if (np.diff(points[:, 0]) < 0).any():
        raise InputError(
            f"Point {index + 1} of {line.name!r} would pass its neighbour and make an overhang; "
            "keep the points in order from left to right."
        )
    return with_points(section, line, points)


def add_point(section: Section, line: Line, index: int, share: float) -> Section:
    """Add a point, `share` of the way from one point to the next, or beyond the end of a line."""
    points = line.points
    here = points[index]
    if line.closed or index + 1 < len(points):
        after = points[(index + 1) % len(points)]
        new = here + share * (after - here)
    else:
        new = here + np.array([0.1 * np.ptp(section.ground[:, 0]), 0])
    return with_points(section, line, np.insert(points, index + 1, new, axis=0))


def remove_point(section: Section, line: Line, index: int) -> Section:
    """Remove a point. A zone's corner goes from every zone that shares it."""
    fewest = 3 if line.closed else 2
    if len(line.points) <= fewest:
        raise InputError(f"{line.name!r} has only {fewest} points, and needs them all.")
    if line.kind != "zone":
        return with_points(section, line, np.delete(line.points, index, axis=0))
    corner = line.points[index]
    rings = [
        [ring[(ring != corner).any(axis=1)] for ring in of_zone] for of_zone in _rings(section)
    ]
    return _with_rings(section, rings)


def add_layer(section: Section) -> Section:
    """Split the lowest layer into two of the same soil, so that nothing changes until an edit."""
    x = section._corners
    *_, top, base = section.boundaries(x)
    new_top: Array | float = float(top.min() + base.min()) / 2
    if top.min() <= base.min():  # it pinches out, so no level stays below its top
        new_top = np.column_stack([x, (top + base) / 2])
    lowest = section.layers[-1]
    layer = Layer(replace(lowest.soil, name=""), new_top, lowest.piezometric)
    return replace(section, layers=(*section.layers, layer))


def remove_layer(section: Section, index: int) -> Section:
    """Remove a layer. The one above takes its place, or the one below if it was the first."""
    layers = list(section.layers)
    del layers[index]
    if layers:
        layers[0] = replace(layers[0], top=None)
    return replace(section, layers=tuple(layers))


def add_water(section: Section) -> Section:
    """Add a level water table at the lowest point of the ground."""
    return replace(section, water_table=float(section.ground[:, 1].min()))
