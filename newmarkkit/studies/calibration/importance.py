"""Adaptive multiple importance sampling (Cornuet, Marin, Mira & Robert 2012), on Sobol' points.

The first round covers the prior. Each later one draws from a mixture of Gaussians fitted to the
best points so far. Every point is then weighted by prior × likelihood over the density of all the
rounds together, so no run of the model is wasted, and there is no chain to converge.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import NDArray

from newmarkkit._checks import Array
from newmarkkit.studies.calibration.unknowns import Unknown

# Points in the first round and in each later one, for each unknown.
FIRST_ROUND = 128
ROUND = 64
# While the first round shows no way to a fit, it is doubled up to this many times.
MOST_DOUBLINGS = 4
# A long run takes larger rounds, of at least this share of the points so far.
ROUND_GROWTH = 0.08
# A round is guided by this many effective points for each unknown, or this share of all of them.
GUIDES = 14
GUIDES_SHARE = 0.03
# Until that many fit, the likelihood is flattened by the first of these powers that gives them.
POWERS = np.geomspace(1, 1e-16, 107)

MOST_COMPONENTS = 32
FITTING_STEPS = 12
# A proposal must be broader than its target. Each Gaussian is widened a little, and has a faint,
# much wider twin for the tails. The pairs are (factor on the standard deviation, share).
WIDENINGS = ((1.1, 0.85), (2.2, 0.15))
# This share of each round scouts around single points. Dips are sought among the candidates that
# are heaviest when the likelihood is flattened by the further power HOPE.
SCOUTS_SHARE = 0.2
MOST_SCOUTS = 12
HEAVY_SCOUTS = 4
CANDIDATES = 200
HOPE = 0.05
# This share of the overall variance keeps a Gaussian from collapsing on to a line.
LEAST_VARIANCE = 1e-10


@dataclass(frozen=True)
class Draws:
    """The points at which the model ran, with the misfit and the weight of each."""

    points: Array
    misfits: Array
    weights: Array


@dataclass(frozen=True)
class Mixture:
    """Gaussians, each with a share, a mean and the Cholesky factor of its covariance."""

    shares: Array
    means: Array
    factors: Array

    def log_parts(self, points: Array) -> Array:
        """Return ln(share × density), with a row for each Gaussian and a column for each point."""
        scores = np.linalg.inv(self.factors) @ (points.T - self.means[:, :, None])
        widths = np.diagonal(self.factors, axis1=1, axis2=2) * math.sqrt(2 * math.pi)
        heights = np.log(self.shares) - np.log(widths).sum(axis=1)
        return heights[:, None] - np.einsum("kdn,kdn->kn", scores, scores) / 2

    def log_density(self, points: Array) -> Array:
        """Return the logarithm of the density at each point."""
        parts = self.log_parts(points)
        largest = parts.max(axis=0)
        return largest + np.log(np.exp(parts - largest).sum(axis=0))

    def draw(self, count: int, rng: np.random.Generator) -> Array:
        """Draw points, evenly spread."""
        fractions = sobol(count, self.means.shape[1] + 1, rng)
        chosen = np.searchsorted(np.cumsum(self.shares)[:-1], fractions[:, 0])
        scores = scipy.special.ndtri(fractions[:, 1:])
        return self.means[chosen] + np.einsum("nij,nj->ni", self.factors[chosen], scores)

    def joined(self, scouts: Mixture) -> Mixture:
        """Add the Gaussians that scout around single points."""
        return Mixture(
            np.concatenate([(1 - SCOUTS_SHARE) * self.shares, SCOUTS_SHARE * scouts.shares]),
            np.concatenate([self.means, scouts.means]),
            np.concatenate([self.factors, scouts.factors]),
        )

    def widened(self) -> Mixture:
        """Return the mixture to draw from."""
        return Mixture(
            np.concatenate([share * self.shares for _, share in WIDENINGS]),
            np.concatenate([self.means] * len(WIDENINGS)),
            np.concatenate([factor * self.factors for factor, _ in WIDENINGS]),
        )


def sobol(count: int, dimensions: int, rng: np.random.Generator) -> Array:
    """Return scrambled Sobol' points strictly inside the unit cube. `count` is a power of two."""
    return scipy.stats.qmc.Sobol(dimensions, rng=rng).random(count).clip(1e-10, 1 - 1e-10)


def effective_size(weights: Array) -> float:
    """Return Kish's effective sample size, (Σw)² / Σw²."""
    return float(weights.sum() ** 2 / (weights**2).sum())


def resample(weights: Array, count: int, rng: np.random.Generator) -> NDArray[np.intp]:
    """Choose rows in proportion to their weights, by evenly spaced steps through them."""
    cumulative = np.cumsum(weights)
    steps = (np.arange(count) + rng.random()) / count
    return np.searchsorted(cumulative, steps * cumulative[-1])


def _far_apart(points: Array, weights: Array, count: int, rng: np.random.Generator) -> Array:
    """Choose centres as k-means++ does, so that a separate solution gets one of its own."""
    centres = []
    chances = weights
    gaps = np.full(len(points), np.inf)
    for _ in range(count):
        centres.append(points[resample(chances, 1, rng)[0]])
        gaps = np.minimum(gaps, ((points - centres[-1]) ** 2).sum(axis=1))
        chances = weights * gaps
    return np.array(centres)


def fit_mixture(points: Array, weights: Array, rng: np.random.Generator) -> Mixture:
    """Fit Gaussians to weighted points by expectation–maximisation, as many as they support."""
    dimensions = points.shape[1]
    fewest = dimensions + 2
    count = int(np.clip(effective_size(weights) / (2.5 * fewest), 1, MOST_COMPONENTS))
    variances = weights @ (points - weights @ points) ** 2
    floor = np.diag(LEAST_VARIANCE * variances + np.finfo(float).eps ** 2)
    scaled = points / np.sqrt(variances + floor.diagonal())
    centres = _far_apart(scaled, weights, count, rng)
    nearest = scipy.spatial.distance.cdist(centres, scaled).argmin(axis=0)
    belonging = np.eye(count)[:, nearest]
    for _ in range(FITTING_STEPS):
        parts = belonging * weights
        sizes = parts.sum(axis=1) ** 2 / np.maximum((parts**2).sum(axis=1), np.finfo(float).tiny)
        supported = sizes >= min(fewest, sizes.max())
        parts = parts[supported]
        shares = parts.sum(axis=1)
        parts /= shares[:, None]
        means = parts @ points
        offsets = points.T - means[:, :, None]
        covariances = (offsets * parts[:, None, :]) @ offsets.transpose(0, 2, 1)
        # Few points understate their own spread.
        covariances *= 1 + fewest / sizes[supported, None, None]
        mixture = Mixture(shares / shares.sum(), means, np.linalg.cholesky(covariances + floor))
        log_parts = mixture.log_parts(points)
        belonging = np.exp(log_parts - log_parts.max(axis=0))
        belonging /= belonging.sum(axis=0)
    return mixture


class Sampler:
    """Runs the rounds. `misfit` gives χ² at each row of coordinates, infinite if unstable."""

    def __init__(
        self,
        misfit: Callable[[Array], Array],
        unknowns: Sequence[Unknown],
        rng: np.random.Generator,
    ) -> None:
        self.misfit = misfit
        self.unknowns = unknowns
        self.rng = rng
        self.points = np.empty((0, len(unknowns)))
        self.misfits = np.empty(0)
        self.log_prior = np.empty(0)
        # The density of each round and its number of points; and their sum at each point.
        self.rounds: list[tuple[Callable[[Array], Array], int]] = []
        self.log_drawn = np.empty(0)

    def run(self, wanted: float, most_runs: int, acceptable: float) -> Draws:
        """Sample until the effective size is `wanted`. A misfit up to `acceptable` is a fit."""
        dimensions = len(self.unknowns)
        self._cover_prior(min(FIRST_ROUND * dimensions, most_runs // 2))
        for _ in range(MOST_DOUBLINGS):
            if self._has_a_lead(acceptable) or 2 * len(self.points) > most_runs:
                break
            self._cover_prior(len(self.points))
        if np.isinf(self.misfits).all():
            return Draws(self.points, self.misfits, np.zeros(len(self.points)))
        while len(self.points) < most_runs and effective_size(self._weights(1.0)) < wanted:
            count = _power_of_two(max(ROUND * dimensions, ROUND_GROWTH * len(self.points)))
            power = self._power()
            mixture = fit_mixture(*self._guides(power), self.rng).widened()
            mixture = mixture.joined(self._scouts(power))
            self._add(mixture.draw(count, self.rng), mixture.log_density)
        return Draws(self.points, self.misfits, self._weights(1.0))

    def _scouts(self, power: float) -> Mixture:
        """Put a Gaussian on each of the most promising points, reaching its nearest neighbours.

        Those are the heaviest points, which lie where too few were drawn; and points that fit
        better than their neighbours, which may be all that shows another solution.
        """
        heaviest = self._weights(power).argsort()[-HEAVY_SCOUTS:]
        hopeful = self._weights(HOPE * power).argsort()[-CANDIDATES:]
        rows = np.concatenate([hopeful, heaviest])
        scaled = self.points / self.points.std(axis=0)
        count = 2 * len(self.unknowns) + 2
        nearest = scipy.spatial.KDTree(scaled).query(scaled[rows], count)[1]
        chosen = self.misfits[rows] <= self.misfits[nearest[:, :-1]].min(axis=1)
        chosen[-HEAVY_SCOUTS:] = True
        kept = np.flatnonzero(chosen)[-MOST_SCOUTS:]
        centres = self.points[rows[kept]]
        offsets = self.points[nearest[kept]] - centres[:, None]
        covariances = offsets.transpose(0, 2, 1) @ offsets / count
        floors = LEAST_VARIANCE * covariances + np.finfo(float).eps ** 2
        factors = np.linalg.cholesky(covariances + floors * np.eye(len(self.unknowns)))
        return Mixture(np.full(len(centres), 1 / len(centres)), centres, factors)

    def _has_a_lead(self, acceptable: float) -> bool:
        """Tell whether enough points are stable, and whether they fit or at least differ."""
        stable = self.misfits[np.isfinite(self.misfits)]
        if stable.size < 2 * (len(self.unknowns) + 2):
            return False
        return bool(stable.min() <= acceptable or stable.min() < stable.max())

    def _cover_prior(self, count: int) -> None:
        fractions = sobol(_power_of_two(count), len(self.unknowns), self.rng)
        columns = [one.coordinates(fractions[:, i]) for i, one in enumerate(self.unknowns)]
        self._add(np.column_stack(columns), self._log_prior)

    def _log_prior(self, points: Array) -> Array:
        return np.sum([one.log_density(points[:, i]) for i, one in enumerate(self.unknowns)], 0)

    def _add(self, points: Array, log_density: Callable[[Array], Array]) -> None:
        # Points beyond the bounds count as drawn, but have no weight and need no run.
        count = len(points)
        points = points[np.isfinite(self._log_prior(points))]
        self.rounds.append((log_density, count))
        at_old = np.logaddexp(self.log_drawn, math.log(count) + log_density(self.points))
        at_new = np.logaddexp.reduce([math.log(n) + density(points) for density, n in self.rounds])
        self.log_drawn = np.concatenate([at_old, at_new])
        self.log_prior = np.concatenate([self.log_prior, self._log_prior(points)])
        self.misfits = np.concatenate([self.misfits, self.misfit(points)])
        self.points = np.concatenate([self.points, points])

    def _weights(self, power: float) -> Array:
        logs = self.log_prior - self.log_drawn - power * (self.misfits - self.misfits.min()) / 2
        weights = np.exp(logs - logs.max())
        return weights / weights.sum()

    def _power(self) -> float:
        """Return the highest power of the likelihood that leaves enough points to guide a round."""
        enough = max(GUIDES * (len(self.unknowns) + 1), GUIDES_SHARE * len(self.points))
        powers = (power for power in POWERS if effective_size(self._weights(power)) >= enough)
        return next(powers, POWERS[-1])

    def _guides(self, power: float) -> tuple[Array, Array]:
        """Return the weighted points that the next round should follow."""
        weights = self._weights(power)
        if power == POWERS[-1]:
            # Few points are stable, so their neighbours in the prior lend them some breadth.
            weights = weights + 0.01 / len(weights)
        notable = weights > 1e-3 / len(weights)
        return self.points[notable], weights[notable] / weights[notable].sum()


def _power_of_two(count: float) -> int:
    return 2 ** round(math.log2(count))
