"""The slip hazard by empirical models: a sum over steps of level, and over magnitudes.

    λ(d) = Σ Σ P(D > d | a, M) Δλ(a, M)

The models are evaluated once. Their medians and scatter are kept, and serve for any slip d.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from inspect import Parameter, signature
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import scipy
from numpy.typing import NDArray

from newmarkkit._checks import Array
from newmarkkit.empirical.inversion import Model, check_all_taken, check_arguments
from newmarkkit.empirical.prediction import Mask, Prediction
from newmarkkit.empirical.spectrum import PGA_PERIOD
from newmarkkit.empirical.validity import SHAKING
from newmarkkit.errors import InputError, gathered
from newmarkkit.hazard.curve import HazardCurve, measure_name
from newmarkkit.hazard.logic_tree import Fork, fork
from newmarkkit.hazard.magnitudes import UNKNOWN, Magnitudes, magnitudes_for
from newmarkkit.hazard.site import HazardSite

STEPS_A_DECADE = 60
"""Steps of level in a factor of ten. Sixty leave an error in the slip of under 0.1 %."""

SAME_PERIOD = 0.02
"""A curve serves for a period within this fraction of its own: 0.5 s for 1.5 × 0.33 s."""

KY_AT_ONCE = 50
"""More values of ky in one call of a model would only fill the memory."""

TINY = np.finfo(float).tiny


class Terms(NamedTuple):
    """Terms of the sum: how often each slides, a year, and its lognormal slip when it does."""

    branch: NDArray[np.intp]
    level: Array
    magnitude: Array
    rate: Array
    ln_median: Array
    sigma: Array

    def exceeding(self, slip: float) -> Array:
        """Return the annual rate at which each term exceeds a slip in m."""
        margin = (self.ln_median - math.log(max(slip, TINY))) / self.sigma
        return self.rate * scipy.special.ndtr(margin)

    def where(self, chosen: Mask | bool = True) -> Terms:
        """Flatten the chosen terms, leaving out those that never slide."""
        *columns, kept = np.broadcast_arrays(*self, chosen & (self.rate > 0))
        return Terms(*(column[kept] for column in columns))


def _joined(parts: Sequence[Terms]) -> Terms:
    return Terms(*map(np.concatenate, zip(*parts, strict=True)))


@dataclass(frozen=True)
class Loading:
    """A model at one Ts, with the hazard curve and the magnitudes that it calls for."""

    model: Model
    name: str
    ts: float | None
    weight: float
    inputs: Mapping[str, Any]
    level_name: str
    curve: HazardCurve
    magnitudes: Magnitudes
    negligible: float


def loadings(
    site: HazardSite, model: Any, periods: Fork | None, magnitude: Any, inputs: Mapping[str, Any]
) -> list[Loading]:
    """List every model at every Ts."""
    models = fork("model", model)
    if not all(map(callable, models.choices)):
        raise InputError(
            f"model is {model!r:.60}; give a function such as nk.empirical.bray_macedo_2019, "
            "or a dict of weights by function."
        )
    check_all_taken(models.choices, inputs)
    found = []
    for one, weight in zip(*models, strict=True):
        found += _model_loadings(site, one, weight, periods, magnitude, inputs)
    return found


def _model_loadings(
    site: HazardSite,
    model: Model,
    weight: float,
    periods: Fork | None,
    magnitude: Any,
    inputs: Mapping[str, Any],
) -> list[Loading]:
    parameters = signature(model).parameters
    fixed = getattr(model, "keywords", {})
    own = {name: value for name, value in inputs.items() if name in parameters} | fixed
    _check_one_measure(parameters, own)
    level_name = "sa" if "sa" in parameters else "pga"
    if "period" not in parameters or "period" in fixed:
        periods = Fork([fixed.get("period")], np.ones(1))
    elif periods is None:
        raise InputError("period is None; give the initial period Ts in s, or 0 if it is rigid.")
    takes_magnitude = "magnitude" in parameters and "magnitude" not in fixed
    if takes_magnitude and magnitude is None and not site.disaggregations:
        if parameters["magnitude"].default is Parameter.empty:
            raise InputError(
                "magnitude is None and the hazard has no disaggregation; give a magnitude, "
                "a dict of weights by magnitude, or a Disaggregation."
            )
        takes_magnitude = False

    # One trial tells the model's name, and the period at which it wants Sa for each Ts.
    trial_inputs = own | {level_name: 0.5}
    if "period" in parameters:
        trial_inputs["period"] = np.array(periods.choices)
    if takes_magnitude:
        trial_inputs["magnitude"] = 7.0
    check_arguments(model, trial_inputs)
    trial = _predicted(model, np.array(0.1), trial_inputs)
    sa_periods = np.broadcast_to(_sa_period(trial, level_name, site), len(periods.choices))

    found = []
    for ts, share, sa_period in zip(*periods, sa_periods, strict=True):
        curve = curve_at(site, sa_period, _wanted_by(trial.model, ts))
        magnitudes = None
        if takes_magnitude:
            magnitudes = magnitudes_for(magnitude, site, curve.period)
        loading = Loading(
            model=model,
            name=trial.model,
            ts=ts,
            weight=weight * share,
            inputs=own if ts is None else own | {"period": ts},
            level_name=level_name,
            curve=curve,
            magnitudes=magnitudes or UNKNOWN,
            negligible=trial._basis.negligible,
        )
        found.append(loading)
    return found


def _check_one_measure(parameters: Mapping[str, Parameter], inputs: Mapping[str, Any]) -> None:
    """Refuse a model that needs a measure of shaking which a hazard curve does not give."""
    needed = [name for name in parameters if parameters[name].default is Parameter.empty]
    fixed = [name for name in inputs if inputs[name] is not None]
    others = [name for name in needed if name not in ("pga", "sa")]
    if inputs.get("motion", "ordinary") != "ordinary":
        others.append("pgv")
    for name in [*fixed, *others]:
        if name in SHAKING:
            raise InputError(
                f"The model is to be entered with {name}, which changes along the hazard curve "
                "and cannot be one value. Use a model in the PGA or Sa alone, such as "
                "rathje_saygili_2009 or bray_macedo_2019, or give records."
            )
    if "sa" not in parameters and "pga" not in parameters:
        raise InputError("The model has no argument named pga or sa; give one that has.")


def _predicted(model: Model, ky: Array, inputs: Mapping[str, Any]) -> Prediction:
    # What matters is not that a level lies outside the model's range, but its share of the sum.
    with gathered():
        prediction = model(ky, **inputs)
    if not isinstance(prediction, Prediction):
        raise InputError(
            f"The model returned a {type(prediction).__name__}; give one that returns a Prediction."
        )
    prediction._scatter()
    return prediction


def _sa_period(trial: Prediction, level_name: str, site: HazardSite) -> Array | float:
    if level_name == "pga":
        return 0.0
    if trial._basis.sa_period is not None:
        return trial._basis.sa_period
    if len(site.curves) == 1:
        return site.curves[0].period
    raise InputError(
        f"{trial.model} does not say at which period it takes Sa; give site.curve(period) "
        "in place of the site."
    )


def _wanted_by(model_name: str, ts: float | None) -> str:
    if ts is None:
        return model_name
    return f"{model_name} at Ts = {ts:.3g} s"


def curve_at(site: HazardSite, period: float, wanted_by: str) -> HazardCurve:
    """Return the site's curve at a period in s, or say what needs a period that it lacks."""
    if not site.curves:
        return site.curve(period)
    first = site.curves[0]
    last = site.curves[-1]
    nearest = float(np.clip(period, first.period, last.period))
    if max(period, nearest) <= PGA_PERIOD or math.isclose(period, nearest, rel_tol=SAME_PERIOD):
        return site.curve(nearest)
    held = " to ".join(dict.fromkeys([first.measure, last.measure]))
    raise InputError(
        f"{wanted_by} needs the hazard curve for {measure_name(period)}, but the hazard given is "
        f"for {held}. Give that curve, or a site with periods on either side of it."
    )


def _edges(curve: HazardCurve, ky: Array) -> tuple[Array, Array]:
    """Cut the curve into steps for each ky (rows): the levels at their edges, and the rates.

    An edge falls on ky, where a rigid block starts to slide. The last step has no width, and
    holds the rate of all the shaking beyond the curve.
    """
    first = curve.levels[0]
    last = curve.levels[-1]
    count = math.ceil(STEPS_A_DECADE * math.log10(last / first)) + 3
    steps = np.floor(STEPS_A_DECADE * np.log10(first / ky))[:, None] + np.arange(count)
    levels = np.clip(ky[:, None] * 10 ** (steps / STEPS_A_DECADE), first, last)
    rates = curve.rate(levels)
    rates[:, -1] = 0.0
    return levels, rates


def _terms(loading: Loading, ky: Array, first_branch: int) -> tuple[Terms, Terms, dict[str, Terms]]:
    """Return all the terms, those of the weakest level, and those beyond each limit of the model.

    The arrays run by ky, by level and by magnitude.
    """
    edges, edge_rates = _edges(loading.curve, ky)
    levels = np.sqrt(edges[:, :-1] * edges[:, 1:])[..., None]
    rates = loading.magnitudes.split(edge_rates)
    inputs = {**loading.inputs, loading.level_name: levels}
    if loading.magnitudes is not UNKNOWN:
        inputs["magnitude"] = loading.magnitudes.bins
    prediction = _predicted(loading.model, ky[:, None, None], inputs)
    median = np.broadcast_to(prediction.median, rates.shape)
    p_slide = np.where(median > 0, 1 - prediction.p_zero, 0.0)
    terms = Terms(
        branch=first_branch + np.arange(ky.size)[:, None, None],
        level=levels,
        magnitude=loading.magnitudes.bins,
        rate=rates * p_slide,
        ln_median=np.log(np.maximum(median, TINY)),
        sigma=np.maximum(prediction.sigma_ln, 1e-9),
    )
    at_first_level = np.zeros(rates.shape)
    at_first_level[:, 0] = rates.sum(axis=1) * p_slide[:, 0]
    outside = {text: terms.where(mask) for text, mask in prediction._basis.outside.items()}

    # Where a fit turns over, what counts is the slip that it should at least have given.
    highest = np.maximum.accumulate(terms.ln_median, axis=1)
    turned = terms.ln_median < highest - 1e-9
    if turned.any():
        held = terms._replace(rate=rates * np.maximum.accumulate(p_slide, 1), ln_median=highest)
        outside["the fit gives less slip as the shaking grows"] = held.where(turned)
    return terms.where(), terms._replace(rate=at_first_level).where(), outside


class ModelSum:
    """The annual rate of exceeding a slip, in each branch of a tree over ky, Ts and models."""

    def __init__(self, loadings: Sequence[Loading], ky: Array, ky_weights: Array) -> None:
        self.loadings = loadings
        self.ky = ky
        self.weights = np.outer([one.weight for one in loadings], ky_weights).ravel()
        self.curves = [one.curve for one in loadings for _ in ky]
        self.negligible = max(one.negligible for one in loadings)
        every, weakest = [], []
        outside = defaultdict(list)
        for number, loading in enumerate(loadings):
            for start in range(0, ky.size, KY_AT_ONCE):
                some_ky = ky[start : start + KY_AT_ONCE]
                terms, first, beyond = _terms(loading, some_ky, number * ky.size + start)
                every.append(terms)
                weakest.append(first)
                for text, part in beyond.items():
                    outside[f"in {loading.name}, {text}"].append(part)
        self._terms = _joined(every)
        self._weakest = _joined(weakest)
        self._outside = {text: _joined(parts) for text, parts in outside.items()}

    def with_ky(self, weights: Mapping[float, float]) -> ModelSum:
        """Return the sum for the same models and periods, and for other weights by ky."""
        return ModelSum(self.loadings, np.array(list(weights)), np.array(list(weights.values())))

    @property
    def branches(self) -> pd.DataFrame:
        """A row for each branch."""
        rows = [(one.name, ky, one.ts or 0.0) for one in self.loadings for ky in self.ky]
        return pd.DataFrame(rows, columns=["model", "ky_g", "period_s"])

    def rates(self, slip: float) -> Array:
        """Return each branch's annual rate of exceeding a slip in m."""
        rates = np.bincount(self._terms.branch, self._terms.exceeding(slip), self.weights.size)
        return rates.astype(float)

    def rate_if_all_were_weakest(self, slip: float) -> float:
        """Return the mean rate if all the shaking on the curves were at their first levels."""
        return self._mean(self._weakest, slip)

    def rates_outside(self, slip: float) -> dict[str, float]:
        """Return the part of the mean rate that lies beyond each limit of a model."""
        return {text: self._mean(terms, slip) for text, terms in self._outside.items()}

    def parts(self, slip: float) -> pd.DataFrame:
        """Split the mean rate by branch, level_g and magnitude."""
        terms = self._terms
        rates = terms.exceeding(slip) * self.weights[terms.branch]
        columns = {"branch": terms.branch, "level_g": terms.level, "magnitude": terms.magnitude}
        return pd.DataFrame(columns | {"rate": rates})

    def _mean(self, terms: Terms, slip: float) -> float:
        return float(terms.exceeding(slip) @ self.weights[terms.branch])
