"""Search for the surface with the lowest factor of safety or yield coefficient.

A wide scatter of trials gives a few unlike starting points, and each is then improved by an
evolution strategy. The random numbers are always the same, so a search is repeatable.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from newmarkkit.errors import Array
from newmarkkit.slope.equilibrium import equilibrium
from newmarkkit.slope.section import Section
from newmarkkit.slope.slicing import cut
from newmarkkit.slope.surfaces import Circle, Polyline, extended
from newmarkkit.slope.tracing import Arcs, Chains, trace

Indices = NDArray[np.intp]
SLICES = 24


@dataclass
class Search:
    """One search. A trial's ends are given as distances along the ground, from its left end."""

    section: Section
    method: str
    kh: float | None
    min_depth: float
    trials: int = 0
    unsolved: float = np.inf  # the lowest first estimate among circles that had no solution
    random: np.random.Generator = field(default_factory=lambda: np.random.default_rng(0))

    def __post_init__(self) -> None:
        self.ground = self.section._lines[0]
        self.chainage = np.r_[0, np.hypot(*np.diff(self.ground, axis=0).T).cumsum()]

    def circles(self) -> list[Circle]:
        """Return the best circle from each start, the lowest first."""
        rows = self._scatter(1500)
        rows = np.vstack([rows, *(self._touching(rows[:400], line) for line in self._floors())])
        values, kinds = self._judge(self._arcs(rows))
        starts = _unlike(rows, values, kinds, 8)
        if not starts.size:
            return []
        rows = rows[starts]
        span = rows[:, 1:2] - rows[:, :1]
        scale = np.hstack([0.08 * span, 0.08 * span, np.full_like(span, 0.25)])
        rows = _evolve(
            lambda trials, _: self._judge(self._arcs(trials))[0],
            rows,
            scale,
            self.random,
            stages=[(8, 6), (3, 22)],
            brood=24,
        )[0]
        return [Circle(*row) for row in self._arcs(rows).rows]

    def _judge(self, shapes: Arcs | Chains) -> tuple[Array, Indices]:
        """Return each trial's value, infinite if it is ruled out, and a code for its kind."""
        traces = trace(self.section, shapes, SLICES)
        slices = cut(self.section, traces)
        balance = equilibrium(slices, shapes, self.method, self.kh)
        depth = slices.height.max(axis=1)
        possible = traces.closed & (depth >= self.min_depth)
        solved = possible & np.isfinite(balance.value) & balance.conditioned & balance.supported
        self.trials += int(solved.sum())
        if isinstance(shapes, Arcs):
            lost = balance.estimate[possible & ~solved]
            self.unsolved = np.fmin.reduce(lost, initial=self.unsolved)
        thin = depth < 0.03 * slices.length.sum(axis=1)
        kinds = 4 * (slices.layer * (slices.length > 0)).max(axis=1) + 2 * thin
        return np.where(solved, balance.value, np.inf), kinds + (traces.direction[:, 0] > 0)

    def _point(self, chainage: Array) -> tuple[Array, Array]:
        x, y = self.ground.T
        return np.interp(chainage, self.chainage, x), np.interp(chainage, self.chainage, y)

    def _floors(self) -> list[Array]:
        """Return the bottom of each layer, as points."""
        return [*self.section._lines[1:], self.section._spanning(self.section.base)]

    def _scatter(self, count: int) -> Array:
        """Return rows of (left end, right end, log of bulge), of every size, around the faces."""
        section, uniform, total = self.section, self.random.uniform, self.chainage[-1]
        corners = np.interp(section._corners, self.ground[:, 0], self.chainage)
        x, y = self._point(corners)
        rise, run = np.abs(np.diff(y)), np.diff(corners)
        loaded = section.surcharge_pressure((x[1:] + x[:-1]) / 2) > 0
        # High faces get the most trials, but a low steep one or a surcharge must not be missed.
        chance = sum(w / (w.sum() or 1) for w in (2 * rise, (rise / run) ** 2, 1.0 * loaded))
        chance = chance + 0.05 * run / total
        face = self.random.choice(run.size, count, p=chance / chance.sum())
        centre = corners[face] + uniform(size=count) * run[face]
        size = np.exp(uniform(np.log(np.minimum(run[face] / 3, total / 20)), np.log(total)))
        room = np.column_stack([centre, total - centre])
        ends = centre[:, None] + [-1, 1] * np.minimum(size[:, None], 1.1 * room) * uniform(
            0.1, 1, (count, 2)
        )
        # Critical surfaces often end at a toe or an outcrop.
        nearest = corners[np.abs(ends[..., None] - corners).argmin(axis=-1)]
        snap = (uniform(size=ends.shape) < 0.35) & (nearest[:, :1] < ends[:, 1:])
        snap &= (nearest[:, 1:] > ends[:, :1]) & (nearest[:, :1] < nearest[:, 1:])
        bulge = np.where(
            uniform(size=count) < 0.12, uniform(0.01, 0.1, count), uniform(0.1, 1, count)
        )
        return np.column_stack([np.clip(np.where(snap, nearest, ends), 0, total), np.log(bulge)])

    def _chords(self, rows: Array) -> tuple[Array, Array, Array, Array, Array]:
        """Return the middle, half length and tilt of each chord, and the widest half angle."""
        x, y = self._point(np.sort(rows[:, :2], axis=1))
        run, rise = x[:, 1] - x[:, 0], y[:, 1] - y[:, 0]
        half, tilt = np.maximum(np.hypot(run, rise) / 2, 1e-6), np.arctan2(rise, run)
        # An arc may not overhang, except in the part that a tension crack replaces.
        crack = self.section.tension_crack.depth if self.section.tension_crack else 0
        widest = np.pi / 2 - np.abs(tilt) + np.minimum(crack / half / 2, 0.5) + 1e-9
        return x.mean(axis=1), y.mean(axis=1), half, tilt, widest * (1 - 1e-4)

    def _touching(self, rows: Array, floor: Array) -> Array:
        """Keep the ends of trials, and deepen or flatten their arcs until they graze a line."""
        x, y, half, tilt, widest = self._chords(rows)
        angle = np.full(len(rows), np.inf)
        for (x1, y1), (x2, y2) in zip(floor, floor[1:], strict=False):
            dip = np.arctan2(y2 - y1, x2 - x1)
            clearance = (y - y1) * np.cos(dip) - (x - x1) * np.sin(dip)
            grazing = _grazing_angle(clearance / half, tilt - dip)
            at = x - half * (np.sin(tilt) / np.tan(grazing) - np.sin(dip) / np.sin(grazing))
            angle = np.where((at >= x1) & (at <= x2), np.fmin(angle, grazing), angle)
        return np.column_stack([rows[:, :2], np.log(0.9999 * angle / widest)])[angle < widest]

    def _arcs(self, rows: Array, *, whole: bool = True) -> Arcs:
        """Turn trials into circles, which stay above the base if `whole`."""
        x, y, half, tilt, widest = self._chords(rows)
        angle = widest * np.exp(np.clip(rows[:, 2], -7, 0))
        if whole:
            angle = np.fmin(angle, _grazing_angle((y - self.section.base) / half, tilt))
        angle = np.maximum(angle, 1e-4)
        offset = half / np.tan(angle)
        centre = [x - offset * np.sin(tilt), y + offset * np.cos(tilt)]
        return Arcs(np.column_stack([*centre, half / np.sin(angle)]))

    def polylines(self, circles: list[Circle]) -> list[Polyline]:
        """Return the best polyline from each start, the lowest first.

        The starts are `circles`, and a scatter of circles cut off along the bottom of each layer.
        """
        section, count = self.section, len(self.section.layers)
        scatter = self._scatter(600)
        found = np.array([[one.xc, one.yc, one.radius] for one in circles]).reshape(-1, 3)
        arcs = Arcs(np.vstack([found, self._arcs(scatter, whole=False).rows]))
        traces = trace(section, arcs, 1)
        left, right = traces.x[:, :1], traces.x[:, -1:]
        ends = np.interp(np.hstack([left, right]), self.ground[:, 0], self.chainage)
        x = arcs.spread(left, right, 5)[:, 1:-1]
        share = (x - left) / np.maximum(right - left, section._tolerance)
        rows = np.tile(np.hstack([ends, share, arcs.elevation(x)]), (count, 1))
        floors = np.repeat(np.arange(count), len(x))
        values, kinds = self._judge(Chains(extended(self._points(rows, floors))))
        starts = _unlike(rows, values, kinds * count + floors, 10)
        if not starts.size:
            return []
        rows, floors = rows[starts], floors[starts]
        for step, stages in ((0.04, [(10, 15), (4, 45)]), (0.01, [(2, 100)])):
            points = self._points(rows, floors)
            if step < 0.04:
                points = _halved(points)
            inner, span = points[:, 1:-1], np.abs(rows[:, 1:2] - rows[:, :1])
            share = (inner[..., 0] - points[:, :1, 0]) / (points[:, -1:, 0] - points[:, :1, 0])
            rows = np.hstack([rows[:, :2], share, inner[..., 1]])
            depth = (section.elevation(inner[..., 0]) - inner[..., 1]).max(axis=1, keepdims=True)
            scale = step * np.hstack([span, span, share * 0 + 1, share * 0 + 2 * depth])

            def judge(trials: Array, parents: Indices, floors: Indices = floors) -> Array:
                return self._judge(Chains(extended(self._points(trials, floors[parents]))))[0]

            rows, kept = _evolve(judge, rows, scale, self.random, stages=stages, brood=40)
            floors = floors[kept]
        return [Polyline(points) for points in self._points(rows, floors)]

    def _points(self, rows: Array, floors: Indices) -> Array:
        """Turn trials into polylines that curve only upward and stay above a layer's bottom.

        A row holds the two ends, the share of the width at each inner point, and its elevation.
        """
        section = self.section
        end_x, end_y = self._point(np.sort(rows[:, :2], axis=1))
        share, y = np.split(rows[:, 2:], 2, axis=1)
        gaps = np.maximum(np.abs(np.diff(share, prepend=0, append=1)), 0.01)
        width = np.maximum(end_x[:, 1:] - end_x[:, :1], 1e-4 * section._size)
        run = width * gaps / gaps.sum(axis=1, keepdims=True)
        x = end_x[:, :1] + run.cumsum(axis=1)[:, :-1]
        y = np.maximum(y, section.boundaries(x)[floors + 1, np.arange(len(x))])
        rise = np.diff(y, prepend=end_y[:, :1], append=end_y[:, 1:])
        order = np.argsort(rise / run, axis=1)[..., None]
        steps = np.take_along_axis(np.stack([run, rise], axis=-1), order, axis=1)
        first = np.stack([end_x[:, :1], end_y[:, :1]], axis=-1)
        return np.concatenate([first, steps], axis=1).cumsum(axis=1)


def _grazing_angle(clearance: Array, tilt: Array) -> Array:
    """Return the half angle δ at which an arc touches a line, or NaN if its chord crosses it.

    The middle of the chord is `clearance` half chords above the line, and the two meet at `tilt`.
    Tangency is then clearance sin δ + cos tilt cos δ = 1.
    """
    reach = np.hypot(clearance, np.cos(tilt))
    clear = (reach >= 1 - 1e-12) & (clearance > 0)
    angle = np.arctan2(clearance, np.cos(tilt)) + np.arccos(1 / np.maximum(reach, 1))
    return np.where(clear, angle, np.nan)


def _halved(points: Array) -> Array:
    """Put a new point in the middle of every piece."""
    middles = (points[:, 1:] + points[:, :-1]) / 2
    return np.insert(points, np.arange(1, points.shape[1]), middles, axis=1)


def _unlike(rows: Array, values: Array, kinds: Indices, count: int) -> Indices:
    """Choose starts: the best of each kind, then the best whose ends are far from those chosen."""
    order = np.argsort(values)[: np.isfinite(values).sum()]
    chosen = list(order[np.sort(np.unique(kinds[order], return_index=True)[1])][: count - 3])
    ends, far = rows[order, :2], np.ones(order.size, bool)
    for position in range(count):
        if position == len(chosen):
            if not far.any():
                break
            chosen.append(order[far.argmax()])
        left, right = rows[chosen[position], :2]
        like = kinds[order] == kinds[chosen[position]]
        far &= ~like | (np.abs(ends - [left, right]).sum(axis=1) > 0.5 * (right - left))
    return np.array(chosen, dtype=np.intp)


def _evolve(
    judge: Callable[[Array, Indices], Array],
    starts: Array,
    scale: Array,
    random: np.random.Generator,
    *,
    stages: list[tuple[int, int]],
    brood: int,
) -> tuple[Array, Indices]:
    """Improve several starts side by side; return the best rows, and the starts they came from.

    Each generation draws a brood around every start, and moves that start's mean and covariance
    to the best quarter of it: the rank-μ update of Hansen (2016). Each stage is (starts kept,
    generations). SciPy's optimisers would take one start a call, and calls are what cost time.
    """
    size, elite = starts.shape[1], brood // 4
    weights = np.log(elite + 0.5) - np.log(np.arange(1, elite + 1))
    weights /= weights.sum()
    rate = min(0.6, 2 / size)
    kept, best, mean = np.arange(len(starts)), starts.copy(), starts.copy()
    lowest, covariance = judge(starts, kept), np.tile(np.eye(size), (len(starts), 1, 1))
    for survivors, generations in stages:
        order = np.argsort(lowest)[:survivors]
        kept, best, lowest = kept[order], best[order], lowest[order]
        mean, covariance, each = mean[order], covariance[order], np.arange(len(order))
        for _ in range(generations):
            root = np.linalg.cholesky(covariance + 1e-14 * np.eye(size))
            steps = random.standard_normal((len(kept), brood, size)) @ root.transpose(0, 2, 1)
            trials = mean[:, None] + steps * scale[kept, None]
            values = judge(trials.reshape(-1, size), kept.repeat(brood)).reshape(-1, brood)
            rank = np.argsort(values, axis=1)[:, :elite]
            better = values[each, rank[:, 0]] < lowest
            best[better] = trials[each, rank[:, 0]][better]
            lowest = np.minimum(lowest, values.min(axis=1))
            # A trial that was ruled out teaches only to stay nearer the best so far.
            home = (best - mean) / scale[kept]
            solved = np.isfinite(values[each[:, None], rank])[..., None]
            steps = np.where(solved, steps[each[:, None], rank], home[:, None])
            mean = mean + scale[kept] * (weights @ steps)
            covariance += rate * ((steps.transpose(0, 2, 1) * weights) @ steps - covariance)
    order = np.argsort(lowest)
    return best[order], kept[order]
