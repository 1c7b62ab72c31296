"""A calibration of several unknowns: its samples, its fit, and a map of its misfit."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations, cycle
from typing import Any

import numpy as np
from bokeh.models import LayoutDOM, LinearColorMapper

from newmarkkit._checks import Array
from newmarkkit._display import slip_scale
from newmarkkit._readable import heading_text
from newmarkkit.plots import style
from newmarkkit.plots.chart import Chart
from newmarkkit.studies.calibration.observations import History
from newmarkkit.studies.calibration.result import Calibration
from newmarkkit.studies.calibration.unknowns import Unknown

BINS = 24
MOST_PAIRS = 6
IN_A_ROW = 3
LONGEST_SYMBOL = 3
HISTORY_BUCKETS = 200
BEST = {"marker": "star", "size": 16, "color": style.VERMILION, "line_color": style.BLACK}
TRIAL = {"marker": "diamond", "size": 17, "color": style.ORANGE, "line_color": style.BLACK}

MISFIT_STEPS = (5, 25, 100, 1000)
"""Where the map changes colour, as χ² above the best fit's. Under 5 is a fit, for two unknowns."""
TOP_OF_LINE = 100
MISFIT_COLOURS = {
    "Δχ² < 5": "#2f8fc4",
    "< 25": "#78b7dc",
    "< 100": "#b3d7ec",
    "< 1000": "#dcecf6",
    "More": "#f7f8f9",
    "Unstable": "#f0cdb4",
}


def plot_calibration(fit: Calibration, unit: str = "cm") -> Chart:
    """Chart each pair of unknowns, each one alone, and any measured history with its best fit."""
    unknowns = fit._problem.unknowns
    strength = fit.correlations.abs()
    pairs = list(combinations(unknowns, 2))
    strongest = sorted(pairs, key=lambda pair: -strength.loc[pair[0].name, pair[1].name])
    pair_plots = [_pair(fit, *pair) for pair in pairs if pair in strongest[:MOST_PAIRS]]
    singles = [_histogram(fit, one) for one in unknowns]
    for plot in [*pair_plots, *singles][1:]:
        plot.legend.visible = False
    if len(unknowns) == 2:
        rows = [style.side_by_side(*pair_plots, *singles, shares=(1.6, 1, 1))]
    else:
        rows = [*_rows(pair_plots, IN_A_ROW), *_rows(singles, IN_A_ROW + 1)]
    histories = [
        _fitted_history(one, computed, unit)
        for one, computed in zip(fit._problem.observations, fit._computed, strict=True)
        if isinstance(one, History)
    ]
    title = f"Calibration of {', '.join(fit.samples)}"
    if fit.status != "fitted":
        title += f": {fit.status}"
    return Chart(style.stacked(*_rows(histories, 2), *rows), title)


def label_of(name: str) -> str:
    """Write "cohesion_kpa" as "Cohesion (kPa)". A symbol, such as c or phi, stays as it is."""
    return heading_text(name) if len(name) > LONGEST_SYMBOL else name


def _rows(plots: Sequence[LayoutDOM], most: int) -> list[LayoutDOM]:
    return [style.side_by_side(*plots[i : i + most]) for i in range(0, len(plots), most)]


def shown_range(fit: Calibration, unknown: Unknown) -> tuple[float, float]:
    """Return the prior's usual range, widened to hold the best fit and every sample."""
    values = np.append(fit.samples[unknown.name].to_numpy(), fit.best[unknown.name])
    return min(unknown.low, float(values.min())), max(unknown.high, float(values.max()))


def spaced(fit: Calibration, unknown: Unknown, count: int) -> Array:
    """Return values across an unknown's range, evenly spaced along its axis."""
    spacing = np.geomspace if unknown.logarithmic else np.linspace
    return spacing(*shown_range(fit, unknown), count)


def round_values(fit: Calibration, unknown: Unknown) -> Array:
    """Return a few round values within an unknown's range, for the ticks of the map."""
    from matplotlib.ticker import LogLocator, MaxNLocator

    low, high = shown_range(fit, unknown)
    candidates = MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(low, high)
    if unknown.logarithmic and high > 10 * low:
        multiples = [1.0] if high > 1000 * low else [1.0, 3.0]
        candidates = LogLocator(subs=multiples, numticks=20).tick_values(low, high)
    ticks = np.array([float(f"{tick:.10g}") for tick in candidates])
    return ticks[(ticks >= low) & (ticks <= high)]


def _axis(fit: Calibration, unknown: Unknown, letter: str) -> dict[str, Any]:
    # The whole prior is shown, so that the eye can judge how far the observations narrowed it.
    return {
        f"{letter}_range": shown_range(fit, unknown),
        f"{letter}_axis_type": "log" if unknown.logarithmic else "linear",
    }


def _samples_label(fit: Calibration) -> str:
    return "Nearest misses" if fit.status == "nothing fits" else "Samples"


def _pair(fit: Calibration, across: Unknown, up: Unknown) -> LayoutDOM:
    axes = _axis(fit, across, "x") | _axis(fit, up, "y")
    plot = style.figure(label_of(across.name), label_of(up.name), height=280, **axes)
    plot.xaxis.ticker.desired_num_ticks = 4
    points = fit.samples[[across.name, up.name]].to_numpy().T
    look = {"size": 4, "color": style.BLUE, "fill_alpha": 0.35, "line_color": None}
    plot.scatter(*points, legend_label=_samples_label(fit), **look)
    plot.scatter([fit.best[across.name]], [fit.best[up.name]], legend_label="Best fit", **BEST)
    return plot


def _histogram(fit: Calibration, unknown: Unknown) -> LayoutDOM:
    values = fit.samples[unknown.name].to_numpy()
    spacing = np.geomspace if unknown.logarithmic else np.linspace
    edges = spacing(values.min(), values.max(), BINS + 1)
    shares = np.histogram(values, np.sort(edges))[0] / values.size
    top = 1.1 * shares.max()
    height = 280 if fit.samples.shape[1] <= 2 else 200
    axis = _axis(fit, unknown, "x")
    plot = style.figure(
        label_of(unknown.name), "Share of samples", height=height, y_range=(0, top), **axis
    )
    plot.xaxis.ticker.desired_num_ticks = 4
    label = _samples_label(fit)
    plot.quad(edges[:-1], edges[1:], shares, 0, color=style.SKY, legend_label=label)
    best = [fit.best[unknown.name]] * 2
    plot.line(best, [0, top], color=style.VERMILION, line_width=2, legend_label="Best fit")
    return plot


def _fitted_history(history: History, computed: Array, unit: str) -> LayoutDOM:
    scale = slip_scale(unit)
    plot = style.figure("Time (s)", f"Slip ({unit})", height=260)
    for slips, label, colour in [
        (history.slips, "Measured", style.GREY),
        (computed, "Best fit", style.VERMILION),
    ]:
        line = style.thinned(history.time, slips * scale, HISTORY_BUCKETS)
        plot.line(line["x"], line["y"], color=colour, line_width=2, legend_label=label)
    return plot


def draw_histories(sources: style.Sources, numbers: Sequence[int], unit: str) -> LayoutDOM:
    """Draw computed histories over measured ones, and over the level of each final slip."""
    plot = style.figure("Time (s)", f"Slip ({unit})", height=380)
    for i, colour in zip(numbers, cycle(style.PALETTE)):
        label = "Computed" if len(numbers) == 1 else f"Computed {i}"
        if f"history {i}" in sources:
            look = {"color": style.GREY, "line_width": 3, "line_alpha": 0.7}
            plot.line("x", "y", source=sources[f"history {i}"], legend_label="Measured", **look)
        else:
            look = {"color": colour, "line_dash": "dashed", "line_width": 1.5}
            plot.line("x", "y", source=sources[f"level {i}"], legend_label=f"Observed {i}", **look)
        source = sources[f"computed {i}"]
        plot.line("x", "y", source=source, color=colour, line_width=2, legend_label=label)
    return plot


def draw_final_slips(sources: style.Sources, kinds: Sequence[str], unit: str) -> LayoutDOM:
    """Draw each computed final slip beside the observed one, or its bound."""
    count = len(kinds)
    plot = style.figure("Observation", f"Slip ({unit})", height=380, x_range=(0.5, count + 0.5))
    plot.xaxis.ticker = list(range(1, count + 1))
    plot.xaxis.major_label_overrides = {i: f"{i}: {kind}" for i, kind in enumerate(kinds, 1)}
    finals = sources["finals"]
    plot.scatter("x", "measured", source=finals, size=12, color=style.GREY, legend_label="Observed")
    plot.scatter("x", "computed", source=finals, legend_label="Computed", **TRIAL)
    return plot


def draw_misfit_line(sources: style.Sources, unknown: Unknown) -> LayoutDOM:
    """Draw the misfit against the only unknown."""
    plot = style.figure(
        label_of(unknown.name),
        "Misfit, χ²",
        height=380,
        y_range=(-3, TOP_OF_LINE),
        x_axis_type="log" if unknown.logarithmic else "linear",
    )
    plot.line("x", "y", source=sources["map"], color=style.BLUE, line_width=2)
    plot.scatter("x", "y", source=sources["best"], legend_label="Best fit", **BEST)
    plot.scatter("x", "y", source=sources["trial"], legend_label="Trial", **TRIAL)
    return plot


def misfit_levels(misfits: Array, best: float) -> Array:
    """Number the colour of each misfit on the map."""
    levels = np.searchsorted(MISFIT_STEPS, misfits - best)
    return np.where(np.isinf(misfits), len(MISFIT_COLOURS) - 1, levels).astype(float)


def draw_misfit_map(sources: style.Sources, cell: float) -> LayoutDOM:
    """Draw the map in the unit square. Its axes are text from tables, so the pair can change."""
    plot = style.figure(
        None, None, height=380, x_range=(-0.2, 1.07), y_range=(-0.2, 1.04), min_border_left=4
    )
    plot.axis.visible = False
    plot.grid.visible = False
    plot.outline_line_color = None
    colours = list(MISFIT_COLOURS.values())
    mapper = LinearColorMapper(palette=colours, low=-0.5, high=len(colours) - 0.5)
    plot.rect(
        "x", "y", cell, cell, source=sources["map"], color={"field": "level", "transform": mapper}
    )
    for label, colour in MISFIT_COLOURS.items():
        look = {"marker": "square", "size": 13, "color": colour, "line_color": style.GREY}
        plot.scatter([np.nan], [np.nan], legend_label=label, **look)
    dots = {"size": 2.5, "color": style.BLACK, "fill_alpha": 0.45, "line_color": None}
    plot.scatter("x", "y", source=sources["samples"], legend_label="Samples", **dots)
    plot.scatter("x", "y", source=sources["trial"], legend_label="Trial", **TRIAL | {"size": 24})
    plot.scatter("x", "y", source=sources["best"], legend_label="Best fit", **BEST)

    edge = cell / 2 + 0.015
    labels: list[tuple[str, dict[str, Any], dict[str, Any]]] = [
        ("ticks across", {"x": "at", "y": -edge}, {"text_baseline": "top"}),
        ("ticks up", {"x": -edge, "y": "at"}, {"text_align": "right"}),
        ("name across", {"x": "at", "y": -0.15}, {}),
        ("name up", {"x": -0.17, "y": "at"}, {"angle": np.pi / 2}),
    ]
    for table, place, look in labels:
        text = {"text_align": "center", "text_baseline": "middle", "text_font_size": "12px"}
        plot.text(text="text", source=sources[table], **place, **text | look)
    return plot
