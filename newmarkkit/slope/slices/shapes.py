"""Many circles or polylines at once, as a search tries them. Every array has a row for each."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from newmarkkit._checks import Array
from newmarkkit.slope.section.lines import Indices

USUAL_CROSSINGS = 16  # room for more is made when a surface needs it
LEAST_WIDTH = 1e-4  # of a trial polyline, as a share of the section's size
END_REACH = 0.005  # a polyline is lengthened by this share, so that a rounded end meets the ground


class Arcs:
    """The lower halves of circles, from rows of (xc, yc, radius)."""

    def __init__(self, rows: Array) -> None:
        self.rows = np.ascontiguousarray(rows)
        self.xc, self.yc, self.radius = rows.T[..., None]
        self.bends = np.hstack([self.xc - self.radius, self.xc + self.radius])

    def select(self, rows: Indices | slice) -> Arcs:
        """Return some of the circles."""
        return Arcs(self.rows[rows])

    def elevation(self, x: Array) -> Array:
        """Return y at each x."""
        return self.yc - np.sqrt(np.maximum(self.radius**2 - (x - self.xc) ** 2, 0))

    def crossings(self, pieces: Array, tolerance: float) -> Array:
        """Return the x of each crossing with straight `pieces`, padded with NaN."""
        from newmarkkit.slope.slices import _crossings

        return _padded(_crossings.of_arcs, self.rows, pieces, tolerance)

    def spread(self, left: Array, right: Array, count: int) -> Array:
        """Return the x that cut each surface into `count` equal arcs."""
        first = np.arcsin(np.clip((left - self.xc) / self.radius, -1, 1))
        last = np.arcsin(np.clip((right - self.xc) / self.radius, -1, 1))
        return self.xc + self.radius * np.sin(first + (last - first) * np.linspace(0, 1, count + 1))


class Polylines:
    """Polylines, from (x, y) points with x never falling along a row. Inner points may repeat."""

    def __init__(self, points: Array) -> None:
        self.points = points
        outward = points[:, [0, -1]] - points[:, [1, -2]]
        outward /= np.linalg.norm(outward, axis=2, keepdims=True)
        chord = np.linalg.norm(points[:, -1] - points[:, 0], axis=1)
        self.rows = np.array(points, order="C")
        self.rows[:, [0, -1]] += END_REACH * chord[:, None, None] * outward
        self.bends = self.rows[..., 0]

    def select(self, rows: Indices | slice) -> Polylines:
        """Return some of the polylines."""
        return Polylines(self.points[rows])

    def elevation(self, x: Array) -> Array:
        """Return y at each x."""
        from newmarkkit.slope.slices import _crossings

        y = np.empty(x.shape)
        _crossings.polyline_elevations(self.rows, np.array(x, order="C"), y)
        return y

    def crossings(self, pieces: Array, tolerance: float) -> Array:
        """Return the x of each crossing with straight `pieces`, padded with NaN."""
        from newmarkkit.slope.slices import _crossings

        return _padded(_crossings.of_polylines, self.rows, pieces, tolerance)

    def spread(self, left: Array, right: Array, count: int) -> Array:
        """Return the x that cut each surface into `count` equal widths."""
        return left + (right - left) * np.linspace(0, 1, count + 1)


def curving_upward(x: Array, y: Array, run: Array, rise: Array) -> Array:
    """Join pieces from the point (x, y) in order of their gradients, and return all the points."""
    order = np.argsort(rise / run, axis=1)
    across = np.hstack([x, np.take_along_axis(run, order, axis=1)]).cumsum(axis=1)
    up = np.hstack([y, np.take_along_axis(rise, order, axis=1)]).cumsum(axis=1)
    return np.stack([across, up], axis=-1)


def _padded(find: Callable[..., int], rows: Array, pieces: Array, tolerance: float) -> Array:
    out = np.full((len(rows), USUAL_CROSSINGS), np.nan)
    most = find(rows, pieces, tolerance, out)
    if most > USUAL_CROSSINGS:
        out = np.full((len(rows), most), np.nan)
        find(rows, pieces, tolerance, out)
    return out[:, :most]
