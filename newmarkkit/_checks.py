"""Checks on arguments. Each returns the value as the analysis needs it, or raises `InputError`."""

import math
from collections.abc import Collection
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from newmarkkit.errors import InputError, StaticallyUnstable

Array = NDArray[np.float64]
T = TypeVar("T")

UNSTABLE = (
    "it must be above zero. A slope with ky of zero or less is statically unstable, "
    "and has no Newmark displacement"
)


def number(name: str, value: Any) -> float:
    """Return `value` as a finite float."""
    try:
        result = float(value)
    except (TypeError, ValueError):
        result = math.nan
    if isinstance(value, str | bytes | bool) or not math.isfinite(result):
        raise InputError(f"{name} is {_shown(value)}; give one finite number.")
    return result


def _shown(value: Any) -> str:
    """Quote a value in an error. A result or a table is named by its kind."""
    text = repr(value)
    if "\n" in text:
        return f"a {type(value).__name__}"
    return text[:60]


def positive(name: str, value: Any, remedy: str = "give a number above zero") -> float:
    """Return `value` as a float above zero."""
    result = number(name, value)
    if result <= 0:
        raise InputError(f"{name} is {result:g}; {remedy}.")
    return result


def within(name: str, value: Any, low: float, high: float = math.inf, unit: str = "") -> float:
    """Return `value` as a float from `low` to `high`, both included."""
    result = number(name, value)
    if not low <= result <= high:
        span = _span(low, high)
        if unit:
            span += f" ({unit})"
        raise InputError(f"{name} is {result:g}; give a value {span}.")
    return result


def whole(name: str, value: Any, low: int = 1, high: float = math.inf) -> int:
    """Return `value` as a whole number from `low` to `high`, both included."""
    result = number(name, value)
    if not (low <= result <= high and result.is_integer()):
        raise InputError(f"{name} is {result:g}; give a whole number {_span(low, high)}.")
    return int(result)


def _span(low: float, high: float) -> str:
    if high == math.inf:
        return f"of {low:g} or more"
    return f"from {low:g} to {high:g}"


def positive_ky(value: Any, name: str = "ky") -> float:
    """Return a yield coefficient in g, or raise `StaticallyUnstable` if it is zero or less."""
    result = number(name, value)
    if result <= 0:
        raise StaticallyUnstable(f"{name} is {result:g}; {UNSTABLE}.")
    return result


def generator(seed: Any) -> np.random.Generator:
    """Return the random numbers of a seed."""
    try:
        return np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise InputError(
            f"seed is {seed!r:.60}; give a whole number of 0 or more, or None."
        ) from None


def one_of(name: str, value: T, options: Collection[T]) -> T:
    """Return `value` if it is among `options`."""
    if value not in list(options):
        raise InputError(f"{name} is {value!r:.60}; use one of {', '.join(map(repr, options))}.")
    return value


def array(name: str, values: ArrayLike, ndim: int | None = 1) -> Array:
    """Return a read-only float copy of `values`: finite, not empty, with `ndim` dimensions."""
    if isinstance(values, pd.DataFrame) and _mixes_quantities(values):
        raise InputError(
            f"{name} is a table of {', '.join(map(str, values.columns)):.80}; give one column."
        )
    if hasattr(values, "_summary"):
        raise InputError(f"{name} is a {type(values).__name__}; give numbers.")
    try:
        if np.iscomplexobj(values) or np.ma.is_masked(values):
            raise TypeError("complex or masked values")
        result = np.array(values, dtype=float, order="C")
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must hold real numbers only ({error}).") from None
    if ndim is not None and result.ndim != ndim:
        wanted = "a flat list of numbers" if ndim == 1 else f"an array of {ndim} dimensions"
        raise InputError(f"{name} has shape {result.shape}; give {wanted}.")
    if result.size == 0:
        raise InputError(f"{name} is empty; give at least one value.")
    if not np.isfinite(result).all():
        index = int(np.argmin(np.isfinite(result)))
        raise InputError(
            f"{name} holds {result.flat[index]} at position {index}; "
            "replace or remove every NaN and infinite value."
        )
    result.flags.writeable = False
    return result


def _mixes_quantities(table: pd.DataFrame) -> bool:
    """Tell a table of ours, with columns in several units, from a grid of one quantity."""
    endings = {str(label).rpartition("_")[2] for label in table.columns if "_" in str(label)}
    units = endings & {"m", "g", "s", "mps", "kpa"}
    if not units:
        return False
    ending = f"_{units.pop()}"
    return not all(str(label).endswith(ending) for label in table.columns)
