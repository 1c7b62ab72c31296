"""The unknowns of a calibration, and what is believed of each before the measurements."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import scipy

from newmarkkit._checks import Array, array
from newmarkkit.errors import InputError
from newmarkkit.studies import sampling
from newmarkkit.studies.calibration.scan import WIDE_RATIO

MOST_UNKNOWNS = 8

FAR_TAIL = 3.0
"""The standard deviations at which a distribution's usual range ends."""

# A distribution is followed this many standard deviations out, where its quantiles lose precision.
FARTHEST = 7.0


@dataclass(frozen=True, eq=False)
class Unknown:
    """One unknown: equally likely anywhere from `low` to `high`, or with a `distribution`.

    It is searched along a coordinate on which its prior is simple: from 0 to 1 between bounds, or
    the standard normal score of a distribution, whose `low` and `high` end its usual range.
    """

    name: str
    low: float
    high: float
    distribution: Any = None

    def values(self, coordinates: Array) -> Array:
        """Return the unknown itself."""
        if self.distribution is None:
            return self.low + coordinates * (self.high - self.low)
        return sampling.quantiles(self.name, self.distribution, scipy.special.ndtr(coordinates))

    def coordinates(self, fractions: Array) -> Array:
        """Return the coordinates below which these fractions of the prior lie."""
        if self.distribution is None:
            return fractions
        return scipy.special.ndtri(fractions).clip(-FARTHEST, FARTHEST)

    def fractions(self, coordinates: Array) -> Array:
        """Return the fraction of the prior that lies below each coordinate."""
        if self.distribution is None:
            return coordinates
        return scipy.special.ndtr(coordinates)

    @property
    def limits(self) -> tuple[float, float]:
        """The least and greatest coordinate."""
        return (0.0, 1.0) if self.distribution is None else (-FARTHEST, FARTHEST)

    @cached_property
    def bounds(self) -> tuple[float, float]:
        """The least and greatest possible value, which a distribution may leave infinite."""
        if self.distribution is None:
            return self.low, self.high
        low, high = self.distribution.support()
        return float(low), float(high)

    @cached_property
    def logarithmic(self) -> bool:
        """Whether its distribution is even in the logarithm, or is skewed over decades."""
        if self.distribution is None or self.low <= 0:
            return False
        low, middle, high = self.values(np.array([-1.0, 0.0, 1.0]))
        symmetric = math.isclose(low * high, middle**2)
        bounded = math.isfinite(self.bounds[1])
        return (symmetric and bounded) or high > math.sqrt(WIDE_RATIO) * low

    def log_density(self, coordinates: Array) -> Array:
        """Return the logarithm of the prior's density along the coordinate."""
        low, high = self.limits
        inside = (coordinates >= low) & (coordinates <= high)
        if self.distribution is None:
            return np.where(inside, 0.0, -np.inf)
        return np.where(inside, -(coordinates**2 + math.log(2 * math.pi)) / 2, -np.inf)

    def penalty(self, coordinates: Array) -> Array:
        """Return what the prior adds to the misfit: −2 ln of its density along its own axis."""
        if self.distribution is None:
            return np.zeros(coordinates.shape)
        values = self.values(coordinates)
        log_density = self.distribution.logpdf(values)
        if self.logarithmic:
            log_density = log_density + np.log(values)
        return -2 * log_density

    def __str__(self) -> str:
        if self.distribution is None:
            return f"{self.low:.4g} to {self.high:.4g}"
        low, high = self.values(self.coordinates(np.array([0.05, 0.95])))
        return f"a prior with 90 % from {low:.3g} to {high:.3g}"


def as_unknowns(bounds: Mapping[str, Any]) -> tuple[Unknown, ...]:
    """Read the `bounds` argument of `calibrate`."""
    if not isinstance(bounds, Mapping) or not bounds or not all(isinstance(n, str) for n in bounds):
        raise InputError(
            f"bounds is {bounds!r:.60}; give a dict by the names of the model's arguments, such as "
            "{'cohesion': (2, 30), 'friction_angle': (15, 35)}."
        )
    if len(bounds) > MOST_UNKNOWNS:
        raise InputError(
            f"bounds has {len(bounds)} unknowns, and the most is {MOST_UNKNOWNS}; fix the best "
            "known ones inside the model."
        )
    return tuple(_unknown(name, prior) for name, prior in bounds.items())


def _unknown(name: str, prior: Any) -> Unknown:
    label = f"bounds[{name!r}]"
    if sampling.is_distribution(prior):
        low, high = sampling.quantiles(label, prior, scipy.special.ndtr([-FAR_TAIL, FAR_TAIL]))
        # SciPy's older discrete distributions have no density, and its newer give an infinite one.
        middle = sampling.quantiles(label, prior, np.array([0.5]))
        if not hasattr(prior, "logpdf") or np.isposinf(prior.logpdf(middle)).any():
            raise InputError(f"{label} is a discrete distribution; give a continuous one.")
        least, greatest = prior.support()
        if math.isfinite(least) and math.isfinite(greatest):
            low, high = least, greatest
        return Unknown(name, float(low), float(high), prior)
    ends = array(label, prior, ndim=None)
    if ends.shape != (2,) or ends[0] >= ends[1]:
        raise InputError(
            f"{label} is {prior!r:.60}; give (lowest, highest) or a SciPy distribution. A value "
            "that is known belongs inside the model."
        )
    return Unknown(name, float(ends[0]), float(ends[1]))


def values_at(unknowns: Sequence[Unknown], points: Array) -> Array:
    """Turn points, a row each and a column for each unknown's coordinate, into values."""
    return np.column_stack([one.values(points[:, i]) for i, one in enumerate(unknowns)])


def penalty_at(unknowns: Sequence[Unknown], points: Array) -> Array:
    """Return what all the priors add to the misfit at each point."""
    return np.sum([one.penalty(points[:, i]) for i, one in enumerate(unknowns)], axis=0)
