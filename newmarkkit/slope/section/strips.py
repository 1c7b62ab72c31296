"""The one geometry inside a section: vertical strips, each a stack of trapezoids of soil.

Layers and zones both become `Strips`. "Region" means a layer or a zone, by its position.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from newmarkkit._checks import Array
from newmarkkit.slope.section.lines import Indices, elevation, segments

if TYPE_CHECKING:
    import shapely


class Columns(NamedTuple):
    """The soil on some vertical lines. The first axis runs from the ground down to the base."""

    bounds: Array  # elevations; cell i lies between bounds i and i + 1, which may be equal
    regions: Indices  # of each cell

    def region_at(self, y: Array, margin: float) -> Indices:
        """Return the region at elevation y on each line, at least `margin` inside the section."""
        inside = np.minimum(np.maximum(y, self.bounds[-1] + margin), self.bounds[0] - margin)
        region = self.regions[0]
        for top, lower in zip(self.bounds[1:-1], self.regions[1:], strict=True):
            region = np.where(top > inside, lower, region)
        return region


@dataclass(frozen=True, eq=False)
class Strips:
    """Strips so narrow that no boundary bends inside one. The arrays have a column for each."""

    x: Array  # the sides, one more than there are strips
    left: Array  # elevations of the boundaries at each strip's left side, from the ground down
    right: Array
    regions: Indices  # between each boundary and the next

    def columns(self, x: Array) -> Columns:
        """Return the soil on the vertical line through each x."""
        strip = np.searchsorted(self.x[1:-1], x, side="right")
        start = self.x[strip]
        share = np.clip((x - start) / (self.x[strip + 1] - start), 0, 1)
        left = self.left.take(strip, axis=1)
        bounds = left + share * (self.right.take(strip, axis=1) - left)
        return Columns(bounds, self.regions.take(strip, axis=1))


def from_layers(x: Array, ground: Array, tops: list[Array], base: Array) -> Strips:
    """Return the strips between the x, under a ground line with layer tops below it."""
    bounds = _stacked(x, ground, np.array([elevation(top, x) for top in tops]), base)
    regions = np.repeat(np.arange(len(tops) + 1)[:, None], len(x) - 1, axis=1)
    return Strips(x, bounds[:, :-1].copy(), bounds[:, 1:].copy(), regions)


def from_polygons(x: Array, ground: Array, polygons: list[shapely.Polygon], base: Array) -> Strips:
    """Return the strips between the x, through polygons that fit together."""
    edges, owners = _upper_edges(polygons)
    x1, y1, x2, y2 = edges.T
    gradient = (y2 - y1) / (x2 - x1)
    # The ground leans a little past the polygons where it ends in a step.
    middles = np.minimum((x[:-1] + x[1:]) / 2, x2.max())
    stacks = []
    for middle in middles:
        crossed = np.flatnonzero((x1 < middle) & (middle <= x2))
        y = y1[crossed] + gradient[crossed] * (middle - x1[crossed])
        stacks.append(crossed[np.argsort(-y)])

    # Short stacks are filled up with cells of no thickness on the base.
    cells = max(len(stack) for stack in stacks)
    edge = np.array([[*stack, *[stack[-1]] * (cells - len(stack))] for stack in stacks]).T
    is_filler = np.arange(cells)[:, None] >= [len(stack) for stack in stacks]

    def bounds(at: Array) -> Array:
        tops = np.where(is_filler, -np.inf, y1[edge] + gradient[edge] * (at - x1[edge]))
        return _stacked(at, ground, tops[1:], base)

    return Strips(x, bounds(x[:-1]), bounds(x[1:]), owners[edge])


def _stacked(x: Array, ground: Array, tops: Array, base: Array) -> Array:
    """Return the ground, each top and the base at x, with none above the last or below the base."""
    bottom = elevation(base, x)
    rows = np.vstack([elevation(ground, x), np.maximum(tops.reshape(-1, len(x)), bottom), bottom])
    return np.minimum.accumulate(rows, axis=0)


def _upper_edges(polygons: list[shapely.Polygon]) -> tuple[Array, Indices]:
    """Return the edges that have their own polygon below them, and which polygon that is."""
    from shapely.geometry.polygon import orient

    edges = []
    owners = []
    for index, polygon in enumerate(polygons):
        clockwise = orient(polygon, sign=-1)
        for ring in (clockwise.exterior, *clockwise.interiors):
            pieces = segments(np.array(ring.coords))
            rightward = pieces[pieces[:, 2] > pieces[:, 0]]
            edges.append(rightward)
            owners += [index] * len(rightward)
    return np.vstack(edges), np.array(owners)
