"""The explorer of a suite's scatter against the rigid empirical models."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

import ipywidgets
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from newmarkkit import empirical
from newmarkkit._checks import Array, array
from newmarkkit._display import LEAST_SLIP, slip_scale, slip_text
from newmarkkit.empirical import Prediction
from newmarkkit.errors import InputError, warn
from newmarkkit.motion.libraries.bundled import Records, as_records, catalogue, select_records
from newmarkkit.motion.libraries.library import Library
from newmarkkit.motion.record import Record
from newmarkkit.plots.empirical import draw_scatter
from newmarkkit.sliding.rigid import final_slips
from newmarkkit.slope.yield_curve import KyLike, constant_ky
from newmarkkit.widgets.controls.ky_slider import KySlider
from newmarkkit.widgets.explorer import Explorer

# Each model, and the measures that it takes besides the PGA.
MODELS: dict[str, tuple[Callable[..., Prediction], list[str]]] = {
    "Jibson 2007 (PGA)": (empirical.jibson_2007, []),
    "Jibson 2007 (PGA, M)": (empirical.jibson_2007, ["magnitude"]),
    "Jibson 2007 (PGA, Ia)": (empirical.jibson_2007, ["arias_intensity"]),
    "Jibson 1993 (Ia)": (empirical.jibson_1993, ["arias_intensity"]),
    "Jibson 1998 (Ia)": (empirical.jibson_1998, ["arias_intensity"]),
    "Saygili & Rathje (PGA)": (empirical.saygili_rathje_2008, []),
    "Rathje & Saygili (PGA, M)": (empirical.rathje_saygili_2009, ["magnitude"]),
    "Saygili & Rathje (PGA, PGV)": (empirical.saygili_rathje_2008, ["pgv"]),
    "Saygili & Rathje (PGA, PGV, Ia)": (empirical.saygili_rathje_2008, ["pgv", "arias_intensity"]),
    "Ambraseys & Menu (PGA)": (empirical.ambraseys_menu_1988, []),
    "NCHRP 611 (PGA, PGV)": (empirical.nchrp_611, ["pgv"]),
    "Newmark, one-way (PGA, PGV)": (empirical.newmark_1965, ["pgv"]),
    "Hynes-Griffin & Franklin, mean": (empirical.hynes_griffin_franklin_1984, []),
    "Hynes-Griffin & Franklin, upper": (
        partial(empirical.hynes_griffin_franklin_1984, curve="upper"),
        [],
    ),
}
PUBLISHED_KY = (0.05, 0.075, 0.1, 0.125, 0.15, 0.2, 0.25, 0.3)


def suite_explorer(
    records: Records | None = None,
    ky: KyLike = 0.1,
    *,
    magnitude: ArrayLike | None = None,
    unit: str = "cm",
) -> Explorer:
    """Compare the rigid-block slips of a suite, in both polarities, with an empirical model.

    The model is entered with each record's own measures. Slips under 1 mm are drawn at 1 mm,
    and the readouts that compare the two leave out records for which the model gives less.

    Parameters
    ----------
    records
        Records or their names, a library or a selected suite; by default the bundled records.
    ky
        The first yield coefficient in g, or a slope that has one.
    magnitude
        Moment magnitude: one value, or one per record. Bundled records and those of a library
        bring their own. Unless it is known for every record, no model that needs it is offered.
    unit
        "cm" or "in", for slips.
    """
    slip_scale(unit)
    suite = tuple(select_records() if records is None else as_records(records))
    measures = {
        name: np.array([getattr(record, name) for record in suite])
        for name in ("pga", "pgv", "arias_intensity")
    }
    table = records.catalogue if isinstance(records, Library) else catalogue()
    measures |= _magnitudes(suite, magnitude, table)
    offered = [name for name, (_, needs) in MODELS.items() if measures.keys() >= set(needs)]
    return Explorer(
        "A suite against a simple model",
        {
            "ky": KySlider(constant_ky(ky)),
            "model": ipywidgets.Dropdown(options=offered, description="Model"),
        },
        partial(_compute, suite=suite, measures=measures, unit=unit),
        partial(draw_scatter, unit=unit),
        published={"ky": PUBLISHED_KY, "model": None},
    )


def _magnitudes(
    suite: tuple[Record, ...], magnitude: ArrayLike | None, table: pd.DataFrame
) -> dict[str, Array]:
    if magnitude is None:
        known = table["magnitude"].reindex([record.name for record in suite])
        if known.hasnans:
            return {}
        return {"magnitude": known.to_numpy(dtype=float)}
    given = array("magnitude", magnitude, ndim=None)
    if given.shape not in [(), (len(suite),)]:
        raise InputError(
            f"magnitude has shape {given.shape} and there are {len(suite)} records; "
            "give one value, or one per record."
        )
    return {"magnitude": np.broadcast_to(given, len(suite))}


# Changing the model leaves the computed slips as they are.
@lru_cache(maxsize=1)
def _slips(suite: tuple[Record, ...], ky: float) -> Array:
    return np.ravel([final_slips(record, [ky], [1.0, -1.0]) for record in suite])


def _compute(
    ky: float, model: str, suite: tuple[Record, ...], measures: dict[str, Array], unit: str
) -> dict[str, Any]:
    for record in suite:
        if record.doubts:
            warn(" ".join(record.doubts))
    function, needs = MODELS[model]
    # Each record has two polarities.
    inputs = {name: measures[name].repeat(2) for name in ["pga", *needs]}
    prediction = function(ky, **inputs)
    computed = _slips(suite, ky)
    low, median, high = (slip_text(slip, unit) for slip in np.percentile(computed, [16, 50, 84]))
    scale = slip_scale(unit)
    pga = np.where(inputs["pga"] > 0, inputs["pga"], np.nan)
    drawn = np.maximum([computed, prediction.median], LEAST_SLIP) * scale
    ends = np.array([LEAST_SLIP * scale, max(drawn.max(), 10 * LEAST_SLIP * scale)])
    return {
        "Median of the suite": median,
        "16th to 84th percentile": f"{low} to {high}",
        **_agreement(computed, prediction),
        "slips": {
            "record": [record.name or "unnamed record" for record in suite for _ in range(2)],
            "ratio": ky / pga,
            "computed": drawn[0],
            "predicted": drawn[1],
        },
        "guide": {"x": ends, "half": ends / 2, "twice": ends * 2},
    }


def _agreement(computed: Array, prediction: Prediction) -> dict[str, str]:
    labels = ["Computed ÷ model, median", "Within a factor of 2", "Above the model"]
    counted = prediction.median >= LEAST_SLIP
    if not counted.any():
        return dict.fromkeys(labels, "no slip predicted")
    ratio = computed[counted] / prediction.median[counted]
    near = np.mean((ratio >= 0.5) & (ratio <= 2))
    above = np.mean(ratio > 1)
    texts = [f"{np.median(ratio):.2f}", f"{100 * near:.0f} %", f"{100 * above:.0f} %"]
    return dict(zip(labels, texts, strict=True))
