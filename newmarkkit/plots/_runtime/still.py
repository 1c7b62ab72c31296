"""A chart or an explorer as a picture: in a file, or left in a notebook for when it is not live."""

from __future__ import annotations

import base64
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, Any

from newmarkkit._checks import one_of, positive, within
from newmarkkit.errors import InputError, ValidityWarning
from newmarkkit.files.atomic import PathLike, write_atomically
from newmarkkit.plots._runtime.page import HERE, joined

if TYPE_CHECKING:
    from newmarkkit.plots._runtime.picture.sheet import Sheet

PICTURES = (".png", ".svg", ".pdf")
PAGES = (".html", ".htm")
PER_INCH = {"cm": 2.54, "mm": 25.4, "in": 1.0}
PIXELS_PER_INCH = 96
# The text of an A4 or letter page is about 16 cm wide.
USUAL_WIDTH_INCHES = 16 / 2.54
# From the least in which labels fit, to a poster.
LEAST_INCHES, MOST_INCHES = 1.0, 60.0
MOST_DOTS = 200e6
NOTEBOOK_WIDTH = 860  # pixels

STILL_STYLE = f"<style>{joined([HERE / 'still.css'])}</style>"


def is_page(path: PathLike) -> bool:
    """Whether a file's name asks for a web page and not a picture. Any other name is refused."""
    suffix = Path(path).suffix.lower()
    if suffix not in PAGES + PICTURES:
        raise InputError(
            f"The figure is to be saved as {path}; give a name that ends in .html, .png, .svg "
            "or .pdf."
        )
    return suffix in PAGES


@dataclass(frozen=True)
class Still:
    """What a picture shows. The arguments are those of `Sheet`, which imports matplotlib."""

    layout: Any
    tables: Mapping[str, Any] = field(default_factory=dict)
    caption: Sequence[tuple[str, str]] = ()

    def save(
        self, path: PathLike, width: float | None, height: float | None, unit: str, dpi: float
    ) -> Path:
        """Write a PNG, SVG or PDF file, and warn of anything that is missing from it."""
        one_of("unit", unit, PER_INCH)
        dpi = within("dpi", dpi, 30, 2400)
        across = USUAL_WIDTH_INCHES if width is None else _inches("width", width, unit)
        down = None if height is None else _inches("height", height, unit)
        kind = Path(path).suffix.lower().removeprefix(".")
        if kind == "png" and across * (down or across) * dpi**2 > MOST_DOTS:
            raise InputError(
                f"dpi is {dpi:g}, which at this size makes too large a PNG file; give a lower "
                "one, or save as .pdf or .svg."
            )
        sheet = self._sheet()
        content = sheet.file(kind, across * PIXELS_PER_INCH, down and down * PIXELS_PER_INCH, dpi)
        written = write_atomically(path, content)
        if sheet.omitted:
            message = (
                f"{written.name} lacks what cannot be drawn as a picture: "
                f"{'; '.join(sheet.omitted)}. Save the figure as .html to keep it."
            )
            warnings.warn(message, ValidityWarning, stacklevel=3)
        return written

    def output(self, text: str, name: str = "", note: str = "") -> tuple[dict, dict]:
        """Return the data and the metadata of a notebook's output.

        `text` describes the picture. The live view called `name` hides it, and `note` goes below.
        """
        try:
            picture = base64.b64encode(self._preview()).decode()
        except Exception as error:
            # The live figure must show even if a user's own Bokeh model defeats the converter.
            body = f"<pre>{escape(text)}\nNo picture could be drawn: {escape(repr(error))}</pre>"
            data = {}
        else:
            body = (
                f'<img src="data:image/png;base64,{picture}" alt="{escape(text)}" '
                f'width="{NOTEBOOK_WIDTH}" style="max-width:100%;height:auto">'
            )
            data = {"image/png": picture}
        if note:
            body += f"<div><em>{escape(note)}</em></div>"
        html = f'<div class="nk-still nk-still-{name}">{body}{STILL_STYLE}</div>'
        metadata = {"image/png": {"width": NOTEBOOK_WIDTH}}
        return data | {"text/plain": text, "text/html": html}, metadata

    def _preview(self) -> bytes:
        sheet = self._sheet()
        picture = sheet.preview(NOTEBOOK_WIDTH)
        if not sheet.omitted:
            return picture
        notice = ("warning", f"Missing from this picture: {'; '.join(sheet.omitted)}.")
        return replace(sheet, caption=[*self.caption, notice]).preview(NOTEBOOK_WIDTH)

    def _sheet(self) -> Sheet:
        from newmarkkit.plots._runtime.picture.sheet import Sheet

        return Sheet(self.layout, self.tables, self.caption)


def _inches(name: str, size: float, unit: str) -> float:
    inches = positive(name, size) / PER_INCH[unit]
    if not LEAST_INCHES <= inches <= MOST_INCHES:
        least, most = LEAST_INCHES * PER_INCH[unit], MOST_INCHES * PER_INCH[unit]
        raise InputError(
            f"{name} is {size:g} {unit}; give the size on paper, from {least:g} to {most:g} "
            f"{unit}, or another unit."
        )
    return inches
