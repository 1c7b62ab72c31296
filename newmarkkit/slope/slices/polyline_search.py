"""The search over polylines that curve only upward, each kept above the bottom of one layer.

A trial is a row of its two ends, each inner point's share of its width, and their elevations.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from newmarkkit._checks import Array
from newmarkkit.slope.section.lines import Indices, elevation
from newmarkkit.slope.slices import circle_search
from newmarkkit.slope.slices.evolution import (
    Evolved,
    Schedule,
    Stage,
    best_of_each,
    evolve,
    finalists,
    most_distinct,
)
from newmarkkit.slope.slices.objective import Objective, Scores
from newmarkkit.slope.slices.seams import layer_bottoms
from newmarkkit.slope.slices.shapes import LEAST_WIDTH, Arcs, Polylines, curving_upward
from newmarkkit.slope.slices.surfaces import Circle, Polyline
from newmarkkit.slope.slices.tracing import trace

PIECES = 5  # at first; each is then cut in two
LEAST_PIECE = 0.01  # as a share of the width
SCATTERED = 600  # for each layer
COARSE = Schedule(population=40, stages=(Stage(10, 15), Stage(4, 45)))
COARSE_STEP = 0.04  # the first steps, as a share of a trial's size
FINE = Schedule(population=40, stages=(Stage(2, 100),))
FINE_STEP = 0.01
# Only enough to tell whether circles are far from the truth.
QUICK_SCATTERED = 100
QUICK = Schedule(population=40, stages=(Stage(6, 3), Stage(2, 9)))
QUICK_STEP = 0.06


class PolylineSearch:
    """The polylines of one search. `layers` say, for each trial, whose bottom it keeps above."""

    def __init__(self, objective: Objective) -> None:
        self.objective = objective
        self.section = objective.section
        self.bottoms = layer_bottoms(self.section)

    def critical(self, circle: Circle | None) -> Polyline | None:
        """Return the lowest polyline of ten pieces, or None if none is admissible."""
        rows, layers = self._scatter(circle, SCATTERED)
        values, kinds = self._score(rows, layers)
        kinds = kinds * len(self.bottoms) + layers
        chosen = most_distinct(rows[:, :2], values, kinds, COARSE.stages[0].starts)
        if not chosen.size:
            return None
        found, layers = self._evolve(rows[chosen], layers[chosen], COARSE, COARSE_STEP)
        coarse = self._points(found.rows, layers)
        middles = (coarse[:, 1:] + coarse[:, :-1]) / 2
        coarse = np.insert(coarse, np.arange(1, coarse.shape[1]), middles, axis=1)

        count = FINE.stages[0].starts
        rows = self._rows(coarse[:count, :, 0], coarse[:count, :, 1])
        found, layers = self._evolve(rows, layers[:count], FINE, FINE_STEP)
        fine = self._points(found.rows, layers)
        points = np.vstack([fine[finalists(len(fine))], coarse[finalists(len(coarse))]])
        best = self.objective.best(Polylines(points))
        return None if best is None else Polyline(points[best])

    def quick_value(self, circle: Circle) -> float:
        """Return the lowest value that a brief search reaches."""
        rows, layers = self._scatter(circle, QUICK_SCATTERED)
        # The best along the bottom of each layer, since a seam pays only once it is well followed.
        chosen = best_of_each(self._score(rows, layers).values, layers)
        if not chosen.size:
            return np.inf
        found = self._evolve(rows[chosen], layers[chosen], QUICK, QUICK_STEP)[0]
        return float(found.values.min(initial=np.inf))

    def _scatter(self, circle: Circle | None, count: int) -> tuple[Array, Indices]:
        """Return trials made of the chords of circles, each once for every layer."""
        arcs = circle_search.arcs(self.objective, circle_search.scatter(self.objective, count))
        if circle:
            arcs = Arcs(np.vstack([circle._shapes().rows, arcs.rows]))
        uncracked = self.section
        if uncracked.tension_crack:
            uncracked = replace(uncracked, tension_crack=None)
        ends = trace(uncracked, arcs, 1, corners=np.empty(0)).x
        x = arcs.spread(ends[:, :1], ends[:, -1:], PIECES)
        rows = np.tile(self._rows(x, arcs.elevation(x)), (len(self.bottoms), 1))
        return rows, np.repeat(np.arange(len(self.bottoms)), len(x))

    def _evolve(
        self, rows: Array, layers: Indices, schedule: Schedule, step: float
    ) -> tuple[Evolved, Indices]:
        def values(trials: Array, starts: Indices) -> Array:
            return self._score(trials, layers[starts]).values

        inner = self._points(rows, layers)[:, 1:-1]
        depth = (self.section.elevation(inner[..., 0]) - inner[..., 1]).max(axis=1, keepdims=True)
        depth = np.abs(depth + self.objective.min_depth)
        length = np.abs(rows[:, 1:2] - rows[:, :1]) + self.section._tolerance
        ones = np.ones(inner.shape[:2])
        scale = step * np.hstack([length, length, ones, 2 * depth * ones])
        found = evolve(values, rows, scale, schedule, self.objective.random)
        return found, layers[found.starts]

    def _score(self, rows: Array, layers: Indices) -> Scores:
        return self.objective.score(Polylines(self._points(rows, layers)))

    def _points(self, rows: Array, layers: Indices) -> Array:
        """Turn trials into the (x, y) points of polylines."""
        end_x, end_y = self.objective.ends.place(rows[:, :2])
        share, y = np.split(rows[:, 2:], 2, axis=1)
        gaps = np.maximum(np.abs(np.diff(share, prepend=0, append=1)), LEAST_PIECE)
        width = np.maximum(np.diff(end_x), LEAST_WIDTH * self.section._size)
        run = width * gaps / gaps.sum(axis=1, keepdims=True)
        x = end_x[:, :1] + run.cumsum(axis=1)[:, :-1]

        bottom = np.empty(x.shape)
        for layer in np.unique(layers):
            line = self.bottoms[layer]
            own = layers == layer
            bottom[own] = np.interp(x[own], line[:, 0], line[:, 1], left=-np.inf, right=-np.inf)
        floor = self.section._interior.floor
        bottom = np.minimum(np.maximum(bottom, elevation(floor, x)), self.section.elevation(x))
        rise = np.diff(np.maximum(y, bottom), prepend=end_y[:, :1], append=end_y[:, 1:])
        points = curving_upward(end_x[:, :1], end_y[:, :1], run, rise)
        points[..., 1] = np.maximum(points[..., 1], elevation(floor, points[..., 0]))
        return points

    def _rows(self, x: Array, y: Array) -> Array:
        """Return the trials for polylines whose first and last x are on the ground."""
        ends = self.objective.ends.at_x(x[:, [0, -1]])
        width = np.maximum(x[:, -1:] - x[:, :1], self.section._tolerance)
        return np.hstack([ends, (x[:, 1:-1] - x[:, :1]) / width, y[:, 1:-1]])
