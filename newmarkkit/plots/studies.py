"""Back-analyses and probabilities of slip."""

from typing import Any

import numpy as np

from newmarkkit._display import LEAST_SLIP, slip_scale
from newmarkkit.plots import style
from newmarkkit.plots.chart import Chart
from newmarkkit.studies.calibration.back_analysis import BackAnalysis
from newmarkkit.studies.calibration.back_distribution import BackDistribution
from newmarkkit.studies.probability import SampledSlips

MEASURED = {"color": style.VERMILION, "line_dash": "dashed", "line_width": 1.5}


def calibration_tables(found: BackAnalysis, unit: str) -> dict[str, Any]:
    """Return what `draw_calibration` shows. A gap parts one observation from the next."""
    scale = slip_scale(unit)
    count = found.measured.size
    heights = found.measured if found.computed is None else found.computed
    values = [*found.solutions, *filter(np.isfinite, found.interval or ())]
    # The line is led through each match, which lies between two trials.
    x = np.concatenate([found.trials, values, [np.nan]])
    y = np.vstack([found.slips, np.tile(heights, (len(values) + 1, 1))]) * scale
    order = x.argsort()
    return {
        "computed": {
            "x": np.tile(x[order], count),
            "y": np.where(np.isinf(y), np.nan, y)[order].T.ravel(),
        },
        "measured": {
            "x": np.tile([*found.trials[[0, -1]], np.nan], count),
            "y": np.repeat(found.measured * scale, 3),
        },
        "match": {"x": np.repeat(values, count), "y": np.tile(heights * scale, len(values))},
    }


def slip_ceiling(found: BackAnalysis) -> float:
    """Return a slip in m that leaves room for the measured line and half of the curve.

    Slip grows without limit towards static failure, and would flatten all the rest.
    """
    moving = found.slips[np.isfinite(found.slips) & (found.slips > 0)]
    return max(4 * found.measured.max(), float(np.median(moving)) if moving.size else 0.01)


def draw_calibration(sources: style.Sources, found: BackAnalysis, unit: str) -> style.Figure:
    """Draw slip against the unknown, the measured line and the match."""
    top = slip_ceiling(found) * slip_scale(unit)
    # A two-way slide may end upslope.
    bottom = min(found.slips.min(), found.measured.min(), 0) * slip_scale(unit)
    trials = found.trials
    even = np.allclose(np.diff(trials) / (trials[1] - trials[0]), 1)
    plot = style.figure(
        found.name,
        f"Slip ({unit})",
        x_range=(trials[0], trials[-1]),
        y_range=(bottom - 0.04 * (top - bottom), top),
        x_axis_type="linear" if even else "log",
    )
    plot.line(
        "x",
        "y",
        source=sources["computed"],
        color=style.BLUE,
        line_width=2,
        legend_label="Computed",
    )
    plot.line("x", "y", source=sources["measured"], legend_label="Measured", **MEASURED)
    plot.scatter(
        "x", "y", source=sources["match"], size=10, color=style.BLACK, legend_label="Match"
    )
    return plot


def draw_calibration_trial(sources: style.Sources, found: BackAnalysis, unit: str) -> style.Layout:
    """Add a trial value to the calibration and, if there is one, its history of slip."""
    plot = draw_calibration(sources, found, unit)
    look = {"marker": "diamond", "size": 15, "color": style.ORANGE}
    plot.scatter("x", "y", source=sources["trial"], legend_label="Trial", **look)
    if "history" not in sources:
        return plot
    history = style.figure("Time (s)", f"Slip ({unit})")
    history.line(
        "x", "y", source=sources["history"], color=style.ORANGE, line_width=2, legend_label="Trial"
    )
    history.line("x", "y", source=sources["target"], legend_label="Measured", **MEASURED)
    return style.side_by_side(plot, history)


def plot_back_analysis(found: BackAnalysis, unit: str = "cm") -> Chart:
    """Chart slip against the unknown."""
    layout = draw_calibration(style.sources(calibration_tables(found, unit)), found, unit)
    return Chart(layout, f"Back-analysis for {found.name}")


def plot_back_distribution(spread: BackDistribution) -> Chart:
    """Chart the cumulative distribution of the unknown."""
    values = np.sort(spread.values)
    plot = style.figure(spread.name, "Share of solved cases below", y_range=(0, 1.02))
    shares = np.linspace(0, 1, values.size + 1)
    plot.step([values[0], *values], shares, mode="after", color=style.BLUE, line_width=2)
    return Chart(plot, f"Distribution of {spread.name}")


def plot_exceedance(result: SampledSlips, unit: str = "cm", limit: float = 0.0) -> Chart:
    """Chart the probability of exceedance against slip, with any limit in m marked."""
    scale = slip_scale(unit)
    slips = result.table["displacement_m"].abs().to_numpy()
    top = 1.1 * max(slips[slips < np.inf].max(initial=10 * LEAST_SLIP), limit)
    start = min(LEAST_SLIP, limit / 2) if limit else LEAST_SLIP
    grid = np.geomspace(start, top, 300)
    plot = style.figure(
        f"Slip ({unit})", "Probability of more slip", x_axis_type="log", y_range=(0, 1.02)
    )
    plot.line(grid * scale, result.exceedance(grid), color=style.BLUE, line_width=2)
    if limit:
        plot.line([limit * scale] * 2, [0, 1.02], legend_label="Limit", **MEASURED)
    return Chart(plot, "Probability of exceedance")
