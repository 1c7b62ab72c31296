"""A suite's spectra against its target, and the slips that follow."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from bokeh.models import HoverTool

from newmarkkit.plots import style
from newmarkkit.plots.chart import Chart

if TYPE_CHECKING:
    from bokeh.models import LayoutDOM, Plot
    from bokeh.plotting import figure as Figure

    from newmarkkit.studies.selection import Selection

# The spectra are drawn from this many times below the range of the fit, to as many above it.
MARGIN = 5.0
PERIOD_TICKS = [0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20]
SA_TICKS = [float(f"{digit}e{power}") for power in range(-4, 2) for digit in (1, 2, 5)]


def spectra_tables(
    selection: Selection, shown: tuple[float, float] | None = None
) -> dict[str, Any]:
    """Return the tables that `spectra_figure` draws, between two periods in s."""
    shortest, longest = selection.periods
    first, last = shown or (shortest / MARGIN, max(longest, PERIOD_TICKS[0]) * MARGIN)
    # A period of zero has no place on the axis.
    first = max(first, PERIOD_TICKS[0])
    statistics = selection._statistics.loc[first:last]
    spectra = selection._spectra.loc[first:last]
    periods = statistics.index.to_numpy()
    # One line holds every spectrum, with a gap after each.
    gapped = np.vstack([spectra.to_numpy(), np.full(spectra.shape[1], np.nan)])
    return {
        "suite": {"period": periods, **{name: statistics[name].to_numpy() for name in statistics}},
        "records": {
            "period": np.tile(np.append(periods, np.nan), spectra.shape[1]).astype(np.float32),
            "sa": gapped.T.ravel().astype(np.float32),
        },
        "fitted": {"start": [max(shortest, first)], "stop": [max(longest, first)]},
    }


def _period_figure(sources: style.Sources, label: str, **options: Any) -> Figure:
    plot = style.figure("Period (s)", label, x_axis_type="log", **options)
    plot.xaxis.ticker = PERIOD_TICKS
    plot.xgrid.ticker = PERIOD_TICKS
    plot.x_range.range_padding = 0
    band = {"fill_color": style.ORANGE, "fill_alpha": 0.13, "line_color": style.ORANGE}
    plot.vstrip(x0="start", x1="stop", source=sources["fitted"], line_alpha=0.5, **band)
    return plot


def spectra_figure(sources: style.Sources) -> Plot:
    """Draw each scaled spectrum, their mean and the target, over the range of the fit."""
    plot = _period_figure(sources, "Sa, 5 % damping (g)", y_axis_type="log", height=360)
    plot.yaxis.ticker = SA_TICKS
    plot.ygrid.ticker = SA_TICKS
    each = {"color": style.GREY, "alpha": 0.6, "legend_label": "Records"}
    plot.line("period", "sa", source=sources["records"], **each)
    suite = {"source": sources["suite"], "line_width": 2.5}
    target = {"color": style.VERMILION, "line_dash": "dashed", "legend_label": "Target"}
    plot.line("period", "mean_g", color=style.BLUE, legend_label="Mean", **suite)
    plot.line("period", "target_g", **target, **suite)
    # A strip has no legend swatch of its own, and nor has a glyph with no points.
    swatch = {"marker": "square", "size": 14, "color": style.ORANGE, "alpha": 0.3}
    plot.scatter([np.nan], [np.nan], legend_label="Fitted", **swatch)
    return plot


def plot_selection(selection: Selection) -> Chart:
    """Chart the spectra against the target, and their scatter if that was fitted too."""
    sources = style.sources(spectra_tables(selection))
    spectra = spectra_figure(sources)
    title = "Scaled spectra against the target"
    if "target_sigma_ln" not in selection._statistics:
        return Chart(spectra, title)
    scatter = _period_figure(sources, "Deviation of ln Sa", x_range=spectra.x_range, height=200)
    scatter.y_range.start = 0
    suite = {"source": sources["suite"], "line_width": 2.5}
    scatter.line("period", "sigma_ln", color=style.BLUE, **suite)
    scatter.line("period", "target_sigma_ln", color=style.VERMILION, line_dash="dashed", **suite)
    return Chart(style.stacked(spectra, scatter), title)


def draw_selection(sources: style.Sources, unit: str = "cm") -> LayoutDOM:
    """Draw the spectra, beside the slip of each record against its scale factor."""
    slips = style.figure("Scale factor", f"Slip ({unit})", height=360)
    slips.x_range.start = 0
    slips.y_range.start = 0
    dots = []
    for polarity, colour, marker in [
        ("normal", style.BLUE, "circle"),
        ("inverse", style.GREEN, "triangle"),
    ]:
        look = {"color": colour, "marker": marker, "size": 9, "fill_alpha": 0.5}
        label = polarity.capitalize()
        dots.append(
            slips.scatter("factor", polarity, source=sources["slips"], legend_label=label, **look)
        )
    median = {"color": style.BLACK, "line_dash": "dashed", "legend_label": "Median"}
    slips.line("factor", "slip", source=sources["median"], line_width=1.5, **median)
    slips.add_tools(HoverTool(renderers=dots, tooltips="@record", visible=False))
    return style.side_by_side(spectra_figure(sources), slips, shares=(1.3, 1))
