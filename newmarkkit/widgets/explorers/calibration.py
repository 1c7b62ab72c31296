"""The explorer of a back-analysis."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import ipywidgets
import numpy as np
from numpy.typing import ArrayLike

from newmarkkit._checks import within
from newmarkkit._display import slip_scale, slip_text
from newmarkkit.errors import gathered
from newmarkkit.plots import style
from newmarkkit.plots.studies import calibration_tables, draw_calibration_trial, slip_ceiling
from newmarkkit.sliding.slide import Slide
from newmarkkit.studies.calibration.back_analysis import match
from newmarkkit.studies.calibration.scan import Scan
from newmarkkit.widgets.explorer import Explorer


def calibration_explorer(
    model: Callable[[float], Any],
    measured: float,
    bounds: ArrayLike,
    *,
    name: str = "the unknown",
    unit: str = "cm",
) -> Explorer:
    """Explore slip against one unknown: try a value, or change the measured slip.

    If the model returns a `Slide`, the history of slip at the trial value is drawn too.

    Parameters
    ----------
    model, bounds, name
        As for `back_analyse`.
    measured
        The observed slip in m.
    unit
        "cm" or "in", for slips.
    """
    scale, measured = slip_scale(unit), within("measured", measured, 0, unit="m downslope")
    scan = Scan(model, bounds, name)
    with gathered():
        found = match(scan, np.array([measured]))
    trials = scan.trials.tolist()
    start = int(np.abs(scan.slips[:, 0] - measured).argmin())
    texts = _distinct(trials)
    options = list(zip(texts, trials, strict=True))
    top = (3 * measured or 0.75 * slip_ceiling(found)) * scale
    step = 10 ** math.floor(math.log10(top / 50))
    controls = {
        "trial": ipywidgets.SelectionSlider(
            options=options, index=start, description=f"Trial {name}"
        ),
        "measured": ipywidgets.FloatSlider(
            measured * scale,
            max=top,
            step=step,
            readout_format=".3r",
            description=f"Measured slip ({unit})",
        ),
    }
    others = measured * scale * np.array([0, 0.5, 1.5, 2]) if measured else [top / 4, top / 2]
    with gathered():
        with_history = isinstance(scan.result(trials[start]), Slide)
    return Explorer(
        f"Calibrate {name}",
        controls,
        partial(_compute, scan=scan, unit=unit, with_history=with_history),
        partial(draw_calibration_trial, found=found, unit=unit),
        published={"trial": dict(options[start % 2 :: 2]), "measured": others},
    )


def _distinct(values: list[float]) -> list[str]:
    """Write values with the fewest digits, from four, that tell them apart."""
    attempts = ([f"{value:.{digits}g}" for value in values] for digits in range(4, 18))
    return max(attempts, key=lambda texts: len(set(texts)))


def _compute(
    trial: float, measured: float, scan: Scan, unit: str, with_history: bool
) -> dict[str, Any]:
    scale = slip_scale(unit)
    found = match(scan, np.array([measured / scale]), unit=unit)
    slip = scan.slip(trial)[0]
    stable = slip < math.inf
    results = calibration_tables(found, unit) | {
        "Slip at the trial value": slip_text(slip, unit) if stable else "statically unstable",
        f"Matching {scan.name}": f"{found.value:.4g}"
        if found.status == "solved"
        else found.message,
        "trial": {"x": [trial] if stable else [], "y": [slip * scale] if stable else []},
    }
    if with_history:
        results["history"] = results["target"] = {"x": [], "y": []}
        if isinstance(slide := scan.result(trial), Slide):
            results["history"] = style.thinned(slide.time, slide.slip * scale, buckets=250)
            results["target"] = {"x": slide.time[[0, -1]], "y": [measured] * 2}
    return results
