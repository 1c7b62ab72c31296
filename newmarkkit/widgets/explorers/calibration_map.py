"""The explorer of a calibration: a slider for each unknown, and a map of the misfit."""

from __future__ import annotations

import math
from functools import lru_cache
from itertools import combinations
from typing import Any

import ipywidgets
import numpy as np
from bokeh.models import LayoutDOM

from newmarkkit._checks import Array, whole
from newmarkkit._display import slip_scale, slip_text
from newmarkkit.errors import warn
from newmarkkit.plots import calibration as plots
from newmarkkit.plots import style
from newmarkkit.sliding.slide import Slide
from newmarkkit.studies.calibration.model import UNSTABLE, run_model
from newmarkkit.studies.calibration.observations import History, computed_slips
from newmarkkit.studies.calibration.problem import values_text
from newmarkkit.studies.calibration.result import Calibration
from newmarkkit.studies.calibration.unknowns import Unknown
from newmarkkit.widgets.explorer import Explorer

# The space keeps this control's name apart from those of the unknowns.
PAIR = "map of"
BUTTON = "Go to the best fit"

SLIDER_STEPS = 200
SAMPLES_SHOWN = 300
HISTORY_POINTS = 240
MOST_SLIPS_LISTED = 4

# Cells along each side of the map. With more than two unknowns it is drawn anew as they move.
FIXED_MAP = 41
MOVING_MAP = 19
# The values of each slider on a published page, by the number of sliders. A page holds every
# combination, so any further unknowns keep their best values.
PUBLISHED_VALUES = {1: 41, 2: 15, 3: 6, 4: 3}


def map_explorer(fit: Calibration, unit: str, map_size: int | None) -> Explorer:
    """Do the work of `calibration_explorer` for named unknowns."""
    unknowns = fit._problem.unknowns
    if map_size is None:
        map_size = FIXED_MAP if len(unknowns) <= 2 else MOVING_MAP
    view = CalibrationView(fit, unit, whole("map_size", map_size, 2, 200))
    controls = {one.name: _slider(fit, one) for one in unknowns}
    moving = unknowns[: max(PUBLISHED_VALUES)]
    count = PUBLISHED_VALUES[len(moving)]
    published: dict[str, Any] = {one.name: _page_values(fit, one, count) for one in moving}
    if len(unknowns) > 2:
        pairs = {f"{b} against {a}": (a, b) for a, b in combinations(fit.best, 2)}
        controls[PAIR] = ipywidgets.Dropdown(options=list(pairs.items()), description="Map")
        published[PAIR] = {text: pair for text, pair in pairs.items() if pair[1] in published}
    return Explorer(
        f"Calibrate {', '.join(fit.best)}",
        controls,
        view.compute,
        view.draw,
        published=published,
        buttons={BUTTON: {name: controls[name].value for name in fit.best}},
    )


def _slider(fit: Calibration, unknown: Unknown) -> ipywidgets.Widget:
    low, high = plots.shown_range(fit, unknown)
    best = fit.best[unknown.name]
    options = {"value": best, "description": plots.label_of(unknown.name), "readout_format": ".4r"}
    slider = ipywidgets.FloatSlider
    if unknown.logarithmic:
        slider = ipywidgets.FloatLogSlider
        low, best, high = np.log10([low, best, high])
    step = (high - low) / SLIDER_STEPS
    # The browser moves a value to its nearest step, so one step must fall on the best fit.
    if best - low > step / SLIDER_STEPS:
        step = (best - low) / math.ceil((best - low) / step)
    return slider(min=low, max=high, step=step, **options)


def _page_values(fit: Calibration, unknown: Unknown, count: int) -> list[float]:
    """Spread values across the range, with the best fit in the place of the nearest."""
    values = plots.spaced(fit, unknown, count)
    best = fit.best[unknown.name]
    values[np.abs(values - best).argmin()] = best
    return values.tolist()


class CalibrationView:
    """Makes the explorer's tables. It keeps recent results, which many settings share."""

    def __init__(self, fit: Calibration, unit: str, map_size: int) -> None:
        self.fit = fit
        self.problem = fit._problem
        self.unknowns = {one.name: one for one in self.problem.unknowns}
        self.unit = unit
        self.scale = slip_scale(unit)
        self.map_size = map_size
        self.times = self._times()
        self._map = lru_cache(maxsize=256)(self._new_map)

    def _slides(self, result: Any) -> dict[int, Slide]:
        """Return the model's slides, by the index of the observation that each is for."""
        parts = result if isinstance(result, list | tuple) else [result]
        if len(parts) != len(self.problem.observations):
            return {}
        return {i: part for i, part in enumerate(parts) if isinstance(part, Slide)}

    def _times(self) -> dict[int, Array]:
        """Choose the times at which to draw each observation that has a history."""
        observations = self.problem.observations
        slides = self._slides(run_model(self.problem.model, **self.fit.best))
        times = {}
        for i, one in enumerate(observations):
            if isinstance(one, History):
                times[i] = np.linspace(one.time[0], one.time[-1], HISTORY_POINTS)
            elif i in slides:
                times[i] = np.linspace(0, slides[i].time[-1], HISTORY_POINTS)
        return times

    def compute(self, **settings: Any) -> dict[str, Any]:
        """Return the readouts and tables at the controls' values."""
        pair = settings.pop(PAIR, tuple(self.unknowns)[:2])
        for doubt in self.fit.doubts:
            warn(doubt)
        result = run_model(self.problem.model, **settings)
        computed = None
        if result is not UNSTABLE:
            computed = computed_slips(self.problem.observations, result)
        misfit = self.problem.misfit_of(computed)
        if len(pair) == 1:
            tables = self._line_tables(settings, misfit)
        else:
            tables = self._map_tables(settings, *pair)
        return self._readouts(computed, misfit) | self._slip_tables(result, computed) | tables

    def _readouts(self, computed: list[Any] | None, misfit: float) -> dict[str, str]:
        def listing(texts: list[str]) -> str:
            if len(texts) > MOST_SLIPS_LISTED:
                texts = [*texts[:MOST_SLIPS_LISTED], "…"]
            return ", ".join(texts)

        observed = []
        for one in self.problem.observations:
            side = f"{one.kind} " if one.kind in ("under", "over") else ""
            observed.append(side + slip_text(one.slip, self.unit))
        readouts = {"Computed slip": "statically unstable", "Observed": listing(observed)}
        readouts["Misfit, χ²"] = "no solution"
        if computed is not None:
            texts = [slip_text(slip, self.unit) for slip in _last(computed)]
            verdict = "fits" if misfit <= self.problem.acceptable else "does not fit"
            readouts["Computed slip"] = listing(texts)
            readouts["Misfit, χ²"] = f"{misfit:,.1f}: {verdict}"
        readouts["Best fit"] = values_text(self.fit.best)
        # A finding opens with its gist, up to a colon. The doubts are shown whole, as warnings.
        notes = [text for text in self.fit.findings if text not in self.fit.doubts]
        if notes:
            readouts["Findings"] = "; ".join(text.partition(":")[0] for text in notes)
        return readouts

    def _slip_tables(self, result: Any, computed: list[Any] | None) -> dict[str, Any]:
        observations = self.problem.observations
        tables: dict[str, Any] = {}
        if not self.times:
            finals = _last(computed) if computed else [np.nan] * len(observations)
            tables["finals"] = {
                "x": np.arange(1.0, len(observations) + 1),
                "measured": self.scale * np.array([one.slip for one in observations]),
                "computed": self.scale * np.array(finals),
            }
        slides = self._slides(result)
        for i, times in self.times.items():
            one = observations[i]
            if isinstance(one, History):
                measured = style.thinned(one.time, one.slips * self.scale, plots.HISTORY_BUCKETS)
                tables[f"history {i + 1}"] = measured
            else:
                tables[f"level {i + 1}"] = {"x": times[[0, -1]], "y": [one.slip * self.scale] * 2}
            slips = np.full(times.size, np.nan)
            if i in slides:
                slips = np.interp(times, slides[i].time, slides[i].slip)
            elif computed and isinstance(one, History):
                slips = np.interp(times, one.time, computed[i])
            tables[f"computed {i + 1}"] = {"x": times, "y": slips * self.scale}
        return tables

    def _new_map(self, names: tuple[str, ...], others: tuple[tuple[str, float], ...]) -> Array:
        """Return the misfit over a grid of the unknowns `names`, with the others held."""
        axes = [plots.spaced(self.fit, self.unknowns[name], self.map_size) for name in names]
        rows = np.column_stack([grid.ravel() for grid in np.meshgrid(*axes)]).tolist()
        trials = (dict(others) | dict(zip(names, row, strict=True)) for row in rows)
        return np.array([self.problem.misfit(trial) for trial in trials])

    def _line_tables(self, values: dict[str, float], misfit: float) -> dict[str, Any]:
        (name,) = values
        x = np.append(
            plots.spaced(self.fit, self.unknowns[name], self.map_size), self.fit.best[name]
        )
        y = np.append(self._map((name,), ()), self.fit.misfit)
        # A miss that is off the chart is drawn at its top.
        top = plots.TOP_OF_LINE
        return {
            "map": {"x": np.sort(x), "y": y[x.argsort()].clip(max=10 * top)},
            "best": {"x": [self.fit.best[name]], "y": [min(self.fit.misfit, top)]},
            "trial": {"x": [values[name]], "y": [min(misfit, top)]},
        }

    def _map_tables(self, values: dict[str, float], across: str, up: str) -> dict[str, Any]:
        others = tuple(item for item in values.items() if item[0] not in (across, up))
        levels = plots.misfit_levels(self._map((across, up), others), self.fit.misfit)
        x, y = np.meshgrid(*[np.linspace(0, 1, self.map_size)] * 2)
        tables: dict[str, Any] = {"map": {"x": x.ravel(), "y": y.ravel(), "level": levels}}
        points = {"samples": self.fit.samples[:SAMPLES_SHOWN], "best": self.fit.best}
        for table, point in (points | {"trial": values}).items():
            tables[table] = {
                "x": self._along(across, point[across]),
                "y": self._along(up, point[up]),
            }
        for side, name in (("across", across), ("up", up)):
            ticks = plots.round_values(self.fit, self.unknowns[name])
            texts = [f"{tick:g}" for tick in ticks]
            tables[f"ticks {side}"] = {"at": self._along(name, ticks), "text": texts}
            tables[f"name {side}"] = {"at": [0.5], "text": [plots.label_of(name)]}
        return tables

    def _along(self, name: str, values: Any) -> Array:
        """Place values along the map's side, from 0 to 1."""
        unknown = self.unknowns[name]
        ends = np.array(plots.shown_range(self.fit, unknown))
        values = np.atleast_1d(values)
        if unknown.logarithmic:
            return np.log(values / ends[0]) / np.log(ends[1] / ends[0])
        return (values - ends[0]) / (ends[1] - ends[0])

    def draw(self, sources: style.Sources) -> LayoutDOM:
        """Draw the slips beside the misfit."""
        observations = self.problem.observations
        if self.times:
            numbers = [i + 1 for i in self.times]
            slips = plots.draw_histories(sources, numbers, self.unit)
        else:
            slips = plots.draw_final_slips(sources, [one.kind for one in observations], self.unit)
        if len(self.unknowns) == 1:
            misfit = plots.draw_misfit_line(sources, self.problem.unknowns[0])
        else:
            misfit = plots.draw_misfit_map(sources, 1 / (self.map_size - 1))
        return style.side_by_side(slips, misfit)


def _last(computed: list[Any]) -> list[float]:
    """Return each final slip, or the last of each history."""
    return [float(np.ravel(slips)[-1]) for slips in computed]
