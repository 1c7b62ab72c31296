"""The one error and the one warning that users meet, and the checks that raise them."""

import math
import sys
import warnings
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
T = TypeVar("T")


class InputError(ValueError):
    """Input that cannot be analysed. The message names the argument, its value and the remedy."""


class ValidityWarning(UserWarning):
    """Input that can be analysed but is doubtful: outside a model's range, or in the wrong unit."""


# Every warning that has reached the user, so that a report can repeat them.
GIVEN: list[str] = []


@contextmanager
def gathered() -> Iterator[list[str]]:
    """Hold back validity warnings from the user, and list each once for the caller instead."""
    messages: list[str] = []
    earlier, show = len(GIVEN), warnings.showwarning

    def divert(message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> None:
        if not issubclass(category, ValidityWarning):
            show(message, category, *place, **more)
        elif str(message) not in messages:
            messages.append(str(message))

    with warnings.catch_warnings():
        warnings.simplefilter("always", ValidityWarning)
        warnings.showwarning = divert
        try:
            yield messages
        finally:
            del GIVEN[earlier:]


def warn(message: str) -> None:
    """Give a `ValidityWarning` that points at the caller's own line, outside this package."""
    GIVEN.append(message)
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("newmarkkit."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, ValidityWarning, stacklevel=level)


def number(name: str, value: Any) -> float:
    """Return `value` as a finite float."""
    try:
        result = math.nan if isinstance(value, str | bytes | bool) else float(value)
    except (TypeError, ValueError):
        result = math.nan
    if not math.isfinite(result):
        raise InputError(f"{name} is {value!r:.60}; give one finite number.")
    return result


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
        span = f"of {low:g} or more" if high == math.inf else f"from {low:g} to {high:g}"
        raise InputError(f"{name} is {result:g}; give a value {span}{unit and f' ({unit})'}.")
    return result


def one_of(name: str, value: T, options: Collection[T]) -> T:
    """Return `value` if it is among `options`."""
    if value not in list(options):
        raise InputError(f"{name} is {value!r:.60}; use one of {', '.join(map(repr, options))}.")
    return value


def array(name: str, values: ArrayLike, ndim: int | None = 1) -> Array:
    """Return a read-only float copy of `values`: finite, not empty, with `ndim` dimensions."""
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
