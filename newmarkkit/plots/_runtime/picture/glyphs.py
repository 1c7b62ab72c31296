"""The outline of each kind of Bokeh glyph. To add a kind, add its function to `OUTLINES`."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.markers import MarkerStyle
from matplotlib.path import Path
from matplotlib.transforms import Affine2D

from newmarkkit._checks import Array
from newmarkkit.plots._runtime.picture.canvas import Box, Canvas, Font, polygon, polyline
from newmarkkit.plots._runtime.picture.scales import Scale
from newmarkkit.plots._runtime.picture.values import Undrawable, Values, mapped, numbers, rgba

# Bokeh's markers in matplotlib's signs, each with the factor that makes it as large.
MARKERS: dict[str, tuple[Any, float]] = {
    "circle": ("o", 1.0),
    "dot": ("o", 0.25),
    "square": ("s", 1.0),
    "triangle": ("^", 1.0),
    "inverted_triangle": ("v", 1.0),
    "diamond": ("d", 0.75),
    "hex": ("H", 1.0),
    "star": ("*", 1.0),
    "plus": ("P", 1.0),
    "cross": ("+", 1.0),
    "x": ("x", 0.71),
    "y": ("1", 1.0),
    "dash": ("_", 1.0),
    "asterisk": ((8, 2, 0), 1.0),
}
LINES = ("Line", "Step", "MultiLine", "Segment", "HSpan", "VSpan")


class Coordinates:
    """Takes one direction of a glyph to pixels, and notes how far its data reach."""

    def __init__(self, scale: Scale) -> None:
        self.scale = scale
        self.low, self.high = np.inf, -np.inf

    def __call__(self, values: Any, shift: Any = 0.0) -> Array:
        """Return the pixels of values, after a shift such as half a bar's width."""
        if self.scale.log:
            return self.at(self.scale.places(numbers(values) + shift))
        return self.at(self.scale.places(values) + shift)

    def at(self, places: Array) -> Array:
        """Return the pixels of places on the scale."""
        finite = places[np.isfinite(places)]
        self.low = finite.min(initial=self.low)
        self.high = finite.max(initial=self.high)
        return self.scale.pixels_at(places)

    def foot(self, values: Any) -> Array:
        """Return the pixels of the feet of bars, where zero is the start of a logarithmic axis."""
        pixels = self(values)
        if self.scale.log:
            return np.where(numbers(values) <= 0, self.scale.first_pixel, pixels)
        return pixels

    def edges(self, count: int) -> tuple[Array, Array]:
        """Return the two sides of the frame, `count` times."""
        return np.full(count, self.scale.first_pixel), np.full(count, self.scale.last_pixel)


def _points(glyph: Values, x: Coordinates, y: Coordinates) -> tuple[Array, Array]:
    """Return the pixels of points. One that lacks either coordinate widens neither range."""
    across, up = x.scale.places(glyph.each("x")), y.scale.places(glyph.each("y"))
    gaps = np.where(np.isfinite(across) & np.isfinite(up), 0.0, np.nan)
    return x.at(across + gaps), y.at(up + gaps)


def _line(glyph: Values, x: Coordinates, y: Coordinates) -> list[Path]:
    return [polyline(*_points(glyph, x, y))]


def _step(glyph: Values, x: Coordinates, y: Coordinates) -> list[Path]:
    across, up = x(glyph.each("x")), y(glyph.each("y"))
    risers = {"before": across[:-1], "after": across[1:], "center": (across[:-1] + across[1:]) / 2}
    corners = np.repeat(risers[glyph.one("mode")], 2)
    return [polyline(np.r_[across[:1], corners, across[-1:]], np.repeat(up, 2))]


def _lines(glyph: Values, x: Coordinates, y: Coordinates) -> list[Path]:
    return list(map(polyline, map(x, glyph.each("xs")), map(y, glyph.each("ys"))))


def _patch(glyph: Values, x: Coordinates, y: Coordinates) -> list[Path]:
    return [polygon(x(glyph.each("x")), y(glyph.each("y")))]


def _patches(glyph: Values, x: Coordinates, y: Coordinates) -> list[Path]:
    return list(map(polygon, map(x, glyph.each("xs")), map(y, glyph.each("ys"))))


def _polygons(glyph: Values, x: Coordinates, y: Coordinates) -> list[Path]:
    paths = []
    for row_x, row_y in zip(glyph.each("xs"), glyph.each("ys"), strict=True):
        rings = []
        for polygon_x, polygon_y in zip(row_x, row_y, strict=True):
            for number, (ring_x, ring_y) in enumerate(zip(polygon_x, polygon_y, strict=True)):
                across, up = x(ring_x), y(ring_y)
                # The first ring is the outside. A hole must run round the other way.
                clockwise = across @ np.roll(up, -1) > up @ np.roll(across, -1)
                step = 1 if clockwise == (number == 0) else -1
                rings.append(polygon(across[::step], up[::step]))
        paths.append(Path.make_compound_path(*rings))
    return paths


def _varea(glyph: Values, x: Coordinates, y: Coordinates) -> list[Path]:
    across, first, second = x(glyph.each("x")), y(glyph.each("y1")), y(glyph.each("y2"))
    known = np.isfinite(across + first + second)
    across, first, second = across[known], first[known], second[known]
    return [polygon(np.r_[across, across[::-1]], np.r_[first, second[::-1]])]


def _harea(glyph: Values, x: Coordinates, y: Coordinates) -> list[Path]:
    up, first, second = y(glyph.each("y")), x(glyph.each("x1")), x(glyph.each("x2"))
    known = np.isfinite(up + first + second)
    up, first, second = up[known], first[known], second[known]
    return [polygon(np.r_[first, second[::-1]], np.r_[up, up[::-1]])]


def _between(x0: Array, x1: Array, y0: Array, y1: Array) -> list[Path]:
    return [Path(ends) for ends in np.column_stack([x0, y0, x1, y1]).reshape(-1, 2, 2)]


def _segments(glyph: Values, x: Coordinates, y: Coordinates) -> list[Path]:
    x0, x1, y0, y1 = map(glyph.each, ["x0", "x1", "y0", "y1"])
    return _between(x(x0), x(x1), y(y0), y(y1))


def _hspans(glyph: Values, x: Coordinates, y: Coordinates) -> list[Path]:
    up = y(glyph.each("y"))
    return _between(*x.edges(len(glyph)), up, up)


def _vspans(glyph: Values, x: Coordinates, y: Coordinates) -> list[Path]:
    across = x(glyph.each("x"))
    return _between(across, across, *y.edges(len(glyph)))


def _boxes(left: Array, right: Array, top: Array, bottom: Array) -> list[Path]:
    corners = [left, top, right, top, right, bottom, left, bottom, left, top]
    rings = np.column_stack(corners).reshape(-1, 5, 2)
    rings[~np.isfinite(rings).all(axis=(1, 2))] = np.nan
    return [Path(ring, closed=True) for ring in rings]


def _centred(glyph: Values, along: Coordinates, middle: str, size: str) -> tuple[Array, Array]:
    half = numbers(glyph.each(size)) / 2
    if glyph.units(size) == "screen":
        centre = along(glyph.each(middle))
        return centre - half, centre + half
    return along(glyph.each(middle), -half), along(glyph.each(middle), half)


def _quads(glyph: Values, x: Coordinates, y: Coordinates) -> list[Path]:
    left, right, top, bottom = map(glyph.each, ["left", "right", "top", "bottom"])
    return _boxes(x.foot(left), x(right), y(top), y.foot(bottom))


def _vbars(glyph: Values, x: Coordinates, y: Coordinates) -> list[Path]:
    ends = y(glyph.each("top")), y.foot(glyph.each("bottom"))
    return _boxes(*_centred(glyph, x, "x", "width"), *ends)


def _hbars(glyph: Values, x: Coordinates, y: Coordinates) -> list[Path]:
    ends = x.foot(glyph.each("left")), x(glyph.each("right"))
    return _boxes(*ends, *_centred(glyph, y, "y", "height"))


def _rects(glyph: Values, x: Coordinates, y: Coordinates) -> list[Path]:
    boxes = _boxes(*_centred(glyph, x, "x", "width"), *_centred(glyph, y, "y", "height"))
    centres = [np.asarray(box.vertices)[:4].mean(axis=0) for box in boxes]
    return [
        Path(_turned(box.vertices - centre, degrees) + centre, closed=True)
        for box, centre, degrees in zip(boxes, centres, angles(glyph), strict=True)
    ]


def _vstrips(glyph: Values, x: Coordinates, y: Coordinates) -> list[Path]:
    return _boxes(x(glyph.each("x0")), x(glyph.each("x1")), *y.edges(len(glyph)))


def _hstrips(glyph: Values, x: Coordinates, y: Coordinates) -> list[Path]:
    return _boxes(*x.edges(len(glyph)), y(glyph.each("y0")), y(glyph.each("y1")))


def _circles(glyph: Values, x: Coordinates, y: Coordinates) -> list[Path]:
    centres = np.column_stack([x(glyph.each("x")), y(glyph.each("y"))])
    radii = numbers(glyph.each("radius"))
    if glyph.units("radius") != "screen":
        y(glyph.each("y"), -radii)
        y(glyph.each("y"), radii)
        radii = abs(x(glyph.each("x"), radii) - x(glyph.each("x"), -radii)) / 2
    unit = Path.unit_circle()
    return [Path(unit.vertices * r + c, unit.codes) for c, r in zip(centres, radii, strict=True)]


def _markers(glyph: Values, x: Coordinates, y: Coordinates) -> list[Path]:
    centres = np.column_stack(_points(glyph, x, y))
    return list(map(marker, glyph.each("marker"), glyph.each("size"), centres, angles(glyph)))


def _anchors(glyph: Values, x: Coordinates, y: Coordinates) -> list[Path]:
    """Return the points at which texts stand."""
    return _line(glyph, x, y)


def _images(glyph: Values, x: Coordinates, y: Coordinates) -> list[Path]:
    left, bottom = glyph.each("x"), glyph.each("y")
    right, top = x(left, numbers(glyph.each("dw"))), y(bottom, numbers(glyph.each("dh")))
    return _boxes(x(left), right, top, y(bottom))


OUTLINES: dict[str, Callable[[Values, Coordinates, Coordinates], list[Path]]] = {
    "Circle": _circles,
    "HArea": _harea,
    "HBar": _hbars,
    "HSpan": _hspans,
    "HStrip": _hstrips,
    "Image": _images,
    "Line": _line,
    "MultiLine": _lines,
    "MultiPolygons": _polygons,
    "Patch": _patch,
    "Patches": _patches,
    "Quad": _quads,
    "Rect": _rects,
    "Scatter": _markers,
    "Segment": _segments,
    "Step": _step,
    "Text": _anchors,
    "VArea": _varea,
    "VBar": _vbars,
    "VSpan": _vspans,
    "VStrip": _vstrips,
}


def kind(values: Values) -> str:
    """Return the name of the Bokeh class of a glyph or an annotation."""
    return type(values.model).__name__


def outlines(glyph: Values, x: Coordinates, y: Coordinates) -> list[Path]:
    """Return a glyph's shapes in pixels."""
    if kind(glyph) not in OUTLINES:
        raise Undrawable(kind(glyph))
    return OUTLINES[kind(glyph)](glyph, x, y)


def draw_glyph(canvas: Canvas, glyph: Values, x: Scale, y: Scale) -> None:
    """Draw a glyph."""
    paths = outlines(glyph, Coordinates(x), Coordinates(y))
    if kind(glyph) == "Text":
        across, up = np.asarray(paths[0].vertices).T
        draw_texts(canvas, glyph, across, up, down=1)
    elif kind(glyph) == "Image":
        for path, image in zip(paths, glyph.each("image"), strict=True):
            _draw_image(canvas, glyph, path.vertices, np.asarray(image, float))
    else:
        canvas.shapes(paths, glyph)


def draw_texts(canvas: Canvas, texts: Values, x: Array, y: Array, down: int) -> None:
    """Write a text at each point. `down` is 1 if the model's y offset is downward, else -1."""
    across = x + numbers(texts.each("x_offset"))
    up = y + down * numbers(texts.each("y_offset"))
    for row, (text, degrees) in enumerate(zip(texts.each("text"), angles(texts), strict=True)):
        if not text or not np.isfinite(across[row] + up[row]):
            continue
        font = Font.of(texts, row=row)
        align, baseline = texts.one("text_align", row), texts.one("text_baseline", row)
        anchor = texts.one("anchor", row)
        if isinstance(anchor, str) and anchor != "auto":
            align = next((side for side in ("left", "right") if side in anchor), "center")
            baseline = next((side for side in ("top", "bottom") if side in anchor), "middle")
        text = str(getattr(text, "text", text))
        width, height = font.width(text), font.height(text)
        left = -width * {"left": 0.0, "center": 0.5, "right": 1.0}[align]
        top = -height * {"top": 0.0, "hanging": 0.0, "middle": 0.5}.get(baseline, 1.0)
        corners = Box(left - 2, top, left + width + 2, top + height).outline().vertices
        plate = Path(_turned(corners, degrees) + np.array([across[row], up[row]]), closed=True)
        canvas.shapes([plate], texts, line="border_line", fill="background_fill", row=row)
        canvas.text(across[row], up[row], text, font, align, baseline, degrees)


def _draw_image(canvas: Canvas, glyph: Values, corners: Any, image: Array) -> None:
    (left, top), _, (right, bottom) = corners[:3]
    colours = mapped(glyph.one("color_mapper"), image.ravel())
    table = {colour: rgba(colour, glyph.one("global_alpha")) for colour in set(colours)}
    cells = np.array([table[colour] for colour in colours]).reshape(*image.shape, 4)
    origin = glyph.one("origin")
    if "top" in origin:
        top, bottom = bottom, top
    if "right" in origin:
        left, right = right, left
    canvas.cells(Box(left, top, right, bottom), cells)


def angles(values: Values) -> Array:
    """Return the angle of each row in degrees, anticlockwise."""
    degrees = {"rad": 180 / np.pi, "deg": 1.0, "grad": 0.9, "turn": 360.0}
    return numbers(values.each("angle")) * degrees[values.units("angle")]


def _turned(points: Any, degrees: float) -> Array:
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return points @ np.array([[cos, -sin], [sin, cos]])


def marker(name: str, size: float, centre: Any, degrees: float = 0.0) -> Path:
    """Return the outline of a marker whose size is in pixels."""
    unit = _unit_marker(name)
    points = _turned(unit.vertices, degrees) if degrees else unit.vertices
    return Path(np.multiply(points, size) + centre, unit.codes)


@lru_cache
def _unit_marker(name: str) -> Path:
    # Such a marker as "circle_cross" is two, one on the other.
    names = [name] if name in MARKERS else name.split("_")
    parts = []
    for part in names:
        if part not in MARKERS:
            raise Undrawable(f"the marker {name!r}")
        sign, factor = MARKERS[part]
        shape = MarkerStyle(sign)
        to_pixels = shape.get_transform() + Affine2D().scale(factor, -factor)
        parts.append(shape.get_path().transformed(to_pixels))
    return Path.make_compound_path(*parts)
