"""The histories of a slide."""

from __future__ import annotations

from typing import Any

import numpy as np
from bokeh.models import Span

from newmarkkit._display import slip_scale
from newmarkkit.plots import style
from newmarkkit.plots.chart import Chart
from newmarkkit.sliding.slide import Slide


def slide_tables(slide: Slide, unit: str = "cm") -> dict[str, Any]:
    """Return the thinned series that `draw_slide` shows."""
    time = slide.time
    scale = slip_scale(unit)
    if np.ptp(slide.ky):
        ky = style.thinned(time, slide.ky)
    else:
        levels = [slide.ky[0]]
        if slide.ky_upslope:
            levels.append(-slide.ky_upslope)
        ky = {"x": np.tile([0, time[-1], np.nan], len(levels)), "y": np.repeat(levels, 3)}
    moving = np.pad(slide.velocity != 0, 1)
    starts, stops = np.flatnonzero(np.diff(moving)).reshape(-1, 2).T
    return {
        "ground": style.thinned(time, slide.ground_acceleration),
        "block": style.thinned(time, slide.block_acceleration),
        "ky": ky,
        "velocity": style.thinned(time, slide.velocity * scale),
        "slip": style.thinned(time, slide.slip * scale),
        "sliding": {
            "start": time[np.maximum(starts - 1, 0)],
            "stop": time[np.minimum(stops, time.size - 1)],
        },
    }


def draw_slide(sources: style.Sources, unit: str = "cm") -> style.Layout:
    """Draw acceleration, velocity and slip on one time axis, with the sliding intervals shaded."""
    top = style.figure(None, "Acceleration (g)", height=210)
    top.x_range.range_padding = 0
    middle = style.figure(None, f"Velocity ({unit}/s)", height=120, x_range=top.x_range)
    bottom = style.figure("Time (s)", f"Slip ({unit})", height=160, x_range=top.x_range)
    cursor = Span(name="cursor", location=0, dimension="height", visible=False, level="overlay")
    for plot in (top, middle, bottom):
        plot.vstrip(
            x0="start",
            x1="stop",
            source=sources["sliding"],
            fill_color=style.ORANGE,
            fill_alpha=0.25,
            line_color=None,
        )
        plot.add_layout(cursor)
    top.line("x", "y", source=sources["ground"], color=style.GREY, legend_label="Ground")
    top.line("x", "y", source=sources["block"], color=style.BLUE, legend_label="Block")
    dashed = {"color": style.VERMILION, "line_dash": "dashed", "line_width": 1.5}
    top.line("x", "y", source=sources["ky"], legend_label="ky", **dashed)
    top.scatter(
        [np.nan],
        [np.nan],
        marker="square",
        size=14,
        color=style.ORANGE,
        alpha=0.3,
        legend_label="Sliding",
    )
    middle.line("x", "y", source=sources["velocity"], color=style.BLUE, line_width=1.5)
    bottom.line("x", "y", source=sources["slip"], color=style.BLUE, line_width=2)
    middle.yaxis.ticker.desired_num_ticks = bottom.yaxis.ticker.desired_num_ticks = 4
    return style.stacked(top, middle, bottom)


def draw_slip_against_ky(sources: style.Sources, unit: str = "cm") -> style.Figure:
    """Draw the final slip against ky, with a point at the present ky."""
    plot = style.figure("ky (g)", f"Final slip ({unit})", height=400, y_axis_type="log")
    plot.line("x", "y", source=sources["curve"], color=style.BLUE, line_width=2)
    # As an overlay, the point moves without the rest being painted again.
    # The legend is not painted then either, so its sample is of a point that never changes.
    present = {"color": style.VERMILION, "size": 11}
    plot.scatter("x", "y", source=sources["point"], level="overlay", **present)
    plot.scatter([np.nan], [np.nan], legend_label="Present ky", **present)
    plot.x_range.start = 0
    return plot


def plot_slide(slide: Slide, unit: str = "cm") -> Chart:
    """Chart the histories of a slide."""
    layout = draw_slide(style.sources(slide_tables(slide, unit)), unit)
    return Chart(layout, f"Slide on {slide.record.name or 'an unnamed record'}")
