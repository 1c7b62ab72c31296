"""Small-strain shear modulus from void ratio and stress."""

from __future__ import annotations

from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from newmarkkit._checks import Array, array, one_of, within
from newmarkkit.bundled import DATA
from newmarkkit.errors import InputError, warn
from newmarkkit.site._arguments import positives

GROUPS = ("gravels", "sands", "fines")
# Hardin & Drnevich (1972): the exponent of OCR against the plasticity index.
OCR_EXPONENT = ((0, 20, 40, 60, 80, 100), (0, 0.18, 0.30, 0.41, 0.48, 0.50))
LARGEST_LIKELY_STRESS = 10_000.0


@cache
def _table() -> pd.DataFrame:
    return pd.read_csv(DATA / "site" / "modulus_models.csv", index_col="model")


def modulus_models() -> pd.DataFrame:
    """Return the 20 models of `shear_modulus`, indexed by name.

    Ishihara (1996) compiled them, and the figures are those of the R package newmark. The column
    `confirmed` says whether a source unrelated to that package agrees ("yes", "partly" or "no"),
    and `evidence` says which.
    """
    return _table().copy()


def shear_modulus(
    void_ratio: ArrayLike,
    mean_stress: ArrayLike,
    model: str,
    *,
    ocr: ArrayLike = 1.0,
    plasticity_index: ArrayLike = 0.0,
) -> float | Array:
    """Return the small-strain shear modulus in kPa: a float, or an array if given arrays.

        G = A F(e) OCR^k (p′ / 1 kPa)^n,  F(e) = (Ce − e)² / (1 + e)

    Model SS75 alone has F(e) = Ce − e/(1 + e). The velocity follows as Vs = √(G g / γ).

    Parameters
    ----------
    void_ratio
        e. A named model warns outside the range that it was fitted to.
    mean_stress
        Mean effective stress p′ in kPa.
    model
        A name from `modulus_models`; or "gravels", "sands" or "fines" for the mean of a group.
    ocr
        Overconsolidation ratio, 1 or more.
    plasticity_index
        In per cent, as it is always quoted. For fines it sets k, from 0 at PI = 0 to 0.5 at
        PI = 100 (Hardin & Drnevich 1972). Sands and gravels have k = 0.

    References
    ----------
    Ishihara (1996), Soil Behaviour in Earthquake Geotechnics, Oxford University Press.

    Examples
    --------
    >>> round(shear_modulus(void_ratio=0.7, mean_stress=100, model="HR63R"))
    89463
    """
    models = models_of(one_of("model", model, [*GROUPS, *_table().index]))
    given = (
        positives("void_ratio", void_ratio, "volume of voids per volume of solids", None),
        positives("mean_stress", mean_stress, "kPa", None),
        array("ocr", ocr, None),
        array("plasticity_index", plasticity_index, None),
    )
    try:
        e, stress, ratio, plasticity = np.broadcast_arrays(*given)
    except ValueError:
        raise InputError(
            "void_ratio, mean_stress, ocr and plasticity_index have shapes "
            f"{', '.join(str(values.shape) for values in given)}; give one value or equally many."
        ) from None
    within("ocr", ratio.min(), 1)
    within("plasticity_index", plasticity.min(), 0, unit="per cent")
    check_void_ratio(e.max(), model)
    low = min(m.void_ratio_low for m in models)
    high = max(m.void_ratio_high for m in models)
    if stress.max() > LARGEST_LIKELY_STRESS:
        warn(f"mean_stress is {stress.max():g} kPa, deeper than any fill. Check the unit.")
    elif (outside := e[(e < low) | (e > high)]).size:
        warn(f"void_ratio is {outside[0]:g}, outside the {low:g} to {high:g} of {model}.")
    modulus = moduli(model, e, stress, ratio, plasticity).mean(axis=0)
    return modulus if e.ndim else float(modulus)


@cache
def models_of(name: str) -> tuple[Any, ...]:
    """Return the rows of one model, or of all in a group."""
    return tuple(row for row in _table().itertuples() if name in (row.Index, row.group))


def void_ratio_limit(name: str) -> float:
    """Return the void ratio at which a model, or the first of a group, has no stiffness left."""
    limits = []
    for model in models_of(name):
        if model.void_function == "quadratic":
            limits.append(model.ce)
        else:
            limits.append(model.ce / (1 - model.ce))
    return min(limits)


def check_void_ratio(void_ratio: float, name: str) -> None:
    """Refuse a void ratio beyond the limit, where the quadratic would rise again."""
    if void_ratio >= (limit := void_ratio_limit(name)):
        raise InputError(
            f"void_ratio is {void_ratio:g}; give a value below {limit:.4g}, "
            f"where the modulus of {name} falls to zero."
        )


def moduli(name: str, e: Array, stress: Array, ocr: Array, plasticity: Array) -> Array:
    """Return G in kPa, unchecked, with a first axis over the models of a group."""
    models = models_of(name)
    each = np.array([model.a_kpa * _void_function(model, e) * stress**model.n for model in models])
    if models[0].group == "fines":
        return each * ocr ** np.interp(plasticity, *OCR_EXPONENT)
    return each


def _void_function(model: Any, e: Array) -> Array:
    if model.void_function == "quadratic":
        return (model.ce - e) ** 2 / (1 + e)
    return model.ce - e / (1 + e)
