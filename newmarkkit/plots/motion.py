"""The histories and spectrum of a record, and the slip it causes beside that of others."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
from bokeh.models import HoverTool

from newmarkkit._display import LEAST_SLIP, slip_scale
from newmarkkit.errors import InputError
from newmarkkit.motion.measures import significant_interval
from newmarkkit.motion.record import Record
from newmarkkit.plots import style
from newmarkkit.plots.chart import Chart

if TYPE_CHECKING:
    from bokeh.models import LayoutDOM
    from bokeh.plotting import figure

    from newmarkkit.motion.libraries.library import Library

PERIODS = np.geomspace(0.01, 10, 151)
# Extra height in pixels, for a legend above a plot and for an axis label beneath it.
LEGEND_ROOM = 30
LABEL_ROOM = 25
# A record nearer the rupture than this is drawn at it, since a logarithmic axis has no zero.
NEAREST_KM = 0.1


def record_tables(record: Record, unit: str = "cm") -> dict[str, Any]:
    """Return the thinned histories of a record, and the interval of its significant duration."""
    time = record.time
    scale = slip_scale(unit)
    build_up = record.arias_build_up
    strong: dict[str, list[float]] = {"start": [], "stop": []}
    if record.arias_intensity > 0:
        start, stop = significant_interval(build_up, record.dt)
        strong = {"start": [start], "stop": [stop]}
    return {
        "acceleration": style.thinned(time, record.acceleration),
        "velocity": style.thinned(time, record.velocity * scale),
        "displacement": style.thinned(time, record.ground_displacement * scale),
        "arias": style.thinned(time, build_up),
        "strong": strong,
    }


def plot_record(record: Record, unit: str = "cm") -> Chart:
    """Chart the acceleration, velocity, displacement and Arias build-up on one time axis."""
    sources = style.sources(record_tables(record, unit))
    labels = {
        "acceleration": "Acceleration (g)",
        "velocity": f"Velocity ({unit}/s)",
        "displacement": f"Displacement ({unit})",
        "arias": "Arias (m/s)",
    }
    plots = _histories(labels.values())
    for plot, name in zip(plots, labels, strict=True):
        plot.line("x", "y", source=sources[name], color=style.BLUE, line_width=1.2)
    band = {"fill_color": style.GREY, "fill_alpha": 0.2, "line_color": None}
    plots[-1].vstrip(x0="start", x1="stop", source=sources["strong"], **band)
    # A strip has no legend swatch of its own, and nor has a glyph with no points.
    plots[-1].scatter(
        [np.nan], [np.nan], marker="square", size=14, legend_label="5–95 % duration", **band
    )
    plots[-1].height += LEGEND_ROOM
    return Chart(style.stacked(*plots), f"Record {record.name}".strip())


def plot_spectrum(record: Record, damping: float = 0.05) -> Chart:
    """Chart the response spectrum."""
    sa = record.spectrum(PERIODS, damping)
    plot = style.figure("Period (s)", f"Sa, {100 * damping:g} % damping (g)", x_axis_type="log")
    plot.line(PERIODS, sa, color=style.BLUE, line_width=2)
    plot.y_range.start = 0
    return Chart(plot, f"Spectrum of {record.name or 'a record'}")


def plot_library(library: Library) -> Chart:
    """Chart each record's magnitude against its distance from the rupture."""
    table = library.catalogue[["magnitude", "rupture_distance_km"]].dropna()
    if table.empty:
        raise InputError(
            f"No record of {library.name} has both a magnitude and a rupture distance; "
            "give them in a table, with nk.open_library(path, table=...)."
        )
    source = {
        "name": table.index.tolist(),
        "magnitude": table["magnitude"].to_numpy(),
        "distance": table["rupture_distance_km"].clip(lower=NEAREST_KM).to_numpy(),
    }
    plot = style.figure("Rupture distance (km)", "Magnitude", x_axis_type="log")
    dots = plot.scatter("distance", "magnitude", source=source, size=7, color=style.BLUE, alpha=0.5)
    plot.add_tools(HoverTool(renderers=[dots], tooltips="@name", visible=False))
    return Chart(plot, f"{len(table):,} of the {len(library):,} records of {library.name}")


def draw_damage(sources: style.Sources, unit: str = "cm") -> LayoutDOM:
    """Draw a record and its slip in both polarities, above its place among its peers."""
    top, middle, bottom = _histories(["Acceleration (g)", f"Velocity ({unit}/s)", f"Slip ({unit})"])
    top.height += LEGEND_ROOM
    top.legend.spacing = 12
    top.line("x", "y", source=sources["acceleration"], color=style.GREY)
    middle.line("x", "y", source=sources["velocity"], color=style.GREY, line_width=1.5)
    labels = {"pga": "PGA (g)", "pgv": f"PGV ({unit}/s)", "arias": "Arias intensity (m/s)"}
    peers = {measure: _peers(sources, measure, label, unit) for measure, label in labels.items()}
    for polarity, label, colour, dash, marker in [
        ("normal", "+ky: normal polarity", style.BLUE, "solid", "circle"),
        ("inverse", "−ky: inverse polarity", style.VERMILION, "dashed", "triangle"),
    ]:
        line = {"color": colour, "line_dash": dash, "line_width": 1.5}
        top.line("x", polarity, source=sources["ky"], legend_label=label, **line)
        bottom.line("x", "y", source=sources[polarity], **line | {"line_width": 2})
        point = {"marker": marker, "size": 12, "fill_color": colour, "line_color": "white"}
        for measure, plot in peers.items():
            plot.scatter(measure, "slip", source=sources[f"{polarity}_point"], **point)
    return style.stacked(
        top, middle, bottom, style.side_by_side(*peers.values(), shares=(0.34,) * 3)
    )


def _histories(labels: Iterable[str]) -> list[figure]:
    plots = [style.figure(None, label, height=140) for label in labels]
    for plot in plots:
        plot.x_range = plots[0].x_range
        plot.yaxis.ticker.desired_num_ticks = 4
    plots[0].x_range.range_padding = 0
    plots[-1].xaxis.axis_label = "Time (s)"
    plots[-1].height += LABEL_ROOM
    return plots


def _peers(sources: style.Sources, measure: str, label: str, unit: str) -> figure:
    spacing = "log" if measure == "arias" else "linear"
    plot = style.figure(label, f"Slip ({unit})", height=220, x_axis_type=spacing, y_axis_type="log")
    look = {"size": 5, "color": style.GREY, "alpha": 0.5, "legend_label": "Bundled records"}
    dots = plot.scatter(measure, "slip", source=sources["library"], **look)
    plot.add_tools(HoverTool(renderers=[dots], tooltips="@name", visible=False))
    plot.y_range.start = LEAST_SLIP * slip_scale(unit)
    if spacing == "linear":
        plot.x_range.start = 0
    plot.xaxis.ticker.desired_num_ticks = 4
    return plot
