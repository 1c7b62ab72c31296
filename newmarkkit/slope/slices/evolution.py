"""A minimiser that improves several starts side by side, a whole generation in one call.

SciPy's optimisers take one start at a time, and it is calls, not trials, that cost time here.
A trial is a row of numbers, and its value is infinite if it is ruled out.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from newmarkkit._checks import Array
from newmarkkit.slope.section.lines import Indices

FINALISTS = 40
UNRESERVED_STARTS = 3  # these go to the best trials that lie apart, whatever their kind
FAR_APART = 0.25  # as a share of a trial's length, for its two ends together
FASTEST_LEARNING = 0.6  # the greatest share of a covariance that one generation replaces


class Stage(NamedTuple):
    """How many of the best starts go on, and for how many generations."""

    starts: int
    generations: int


class Schedule(NamedTuple):
    """The effort of one minimisation."""

    population: int  # trials drawn around each start in each generation
    stages: tuple[Stage, ...]


class Evolved(NamedTuple):
    """The best trial of each generation of each start, the lowest first."""

    rows: Array
    starts: Indices  # which start each came from
    values: Array


def evolve(
    objective: Callable[[Array, Indices], Array],
    starts: Array,
    scale: Array,
    schedule: Schedule,
    random: np.random.Generator,
) -> Evolved:
    """Minimise `objective(trials, the start that each came from)`.

    Each generation draws a population around every start, at first as widely as `scale`, and moves
    that start's mean and covariance towards the best quarter of it. This is the rank-μ update of
    the covariance matrix adaptation strategy (Hansen 2016).
    """
    size = starts.shape[1]
    population = schedule.population
    parents = population // 4
    weights = np.log(parents + 0.5) - np.log(np.arange(1, parents + 1))
    weights /= weights.sum()
    learning_rate = min(FASTEST_LEARNING, 2 / size)

    kept = np.arange(len(starts))
    best = starts
    mean = starts
    lowest = objective(starts, kept)
    covariance = np.tile(np.eye(size), (len(starts), 1, 1))
    history = [(starts, kept, lowest)]
    for stage in schedule.stages:
        order = np.argsort(lowest)[: stage.starts]
        kept = kept[order]
        best = best[order]
        lowest = lowest[order]
        mean = mean[order]
        covariance = covariance[order]
        for _ in range(stage.generations):
            root = np.linalg.cholesky(covariance + 1e-14 * np.eye(size))
            steps = random.standard_normal((len(kept), population, size)) @ root.transpose(0, 2, 1)
            trials = mean[:, None] + steps * scale[kept, None]
            values = objective(trials.reshape(-1, size), kept.repeat(population))
            values = values.reshape(-1, population)

            ranks = np.argsort(values, axis=1, kind="stable")[:, :parents]
            fittest = (np.arange(len(kept))[:, None], ranks)
            winner = trials[fittest][:, 0]
            value = values[fittest][:, 0]
            history.append((winner, kept, value))
            best = np.where((value < lowest)[:, None], winner, best)
            lowest = np.minimum(lowest, value)

            # A trial that was ruled out teaches only to stay nearer the best so far.
            to_best = (best - mean) / scale[kept]
            is_allowed = np.isfinite(values[fittest])
            steps = np.where(is_allowed[..., None], steps[fittest], to_best[:, None])
            mean = mean + scale[kept] * (weights @ steps)
            spread = (steps.transpose(0, 2, 1) * weights) @ steps
            covariance += learning_rate * (spread - covariance)
    rows, origins, values = (np.concatenate(part) for part in zip(*history, strict=True))
    order = ranking(values)
    return Evolved(rows[order], origins[order], values[order])


def ranking(values: Array) -> Indices:
    """Return the positions of the finite values, the lowest first."""
    return np.argsort(values, kind="stable")[: np.isfinite(values).sum()]


def finalists(count: int) -> Indices:
    """Return the first few positions of a ranking, and then ever fewer up to its last."""
    if count == 0:
        return np.arange(0)
    return np.unique(np.geomspace(1, count, FINALISTS).round().astype(np.intp)) - 1


def best_of_each(values: Array, kinds: Indices) -> Indices:
    """Return the position of the lowest value of each kind, the lowest first."""
    order = ranking(values)
    first_of_kind = np.unique(kinds[order], return_index=True)[1]
    return order[np.sort(first_of_kind)]


def most_distinct(
    ends: Array, values: Array, kinds: Indices, count: int, apart: float = FAR_APART
) -> Indices:
    """Choose starts: the best of each kind, then the best whose ends are far from those chosen.

    Far means by more than `apart` times the length of the chosen one, both ends taken together.
    """
    order = ranking(values)
    chosen = list(best_of_each(values, kinds)[: count - UNRESERVED_STARTS])
    is_far = np.full(order.size, True)
    for position in range(count):
        if position == len(chosen):
            if not is_far.any():
                break
            chosen.append(order[is_far.argmax()])
        left, right = ends[chosen[position]]
        distance = np.abs(ends[order] - [left, right]).sum(axis=1)
        is_far &= (kinds[order] != kinds[chosen[position]]) | (distance > apart * abs(right - left))
    return np.array(chosen, dtype=np.intp)
