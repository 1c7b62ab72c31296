"""Empirical models: a spectrum, an ensemble against ky, and a model beside the slips of a suite."""

from typing import Any

import numpy as np
from bokeh.models import HoverTool

from newmarkkit._display import LEAST_SLIP, slip_scale
from newmarkkit.empirical.mixture import Ensemble
from newmarkkit.empirical.spectrum import Spectrum
from newmarkkit.plots import style
from newmarkkit.plots.chart import Chart


def plot_spectrum(spectrum: Spectrum) -> Chart:
    """Chart Sa against period, as the spectrum is interpolated between its points."""
    given = spectrum.periods
    periods = np.union1d(given, np.linspace(given[0], given[-1], 400))
    plot = style.figure("Period (s)", "Spectral acceleration Sa (g)")
    plot.line(periods, spectrum(periods), line_width=2, color=style.BLUE)
    plot.x_range.start = 0
    plot.y_range.start = 0
    return Chart(plot, spectrum.name or "Response spectrum")


def plot_ensemble(ensemble: Ensemble, unit: str = "cm") -> Chart:
    """Chart the median slip against ky, within its 16th and 84th percentiles."""
    scale, table = slip_scale(unit), ensemble.table().sort_values("ky_g")
    ky, foot = table["ky_g"].to_numpy(), LEAST_SLIP * scale
    slips = table[["p16_m", "p50_m", "p84_m"]].to_numpy().T * scale
    # Zero has no place on the axis, so the curves leave through its foot.
    low, median, high = np.maximum(slips, foot / 2)
    plot = style.figure(
        "Yield coefficient ky (g)",
        f"Slip ({unit})",
        y_axis_type="log",
        y_range=(foot, max(2 * high.max(), 10 * foot)),
    )
    band = {"color": style.BLUE, "alpha": 0.2, "legend_label": "16th to 84th percentile"}
    middle = {"color": style.BLUE, "legend_label": "Median"}
    if ky.size > 1:
        plot.line(ky, median, line_width=2, **middle)
        plot.varea(ky, low, high, **band)
    else:
        plot.scatter(ky, median, size=10, **middle)
        plot.segment(ky, low, ky, high, line_width=10, **band)
    return Chart(plot, "Slip against ky")


def draw_scatter(sources: style.Sources, unit: str = "cm") -> style.Layout:
    """Draw computed and predicted slips against ky / PGA, and against each other."""
    axis: dict[str, Any] = {"y_axis_type": "log", "height": 360}
    by_ratio = style.figure("ky / PGA", f"Slip ({unit})", **axis)
    paired = style.figure(
        f"Slip from the model ({unit})", f"Computed slip ({unit})", x_axis_type="log", **axis
    )
    by_ratio.x_range.start = 0
    paired.x_range = paired.y_range = by_ratio.y_range
    slips = {"source": sources["slips"], "size": 6}
    computed = {"color": style.BLUE, "fill_alpha": 0.35, "line_alpha": 0.6, **slips}
    dots = [
        by_ratio.scatter("ratio", "computed", legend_label="Computed", **computed),
        paired.scatter("predicted", "computed", **computed),
    ]
    model = {"marker": "x", "color": style.VERMILION, "line_width": 1.5, "legend_label": "Model"}
    by_ratio.scatter("ratio", "predicted", **model, **slips)
    guide = {"source": sources["guide"], "color": style.VERMILION}
    paired.line("x", "x", line_width=1.5, legend_label="Equal", **guide)
    for bound in "half", "twice":
        paired.line("x", bound, line_dash="dashed", legend_label="Factor of 2", **guide)
    for plot, renderer in zip([by_ratio, paired], dots, strict=True):
        plot.add_tools(HoverTool(renderers=[renderer], tooltips="@record", visible=False))
    return style.side_by_side(by_ratio, paired)
