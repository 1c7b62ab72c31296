"""Sharing the rate of each step of a hazard curve among magnitudes."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from newmarkkit._checks import Array, array
from newmarkkit.errors import InputError
from newmarkkit.hazard.curve import measure_name
from newmarkkit.hazard.disaggregation import Disaggregation
from newmarkkit.hazard.logic_tree import fork
from newmarkkit.hazard.site import HazardSite

COMMON_BIN = 0.25
"""The width of the magnitude bins for disaggregations whose own bins differ."""


class Magnitudes(NamedTuple):
    """P(M | A > a): a row of `shares` for each of the rising `ln_rates`, and a column a bin."""

    bins: Array
    ln_rates: Array
    shares: Array
    source: str = ""

    def split(self, edge_rates: Array) -> Array:
        """Return the annual rate within each step (last axis but one) and bin (last axis).

        `edge_rates` falls along its last axis. A disaggregation is of all the shaking above a
        level, so each bin gets a hazard curve of its own, and a step gets the fall in that curve.
        """
        steps = -np.diff(edge_rates)[..., None]
        if len(self.shares) == 1:
            return steps * self.shares[0]
        ln_edges = np.log(np.maximum(edge_rates, np.finfo(float).tiny))
        shares = [np.interp(ln_edges, self.ln_rates, column) for column in self.shares.T]
        curves = edge_rates[..., None] * np.stack(shares, axis=-1)
        # Interpolated shares can make a bin's curve rise, which no earthquake does.
        falls = np.maximum(-np.diff(curves, axis=-2), 0)
        total = falls.sum(axis=-1, keepdims=True)
        return steps * falls / np.where(total > 0, total, 1.0)


UNKNOWN = Magnitudes(np.array([np.nan]), np.zeros(1), np.ones((1, 1)))
"""For a model that takes no magnitude."""


def magnitudes_for(magnitude: Any, site: HazardSite, period: float) -> Magnitudes | None:
    """Read the argument `magnitude`, or else the site's disaggregations nearest a period in s."""
    if magnitude is None:
        return _disaggregated(site.disaggregations_near(period), site)
    if isinstance(magnitude, HazardSite):
        if not magnitude.disaggregations:
            raise InputError("magnitude is a site with no disaggregation; give a number.")
        return _disaggregated(magnitude.disaggregations_near(period), site)
    choices, weights = fork("magnitude", magnitude)
    if all(isinstance(choice, Disaggregation) for choice in choices):
        return _disaggregated(HazardSite((), choices).disaggregations_near(period), site)
    return Magnitudes(array("magnitude", choices), np.zeros(1), weights[None, :])


def _disaggregated(found: Sequence[Disaggregation], site: HazardSite) -> Magnitudes | None:
    if not found:
        return None
    bins = np.unique(np.concatenate([one.magnitudes for one in found]))
    if bins.size > max(one.magnitudes.size for one in found):
        # A bin's curve can be followed from level to level only if the bins are the same.
        steps = np.arange(np.floor(bins[0] / COMMON_BIN), np.ceil(bins[-1] / COMMON_BIN) + 1)
        bins = COMMON_BIN * steps
    shares = np.array([_shares_in(bins, one) for one in found])
    used = shares.any(axis=0)
    bins = bins[used]
    shares = shares[:, used]
    source = f"the disaggregation of {measure_name(found[0].period)}"
    if len(found) == 1:
        return Magnitudes(bins, np.zeros(1), shares, source)
    ln_rates = np.log([_annual_rate(one, site) for one in found])
    order = np.argsort(ln_rates)
    return Magnitudes(bins, ln_rates[order], shares[order], source)


def _shares_in(bins: Array, disaggregation: Disaggregation) -> Array:
    """Divide each share between the bins on either side of it, which keeps the mean magnitude."""
    weights = [np.interp(disaggregation.magnitudes, bins, one) for one in np.eye(bins.size)]
    return np.array(weights) @ disaggregation.shares


def _annual_rate(disaggregation: Disaggregation, site: HazardSite) -> float:
    if disaggregation.annual_rate is not None:
        return disaggregation.annual_rate
    if disaggregation.level is not None:
        return site.curve(disaggregation.period).rate(disaggregation.level)
    raise InputError(
        "There are several disaggregations, and one has neither an annual_rate nor a level; "
        "give it one, or use a single disaggregation."
    )
