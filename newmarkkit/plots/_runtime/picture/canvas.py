"""Outlines and text on a matplotlib figure, in pixels and in the style of a Bokeh model."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.collections import PathCollection
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, fontManager
from matplotlib.image import BboxImage
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Affine2D, Bbox, TransformedBbox

from newmarkkit.plots._runtime.picture.values import CLEAR, Colour, Values, rgba
from newmarkkit.plots._runtime.still import PIXELS_PER_INCH

POINTS_PER_PIXEL = 0.75
LINE_HEIGHT = 1.25
# Letters stand this far down their line.
BASELINE = 0.76
PIXELS_PER_UNIT = {"px": 1.0, "pt": 4 / 3, "em": 13.0, "rem": 16.0, "%": 0.13}
DASHES = {
    "solid": [],
    "dashed": [6],
    "dotted": [2, 4],
    "dotdash": [2, 4, 6, 4],
    "dashdot": [6, 4, 2, 4],
}
# Bokeh's hatch patterns, by name and by sign, in matplotlib's signs.
HATCHES = {
    ("dot", "."): "..",
    ("ring", "o"): "oo",
    ("horizontal_line", "-", "horizontal_dash", '"', "horizontal_wave", "v"): "--",
    ("vertical_line", "|", "vertical_dash", ":", "vertical_wave", ">"): "||",
    ("cross", "+"): "++",
    ("right_diagonal_line", "/", "right_diagonal_dash", ","): "///",
    ("left_diagonal_line", "\\", "left_diagonal_dash", "`"): "\\\\\\",
    ("diagonal_cross", "x", "criss_cross", "*", "spiral", "@"): "xxx",
}
# These come with matplotlib, so a picture is the same on every computer.
SANS, SERIF, MONOSPACE = "DejaVu Sans", "STIXGeneral", "DejaVu Sans Mono"
FAMILIES = {"helvetica": SANS, "times": SERIF, "serif": SERIF, "monospace": MONOSPACE}
# They lack the letters of a Japanese or Chinese station's name, which these have if installed.
EAST_ASIAN = ("Noto Sans CJK JP", "Microsoft YaHei", "Yu Gothic", "Hiragino Sans")
# DejaVu is wider than a browser's Helvetica. This much smaller, a label takes the same room.
SANS_SCALE = 0.9


@dataclass(frozen=True)
class Box:
    """A rectangle, in pixels from the top left of the picture."""

    left: float
    top: float
    right: float
    bottom: float

    @property
    def width(self) -> float:
        """Its width in pixels."""
        return self.right - self.left

    @property
    def height(self) -> float:
        """Its height in pixels."""
        return self.bottom - self.top

    def outline(self) -> Path:
        """Return its four sides."""
        x = [self.left, self.right, self.right, self.left]
        return polygon(x, [self.top, self.top, self.bottom, self.bottom])


def polyline(x: Any, y: Any) -> Path:
    """Join points. The line has a gap wherever one is not finite."""
    return Path(np.column_stack([x, y]).astype(float))


def polygon(x: Any, y: Any) -> Path:
    """Join points and close the shape. One that is not finite starts another shape."""
    points = np.column_stack([x, y]).astype(float)
    finite = np.isfinite(points).all(axis=1)
    rings = []
    for rows in np.split(np.arange(len(points)), np.flatnonzero(~finite)):
        ring = points[rows[finite[rows]]]
        if len(ring):
            rings.append(Path(np.vstack([ring, ring[0]]), closed=True))
    return Path.make_compound_path(*rings)


@dataclass(frozen=True)
class Font:
    """How text is written. Its size is in pixels."""

    size: float = 13.0
    colour: Colour = (0.13, 0.13, 0.13, 1.0)
    style: str = "normal"
    family: str = SANS

    @classmethod
    def of(cls, values: Values, part: str = "text", row: int = 0) -> Font:
        """Read the font of a part of a model, such as "axis_label_text"."""
        size = re.fullmatch(r"([\d.]+)(.*)", values.one(f"{part}_font_size", row))
        return cls(
            float(size[1]) * PIXELS_PER_UNIT.get(size[2], 1.0) if size else cls.size,
            rgba(values.one(f"{part}_color", row), values.one(f"{part}_alpha", row)),
            values.one(f"{part}_font_style", row),
            _family(values.one(f"{part}_font", row)),
        )

    @property
    def line_height(self) -> float:
        """The height of one line of text, in pixels."""
        return LINE_HEIGHT * self.size

    def width(self, text: str) -> float:
        """Return the width of the longest line of a text, in pixels."""
        return max(_width(self, line) for line in text.split("\n"))

    def height(self, text: str) -> float:
        """Return the height of a text, in pixels."""
        return self.line_height * len(text.split("\n"))

    def wrapped(self, text: str, width: float) -> str:
        """Break a text between words, so that it fits a width in pixels."""
        if self.width(text) <= width or "$$" in text:
            return text
        lines: list[str] = []
        for paragraph in text.split("\n"):
            first, *words = paragraph.split(" ")
            lines.append(first)
            for word in words:
                if self.width(f"{lines[-1]} {word}") <= width:
                    lines[-1] += f" {word}"
                else:
                    lines.append(word)
        return "\n".join(lines)

    def properties(self) -> FontProperties:
        """Return the font as matplotlib wants it."""
        scale = SANS_SCALE if self.family == SANS else 1.0
        return FontProperties(
            family=[self.family, SANS, *_fallbacks()],
            style="italic" if "italic" in self.style else "normal",
            weight="bold" if "bold" in self.style else "normal",
            size=self.size * scale * POINTS_PER_PIXEL,
        )


@lru_cache
def _fallbacks() -> list[str]:
    installed = {font.name for font in fontManager.ttflist}
    return [name for name in EAST_ASIAN if name in installed]


@lru_cache
def _family(names: str) -> str:
    """Return the first font of a CSS list that this computer has."""
    installed = {font.name.lower(): font.name for font in fontManager.ttflist}
    known = {"times new roman": SERIF} | installed | FAMILIES
    wanted = (name.strip(" '\"").lower() for name in names.split(","))
    return next((known[name] for name in wanted if name in known), SANS)


def _maths(text: str) -> str:
    """Keep dollar signs as they are, but for Bokeh's $$...$$ around mathematics."""
    return "$".join(part.replace("$", r"\$") for part in text.split("$$"))


@lru_cache
def _is_maths(line: str) -> bool:
    """Whether a line holds mathematics that matplotlib can set. Any other is written as typed."""
    if line.count("$$") < 2:
        return False
    try:
        text_to_path.get_text_width_height_descent(_maths(line), Font().properties(), True)
    except ValueError:
        return False
    return True


@lru_cache(maxsize=4096)
def _width(font: Font, line: str) -> float:
    is_maths = _is_maths(line)
    text = _maths(line) if is_maths else line
    points = text_to_path.get_text_width_height_descent(text, font.properties(), is_maths)[0]
    return points / POINTS_PER_PIXEL


@dataclass(frozen=True)
class Canvas:
    """A figure to draw on. What is drawn later lies on top, and nothing shows outside `clip`."""

    figure: Figure
    pixels: Any
    clip: Box | None = None

    @classmethod
    def blank(cls, width: float, height: float) -> Canvas:
        """Make a white canvas of a size in pixels."""
        inch = 1 / PIXELS_PER_INCH
        figure = Figure((width * inch, height * inch), facecolor="white")
        figure.set_layout_engine("none")
        to_inches = Affine2D().scale(inch, -inch).translate(0, height * inch)
        return cls(figure, to_inches + figure.dpi_scale_trans)

    def within(self, box: Box) -> Canvas:
        """Return the same canvas, clipped to a box."""
        return replace(self, clip=box)

    def paint(self, box: Box, colour: Colour) -> None:
        """Fill a box."""
        self._add(PathCollection([box.outline()], facecolors=[colour], edgecolors="none"))

    def cells(self, box: Box, colours: Any) -> None:
        """Fill a box with a grid of colours, whose first row is at the bottom."""
        image = BboxImage(self._on_figure(box), origin="lower", interpolation="nearest")
        if box.width < 0:
            colours = np.fliplr(colours)
        if box.height < 0:
            colours = np.flipud(colours)
        image.set_data(colours)
        self._add(image)

    def shapes(
        self,
        paths: Sequence[Path],
        values: Values,
        *,
        line: str = "line",
        fill: str | None = "fill",
        row: int | None = None,
    ) -> None:
        """Draw a path for each row of a model, or else all of them in the style of one `row`.

        `line` and `fill` are what the names of the model's properties begin with.
        """

        def each(name: str, default: Any = None) -> Sequence[Any]:
            if values.varies(name) and row is None:
                return values.each(name)
            return [values.one(name, row or 0, default)]

        def colours(part: str | None) -> list[Colour]:
            found = [CLEAR] if part is None else values.colours(part)
            return found if row is None or len(found) == 1 else [found[row]]

        if not len(values) or not any(_has_points(path) for path in paths):
            return
        cap = each(f"{line}_cap", "butt")[0]
        shapes = PathCollection(
            paths,
            facecolors=colours(fill),
            edgecolors=colours(line),
            linewidths=np.multiply(each(f"{line}_width", 0), POINTS_PER_PIXEL),
            linestyles=[_dashes(pattern) for pattern in each(f"{line}_dash", [])],
            capstyle="projecting" if cap == "square" else cap,
            joinstyle=each(f"{line}_join", "bevel")[0],
        )
        self._add(shapes)
        if fill == "fill":
            self._hatch(paths, each("hatch_pattern"), colours("hatch"))

    def text(
        self,
        x: float,
        y: float,
        text: str,
        font: Font,
        align: Any = "left",
        baseline: str = "top",
        degrees: float = 0.0,
    ) -> None:
        """Write text at a point, which is at its `align` and its `baseline` before it is turned."""
        lines = text.split("\n")
        above = {"top": 0.0, "hanging": 0.0, "middle": 0.5}.get(baseline, 1.0)
        cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
        for number, line in enumerate(lines):
            drop = (number + BASELINE - above * len(lines)) * font.line_height
            is_maths = _is_maths(line)
            written = Text(
                x + drop * sin,
                y + drop * cos,
                _maths(line) if is_maths else line,
                color=font.colour,
                fontproperties=font.properties(),
                horizontalalignment=align,
                verticalalignment="baseline",
                rotation=degrees,
                rotation_mode="anchor",
                parse_math=is_maths,
                usetex=False,
            )
            self._add(written)

    def _hatch(self, paths: Sequence[Path], patterns: Any, colours: list[Colour]) -> None:
        for names, signs in HATCHES.items():
            if not any(pattern in names for pattern in patterns):
                continue
            for row, path in enumerate(paths):
                if patterns[row % len(patterns)] in names:
                    colour = colours[row % len(colours)]
                    look: Any = {"facecolors": "none", "edgecolors": [colour], "linewidths": 0}
                    self._add(PathCollection([path], hatch=signs, **look))

    def _add(self, artist: Any) -> None:
        if not isinstance(artist, BboxImage):
            artist.set_transform(self.pixels)
        artist.set_zorder(len(self.figure.artists))
        if self.clip:
            artist.set_clip_box(self._on_figure(self.clip))
        self.figure.add_artist(artist)

    def _on_figure(self, box: Box) -> TransformedBbox:
        left, right = sorted([box.left, box.right])
        top, bottom = sorted([box.top, box.bottom])
        return TransformedBbox(Bbox([[left, top], [right, bottom]]), self.pixels)


def _has_points(path: Path) -> bool:
    return bool(np.isfinite(path.vertices).all(axis=1).any())


def _dashes(pattern: Any) -> Any:
    if isinstance(pattern, str):
        pattern = DASHES.get(pattern, pattern.split())
    lengths = [float(length) * POINTS_PER_PIXEL for length in pattern]
    if not lengths:
        return "solid"
    # A pattern must give a gap for each dash.
    return 0, tuple(lengths * 2 if len(lengths) % 2 else lengths)
