"""Lines across a section: checking them, reading them off and finding where they meet."""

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
    differs_from_last = np.r_[True, np.diff(result, axis=0).any(axis=1)]
    return array(name, result[differs_from_last], ndim=2)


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
    run, rise = np.diff(value, axis=0).T
    # A step leans as a whole, however many boundaries come out on it.
    is_within_step = (run[:-1] == 0) & (run[1:] == 0) & (rise[:-1] * rise[1:] > 0)
    x, y = value[np.r_[True, ~is_within_step, True]].T.copy()
    if (np.diff(x) < lean).any():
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
