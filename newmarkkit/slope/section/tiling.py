"""Fit zones together: close what rounding left open, refuse real faults, and find the outline."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy
import shapely

from newmarkkit._checks import Array
from newmarkkit.errors import InputError
from newmarkkit.slope.section.regions import Zone

# A mismatch counts as rounding up to this share of the section's height, and this many metres.
ROUNDING_SHARE = 0.0015
MOST_ROUNDING = 0.05
# Corners move as little as will do, so that a liner thinner than the rounding keeps its shape.
SNAP_SHARES = (1e-6, 0.001, 0.01, 0.03, 0.1, 0.3, 1.0)
# A slot in the outline narrower than twice this share of the height is a gap, not a trench.
SLOT_SHARE = 0.01


class Tiling(NamedTuple):
    """Polygons that share their edges exactly, and the top and bottom of the whole."""

    polygons: list[shapely.Polygon]
    ground: Array
    base: Array


def tile(zones: Sequence[Zone]) -> Tiling:
    """Return the zones fitted together, or raise an error that gives the place of a fault."""
    polygons = [shapely.Polygon(zone.polygon, zone.holes) for zone in zones]
    names = [_name(zone, index) for index, zone in enumerate(zones)]
    _, bottom, _, top = shapely.total_bounds(polygons)
    rounding = min(ROUNDING_SHARE * (top - bottom), MOST_ROUNDING)
    fault = InputError("zones holds a polygon with almost no area; remove it.")
    for share in SNAP_SHARES:
        snapped = _snapped(polygons, share * rounding)
        if not shapely.is_valid(snapped).all():
            continue
        try:
            _check_overlaps(snapped, names)
            return Tiling(snapped, *_ground_and_base(_outline(snapped), rounding))
        except InputError as error:
            fault = error
    raise fault


def _name(zone: Zone, index: int) -> str:
    return f"zones[{index}] ({zone.soil.name})" if zone.soil.name else f"zones[{index}]"


def _place(point: shapely.Point) -> str:
    return f"({round(point.x, 3):z.10g}, {round(point.y, 3):z.10g})"


def _snapped(polygons: list[shapely.Polygon], distance: float) -> list[shapely.Polygon]:
    """Merge corners within `distance` of each other, and add each to any edge that near it."""
    corners = shapely.get_coordinates(polygons)
    x = corners[:, 0]
    for side in (x.min(), x.max()):
        x[np.abs(x - side) <= distance] = side
    for first, second in sorted(scipy.spatial.KDTree(corners).query_pairs(distance)):
        corners[second] = corners[first]
    merged = shapely.set_coordinates(np.array(polygons), corners)
    return list(shapely.snap(merged, shapely.multipoints(np.unique(corners, axis=0)), distance))


def _check_overlaps(polygons: list[shapely.Polygon], names: list[str]) -> None:
    """Refuse the largest overlap, since the smaller ones may be only rounding."""
    first, second = shapely.STRtree(polygons).query(polygons, "intersects")
    pairs = [(i, j) for i, j in zip(first, second, strict=True) if i < j]
    shared = [polygons[i].intersection(polygons[j]) for i, j in pairs]
    if not any(part.area for part in shared):
        return
    worst = int(np.argmax(shapely.area(shared)))
    i, j = pairs[worst]
    remedy = "give them the same corners along the edge that they share"
    if polygons[i].contains(polygons[j]) or polygons[j].contains(polygons[i]):
        remedy = "give the inner polygon to the outer zone as one of its holes"
    raise InputError(
        f"{names[i]} and {names[j]} overlap by {shared[worst].area:.3g} m² around "
        f"{_place(shared[worst].representative_point())}; {remedy}."
    )


def _outline(polygons: list[shapely.Polygon]) -> shapely.Polygon:
    """Return the one polygon that the zones fill, if they leave no gap."""
    whole = shapely.union_all(polygons)
    parts = sorted(shapely.get_parts(whole), key=lambda part: -part.area)
    holes = [shapely.Polygon(ring) for part in parts for ring in part.interiors]
    # Swelling the whole closes any narrow slot, whose walls are then left deep inside it.
    reach = SLOT_SHARE * (whole.bounds[3] - whole.bounds[1])
    walls = whole.boundary.intersection(whole.buffer(reach).buffer(-3 * reach))
    if holes:
        gap = max(holes, key=lambda hole: hole.area).representative_point()
    elif not walls.is_empty:
        gap = shapely.Point(shapely.shortest_line(walls, walls.centroid).coords[0])
    elif len(parts) > 1:
        gap = shapely.shortest_line(parts[0], parts[1]).centroid
    else:
        return parts[0]
    raise InputError(
        f"zones leave a gap at {_place(gap)}; fill it with a zone, or give its neighbours the "
        "same corners along the edge that they share."
    )


def _ground_and_base(outline: shapely.Polygon, rounding: float) -> tuple[Array, Array]:
    """Split the outline at its two sides into its top and its bottom, each from left to right."""
    ring = shapely.get_coordinates(outline.exterior)[:-1]
    if outline.exterior.is_ccw:
        ring = ring[::-1]
    # Clockwise from the top of the left side: the ground, the right side, the base, the left side.
    left = np.flatnonzero(ring[:, 0] == ring[:, 0].min())
    ring = np.roll(ring, -left[ring[left, 1].argmax()], axis=0)
    ring = np.vstack([ring, ring[:1]])
    right = np.flatnonzero(ring[:, 0] == ring[:, 0].max())
    base = ring[right[-1] :]
    base = base[: np.argmax(base[:, 0] == ring[0, 0]) + 1]
    lines = {"ground": ring[: right[0] + 1], "base": base[::-1]}
    for name, points in lines.items():
        furthest = np.maximum.accumulate(points[:, 0])
        overhang = furthest - points[:, 0]
        if overhang.max() > rounding:
            place = _place(shapely.Point(points[overhang.argmax()]))
            raise InputError(
                f"zones leave a gap or an overhang in the {name} at {place}; fill it, so that "
                "every vertical line meets the ground once and the base once."
            )
        lines[name] = np.column_stack([furthest, points[:, 1]])
    return lines["ground"], lines["base"]
