"""The search over surfaces that follow a seam, however it bends.

A surface comes down from the ground, takes in every corner of the seam between two points on it,
and goes up to the ground again. A few numbers therefore describe it; they are the columns below.
"""

from __future__ import annotations

import numpy as np

from newmarkkit._checks import Array
from newmarkkit.slope.section.lines import Indices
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
from newmarkkit.slope.slices.seams import Seam
from newmarkkit.slope.slices.shapes import LEAST_WIDTH, Polylines, curving_upward
from newmarkkit.slope.slices.surfaces import Polyline

WEDGE_POINTS = 4  # between the ground and the seam, on each side
KNOTS = 10  # along the seam, at which the level in it may differ

ENDS = slice(0, 2)  # on the ground, as chainages
JOINTS = slice(2, 4)  # the x at which the surface joins the seam and leaves it
BOWS = slice(4, 6)  # how far each wedge sags, as a share of its length
LEVEL = 6  # in the seam, from 0 at its bottom to 1 at its top
TAUTNESS = 7  # from 0 to follow the seam's bends, to 1 to cut across them within its thickness
MAIN = 8  # columns so far. The rest are fine adjustments, which are left at zero until the end.
SAGS = slice(MAIN, MAIN + 2 * WEDGE_POINTS)
LEVELS = slice(SAGS.stop, SAGS.stop + KNOTS)
LEFT_SIDE = [0, 2, 4]
RIGHT_SIDE = [1, 3, 5]

TOE_ANGLES = (10, 50)  # degrees, of the scattered wedges
HEAD_ANGLES = (35, 75)
STEEPEST_WEDGE = 12  # rise over run
WEDGE_WIDTHS = (1e-4, 0.4)  # the range of the run that this may impose, as shares of the whole
SCATTERED_LEVELS = (0, 0.5, 0.5, 1)
SNAP_REACH = 0.5  # a scattered joint may move to a corner of the seam by this share of its wedge
TAUT_PASSES = 60

# The first steps: of the ends and joints as a share of the length, of the sags, and of the rest.
END_STEP = 0.025
SAG_STEP = 0.03
LEVEL_STEP = 0.25
FINE_STEP_SHARE = 0.3
# Starts differ if their ends are this share of their length apart.
DISTINCT = 0.2
DISTINCT_ON_ONE_SIDE = 0.04

SCATTERED = 500  # for each seam
COARSE = Schedule(population=24, stages=(Stage(16, 8), Stage(6, 25)))
FINE = Schedule(population=48, stages=(Stage(2, 40), Stage(1, 80)))
# Only enough to tell whether circles are far from the truth.
QUICK_SCATTERED = 150
QUICK = Schedule(population=24, stages=(Stage(4, 4), Stage(2, 12)))
PROMISING = 0.03  # a brief search that comes within this share of the lowest value is carried on


def critical_along_seams(objective: Objective, seams: list[Seam], lowest: float) -> Polyline | None:
    """Return the lowest surface along any seam, or None if none may beat the `lowest` so far."""
    if not seams:
        return None
    search = SeamSearch(objective, seams)
    has_only_roofs = all(seam.is_roof for seam in seams)
    if has_only_roofs and search.quick_value()[0] > lowest + PROMISING * abs(lowest):
        return None
    return search.critical()


class SeamSearch:
    """The seams of one search. `which` says, for each trial, the seam that it follows."""

    def __init__(self, objective: Objective, seams: list[Seam]) -> None:
        self.objective = objective
        self.section = objective.section
        self.seams = seams
        self.shortcuts = [_shortcut(seam) for seam in seams]
        self.most_corners = max(len(seam.x) for seam in seams)

    def critical(self) -> Polyline | None:
        """Return the surface with the lowest value, or None if none is admissible."""
        rows, which = self._scatter(range(len(self.seams)), SCATTERED)
        found, which = self._improve_distinct(rows, which, COARSE, DISTINCT)
        if not len(found.rows):
            return None
        # Each hollow of a seam is a local minimum for the toe, and again for the head. The two
        # hardly affect each other, so keep one side of the best surface and try the other afresh.
        for side in (LEFT_SIDE, RIGHT_SIDE):
            fresh, same_seam = self._scatter([which[0]], SCATTERED)
            rows = np.tile(found.rows[0], (len(fresh), 1))
            rows[1:, side] = fresh[1:, side]
            again, again_which = self._improve_distinct(
                rows, same_seam, COARSE, DISTINCT_ON_ONE_SIDE
            )
            if again.values.min(initial=np.inf) < found.values[0]:
                found = again
                which = again_which

        starts = best_of_each(found.values, found.starts)[: FINE.stages[0].starts]
        rows = _padded(found.rows[starts])
        fine, fine_which = self._evolve(rows, which[starts], FINE, FINE_STEP_SHARE)
        chosen = finalists(len(found.rows))
        fine_chosen = finalists(len(fine.rows))
        rows = np.vstack([fine.rows[fine_chosen], _padded(found.rows[chosen])])
        points = self._points(rows, np.r_[fine_which[fine_chosen], which[chosen]])
        best = self.objective.best(Polylines(points))
        if best is None:
            return None
        is_new = np.diff(points[best, :, 0], prepend=-np.inf) > self.section._tolerance
        return Polyline(points[best, is_new])

    def quick_value(self) -> tuple[float, bool]:
        """Return the lowest value that a brief search reaches, and whether its seam is thin."""
        rows, which = self._scatter(range(len(self.seams)), QUICK_SCATTERED)
        found, which = self._improve_distinct(rows, which, QUICK, DISTINCT)
        if not len(found.rows):
            return np.inf, False
        return float(found.values[0]), self.seams[which[0]].is_thin

    def _scatter(self, seams: range | list[int], count: int) -> tuple[Array, Indices]:
        rows = [self._scatter_on(self.seams[index], count) for index in seams]
        return np.vstack(rows), np.repeat(seams, count)

    def _scatter_on(self, seam: Seam, count: int) -> Array:
        """Return trials whose straight wedges run down to a seam from points on the ground."""
        ground = self.objective.ends
        random = self.objective.random
        ends = ground.scatter(count, random)
        # Half have their ends anywhere over the seam, and not only around the faces.
        reach = (self.section.elevation(seam.x) - seam.bottom).max()
        anywhere = random.uniform(seam.x[0] - reach, seam.x[-1] + reach, (count // 2, 2))
        ends[: count // 2] = ground.at_x(anywhere)
        x, y = ground.place(ends)

        is_toe = y <= y[:, ::-1]
        toe_angles = random.uniform(*TOE_ANGLES, x.shape)
        angles = np.where(is_toe, toe_angles, random.uniform(*HEAD_ANGLES, x.shape))
        run_per_drop = np.array([1, -1]) / np.tan(np.radians(angles))
        joints = x
        for _ in range(3):
            drop = np.maximum(y - np.interp(joints, seam.x, seam.bottom), 0)
            joints = (joints + x + drop * run_per_drop) / 2
        nearest = seam.x[np.abs(joints[..., None] - seam.x).argmin(axis=-1)]
        snap_reach = random.uniform(0, SNAP_REACH, x.shape) * np.abs(joints - x)
        snaps = np.abs(nearest - joints) < snap_reach

        rows = np.zeros((count, MAIN))
        rows[:, ENDS] = ground.at_x(x)
        rows[:, JOINTS] = np.clip(np.where(snaps, nearest, joints), seam.x[0], seam.x[-1])
        rows[:, LEVEL] = random.choice(SCATTERED_LEVELS, count)
        rows[:, TAUTNESS] = random.choice([0, 1], count)
        return rows

    def _improve_distinct(
        self, rows: Array, which: Indices, schedule: Schedule, apart: float
    ) -> tuple[Evolved, Indices]:
        """Evolve the best few trials that differ in their seam, their direction or their ends."""
        values = self._score(rows, which).values
        y = self.objective.ends.place(rows[:, ENDS])[1]
        kinds = np.where(y[:, 0] < y[:, 1], 2 * which, 2 * which + 1)
        chosen = most_distinct(rows[:, ENDS], values, kinds, schedule.stages[0].starts, apart)
        if not chosen.size:
            return Evolved(rows[chosen], chosen, values[chosen]), chosen
        return self._evolve(rows[chosen], which[chosen], schedule, 1.0)

    def _evolve(
        self, rows: Array, which: Indices, schedule: Schedule, step: float
    ) -> tuple[Evolved, Indices]:
        def values(trials: Array, starts: Indices) -> Array:
            return self._score(trials, which[starts]).values

        length = np.abs(np.diff(rows[:, ENDS])) + self.section._tolerance
        scale = np.full(rows.shape, LEVEL_STEP)
        scale[:, ENDS] = END_STEP * length
        scale[:, JOINTS] = END_STEP * length
        scale[:, BOWS] = SAG_STEP
        scale[:, SAGS] = SAG_STEP
        found = evolve(values, rows, step * scale, schedule, self.objective.random)
        return found, which[found.starts]

    def _score(self, rows: Array, which: Indices) -> Scores:
        return self.objective.score(Polylines(self._points(_padded(rows), which)))

    def _points(self, rows: Array, which: Indices) -> Array:
        """Turn trials into the (x, y) points of polylines, some of which repeat."""
        end_x, end_y = self.objective.ends.place(rows[:, ENDS])
        end_x[:, 1] = np.maximum(end_x[:, 1], end_x[:, 0] + LEAST_WIDTH * self.section._size)
        x = np.empty((len(rows), self.most_corners + 2))
        y = np.empty(x.shape)
        for index in np.unique(which):
            own = which == index
            x[own], y[own] = self._along_seam(rows[own], index, end_x[own], end_y[own])

        share = np.arange(WEDGE_POINTS + 2) / (WEDGE_POINTS + 1)
        sags = rows[:, BOWS, None] * 4 * share * (1 - share)
        sags[..., 1:-1] += rows[:, SAGS].reshape(-1, 2, WEDGE_POINTS)
        left = _wedge(end_x[:, :1], end_y[:, :1], x[:, :1], y[:, :1], sags[:, 0])
        right = _wedge(x[:, -1:], y[:, -1:], end_x[:, 1:], end_y[:, 1:], sags[:, 1])
        return np.hstack([left[:, :-1], np.stack([x, y], axis=-1), right[:, 1:]])

    def _along_seam(
        self, rows: Array, index: int, end_x: Array, end_y: Array
    ) -> tuple[Array, Array]:
        """Return the x and y of the part of each surface that lies in one seam."""
        seam = self.seams[index]
        joints = np.clip(np.sort(rows[:, JOINTS], axis=1), seam.x[0], seam.x[-1])
        width = np.diff(end_x)
        drop = np.abs(end_y - np.interp(joints, seam.x, (seam.bottom + seam.top) / 2))
        least_run = np.clip(drop / STEEPEST_WEDGE, WEDGE_WIDTHS[0] * width, WEDGE_WIDTHS[1] * width)
        joints = np.clip(joints, end_x[:, :1] + least_run[:, :1], end_x[:, 1:] - least_run[:, 1:])
        first, last = joints[:, :1], joints[:, 1:]
        # The corners beyond a joint all move onto it.
        corners = np.full(self.most_corners + 2, np.inf)
        corners[: len(seam.x) + 1] = np.r_[-np.inf, seam.x]
        x = np.clip(corners, first, last)

        position = (KNOTS - 1) * (x - first) / np.maximum(last - first, self.section._tolerance)
        knot = np.minimum(position.astype(np.intp), KNOTS - 2)
        before = np.take_along_axis(rows[:, LEVELS], knot, axis=1)
        after = np.take_along_axis(rows[:, LEVELS], knot + 1, axis=1)
        level = rows[:, [LEVEL]] + before + (position - knot) * (after - before)

        bottom = np.interp(x, seam.x, seam.bottom)
        top = np.interp(x, seam.x, seam.top)
        shortcut = rows[:, [TAUTNESS]] * np.interp(x, seam.x, self.shortcuts[index])
        return x, np.clip(bottom + level * (top - bottom) + shortcut, bottom, top)


def _padded(rows: Array) -> Array:
    """Return trials with every column, the missing adjustments being zero."""
    return np.hstack([rows, np.zeros((len(rows), LEVELS.stop - rows.shape[1]))])


def _wedge(x1: Array, y1: Array, x2: Array, y2: Array, sags: Array) -> Array:
    """Return points evenly across from (x₁, y₁) to (x₂, y₂), each sagging by a share of the way."""
    pieces = sags.shape[1] - 1
    rise = (y2 - y1) / pieces - np.hypot(x2 - x1, y2 - y1) * np.diff(sags)
    return curving_upward(x1, y1, np.broadcast_to((x2 - x1) / pieces, rise.shape), rise)


def _shortcut(seam: Seam) -> Array:
    """Return how far above the middle of a seam a string would lie, if pulled taut inside it."""
    middle = (seam.bottom + seam.top) / 2
    y = middle.copy()
    share = (seam.x[1:-1] - seam.x[:-2]) / (seam.x[2:] - seam.x[:-2])
    for _ in range(TAUT_PASSES):
        straight = y[:-2] + share * (y[2:] - y[:-2])
        y[1:-1] = np.minimum(
            np.maximum((y[1:-1] + straight) / 2, seam.bottom[1:-1]), seam.top[1:-1]
        )
    return y - middle
