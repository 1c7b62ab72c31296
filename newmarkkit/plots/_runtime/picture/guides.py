"""What stands around a plot's frame: axes, titles, legends and colour bars.

Each guide has a `depth`, the room that it needs in pixels, and draws itself in a strip that deep.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from bokeh import models
from matplotlib.path import Path

from newmarkkit.plots._runtime.picture.canvas import Box, Canvas, Font, polyline
from newmarkkit.plots._runtime.picture.glyphs import LINES, kind, marker
from newmarkkit.plots._runtime.picture.scales import Scale, tick_labels
from newmarkkit.plots._runtime.picture.values import Undrawable, Values, rgba

GAP = 4.0  # pixels between neighbouring texts
COLOUR_BAR_DEPTH = 14.0
# The direction away from the frame on each side, in pixels, which run to the right and down.
OUTWARD = {"left": -1, "right": 1, "above": -1, "below": 1}


def is_level(side: str) -> bool:
    """Whether a guide on this side runs across the page."""
    return side in ("above", "below")


def _text(text: Any) -> str:
    if isinstance(text, models.TeX):
        return f"$${text.text}$$"
    return str(getattr(text, "text", text) or "")


def _inner_edge(strip: Box, side: str) -> float:
    edges = {"left": strip.right, "right": strip.left, "above": strip.bottom, "below": strip.top}
    return edges[side]


def _line(side: str, along: Any, out: Any) -> Path:
    return polyline(along, out) if is_level(side) else polyline(out, along)


class Title:
    """A line or more of text along one side."""

    def __init__(self, text: Any, font: Font, align: str, side: str, length: float) -> None:
        self.text = font.wrapped(_text(text), length)
        self.font = font
        self.align = align
        self.side = side
        self.depth = font.height(self.text) + GAP if self.text else 0.0

    def draw(self, canvas: Canvas, strip: Box) -> None:
        """Write it in the middle of its strip."""
        if not self.text:
            return
        share = {"left": 0.0, "center": 0.5, "right": 1.0}[self.align]
        if is_level(self.side):
            x, y = strip.left + share * strip.width, strip.top + strip.height / 2
        else:
            x, y = strip.left + strip.width / 2, strip.bottom - share * strip.height
        degrees = 0 if is_level(self.side) else 90
        canvas.text(x, y, self.text, self.font, self.align, "middle", degrees)


class Axis:
    """The line, ticks and labels of an axis, or of a colour bar."""

    def __init__(self, model: Any, scale: Scale, side: str, omitted: list[str]) -> None:
        self.look = Values(model)
        self.scale = scale
        self.side = side
        self.font = Font.of(self.look, "major_label_text")
        self.major, self.minor = scale.ticks(model.ticker)
        try:
            labels = tick_labels(self.major, model.formatter)
        except Undrawable as what:
            omitted.append(str(what))
            labels = tick_labels(self.major, None)
        self.labels = [
            _text(model.major_label_overrides.get(tick, label))
            for tick, label in zip(self.major, labels, strict=True)
        ]
        turn = self.look.one("major_label_orientation", default="horizontal")
        if isinstance(turn, str):
            upright = ("vertical", "normal" if is_level(side) else "parallel")
            turn = np.pi / 2 if turn in upright else 0.0
        self.degrees = np.degrees(turn)
        widths = np.array([self.font.width(label) for label in self.labels])
        heights = np.array([self.font.height(label) for label in self.labels])
        cos, sin = abs(np.cos(turn)), abs(np.sin(turn))
        across, up = widths * cos + heights * sin, widths * sin + heights * cos
        self.lengths, depths = (across, up) if is_level(side) else (up, across)
        if 0 < sin < 1:
            # Slanted labels slide past one another.
            self.lengths = heights
        self.standoff = model.major_tick_out + GAP
        self.depth = self.standoff + depths.max(initial=0)

    def draw(self, canvas: Canvas, strip: Box) -> None:
        """Draw it along the inner edge of its strip."""
        edge = _inner_edge(strip, self.side)
        outward = OUTWARD[self.side]
        ends = [self.scale.first_pixel, self.scale.last_pixel]
        canvas.shapes([_line(self.side, ends, [edge, edge])], self.look, line="axis_line")
        for name, ticks in [("major_tick", self.major), ("minor_tick", self.minor)]:
            reach = [-self.look.one(f"{name}_in"), self.look.one(f"{name}_out")]
            out = edge + outward * np.array(reach)
            marks = [_line(self.side, [at, at], out) for at in self.scale.pixels(ticks)]
            canvas.shapes(marks, self.look, line=f"{name}_line")
        if self.font.size:
            self._write_labels(canvas, edge + outward * self.standoff)

    def _write_labels(self, canvas: Canvas, out: float) -> None:
        places = self.scale.pixels(self.major)
        last_end = -np.inf
        for row in np.argsort(places):
            at, label = places[row], self.labels[row]
            # As in Bokeh, a label that would run into the last one is left out.
            if not label or at - self.lengths[row] / 2 < last_end:
                continue
            last_end = at + self.lengths[row] / 2 + (GAP if is_level(self.side) else -GAP)
            if not is_level(self.side):
                align = "right" if self.side == "left" else "left"
                canvas.text(out, at, label, self.font, align, "middle", self.degrees)
            elif self.degrees:
                align = "right" if self.degrees * OUTWARD[self.side] > 0 else "left"
                canvas.text(at, out, label, self.font, align, "middle", self.degrees)
            else:
                baseline = "top" if self.side == "below" else "bottom"
                canvas.text(at, out, label, self.font, "center", baseline)


class ColourBar:
    """A band of a colour mapper's palette, with its axis."""

    def __init__(self, model: Any, side: str, omitted: list[str]) -> None:
        if isinstance(model, models.ContourColorBar):
            self.palette = model.fill_renderer.data_source.data["fill_color"]
            limits = model.levels[0], model.levels[-1]
            is_log = False
        else:
            mapper = model.color_mapper
            self.palette = mapper.palette
            limits = getattr(mapper, "low", None), getattr(mapper, "high", None)
            is_log = isinstance(mapper, models.LogColorMapper)
        if None in limits:
            raise Undrawable("ColorBar whose mapper has no low and high")
        self.scale = Scale(models.Range1d(*limits), models.LogScale() if is_log else None)
        self.scale.fit(0, 1)
        self.side = side
        self.axis = Axis(model, self.scale, side, omitted)
        self.depth = 2 * GAP + COLOUR_BAR_DEPTH + self.axis.depth

    def draw(self, canvas: Canvas, strip: Box) -> None:
        """Draw the band nearest the frame, and its labels beyond."""
        near = _inner_edge(strip, self.side) + OUTWARD[self.side] * 2 * GAP
        far = near + OUTWARD[self.side] * COLOUR_BAR_DEPTH
        colours = np.array([rgba(colour) for colour in self.palette])
        if is_level(self.side):
            self.scale.first_pixel, self.scale.last_pixel = strip.left, strip.right
            canvas.cells(Box(strip.left, near, strip.right, far), colours[None])
        else:
            self.scale.first_pixel, self.scale.last_pixel = strip.bottom, strip.top
            canvas.cells(Box(near, strip.top, far, strip.bottom), colours[:, None])
        self.axis.draw(canvas, Box(far, far, far, far))


@dataclass(frozen=True)
class Entry:
    """One label of a legend, and the glyphs and row whose style its sample shows."""

    label: str
    glyphs: list[Values]
    row: int


class Legend:
    """Samples and labels, in as many columns as fit."""

    def __init__(self, model: Any, glyphs: Mapping[Any, Values], side: str, room: float) -> None:
        self.model = model
        self.side = side
        self.look = Values(model)
        self.font = Font.of(self.look, "label_text")
        self.sample = model.glyph_width + model.label_standoff
        self.entries = [
            Entry(self.font.wrapped(entry.label, room - self.sample), entry.glyphs, entry.row)
            for item in model.items
            for entry in _entries(item, glyphs)
        ]
        if model.title and self.entries:
            self.entries.insert(0, Entry(model.title, [], 0))
        widths = [self.sample + self.font.width(entry.label) + 3 * GAP for entry in self.entries]
        in_rows = is_level(side) or model.orientation == "horizontal"
        count = max(len(widths), 1) if in_rows else 1
        while True:
            self.columns = [max(widths[first::count], default=0) for first in range(count)]
            if count == 1 or sum(self.columns) - 3 * GAP <= room:
                break
            count -= 1
        heights = [self.font.height(entry.label) + 2 for entry in self.entries]
        self.rows = [max(heights[first : first + count]) for first in range(0, len(widths), count)]
        self.width, self.height = sum(self.columns), sum(self.rows)
        self.depth = 0.0
        if self.entries:
            self.depth = GAP + (self.height if is_level(side) else self.width + GAP)

    def draw(self, canvas: Canvas, strip: Box) -> None:
        """Draw it in its strip, or at its location inside the frame."""
        if not self.entries:
            return
        left, top = self._corner(strip)
        plate = Box(left - 2, top - 1, left + self.width - GAP, top + self.height + 1)
        if self.side == "center":
            canvas.shapes([plate.outline()], self.look, line="border_line", fill="background_fill")
        for number, entry in enumerate(self.entries):
            row, column = divmod(number, len(self.columns))
            x = left + sum(self.columns[:column])
            y = top + sum(self.rows[:row]) + self.rows[row] / 2
            box = Box(x, y - 5, x + self.model.glyph_width, y + 5)
            for glyph in entry.glyphs:
                _draw_sample(canvas, glyph, entry.row, box)
            canvas.text(x + self.sample, y, entry.label, self.font, baseline="middle")

    def _corner(self, strip: Box) -> tuple[float, float]:
        location = self.model.location
        if not isinstance(location, str):
            return strip.left + location[0], strip.bottom - location[1] - self.height
        across = _share_along(location, "left", "right")
        down = _share_along(location, "top", "bottom")
        margin = 0 if is_level(self.side) else 2 * GAP
        left = strip.left + margin + across * max(strip.width - 2 * margin - self.width, 0)
        return left, strip.top + margin + down * (strip.height - 2 * margin - self.height)


def _share_along(location: str, start: str, end: str) -> float:
    """Return how far from one side to the other a location such as "top_left" is."""
    if start in location:
        return 0.0
    return 1.0 if end in location else 0.5


def _entries(item: Any, glyphs: Mapping[Any, Values]) -> list[Entry]:
    shown = [glyphs[renderer] for renderer in item.renderers if renderer in glyphs]
    if not item.visible or item.label is None or (item.renderers and not shown):
        return []
    label = item.properties_with_values()["label"]
    if not hasattr(label, "field"):
        return [Entry(str(label.value), shown, item.index or 0)]
    labels = [str(text) for text in shown[0].column(label.field)]
    return [Entry(text, shown, labels.index(text)) for text in dict.fromkeys(labels)]


def _draw_sample(canvas: Canvas, glyph: Values, row: int, box: Box) -> None:
    x, y = (box.left + box.right) / 2, (box.top + box.bottom) / 2
    if kind(glyph) in LINES:
        shape = polyline([box.left, box.right], [y, y])
    elif kind(glyph) in ("Scatter", "Circle"):
        shape = marker(glyph.one("marker", row, "circle"), 9, (x, y))
    else:
        shape = box.outline()
    canvas.shapes([shape], glyph, row=row)
