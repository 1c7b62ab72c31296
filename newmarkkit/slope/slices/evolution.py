"""A minimiser that improves several starts side by side, a whole generation in one call.

SciPy's optimisers take one start at a time, and it is calls, not trials, that cost time here.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from newmarkkit._checks import Array

Indices = NDArray[np.intp]


class Champions(NamedTuple):
    """The best trial of each generation of each start, the lowest first."""

    rows: Array
    starts: Indices


def ranking(values: Array) -> Indices:
    """Return the positions of the finite values, the lowest first."""
    return np.argsort(values, kind="stable")[: np.isfinite(values).sum()]


def evolve(
    judge: Callable[[Array, Indices], Array],
    starts: Array,
    scale: Array,
    random: np.random.Generator,
    *,
    stages: list[tuple[int, int]],
    brood: int,
) -> Champions:
    """Minimise `judge(trials, the start of each)`, which is infinite for a trial ruled out.

    Each generation draws a brood around every start, at first as widely as `scale`, and moves that
    start's mean and covariance towards the best quarter of it: the rank-μ update of the covariance
    matrix adaptation strategy. Each stage is (starts kept, generations).
    """
    size, elite = starts.shape[1], brood // 4
    weights = np.log(elite + 0.5) - np.log(np.arange(1, elite + 1))
    weights /= weights.sum()
    rate = min(0.6, 2 / size)
    kept, best, mean = np.arange(len(starts)), starts.copy(), starts.copy()
    lowest, covariance = judge(starts, kept), np.tile(np.eye(size), (len(starts), 1, 1))
    history = [(starts, kept, lowest)]
    for survivors, generations in stages:
        order = np.argsort(lowest)[:survivors]
        kept, best, lowest = kept[order], best[order], lowest[order]
        mean, covariance, each = mean[order], covariance[order], np.arange(len(order))
        for _ in range(generations):
            root = np.linalg.cholesky(covariance + 1e-14 * np.eye(size))
            steps = random.standard_normal((len(kept), brood, size)) @ root.transpose(0, 2, 1)
            trials = mean[:, None] + steps * scale[kept, None]
            values = judge(trials.reshape(-1, size), kept.repeat(brood)).reshape(-1, brood)
            ranked = each[:, None], np.argsort(values, axis=1, kind="stable")[:, :elite]
            champion, value = trials[ranked][:, 0], values[ranked][:, 0]
            history.append((champion, kept, value))
            best = np.where((value < lowest)[:, None], champion, best)
            lowest = np.minimum(lowest, value)
            # A trial that was ruled out teaches only to stay nearer the best so far.
            home = (best - mean) / scale[kept]
            steps = np.where(np.isfinite(values[ranked])[..., None], steps[ranked], home[:, None])
            mean = mean + scale[kept] * (weights @ steps)
            covariance += rate * ((steps.transpose(0, 2, 1) * weights) @ steps - covariance)
    rows, parents, values = (np.concatenate(part) for part in zip(*history, strict=True))
    order = ranking(values)
    return Champions(rows[order], parents[order])
