"""What every search minimises: F or ky on trial surfaces, or infinity if one is ruled out."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from newmarkkit._checks import Array
from newmarkkit.slope.section.lines import Indices
from newmarkkit.slope.section.section import Section
from newmarkkit.slope.slices.ends import Ends
from newmarkkit.slope.slices.envelopes import FULL, ROUGH, Effort, solve
from newmarkkit.slope.slices.equilibrium import RIGOROUS, STATIC, Shaking
from newmarkkit.slope.slices.shapes import Arcs, Polylines
from newmarkkit.slope.slices.slicing import Slices, cut
from newmarkkit.slope.slices.tracing import trace

TRIAL_SLICES = 24
SKIN = 0.03  # a mass whose depth is less than this share of its length is a skin slide
THINNEST_SLAB = 0.5  # in front of a tension crack, as a share of the crack's depth
MOST_AT_ONCE = 500  # trials solved in one batch, which bounds the memory


class Scores(NamedTuple):
    """The value of each trial, and a code that is the same for masses of the same kind."""

    values: Array
    kinds: Indices


@dataclass
class Objective:
    """One search. Its random numbers are always the same, so it is repeatable."""

    section: Section
    method: str
    shaking: Shaking
    ends: Ends
    min_depth: float
    slices: int  # for the finalists
    random: np.random.Generator = field(default_factory=lambda: np.random.default_rng(0))
    lowest_unsolved: float = np.inf  # Bishop's value, among circles that had no solution

    def score(self, shapes: Arcs | Polylines) -> Scores:
        """Solve trials roughly: on a few slices, which are cut at the main corners only."""
        if len(shapes.rows) <= MOST_AT_ONCE:
            return self._score(shapes, TRIAL_SLICES, self.ends.corners, ROUGH)
        batches = [
            self.score(shapes.select(slice(first, first + MOST_AT_ONCE)))
            for first in range(0, len(shapes.rows), MOST_AT_ONCE)
        ]
        return Scores(*(np.concatenate(part) for part in zip(*batches, strict=True)))

    def best(self, finalists: Arcs | Polylines) -> int | None:
        """Return the position of the lowest on the full slices, where some may not converge."""
        if not len(finalists.rows):
            return None
        values = self._score(finalists, self.slices, None, FULL).values
        return int(values.argmin()) if values.min() < np.inf else None

    def _score(
        self, shapes: Arcs | Polylines, count: int, corners: Array | None, effort: Effort
    ) -> Scores:
        is_circular = isinstance(shapes, Arcs)
        method = self.method if is_circular or self.method in RIGOROUS else "spencer"
        traces = trace(self.section, shapes, count, corners)
        slices = cut(self.section, traces, shaken=self.shaking != STATIC)
        soils = self.section._interior.soils
        balance = solve(soils, slices, shapes, method, self.shaking, effort)[1]

        depth = slices.height.max(axis=1)
        is_possible = traces.closed & ~slices.blocked & (depth >= self.min_depth)
        # The water in a crack would push over any slab, if it were thin enough.
        is_possible &= traces.x[:, -1] - traces.x[:, 0] >= THINNEST_SLAB * traces.crack[:, 0]
        if self.ends.is_limited:
            is_possible &= self.ends.allows(traces)
        is_solved = is_possible & balance.admissible
        if is_circular:
            unsolved = balance.estimate[is_possible & ~is_solved]
            self.lowest_unsolved = np.fmin.reduce(unsolved, initial=self.lowest_unsolved)
        else:
            # Shear that opposes the movement at a bend does work, which a search would exploit.
            is_solved &= ~(balance.ratio < 0)
        return Scores(np.where(is_solved, balance.value, np.inf), self._kinds(slices, depth))

    def _kinds(self, slices: Slices, depth: Array) -> Indices:
        """Tell masses apart by the soil that they reach, by being a skin, and by direction."""
        if self.section.zones:
            deepest = slices.region[np.arange(len(depth)), slices.height.argmax(axis=1)]
        else:
            deepest = np.where(slices.length > 0, slices.region, 0).max(axis=1)
        is_skin = depth < SKIN * slices.length.sum(axis=1)
        slides_right = slices.direction[:, 0] > 0
        sizes = (len(self.section.regions), 2, 2)
        return np.ravel_multi_index((deepest, is_skin, slides_right), sizes)
