"""Run a user's model, and read the slips out of whatever it returns."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from newmarkkit._checks import Array, array
from newmarkkit._display import slip_text
from newmarkkit.empirical.mixture import Ensemble
from newmarkkit.empirical.prediction import Prediction
from newmarkkit.empirical.spectrum import Spectrum
from newmarkkit.errors import InputError, StaticallyUnstable, warn
from newmarkkit.motion.record import Record
from newmarkkit.sliding.slide import Slide
from newmarkkit.slope.yield_curve import HasKy, YieldCurve
from newmarkkit.studies.analysed import analysed

UNSTABLE = object()
"""Stands for the result of a model whose slope fails with no earthquake."""

NOTABLE_P_ZERO = 0.1
"""From this chance of no slip, the overall median is a tenth or more below Bray's `median`."""


def check_model(model: object) -> None:
    """Refuse a model that is not a function."""
    if isinstance(model, YieldCurve | Spectrum):
        raise InputError(
            f"model is a {type(model).__name__}; give a function that returns the slip."
        )
    if not callable(model):
        raise InputError(f"model is {model!r:.60}; give a function that returns the slip.")


def run_model(model: Callable[..., Any], /, *values: Any, **named: float) -> Any:
    """Return the model's result, or `UNSTABLE`."""
    try:
        return model(*values, **named)
    except StaticallyUnstable:
        return UNSTABLE


def final_slips(name: str, result: Any) -> Array:
    """Return the slips in m that a result, or a list of them, holds."""
    return array(name, metres(result), ndim=None).ravel()


def metres(result: Any) -> Any:
    """Take the slip out of a slide, a prediction or a table, or out of each in a list."""
    if isinstance(result, Slide):
        return result.displacement
    if isinstance(result, list | tuple):
        return [metres(item) for item in result]
    if isinstance(result, pd.DataFrame):
        return _column_of_slips(result)
    if hasattr(result, "__array__") or isinstance(result, float | int):
        return result
    if isinstance(result, Ensemble):
        return result.percentile(50)
    if isinstance(getattr(result, "displacement", None), float):
        return result.displacement
    # A yield curve and a record have displacements of their own, which are not the block's.
    if result is None or isinstance(result, YieldCurve | Record | HasKy):
        kind = "nothing" if result is None else f"a {type(result).__name__}"
        raise InputError(
            f"model returns {kind}, which is not a slip; return a slip in m, or the slide that "
            "rigid(record, ky) gives."
        )
    return getattr(result, "displacement", getattr(result, "median", result))


def _column_of_slips(table: pd.DataFrame) -> Any:
    if "displacement_m" in table:
        return table["displacement_m"]
    if table.shape[1] == 1:
        return table
    raise InputError(
        "model returns a table with no column displacement_m; return its column of slips, in m."
    )


def records_of(result: Any) -> tuple[Record, ...]:
    """Return the records on which a result, or a list of them, slid."""
    if isinstance(result, list | tuple):
        return tuple(dict.fromkeys(record for item in result for record in records_of(item)))
    if isinstance(result, pd.DataFrame):
        return tuple(label.record for label in analysed(result))
    return tuple(getattr(result, "records", ()))


def warn_of_zero_slip(result: Any) -> None:
    """Warn if a prediction's median, which assumes that it slips, is far from the overall one."""
    if isinstance(result, list | tuple):
        for item in result:
            warn_of_zero_slip(item)
    if not isinstance(result, Prediction):
        return
    chances = np.broadcast_to(result.p_zero, np.shape(result.median)).ravel()
    chances = np.where(np.ravel(result.median) > 0, chances, 0.0)
    worst = int(chances.argmax())
    if chances[worst] >= NOTABLE_P_ZERO:
        median = np.ravel(result.median)[worst]
        overall = np.ravel(result.percentile(50))[worst]
        warn(
            f"The slip used, {slip_text(median)}, is the median given that slip occurs. The "
            f"chance of no slip there is {100 * chances[worst]:.0f} %, and the overall median is "
            f"{slip_text(overall)}. To use that one, have the model return "
            "prediction.percentile(50)."
        )
