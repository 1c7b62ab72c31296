"""Where trial surfaces meet the ground.

A trial's two ends are chainages: distances along the ground from its left side. Unlike x, these
tell apart the points of a vertical face.
"""

from __future__ import annotations

import numpy as np

from newmarkkit._checks import Array
from newmarkkit.slope.section.lines import Flags
from newmarkkit.slope.section.section import Section
from newmarkkit.slope.slices.survey import main_corners
from newmarkkit.slope.slices.tracing import Traces

Range = tuple[float, float]
ANYWHERE = (-np.inf, np.inf)
SNAPPED_SHARE = 0.35  # of scattered ends move to a corner, as critical surfaces often end at one

# How the trials are shared out. High faces get the most, but a low steep one or a surcharge must
# not be missed.
CHANCE_BY_LENGTH = 0.05
CHANCE_BY_HEIGHT = 2.0
CHANCE_BY_STEEPNESS = 1.0
CHANCE_BY_LOAD = 1.0
# The smallest trial on a face is a third of its length, within these shares of the whole ground.
SMALLEST_SHARES = (0.001, 0.05)
OVERSHOOT = 1.1  # some ends pass a side of the section, and so come to lie exactly on it

# In depths of a tension crack: how far in from where a surface meets the ground the crack may be,
# and the narrowest range that it can be aimed at.
CRACK_REACH = 5
NARROWEST_CRACK_RANGE = 0.1


class Ends:
    """The ground of a section, and the ranges of x in which a head and a toe may lie."""

    def __init__(self, section: Section, head: Range = ANYWHERE, toe: Range = ANYWHERE) -> None:
        self.section = section
        self.x, self.y = section._interior.ground.T.copy()
        self.chainage = np.r_[0, np.hypot(np.diff(self.x), np.diff(self.y)).cumsum()]
        self.corners = main_corners(section._interior)
        self.is_limited = (head, toe) != (ANYWHERE, ANYWHERE)

        # A range that ends at a vertical face takes in the face, which leans to the right.
        lean = section._interior.lean
        self.toe = np.add(toe, [0, 2 * lean])
        self.head = np.add(head, [0, 2 * lean])
        entry = self.head
        if section.tension_crack:
            depth = section.tension_crack.depth
            outward = np.array([-1, 1])
            self.head += outward * max(NARROWEST_CRACK_RANGE * depth - np.ptp(head), 0) / 2
            entry = self.head + outward * CRACK_REACH * depth
        # The least and greatest chainage of the toe, and then those of the head.
        self.limits = self.at_x(np.array([self.toe, entry]))

    def at_x(self, x: Array) -> Array:
        """Return the chainage of the ground at each x."""
        return np.interp(x, self.x, self.chainage)

    def point(self, chainage: Array) -> tuple[Array, Array]:
        """Return the x and y of the ground at each chainage."""
        x = np.interp(chainage, self.chainage, self.x)
        return x, np.interp(chainage, self.chainage, self.y)

    def place(self, ends: Array) -> tuple[Array, Array]:
        """Return the x and y of each pair of ends, left first, moved into their ranges."""
        ends = np.sort(ends, axis=1)
        if self.is_limited:
            low, high = self.limits.T
            toe_left = np.clip(ends, low, high)
            toe_right = np.clip(ends, low[::-1], high[::-1])
            is_nearer = np.abs(toe_left - ends).sum(axis=1) <= np.abs(toe_right - ends).sum(axis=1)
            if self.section.facing:
                is_nearer[:] = self.section.direction < 0
            ends = np.sort(np.where(is_nearer[:, None], toe_left, toe_right), axis=1)
        return self.point(ends)

    def allows(self, traces: Traces) -> Flags:
        """Whether each surface, as it really runs, has its head and its toe in their ranges."""
        slides_right = traces.direction[:, 0] > 0
        head = np.where(slides_right, traces.x[:, 0], traces.x[:, -1])
        toe = np.where(slides_right, traces.x[:, -1], traces.x[:, 0])
        slack = self.section._interior.lean
        allowed = (head >= self.head[0] - slack) & (head <= self.head[1] + slack)
        return np.asarray(allowed & (toe >= self.toe[0] - slack) & (toe <= self.toe[1] + slack))

    def scatter(self, count: int, random: np.random.Generator) -> Array:
        """Return pairs of ends, of every size, around the faces of the slope or in the ranges."""
        total = self.chainage[-1]
        corners = self.at_x(self.corners)
        length = np.diff(corners)
        face = random.choice(length.size, count, p=self._chances(corners))
        centre = corners[face] + random.uniform(size=count) * length[face]
        smallest = np.clip(length[face] / 3, *np.multiply(total, SMALLEST_SHARES))
        size = np.exp(random.uniform(np.log(smallest), np.log(total)))
        room = np.minimum(size[:, None], OVERSHOOT * np.column_stack([centre, total - centre]))
        ends = centre[:, None] + [-1, 1] * room * random.uniform(0.1, 1, (count, 2))
        if self.is_limited:
            ends = self._scatter_in_ranges(size, random)
            centre = ends.mean(axis=1)

        nearest = corners[np.abs(ends[..., None] - corners).argmin(axis=-1)]
        is_on_own_side = (nearest - centre[:, None]) * [-1, 1] > 0
        snaps = (random.uniform(size=ends.shape) < SNAPPED_SHARE) & is_on_own_side
        return np.clip(np.where(snaps, nearest, ends), 0, total)

    def _chances(self, corners: Array) -> Array:
        """Return the share of the trials that each stretch between two corners gets."""
        x, y = self.point(corners)
        rise = np.abs(np.diff(y))
        length = np.diff(corners)
        is_loaded = self.section.surcharge_pressure((x[1:] + x[:-1]) / 2) > 0
        chance = CHANCE_BY_LENGTH * length / self.chainage[-1]
        if rise.any():
            steepness = (rise / length) ** 2
            chance += CHANCE_BY_HEIGHT * rise / rise.sum()
            chance += CHANCE_BY_STEEPNESS * steepness / steepness.sum()
        if is_loaded.any():
            chance[is_loaded] += CHANCE_BY_LOAD / np.count_nonzero(is_loaded)
        return chance / chance.sum()

    def _scatter_in_ranges(self, size: Array, random: np.random.Generator) -> Array:
        """Put one end in the narrower range, and the other in its own or `size` away."""
        narrow, wide = sorted(self.limits, key=np.ptp)
        first = random.uniform(narrow[0], narrow[1], len(size))
        second = first + size * random.choice([-1, 1], len(size))
        is_outside = (second < wide[0]) | (second > wide[1])
        second = np.where(is_outside, random.uniform(wide[0], wide[1], len(size)), second)
        return np.sort(np.column_stack([first, second]), axis=1)
