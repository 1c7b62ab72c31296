"""Restrained slopes side by side: yield curves, pile forces, sequences and simplifications."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from bokeh.models import FactorRange
from bokeh.transform import dodge

from newmarkkit._checks import Array, positive
from newmarkkit._display import slip_scale
from newmarkkit.errors import InputError
from newmarkkit.plots import sketches, style
from newmarkkit.plots.chart import Chart
from newmarkkit.slope.restraint.piles import PileResponse
from newmarkkit.slope.yield_curve import KyLike, YieldCurve, as_curve
from newmarkkit.studies.sequence import SlideSequence

KY_LABEL = "Yield coefficient ky (g)"
METHODS = {
    "full_curve_m": "Full curve",
    "rigid_elastic_m": "Rigid-elastic",
    "compatible_m": "Compatible ky",
    "ultimate_m": "Ultimate ky",
    "chart_compatible_m": "Chart, compatible",
    "chart_ultimate_m": "Chart, ultimate",
}
# An uncapped spring or a re-grading slope is tabulated far beyond any slip of interest, in m.
WIDEST = 2.0


def _named(name: str, values: Any, kind: type) -> dict[str, Any]:
    """Return one value, or a dict of them, by legend label."""
    found = {"": values}
    if isinstance(values, Mapping):
        found = {str(label): value for label, value in values.items()}
    if not found or not all(isinstance(value, kind) for value in found.values()):
        raise InputError(
            f"{name} is {values!r:.40}; give a {kind.__name__}, or a dict of them by name."
        )
    return found


def _pens(named: Mapping[str, Any]) -> Iterator[tuple[Any, dict[str, Any]]]:
    """Pair each value with a line style. Dashes keep coincident lines apart."""
    looks = zip(cycle(style.PALETTE), cycle(["solid", "solid", "dashed", "dashed", "dotted"]))
    for (name, value), (colour, dash) in zip(named.items(), looks, strict=False):
        pen = {"color": colour, "line_dash": dash, "line_width": 2}
        if name:
            pen["legend_label"] = name
        yield value, pen


def curve_table(curve: YieldCurve, max_slip: float, unit: str) -> dict[str, Array]:
    """Return the corners of a yield curve up to `max_slip` m, as x and y."""
    corners = [0, *curve.displacement, max_slip]
    if curve.rupture:
        corners += [curve.rupture * (1 - 1e-9), curve.rupture]  # the top and the foot of the drop
    slips = np.unique(np.minimum(corners, max_slip))
    return {"x": slips * slip_scale(unit), "y": curve(slips)}


def yield_curve_chart(
    ky: KyLike | Mapping[str, KyLike],
    *,
    max_slip: float | None = None,
    unit: str = "cm",
) -> Chart:
    """Chart yield curves and constant yield coefficients together, against slip.

    Parameters
    ----------
    ky
        A ky in g, a `YieldCurve` or a result that has either, or a dict of them by name.
    max_slip
        Where the axis ends, in m. By default, just past the last point or rupture, up to 2 m.
    unit
        "cm" or "in".
    """
    given = ky if isinstance(ky, Mapping) else {"": ky}
    curves = _named("ky", {name: as_curve(one) for name, one in given.items()}, YieldCurve)
    if max_slip is None:
        last = max(curve.rupture or curve.displacement[-1] for curve in curves.values())
        max_slip = min(1.2 * last, WIDEST) or 1.0
    plot = style.figure(f"Slip ({unit})", KY_LABEL)
    for curve, pen in _pens(curves):
        plot.line(**curve_table(curve, positive("max_slip", max_slip), unit), **pen)
    # The padding keeps a brittle peak at zero slip clear of the axis.
    plot.x_range.range_padding = 0.02
    plot.y_range.start = 0
    plot.y_range.end = 1.1 * max(line.data_source.data["y"].max() for line in plot.renderers)
    return Chart(plot, "Yield curves" if len(curves) > 1 else "Yield curve")


def block_chart(ky: KyLike, *, max_slip: float | None = None, unit: str = "cm") -> Chart:
    """Sketch the block on its plane, with a spring if ky rises, beside ky against slip.

    `ky` is in g, or a `YieldCurve`. The options are those of `yield_curve_chart`.
    """
    curve = as_curve(ky)
    plot = yield_curve_chart(curve, max_slip=max_slip, unit=unit).layout
    plot.height = 200
    plot.yaxis.axis_label = "ky (g)"
    sketch = sketches.block_sketch(curve.ky.max() > curve.ky[0], plot.height)
    return Chart(style.side_by_side(sketch, plot), "Sliding block and its yield curve")


def response_table(response: PileResponse, max_slip: float, unit: str) -> dict[str, Array]:
    """Return the force on one pile up to `max_slip` m, as x and y."""
    slips = np.unique(np.minimum([*response._knots(), max_slip], max_slip))
    return {"x": slips * slip_scale(unit), "y": response(slips)}


def plot_pile_response(response: PileResponse, unit: str = "cm") -> Chart:
    """Sketch the model, and chart its force beside that of the soil spring alone."""
    plot = style.figure(f"Slip of the soil ({unit})", "Force on one pile P (kN)", height=280)
    soil = replace(response, flexibility=0, moment_capacity=None)
    for one, pen in _pens({"Flexible pile": response, "Rigid pile": soil}):
        plot.line(**response_table(one, 1.2 * response._knots()[-1], unit), **pen)
    plot.y_range.start = 0
    plot.x_range.range_padding = 0
    layout = style.side_by_side(sketches.pile_sketch(plot.height), plot, shares=(1, 1.3))
    return Chart(layout, "Soil-pile interaction")


def sequence_chart(
    sequences: SlideSequence | Mapping[str, SlideSequence], *, unit: str = "cm"
) -> Chart:
    """Chart slopes through the same earthquakes: their movement, their ky and the ground motion.

    The movement is the crest settlement if every slope reports one, and otherwise the slip.

    Parameters
    ----------
    sequences
        A result of `run_sequence`, or a dict of them by name.
    unit
        "cm" or "in".
    """
    named = _named("sequences", sequences, SlideSequence)
    shaking = {
        tuple((one.record.dt, one.record.acceleration.tobytes()) for one in sequence.slides)
        for sequence in named.values()
    }
    if len(shaking) > 1:
        raise InputError("sequences differ in their earthquakes; chart each series by itself.")
    histories = {name: sequence.history for name, sequence in named.items()}
    settles = all("settlement_m" in history for history in histories.values())
    column, label = ("settlement_m", "Crest settlement") if settles else ("displacement_m", "Slip")

    def series(history: pd.DataFrame, name: str, scale: float = 1.0) -> dict[str, Array]:
        return style.thinned(history.time_s.to_numpy(), history[name].to_numpy() * scale)

    top = style.figure(None, f"{label} ({unit})", height=260)
    middle = style.figure(None, "ky (g)", height=160, x_range=top.x_range)
    bottom = style.figure("Time (s)", "Ground (g)", height=170, x_range=top.x_range)
    top.x_range.range_padding = 0
    for history, pen in _pens(histories):
        top.line(**series(history, column, slip_scale(unit)), **pen)
        pen.pop("legend_label", None)
        middle.line(**series(history, "ky_g"), **pen)
    bottom.line(**series(history, "ground_acceleration_g"), color=style.GREY)
    middle.yaxis.ticker.desired_num_ticks = bottom.yaxis.ticker.desired_num_ticks = 4
    return Chart(style.stacked(top, middle, bottom), "Sequence of earthquakes")


def spread_table(comparison: pd.DataFrame, unit: str) -> dict[str, Any]:
    """Return the median and the 16th and 84th percentiles of each method of a comparison."""
    if missing := [column for column in METHODS if column not in comparison]:
        raise InputError(f"comparisons lacks {missing[0]}; give tables from compare_restraint.")
    quantiles = np.quantile(comparison[list(METHODS)], [0.16, 0.5, 0.84], axis=0)
    low, median, high = quantiles * slip_scale(unit)
    return {"method": list(METHODS.values()), "low": low, "median": median, "high": high}


def draw_spreads(sources: style.Sources, unit: str) -> style.Figure:
    """Draw tables from `spread_table` by name, as bars with whiskers."""
    plot = style.figure(
        f"Slip ({unit}): median, 16th to 84th percentile",
        None,
        height=240 + 50 * len(sources),
        y_range=FactorRange(*reversed(METHODS.values())),
    )
    step = 0.8 / len(sources)
    for index, (source, pen) in enumerate(_pens(sources)):
        y = dodge("method", 0.4 - step * (index + 0.5), range=plot.y_range)
        bar = {"line_color": None, "fill_alpha": 0.75, "height": 0.9 * step}
        plot.hbar(y=y, right="median", source=source, **pen | bar)
        plot.segment("low", y, "high", y, source=source, color=style.BLACK)
    plot.x_range.start = 0
    plot.ygrid.visible = False
    return plot


def restraint_chart(
    comparisons: pd.DataFrame | Mapping[str, pd.DataFrame], *, unit: str = "cm"
) -> Chart:
    """Chart the slip by each method over a suite: its median, and 16th to 84th percentile.

    Parameters
    ----------
    comparisons
        A table from `compare_restraint`, or a dict of them by name.
    unit
        "cm" or "in".
    """
    named = _named("comparisons", comparisons, pd.DataFrame)
    tables = {name: spread_table(table, unit) for name, table in named.items()}
    return Chart(draw_spreads(style.sources(tables), unit), "Slip by each method")
