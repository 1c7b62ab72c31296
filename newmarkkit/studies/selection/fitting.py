"""The arithmetic of scaling and choosing. A spectrum is a row of ln(Sa / target), by period."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
import scipy
from numpy.typing import NDArray

from newmarkkit._checks import Array

Indices = NDArray[np.intp]

# A record that needs up to this many times more or less than a scale limit is held at the limit.
LEEWAY = 1.5
# The misfit of the records themselves counts this much beside that of their mean. Without it, the
# search would gladly cancel one wild spectrum with another.
OWN_MISFIT_WEIGHT = 0.01
# Among records that fit equally well, as all do at one period, the least scaled is taken.
SCALING_WEIGHT = 1e-7
# The weight of the scatter beside the mean, and the sets of spectra drawn, as in Baker & Lee.
SCATTER_WEIGHT = 2.0
DRAWN_SETS = 20
# The cost of each unit of ln Sa by which the scale limit keeps the mean below its floor.
SHORTFALL_COST = 100.0
MOST_PASSES = 10
# A large suite tries only the candidates nearest to each place's aim: as many as this number of
# ordinates allows in a pass, and no fewer than the next.
SHORTLIST_BUDGET = 600_000
SHORTEST_LIST = 100
# An earthquake is listed this many times for each place that it may fill; the rest come last.
LISTED_PER_PLACE = 10
# The search starts afresh as often as this many ordinates allow, so small problems get more tries.
SEARCH_BUDGET = 1_500_000
MOST_STARTS = 12


@dataclass(frozen=True)
class Fit:
    """What the suite must match, and the limits on its scale factors.

    Attributes
    ----------
    weights
        Of the periods. They add up to one.
    lowest, highest
        ln of the limits on the scale factor.
    arithmetic
        Whether the suite's mean is of Sa, and not of ln Sa.
    sigma
        The standard deviation of ln Sa to match at each period, if any.
    floor
        ln of the least share of the target that the mean may have, if any.
    anchor
        The column at which every record must meet the target, if any.
    """

    weights: Array
    lowest: float = -np.inf
    highest: float = np.inf
    arithmetic: bool = False
    sigma: Array | None = None
    floor: float | None = None
    anchor: int | None = None

    def needed(self, spectra: Array) -> Array:
        """Return ln of the factor that fits each spectrum to the target, whatever the limits."""
        if self.anchor is not None:
            return -spectra[:, self.anchor]
        return -spectra @ self.weights

    def allowed(self, spectra: Array) -> NDArray[np.bool_]:
        """Tell which spectra the scale limits let come near the target, or meet its anchor."""
        leeway = np.log(LEEWAY) if self.anchor is None else 1e-12
        needed = self.needed(spectra)
        return (needed >= self.lowest - leeway) & (needed <= self.highest + leeway)

    def limited(self, ln_factors: Array) -> Array:
        """Hold factors within the limits."""
        return np.clip(ln_factors, self.lowest, self.highest)

    def own_misfits(self, spectra: Array) -> Array:
        """Return the mean squared error in ln Sa of each spectrum, at the factor that suits it."""
        return (spectra + self.needed(spectra)[:, None]) ** 2 @ self.weights

    def mean(self, scaled: Array) -> Array:
        """Return ln of the suite's mean over the target."""
        if self.arithmetic:
            return np.log(np.exp(scaled).mean(axis=0))
        return scaled.mean(axis=0)

    def misfit(self, scaled: Array) -> float:
        """Return the root mean square of ln(mean / target)."""
        return float(np.sqrt(self.mean(scaled) ** 2 @ self.weights))

    def scatter_misfit(self, scaled: Array) -> float:
        """Return the root mean square of the error in the standard deviation of ln Sa."""
        return float(np.sqrt((scaled.std(axis=0) - self.sigma) ** 2 @ self.weights))

    def levelled(self, spectra: Array, ln_factors: Array) -> Array:
        """Multiply the factors by one more, which brings the suite's mean to the target."""
        if self.anchor is not None:
            return ln_factors

        def excess(ln_common: float) -> float:
            scaled = spectra + self.limited(ln_factors + ln_common)[:, None]
            return float(self.mean(scaled) @ self.weights)

        return self.limited(ln_factors + _root(excess))

    def lifted(self, spectra: Array, ln_factors: Array) -> Array:
        """Raise the factors together, within their limit, until the mean is off its floor."""

        def excess(ln_common: float) -> float:
            scaled = spectra + self.limited(ln_factors + ln_common)[:, None]
            return float(self.mean(scaled).min() - self.floor)

        if self.floor is None or excess(0.0) >= 0:
            return ln_factors
        # The last term keeps rounding on the safe side.
        return self.limited(ln_factors + _root(excess) + 1e-9)


def _root(rising: Callable[[float], float], reach: float = 10.0) -> float:
    """Find where a rising function is zero, or else the end of its reach that comes nearest."""
    if rising(reach) <= 0:
        return reach
    if rising(-reach) >= 0:
        return -reach
    return float(scipy.optimize.brentq(rising, -reach, reach))


def drawn_spectra(fit: Fit, correlations: Array, count: int, rng: np.random.Generator) -> Array:
    """Draw spectra with the target's scatter, by Latin hypercube, and keep the truest set."""
    assert fit.sigma is not None
    sizes, shapes = np.linalg.eigh(correlations * np.outer(fit.sigma, fit.sigma))
    to_spectra = shapes * np.sqrt(np.maximum(sizes, 0))
    sets = []
    for _ in range(DRAWN_SETS):
        strata = rng.random((count, sizes.size)).argsort(axis=0)
        normal = scipy.special.ndtri((strata + rng.uniform(0.01, 0.99, strata.shape)) / count)
        sets.append(normal @ to_spectra.T)

    def error(drawn: Array) -> float:
        squares = drawn.mean(axis=0) ** 2 + SCATTER_WEIGHT * (drawn.std(axis=0) - fit.sigma) ** 2
        return float(squares @ fit.weights)

    return min(sets, key=error)


class Search:
    """Chooses a spectrum for each place in the suite, then swaps them while the suite improves.

    Parameters
    ----------
    spectra
        The candidates, unscaled.
    aims
        What each place in the suite is scaled to: the target, or a spectrum drawn around it.
    events, per_event
        A number for each candidate's earthquake, and the most that one earthquake may give.
    """

    def __init__(
        self, fit: Fit, spectra: Array, aims: Array, events: Indices, per_event: int
    ) -> None:
        self.fit = fit
        self.spectra = spectra
        self.aims = aims
        self.events = events
        self.per_event = per_event
        # These two are by place (rows) and candidate (columns).
        self.ln_factors = fit.limited(fit.needed(spectra) - fit.needed(aims)[:, None])
        self.misfits = self._misfits()
        length = max(SHORTLIST_BUDGET // aims.size, SHORTEST_LIST)
        self.shortlists = [self._shortlist(misfits, length) for misfits in self.misfits]

    def _misfits(self) -> Array:
        """Return Σ w (spectrum + factor − aim)², multiplied out so that it needs no large array."""
        weights = self.fit.weights
        squares = (
            self.spectra**2 @ weights
            - 2 * (self.aims * weights) @ self.spectra.T
            + (self.aims**2 @ weights)[:, None]
        )
        offsets = self.spectra @ weights - (self.aims @ weights)[:, None]
        return squares + self.ln_factors * (2 * offsets + (1 + SCALING_WEIGHT) * self.ln_factors)

    def _shortlist(self, misfits: Array, length: int) -> Indices:
        """List the candidates nearest to an aim, with no earthquake crowding out the others."""
        nearest = misfits.argsort(kind="stable")
        if nearest.size > length:
            rank_in_event = pd.Series(nearest).groupby(self.events[nearest]).cumcount().to_numpy()
            crowding = rank_in_event >= LISTED_PER_PLACE * self.per_event
            nearest = nearest[crowding.argsort(kind="stable")]
        return nearest[:length]

    def factors(self, chosen: Indices) -> Array:
        """Return ln of the factor of the candidate in each place."""
        return self.ln_factors[np.arange(chosen.size), chosen]

    def ranked(self) -> Indices:
        """Fill each place in turn with the candidate that is nearest to its aim."""
        chosen: list[int] = []
        for misfits in self.misfits:
            free = self._free(np.array(chosen, dtype=np.intp))
            chosen.append(int(np.where(free, misfits, np.inf).argmin()))
        return np.array(chosen)

    def best(self, rng: np.random.Generator) -> Indices:
        """Improve on the ranking, then on the best suite so far with half its places redrawn."""
        count = len(self.aims)
        best, least = self._swapped(self.ranked())
        ordinates = self.aims.size * self.shortlists[0].size
        for _ in range(min(SEARCH_BUDGET // ordinates, MOST_STARTS)):
            start = best.copy()
            for place in rng.choice(count, (count + 1) // 2, replace=False):
                start[place] = rng.choice(self._options(start, place))
            chosen, cost = self._swapped(start)
            if cost < least:
                best, least = chosen, cost
        return best

    def _free(self, taken: Indices) -> NDArray[np.bool_]:
        """Tell which candidates may join those already taken."""
        used = np.bincount(self.events[taken], minlength=self.events.max() + 1)
        free = used[self.events] < self.per_event
        free[taken] = False
        return free

    def _options(self, chosen: Indices, place: int) -> Indices:
        """List the candidate in a place, then those on its shortlist that could replace it."""
        free = self._free(np.delete(chosen, place))
        free[chosen[place]] = False
        shortlist = self.shortlists[place]
        return np.append(chosen[place], shortlist[free[shortlist]])

    def _swapped(self, start: Indices) -> tuple[Indices, float]:
        """Put the best candidate in each place in turn, until none changes."""
        chosen = start.copy()
        unchanged = 0
        for turn in range(MOST_PASSES * chosen.size):
            place = turn % chosen.size
            options = self._options(chosen, place)
            costs = self._costs(chosen, place, options)
            if costs.min() < costs[0]:
                chosen[place] = options[costs.argmin()]
                unchanged = 0
            unchanged += 1
            if unchanged == chosen.size:
                break
        return chosen, float(costs.min())

    def _costs(self, chosen: Indices, place: int, options: Indices) -> Array:
        """Return the misfit of the whole suite with each of `options` in one place."""
        fit = self.fit
        count = chosen.size
        other_factors = np.delete(self.factors(chosen), place)
        others = self.spectra[np.delete(chosen, place)] + other_factors[:, None]
        ln_factors = self.ln_factors[place, options]
        trials = self.spectra[options] + ln_factors[:, None]
        ln_mean = (others.sum(axis=0) + trials) / count
        mean_square = ((others**2).sum(axis=0) + trials**2) / count

        costs = SCALING_WEIGHT * ((other_factors**2).sum() + ln_factors**2)
        if fit.sigma is None:
            costs += OWN_MISFIT_WEIGHT * (mean_square @ fit.weights)
        else:
            scatter = np.sqrt(np.maximum(mean_square - ln_mean**2, 0))
            costs += SCATTER_WEIGHT * ((scatter - fit.sigma) ** 2 @ fit.weights)

        mean = ln_mean
        if fit.arithmetic:
            mean = np.log((np.exp(others).sum(axis=0) + np.exp(trials)) / count)
        if fit.anchor is not None:
            return costs + mean**2 @ fit.weights

        # The factor common to the suite, as far as the limits leave room for it.
        wanted = -mean @ fit.weights
        if fit.floor is not None:
            to_floor = fit.floor - mean.min(axis=1)
            wanted = np.maximum(wanted, to_floor)
        mean_factor = (other_factors.sum() + ln_factors) / count
        common = np.clip(wanted, fit.lowest - mean_factor, fit.highest - mean_factor)
        if fit.floor is not None:
            costs += SHORTFALL_COST * np.maximum(to_floor - common, 0)
        return costs + (mean + common[:, None]) ** 2 @ fit.weights
