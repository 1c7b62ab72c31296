"""A whole picture: a caption, and the plots of a layout in their rows and columns."""

from __future__ import annotations

import io
import re
import threading
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import matplotlib
import numpy as np
from bokeh import models
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

from newmarkkit.plots._runtime.picture.canvas import PIXELS_PER_INCH, Box, Canvas, Font
from newmarkkit.plots._runtime.picture.panel import Panel
from newmarkkit.plots._runtime.picture.values import rgba
from newmarkkit.plots.style import BLUE, VERMILION

CAPTION_FONTS = {
    "title": Font(16, style="bold"),
    "settings": Font(13),
    "readouts": Font(14, rgba(BLUE), "bold"),
    "warning": Font(13, rgba(VERMILION)),
}
CAPTION_MARGIN = 6.0
LAYOUT_PASSES = 3
# The width and height in pixels of a plot that states neither.
BOKEH_SIZE = 600.0
# However deep its legend and labels, a frame keeps this share of its plot's own height.
LEAST_FRAME_SHARE = 0.55
# A row may be squeezed to this share of the width that its plots ask for.
LEAST_ROW_SHARE = 0.65
# Of the room that a row has to spare, a plot gets about this many pixels for each unit of flex.
PIXELS_PER_FLEX = 10
# A notebook's picture is this much finer than the screen, and has few colours so as to be small.
PREVIEW_SCALE = 1.5
PREVIEW_COLOURS = 128

SETTINGS: Any = {
    "lines.scale_dashes": False,
    "text.hinting": "no_hinting",
    "savefig.bbox": None,
    "savefig.transparent": False,
    "savefig.facecolor": "white",
    # Publishers ask for TrueType, whose text can be searched and copied.
    "pdf.fonttype": 42,
    # With this and no date, the same chart gives the same file.
    "svg.hashsalt": "newmarkkit",
}
NO_DATE: Any = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}
# matplotlib's settings and fonts belong to the whole process.
_DRAWING = threading.Lock()


@dataclass
class Sheet:
    """What a picture shows.

    Parameters
    ----------
    layout
        A Bokeh figure or layout, or None.
    tables
        Columns by the name of a source, to use in place of the source's own.
    caption
        Paragraphs above the figures, each with its kind from `CAPTION_FONTS`.

    Attributes
    ----------
    omitted : list of str
        What could not be drawn, once the picture has been made.
    """

    layout: Any
    tables: Mapping[str, Any] = field(default_factory=dict)
    caption: Sequence[tuple[str, str]] = ()
    omitted: list[str] = field(default_factory=list)

    def file(self, kind: str, width: float, height: float | None, dpi: float) -> bytes:
        """Return a "png", "svg" or "pdf" file. Sizes are in pixels, of 96 to the inch."""
        content = io.BytesIO()
        with _DRAWING, matplotlib.rc_context(SETTINGS):
            figure = self._drawn(width, height).figure
            figure.savefig(content, format=kind, dpi=dpi, metadata=NO_DATE[kind])
        return content.getvalue()

    def preview(self, width: float) -> bytes:
        """Return a small PNG file for a notebook."""
        with _DRAWING, matplotlib.rc_context(SETTINGS), warnings.catch_warnings():
            # Nobody asked for this picture, and the live figure has the browser's fonts.
            warnings.filterwarnings("ignore", "Glyph .* missing from")
            figure = self._drawn(width, None).figure
            figure.set_dpi(PIXELS_PER_INCH * PREVIEW_SCALE)
            painter = FigureCanvasAgg(figure)
            painter.draw()
        content = io.BytesIO()
        _with_few_colours(np.asarray(painter.buffer_rgba())).save(content, "png")
        return content.getvalue()

    def _drawn(self, width: float, height: float | None) -> Canvas:
        self.omitted.clear()
        paragraphs = []
        top = 0.0
        for kind, text in self.caption:
            font = CAPTION_FONTS[kind]
            text = font.wrapped(text, width - 2 * CAPTION_MARGIN)
            paragraphs.append((top + CAPTION_MARGIN, text, font))
            top += CAPTION_MARGIN + font.height(text)
        if paragraphs:
            top += CAPTION_MARGIN

        root = self._block(self.layout, width)
        panels = root.panels()
        # The margins depend on the ticks, and the ticks of a plot to scale on its margins.
        for _ in range(LAYOUT_PASSES):
            bottom = top + root.height() if height is None else height
            root.place(Box(0, top, width, bottom))
            for panel in panels:
                panel.fit(panels)
                panel.measure()
        _align(panels)

        canvas = Canvas.blank(width, max(bottom, 1))
        for y, text, font in paragraphs:
            canvas.text(CAPTION_MARGIN, y, text, font)
        for panel in panels:
            panel.fit(panels)
            panel.draw(canvas)
        self.omitted[:] = dict.fromkeys(self.omitted)
        return canvas

    def _block(self, model: Any, width: float) -> Block:
        """Read a layout as nested rows and columns."""
        if model is None or not model.visible or isinstance(model, models.Spacer):
            return Block()
        if isinstance(model, models.Plot):
            return Block(panel=Panel(model, self.tables, self.omitted), share=_share(model))
        if isinstance(model, models.Row | models.Column):
            # As on a narrow page, a row that has too little room becomes a column.
            wanted = sum(_flex(child)[1] for child in model.children)
            across = isinstance(model, models.Row) and width >= LEAST_ROW_SHARE * wanted
            room = width / max(len(model.children), 1) if across else width
            parts = [self._block(child, room) for child in model.children]
            return Block(parts, across, share=_share(model))
        if isinstance(model, models.GridPlot | models.GridBox):
            rows: dict[int, list[Block]] = {}
            for child, row, *_ in sorted(model.children, key=lambda cell: cell[1:3]):
                rows.setdefault(row, []).append(self._block(child, width))
            return Block([Block(parts, across=True) for parts in rows.values()])
        self.omitted.append(type(model).__name__)
        return Block()


@dataclass
class Block:
    """One panel, or blocks in a row or a column."""

    parts: list[Block] = field(default_factory=list)
    across: bool = False
    panel: Panel | None = None
    share: float = BOKEH_SIZE

    def panels(self) -> list[Panel]:
        """Return every panel inside."""
        if self.panel:
            return [self.panel]
        return [panel for part in self.parts for panel in part.panels()]

    def height(self) -> float:
        """Return the height that the block has on a page, in pixels."""
        if self.panel:
            plot, margins = self.panel.plot, self.panel.margins
            beside = margins["above"] + margins["below"]
            if plot.frame_height:
                return plot.frame_height + beside
            height = plot.height or BOKEH_SIZE
            return max(height, LEAST_FRAME_SHARE * height + beside)
        heights = [part.height() for part in self.parts]
        return max(heights, default=0) if self.across else sum(heights)

    def place(self, box: Box) -> None:
        """Share a box among the panels inside."""
        if self.panel:
            self.panel.box = box
        parts = [part for part in self.parts if part.panels()]
        sizes = [part.share if self.across else part.height() for part in parts]
        for number, part in enumerate(parts):
            start, end = sum(sizes[:number]) / sum(sizes), sum(sizes[: number + 1]) / sum(sizes)
            if self.across:
                left, right = box.left + start * box.width, box.left + end * box.width
                part.place(Box(left, box.top, right, box.bottom))
            else:
                top, bottom = box.top + start * box.height, box.top + end * box.height
                part.place(Box(box.left, top, box.right, bottom))


def _flex(model: Any) -> tuple[float, float]:
    """Return the growth and the least width in pixels that `side_by_side` gave a part of a row."""
    styles = model.styles if isinstance(model.styles, dict) else {}
    flex = re.fullmatch(r"([\d.]+) 1 ([\d.]+)px", styles.get("flex") or "")
    return (float(flex[1]), float(flex[2])) if flex else (0.0, 0.0)


def _share(model: Any) -> float:
    """Return about how many pixels wide a part of a row is on a page."""
    growth, least = _flex(model)
    return least + PIXELS_PER_FLEX * growth or model.width or BOKEH_SIZE


def _align(panels: list[Panel]) -> None:
    """Line up the frames of plots that share an edge. A sketch, which has no axes, stays out."""
    edges = {"left": "left", "right": "right", "above": "top", "below": "bottom"}
    framed = [panel for panel in panels if any(axis.visible for axis in panel.plot.axis)]
    for side, edge in edges.items():
        neighbours: dict[int, list[Panel]] = {}
        for panel in framed:
            neighbours.setdefault(round(getattr(panel.box, edge)), []).append(panel)
        for group in neighbours.values():
            widest = max(panel.margins[side] for panel in group)
            for panel in group:
                panel.margins[side] = widest


def _with_few_colours(pixels: Any) -> Image.Image:
    """Return RGBA pixels as an image with a palette, which takes a third of the bytes.

    Pillow's own choice of colours would merge the faint grid with the white page.
    """
    packed = pixels.view(np.uint32)[..., 0]
    distinct, counts = np.unique(packed, return_counts=True)
    colours = distinct.view(np.uint8).reshape(-1, 4)[:, :3].astype(np.int32)
    # Each next colour is the one that is worst served so far, allowing for how much there is of it.
    weights = np.log1p(counts)
    errors = np.full(len(colours), np.inf)
    nearest = np.zeros(len(colours), np.uint8)
    palette: list[int] = []
    chosen = counts.argmax()
    for number in range(min(PREVIEW_COLOURS, len(colours))):
        palette += colours[chosen].tolist()
        distances = ((colours - colours[chosen]) ** 2).sum(axis=1)
        nearest[distances < errors] = number
        errors = np.minimum(errors, distances)
        chosen = (errors * weights**2).argmax()
    image = Image.fromarray(nearest[np.searchsorted(distinct, packed)])
    image.putpalette(palette)
    return image
