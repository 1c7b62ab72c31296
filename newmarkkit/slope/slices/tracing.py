"""Where slip surfaces run through a section. Every array has one row for each surface."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from newmarkkit._checks import Array
from newmarkkit.slope.section.lines import crossing_x, segments
from newmarkkit.slope.section.section import Section


class Arcs:
    """The lower halves of circles, from rows of (xc, yc, radius)."""

    def __init__(self, rows: Array) -> None:
        self.rows = rows
        self.xc, self.yc, self.radius = rows.T[..., None]
        self.bends = np.hstack([self.xc - self.radius, self.xc + self.radius])

    def elevation(self, x: Array) -> Array:
        """Return y at each x."""
        return self.yc - np.sqrt(np.maximum(self.radius**2 - (x - self.xc) ** 2, 0))

    def meet(self, pieces: Array, tolerance: float) -> Array:
        """Return the x of each crossing with straight `pieces`, padded with NaN."""
        run, rise = (pieces[:, 2:] - pieces[:, :2]).T
        length = np.hypot(run, rise)
        cos, sin = run / length, rise / length
        dx, dy = self.xc - pieces[:, 0], self.yc - pieces[:, 1]
        square = self.radius**2 - (dx * sin - dy * cos) ** 2
        half = np.sqrt(np.where(square > 0, square, np.nan))
        along = dx * cos + dy * sin + np.stack([-half, half])
        met = (np.abs(along - length / 2) <= length / 2 + tolerance) & (
            along * sin <= dy + tolerance
        )
        return np.hstack(list(np.where(met, pieces[:, 0] + along * cos, np.nan)))

    def spread(self, left: Array, right: Array, count: int) -> Array:
        """Return the x that cut each surface into `count` equal arcs."""
        first, last = np.arcsin(np.clip((np.stack([left, right]) - self.xc) / self.radius, -1, 1))
        return self.xc + self.radius * np.sin(first + (last - first) * np.linspace(0, 1, count + 1))


class Chains:
    """Polylines, from an array of (x, y) points with x increasing along each row."""

    def __init__(self, rows: Array) -> None:
        self.rows = rows
        self.bends, self.y = rows[..., 0], rows[..., 1]

    def elevation(self, x: Array) -> Array:
        """Return y at each x."""
        piece = (x[:, None, :] > self.bends[:, 1:-1, None]).sum(axis=1)
        row = np.arange(len(x))[:, None]
        gradient = np.diff(self.y) / np.diff(self.bends)
        return self.y[row, piece] + gradient[row, piece] * (x - self.bends[row, piece])

    def meet(self, pieces: Array, tolerance: float) -> Array:
        """Return the x of each crossing with straight `pieces`, padded with NaN."""
        return crossing_x(self.bends, self.y, pieces, tolerance).reshape(len(self.y), -1)

    def spread(self, left: Array, right: Array, count: int) -> Array:
        """Return the x that cut each surface into `count` equal widths."""
        return left + (right - left) * np.linspace(0, 1, count + 1)


@dataclass(frozen=True)
class Traces:
    """Points along surfaces from left to right. A row may repeat a point."""

    x: Array
    y: Array
    middle: Array  # elevation of the surface itself, halfway between points
    direction: Array  # a column: +1 for sliding to the right, −1 to the left
    crack: Array  # a column: depth of the tension crack at the head, or 0
    buried: NDArray[np.bool_]  # whether the surface enters the ground at all
    closed: NDArray[np.bool_]  # whether it also comes out at both ends


def trace(section: Section, shapes: Arcs | Chains, count: int) -> Traces:
    """Cut surfaces into `count` pieces, and again wherever anything about the section changes."""

    def elevation(x: Array) -> Array:
        return np.maximum(shapes.elevation(x), section.base)

    ground, tolerance = section._lines[0], section._tolerance
    exits = shapes.meet(segments(ground), tolerance)
    bare = ground[ground[:, 1] <= section.base, 0]
    exits = _packed(np.hstack([exits, np.tile(bare, (len(exits), 1))]))

    # A surface may go underground more than once. The stretch with the greatest fall slides.
    limits = np.clip(shapes.bends[:, [0, -1]], ground[0, 0], ground[-1, 0])
    x = _between(exits, limits[:, :1], limits[:, 1:])
    middle, width = (x[:, 1:] + x[:, :-1]) / 2, np.diff(x)
    under = (section.elevation(middle) > elevation(middle) + tolerance) & (width > tolerance)
    fall = np.abs(np.diff(section.elevation(x)))
    best = np.where(under, fall + 1e-3 * width, -1).argmax(axis=1)[:, None]
    ends = np.take_along_axis(x, best + np.arange(2), axis=1)
    gap = np.fmin.reduce(np.abs(exits[:, None, :] - ends[..., None]), axis=2, initial=np.inf)

    x = shapes.spread(ends[:, :1], ends[:, 1:], 24)
    direction = _direction(section, x, elevation(x))
    crack = np.zeros_like(direction)
    if section.tension_crack:
        depth = section.tension_crack.depth
        tips = shapes.meet(segments(ground - [0, depth]), tolerance)
        tips[~((tips > ends[:, :1]) & (tips < ends[:, 1:]))] = np.nan
        tips[shapes.elevation(tips) < section.base - tolerance] = np.nan
        tip = direction * np.fmin.reduce(direction * tips, axis=1, keepdims=True)
        head = direction * [1, -1] > 0
        at_head = ends[head][:, None]
        cracked = np.isfinite(tip) & (section.elevation(at_head) - elevation(at_head) < depth)
        ends = np.where(head & cracked, tip, ends)
        gap[head & cracked] = 0
        crack[cracked] = depth

    left, right = ends[:, :1], ends[:, 1:]
    pieces = np.vstack(
        [section._interior.buried, *([*r.start, *r.end] for r in section.reinforcement)]
    )
    breaks = np.hstack(
        [
            shapes.meet(pieces, tolerance),
            shapes.bends,
            np.tile(section._corners, (len(left), 1)),
            shapes.spread(left, right, count)[:, 1:-1],
        ]
    )
    x = _between(breaks, left, right)
    middle = elevation((x[:, 1:] + x[:, :-1]) / 2)
    buried = under.sum(axis=1) > 0
    closed = buried & (gap.max(axis=1) <= 2 * tolerance)
    return Traces(x, elevation(x), middle, direction, crack, buried, closed)


def _direction(section: Section, x: Array, y: Array) -> Array:
    """Return the way that weight and surcharge drive each mass: the sign of Σ W tan α."""
    if section.facing:
        return np.full((len(x), 1), float(section.direction))
    load = np.maximum(section.elevation(x) - y, 0) * section.layers[0].soil.unit_weight
    load += section.surcharge_pressure(x)
    pushes = -(load[:, 1:] + load[:, :-1]) * np.diff(y)
    push = pushes.sum(axis=1, keepdims=True)
    balanced = np.abs(push) <= 1e-6 * np.abs(pushes).sum(axis=1, keepdims=True)
    return np.where(balanced, section.direction, np.sign(push))


def _packed(x: Array) -> Array:
    """Sort each row, and drop the columns that are then all NaN."""
    x = np.sort(x, axis=1)
    return x[:, : np.isfinite(x).any(axis=0).sum()]


def _between(x: Array, left: Array, right: Array) -> Array:
    """Return `left`, the x between the two in order, and `right` as often as fills the row."""
    inside = _packed(np.where((x > left) & (x < right), x, np.nan))
    return np.hstack([left, np.fmin(inside, right), right])
