"""The search for the critical circle.

A trial is a row of its two ends and its bulge: the log of the arc's angle, as a share of the widest
that it may have. A wide scatter of trials gives a few distinct starts, which then evolve.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from newmarkkit._checks import Array
from newmarkkit.slope.section.lines import Indices
from newmarkkit.slope.slices.evolution import Schedule, Stage, evolve, finalists, most_distinct
from newmarkkit.slope.slices.objective import Objective
from newmarkkit.slope.slices.seams import layer_bottoms
from newmarkkit.slope.slices.shapes import Arcs
from newmarkkit.slope.slices.surfaces import Circle

SCATTERED = 1500
GRAZING = 400  # of the scattered trials are also bent to touch the bottom of each layer
FLAT_SHARE = 0.12  # of them are almost planes, for skin slides
FLAT_BULGES = (0.01, 0.1)  # as shares of the widest angle
ROUND_BULGES = (0.1, 1.0)
LEAST_LOG_BULGE = -7
LEAST_ANGLE = 1e-4  # radians; any flatter, and the radius loses its precision
MOST_OVERHANG = 0.5  # radians, in the part of an arc that a tension crack replaces
SCHEDULE = Schedule(population=24, stages=(Stage(10, 7), Stage(4, 18)))
END_STEP = 0.06  # the first steps of the ends, as a share of the distance between them
BULGE_STEP = 0.2
THIN_ON_BASE = 0.1  # the lowest layer is a seam if it is thinner than this share of the section


class Chords(NamedTuple):
    """The straight line between the ends of each trial. Each field is a column."""

    x: Array  # of its middle
    y: Array
    half_length: Array
    tilt: Array  # in radians, as are all angles here
    widest: Array  # the greatest half angle that an arc on it may have


def critical_circle(objective: Objective) -> Circle | None:
    """Return the circle with the lowest value, or None if none has an admissible solution."""
    section = objective.section
    bottoms = layer_bottoms(section)
    # A whole circle can only touch a seam that lies on the base; a cut-off one follows it.
    floor = None if _has_seam_on_floor(objective) else bottoms[-1]

    def values(rows: Array, _: Indices) -> Array:
        return objective.score(arcs(objective, rows, floor)).values

    rows = scatter(objective, SCATTERED)
    grazing = [_grazing(objective, rows[:GRAZING], bottom) for bottom in bottoms]
    rows = np.vstack([rows, *grazing])
    scores = objective.score(arcs(objective, rows, floor))
    starts = rows[most_distinct(rows[:, :2], *scores, SCHEDULE.stages[0].starts)]
    if not len(starts):
        return None
    end_step = END_STEP * np.maximum(starts[:, 1] - starts[:, 0], section._interior.lean)
    scale = np.column_stack([end_step, end_step, np.full(len(starts), BULGE_STEP)])
    rows = evolve(values, starts, scale, SCHEDULE, objective.random).rows
    circles = arcs(objective, rows[finalists(len(rows))], floor)
    best = objective.best(circles)
    return None if best is None else Circle(*circles.rows[best])


def scatter(objective: Objective, count: int) -> Array:
    """Return trials of every size and bulge."""
    uniform = objective.random.uniform
    ends = objective.ends.scatter(count, objective.random)
    is_flat = uniform(size=count) < FLAT_SHARE
    bulge = np.where(is_flat, uniform(*FLAT_BULGES, count), uniform(*ROUND_BULGES, count))
    return np.column_stack([ends, np.log(bulge)])


def arcs(objective: Objective, rows: Array, floor: Array | None = None) -> Arcs:
    """Turn trials into circles, flattened to stay above the line `floor` if there is one."""
    chords = _chords(objective, rows)
    angle = chords.widest * np.exp(np.clip(rows[:, 2:], LEAST_LOG_BULGE, 0))
    if floor is not None:
        angle = np.minimum(angle, _touching_angle(chords, floor))
    angle = np.maximum(angle, LEAST_ANGLE)
    to_centre = chords.half_length / np.tan(angle)
    xc = chords.x - to_centre * np.sin(chords.tilt)
    yc = chords.y + to_centre * np.cos(chords.tilt)
    return Arcs(np.hstack([xc, yc, chords.half_length / np.sin(angle)]))


def _has_seam_on_floor(objective: Objective) -> bool:
    interior = objective.section._interior
    x = objective.ends.corners
    bounds = interior.strips.columns(x).bounds
    floor = np.interp(x, *interior.floor.T)
    heights = bounds - floor
    lowest = np.where(heights > interior.lean, heights, np.inf).min(axis=0)
    thickest = lowest.max(where=np.isfinite(lowest), initial=0)
    return bool(thickest <= THIN_ON_BASE * (bounds.max() - floor.min()))


def _grazing(objective: Objective, rows: Array, line: Array) -> Array:
    """Keep the ends of trials, and bend their arcs to pass just above a line."""
    chords = _chords(objective, rows)
    bulge = 0.9999 * _touching_angle(chords, line) / chords.widest
    return np.hstack([rows[:, :2], np.log(bulge)])[bulge[:, 0] < 1]


def _chords(objective: Objective, rows: Array) -> Chords:
    x, y = objective.ends.place(rows[:, :2])
    run = np.diff(x)
    rise = np.diff(y)
    half_length = np.maximum(np.hypot(run, rise) / 2, 1e-6)
    tilt = np.arctan2(rise, run)
    # An arc may not overhang, except in the part that a tension crack replaces.
    widest = np.pi / 2 - np.abs(tilt) + 1e-9
    if crack := objective.section.tension_crack:
        widest += np.minimum(crack.depth / half_length / 2, MOST_OVERHANG)
    return Chords(x[:, :1] + run / 2, y[:, :1] + rise / 2, half_length, tilt, 0.999 * widest)


def _touching_angle(chords: Chords, line: Array) -> Array:
    """Return the half angle δ at which each arc first touches a line below it, or infinity."""
    x, y, half, tilt, _ = chords
    line_x, line_y = line.T
    # An arc is tangent to a piece where clearance sin δ + cos(tilt − dip) cos δ = 1. The clearance
    # is the distance from the piece up to the middle of the chord, in half chords.
    dip = np.arctan2(np.diff(line_y), np.diff(line_x))
    clearance = ((y - line_y[:-1]) * np.cos(dip) - (x - line_x[:-1]) * np.sin(dip)) / half
    alignment = np.cos(tilt - dip)
    amplitude = np.hypot(clearance, alignment)
    tangent = np.arctan2(clearance, alignment) + np.arccos(1 / np.maximum(amplitude, 1))
    tangent = np.where((amplitude >= 1 - 1e-12) & (clearance > 0), tangent, np.nan)
    with np.errstate(all="ignore"):
        touch_x = x - half * (np.sin(tilt) / np.tan(tangent) - np.sin(dip) / np.sin(tangent))
    near = 1e-5 * half
    is_on_piece = (touch_x >= line_x[:-1] - near) & (touch_x <= line_x[1:] + near)
    angle = np.where(is_on_piece, tangent, np.inf).min(axis=1, keepdims=True)

    # It may first meet a corner. The chord subtends the angle π − δ at any point of its arc.
    along = (line_x[1:-1] - x) * np.cos(tilt) + (line_y[1:-1] - y) * np.sin(tilt)
    below = (line_x[1:-1] - x) * np.sin(tilt) - (line_y[1:-1] - y) * np.cos(tilt)
    through = np.arctan2(below, half + along) + np.arctan2(below, half - along)
    through = np.where(below > near, through, np.inf)
    return np.minimum(angle, through.min(axis=1, keepdims=True, initial=np.inf))
