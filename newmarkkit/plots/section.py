"""Sections drawn to scale, and the masses that slide in them.

The pieces stack on one figure, and their tables have different names::

    sources = style.sources(section_tables(state.section) | mass_tables(state))
    plot = section_figure(state.section)
    draw_section(plot, sources)
    draw_mass(plot, sources)
"""

from typing import Any

import numpy as np

from newmarkkit.plots import style
from newmarkkit.plots.chart import Chart
from newmarkkit.slope.section.section import Section
from newmarkkit.slope.slices.equilibrium import METHODS
from newmarkkit.slope.slices.limit_state import LimitState

# Pale, and alternately lighter and darker, so that lines show on them and they survive in grey.
SOIL_COLOURS = ("#F0E2BE", "#C4B295", "#DDE5CF", "#B5B9C0", "#EBD0BC", "#A9B59C")


def section_figure(section: Section, **options: Any) -> Any:
    """Make empty axes with equal scales, about as tall as the section needs on a page."""
    width, height = np.ptp(section.ground[:, 0]), section.ground[:, 1].max() - section.base
    pixels = np.clip(700 * height / width, 130, 340) + 80 + 18 * len(section.layers)
    defaults = {"height": int(pixels), "match_aspect": True}
    plot = style.figure("Distance (m)", "Elevation (m)", **defaults | options)
    plot.x_range.range_padding, plot.y_range.range_padding = 0.02, 0.08
    plot.legend.update(orientation="vertical", click_policy="none")
    plot.toolbar.tools[0].match_aspect = True
    return plot


def section_tables(section: Section) -> dict[str, Any]:
    """Return the tables that `draw_section` shows. Those of absent things are empty."""
    x = section._corners
    bounds = section.boundaries(x)
    ground, around = bounds[0], np.r_[x, x[::-1]]
    soils = [layer.soil for layer in section.layers]
    wet = x[:0] if section._water is None else x
    water = wet if section._water is None else np.interp(x, *section._water.T)
    lines = np.array([[*one.start, *one.end] for one in section.reinforcement]).reshape(-1, 4)
    return {
        "layers": {
            "xs": [around] * len(soils),
            "ys": [np.r_[bounds[i], bounds[i + 1, ::-1]] for i in range(len(soils))],
            "colour": [SOIL_COLOURS[i % len(SOIL_COLOURS)] for i in range(len(soils))],
            "label": [f"{n}: {s._text()}" for n, s in zip(section._names(), soils, strict=True)],
        },
        "ground_line": {"x": x, "y": ground},
        "firm_base": {"x": x[[0, -1]], "y": bounds[-1, [0, -1]]},
        "water_table": {"x": wet, "y": water, "bed": np.minimum(water, ground[: wet.size])},
        "reinforcement": dict(zip(("x0", "y0", "x1", "y1"), lines.T, strict=True)),
        "surcharges": _surcharge_table(section),
    }


def _surcharge_table(section: Section) -> dict[str, list[Any]]:
    """Show each surcharge as a band on the ground, above any earlier ones that it overlaps."""
    table: dict[str, list[Any]] = {name: [] for name in ("xs", "ys", "x", "y", "label")}
    corners, band = section._corners, 0.012 * section._size
    levels: list[int] = []
    for load in section.surcharges:
        x = corners[(corners >= load.start - section._tolerance) & (corners <= load.end)]
        earlier = zip(section.surcharges, levels, strict=False)
        below = [level for one, level in earlier if one.start < load.end and one.end > load.start]
        levels.append(max(below, default=-1) + 1)
        y = section.elevation(x) + 3 * band * levels[-1]
        middle = (x[0] + x[-1]) / 2
        row = [np.r_[x, x[::-1]], np.r_[y, y[::-1] + band], middle, np.interp(middle, x, y) + band]
        for column, value in zip(table.values(), [*row, f"{load.pressure:.4g} kPa"], strict=True):
            column.append(value)
    return table


def draw_section(plot: Any, sources: style.Sources) -> None:
    """Add the soils, water, surcharges and reinforcement to a `section_figure`."""
    layers, water, loads = sources["layers"], sources["water_table"], sources["surcharges"]
    plot.patches(
        "xs", "ys", source=layers, fill_color="colour", line_color=None, legend_field="label"
    )
    plot.multi_line("xs", "ys", source=layers, color=style.GREY, line_width=0.5)
    plot.varea("x", "bed", "y", source=water, color=style.SKY, alpha=0.35)
    plot.line("x", "y", source=sources["firm_base"], color=style.GREY, line_width=4)
    plot.line("x", "y", source=sources["ground_line"], color=style.BLACK, line_width=1.5)
    plot.line("x", "y", source=water, color=style.BLUE, line_width=1.5, line_dash="dashed")
    plot.segment(
        "x0", "y0", "x1", "y1", source=sources["reinforcement"], color=style.GREEN, line_width=2
    )
    plot.patches("xs", "ys", source=loads, color=style.PURPLE, fill_alpha=0.5)
    plot.text("x", "y", "label", source=loads, text_align="center", text_font_size="11px")


def mass_tables(state: LimitState) -> dict[str, Any]:
    """Return the tables that `draw_mass` shows."""
    x, y = state._traces.x[0], state._traces.y[0]
    distinct = np.r_[True, np.diff(x) > 0]
    x, y = x[distinct], y[distinct]
    top = state.section.elevation(x)
    return {
        "mass": {"x": x, "bottom": y, "top": top},
        # It rises to the ground at both ends, so that a tension crack is part of it.
        "slip_surface": {"x": np.r_[x[0], x, x[-1]], "y": np.r_[top[0], y, top[-1]]},
    }


def draw_mass(plot: Any, sources: style.Sources, **options: Any) -> None:
    """Add a sliding mass to a `section_figure`, with `options` for its slip surface's line."""
    mass, colour = sources["mass"], style.VERMILION
    plot.varea("x", "bottom", "top", source=mass, color=colour, alpha=0.15)
    plot.segment("x", "bottom", "x", "top", source=mass, color=colour, alpha=0.45, line_width=0.6)
    plot.line("x", "y", source=sources["slip_surface"], color=colour, line_width=2.5, **options)


def plot_section(section: Section) -> Chart:
    """Chart a section."""
    plot = section_figure(section)
    draw_section(plot, style.sources(section_tables(section)))
    return Chart(plot, "Section")


def plot_limit_state(state: LimitState) -> Chart:
    """Chart a section with its sliding mass, under the value that was found."""
    chart = plot_section(state.section)
    draw_mass(chart.layout, style.sources(mass_tables(state)))
    title = f"{state._headline()} by {METHODS[state.method]}"
    chart.layout.update(title=title, height=chart.layout.height + 25)
    return Chart(chart.layout, title)
