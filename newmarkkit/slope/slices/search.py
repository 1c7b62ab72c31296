"""Search for the surface with the lowest factor of safety or yield coefficient.

A wide scatter of trials gives a few unlike starts, which then evolve. The random numbers are
always the same, so a search is repeatable.
"""

from dataclasses import dataclass, replace

import numpy as np

from newmarkkit._checks import Array
from newmarkkit.slope.section.section import Section
from newmarkkit.slope.slices.equilibrium import equilibrium
from newmarkkit.slope.slices.evolution import Indices, evolve, ranking
from newmarkkit.slope.slices.slicing import cut
from newmarkkit.slope.slices.surfaces import Circle, Polyline, extended
from newmarkkit.slope.slices.tracing import Arcs, Chains, trace
from newmarkkit.slope.slices.trials import Trials

ROUGH = 24  # slices while searching
SKIN = 0.03  # a mass whose depth is less than this share of its length is a skin slide


@dataclass
class Search:
    """One search, for F under `kh` or for ky if that is None."""

    section: Section
    method: str
    kh: float | None
    min_depth: float
    slices: int

    def __post_init__(self) -> None:
        self.trials, self.random = Trials(self.section), np.random.default_rng(0)
        self.unsolved = np.inf  # the lowest first estimate among circles that had no solution

    def circle(self) -> Circle | None:
        """Return the critical circle, or None if no trial has an admissible solution."""
        # A whole circle can only touch a seam that lies on the base; a cut-off one follows it.
        bounds = self.section.boundaries(self.section._corners)
        whole = (bounds[-2] - bounds[-1]).max() > 0.1 * np.ptp(bounds)

        def judge(rows: Array, _: Indices) -> Array:
            return self._judge(self.trials.arcs(rows, whole=whole))[0]

        rows = self.trials.scatter(1500, self.random)
        rows = np.vstack([rows, self.trials.grazing(rows[:400])])
        rows = rows[_unlike(rows, *self._judge(self.trials.arcs(rows, whole=whole)), 10)]
        if not rows.size:
            return None
        span = rows[:, 1:2] - rows[:, :1]
        scale = np.hstack([0.06 * span, 0.06 * span, np.full_like(span, 0.2)])
        rows = evolve(judge, rows, scale, self.random, stages=[(10, 7), (4, 18)], brood=24).rows
        finalists = self.trials.arcs(rows[_thinned(len(rows))], whole=whole)
        best = self._best(finalists)
        return None if best is None else Circle(*finalists.rows[best])

    def polyline(self, circle: Circle | None) -> Polyline | None:
        """Return the critical polyline of ten pieces, or None if none is admissible."""
        rows, floors, values, kinds = self._rough_polylines(circle, 600)
        chosen = _unlike(rows, values, kinds, 10)
        if not chosen.size:
            return None
        rows, floors = self._evolved(rows[chosen], floors[chosen], 0.04, [(10, 15), (4, 45)])
        coarse = self.trials.points(rows, floors)
        middles = (coarse[:, 1:] + coarse[:, :-1]) / 2
        coarse = np.insert(coarse, np.arange(1, coarse.shape[1]), middles, axis=1)
        rows = self.trials.rows(coarse[:2, :, 0], coarse[:2, :, 1])
        fine = self.trials.points(*self._evolved(rows, floors[:2], 0.01, [(2, 100)]))
        points = np.vstack([fine[_thinned(len(fine))], coarse[_thinned(len(coarse))]])
        best = self._best(Chains(extended(points)))
        return None if best is None else Polyline(points[best])

    def glimpse(self, circle: Circle) -> float:
        """Return the lowest value that a brief search over polylines reaches."""
        rows, floors, values, _ = self._rough_polylines(circle, 100)
        # The best along the bottom of each layer, since a seam pays only once it is well followed.
        chosen = _best_of_each(values, floors)
        if not chosen.size:
            return np.inf
        rows, floors = self._evolved(rows[chosen], floors[chosen], 0.06, [(6, 3), (2, 9)])
        return float(self._judge_polylines(rows[:1], floors[:1])[0][0])

    def _rough_polylines(
        self, circle: Circle | None, count: int
    ) -> tuple[Array, Indices, Array, Indices]:
        """Judge circles of five chords that are cut off along the bottom of each layer in turn."""
        layers = len(self.section.layers)
        arcs = self.trials.arcs(self.trials.scatter(count, self.random), whole=False)
        if circle:
            arcs = Arcs(np.vstack([circle._shapes().rows, arcs.rows]))
        ends = trace(replace(self.section, tension_crack=None), arcs, 1).x
        x = arcs.spread(ends[:, :1], ends[:, -1:], 5)
        rows = np.tile(self.trials.rows(x, arcs.elevation(x)), (layers, 1))
        floors = np.repeat(np.arange(layers), len(x))
        values, kinds = self._judge_polylines(rows, floors)
        return rows, floors, values, kinds * layers + floors

    def _evolved(
        self, rows: Array, floors: Indices, step: float, stages: list[tuple[int, int]]
    ) -> tuple[Array, Indices]:
        """Improve polylines, by first steps that are `step` times their size."""

        def judge(trials: Array, starts: Indices) -> Array:
            return self._judge_polylines(trials, floors[starts])[0]

        x, y = self.trials.points(rows, floors)[:, 1:-1].transpose(2, 0, 1)
        depth = (self.section.elevation(x) - y).max(axis=1, keepdims=True) + self.min_depth
        span, ones = np.abs(rows[:, 1:2] - rows[:, :1]), np.ones_like(x)
        scale = step * np.hstack([span, span, ones, 2 * np.abs(depth) * ones])
        found = evolve(judge, rows, scale, self.random, stages=stages, brood=40)
        return found.rows, floors[found.starts]

    def _best(self, finalists: Arcs | Chains) -> int | None:
        """Judge finalists on the full number of slices, where some may no longer converge."""
        values = self._judge(finalists, self.slices)[0]
        return int(values.argmin()) if values.min() < np.inf else None

    def _judge_polylines(self, rows: Array, floors: Indices) -> tuple[Array, Indices]:
        return self._judge(Chains(extended(self.trials.points(rows, floors))))

    def _judge(self, shapes: Arcs | Chains, count: int = ROUGH) -> tuple[Array, Indices]:
        """Return each trial's value, infinite if it is ruled out, and a code for its kind."""
        traces = trace(self.section, shapes, count)
        slices = cut(self.section, traces)
        circular = isinstance(shapes, Arcs)
        method = self.method if circular or self.method == "morgenstern_price" else "spencer"
        balance = equilibrium(slices, shapes, method, self.kh)
        depth = slices.height.max(axis=1)
        # The water in a crack would push over any slab, if it were thin enough.
        wide = np.ptp(traces.x, axis=1) >= 0.5 * traces.crack[:, 0]
        possible = traces.closed & wide & (depth >= self.min_depth)
        solved = possible & balance.admissible
        if circular:
            lost = balance.estimate[possible & ~solved]
            self.unsolved = np.fmin.reduce(lost, initial=self.unsolved)
        else:
            # Shear that opposes the movement at a bend does work, which a search would exploit.
            solved &= ~(balance.ratio < 0)
        deepest = (slices.layer * (slices.length > 0)).max(axis=1)
        kinds = 4 * deepest + 2 * (depth < SKIN * slices.length.sum(axis=1))
        return np.where(solved, balance.value, np.inf), kinds + (traces.direction[:, 0] > 0)


def _thinned(count: int) -> Indices:
    """Return the first few positions of a ranking, and then ever fewer up to its last."""
    return (
        np.unique(np.geomspace(1, count, 40).round().astype(np.intp)) - 1 if count else np.arange(0)
    )


def _best_of_each(values: Array, kinds: Indices) -> Indices:
    """Return the position of the lowest value of each kind, the lowest first."""
    order = ranking(values)
    return order[np.sort(np.unique(kinds[order], return_index=True)[1])]


def _unlike(rows: Array, values: Array, kinds: Indices, count: int) -> Indices:
    """Choose starts: the best of each kind, then the best whose ends are far from those chosen."""
    order, chosen = ranking(values), list(_best_of_each(values, kinds)[: count - 3])
    ends, far = rows[order, :2], np.ones(order.size, bool)
    for position in range(count):
        if position == len(chosen):
            if not far.any():
                break
            chosen.append(order[far.argmax()])
        left, right = rows[chosen[position], :2]
        like = kinds[order] == kinds[chosen[position]]
        far &= ~like | (np.abs(ends - [left, right]).sum(axis=1) > 0.25 * (right - left))
    return np.array(chosen, dtype=np.intp)
