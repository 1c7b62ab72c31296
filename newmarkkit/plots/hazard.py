"""Hazard curves of shaking and of slip, and where a slip's rate comes from."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from bokeh.palettes import viridis

from newmarkkit._checks import Array
from newmarkkit._display import LEAST_SLIP, slip_scale
from newmarkkit.errors import InputError
from newmarkkit.hazard.curve import HazardCurve
from newmarkkit.hazard.result import LEVEL_BINS_A_DECADE, USUAL_RETURN_PERIODS, SlipHazard
from newmarkkit.hazard.site import HazardSite
from newmarkkit.plots import style
from newmarkkit.plots.chart import Chart

RATE_LABEL = "Annual rate of exceedance"
LOWEST_RATE = 1e-5
MOST_CURVES = 5
MOST_MAGNITUDE_BANDS = 6
SLIP_POINTS = 49
HEIGHT = 340
RETURN_PERIOD_DASHES = dict(zip(USUAL_RETURN_PERIODS, ["dashed", "dotted"], strict=True))
EXPLORED_LEVELS = (0.01, 10.0)  # in g
LONGEST_EXPLORED_SLIP = 10.0  # in m


def _rate_figure(
    x_label: str, x_range: tuple[float, float], highest: float = 1.0, **options: Any
) -> style.Figure:
    return style.figure(
        x_label,
        RATE_LABEL,
        x_axis_type="log",
        y_axis_type="log",
        y_range=(LOWEST_RATE, highest),
        x_range=x_range,
        height=HEIGHT,
        **options,
    )


def _mark_return_periods(plot: Any, low: float, high: float, labelled: bool = True) -> None:
    for years, dash in RETURN_PERIOD_DASHES.items():
        look = {"color": style.GREY, "line_width": 1.5, "line_dash": dash}
        if labelled:
            look["legend_label"] = f"{years:,} years"
        plot.line([low, high], [1 / years] * 2, **look)


def _curves_chart(curves: Sequence[HazardCurve], x_label: str, title: str) -> Chart:
    low = min(curve.levels[0] for curve in curves)
    high = max(curve.levels[-1] for curve in curves)
    highest = max(curve.annual_rates[0] for curve in curves)
    plot = _rate_figure(x_label, (low, high), max(2 * highest, 0.01))
    for curve, colour in zip(curves, cycle(style.PALETTE)):
        look = {"color": colour, "line_width": 2, "legend_label": curve.measure}
        plot.line(curve.levels, curve.annual_rates, **look)
    _mark_return_periods(plot, low, high)
    return Chart(plot, title)


def plot_curve(curve: HazardCurve) -> Chart:
    """Chart the annual rate of exceeding each level."""
    return _curves_chart([curve], f"{curve.measure} (g)", f"Hazard curve for {curve.measure}")


def plot_site(site: HazardSite) -> Chart:
    """Chart a few of a site's hazard curves, spread over its periods."""
    if not site.curves:
        if site.only_spectrum is None:
            raise InputError("The site holds only a disaggregation, and no curve to draw.")
        return site.only_spectrum[1].plot()
    shown = np.unique(np.linspace(0, len(site.curves) - 1, MOST_CURVES).round().astype(int))
    curves = [site.curves[index] for index in shown]
    return _curves_chart(curves, "Acceleration (g)", f"Hazard at {site.name or 'a site'}")


def drawn_rates(rates: Any) -> Array:
    """Let a rate of zero, which has no place on a logarithmic axis, leave through its foot."""
    return np.maximum(rates, LOWEST_RATE / 100)


def plot_slip_hazard(hazard: SlipHazard, unit: str = "cm") -> Chart:
    """Chart the annual rate of exceeding each slip, within the fractiles of a logic tree."""
    longest = max(1.5 * hazard._slip(1 / LOWEST_RATE), 100 * LEAST_SLIP)
    slips = np.geomspace(LEAST_SLIP, longest, SLIP_POINTS)
    table = hazard._curve(slips)
    x = slips * slip_scale(unit)
    highest = 2 * table.drop(columns="displacement_m").to_numpy().max()
    plot = _rate_figure(f"Slip ({unit})", (x[0], x[-1]), max(highest, 0.01))
    if "p16" in table:
        band = {"color": style.BLUE, "alpha": 0.2, "legend_label": "16th to 84th fractile"}
        plot.varea(x, drawn_rates(table["p16"]), drawn_rates(table["p84"]), **band)
    mean = {"color": style.BLUE, "line_width": 2.5, "legend_label": "Mean"}
    plot.line(x, drawn_rates(table["mean"]), **mean)
    _mark_return_periods(plot, x[0], x[-1])
    return Chart(plot, "Slip hazard curve")


def _magnitude_bands(magnitudes: pd.Series) -> pd.Series:
    """Label each magnitude, in bands if there are too many to tell apart by colour."""
    if magnitudes.nunique() <= MOST_MAGNITUDE_BANDS:
        return magnitudes.map("M {:.3g}".format)
    width = 0.5 if np.ptp(magnitudes) < 0.5 * MOST_MAGNITUDE_BANDS else 1.0
    return (magnitudes // width * width).map(lambda low: f"M {low:.1f}–{low + width:.1f}")


def plot_contributions(table: pd.DataFrame, return_period: float) -> Chart:
    """Chart the share of a slip's rate from each level, stacked by magnitude."""
    if table.empty:
        raise InputError("No level of the hazard curve causes any slip, so there is none to draw.")
    label = " or ".join(table["measure"].unique())
    plot = style.figure(f"{label} (g)", "Share of the annual rate (%)", x_axis_type="log")
    table = table.assign(band="")
    if "magnitude" in table:
        table = table.sort_values("magnitude")
        table["band"] = _magnitude_bands(table["magnitude"])
    shares = 100 * table.pivot_table("share", "level_g", "band", "sum", fill_value=0.0)
    shares = shares.loc[shares.sum(axis=1) > 0.05, table["band"].unique()]
    levels = shares.index.to_numpy()
    half_width = 10 ** (0.45 / LEVEL_BINS_A_DECADE)
    sides = {"left": levels / half_width, "right": levels * half_width}
    colours = viridis(shares.shape[1] + 1)[-2::-1] if shares.shape[1] > 1 else [style.BLUE]
    bottom = np.zeros(levels.size)
    for band, colour in zip(shares, colours, strict=True):
        top = bottom + shares[band].to_numpy()
        legend = {"legend_label": band} if band else {}
        plot.quad(bottom=bottom, top=top, color=colour, **sides, **legend)
        bottom = top
    plot.y_range.start = 0
    return Chart(plot, f"What causes the slip at {return_period:,g} years")


def draw_explorer(sources: style.Sources, unit: str = "cm") -> style.Layout:
    """Draw the hazard curve, the slip hazard curve, and the ky that each allowable slip needs."""
    slips = (LEAST_SLIP * slip_scale(unit), LONGEST_EXPLORED_SLIP * slip_scale(unit))
    shaking = _rate_figure("PGA or Sa (g)", EXPLORED_LEVELS, title="Hazard curve")
    shaking.line("level", "rate", source=sources["shaking"], color=style.BLACK, line_width=2.5)
    _mark_return_periods(shaking, *EXPLORED_LEVELS)

    slip = _rate_figure(f"Slip ({unit})", slips, title="Slip hazard curve")
    slip.line("slip", "rate", source=sources["slip"], color=style.BLUE, line_width=2.5)
    _mark_return_periods(slip, *slips, labelled=False)
    limit = {"color": style.VERMILION, "source": sources["chosen"]}
    slip.segment("slip", LOWEST_RATE, "slip", 1, line_width=2, legend_label="Allowable", **limit)

    needed = style.figure(
        f"Allowable slip ({unit})",
        "ky (g)",
        title="ky needed",
        height=HEIGHT,
        x_axis_type="log",
        x_range=slips,
    )
    for years, dash in RETURN_PERIOD_DASHES.items():
        look = {"color": style.BLUE, "line_width": 2.5, "line_dash": dash}
        needed.line(
            "slip", str(years), source=sources["needed"], legend_label=f"{years:,} y", **look
        )
    needed.scatter("slip", "ky", size=11, legend_label="Yours", **limit)
    needed.y_range.start = 0
    return style.side_by_side(shaking, slip, needed)
