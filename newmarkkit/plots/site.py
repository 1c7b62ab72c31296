"""A velocity profile, its mode shape and the spread of its period."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from newmarkkit._checks import Array
from newmarkkit.plots import style
from newmarkkit.plots.chart import Chart
from newmarkkit.site.mode import Mode
from newmarkkit.site.profiles import Profiles

if TYPE_CHECKING:
    from bokeh.models import LayoutDOM
    from bokeh.plotting import figure

BAND = (0.05, 0.95)
BARS = 25
HEIGHT = 340


def mode_table(mode: Mode) -> dict[str, Array]:
    """Return the velocity and the shape of a mode against depth."""
    return {"depth": mode.depth, "vs": mode.vs, "shape": mode.shape(mode.depth)}


def band_table(depth: Array, vs: Array) -> dict[str, Array]:
    """Return the 5 % and 95 % velocities at each depth, from a row of `vs` for each sample."""
    low, high = np.quantile(vs, BAND, axis=0)
    return {"depth": depth, "low": low, "high": high}


def spread_table(periods: Array) -> dict[str, Array]:
    """Return a histogram of periods, in per cent. Equal periods make one narrow bar."""
    span = (0.98 * periods.min(), 1.02 * periods.max())
    counts, edges = np.histogram(periods, BARS, span)
    return {"left": edges[:-1], "right": edges[1:], "share": 100 * counts / periods.size}


def profiles_tables(profiles: Profiles, mode: Mode) -> dict[str, Any]:
    """Return the tables of `draw_site`, all but the marked period."""
    depth = np.repeat(np.append(0, profiles.thickness.cumsum()), 2)[1:-1]
    return {
        "mode": mode_table(mode),
        "band": band_table(depth, np.repeat(profiles.vs, 2, axis=1)),
        "spread": spread_table(profiles.periods),
    }


def draw_site(sources: style.Sources, vs_label: str = "Vs", period_label: str = "Ts") -> LayoutDOM:
    """Draw the velocity with its band, the mode shape, and the histogram of Ts, side by side."""
    velocity, shape = _draw_mode(sources, vs_label, "Mode 1")
    band = {"fill_color": style.SKY, "fill_alpha": 0.3, "level": "underlay"}
    velocity.harea(
        x1="low", x2="high", y="depth", source=sources["band"], legend_label="5–95 %", **band
    )
    spread = style.figure("Period Ts (s)", "Share (%)", height=HEIGHT)
    bars = {"fill_color": style.SKY, "line_color": "white"}
    spread.quad(left="left", right="right", bottom=0, top="share", source=sources["spread"], **bars)
    marker = {"line_color": style.VERMILION, "line_width": 2}
    spread.vspan(x="period", source=sources["period"], legend_label=period_label, **marker)
    spread.y_range.start = 0
    spread.xaxis.ticker.desired_num_ticks = 4
    return style.side_by_side(velocity, shape, spread, shares=(0.4, 0.2, 0.4))


def plot_mode(mode: Mode) -> Chart:
    """Chart the velocity profile beside the mode shape."""
    name = f"Mode {mode.number}, {mode.period:.3f} s"
    plots = _draw_mode(style.sources({"mode": mode_table(mode)}), "Vs", name)
    return Chart(style.side_by_side(*plots), name)


def plot_profiles(profiles: Profiles) -> Chart:
    """Chart random profiles, with the realisation whose Ts is nearest the median."""
    tables = profiles_tables(profiles, profiles.median_mode())
    sources = style.sources(tables | {"period": {"period": [np.median(profiles.periods)]}})
    layout = draw_site(sources, "At median Ts", "Median, on assumed soils")
    return Chart(layout, f"{profiles.periods.size} random profiles; {profiles.assumptions}")


def _draw_mode(sources: style.Sources, vs_label: str, shape_label: str) -> tuple[figure, figure]:
    velocity = style.figure("Shear-wave velocity (m/s)", "Depth (m)", height=HEIGHT)
    velocity.y_range.update(flipped=True, range_padding=0)
    velocity.x_range.start = 0
    shape = style.figure(
        "Mode shape (1 at the top)", "Depth (m)", height=HEIGHT, y_range=velocity.y_range
    )
    shape.vspan(x=[0], line_color=style.GREY)
    line = {"y": "depth", "source": sources["mode"], "line_width": 2}
    velocity.line(x="vs", color=style.BLUE, legend_label=vs_label, **line)
    shape.line(x="shape", color=style.GREEN, legend_label=shape_label, **line)
    velocity.xaxis.ticker.desired_num_ticks = shape.xaxis.ticker.desired_num_ticks = 4
    return velocity, shape
