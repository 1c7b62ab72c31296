"""One look for every figure: it fits the page, and its colours suit colour-blind readers."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
from bokeh import plotting
from bokeh.models import (
    Column,
    ColumnDataSource,
    CustomJSTickFormatter,
    CustomJSTransform,
    Legend,
    LogAxis,
    Row,
)

from newmarkkit._checks import Array
from newmarkkit.plots._runtime.tables import plain_columns

# Okabe & Ito's palette.
BLUE, VERMILION, GREEN, ORANGE = "#0072B2", "#D55E00", "#009E73", "#E69F00"
PURPLE, SKY, BLACK, GREY = "#CC79A7", "#56B4E9", "#222222", "#8A8A8A"
PALETTE = (BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY, BLACK, GREY)
MARKERS = ("circle", "square", "triangle", "diamond", "inverted_triangle")

# A long series is drawn by its least and greatest values in this many stretches.
BUCKETS = 700
# The pixels that a figure needs in a row.
LEAST_WIDTH = 220
WIDTH_PER_SHARE = 60

# The only JavaScript in a figure that the converter to pictures knows how to follow.
PLAIN_TICKS = "return String(+tick.toPrecision(6))"
LOOK_UP = "return Float64Array.from(xs, (row) => table.data[column][row] ?? NaN)"

Sources = Mapping[str, ColumnDataSource]
Figure: TypeAlias = plotting.figure
Layout: TypeAlias = Row | Column


def figure(
    x_label: str | None, y_label: str | None, *, height: int = 300, **options: Any
) -> Figure:
    """Make a Bokeh figure as wide as the page. Labels carry their units: "Slip (cm)"."""
    defaults = {
        "sizing_mode": "stretch_width",
        "tools": "box_zoom,pan,reset,save",
        # No tool is active at first, so that a finger on a plot still scrolls the page.
        "active_drag": None,
        "min_border_left": 64,
        "min_border_right": 12,
        # Beside the frame, where it hides no data.
        "toolbar_location": "right",
        # Bokeh never clears the left edge of its canvas, where a sliver of a first paint stays.
        "styles": {"clip-path": "inset(-99px -99px -99px 1px)"},
    }
    plot = plotting.figure(
        x_axis_label=x_label, y_axis_label=y_label, height=height, **defaults | options
    )
    plot.toolbar.update(logo=None, autohide=True)
    plot.axis.axis_label_text_font_style = "normal"
    plot.axis.axis_label_text_font_size = "13px"
    plot.axis.major_label_text_font_size = "12px"
    plot.axis.minor_tick_line_color = None
    for axis in plot.axis:
        if isinstance(axis, LogAxis):
            axis.minor_tick_line_color = "black"
            axis.formatter = CustomJSTickFormatter(code=PLAIN_TICKS)
    plot.grid.grid_line_color = "#ececec"
    # Bokeh adds `legend_label` entries to this legend, which lies outside the data.
    legend = Legend(border_line_color=None, padding=2, margin=2, spacing=10, glyph_height=14)
    legend.update(location="top_left", label_text_font_size="12px", label_height=14)
    legend.update(orientation="horizontal", click_policy="hide")
    plot.add_layout(legend, "above")
    return plot


def stacked(*plots: Figure | Layout) -> Column:
    """Put figures one above another."""
    return Column(children=list(plots), sizing_mode="stretch_width")


def side_by_side(*plots: Figure | Layout, shares: tuple[float, ...] | None = None) -> Row:
    """Put figures in a row, by `shares` of its width. On a narrow page they stack instead."""
    for plot, share in zip(plots, shares or [1] * len(plots), strict=True):
        # CSS: how fast it grows, how fast it shrinks, and the width below which the row wraps.
        flex = f"{10 * share:g} 1 {LEAST_WIDTH + WIDTH_PER_SHARE * share}px"
        plot.styles = {**plot.styles, "flex": flex, "min-width": "0"}
    return Row(children=list(plots), sizing_mode="stretch_width", styles={"flex-wrap": "wrap"})


def sources(tables: Mapping[str, Any]) -> dict[str, ColumnDataSource]:
    """Wrap tables for Bokeh, so that a `draw` function serves a still chart and an explorer."""
    return {name: ColumnDataSource(plain_columns(table)) for name, table in tables.items()}


def looked_up(table: ColumnDataSource, column: str) -> CustomJSTransform:
    """Return a Bokeh transform from row numbers to the values in a column of another table."""
    return CustomJSTransform(args={"table": table, "column": column}, v_func=LOOK_UP)


def thinned(x: Array, y: Array, buckets: int = BUCKETS) -> dict[str, Array]:
    """Return the columns x and y of a long series' min/max envelope, for drawing only."""
    size = math.ceil(y.size / buckets)
    if size > 2:
        rows = np.append(y, np.full(-y.size % size, y[-1])).reshape(-1, size)
        starts = np.arange(len(rows)) * size
        keep = np.zeros(y.size, dtype=bool)
        keep[[0, -1]] = True
        keep[starts + rows.argmin(axis=1)] = True
        keep[starts + rows.argmax(axis=1)] = True
        x, y = x[keep], y[keep]
        # A level stretch needs only its ends.
        bends = np.r_[True, (y[1:-1] != y[:-2]) | (y[1:-1] != y[2:]), True]
        x, y = x[bends], y[bends]
    return {"x": x.astype(np.float32), "y": y.astype(np.float32)}
