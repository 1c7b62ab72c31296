"""Several models and an uncertain period, mixed into one distribution of slip."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from inspect import signature
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import scipy
from numpy.typing import ArrayLike, NDArray

from newmarkkit._checks import Array, array, number, within
from newmarkkit._display import Summarised, plotter, slip_text
from newmarkkit.empirical.bray import Shaking, bray_macedo_2019, bray_travasarou_2007
from newmarkkit.empirical.inversion import Model, check_all_taken, check_arguments
from newmarkkit.empirical.prediction import Prediction, fractions, frozen, span
from newmarkkit.empirical.validity import Kys, ky_values
from newmarkkit.errors import InputError, gathered, pass_on_said_once, warn

if TYPE_CHECKING:
    from newmarkkit.plots.chart import Chart

# Brackets for the logarithm of a slip in m. The wide one holds any root, since e⁻⁷⁵⁰ is zero.
USUAL_LN_SLIPS = (-15.0, 5.0)
WIDEST_LN_SLIPS = (-750.0, 200.0)
KY_IN_A_SUMMARY = 5


@dataclass(frozen=True, eq=False, repr=False)
class Ensemble(Summarised):
    """The distribution of slip at each ky, over models and samples of Ts. See `ensemble`.

    Attributes
    ----------
    ky
        Yield coefficients in g: a float or an array. Results take the same shape.
    period
        The samples of Ts, in s.
    predictions
        Each model's prediction, with a row per ky and a column per sample.
    weights
        Each model's weight. They add up to 1.
    """

    ky: Any
    period: Array
    predictions: tuple[Prediction, ...]
    weights: tuple[float, ...]

    @property
    def p_zero(self) -> float | Array:
        """Probability of no slip."""
        return 1 - self.exceedance(0.0)

    def exceedance(self, displacement: float) -> float | Array:
        """Return the probability that slip exceeds `displacement`, in m."""
        limits = np.full(np.size(self.ky), number("displacement", displacement))
        return frozen(self._exceedance(limits, np.arange(limits.size)).reshape(np.shape(self.ky)))

    def percentile(self, percent: float) -> float | Array:
        """Return the slip in m that is not exceeded `percent` times in 100, counting zero slip."""
        chance = 1 - fractions(number("percent", percent))
        rows = np.flatnonzero(np.atleast_1d(self.exceedance(0.0)) > chance)

        def excess(ln_slip: float, row: int) -> float:
            return self._exceedance(np.exp([ln_slip]), np.array([row]))[0] - chance

        result = np.zeros(np.size(self.ky))
        for row in rows.tolist():
            low, high = USUAL_LN_SLIPS
            if not excess(low, row) > 0 > excess(high, row):
                low, high = WIDEST_LN_SLIPS
            result[row] = np.exp(scipy.optimize.brentq(excess, low, high, (row,), xtol=1e-9))
        return frozen(result.reshape(np.shape(self.ky)))

    def table(self, percentiles: Sequence[float] = (16, 50, 84)) -> pd.DataFrame:
        """Tabulate the probability of no slip and percentiles of slip, in m, against ky."""
        columns = {"ky_g": self.ky, "p_zero": self.p_zero}
        columns |= {f"p{percent:g}_m": self.percentile(percent) for percent in percentiles}
        return pd.DataFrame({name: np.atleast_1d(values) for name, values in columns.items()})

    def plot(self, unit: str = "cm") -> Chart:
        """Draw the 16th, 50th and 84th percentiles against ky, in "cm" or "in"."""
        return plotter("empirical.plot_ensemble")(self, unit)

    def _exceedance(self, limits: Array, rows: NDArray[np.intp]) -> Array:
        total = np.zeros(limits.size)
        for weight, p in zip(self.weights, self.predictions, strict=True):
            chosen = Prediction(p.model, p.median[rows], p.sigma_ln[rows], p.p_zero[rows])
            total += weight * np.mean(chosen.exceedance(limits[:, None]), axis=1)
        return np.minimum(total, 1.0)

    def _summary(self) -> tuple[str, dict[str, str]]:
        rows = {}
        for i, prediction in enumerate(self.predictions):
            rows[f"Model {i + 1}, weight {self.weights[i]:.2f}"] = prediction.model
        samples = f", {self.period.size} samples" if self.period.size > 1 else ""
        rows["Ts"] = span(self.period, "{:.3f} s".format) + samples
        table = self.table()
        shown = np.unique(np.linspace(0, len(table) - 1, KY_IN_A_SUMMARY).round().astype(int))
        for ky, _, low, median, high in table.to_numpy()[shown]:
            rows[f"Slip at ky = {ky:.3f} g"] = (
                f"{slip_text(median)} ({slip_text(low)} to {slip_text(high)})"
            )
        return "Ensemble: median slip (16th to 84th percentile)", rows


def _check_per_sample(name: str, value: Any, samples: Array) -> None:
    """Refuse the ordinates of a spectrum, or the like, where each sample of Ts needs one value."""
    if not isinstance(value, list | tuple | np.ndarray | pd.Series):
        return
    if isinstance(value, pd.Series) and value.index.name == "period_s":
        return
    shape = array(name, value, ndim=None).shape
    if shape not in [(), (1,), samples.shape]:
        remedy = "give one value, or one for each Ts"
        if name == "sa":
            remedy += ", or a spectrum with its periods, as Spectrum(periods, sa)"
        raise InputError(f"{name} has shape {shape} and period {samples.shape}; {remedy}.")


def ensemble(
    ky: Kys,
    period: ArrayLike,
    sa: Shaking,
    magnitude: ArrayLike,
    *,
    models: Mapping[Model, float] | None = None,
    **inputs: Any,
) -> Ensemble:
    """Carry a distribution of Ts through weighted models to percentiles of slip against ky.

    P(D > d) = Σ wₘ × (mean over the samples of Pₘ(D > d | Ts))

    Probabilities are mixed, not medians, so the spread holds each model's scatter, the
    differences between the models and the spread of Ts. No random numbers are drawn.

    Parameters
    ----------
    ky
        Yield coefficients in g: a number or a list.
    period
        Equally likely samples of the initial period Ts in s, or one value.
    sa
        A `Spectrum` or a `Record`, from which each model takes Sa at its own multiple of each Ts.
    magnitude
        Moment magnitude: one value, or one per sample.
    models
        Weights by model, in any proportion. Choose a variant with `functools.partial`, whose
        arguments take precedence. The default is `bray_travasarou_2007` and `bray_macedo_2019`,
        equally weighted, which suits shallow crustal earthquakes only.
    **inputs
        Other arguments, such as `pga` or `pgv`. Each goes to the models that take it.

    Examples
    --------
    >>> from newmarkkit.empirical import Spectrum
    >>> design = Spectrum(periods=[0, 0.1, 0.5, 2.0], sa=[0.4, 1.0, 1.0, 0.25])
    >>> slip = ensemble(ky=[0.1, 0.2], period=[0.30, 0.35, 0.42], sa=design, magnitude=7)
    >>> list(slip.table().columns)
    ['ky_g', 'p_zero', 'p16_m', 'p50_m', 'p84_m']
    """
    if models is None:
        models = {bray_travasarou_2007: 1, bray_macedo_2019: 1}
    if not isinstance(models, Mapping) or not all(map(callable, models)):
        raise InputError(f"models is {models!r:.60}; give weights, as in {{bray_macedo_2019: 1}}.")
    weights = [within("A weight in models", weight, 0) for weight in models.values()]
    if not any(weights):
        raise InputError("models has no weight above zero; give at least one.")
    taken = {model: signature(model).parameters for model in models}
    check_all_taken(models, inputs)
    ky = ky_values(ky)
    column = array("ky", np.atleast_1d(ky))[:, None]
    samples = array("period", np.atleast_1d(period))
    for name, value in {"sa": sa, "magnitude": magnitude}.items():
        _check_per_sample(name, value, samples)
    inputs |= {"period": samples, "sa": sa, "magnitude": magnitude}
    predictions = []
    with gathered() as texts:
        for model, names in taken.items():
            own = {name: value for name, value in inputs.items() if name in names}
            check_arguments(model, own)
            predictions.append(model(column, **own | getattr(model, "keywords", {})))
            predictions[-1]._scatter()
    texts = pass_on_said_once(texts)
    if np.isscalar(sa) and np.ptp(samples) > 0:
        texts.append("sa is one number, but Sa changes with Ts; give a Spectrum or a Record.")
    if texts:
        warn(" ".join(texts))
    shares = tuple(weight / sum(weights) for weight in weights)
    return Ensemble(frozen(ky), samples, tuple(predictions), shares)
