"""Lines across a section: checking them, reading them off and crossing them."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray

from newmarkkit._checks import Array, array, number
from newmarkkit.errors import InputError

Indices = NDArray[np.intp]
Flags = NDArray[np.bool_]


def line(name: str, points: ArrayLike) -> Array:
    """Return (x, y) points as a read-only array that runs from left to right."""
    result = array(name, points, ndim=None)
    if result.ndim != 2 or result.shape[1] != 2 or len(result) < 2:
        raise InputError(f"{name} has shape {result.shape}; give two or more (x, y) points.")
    if result[0, 0] > result[-1, 0]:
        result = result[::-1]
    if (back := np.flatnonzero(np.diff(result[:, 0]) < 0)).size:
        x, y = result[back[0] + 1]
        raise InputError(
            f"{name} turns back at ({x:g}, {y:g}); list its points from one side to the other, "
            "with no overhang."
        )
    if result[0, 0] == result[-1, 0]:
        raise InputError(f"{name} has x = {result[0, 0]:g} throughout; give it some width.")
    return array(name, result[np.r_[True, np.diff(result, axis=0).any(axis=1)]], ndim=2)


def line_or_level(name: str, value: ArrayLike | None) -> Array | float | None:
    """Check a line that may also be one elevation, or absent."""
    if value is None:
        return None
    return number(name, value) if np.isscalar(value) else line(name, value)


def spanning(value: Array | float, left: float, right: float, lean: float) -> Array:
    """Return a line or level from `left` to `right`, level beyond its own ends.

    Vertical steps lean by `lean`, so that every x has one elevation.
    """
    if isinstance(value, float):
        return np.array([[left, value], [right, value]])
    x, y = value.T.copy()
    for i in range(1, x.size):
        x[i] = max(x[i], x[i - 1] + lean)
    kept = np.r_[left, x[(x > left) & (x < right)], right]
    return np.column_stack([kept, np.interp(kept, x, y)])


def elevation(points: Array, x: ArrayLike) -> Array:
    """Return the y of a line at each x."""
    return np.interp(np.asarray(x, float), points[:, 0], points[:, 1])


def meeting_x(first: Array, second: Array) -> Array:
    """Return each x at which one line passes through another, between the points of both."""
    x = np.union1d(first[:, 0], second[:, 0])
    gap = elevation(first, x) - elevation(second, x)
    before = np.flatnonzero(gap[:-1] * gap[1:] < 0)
    after = before + 1
    return x[before] + (x[after] - x[before]) * gap[before] / (gap[before] - gap[after])


def level_text(value: Array | float) -> str:
    """Say between which elevations a line or level lies."""
    if isinstance(value, float):
        return f"y = {value:g} m"
    low, high = value[:, 1].min(), value[:, 1].max()
    return f"y = {low:g} m" if low == high else f"y = {low:g} to {high:g} m"


def segments(points: Array) -> Array:
    """Return the rows (x₁, y₁, x₂, y₂) of a line's straight pieces."""
    return np.hstack([points[:-1], points[1:]])


def crossings(x: Array, y: Array, pieces: Array, tolerance: float) -> Array:
    """Return how far along each of `pieces`, from 0 to 1, each piece of the lines (x, y) crosses.

    It is NaN where the two do not meet. The lines run along the last axis, and the result
    has one axis more, for `pieces`.
    """
    dx, dy = np.diff(x)[..., None], np.diff(y)[..., None]
    run, rise = (pieces[:, 2:] - pieces[:, :2]).T
    gap_x, gap_y = pieces[:, 0] - x[..., :-1, None], pieces[:, 1] - y[..., :-1, None]
    own, other = np.hypot(dx, dy), np.hypot(run, rise)
    turn = dx * rise - dy * run
    turn[np.abs(turn) <= 1e-9 * own * other] = np.nan
    t, s = (gap_x * rise - gap_y * run) / turn, (gap_x * dy - gap_y * dx) / turn
    met = ((np.abs(t - 0.5) - 0.5) * own <= tolerance) & (
        (np.abs(s - 0.5) - 0.5) * other <= tolerance
    )
    return np.where(met, s, np.nan)


def crossing_x(x: Array, y: Array, pieces: Array, tolerance: float) -> Array:
    """Return the x of `crossings`."""
    return pieces[:, 0] + crossings(x, y, pieces, tolerance) * (pieces[:, 2] - pieces[:, 0])
