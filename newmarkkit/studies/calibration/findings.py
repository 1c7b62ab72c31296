"""Say in words what the observations cannot tell."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations_with_replacement

import numpy as np
import scipy

from newmarkkit._checks import Array
from newmarkkit.studies.calibration.problem import Problem, values_text
from newmarkkit.studies.calibration.scan import MOST_LISTED
from newmarkkit.studies.calibration.solutions import Solution
from newmarkkit.studies.calibration.unknowns import FAR_TAIL, Unknown, values_at

TRADE_OFF = 0.5
"""An unknown trades off if the others explain this share of its variance, as at |r| = 0.71."""

# Another unknown takes part if leaving it out raises the unexplained variance by this factor.
PARTNER = 1.15
# A regression needs this many distinct samples for each of its terms.
SAMPLES_A_TERM = 5

UNCONSTRAINED = 0.1
"""An unknown is not constrained if no quantile of it has moved by this share of its prior."""

# A best fit is on a bound if it is within this share of its samples' standard deviation.
ON_BOUND = 0.05
# Samples reach a bound if this share of their range, beside it, holds half as great a share.
OUTERMOST = 0.04


def listed(names: Sequence[str]) -> str:
    """Write "a", "a and b" or "a, b and c"."""
    if len(names) == 1:
        return names[0]
    return f"{', '.join(names[:-1])} and {names[-1]}"


def named_values(unknowns: Sequence[Unknown], point: Array) -> dict[str, float]:
    """Return the unknowns at one point, by name."""
    values = values_at(unknowns, point[None])[0].tolist()
    return {one.name: value for one, value in zip(unknowns, values, strict=True)}


def nothing_fits(problem: Problem, best: Solution) -> list[str]:
    """Say so if even the best fit misses by more than the errors can explain."""
    if best.misfit <= problem.acceptable:
        return []
    return [
        f"Nothing fits: the least misfit is χ² = {best.misfit:.3g}, and the errors explain up to "
        f"{problem.acceptable:.3g}. The values are only the nearest miss, and their spread means "
        "nothing. Check the model, the bounds and that slips are in m, or allow larger errors."
    ]


def separate_solutions(unknowns: Sequence[Unknown], solutions: Sequence[Solution]) -> list[str]:
    """List the solutions, if there are several."""
    if len(solutions) == 1:
        return []
    total = sum(len(one.samples) for one in solutions)
    texts = [
        f"{values_text(named_values(unknowns, one.point))} "
        f"({100 * len(one.samples) / total:.2g} % of the samples)"
        for one in solutions[:MOST_LISTED]
    ]
    if len(solutions) > MOST_LISTED:
        texts.append("and the others in `solutions`")
    return [
        f"There are {len(solutions)} separate solutions: {'; '.join(texts)}. Values between them "
        "do not fit, though an interval may span them."
    ]


def _unexplained(target: Array, others: Array) -> float:
    """Return the share of a variance that a quadratic in the other columns leaves."""
    columns = [np.ones(len(target)), *others.T]
    terms = np.column_stack([a * b for a, b in combinations_with_replacement(columns, 2)])
    residuals = target - terms @ np.linalg.lstsq(terms, target)[0]
    return max(float(residuals.var() / target.var()), 1e-12)


def trading_groups(samples: Array) -> list[list[int]]:
    """Group the columns that trade off with one another, along a straight ridge or a curved."""
    count = samples.shape[1]
    terms = count * (count + 1) // 2
    if count == 1 or len(np.unique(samples, axis=0)) < SAMPLES_A_TERM * terms:
        return []
    scores = (samples - samples.mean(axis=0)) / samples.std(axis=0)
    linked = np.zeros((count, count), dtype=bool)
    for i in range(count):
        others = [j for j in range(count) if j != i]
        # Round a ring, the others fix an unknown's distance from the middle but not its side.
        for target in (scores[:, i], scores[:, i] ** 2):
            left = _unexplained(target, scores[:, others])
            if left > 1 - TRADE_OFF:
                continue
            for j in others:
                rest = scores[:, [k for k in others if k != j]]
                needed = _unexplained(target, rest) > PARTNER * left
                # Where three move as one, either of the other two is enough.
                enough = _unexplained(target, scores[:, [j]]) <= 1 - TRADE_OFF
                linked[i, j] |= needed or enough
    labels = scipy.sparse.csgraph.connected_components(linked, directed=False)[1]
    groups = [np.flatnonzero(labels == label).tolist() for label in np.unique(labels)]
    return [group for group in groups if len(group) > 1]


def trade_off(unknowns: Sequence[Unknown], samples: Array, group: Sequence[int]) -> str:
    """Word one group's trade-off."""
    names = [unknowns[i].name for i in group]
    how = "a change in one is made up by the others"
    if len(group) == 2:
        correlation = scipy.stats.spearmanr(samples[:, group]).statistic
        how = "they fit along a curve"
        if correlation**2 >= TRADE_OFF:
            way = "higher" if correlation > 0 else "lower"
            how = (
                f"a higher {names[0]} with a {way} {names[1]} fits about as well "
                f"(rank correlation {correlation:.2f})"
            )
    return (
        f"{listed(names)} trade off: {how}. The observations fix a combination of them better than "
        "any one, so use whole rows of the samples."
    )


def is_unconstrained(unknown: Unknown, coordinates: Array) -> bool:
    """Tell whether an unknown's samples are spread just as its prior is."""
    fractions = np.sort(unknown.fractions(coordinates))
    return bool(np.abs(fractions - np.linspace(0, 1, fractions.size)).max() < UNCONSTRAINED)


def unconstrained(unknown: Unknown) -> str:
    """Word the finding that the observations say nothing of an unknown."""
    source = "bounds" if unknown.distribution is None else "prior"
    return (
        f"{unknown.name} is not constrained: the observations say next to nothing about it, and "
        f"its best fit and range only repeat its {source}."
    )


def on_bound(unknown: Unknown, best: float, coordinates: Array) -> list[str]:
    """Say so if the best fit, given as a coordinate, is on a bound or far out in its prior."""
    value = unknown.values(np.array([best]))[0]
    near = ON_BOUND * unknown.values(coordinates).std()
    for side, bound in zip(("lower", "upper"), unknown.bounds, strict=True):
        if abs(value - bound) <= near:
            return [
                f"The best fit lies on a bound: {unknown.name} is at its {side} bound, "
                f"{bound:.4g}. A better one may lie beyond: widen the bounds, if such values are "
                "possible."
            ]
    if unknown.distribution is not None and abs(best) > FAR_TAIL:
        return [
            f"The best fit of {unknown.name}, {value:.4g}, lies far out in the tail of its prior, "
            "so the observations and the prior disagree. Check both."
        ]
    return []


def reached_bounds(unknown: Unknown, coordinates: Array) -> list[str]:
    """Name the bounds that the samples run up against, as "cohesion = 2"."""
    fractions = unknown.fractions(coordinates)
    margin = OUTERMOST * np.ptp(fractions)
    shares = [(fractions < margin).mean(), (fractions > 1 - margin).mean()]
    is_bounded = np.isfinite(unknown.bounds).all()
    return [
        f"{unknown.name} = {bound:.4g}"
        for share, bound in zip(shares, unknown.bounds, strict=True)
        if is_bounded and share > OUTERMOST / 2
    ]


def describe(
    problem: Problem, solutions: Sequence[Solution], best: Solution
) -> tuple[list[str], list[str]]:
    """Return the doubts about the best fit, and then the other findings, as sentences."""
    unknowns = problem.unknowns
    samples = np.concatenate([one.samples for one in solutions])
    groups = trading_groups(best.samples)
    trading = {i for group in groups for i in group}
    notes = [trade_off(unknowns, best.samples, group) for group in groups]
    edges = []
    reached = []
    for i, unknown in enumerate(unknowns):
        # Many separate solutions may be spread as evenly as the prior, though each is narrow.
        is_broad = np.ptp(unknown.fractions(best.samples[:, i])) > 0.5
        if i not in trading and is_broad and is_unconstrained(unknown, samples[:, i]):
            notes.append(unconstrained(unknown))
        elif edge := on_bound(unknown, best.point[i], best.samples[:, i]):
            edges += edge
        else:
            reached += reached_bounds(unknown, samples[:, i])
    if reached:
        notes.append(
            f"The bounds cut off good fits: the samples run right up to {listed(reached)}, so the "
            "intervals depend on the bounds that were given."
        )
    if missed := nothing_fits(problem, best):
        return missed + edges, []
    return separate_solutions(unknowns, solutions) + edges, notes
