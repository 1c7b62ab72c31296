"""Figures and their data as JSON and HTML, for a browser that has no Python."""

import base64
import json
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from html import escape
from numbers import Real
from pathlib import Path
from typing import Any

import bokeh
import numpy as np
from bokeh.embed import json_item

from newmarkkit.errors import InputError
from newmarkkit.files.atomic import PathLike, write_atomically
from newmarkkit.plots._runtime.tables import plain_columns

HERE = Path(__file__).parent
BOKEH_JS = Path(bokeh.__file__).parent / "server" / "static" / "js"
BOKEH_FILES = ("bokeh.min.js", "bokeh-widgets.min.js")
VIEW_SCRIPTS = (HERE / "quicken.js", HERE / "view.js")
# Up to here a 32-bit float is within 0.004 of the true value.
LARGEST_SINGLE = 1e5


def publishing() -> bool:
    """Whether this kernel is making a page that will be read without it, as the book's are."""
    return bool(os.environ.get("NEWMARKKIT_STATIC"))


def joined(paths: Iterable[Path]) -> str:
    """Return the text of several scripts or style sheets as one."""
    return "\n".join(path.read_text(encoding="utf-8") for path in paths)


def serialised(layout: Any) -> Any:
    """Return a Bokeh layout as JSON data."""
    return None if layout is None else json_item(layout)


class Pool:
    """Table columns, each distinct one stored once however many states hold it."""

    def __init__(self) -> None:
        self.columns: list[Any] = []
        self._places: dict[str, int] = {}

    def add(self, values: Any) -> int:
        """Store a column and return its index. Most numbers go as 32-bit floats."""
        column = _encoded(values)
        key = column if isinstance(column, str) else json.dumps(column)
        if key not in self._places:
            self._places[key] = len(self.columns)
            self.columns.append(column)
        return self._places[key]


def _encoded(values: Any) -> Any:
    if isinstance(values, np.ndarray) and values.ndim == 1 and values.dtype.kind in "fiu":
        if _needs_doubles(values):
            return {"doubles": base64.b64encode(values.astype("<f8").tobytes()).decode()}
        return base64.b64encode(values.astype("<f4").tobytes()).decode()
    values = list(values)
    if values and isinstance(values[0], list | tuple | np.ndarray):
        return {"ragged": [_encoded(part) for part in values]}
    array = np.array(values)
    if array.dtype.kind in "fiu":
        return _encoded(array)
    return [item if isinstance(item, str | Real | None) else str(item) for item in array.tolist()]


def _needs_doubles(values: np.ndarray) -> bool:
    """Whether numbers such as dates or map coordinates are too large for 32 bits to tell apart."""
    if values.dtype == np.float32 or not values.size:
        return False
    return bool(LARGEST_SINGLE < np.fmax.reduce(np.abs(values)) < np.inf)


@dataclass(frozen=True)
class State:
    """All that a view shows for one set of inputs."""

    tables: Mapping[str, Any] = field(default_factory=dict)
    readouts: Mapping[str, str] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    error: str = ""

    def packed(self, pool: Pool) -> dict[str, Any]:
        """Return the state as JSON data whose columns are indices into `pool`."""
        return {
            "tables": {
                name: {key: pool.add(column) for key, column in plain_columns(table).items()}
                for name, table in self.tables.items()
            },
            "readouts": list(self.readouts.items()),
            "warnings": self.warnings,
            "error": self.error,
        }


def script_json(data: Any) -> str:
    """Write JSON that no text inside it can turn into markup."""
    return json.dumps(data, separators=(",", ":")).replace("<", "\\u003c")


def fragment(page: Mapping[str, Any], scripts: Iterable[Path] = ()) -> str:
    """Return the HTML of one published view, for a page that has loaded BokehJS."""
    still = {"": State().packed(Pool())}
    page = {"title": "", "fixed": [], "controls": [], "states": still, "pool": [], **page}
    code = joined([*VIEW_SCRIPTS, HERE / "published.js", *scripts])
    return (
        f"<style>{joined([HERE / 'view.css'])}</style>"
        '<div class="nk-page tex2jax_ignore mathjax_ignore"></div>'
        f"<script>(() => {{\n{code}\n"
        f"publish(document.currentScript.previousElementSibling, {script_json(page)})"
        "})()</script>"
    )


def document(title: str, body: str) -> bytes:
    """Return a whole HTML file that needs no network: `body`, after BokehJS if it has figures."""
    bokeh_js = joined(BOKEH_JS / name for name in BOKEH_FILES) if 'class="nk-page' in body else ""
    return (
        '<!DOCTYPE html><html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f'<link rel="icon" href="data:,"><title>{escape(title)}</title>'
        "<style>body { max-width: 960px; margin: 16px auto; padding: 0 12px; }</style>"
        f"<script>{bokeh_js}</script></head><body>{body}</body></html>"
    ).encode(errors="replace")


def write_page(path: PathLike, title: str, body: str) -> Path:
    """Write a `document`. Its name must say HTML, so that no notebook or record is overwritten."""
    if Path(path).suffix.lower() not in (".html", ".htm"):
        raise InputError(f"The page is to be saved as {path}; give a name that ends in .html.")
    return write_atomically(path, document(title, body))
