"""Several estimates of one slope's slip, each with its range, against the limit."""

from __future__ import annotations

import textwrap

import numpy as np
import pandas as pd
from bokeh.models import FixedTicker, Range1d

from newmarkkit._display import slip_scale
from newmarkkit.plots import style
from newmarkkit.plots.chart import Chart

ROW_HEIGHT = 38  # pixels
FRAME_HEIGHT = 90  # pixels, for the legend and the axis
LABEL_WIDTH = 36  # characters on a line
# How far the slips of one row are spread across it, so that equal ones can be told apart.
SPREAD = 0.22


def plot_estimates(table: pd.DataFrame, limit: float | None, unit: str) -> Chart:
    """Draw a row for each estimate: its `label`, its percentiles and any single `slips`, in m."""
    scale = slip_scale(unit)
    rows = np.arange(len(table))
    plot = style.figure(
        f"Slip ({unit})",
        None,
        height=FRAME_HEIGHT + ROW_HEIGHT * len(table),
        y_range=Range1d(len(table) - 0.5, -0.5),
    )
    plot.yaxis.ticker = FixedTicker(ticks=rows.tolist())
    plot.yaxis.major_label_overrides = {
        # Bokeh would take text between dollar signs for mathematics.
        row: textwrap.fill(label.replace("$", "＄"), LABEL_WIDTH, max_lines=2, placeholder=" …")
        for row, label in enumerate(table["label"])
    }
    plot.ygrid.visible = False

    slips = np.concatenate(table["slips"].tolist())
    if slips.size:
        places = [
            row + np.linspace(-SPREAD, SPREAD, len(values))
            for row, values in enumerate(table["slips"])
        ]
        plot.scatter(
            slips * scale,
            np.concatenate(places),
            size=5,
            color=style.GREY,
            alpha=0.6,
            legend_label="One analysis",
        )
    ranged = table["p84_m"].notna().to_numpy()
    if ranged.any():
        plot.segment(
            table["p16_m"].to_numpy()[ranged] * scale,
            rows[ranged],
            table["p84_m"].to_numpy()[ranged] * scale,
            rows[ranged],
            color=style.BLUE,
            line_width=4,
            legend_label="16 % to 84 %",
        )
    medians = table["median_m"].to_numpy() * scale
    plot.scatter(medians, rows, marker="diamond", size=16, color=style.BLUE, legend_label="Median")
    if limit is not None:
        plot.line(
            [limit * scale] * 2,
            [-0.5, len(table) - 0.5],
            color=style.VERMILION,
            line_width=2,
            line_dash="dashed",
            legend_label="Limit",
        )
    if min(slips.min(initial=0), medians.min()) >= 0:
        plot.x_range.start = 0
    return Chart(plot, "The slip by each method")
