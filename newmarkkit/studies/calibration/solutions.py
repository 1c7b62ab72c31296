"""Part the samples of a calibration into separate solutions, and find the best fit of each."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy
from numpy.typing import NDArray

from newmarkkit._checks import Array
from newmarkkit.studies.calibration.scan import LARGEST_COST
from newmarkkit.studies.calibration.unknowns import Unknown, penalty_at

# Solutions are the separate parts of the best-fitting share of the samples.
CORE = 0.9
MOST_POINTS = 500
# The longest gaps are examined in turn, until this many have proved to be bridged.
MOST_GAPS = 60
MOST_BRIDGED = 5
# A solution holds at least this many of the distinct samples.
FEWEST_POINTS = 4
# A gap parts two solutions if the misfit in it rises this far above that of the core's edge.
BARRIER = 1.0
GAP_FRACTIONS = (0.5, 0.25, 0.75)
# A ridge may bow this far aside in a gap, as a share of the gap's length.
LARGEST_BOW = 0.3
BOW_RUNS = 20

# Along a ridge all fits are equal. This faint pull, in misfit for each squared standard deviation,
# makes the best fit the one in the middle of it. The stronger pull picks the starting point.
PULL = 1e-4
STARTING_PULL = 0.3
EQUAL_FIT = 0.01
"""Misfits that differ by less are equally good."""

POLISHING_RUNS = 60
"""The most runs of the model in polishing one best fit, for each unknown."""


@dataclass(frozen=True)
class Solution:
    """The coordinates of a best fit, its misfit with and without the priors, and its samples."""

    point: Array
    misfit: float
    cost: float
    samples: Array


def find_solutions(
    misfit: Callable[[Array], Array], unknowns: Sequence[Unknown], samples: Array, misfits: Array
) -> list[Solution]:
    """Return the solutions among equally likely samples, with the most likely first."""

    def cost(points: Array) -> Array:
        points = points.clip(*_limits(unknowns))
        return misfit(points) + penalty_at(unknowns, points)

    costs = misfits + penalty_at(unknowns, samples)
    labels = _labels(cost, samples, costs)
    solutions = []
    for label in np.unique(labels):
        own = labels == label
        point = _polished(cost, unknowns, samples[own], costs[own])[None]
        least = float(misfit(point)[0])
        total = least + float(penalty_at(unknowns, point)[0])
        solutions.append(Solution(point[0], least, total, samples[own]))
    return sorted(solutions, key=lambda solution: -len(solution.samples))


def _limits(unknowns: Sequence[Unknown]) -> Array:
    return np.transpose([one.limits for one in unknowns])


def _labels(cost: Callable[[Array], Array], samples: Array, costs: Array) -> NDArray[np.intp]:
    """Number each sample's solution.

    The shortest tree that joins the core's samples is cut wherever the model shows that a long
    branch crosses values that do not fit.
    """
    edge = np.quantile(costs, CORE)
    core = np.unique(samples[costs <= edge], axis=0)
    core = core[:: -(-len(core) // MOST_POINTS)]
    if len(core) < 2 * FEWEST_POINTS:
        return np.zeros(len(samples), dtype=int)
    # Distances are counted in the samples' own spread, so that a ridge is as wide as it is long.
    variances, axes = np.linalg.eigh(np.atleast_2d(np.cov(core.T)))
    whitening = axes / np.sqrt(np.maximum(variances, 1e-14 * variances.max()))
    unwhitening = np.linalg.inv(whitening)
    white = core @ whitening
    tree = scipy.sparse.csgraph.minimum_spanning_tree(scipy.spatial.distance.cdist(white, white))
    starts, ends, lengths = scipy.sparse.find(tree)

    def parts(kept: NDArray[np.bool_]) -> NDArray[np.intp]:
        graph = scipy.sparse.coo_matrix((lengths[kept], (starts[kept], ends[kept])), tree.shape)
        return scipy.sparse.csgraph.connected_components(graph, directed=False)[1]

    joined = np.ones(lengths.size, dtype=bool)
    bridged = 0
    for branch in np.argsort(-lengths)[:MOST_GAPS]:
        joined[branch] = False
        start = white[starts[branch]]
        end = white[ends[branch]]
        if np.bincount(parts(joined)).min() < FEWEST_POINTS:
            joined[branch] = True
        elif _is_bridged(lambda at: cost(at @ unwhitening), start, end, edge + BARRIER):
            joined[branch] = True
            bridged += 1
        if bridged == MOST_BRIDGED:
            break
    nearest = scipy.spatial.KDTree(white).query(samples @ whitening)[1]
    return parts(joined)[nearest]


def _is_bridged(cost: Callable[[Array], Array], start: Array, end: Array, level: float) -> bool:
    """Tell whether a path, straight or a little bowed, joins two points and stays under `level`."""
    sideways = scipy.linalg.null_space([end - start]) * np.linalg.norm(end - start)
    freedom = sideways.shape[1]

    def excess(bow: Array, middle: Array) -> float:
        point = middle + sideways @ bow.clip(-LARGEST_BOW, LARGEST_BOW)
        return float(np.clip(cost(point[None])[0] - level, 0, LARGEST_COST))

    simplex = np.vstack([np.zeros(freedom), 0.1 * LARGEST_BOW * np.eye(freedom)])
    options = {"maxfev": BOW_RUNS * freedom, "initial_simplex": simplex}
    for fraction in GAP_FRACTIONS:
        middle = start + fraction * (end - start)
        least = excess(simplex[0], middle)
        if least > 0 and freedom:
            least = scipy.optimize.minimize(
                excess, simplex[0], (middle,), "Nelder-Mead", options=options
            ).fun
        if least > 0:
            return False
    return True


def _polished(
    cost: Callable[[Array], Array], unknowns: Sequence[Unknown], samples: Array, costs: Array
) -> Array:
    """Find a solution's best fit, by Nelder and Mead's method, which needs no gradients."""
    dimensions = len(unknowns)
    centre = np.median(samples, axis=0)
    spread = np.maximum(samples.std(axis=0), 1e-9)
    offsets = (samples - centre) / spread
    # Steps follow the samples' own axes, along a ridge and across it.
    variances, axes = np.linalg.eigh(offsets.T @ offsets / len(offsets))
    steps = spread[:, None] * axes * np.sqrt(np.maximum(variances, 1e-12))
    lows, highs = _limits(unknowns)

    def objective(shift: Array, start: Array) -> float:
        free = start + steps @ shift
        point = free.clip(lows, highs)
        overshoot = (((free - point) / spread) ** 2).sum()
        distance = (((point - centre) / spread) ** 2).sum()
        return min(cost(point[None])[0], LARGEST_COST) + overshoot + PULL * distance

    simplex = np.vstack([np.zeros(dimensions), 0.5 * np.eye(dimensions)])
    options: dict[str, Any] = {"maxfev": POLISHING_RUNS * dimensions, "xatol": 1e-3, "fatol": 1e-6}
    options |= {"initial_simplex": simplex}
    central = np.argmin(costs + STARTING_PULL * (offsets**2).sum(axis=1))
    # A dip near the middle may not be the deepest, which a better sample then shows.
    for start in samples[[central, costs.argmin()]]:
        found = scipy.optimize.minimize(
            objective, simplex[0], (start,), "Nelder-Mead", options=options
        )
        if found.fun <= costs.min() + EQUAL_FIT:
            break
    return (start + steps @ found.x).clip(lows, highs)
