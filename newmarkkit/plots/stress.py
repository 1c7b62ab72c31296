"""Finite-element meshes, their stresses, and the trial surfaces through them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from bokeh import palettes
from bokeh.models import (
    AdaptiveTicker,
    ColorBar,
    CustomJS,
    HoverTool,
    LinearColorMapper,
)
from bokeh.transform import transform

from newmarkkit._checks import Array, one_of, positive
from newmarkkit._display import slip_scale, slip_text
from newmarkkit.plots import style
from newmarkkit.plots.chart import Chart
from newmarkkit.plots.section import (
    TITLE_HEIGHT,
    draw_section,
    section_figure,
    section_tables,
    vertical_extent,
)
from newmarkkit.slope.section.section import Section
from newmarkkit.slope.slices.surfaces import Surface
from newmarkkit.stress import Model, Ranking, Response, StaticSafety, SurfaceSlide

STRESSES = {"sigma_x": "Horizontal stress", "sigma_y": "Vertical stress", "tau_xy": "Shear stress"}
MOST_SURFACES = 300
MOST_DOTS = 500
HIGHEST_F = 30  # that an axis shows
VISIBLE_SWAY = 0.3  # of the section's depth
DASHED = {"color": style.VERMILION, "line_dash": "dashed", "line_width": 1.5}


def _section_plot(section: Section, title: str, **options: Any) -> style.Figure:
    plot = section_figure(section, **options)
    draw_section(plot, style.sources(section_tables(section)))
    if title:
        plot.update(title=title, height=plot.height + TITLE_HEIGHT)
    return plot


def _round_down(value: float) -> float:
    """Return the largest of 1, 2 or 5 times a power of ten that is no more than `value`."""
    power = 10.0 ** np.floor(np.log10(value))
    return float(max(step for step in (1, 2, 5) if step <= value / power + 1e-9) * power)


def _colour_bar(plot: Any, colours: LinearColorMapper, title: str) -> None:
    text = {"title_text_font_style": "normal", "title_text_font_size": "13px"}
    ticker = AdaptiveTicker(desired_num_ticks=8)
    bar = ColorBar(color_mapper=colours, title=title, ticker=ticker, height=12, padding=4, **text)
    plot.add_layout(bar, "below")
    plot.height += 60


class Wireframe:
    """The sides of a model's triangles, without any that are shorter than `shortest` m."""

    def __init__(self, model: Model, shortest: float = 0.0) -> None:
        edges = model._basis.mesh.facets
        nodes = model.nodes
        lengths = np.hypot(*(nodes[edges[0]] - nodes[edges[1]]).T)
        self.shown, ends = np.unique(edges[:, lengths > shortest], return_inverse=True)
        self.section = model.section
        self.nodes = nodes[self.shown]
        self.ends = ends.reshape(2, -1)

    def draw(self, plot: Any, nodes: Any) -> None:
        """Join the x and y of a source. The browser looks them up, so each node is sent once."""
        edges = style.sources({"edges": dict(zip("ab", self.ends.astype(np.int32), strict=True))})
        x, y = style.looked_up(nodes, "x"), style.looked_up(nodes, "y")
        ends = [transform(end, axis) for end in "ab" for axis in (x, y)]
        plot.segment(*ends, source=edges["edges"], color=style.BLUE, line_width=0.5, alpha=0.7)
        nodes.js_on_change("data", CustomJS(args=edges, code="edges.change.emit()"))


class Deformed(Wireframe):
    """A shaken mesh, with one exaggeration and one frame for all times."""

    def __init__(
        self, response: Response, exaggeration: float | None, shortest: float = 0.0
    ) -> None:
        super().__init__(response.model, shortest)
        self.response = response
        largest, self.peak_time = response._peak()
        bottom, top = vertical_extent(self.section)
        if exaggeration is None:
            exaggeration = _round_down(VISIBLE_SWAY * (top - bottom) / largest) if largest else 1
        self.exaggeration = positive("exaggeration", exaggeration)
        self.reach = self.exaggeration * largest

    def table(self, time: float) -> dict[str, Array]:
        """Return the places of the nodes at a time in s."""
        moved = self.response.displacements(time)[self.shown]
        return dict(zip("xy", (self.nodes + self.exaggeration * moved).T, strict=True))

    def path(self, surface: Surface) -> Array:
        """Return the places of points along a surface: by x and y, point, and step."""
        points = surface.trace(self.section, 16)
        moved = np.array(self.response._movements(points))
        return points.T[..., None] + self.exaggeration * moved

    def figure(self, nodes: Any, title: str) -> style.Figure:
        """Draw the mesh, from a source of its `table`, over the section at rest."""
        plot = _section_plot(self.section, f"{title}, movement × {self.exaggeration:g}")
        self.draw(plot, nodes)
        left, right = self.section.ground[[0, -1], 0]
        bottom, top = vertical_extent(self.section)
        # Two unseen points hold the axes still as the mesh moves.
        corners = [left - self.reach, right + self.reach], [bottom, top + self.reach / 3]
        plot.x_range.renderers = plot.y_range.renderers = [plot.scatter(*corners, alpha=0)]
        return plot


def plot_model(model: Model, stress: str | None = None) -> Chart:
    """Chart the mesh, or contours of one static stress."""
    section = model.section
    if one_of("stress", stress, [None, *STRESSES]) is None:
        plot = _section_plot(section, "")
        frame = Wireframe(model)
        nodes = {"nodes": dict(zip("xy", frame.nodes.T, strict=True))}
        frame.draw(plot, style.sources(nodes)["nodes"])
        return Chart(plot, "Finite-element mesh")

    # The grid follows the ground, so that the contours end on it.
    across = np.union1d(
        section._corners, np.linspace(section.ground[0, 0], section.ground[-1, 0], 120)
    )
    y = np.linspace(section.base_elevation(across), section.elevation(across), 40)
    x = np.broadcast_to(across, y.shape)
    values = model.stress(x, y)[f"{stress}_kpa"].to_numpy().reshape(y.shape)
    low, high = np.percentile(values, [0.5, 99.5])  # the stress at a toe is unbounded
    step = _round_down(max(high - low, 1) / 7)
    levels = step * np.arange(np.floor(low / step + 0.05), np.floor(high / step) + 2)
    colours = palettes.interp_palette(palettes.YlGnBu[9][:0:-1], max(levels.size - 1, 1))
    plot = section_figure(section)
    plot.legend.visible = False
    inside = values.clip(levels[0] + 1e-6 * step, levels[-1] - 1e-6 * step)
    plot.contour(x, y, inside, levels, fill_color=colours, line_color=style.GREY, line_width=0.5)
    for ring in section._interior.zone_rings:
        plot.line(*ring.T, color=style.BLACK, line_width=0.7)
    plot.line(*section.ground.T, color=style.BLACK, line_width=1.5)
    title = f"{STRESSES[str(stress)]} at rest"
    _colour_bar(plot, LinearColorMapper(colours, low=levels[0], high=levels[-1]), f"{title} (kPa)")
    return Chart(plot, title)


def plot_response(response: Response, time: float | None, exaggeration: float | None) -> Chart:
    """Chart the deformed mesh at one time."""
    mesh = Deformed(response, exaggeration)
    time = mesh.peak_time if time is None else time
    nodes = style.sources({"nodes": mesh.table(time)})["nodes"]
    return Chart(mesh.figure(nodes, f"At {time:.2f} s"), f"Deformed mesh at {time:.2f} s")


def _surfaces_plot(
    section: Section,
    surfaces: Sequence[Surface],
    values: pd.Series,
    label: str,
    marked: dict[str, int],
) -> style.Figure:
    """Colour surfaces by `values`, which start with the worst, and pick out one or two of them."""
    stride = math.ceil(len(values) / MOST_SURFACES)
    values = values.iloc[::stride].iloc[::-1]  # the worst is drawn last, on top
    xs, ys = zip(*(surfaces[i].trace(section, 24).T for i in values.index), strict=True)
    table = {"xs": list(xs), "ys": list(ys), "value": values, "number": values.index}
    low = values.min()
    high = max(values.max(), low + 0.01)
    shades = palettes.Viridis256[:215]  # without the yellows, which vanish on pale soil
    if values.iloc[-1] > low:  # the worst is the darkest
        shades = shades[::-1]
    colours = LinearColorMapper(shades, low=low, high=high)

    plot = _section_plot(section, "", height=380)
    source = style.sources({"all": table})["all"]
    colour = transform("value", colours)
    lines = plot.multi_line("xs", "ys", source=source, line_color=colour, line_width=1.3)
    looks = [{"color": style.VERMILION}, {"color": style.BLACK, "line_dash": "dashed"}]
    for (text, number), look in zip(marked.items(), looks, strict=False):
        points = surfaces[number].trace(section).T
        plot.line(*points, legend_label=text, line_width=3, **look)
    tips = [("Surface", "@number"), (label, "@value{0.000}")]
    plot.add_tools(HoverTool(renderers=[lines], tooltips=tips))
    for span in (plot.x_range, plot.y_range):
        span.update(renderers=[lines], range_padding=0.25)
    _colour_bar(plot, colours, label)
    return plot


def plot_static(result: StaticSafety) -> Chart:
    """Chart trial surfaces by their static factor of safety."""
    factors = result.table.factor_of_safety
    marked = {f"Surface {factors.index[0]}: lowest F, {result.value:.3f}": factors.index[0]}
    # A few very safe surfaces would take up the whole scale.
    cap = min(2 * result.value, 100)
    label = "Static factor of safety"
    if factors.max() > cap:
        label += f", up to {cap:.3g}"
    values = factors.clip(upper=cap)
    plot = _surfaces_plot(result.model.section, result.surfaces, values, label, marked)
    return Chart(plot, "Static factor of safety of the trial surfaces")


def plot_ranking(ranking: Ranking, unit: str = "cm") -> Chart:
    """Chart trial surfaces by their slip."""
    table = ranking.table
    least_safe = table.factor_of_safety.idxmin()
    picks = {table.index[0]: "most slip"} if ranking.displacement else {}
    picks[least_safe] = "most slip and lowest F" if least_safe in picks else "lowest F"
    marked = {
        f"Surface {i}: {why} ({slip_text(table.displacement_m[i], unit)}, "
        f"F = {table.factor_of_safety[i]:.3f})": i
        for i, why in picks.items()
    }
    section = ranking.response.model.section
    slips = table.displacement_m * slip_scale(unit)
    plot = _surfaces_plot(section, ranking.surfaces, slips, f"Slip ({unit})", marked)
    return Chart(plot, "Slip on the trial surfaces")


def safety_tables(result: SurfaceSlide) -> dict[str, Any]:
    """Return the tables that `draw_safety` shows."""
    time = result.average_acceleration.time
    # F is infinite whenever the shear reverses, so the axis cannot follow it.
    top = np.clip(2 * result.static_factor_of_safety, 3, HIGHEST_F)
    return {
        "safety": style.thinned(time, np.minimum(result.factor_of_safety, 10 * top)),
        "safety_limits": {"x": time[[0, -1]], "y": np.array([0, top])},
    }


def draw_safety(
    sources: style.Sources, x_label: str | None = "Time (s)", **options: Any
) -> style.Figure:
    """Draw the factor of safety against time, over the band in which the mass gathers speed."""
    plot = style.figure(x_label, "Factor of safety", **options)
    plot.hstrip(y0=[0], y1=[1], fill_color=style.ORANGE, fill_alpha=0.15, line_color=None)
    plot.hspan(y=[1], **DASHED)
    plot.line("x", "y", source=sources["safety"], color=style.BLUE, line_width=1.5)
    limits = plot.scatter("x", "y", source=sources["safety_limits"], alpha=0)
    for span in (plot.x_range, plot.y_range):
        span.update(renderers=[limits], range_padding=0)
    return plot


def plot_safety(result: SurfaceSlide) -> Chart:
    """Chart one surface's factor of safety against time and against its average acceleration."""
    history = draw_safety(style.sources(safety_tables(result)))
    curve = style.figure("Average acceleration (g)", "Factor of safety", y_range=history.y_range)
    every = math.ceil(result.factor_of_safety.size / MOST_DOTS)
    steps = np.append(
        np.arange(0, result.factor_of_safety.size, every), result.factor_of_safety.argmin()
    )
    steps = steps[result.factor_of_safety[steps] < HIGHEST_F]
    average = result.average_acceleration.acceleration
    limit = result.yield_acceleration
    curve.hspan(y=[1], **DASHED)
    curve.scatter(average[steps], result.factor_of_safety[steps], color=style.BLUE, size=3)
    curve.scatter([limit], [1], color=style.VERMILION, size=9)
    words = {"x_offset": 6, "y_offset": -6, "text_font_size": "12px"}
    curve.text([limit], [1], [f"Yields at {limit:.3f} g"], **words)
    layout = style.side_by_side(history, curve, shares=(3, 2))
    return Chart(layout, f"Factor of safety of surface {result.number}")
