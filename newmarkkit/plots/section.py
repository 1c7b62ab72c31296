"""Sections drawn to scale, and the masses that slide in them.

The pieces stack on one figure, and their tables have different names::

    sources = style.sources(section_tables(state.section) | mass_tables(state))
    plot = section_figure(state.section)
    draw_section(plot, sources)
    draw_mass(plot, sources)
"""

from __future__ import annotations

from itertools import pairwise
from typing import Any

import numpy as np

from newmarkkit import units
from newmarkkit._checks import Array, one_of
from newmarkkit.plots import style
from newmarkkit.plots.chart import Chart
from newmarkkit.slope.section.lines import elevation
from newmarkkit.slope.section.loads import Surcharge
from newmarkkit.slope.section.section import Section
from newmarkkit.slope.section.soil import UNITS
from newmarkkit.slope.slices.equilibrium import METHODS
from newmarkkit.slope.slices.limit_state import LimitState

# Pale, and alternately lighter and darker, so that lines show on them and they survive in grey.
SOIL_COLOURS = (
    "#F0E2BE",
    "#C4B295",
    "#DDE5CF",
    "#B5B9C0",
    "#EBD0BC",
    "#A9B59C",
    "#E2DAEA",
    "#C9A9A0",
)
PIEZOMETRIC_COLOURS = (style.BLUE, style.GREEN, style.PURPLE, style.BLACK)
# A section in feet has its soils in psf and pcf.
SECTION_UNITS = {"m": "SI", "ft": "US"}

# In pixels: the usual width of the drawing, the limits on its height, and the room around it.
PAGE_WIDTH = 700
DRAWING_HEIGHTS = (130, 340)
AXES_HEIGHT = 80
LEGEND_ROW = 18
TITLE_HEIGHT = 25


def length_scale(unit: str) -> float:
    """Return the factor that takes a length in m to `unit`, which is "m" or "ft"."""
    return 1 / units.ft if one_of("unit", unit, SECTION_UNITS) == "ft" else 1.0


def vertical_extent(section: Section) -> tuple[float, float]:
    """Return the lowest elevation of the base and the highest of the ground, in m."""
    return float(section._interior.base[:, 1].min()), float(section.ground[:, 1].max())


def section_figure(section: Section, unit: str = "m", **options: Any) -> style.Figure:
    """Make empty axes with equal scales, about as tall as the section needs on a page."""
    length_scale(unit)
    bottom, top = vertical_extent(section)
    drawing = np.clip(PAGE_WIDTH * (top - bottom) / np.ptp(section.ground[:, 0]), *DRAWING_HEIGHTS)
    entries = len(set(_soil_labels(section, unit))) + len(_piezometric_table(section, 1)["xs"])
    defaults = {"height": int(drawing + AXES_HEIGHT + LEGEND_ROW * entries), "match_aspect": True}
    plot = style.figure(f"Distance ({unit})", f"Elevation ({unit})", **defaults | options)
    plot.x_range.range_padding = 0.02
    plot.y_range.range_padding = 0.08
    plot.legend.update(orientation="vertical", click_policy="none")
    plot.toolbar.tools[0].match_aspect = True
    return plot


def _soil_labels(section: Section, unit: str) -> list[str]:
    """Describe each layer or zone. Zones of one soil have one label."""
    labels = []
    for name, region in zip(section._names(), section.regions, strict=True):
        text = region.soil._text(SECTION_UNITS[unit])
        if section.zones and not region.soil.name:
            labels.append(text)
        else:
            labels.append(f"{name}: {text}")
    return labels


def soil_colours(section: Section) -> list[str]:
    """Return a colour for each layer or zone, the same for those that share a label."""
    labels = _soil_labels(section, "m")
    distinct = list(dict.fromkeys(labels))
    return [SOIL_COLOURS[distinct.index(label) % len(SOIL_COLOURS)] for label in labels]


def region_rings(section: Section) -> list[list[Array]]:
    """Return the closed outlines of each layer or zone: clockwise, and the other way for holes."""
    import shapely

    return [
        [shapely.get_coordinates(ring) for ring in shapely.get_rings(shapely.get_parts(shape))]
        for shape in shapely.orient_polygons(section.polygons, exterior_cw=True)
    ]


def _one_patch(rings: list[Array]) -> Array:
    """Join rings into one outline, by going out to each and back along the same line."""
    if not rings:
        return np.empty((0, 2))
    start = rings[0][:1]
    return np.vstack([points for ring in rings for points in (ring, start)])


def free_water_rings(section: Section) -> list[Array]:
    """Return the outlines of the water that stands on the ground, from the table or in pools."""
    inside = section._interior
    rings = []
    # The level jumps at the end of a pool, so each stretch between two such ends is taken apart.
    ends = [end for pool in section.pools for end in pool._extent]
    sides = inside.in_order(np.array([*inside.ground[[0, -1], 0], *ends]))
    for left, right in pairwise(sides):
        x = section._corners[(section._corners >= left) & (section._corners <= right)]
        bed = section.elevation(x)
        level = inside.pool_level(np.array((left + right) / 2))
        if inside.water_table is not None:
            level = np.maximum(level, elevation(inside.water_table, x))
        level = np.maximum(level, bed)
        if (level - bed).max() > section._tolerance:
            rings.append(np.column_stack([np.r_[x, x[::-1]], np.r_[level, bed[::-1]]]))
    return rings


def _paths(lines: list[Array], scale: float) -> dict[str, Any]:
    return {
        "xs": [scale * points[:, 0] for points in lines],
        "ys": [scale * points[:, 1] for points in lines],
    }


def _path(points: Array | None, scale: float) -> dict[str, Array]:
    if points is None:
        points = np.empty((0, 2))
    return {"x": scale * points[:, 0], "y": scale * points[:, 1]}


def section_tables(section: Section, unit: str = "m") -> dict[str, Any]:
    """Return the tables that `draw_section` shows. Those of absent things are empty."""
    scale = length_scale(unit)
    inside = section._interior
    rings = region_rings(section)
    supports = [np.array([one.start, one.end]) for one in section.reinforcement]
    return {
        "layers": {
            **_paths([_one_patch(of_region) for of_region in rings], scale),
            "colour": soil_colours(section),
            "label": _soil_labels(section, unit),
        },
        "boundaries": _paths([ring for of_region in rings for ring in of_region], scale),
        "ground_line": _path(inside.ground, scale),
        "firm_base": _path(inside.base, scale),
        "free_water": _paths(free_water_rings(section), scale),
        "water_table": _path(inside.water_table, scale),
        "piezometric": _piezometric_table(section, scale),
        "reinforcement": _paths(supports, scale),
        "surcharges": _surcharge_table(section, unit),
    }


def _piezometric_table(section: Section, scale: float) -> dict[str, Any]:
    """Show each distinct piezometric line over the soils that it serves, and name them."""
    names = section._names()
    lines = section._interior.piezometric
    served: dict[bytes, list[int]] = {}
    for index, points in lines.items():
        if not section.polygons[index].is_empty:
            served.setdefault(points.tobytes(), []).append(index)
    paths = []
    labels = []
    for regions in served.values():
        points = lines[regions[0]]
        left = min(section.polygons[index].bounds[0] for index in regions)
        right = max(section.polygons[index].bounds[2] for index in regions)
        x = np.unique(np.clip(points[:, 0], left, right))
        paths.append(np.column_stack([x, elevation(points, x)]))
        soils = dict.fromkeys(names[index] for index in regions)
        labels.append(f"Piezometric line in {', '.join(soils)}")
    colours = [PIEZOMETRIC_COLOURS[i % len(PIEZOMETRIC_COLOURS)] for i in range(len(paths))]
    # Bokeh merges the legends of two tables that label them from columns of one name.
    return {**_paths(paths, scale), "serves": labels, "colour": colours}


def _surcharge_table(section: Section, unit: str) -> dict[str, Any]:
    """Show each surcharge as a band on the ground, above any earlier ones that it overlaps."""
    scale = length_scale(unit)
    corners = section._corners
    thickness = 0.012 * section._size
    bands = []
    captions = []  # where each label goes
    storeys: list[int] = []
    for load in section.surcharges:
        earlier = zip(section.surcharges, storeys, strict=False)
        below = [storey for one, storey in earlier if one.start < load.end and one.end > load.start]
        storeys.append(max(below, default=-1) + 1)
        x = corners[(corners >= load.start - section._tolerance) & (corners <= load.end)]
        bottom = section.elevation(x) + 3 * thickness * storeys[-1]
        pressure = load._pressure_at(x.clip(load.start, load.end))
        top = bottom + thickness * pressure / (pressure.max() or 1)
        bands.append(np.column_stack([np.r_[x, x[::-1]], np.r_[bottom, top[::-1]]]))
        middle = (x[0] + x[-1]) / 2
        captions.append([middle, np.interp(middle, x, bottom) + thickness])
    return {
        **_paths(bands, scale),
        **_path(np.reshape(captions, (-1, 2)), scale),
        "label": [pressure_text(load, unit) for load in section.surcharges],
    }


def pressure_text(load: Surcharge, unit: str) -> str:
    """Word a surcharge's pressure, in kPa for a section in "m" and in psf for one in "ft"."""
    name, size = UNITS[SECTION_UNITS[unit]][1]
    pressures = [one for one in (load.pressure, load.end_pressure) if one is not None]
    return " to ".join(f"{one / size:.4g}" for one in pressures) + f" {name}"


def draw_section(plot: Any, sources: style.Sources) -> None:
    """Add the soils, water, surcharges and reinforcement to a `section_figure`."""
    soil = {"fill_color": "colour", "line_color": None, "legend_field": "label"}
    plot.patches("xs", "ys", source=sources["layers"], **soil)
    plot.multi_line("xs", "ys", source=sources["boundaries"], color=style.GREY, line_width=0.7)
    pond = {"fill_color": style.SKY, "fill_alpha": 0.35, "line_color": None}
    plot.patches("xs", "ys", source=sources["free_water"], **pond)
    plot.line("x", "y", source=sources["firm_base"], color=style.GREY, line_width=4)
    plot.line("x", "y", source=sources["ground_line"], color=style.BLACK, line_width=1.5)
    dashed = {"color": style.BLUE, "line_width": 1.5, "line_dash": "dashed"}
    plot.line("x", "y", source=sources["water_table"], **dashed)
    dotted = {"color": "colour", "line_width": 2, "line_dash": "dotted", "legend_field": "serves"}
    plot.multi_line("xs", "ys", source=sources["piezometric"], **dotted)
    plot.multi_line("xs", "ys", source=sources["reinforcement"], color=style.GREEN, line_width=2)
    loads = sources["surcharges"]
    plot.patches("xs", "ys", source=loads, color=style.PURPLE, fill_alpha=0.5)
    plot.text("x", "y", "label", source=loads, text_align="center", text_font_size="11px")


def mass_tables(state: LimitState, unit: str = "m") -> dict[str, Any]:
    """Return the tables that `draw_mass` shows."""
    x, y = state._traces.x[0], state._traces.y[0]
    distinct = np.r_[True, np.diff(x) > 0]
    x, y = x[distinct], y[distinct]
    x, y, top = length_scale(unit) * np.array([x, y, state.section.elevation(x)])
    return {
        "mass": {"x": x, "bottom": y, "top": top},
        # It rises to the ground at both ends, so that a tension crack is part of it.
        "slip_surface": {"x": np.r_[x[0], x, x[-1]], "y": np.r_[top[0], y, top[-1]]},
    }


def draw_mass(plot: Any, sources: style.Sources, **options: Any) -> None:
    """Add a sliding mass to a `section_figure`, with `options` for its slip surface's line."""
    mass = sources["mass"]
    colour = style.VERMILION
    plot.varea("x", "bottom", "top", source=mass, color=colour, alpha=0.15)
    plot.segment("x", "bottom", "x", "top", source=mass, color=colour, alpha=0.45, line_width=0.6)
    plot.line("x", "y", source=sources["slip_surface"], color=colour, line_width=2.5, **options)


def plot_section(section: Section, unit: str = "m") -> Chart:
    """Chart a section in "m" or "ft"."""
    plot = section_figure(section, unit)
    draw_section(plot, style.sources(section_tables(section, unit)))
    return Chart(plot, "Section")


def plot_limit_state(state: LimitState, unit: str = "m") -> Chart:
    """Chart a section with its sliding mass in "m" or "ft", under the value that was found."""
    plot = plot_section(state.section, unit).layout
    draw_mass(plot, style.sources(mass_tables(state, unit)))
    title = f"{state._headline()} by {METHODS[state.method]}"
    plot.update(title=title, height=plot.height + TITLE_HEIGHT)
    return Chart(plot, title)
