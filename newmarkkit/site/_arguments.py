"""Checks on the arguments that the functions of this folder share."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from newmarkkit._checks import Array, array, within
from newmarkkit.errors import InputError, warn

LIKELY_VS = (10.0, 5000.0)
WIDEST = 1 - 1e-9  # Beyond this, rounding swamps the distance from the crest to the base.


def positives(name: str, values: ArrayLike, unit: str, ndim: int | None = 1) -> Array:
    """Return `values` as an array of numbers above zero."""
    result = array(name, values, ndim)
    if result.min() <= 0:
        raise InputError(f"{name} holds {result.min():g}; give values above zero, in {unit}.")
    return result


def per_layer(name: str, values: ArrayLike, unit: str, thickness: Array) -> Array:
    """Return one value above zero for each layer."""
    result = positives(name, values, unit)
    if result.size != thickness.size:
        raise InputError(
            f"{name} has {result.size} values and thickness has {thickness.size}; "
            "give one for each layer."
        )
    return result


def doubt_velocity(name: str, vs: ArrayLike) -> None:
    """Warn once of a shear-wave velocity that no ground has."""
    values = np.ravel(vs)
    if (odd := values[(values < LIKELY_VS[0]) | (values > LIKELY_VS[1])]).size:
        warn(f"{name} of {odd[0]:g} m/s is unlike any soil or rock. Check that the unit is m/s.")


def checked_truncation(truncation: Any) -> float:
    """Return a truncation ratio from zero up to, but not including, one."""
    result = within("truncation", truncation, 0)
    if result > WIDEST:
        raise InputError(
            f"truncation is {result:g}; give crest width / base width, which is below 1. "
            "For level ground use column_period with no truncation."
        )
    return result
