"""The choices at one fork of a logic tree, and their weights."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from newmarkkit._checks import Array, array, positive, within
from newmarkkit.errors import InputError
from newmarkkit.site.profiles import Profiles

MOST_PERIODS = 100
PERIOD_GROUP = 0.01
"""Among more than `MOST_PERIODS` samples of Ts, those within this fraction share a branch."""


class Fork(NamedTuple):
    """Alternatives, and weights that add up to 1."""

    choices: list[Any]
    weights: Array


def fork(name: str, given: Any) -> Fork:
    """Read one value, a list of equally likely values, or a dict of weights by value."""
    if isinstance(given, pd.DataFrame):
        raise InputError(f"{name} is a table; give one of its columns, or a dict of weights.")
    if isinstance(given, Mapping):
        if any(isinstance(choice, str) for choice in given):
            raise InputError(
                f"{name} is a dict by name, but here a dict gives the weight of each value, "
                "as in {0.07: 0.3, 0.1: 0.4, 0.14: 0.3}."
            )
        weights = {
            choice: within(f"A weight in {name}", weight, 0) for choice, weight in given.items()
        }
        choices = [choice for choice in weights if weights[choice] > 0]
        shares = np.array([weights[choice] for choice in choices])
    elif isinstance(given, Iterable) and not isinstance(given, str) and np.iterable(given):
        choices = list(given)
        shares = np.ones(len(choices))
    else:
        return Fork([given], np.ones(1))
    if not choices:
        raise InputError(f"{name} is empty; give at least one value, with a weight above zero.")
    return Fork(choices, shares / shares.sum())


def period_fork(period: Any) -> Fork:
    """Read Ts in s, which may be the samples of `random_profiles`."""
    if isinstance(period, Profiles):
        period = period.periods
    choices, weights = fork("period", period)
    periods = array("period", choices)
    within("period", periods.min(), 0, unit="s")
    if periods.size <= MOST_PERIODS:
        return Fork(periods.tolist(), weights)
    tiny = np.finfo(float).tiny
    _, group = np.unique(np.log(periods + tiny) // PERIOD_GROUP, return_inverse=True)
    shares = np.bincount(group, weights).astype(float)
    return Fork((np.bincount(group, weights * periods) / shares).tolist(), shares)


def weighted_fractile(values: Array, weights: Array, fractile: float) -> float:
    """Return the least value at or below which lies at least `fractile` of the weight."""
    fractile = within("fractile", fractile, 0, 1, "a fraction, such as 0.84")
    order = np.argsort(values)
    # Weights of 0.3 and 0.4 must reach 0.7, whatever their rounding.
    reached = np.cumsum(weights[order]) >= fractile - 1e-9
    return float(values[order][reached.argmax()])


def factor_fork(ky_factors: Any) -> Fork:
    """Read the multiples of a central ky."""
    choices, weights = fork("ky_factors", ky_factors)
    return Fork([positive("ky_factors", factor) for factor in choices], weights)
