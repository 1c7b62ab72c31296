"""A report as HTML. The template escapes everything that is not marked safe."""

import base64
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd

from newmarkkit.files.sheets import csv_bytes

HERE = Path(__file__).parent
# A longer table is cut on the page, and is whole in its download.
MOST_ROWS = 400
UNITS = {unit: unit for unit in ("m", "cm", "in", "s", "g", "km")}
UNITS |= {"mps": "m/s", "kpa": "kPa", "kn": "kN", "deg": "°"}
WORDS = {"ky": "ky", "dt": "dt", "pga": "PGA", "pgv": "PGV", "p16": "16 %", "p84": "84 %", "p": "P"}


@dataclass(frozen=True)
class Block:
    """Paragraphs, a figure or a table. `name` is that of the table among the report's exports."""

    text: str
    html: str
    table: pd.DataFrame | None
    name: str
    title: str


def cell_text(value: Any) -> str:
    """Write a table's value for reading, with four significant figures at least.

    >>> [cell_text(value) for value in (0.170376, 12345.6, 3, None)]
    ['0.1704', '12346', '3', '']
    """
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return ""
    if pd.api.types.is_float(value):
        return f"{value:z.4g}" if abs(value) < 1e3 else f"{value:.0f}"
    return str(value)


def heading_text(label: str) -> str:
    """Write a column's name for reading.

    >>> [heading_text(label) for label in ("displacement_m", "pgv_mps", "ky_g", "My own_label")]
    ['Displacement (m)', 'PGV (m/s)', 'ky (g)', 'My own_label']
    """
    if not re.fullmatch(r"[a-z0-9_.]+", label):
        return label
    *words, last = label.split("_")
    ending = f"({UNITS[last]})" if words and last in UNITS else WORDS.get(last, last)
    first, *rest = [*(WORDS.get(word, word) for word in words), ending]
    return " ".join([first if first in WORDS.values() else first.capitalize(), *rest])


def render(
    report: Any,
    sections: list[tuple[str, list[Block]]],
    methods: list[tuple[str, str]],
    workbook: bytes,
) -> str:
    """Return the body of the page."""
    from newmarkkit import __version__

    environment = jinja2.Environment(loader=jinja2.FileSystemLoader(HERE), autoescape=True)
    environment.filters |= {
        "cell": cell_text,
        "heading": heading_text,
        "csv": csv_bytes,
        "base64": lambda content: base64.b64encode(content).decode(),
        "paragraphs": lambda text: [p for p in re.split(r"\n[ \t]*\n", text) if p.strip()],
        "filename": lambda name: re.sub(r"\W+", "-", name).strip("-")[:60] or "table",
        "numeric": lambda table: [pd.api.types.is_numeric_dtype(kind) for kind in table.dtypes],
    }
    return environment.get_template("report.html").render(
        report=report,
        sections=sections,
        methods=methods,
        workbook=workbook,
        version=__version__,
        most_rows=MOST_ROWS,
    )
