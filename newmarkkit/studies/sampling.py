"""Draw realisations from SciPy distributions."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from newmarkkit._checks import Array, array
from newmarkkit.errors import InputError, gathered, pass_on_said_once, warn

MOST_REALISATIONS = 10_000_000


def is_distribution(value: Any) -> bool:
    """Tell whether a value is a SciPy distribution, of the older kind or the newer."""
    return hasattr(value, "ppf") or hasattr(value, "icdf")


def quantiles(name: str, distribution: Any, fractions: Array) -> Array:
    """Return the values below which these fractions of a distribution lie."""
    inverse = distribution.ppf if hasattr(distribution, "ppf") else distribution.icdf
    try:
        return array(name, inverse(fractions))
    except (TypeError, ValueError):
        raise InputError(
            f"{name} is a distribution that gives no values; give one of a single quantity, "
            "with valid parameters, such as scipy.stats.norm(32, 2)."
        ) from None


@contextmanager
def noted() -> Iterator[list[str]]:
    """List the validity warnings of a block, for its result to keep, and then give them."""
    with gathered() as doubts:
        yield doubts
    for doubt in doubts:
        warn(doubt)


@contextmanager
def warning_once() -> Iterator[None]:
    """Pass on only the first of the doubts that many realisations raise."""
    with gathered() as doubts:
        yield
    doubts = pass_on_said_once(doubts)
    if len(doubts) == 1:
        warn(doubts[0])
    elif doubts:
        warn(f"{doubts[0]} Other realisations raise doubts too.")
