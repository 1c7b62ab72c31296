"""The explorer of a back-analysis for one unknown, and the way in to that for several."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import ipywidgets
import numpy as np
from numpy.typing import ArrayLike

from newmarkkit._checks import number
from newmarkkit._display import slip_scale, slip_text
from newmarkkit.errors import InputError, gathered
from newmarkkit.plots import style
from newmarkkit.plots.studies import calibration_tables, draw_calibration_trial, slip_ceiling
from newmarkkit.sliding.slide import Slide
from newmarkkit.studies.calibration.back_analysis import check_direction, match
from newmarkkit.studies.calibration.calibrate import calibrate
from newmarkkit.studies.calibration.result import Calibration
from newmarkkit.studies.calibration.scan import Scan
from newmarkkit.widgets.explorer import Explorer
from newmarkkit.widgets.explorers.calibration_map import map_explorer


def calibration_explorer(
    model: Callable[..., Any] | Calibration,
    measured: Any = None,
    bounds: ArrayLike | Mapping[str, Any] | None = None,
    *,
    name: str = "the unknown",
    unit: str = "cm",
    sigma_ln: float | Sequence[float | None] | None = None,
    sigma: float | Sequence[float | None] | None = None,
    map_size: int | None = None,
) -> Explorer:
    """Try values of a model's unknowns against what was measured.

    With (lowest, highest) as `bounds` it draws slip against the one unknown, and the measured slip
    can be changed. With a dict it has a slider for each unknown, a map of the misfit over any two,
    and a button that goes to the best fit. If the model returns slides, their histories are drawn.

    Parameters
    ----------
    model, measured, bounds
        As for `back_analyse`, with one measured slip; or as for `calibrate`. The result of
        `calibrate` can stand for all three.
    name
        As for `back_analyse`.
    unit
        "cm" or "in", for slips.
    sigma_ln, sigma
        As for `calibrate`.
    map_size
        The cells along each side of the map, each of which is a run of the model. By default there
        are 41, or 19 with more than two unknowns.
    """
    slip_scale(unit)
    has_errors = sigma_ln is not None or sigma is not None
    if isinstance(model, Calibration):
        if has_errors or measured is not None or bounds is not None:
            raise InputError("model is a calibration, with its own observations; give it alone.")
        return map_explorer(model, unit, map_size)
    if isinstance(bounds, Mapping):
        # The explorer shows the calibration's doubts itself.
        with gathered():
            fit = calibrate(model, measured, bounds, sigma_ln=sigma_ln, sigma=sigma)
        return map_explorer(fit, unit, map_size)
    if bounds is None or has_errors:
        raise InputError(
            f"bounds is {bounds!r:.60}; give (lowest, highest) to match one slip exactly, or a "
            "dict of unknowns, with which sigma_ln and sigma can be given."
        )
    return _one_unknown(Scan(model, bounds, name), number("measured", measured), unit)


def _one_unknown(scan: Scan, measured: float, unit: str) -> Explorer:
    check_direction(scan, measured)
    with gathered():
        found = match(scan, np.array([measured]))
    trials = scan.trials.tolist()
    start = int(np.abs(scan.slips[:, 0] - measured).argmin())
    options = list(zip(_distinct(trials), trials, strict=True))
    shown = measured * slip_scale(unit)
    if measured:
        reach = 3 * abs(shown)
        others = [0, shown / 2, 1.5 * shown, 2 * shown]
    else:
        reach = 0.75 * slip_ceiling(found) * slip_scale(unit)
        others = [reach / 4, reach / 2]
    controls = {
        "trial": ipywidgets.SelectionSlider(
            options=options, index=start, description=f"Trial {scan.name}"
        ),
        "measured": ipywidgets.FloatSlider(
            shown,
            min=-reach if scan.slips.min() < 0 else 0,
            max=reach,
            step=10 ** math.floor(math.log10(reach / 50)),
            readout_format=".3r",
            description=f"Measured slip ({unit})",
        ),
    }
    with gathered():
        with_history = isinstance(scan.result(trials[start]), Slide)
    return Explorer(
        f"Calibrate {scan.name}",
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
    results = calibration_tables(found, unit)
    if slip < math.inf:
        results["Slip at the trial value"] = slip_text(slip, unit)
        results["trial"] = {"x": [trial], "y": [slip * scale]}
    else:
        results["Slip at the trial value"] = "statically unstable"
        results["trial"] = {"x": [], "y": []}
    finding = f"{found.value:.4g}" if found.status == "solved" else found.message
    results[f"Matching {scan.name}"] = finding
    if with_history:
        results["history"] = results["target"] = {"x": [], "y": []}
        if isinstance(slide := scan.result(trial), Slide):
            results["history"] = style.thinned(slide.time, slide.slip * scale, buckets=250)
            results["target"] = {"x": slide.time[[0, -1]], "y": [measured] * 2}
    return results
