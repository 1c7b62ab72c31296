"""Rigid, decoupled and coupled slip, against the period of the mass and against time."""

from typing import Any

from bokeh.models import LayoutDOM

from newmarkkit.plots import style

LOOKS = {
    "rigid": {"color": style.GREY, "line_dash": "dotted"},
    "decoupled": {"color": style.VERMILION, "line_dash": "dashed"},
    "coupled": {"color": style.BLUE},
}


def draw_tuning(sources: style.Sources, unit: str = "cm") -> LayoutDOM:
    """Draw slip and kmax against Ts / Tm, above the histories of the chosen mass."""
    axis: dict[str, Any] = {"x_axis_type": "log", "height": 290}
    slip = style.figure("Ts / Tm", f"Slip ({unit})", **axis)
    peak = style.figure("Ts / Tm", "Peak acceleration (g)", x_range=slip.x_range, **axis)
    shaking = style.figure(None, "Acceleration (g)", height=190)
    history = style.figure("Time (s)", f"Slip ({unit})", height=180, x_range=shaking.x_range)
    for plot in slip, shaking:
        plot.x_range.range_padding = 0
    for plot in slip, peak:
        plot.y_range.start = 0
        plot.xaxis.ticker = [0.1, 0.2, 0.5, 1, 2, 5]
        plot.vspan(x="tuning", source=sources["chosen"], color=style.ORANGE, line_width=2)

    sweep = {"source": sources["sweep"], "line_width": 2}
    for method, look in LOOKS.items():
        slip.line("tuning", method, legend_label=method.capitalize(), **look, **sweep)
        history.line("time", method, source=sources["history"], line_width=2, **look)
    peak.line("tuning", "pga", legend_label="PGA", **LOOKS["rigid"], **sweep)
    peak.line("tuning", "kmax", legend_label="kmax", color=style.GREEN, **sweep)
    shaking.line("x", "y", source=sources["ground"], color=style.GREY, legend_label="Ground")
    label = "Mass, with slip prevented"
    shaking.line("x", "y", source=sources["average"], color=style.GREEN, legend_label=label)
    ky = {"color": style.BLACK, "line_dash": "dashed", "legend_label": "ky"}
    peak.line("tuning", "ky", source=sources["sweep"], **ky)
    shaking.line("time", "ky", source=sources["history"], **ky)
    return style.stacked(style.side_by_side(slip, peak), shaking, history)
