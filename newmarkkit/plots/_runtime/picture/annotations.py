"""Bokeh's annotations inside a plot's frame: spans, boxes, labels, arrows, bands and whiskers."""

from __future__ import annotations

from typing import Any

import numpy as np
from bokeh import models

from newmarkkit._checks import Array
from newmarkkit.plots._runtime.picture.canvas import Box, Canvas, polygon, polyline
from newmarkkit.plots._runtime.picture.glyphs import draw_texts, kind
from newmarkkit.plots._runtime.picture.scales import Scale
from newmarkkit.plots._runtime.picture.values import Undrawable, Values, numbers

# Each head points along the real axis to its tip at zero, and is one unit long.
HEADS = {
    "NormalHead": [-1 + 0.5j, 0, -1 - 0.5j, -1 + 0.5j],
    "OpenHead": [-1 + 0.5j, 0, -1 - 0.5j],
    "TeeHead": [0.5j, -0.5j],
    "VeeHead": [-1 + 0.5j, 0, -1 - 0.5j, -0.5, -1 + 0.5j],
}


def draw_annotation(canvas: Canvas, note: Values, x: Scale, y: Scale) -> None:
    """Draw one annotation."""
    if kind(note) not in DRAWERS:
        raise Undrawable(kind(note))
    DRAWERS[kind(note)](canvas, note, x, y)


def _pixels(note: Values, name: str, scale: Scale, units_of: str | None = None) -> Array:
    if note.units(units_of or name) in ("data", None):
        return scale.pixels(note.each(name))
    inward = np.sign(scale.last_pixel - scale.first_pixel)
    return scale.first_pixel + inward * numbers(note.each(name))


def _span(canvas: Canvas, note: Values, x: Scale, y: Scale) -> None:
    if note.one("location") is None:
        return
    if note.one("dimension") == "width":
        line = polyline([x.first_pixel, x.last_pixel], _pixels(note, "location", y).repeat(2))
    else:
        line = polyline(_pixels(note, "location", x).repeat(2), [y.first_pixel, y.last_pixel])
    canvas.shapes([line], note)


def _slope(canvas: Canvas, note: Values, x: Scale, y: Scale) -> None:
    if x.log or y.log:
        raise Undrawable("Slope on a logarithmic axis")
    ends = np.array([x.start, x.end])
    heights = note.one("y_intercept") + note.one("gradient") * ends
    canvas.shapes([polyline(x.pixels(ends), y.pixels(heights))], note)


def _box(canvas: Canvas, note: Values, x: Scale, y: Scale) -> None:
    def side(name: str, scale: Scale, edge: float) -> float:
        is_open = isinstance(note.one(name), models.Node | None)
        return edge if is_open else _pixels(note, name, scale)[0]

    box = Box(
        side("left", x, x.first_pixel),
        side("top", y, y.last_pixel),
        side("right", x, x.last_pixel),
        side("bottom", y, y.first_pixel),
    )
    canvas.shapes([box.outline()], note)


def _labels(canvas: Canvas, note: Values, x: Scale, y: Scale) -> None:
    draw_texts(canvas, note, _pixels(note, "x", x), _pixels(note, "y", y), down=-1)


def _arrows(canvas: Canvas, note: Values, x: Scale, y: Scale) -> None:
    starts = _pixels(note, "x_start", x, "start") + 1j * _pixels(note, "y_start", y, "start")
    ends = _pixels(note, "x_end", x, "end") + 1j * _pixels(note, "y_end", y, "end")
    _shafts(canvas, note, starts, ends, note.one("start"), note.one("end"))


def _limits(note: Values, x: Scale, y: Scale) -> tuple[Any, Any]:
    """Return the lower and the upper points of a band or of whiskers, as complex pixels."""
    if note.one("dimension") == "height":
        base = _pixels(note, "base", x)
        return base + 1j * _pixels(note, "lower", y), base + 1j * _pixels(note, "upper", y)
    base = _pixels(note, "base", y)
    return _pixels(note, "lower", x) + 1j * base, _pixels(note, "upper", x) + 1j * base


def _whiskers(canvas: Canvas, note: Values, x: Scale, y: Scale) -> None:
    _shafts(canvas, note, *_limits(note, x, y), note.one("lower_head"), note.one("upper_head"))


def _band(canvas: Canvas, note: Values, x: Scale, y: Scale) -> None:
    lower, upper = _limits(note, x, y)
    around = np.r_[lower, upper[::-1]]
    canvas.shapes([polygon(around.real, around.imag)], note)


def _shafts(canvas: Canvas, note: Values, starts: Any, ends: Any, first: Any, last: Any) -> None:
    """Join pairs of complex pixels, with a head on each end that has one."""
    canvas.shapes([polyline(z.real, z.imag) for z in np.column_stack([starts, ends])], note)
    for head, tips, tails in [(first, starts, ends), (last, ends, starts)]:
        if head is None:
            continue
        look = Values(head)
        shape = look.one("size") * np.array(HEADS[kind(look)])
        heads = tips[:, None] + np.outer(np.exp(1j * np.angle(tips - tails)), shape)
        canvas.shapes([polyline(z.real, z.imag) for z in heads], look)


DRAWERS = {
    "Arrow": _arrows,
    "Band": _band,
    "BoxAnnotation": _box,
    "Label": _labels,
    "LabelSet": _labels,
    "Slope": _slope,
    "Span": _span,
    "Whisker": _whiskers,
}
