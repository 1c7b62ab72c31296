"""Scan a model of one unknown across its bounds, for the values that give a measured slip."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property
from itertools import groupby, pairwise
from typing import Any, NamedTuple

import numpy as np
import scipy
from numpy.typing import ArrayLike

from newmarkkit._checks import Array, array
from newmarkkit._display import slip_text
from newmarkkit.errors import InputError, gathered
from newmarkkit.motion.record import Record
from newmarkkit.studies.calibration.model import (
    UNSTABLE,
    check_model,
    final_slips,
    records_of,
    run_model,
)

TRIALS = 61
"""Values tried across the bounds, to bracket the solutions."""

WIDE_RATIO = 100
"""Bounds that differ by more, as a stiffness's may, are crossed by equal ratios."""

# A crossing is a jump unless the slip there is within this share of the measured one.
MATCH = 1e-3
# In m. A peak or a trough this near to the measured slip touches it.
TOUCH = 1e-7
# A range of no slip that is narrower than this share of the bounds is a single value.
NARROWEST_RANGE = 1e-6
# Least-squares fits tie if they differ by less than this share of the measured slips' own squares.
TIE = 1e-6
# Stands for the infinite cost of an unstable slope, which a minimiser cannot take.
LARGEST_COST = 1e100
MOST_LISTED = 5


class Finding(NamedTuple):
    """What a scan found. The fields are those of `BackAnalysis`."""

    status: str
    message: str
    solutions: tuple[float, ...] = ()
    interval: tuple[float, float] | None = None


class Scan:
    """A model tried across its bounds once, and then matched to any number of measurements."""

    def __init__(
        self, model: Callable[[float], Any], bounds: ArrayLike, name: str, count: int = 1
    ) -> None:
        check_model(model)
        if isinstance(bounds, dict):
            raise InputError("bounds is a dict; give (lowest, highest), or use calibrate.")
        ends = array("bounds", bounds)
        if ends.size != 2 or ends[0] >= ends[1]:
            raise InputError(f"bounds is {bounds!r:.60}; give (lowest, highest) for {name}.")
        low, high = ends
        self.model = model
        self.name = name
        self.count = count
        spacing = np.geomspace if 0 < WIDE_RATIO * low < high else np.linspace
        self.trials = array("bounds", spacing(low, high, TRIALS))
        self.span = f"from {low:.4g} to {high:.4g}"
        self.records: tuple[Record, ...] = ()
        slips = []
        # Trial values are not the user's own input, so doubts about them are held back.
        with gathered():
            for value in self.trials:
                result = self.result(value)
                slips.append(self.slips_of(result, value))
                self.records = self.records or records_of(result)
        self.slips = np.array(slips)
        self.slips.flags.writeable = False

    def result(self, value: float) -> Any:
        """Run the model, or return `UNSTABLE`."""
        return run_model(self.model, float(value))

    def slip(self, value: float) -> Array:
        """Return the model's slips in m. A statically unstable slope slides without limit."""
        return self.slips_of(self.result(value), value)

    def slips_of(self, result: Any, value: float) -> Array:
        """Return the slips in m of the model's result at a value."""
        if result is UNSTABLE:
            return np.full(self.count, math.inf)
        slips = final_slips(f"The slip at {self.name} = {value:.4g}", result)
        if slips.size != self.count:
            raise InputError(
                f"measured has {self.count} value(s) and model returns {slips.size}; "
                "return one slip for each observation."
            )
        return slips

    def find(self, measured: Array, sigma: Array | float, unit: str) -> Finding:
        """Find what the measured slips in m say about the unknown. Messages are in `unit`."""
        with gathered():
            if np.isinf(self.slips).all():
                return Finding(
                    "no solution",
                    f"No value {self.span} fits: the slope is statically unstable throughout.",
                )
            if not measured.any():
                return self._no_slip()
            if self.count == 1:
                return self._exact_match(measured[0], unit)
            return self._least_squares(measured, sigma)

    @cached_property
    def _turns(self) -> dict[float, float]:
        """The slip at each peak and trough, either side of which two solutions may hide."""
        slips = self.slips[:, 0]
        turns = {}
        for i in range(1, TRIALS - 1):
            before, here, after = slips[i - 1 : i + 2]
            if before < here >= after and math.isfinite(here):
                sign = -1.0
            elif before > here <= after and here != 0:
                sign = 1.0
            else:
                continue
            value, _ = _minimum(
                lambda x, sign=sign: math.atan(sign * self.slip(x)[0]),  # type: ignore[misc]
                self.trials[i - 1],
                self.trials[i + 1],
            )
            turns[value] = self.slip(value)[0]
        return turns

    def _points(self, measured: float) -> dict[float, float]:
        """Return the slip at each trial and turn, in order of the unknown."""
        points = dict(zip(self.trials.tolist(), self.slips[:, 0].tolist(), strict=True))
        exact = [value for value, slip in points.items() if slip == measured]
        step = np.diff(self.trials).min()
        for value, slip in self._turns.items():
            if abs(slip - measured) > TOUCH:
                points[value] = slip
            elif all(abs(value - other) > step for other in exact):
                points[value] = measured
        return dict(sorted(points.items()))

    def _crossings(
        self, points: dict[float, float], measured: float
    ) -> tuple[list[float], list[float]]:
        """Return the values at which the slip passes through the measured one, and jumps past."""

        def excess(value: float) -> float:
            # The arctangent keeps an unlimited slip finite.
            return math.atan(self.slip(value)[0] - measured)

        roots = []
        jumps = []
        for low, high in pairwise(points):
            if np.sign(points[low] - measured) * np.sign(points[high] - measured) < 0:
                value = _root(excess, low, high)
                if abs(excess(value)) < (MATCH * abs(measured) or TOUCH):
                    roots.append(value)
                else:
                    jumps.append(value)
        return roots, jumps

    def _exact_match(self, measured: float, unit: str) -> Finding:
        points = self._points(measured)
        roots, jumps = self._crossings(points, measured)
        roots += [value for value, slip in points.items() if slip == measured]
        if roots:
            return self._solved(roots)
        remedy = "Widen the bounds or check the model"
        if jumps:
            reason = f"the slip jumps past it at {jumps[0]:z.4g}"
        elif max(points.values()) < measured:
            reason = f"the most is {slip_text(max(points.values()), unit)}. {remedy}"
        else:
            reason = f"the least is {slip_text(min(points.values()), unit)}. {remedy}"
        message = f"No value {self.span} gives {slip_text(measured, unit)}: {reason}."
        return Finding("no solution", message)

    def _solved(self, values: list[float]) -> Finding:
        values = sorted(values)
        if len(values) == 1:
            return Finding("solved", f"The match is at {values[0]:.4g}.", (values[0],))
        return self._several(values, [f"{value:.4g}" for value in values])

    def _several(self, values: list[float], texts: list[str]) -> Finding:
        if len(texts) > MOST_LISTED:
            texts = [*texts[:MOST_LISTED], "…"]
        message = f"Several values of {self.name} match ({', '.join(texts)}); narrow the bounds."
        return Finding("several solutions", message, tuple(values))

    def _no_slip(self) -> Finding:
        """Zero slip fits where the block stays still, and where its net slip changes sign."""
        if self.count == 1:
            points = self._points(0.0)
            roots, jumps = self._crossings(points, 0.0)
            still = {value: slip == 0 for value, slip in points.items()}
            still |= dict.fromkeys(roots, True)
        else:
            jumps = []
            pairs = zip(self.trials.tolist(), self.slips, strict=True)
            still = {value: not slips.any() for value, slips in pairs}
            for value in self._best_fits(np.zeros(self.count), 1.0)[0]:
                still[value] = np.abs(self.slip(value)).max() < TOUCH
        ranges = self._still_ranges(dict(sorted(still.items())))
        if not ranges:
            message = f"Every value {self.span} gives some slip; widen the bounds."
            if jumps:
                message = f"No value {self.span} gives zero slip: it jumps past at {jumps[0]:z.4g}."
            return Finding("no solution", message)
        if all(low == high for low, high in ranges):
            return self._solved([low for low, _ in ranges])
        if len(ranges) > 1:
            ends = sorted({end for pair in ranges for end in pair if math.isfinite(end)})
            return self._several(ends, [_range_text(*pair) for pair in ranges])
        if np.isinf(ranges[0]).all():
            message = f"No value {self.span} gives any slip, so zero slip says nothing."
        else:
            message = f"Zero slip gives only a bound: {self.name} is {_range_text(*ranges[0])}."
        return Finding("bound", message, interval=ranges[0])

    def _still_ranges(self, still: dict[float, bool]) -> list[tuple[float, float]]:
        """Return the ends of each run of values with no slip. An open end is infinite."""
        values = list(still)
        narrowest = NARROWEST_RANGE * (values[-1] - values[0])
        ranges = []
        for is_still, group in groupby(range(len(values)), key=lambda i: still[values[i]]):
            if not is_still:
                continue
            run = list(group)
            low = -math.inf
            high = math.inf
            if run[0] > 0:
                low = self._onset(values[run[0]], values[run[0] - 1])
            if run[-1] < len(values) - 1:
                high = self._onset(values[run[-1]], values[run[-1] + 1])
            if high - low < narrowest:
                low = high = values[run[0]]
            ranges.append((low, high))
        return ranges

    def _onset(self, still: float, moving: float) -> float:
        """Find where slip begins, between a value that has none and one that has some."""
        if self.slip(still).any():
            # The net slip only passes through zero here.
            return still
        low, high = sorted([still, moving])
        return _root(lambda value: 1.0 if self.slip(value).any() else -1.0, low, high)

    def _best_fits(self, measured: Array, sigma: Array | float) -> tuple[list[float], float]:
        """Return the values that tie for the least squares, and the better of the two bounds.

        There are none if nothing fits better than that bound.
        """

        def cost(slips: Array) -> Any:
            return np.minimum((((slips - measured) / sigma) ** 2).sum(axis=-1), LARGEST_COST)

        costs = cost(self.slips)
        fits = []
        for i in range(TRIALS):
            ends = np.clip([i - 1, i + 1], 0, TRIALS - 1)
            # Trials with no slip all cost the same, so the ends of their run count as troughs.
            if costs[i] > costs[ends].min() or costs[i] == costs[ends].max():
                continue
            low, high = self.trials[ends]
            low_moves, high_moves = self.slips[ends].any(axis=1)
            # A minimiser cannot find its way off the flat part.
            if low_moves and not high_moves:
                high = self._onset(high, low)
            elif high_moves and not low_moves:
                low = self._onset(low, high)
            fits.append(_minimum(lambda value: cost(self.slip(value)), low, high))

        bound = 0 if costs[0] <= costs[-1] else -1
        fits = [(value, least) for value, least in fits if least < costs[bound]]
        best = min((least for _, least in fits), default=0.0)
        margin = TIE * cost(np.zeros(self.count)) + TOUCH**2
        # Two neighbouring trials may lead to one and the same fit.
        apart = MATCH * (self.trials[-1] - self.trials[0]) / TRIALS
        values: list[float] = []
        for value, least in sorted(fits, key=lambda fit: fit[1]):
            if least <= best + margin and all(abs(value - other) > apart for other in values):
                values.append(value)
        return values, self.trials[bound]

    def _least_squares(self, measured: Array, sigma: Array | float) -> Finding:
        values, bound = self._best_fits(measured, sigma)
        if values:
            return self._solved(values)
        return Finding(
            "no solution",
            f"No value {self.span} fits better than the bound at {bound:.4g}. "
            "Widen the bounds or check the model.",
        )


def _root(function: Callable[[float], float], low: float, high: float) -> float:
    return scipy.optimize.brentq(function, low, high, xtol=1e-11 * (high - low))


def _minimum(function: Callable[[float], float], low: float, high: float) -> tuple[float, float]:
    """Return where a function is least, and its value there."""
    found = scipy.optimize.minimize_scalar(
        function, bounds=(low, high), method="bounded", options={"xatol": 1e-9 * (high - low)}
    )
    return float(found.x), float(found.fun)


def _range_text(low: float, high: float) -> str:
    if low == high:
        return f"{low:.4g}"
    limits = []
    if math.isfinite(low):
        limits.append(f"at least {low:.4g}")
    if math.isfinite(high):
        limits.append(f"at most {high:.4g}")
    return " and ".join(limits)
