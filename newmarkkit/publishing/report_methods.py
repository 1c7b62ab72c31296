"""The methods behind a report's results, each in the words of its own docstring."""

from __future__ import annotations

import inspect
import re
from collections.abc import Callable, Iterable
from typing import Any

import newmarkkit as nk
from newmarkkit import empirical, hazard, slope, stress
from newmarkkit.errors import InputError
from newmarkkit.studies.selection.conditional import ConditionalSpectrum

Function = Callable[..., Any]
Method = str | Function

SOLVERS: dict[str, Function] = {"rigid": nk.rigid, "decoupled": nk.decoupled, "coupled": nk.coupled}
MAKERS: dict[type, Function] = {
    nk.BackAnalysis: nk.back_analyse,
    nk.BackDistribution: nk.back_analyse_distribution,
    nk.Calibration: nk.calibrate,
    nk.CompatibleKy: nk.compatible_ky,
    ConditionalSpectrum: nk.conditional_mean_spectrum,
    nk.Forecast: nk.calibrate,
    nk.MonteCarlo: nk.monte_carlo,
    nk.Selection: nk.select_to_spectrum,
    nk.Slide: nk.rigid,
    nk.SlideSequence: nk.run_sequence,
    empirical.Ensemble: empirical.ensemble,
    hazard.SlipHazard: hazard.slip_hazard,
    slope.RestrainedSection: slope.restrain,
    stress.Model: stress.elastic_model,
    stress.Ranking: stress.rank_surfaces,
    stress.Response: stress.shake,
    stress.StaticSafety: stress.static_safety,
    stress.SurfaceSlide: stress.rank_surfaces,
}


def methods_of(result: object) -> list[Function]:
    """Find the function that made a result, and the solvers or models that it ran."""
    if isinstance(result, slope.LimitState):
        return [slope.yield_coefficient if result._kh is None else slope.factor_of_safety]
    methods = [MAKERS[type(result)]] if type(result) in MAKERS else []
    if isinstance(result, empirical.Prediction):
        methods += _empirical_models([result.model])
    elif isinstance(result, empirical.Ensemble):
        methods += _empirical_models(prediction.model for prediction in result.predictions)
    elif isinstance(result, hazard.SlipHazard):
        methods += _empirical_models(result.branches.get("model", []))
        methods += [SOLVERS[name] for name in result.branches.get("method", [])]
    elif (solver := str(getattr(result, "method", ""))) in SOLVERS:
        methods.append(SOLVERS[solver])
    return list(dict.fromkeys(methods))


def _empirical_models(titles: Iterable[str]) -> list[Function]:
    """Find the function behind each title, such as "Bray & Macedo (2019)"."""
    models = []
    for title in dict.fromkeys(titles):
        words = set(re.findall(r"\w+", title.lower()))
        names = [name for name in empirical.__all__ if set(name.split("_")) <= words]
        if names:
            models.append(getattr(empirical, max(names, key=len)))
    return models


def account_of(method: Method) -> tuple[str, str]:
    """Return a method's name and description: a docstring's opening, and its references."""
    if isinstance(method, str):
        return "", method
    if not (callable(method) and inspect.getdoc(method)):
        raise InputError(f"methods holds {method!r:.60}; give text or a documented function.")
    # Splitting at the underlined headings gives the opening, then each heading and its text.
    opening, *rest = re.split(r"\n(\w[\w ]*)\n-{3,}\n", str(inspect.getdoc(method)))
    headed = dict(zip(rest[::2], rest[1::2], strict=True))
    text = opening.partition("\n>>> ")[0]
    if "References" in headed:
        text += "\n\n" + headed["References"]
    return getattr(method, "__name__", ""), text.replace("`", "").replace("::", ":")
