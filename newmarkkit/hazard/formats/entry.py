"""What a reader finds in a file, and how its numbers become annual rates."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from newmarkkit._checks import Array, positive
from newmarkkit.errors import InputError
from newmarkkit.hazard.curve import HazardCurve, measure_name
from newmarkkit.hazard.disaggregation import Disaggregation
from newmarkkit.motion.formats.needs import NeedsInput

VALUES = ("rate", "probability", "return_period")
_ASK = {
    "period": "It does not state its intensity measure; add period=0 for the PGA, or the period "
    "in s of Sa.",
    "values": 'It does not say what its values are; add values="rate" (a year), '
    'values="probability" with years=, or values="return_period".',
    "years": "It does not state the time span of its probabilities; add years=, such as 1 or 50.",
}


class NotHazard(InputError):
    """A file is sound but holds no hazard curve of PGA or Sa. In a folder it is passed over."""


def hazard_map() -> NotHazard:
    """Word the refusal of a hazard map."""
    return NotHazard(
        "This is a hazard map, which gives accelerations at a few probabilities; "
        "export the hazard curves or the uniform hazard spectra."
    )


def wrong_measure(name: str) -> NotHazard:
    """Word the refusal of a measure such as PGV."""
    return NotHazard(f"Its measure is {name:.40}; give the hazard for horizontal PGA or Sa.")


class Place(NamedTuple):
    """A site as a file knows it. `repeat` counts earlier rows of the file at the same place."""

    name: str = ""
    longitude: float | None = None
    latitude: float | None = None
    repeat: int = 0

    def label(self) -> str:
        """Return the name, or else the coordinates."""
        if self.name or self.longitude is None:
            return self.name
        return f"lon {self.longitude:.8g}, lat {self.latitude:.8g}"


class Ordinate(NamedTuple):
    """One point of a uniform hazard spectrum."""

    period: float
    annual_rate: float
    level: float


Part = HazardCurve | Disaggregation | Ordinate


@dataclass(frozen=True, slots=True)
class Entry:
    """The hazard that a file gives for one place and statistic.

    Its numbers are read only when `load` is called, since a file may hold thousands of sites.
    Of two entries that give the same thing, the one with the lower `rank` is the better source.
    """

    file: str
    load: Callable[[], Sequence[Part]]
    place: Place
    statistic: str = ""
    vs30: float | None = None
    is_disaggregation: bool = False
    rank: int = 0
    note: str = ""


class Meaning(NamedTuple):
    """What a file's numbers are; None for whatever is not known."""

    period: float | None = None
    values: str | None = None
    years: float | None = None


@dataclass(frozen=True)
class Answers:
    """What the user has added. If `binding`, a file that says otherwise is refused."""

    meaning: Meaning
    factor: float | None
    binding: bool

    def complete(self, stated: Meaning, possible: Sequence[str] = VALUES) -> Meaning:
        """Fill in what a file leaves unsaid, or ask for all that is still missing."""
        given = self.meaning
        period = given.period if stated.period is None else stated.period
        values = stated.values or given.values
        years = given.years if stated.years is None else stated.years
        if self.binding and given.values not in (None, values):
            raise InputError(
                f"values is {given.values!r}, but the file says {values!r}; leave it out."
            )
        if self.binding and given.years not in (None, years):
            raise InputError(
                f"years is {given.years:g}, but the file says {years:g}; leave it out."
            )
        if self.binding and given.years is not None and values not in (None, "probability"):
            raise InputError(f"years is for probabilities, but its values are {values!r}.")
        needs = []
        if period is None:
            needs.append("period")
        if values is None:
            needs.append("values")
        if values == "probability" and years is None:
            needs.append("years")
        if needs:
            message = " ".join(_ASK[name] for name in needs)
            choices = {}
            if values is None:
                choices["values"] = possible
                if list(possible) == ["return_period"]:
                    message += " A rising curve can only be one of return periods."
            raise NeedsInput(message, needs, choices=choices)
        return Meaning(period, values, years)

    def period(self, stated: float | None) -> float:
        """Return the period that a file states, or else the user's."""
        period = self.meaning.period if stated is None else stated
        if period is None:
            raise NeedsInput(_ASK["period"], ["period"])
        return period


def annual_rates(numbers: ArrayLike, values: str | None, years: float | None) -> Array:
    """Convert to rates a year: -ln(1 - P) / t for a probability, which is infinite for P = 1."""
    numbers = np.asarray(numbers, dtype=float)
    if (numbers < 0).any():
        raise InputError(f"It holds {numbers.min():g} as a {values}; none can be negative.")
    if values == "rate":
        return numbers
    with np.errstate(divide="ignore", over="ignore"):
        if values == "return_period":
            return 1 / numbers
        if (numbers > 1).any():
            raise InputError(
                f"It holds {numbers.max():g} as a probability, which cannot be above 1; check "
                "whether the values are rates or percentages."
            )
        return -np.log1p(-numbers) / positive("The time span", years)


def make_curve(levels: ArrayLike, numbers: ArrayLike, meaning: Meaning) -> HazardCurve:
    """Make a curve from a file's levels in g, in any order, and the number at each."""
    levels = np.asarray(levels, dtype=float)
    rates = annual_rates(numbers, meaning.values, meaning.years)
    period = meaning.period or 0.0
    # Neither a certainty nor a level of zero has a place on logarithmic axes.
    first_uncertain = levels[np.isfinite(rates)].min(initial=math.inf)
    kept = (levels >= first_uncertain) & (levels != 0)
    levels = levels[kept]
    rates = rates[kept]
    if np.isinf(rates).any():
        raise InputError(
            f"The curve is rising: {levels[np.isinf(rates)][0]:g} g is certain to be exceeded "
            "and a lower level is not. Check the value there."
        )
    if np.count_nonzero(rates) < 2:
        raise NotHazard(
            f"The curve for {measure_name(period)} has a finite rate above zero at fewer than "
            "two levels; compute the hazard at more levels."
        )
    order = np.argsort(levels, kind="stable")
    return HazardCurve(levels[order], rates[order], period)
