"""One Bokeh plot: its data, its limits, the margins that its guides need, and its drawing."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np
from bokeh import models

from newmarkkit.plots._runtime.picture import guides
from newmarkkit.plots._runtime.picture.annotations import draw_annotation
from newmarkkit.plots._runtime.picture.canvas import Box, Canvas, Font, polyline
from newmarkkit.plots._runtime.picture.glyphs import Coordinates, draw_glyph, outlines
from newmarkkit.plots._runtime.picture.scales import Scale
from newmarkkit.plots._runtime.picture.values import Undrawable, Values

SIDES = ("left", "right", "above", "below")
LEVELS = ("image", "underlay", "glyph", "guide", "annotation", "overlay")
# Room in pixels for half of the tick label at the end of an axis.
LEAST_MARGINS = {"left": 8.0, "right": 16.0, "above": 8.0, "below": 8.0}
SMALLEST_FRAME = 20.0


class Panel:
    """A plot on its way to a picture. What cannot be drawn is named in `omitted`."""

    def __init__(self, plot: Any, tables: Mapping[str, Any], omitted: list[str]) -> None:
        self.plot = plot
        self.tables = tables
        self.omitted = omitted
        self.box = Box(0, 0, 0, 0)
        self.margins = dict(LEAST_MARGINS)
        self.guides: dict[str, list[Any]] = {}
        self.x = {"default": Scale(plot.x_range, plot.x_scale)}
        self.y = {"default": Scale(plot.y_range, plot.y_scale)}
        for name, limits in plot.extra_x_ranges.items():
            self.x[name] = Scale(limits, plot.extra_x_scales.get(name, plot.x_scale))
        for name, limits in plot.extra_y_ranges.items():
            self.y[name] = Scale(limits, plot.extra_y_scales.get(name, plot.y_scale))

        self.glyphs: dict[Any, Values] = {}
        # For each Bokeh range, how far the glyphs that it follows reach.
        self.reach: dict[Any, list[Coordinates]] = {}
        for renderer in plot.renderers:
            if isinstance(renderer, models.ContourRenderer) and renderer.visible:
                self._read(renderer.fill_renderer)
                self._read(renderer.line_renderer)
            elif isinstance(renderer, models.GlyphRenderer):
                self._read(renderer)

    @property
    def frame(self) -> Box:
        """The box that holds the data."""
        left, top = self.box.left + self.margins["left"], self.box.top + self.margins["above"]
        right = max(self.box.right - self.margins["right"], left + SMALLEST_FRAME)
        bottom = max(self.box.bottom - self.margins["below"], top + SMALLEST_FRAME)
        return Box(left, top, right, bottom)

    def fit(self, panels: list[Panel]) -> None:
        """Set the limits to suit the frame and the data of every panel that shares a range."""
        frame = self.frame
        for scale in [*self.x.values(), *self.y.values()]:
            reach = [one for panel in panels for one in panel.reach.get(scale.range, [])]
            low = min((one.low for one in reach), default=np.inf)
            high = max((one.high for one in reach), default=-np.inf)
            scale.fit(low, high)
        for scale in self.x.values():
            scale.first_pixel, scale.last_pixel = frame.left, frame.right
        for scale in self.y.values():
            scale.first_pixel, scale.last_pixel = frame.bottom, frame.top
        if self.plot.match_aspect:
            self._match_aspect()

    def measure(self) -> None:
        """Make the guides for the present limits, and set the margins that they need."""
        plot = self.plot
        for side in SIDES:
            beside = list(getattr(plot, side))
            if plot.title is not None and plot.title_location == side:
                beside.append(plot.title)
            self.guides[side] = []
            for model in beside:
                if model.visible:
                    with self._trying():
                        self.guides[side] += self._guides(model, side)
            needed = sum(guide.depth for guide in self.guides[side]) + 2
            self.margins[side] = max(needed, LEAST_MARGINS[side])

    def draw(self, canvas: Canvas) -> None:
        """Draw the plot, from its background up."""
        frame = self.frame
        look = Values(self.plot)
        inside = canvas.within(frame)
        canvas.paint(self.box, look.colours("border_fill")[0])
        canvas.paint(frame, look.colours("background_fill")[0])
        notes = [one for one in self.plot.renderers if not isinstance(one, models.DataRenderer)]
        layers = [*self.plot.center, *self.glyphs, *notes]
        for model in sorted(layers, key=lambda model: LEVELS.index(model.level)):
            if model.visible:
                with self._trying():
                    self._draw_layer(inside, model)
        canvas.shapes([frame.outline()], look, line="outline_line", fill=None)
        for side in SIDES:
            offset = 0.0
            for guide in self.guides[side]:
                guide.draw(canvas, _strip(frame, side, offset, offset + guide.depth))
                offset += guide.depth

    @contextmanager
    def _trying(self) -> Iterator[None]:
        try:
            yield
        except Undrawable as what:
            self.omitted.append(str(what))

    def _scales(self, model: Any) -> tuple[Scale, Scale]:
        return self.x[model.x_range_name], self.y[model.y_range_name]

    def _read(self, renderer: Any) -> None:
        with self._trying():
            if renderer.coordinates is not None:
                raise Undrawable("a subplot")
            glyph = Values(renderer.glyph, self.tables, renderer.data_source, renderer.view)
            x, y = map(Coordinates, self._scales(renderer))
            outlines(glyph, x, y)
            if renderer.visible:
                self.glyphs[renderer] = glyph
            for reach in (x, y):
                if _follows(reach.scale.range, renderer):
                    self.reach.setdefault(reach.scale.range, []).append(reach)

    def _match_aspect(self) -> None:
        """Widen one range, so that a metre is as long across the page as up it."""
        x, y = self.x["default"], self.y["default"]
        if not all(isinstance(scale.range, models.DataRange1d) for scale in (x, y)):
            return
        width = self.frame.width / self.plot.aspect_scale
        per_pixel = max(abs(x.span) / width, abs(y.span) / self.frame.height)
        for scale, pixels in [(x, width), (y, self.frame.height)]:
            extra = np.sign(scale.span) * (per_pixel * pixels - abs(scale.span)) / 2
            scale.start -= extra
            scale.end += extra

    def _guides(self, model: Any, side: str) -> list[Any]:
        level = guides.is_level(side)
        room = self.box.width - self.margins["left"] - guides.GAP
        if isinstance(model, models.Legend):
            return [guides.Legend(model, self.glyphs, side, room if level else room / 2)]
        look = Values(model)
        # A label may overhang its axis, so long as it stays beside its own plot.
        length = room if level else self.frame.height + 2 * LEAST_MARGINS["above"]
        if isinstance(model, models.Title):
            return [guides.Title(model.text, Font.of(look), model.align, side, length)]
        if isinstance(model, models.Axis):
            x, y = self._scales(model)
            font = Font.of(look, "axis_label_text")
            return [
                guides.Axis(model, x if level else y, side, self.omitted),
                guides.Title(model.axis_label, font, "center", side, length),
            ]
        if isinstance(model, models.ColorBar | models.ContourColorBar):
            return [
                guides.ColourBar(model, side, self.omitted),
                guides.Title(model.title, Font.of(look, "title_text"), "center", side, length),
            ]
        raise Undrawable(type(model).__name__)

    def _draw_layer(self, canvas: Canvas, model: Any) -> None:
        x, y = self._scales(model)
        if model in self.glyphs:
            draw_glyph(canvas, self.glyphs[model], x, y)
        elif isinstance(model, models.Grid):
            self._draw_grid(canvas, model)
        elif isinstance(model, models.Legend):
            guides.Legend(model, self.glyphs, "center", self.frame.width).draw(canvas, self.frame)
        else:
            draw_annotation(
                canvas, Values(model, self.tables, getattr(model, "source", None)), x, y
            )

    def _draw_grid(self, canvas: Canvas, grid: Any) -> None:
        scale = self._scales(grid)[grid.dimension]
        frame = self.frame
        major, minor = scale.ticks(grid.ticker or getattr(grid.axis, "ticker", None))
        look = Values(grid)
        for name, ticks in [("minor_grid_line", minor), ("grid_line", major)]:
            if grid.dimension == 0:
                lines = [polyline([x, x], [frame.top, frame.bottom]) for x in scale.pixels(ticks)]
            else:
                lines = [polyline([frame.left, frame.right], [y, y]) for y in scale.pixels(ticks)]
            canvas.shapes(lines, look, line=name, fill=None)


def _follows(limits: Any, renderer: Any) -> bool:
    """Whether a range takes its limits from this renderer's data."""
    if not isinstance(limits, models.DataRange1d):
        return False
    if limits.only_visible and not renderer.visible:
        return False
    return limits.renderers in ([], "auto") or renderer in limits.renderers


def _strip(frame: Box, side: str, near: float, far: float) -> Box:
    """Return the strip beside a frame, between two distances from it."""
    if side == "left":
        return Box(frame.left - far, frame.top, frame.left - near, frame.bottom)
    if side == "right":
        return Box(frame.right + near, frame.top, frame.right + far, frame.bottom)
    if side == "above":
        return Box(frame.left, frame.top - far, frame.right, frame.top - near)
    return Box(frame.left, frame.bottom + near, frame.right, frame.bottom + far)
