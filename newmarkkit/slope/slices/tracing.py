"""Where slip surfaces run through a section. Every array has one row for each surface."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from newmarkkit._checks import Array
from newmarkkit.slope.section.lines import Flags, elevation, meeting_x, segments
from newmarkkit.slope.section.section import Section
from newmarkkit.slope.slices.shapes import Arcs, Polylines

DIRECTION_SLICES = 24  # enough to tell which way a mass is driven


@dataclass(frozen=True)
class Traces:
    """Points along surfaces from left to right. A row may repeat a point."""

    x: Array
    y: Array
    middle: Array  # elevation of the surface itself, halfway between points
    direction: Array  # a column: +1 for sliding to the right, −1 to the left
    crack: Array  # a column: depth of the tension crack at the head, or 0
    buried: Flags  # whether the surface enters the ground at all
    closed: Flags  # whether it also comes out at both ends


def trace(
    section: Section, shapes: Arcs | Polylines, count: int, corners: Array | None = None
) -> Traces:
    """Cut surfaces into `count` pieces, and again wherever anything about the section changes.

    A search passes the few `corners` that matter. By default all of the section's are used.
    """
    interior = section._interior
    ends, is_out, buried = _underground(section, shapes)
    direction = _direction(section, shapes, ends)
    crack = np.zeros_like(direction)
    if section.tension_crack:
        tip = _crack_tip(section, shapes, ends, direction, section.tension_crack.depth)
        is_head = direction * [1, -1] > 0
        moved = is_head & np.isfinite(tip)
        ends = np.where(moved, tip, ends)
        is_out |= moved
        crack[np.isfinite(tip)] = section.tension_crack.depth

    if corners is None:
        corners = np.union1d(interior.corners, interior.floor[:, 0])
    left, right = ends[:, :1], ends[:, 1:]
    breaks = [
        shapes.crossings(interior.crossed_pieces, interior.tolerance),
        shapes.bends,
        np.broadcast_to(corners, (len(ends), len(corners))),
        shapes.spread(left, right, count)[:, 1:-1],
    ]
    x = _between(np.hstack(breaks), left, right)
    y = above_floor(section, shapes, x)
    middle = above_floor(section, shapes, midpoints(x))
    return Traces(x, y, middle, direction, crack, buried, buried & is_out.all(axis=1))


def above_floor(section: Section, shapes: Arcs | Polylines, x: Array) -> Array:
    """Return the y of surfaces at each x, on the base or the bedrock where they would cut it."""
    return np.maximum(shapes.elevation(x), elevation(section._interior.floor, x))


def midpoints(values: Array) -> Array:
    """Return the mean of each value and the next along a row."""
    return (values[:, 1:] + values[:, :-1]) / 2


def head_first(values: Array, direction: Array) -> Array:
    """Reverse the rows of the masses that slide to the left."""
    return np.where(direction > 0, values, values[:, ::-1])


def _underground(section: Section, shapes: Arcs | Polylines) -> tuple[Array, Flags, Flags]:
    """Find the stretch of each surface that slides: of those underground, the one that falls most.

    Returns the x of its two ends, whether each is on the ground, and whether there is any stretch.
    """
    interior = section._interior
    ground = interior.ground
    tolerance = interior.tolerance
    exits = shapes.crossings(interior.ground_pieces, tolerance)
    if interior.bare_edges.size:
        exits = np.hstack([exits, np.tile(interior.bare_edges, (len(exits), 1))])

    limits = np.clip(shapes.bends[:, [0, -1]], ground[0, 0], ground[-1, 0])
    x = _between(exits, limits[:, :1], limits[:, 1:])
    middle = midpoints(x)
    width = np.diff(x)
    depth = section.elevation(middle) - above_floor(section, shapes, middle)
    is_under = (depth > tolerance) & (width > tolerance)
    fall = np.abs(np.diff(section.elevation(x)))
    # The width settles a tie, as under level ground.
    best = np.where(is_under, fall + 1e-3 * width, -1).argmax(axis=1)
    ends = np.take_along_axis(x, best[:, None] + [0, 1], axis=1)
    is_out = (np.abs(exits[:, None, :] - ends[..., None]) <= 2 * tolerance).any(axis=2)
    return ends, is_out, is_under.any(axis=1)


def _direction(section: Section, shapes: Arcs | Polylines, ends: Array) -> Array:
    """Return the way that weight and surcharge drive each mass: the sign of Σ W tan α."""
    # Weight alone drives every mass down a ground line that never turns to fall the other way.
    if section.facing or (section._interior.falls_one_way and not section.surcharges):
        return np.full((len(ends), 1), float(section.direction))
    x = shapes.spread(ends[:, :1], ends[:, 1:], DIRECTION_SLICES)
    y = above_floor(section, shapes, x)
    load = np.maximum(section.elevation(x) - y, 0) * section.regions[0].soil.unit_weight
    load += section.surcharge_pressure(x)
    pushes = -midpoints(load) * np.diff(y)
    push = pushes.sum(axis=1, keepdims=True)
    is_balanced = np.abs(push) <= 1e-6 * np.abs(pushes).sum(axis=1, keepdims=True)
    return np.where(is_balanced, section.direction, np.sign(push))


def _crack_tip(
    section: Section, shapes: Arcs | Polylines, ends: Array, direction: Array, depth: float
) -> Array:
    """Return a column of the x, nearest the head, at which each surface is `depth` deep, or NaN."""
    interior = section._interior
    crack_line = interior.ground - np.array([0, depth])
    tips = shapes.crossings(segments(crack_line), interior.tolerance)
    tips[shapes.elevation(tips) < elevation(interior.floor, tips) - interior.tolerance] = np.nan
    # A surface that has been lifted onto the floor reaches that depth where the floor does.
    on_floor = np.tile(meeting_x(crack_line, interior.floor), (len(ends), 1))
    on_floor[shapes.elevation(on_floor) > elevation(interior.floor, on_floor)] = np.nan
    tips = np.hstack([tips, on_floor])
    is_inside = (tips > ends[:, :1]) & (tips < ends[:, 1:])
    tip = np.where(is_inside, direction * tips, np.inf).min(axis=1, keepdims=True, initial=np.inf)
    head = np.where(direction > 0, ends[:, :1], ends[:, 1:])
    head_depth = section.elevation(head) - above_floor(section, shapes, head)
    return np.where(np.isfinite(tip) & (head_depth < depth), direction * tip, np.nan)


def _between(x: Array, left: Array, right: Array) -> Array:
    """Return `left`, the x between the two in order, and `right` as often as fills the row."""
    is_inside = (x > left) & (x < right)
    inside = np.sort(np.where(is_inside, x, right), axis=1)
    most = is_inside.sum(axis=1).max(initial=0)
    return np.hstack([left, inside[:, :most], right])
