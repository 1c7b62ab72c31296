"""Turn rows of numbers, which a search may vary freely, into slip surfaces.

Every row starts with the surface's two ends, as distances along the ground from its left end.
"""

import numpy as np

from newmarkkit._checks import Array
from newmarkkit.slope.section.section import Section
from newmarkkit.slope.slices.evolution import Indices
from newmarkkit.slope.slices.tracing import Arcs


class Trials:
    """The trial surfaces of one section."""

    def __init__(self, section: Section) -> None:
        self.section = section
        self.x, self.y = section._lines[0].T
        self.chainage = np.r_[0, np.hypot(np.diff(self.x), np.diff(self.y)).cumsum()]

    def scatter(self, count: int, random: np.random.Generator) -> Array:
        """Return rows for `arcs`, of every size, around the faces of the slope."""
        section, uniform, total = self.section, random.uniform, self.chainage[-1]
        corners = np.interp(section._corners, self.x, self.chainage)
        x, y = self._point(corners)
        rise, length = np.abs(np.diff(y)), np.diff(corners)
        loaded = section.surcharge_pressure((x[1:] + x[:-1]) / 2) > 0
        # High faces get the most trials, but a low steep one or a surcharge must not be missed.
        chance = 0.05 * length / total
        for share, claim in ((2, rise), (1, (rise / length) ** 2), (1, loaded)):
            chance += share * claim / (claim.sum() or 1)
        face = random.choice(length.size, count, p=chance / chance.sum())
        centre = corners[face] + uniform(size=count) * length[face]
        size = np.exp(
            uniform(np.log(np.clip(length[face] / 3, total / 1e3, total / 20)), np.log(total))
        )
        room = np.minimum(size[:, None], 1.1 * np.column_stack([centre, total - centre]))
        ends = centre[:, None] + [-1, 1] * room * uniform(0.1, 1, (count, 2))
        # Critical surfaces often end at a toe or an outcrop.
        nearest = corners[np.abs(ends[..., None] - corners).argmin(axis=-1)]
        snap = (uniform(size=ends.shape) < 0.35) & ((nearest - centre[:, None]) * [-1, 1] > 0)
        flat = uniform(size=count) < 0.12
        bulge = np.where(flat, uniform(0.01, 0.1, count), uniform(0.1, 1, count))
        return np.column_stack([np.clip(np.where(snap, nearest, ends), 0, total), np.log(bulge)])

    def grazing(self, rows: Array) -> Array:
        """Keep the ends of rows, and bend their arcs to graze the bottom of each layer in turn."""
        section, found = self.section, []
        x, y, half, tilt, widest = (column[:, None] for column in self._chords(rows))
        for floor in [*section._lines[1:], section._interior.base]:
            (x1, y1), (x2, y2) = floor[:-1].T, floor[1:].T
            dip = np.arctan2(y2 - y1, x2 - x1)
            clearance = (y - y1) * np.cos(dip) - (x - x1) * np.sin(dip)
            angle = _grazing_angle(clearance / half, tilt - dip)
            at = x - half * (np.sin(tilt) / np.tan(angle) - np.sin(dip) / np.sin(angle))
            bulge = np.where((at >= x1) & (at <= x2), 0.9999 * angle / widest, np.inf).min(axis=1)
            found.append(np.column_stack([rows[:, :2], np.log(bulge)])[bulge < 1])
        return np.vstack(found)

    def arcs(self, rows: Array, *, whole: bool) -> Arcs:
        """Turn rows into circles, which stay above the base if `whole`.

        The third number is the log of the arc's angle, as a share of the widest that it may have.
        """
        x, y, half, tilt, widest = self._chords(rows)
        angle = widest * np.exp(np.clip(rows[:, 2], -7, 0))
        if whole:
            angle = np.fmin(angle, _grazing_angle((y - self.section.base) / half, tilt))
        angle = np.maximum(angle, 1e-4)
        offset = half / np.tan(angle)
        centre = [x - offset * np.sin(tilt), y + offset * np.cos(tilt)]
        return Arcs(np.column_stack([*centre, half / np.sin(angle)]))

    def points(self, rows: Array, floors: Indices) -> Array:
        """Turn rows into polylines that curve only upward and keep above the bottom of a layer.

        After its ends, a row holds each inner point's share of the width, then their elevations.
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
        return np.maximum(np.hstack([first, steps]).cumsum(axis=1), [-np.inf, section.base])

    def rows(self, x: Array, y: Array) -> Array:
        """Return the rows for `points` of polylines whose first and last x are on the ground."""
        ends = np.interp(x[:, [0, -1]], self.x, self.chainage)
        width = np.maximum(x[:, -1:] - x[:, :1], self.section._tolerance)
        return np.hstack([ends, (x[:, 1:-1] - x[:, :1]) / width, y[:, 1:-1]])

    def _point(self, chainage: Array) -> tuple[Array, Array]:
        return np.interp(chainage, self.chainage, self.x), np.interp(
            chainage, self.chainage, self.y
        )

    def _chords(self, rows: Array) -> tuple[Array, Array, Array, Array, Array]:
        """Return each chord's middle, half length and tilt, and its arc's widest half angle."""
        x, y = self._point(np.sort(rows[:, :2], axis=1))
        run, rise = x[:, 1] - x[:, 0], y[:, 1] - y[:, 0]
        half, tilt = np.maximum(np.hypot(run, rise) / 2, 1e-6), np.arctan2(rise, run)
        # An arc may not overhang, except in the part that a tension crack replaces.
        crack = self.section.tension_crack.depth if self.section.tension_crack else 0
        widest = np.pi / 2 - np.abs(tilt) + np.minimum(crack / half / 2, 0.5) + 1e-9
        return x.mean(axis=1), y.mean(axis=1), half, tilt, 0.999 * widest


def _grazing_angle(clearance: Array, tilt: Array) -> Array:
    """Return the half angle δ at which an arc touches a line, or NaN if its chord crosses it.

    The middle of the chord is `clearance` half chords above the line, and the two meet at `tilt`.
    Tangency is then clearance sin δ + cos tilt cos δ = 1.
    """
    reach = np.hypot(clearance, np.cos(tilt))
    angle = np.arctan2(clearance, np.cos(tilt)) + np.arccos(1 / np.maximum(reach, 1))
    return np.where((reach >= 1 - 1e-12) & (clearance > 0), angle, np.nan)
