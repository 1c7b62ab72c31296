"""Run the problem backwards: which value of one unknown gives the measured slip?"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import scipy
from numpy.typing import ArrayLike

from newmarkkit._checks import Array, array, within
from newmarkkit._display import Summarised, plotter, slip_text
from newmarkkit.errors import InputError, StaticallyUnstable, gathered

TRIALS = 61
"""Values tried across the bounds, to bracket the solutions."""

FAILS = object()


@dataclass(frozen=True, eq=False, repr=False)
class BackAnalysis(Summarised):
    """What a measured slip says about one unknown.

    Attributes
    ----------
    status
        "solved"; "several solutions"; "bound" when zero slip fits a whole range of values;
        or "no solution".
    message
        The finding, as a sentence.
    solutions
        Every value found that gives the measured slip, or the best fit to several.
    interval
        For a bound, the lowest and highest values that give no slip. An open end is infinite.
    measured, computed
        The slips in m, one for each observation. `computed` is None unless it is solved.
    trials, slips
        The values tried, and the slips in m at each: one row a trial, one column an observation.
    name
        What the unknown is called.
    """

    status: str
    message: str
    measured: Array
    trials: Array
    slips: Array
    name: str
    solutions: tuple[float, ...] = ()
    interval: tuple[float, float] | None = None
    computed: Array | None = None

    @property
    def value(self) -> float:
        """The unknown. Without a single solution this raises `InputError`, and says why."""
        if self.status != "solved":
            raise InputError(self.message)
        return self.solutions[0]

    @property
    def curve(self) -> pd.DataFrame:
        """Slip against the unknown, with a row for each trial value and observation."""
        count = self.measured.size
        return pd.DataFrame(
            {
                "value": np.repeat(self.trials, count),
                "observation": np.tile(np.arange(1, count + 1), self.trials.size),
                "displacement_m": self.slips.ravel(),
            }
        )

    def plot(self, unit: str = "cm") -> Any:
        """Draw slip against the unknown, the measured line and the match, in "cm" or "in"."""
        return plotter("studies.plot_back_analysis")(self, unit)

    def _summary(self) -> tuple[str, dict[str, str]]:
        rows = {"Measured slip": ", ".join(map(slip_text, self.measured))}
        if self.computed is None:
            rows["Finding"] = self.message
        else:
            rows["Computed slip"] = ", ".join(map(slip_text, self.computed))
            rows["Best fit" if self.measured.size > 1 else "Match"] = f"{self.value:.4g}"
        return f"Back-analysis for {self.name}: {self.status}", rows


def _metres(result: Any) -> Any:
    """Take the slip out of a slide or a prediction."""
    if isinstance(result, list | tuple):
        return [_metres(item) for item in result]
    if hasattr(result, "__array__"):
        return result
    return getattr(result, "displacement", getattr(result, "median", result))


class Search:
    """A model tried across its bounds once, and then matched to any number of measurements."""

    def __init__(
        self, model: Callable[[float], Any], bounds: ArrayLike, name: str, count: int = 1
    ) -> None:
        if not callable(model):
            raise InputError(f"model is {model!r:.60}; give a function from the unknown to slip.")
        ends = array("bounds", bounds)
        if ends.size != 2 or ends[0] >= ends[1]:
            raise InputError(f"bounds is {bounds!r:.60}; give (lowest, highest) for {name}.")
        self.model, self.name, self.count = model, name, count
        # A stiffness may span decades, which even steps would cross in one.
        spacing = np.geomspace if 0 < 100 * ends[0] < ends[1] else np.linspace
        self.trials = array("bounds", spacing(ends[0], ends[1], TRIALS))
        self.span = f"from {ends[0]:.4g} to {ends[1]:.4g}"
        # Trial values are not the user's own input, so doubts about them are held back.
        with gathered():
            self.slips = np.array([self.slip(value) for value in self.trials])
        self.slips.flags.writeable = False

    def result(self, value: float) -> Any:
        """Run the model, or return `FAILS` if the slope is statically unstable."""
        try:
            return self.model(float(value))
        except StaticallyUnstable:
            return FAILS

    def slip(self, value: float) -> Array:
        """Return the model's slips in m. A statically unstable slope slides without limit."""
        if (result := self.result(value)) is FAILS:
            return np.full(self.count, math.inf)
        slips = array(f"The slip at {self.name} = {value:.4g}", _metres(result), ndim=None).ravel()
        if slips.size != self.count:
            raise InputError(
                f"measured has {self.count} value(s) and model returns {slips.size}; "
                "return one slip for each observation."
            )
        return slips

    def match(self, measured: Array, sigma: Array | float = 1.0, unit: str = "cm") -> BackAnalysis:
        """Find what the measured slips in m say about the unknown. Messages are in `unit`."""
        blank = BackAnalysis("no solution", "", measured, self.trials, self.slips, self.name)
        with gathered():
            if not measured.any():
                return replace(blank, **self._bound())
            found = (
                self._roots(measured[0], unit) if self.count == 1 else self._fit(measured, sigma)
            )
        if len(solutions := found.get("solutions", ())) == 1:
            found |= {"status": "solved", "message": f"The match is at {solutions[0]:.4g}."}
            found["computed"] = self.slip(solutions[0])
        return replace(blank, **found)

    def _bound(self) -> dict[str, Any]:
        still = np.flatnonzero(~self.slips.any(axis=1))
        if not still.size:
            return {"message": f"Every value {self.span} gives some slip; widen the bounds."}

        def edge(inside: int, outside: int) -> float:
            if not 0 <= outside < TRIALS:
                return math.copysign(math.inf, outside)
            return self._onset(inside, outside)

        low, high = edge(still[0], still[0] - 1), edge(still[-1], still[-1] + 1)
        limits = [
            f"{words} {end:.4g}"
            for words, end in (("at least", low), ("at most", high))
            if math.isfinite(end)
        ]
        message = (
            f"Zero slip gives only a bound: {self.name} is {' and '.join(limits)}."
            if limits
            else f"No value {self.span} gives any slip, so zero slip says nothing."
        )
        return {"status": "bound", "message": message, "interval": (low, high)}

    def _root(self, function: Callable[[float], Any], i: int, j: int) -> float:
        low, high = sorted(self.trials[[i, j]])
        return scipy.optimize.brentq(function, low, high, xtol=1e-11 * (high - low))

    def _onset(self, i: int, j: int) -> float:
        """Find where slip begins, between a trial that has none and one that has some."""
        return self._root(lambda value: self.slip(value).any() - 0.5, i, j)

    def _roots(self, measured: float, unit: str) -> dict[str, Any]:
        def misfit(value: float) -> float:
            # The arctangent keeps an unlimited slip finite.
            return math.atan(self.slip(value)[0] / measured - 1)

        slips = self.slips[:, 0]
        side = np.sign(slips / measured - 1)
        crossings = [
            self._root(misfit, i - 1, i) for i in range(1, TRIALS) if side[i - 1] * side[i] < 0
        ]
        roots = [x for x in crossings if abs(misfit(x)) < 1e-3]
        roots = sorted(roots + self.trials[side == 0].tolist())
        if roots:
            listed = ", ".join(f"{x:.4g}" for x in roots[:5]) + ", …" * (len(roots) > 5)
            message = f"Several values of {self.name} match ({listed}); narrow the bounds."
            return {"status": "several solutions", "message": message, "solutions": tuple(roots)}
        if crossings:
            reason = f"the slip jumps past it at {crossings[0]:z.4g}"
        elif np.isinf(slips).all():
            reason = "the slope is statically unstable throughout"
        else:
            word, slip = ("most", slips.max()) if side[0] < 0 else ("least", slips.min())
            reason = f"the {word} is {slip_text(slip, unit)}. Widen the bounds or check the model"
        return {"message": f"No value {self.span} gives {slip_text(measured, unit)}: {reason}."}

    def _fit(self, measured: Array, sigma: Array | float) -> dict[str, Any]:
        def cost(slips: Array) -> Any:
            return np.minimum((((slips - measured) / sigma) ** 2).sum(axis=-1), 1e100)

        costs = cost(self.slips)
        best = int(costs.argmin())
        # Every trial beyond the first that gives no slip costs the same, so look beside them too.
        ties = np.flatnonzero(costs == costs[best])
        fits = []
        for i in {ties[0], ties[-1]}:
            ends = np.clip([i - 1, i + 1], 0, TRIALS - 1)
            (low, high), moves = self.trials[ends], self.slips[ends].any(axis=1)
            if moves[0] != moves[1]:
                # A minimiser cannot find its way off the flat part.
                low, high = sorted([self.trials[ends[moves][0]], self._onset(*ends)])
            fits.append(
                scipy.optimize.minimize_scalar(
                    lambda x: cost(self.slip(x)),
                    bounds=(low, high),
                    method="bounded",
                    options={"xatol": 1e-9 * (high - low)},
                )
            )
        fit = min(fits, key=lambda fit: fit.fun)
        if fit.fun < min(costs[0], costs[-1]):
            return {"solutions": (float(fit.x),)}
        end = self.trials[0 if costs[0] <= costs[-1] else -1]
        return {
            "message": f"No value {self.span} fits better than the bound at {end:.4g}. "
            "Widen the bounds or check the model."
        }


def back_analyse(
    model: Callable[[float], Any],
    measured: ArrayLike,
    bounds: ArrayLike,
    *,
    name: str = "the unknown",
    sigma: ArrayLike | None = None,
) -> BackAnalysis:
    """Find the value x of one unknown at which a model gives the measured slip.

    One observation is matched exactly. Several are fitted by least squares, which minimises
    Σ ((d(x) − measured) / sigma)². The model is first tried at 61 values across the bounds, so
    two solutions closer than one of those steps can be missed.

    Parameters
    ----------
    model
        A function from the unknown (ky, Su, φ, a stiffness) to a slip in m, a `Slide` or an
        empirical prediction, whose median is used. For several observations it returns a list.
    measured
        The observed slip in m, or a list of them.
    bounds
        The lowest and highest values of the unknown. They may include statically unstable ones.
    name
        What to call the unknown, with its unit, such as "Su (kPa)".
    sigma
        The uncertainty of each observation in m, to weight the fit. They are equal by default.

    Examples
    --------
    >>> back_analyse(lambda ky: 0.01 / ky, measured=0.08, bounds=(0.02, 0.5), name="ky (g)")
    Back-analysis for ky (g): solved
      Measured slip  8.00 cm
      Computed slip  8.00 cm
      Match          0.125
    """
    slips = array("measured", measured, ndim=None).ravel()
    within("measured", slips.min(), 0, unit="m downslope")
    weights = np.ones(1) if sigma is None else array("sigma", sigma, ndim=None).ravel()
    if weights.min() <= 0 or weights.size not in (1, slips.size):
        raise InputError(f"sigma is {sigma!r:.60}; give a value above zero for each observation.")
    return Search(model, bounds, name, slips.size).match(slips, weights)
