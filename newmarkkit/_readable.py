"""Tables for reading: headings with units, slips in cm or inches, and sensible digits."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from html import escape
from typing import Any

import numpy as np
import pandas as pd

from newmarkkit._checks import whole
from newmarkkit._display import slip_scale
from newmarkkit.errors import InputError

# The ending of a column's name, and its unit. A longer ending comes before the one that it holds.
UNITS = {
    "kn_m3": "kN/m³",
    "kn_m": "kN/m",
    "per_year": "per year",
    "years": "years",
    "knm": "kN m",
    "kn": "kN",
    "kpa": "kPa",
    "mpa": "MPa",
    "mps": "m/s",
    "deg": "°",
    "hz": "Hz",
    "km": "km",
    "cm": "cm",
    "in": "in",
    "ft": "ft",
    "m": "m",
    "s": "s",
    "g": "g",
}
WORDS = {
    "arias": "Arias",
    "cav": "CAV",
    "cav5": "CAV5",
    "dt": "dt",
    "g0": "G0",
    "kmax": "kmax",
    "ky": "ky",
    "m0": "m0",
    "p": "P",
    "p16": "16 %",
    "p50": "50 %",
    "p84": "84 %",
    "pga": "PGA",
    "pgd": "PGD",
    "pgv": "PGV",
    "sa": "Sa",
    "vs": "Vs",
    "vs30": "Vs30",
    "x": "x",
    "y": "y",
}
PHRASES = {"p_zero": "P(no slip)", "p_exceed": "P(slip > limit)"}

# The columns in metres that hold a slip, and not a length of the slope.
SLIP_COLUMN = re.compile(
    r"(\w*slip\w*|\w*displacement|p\d+|mean|median|least|largest|limit|measured|computed|increment"
    r"|settlement|\w*compatible|\w*ultimate|full_curve|rigid_elastic)(?<!_kn)_m"
)
# A column whose values differ by more than this factor shares no number of decimals.
WIDEST_SPAN = 100
# A notebook shows this many rows of a longer table.
MOST_ROWS = 120


def in_slip_unit(table: pd.DataFrame, unit: str) -> pd.DataFrame:
    """Return a copy with its slips in `unit`: ``displacement_m`` becomes ``displacement_cm``."""
    table = table.copy()
    names = list(table.columns)
    for place, name in enumerate(names):
        column = table.iloc[:, place]
        if SLIP_COLUMN.fullmatch(str(name)) and pd.api.types.is_numeric_dtype(column):
            table.isetitem(place, column * slip_scale(unit))
            names[place] = name.removesuffix("m") + unit
    return table.set_axis(names, axis="columns")


def flattened(table: pd.DataFrame) -> pd.DataFrame:
    """Turn a meaningful index into columns, and headings of several levels into one."""
    unnamed = table.index.names == [None]
    numbered = unnamed and pd.api.types.is_integer_dtype(table.index)
    table = table.reset_index(drop=numbered, allow_duplicates=True)
    labels = []
    for label in table.columns:
        levels = label if isinstance(label, tuple) else [label]
        labels.append(" ".join(map(str, levels)).strip())
    return table.set_axis(labels, axis="columns").copy()


def heading_text(label: str, unit: str = "cm") -> str:
    """Write a column's name for reading. `unit` is that of any slip that the name holds.

    >>> [heading_text(label) for label in ("displacement_m", "pgv_mps", "ky_g", "My own_label")]
    ['Displacement (m)', 'PGV (m/s)', 'ky (g)', 'My own_label']
    """
    if label == "index":
        return ""
    if label in PHRASES:
        return PHRASES[label]
    if limit := re.fullmatch(r"p_exceed_([\d.]+)_m", label):
        return f"P(slip > {float(limit[1]) * slip_scale(unit):.3g} {unit})"
    if not re.fullmatch(r"[a-z][a-z0-9_.]*", label):
        return label
    ending = next((ending for ending in UNITS if label.endswith(f"_{ending}")), "")
    words = label.removesuffix(f"_{ending}").split("_")
    text = " ".join(WORDS.get(word, word) for word in words)
    if words[0] not in WORDS:
        text = text[0].upper() + text[1:]
    if ending:
        text += f" ({UNITS[ending]})"
    return text


def _decimals(size: float, digits: int) -> int:
    """Count the decimals that show a number of this size to `digits` significant figures."""
    return max(digits - 1 - math.floor(math.log10(size)), 0)


def cell_text(value: Any, digits: int = 3) -> str:
    """Write one value for reading.

    >>> [cell_text(value) for value in (0.170376, 12345.6, 3, None, True)]
    ['0.17', '12346', '3', '', 'yes']
    """
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return ""
    if pd.api.types.is_bool(value):
        return "yes" if value else "no"
    if not pd.api.types.is_float(value):
        return str(value)
    if abs(value) >= 10 ** (digits - 1):
        return f"{value:.0f}"
    return f"{value:z.{digits}g}"


def _sizes(values: np.ndarray) -> np.ndarray:
    return np.abs(values[np.isfinite(values) & (values != 0)])


def _is_slip(name: str, column: pd.Series) -> bool:
    return name.endswith(("_cm", "_in")) and pd.api.types.is_float_dtype(column)


def _slip_decimals(table: pd.DataFrame, digits: int) -> int:
    """Give all the slips of a table the same decimals: one far below the largest is as none."""
    largest = 0.0
    for name, column in table.items():
        if _is_slip(name, column):
            sizes = _sizes(column.to_numpy(dtype=float, na_value=np.nan))
            largest = sizes.max(initial=largest)
    return max(_decimals(largest, digits), 1) if largest else 0


def column_text(name: str, column: pd.Series, digits: int, slip_decimals: int) -> list[str]:
    """Write a column for reading, with its decimal points in line where its values allow."""
    if not pd.api.types.is_float_dtype(column):
        return [cell_text(value, digits) for value in column]
    values = column.to_numpy(dtype=float, na_value=np.nan)
    sizes = _sizes(values)
    if np.all(sizes == np.round(sizes)):
        decimals = 0
    elif _is_slip(name, column):
        decimals = slip_decimals
    elif sizes.max() <= WIDEST_SPAN * sizes.min():
        decimals = max(_decimals(sizes.max(), digits), _decimals(sizes.min(), digits - 1))
    else:
        return [cell_text(value, digits) for value in values]
    return ["" if np.isnan(value) else f"{value:z.{decimals}f}" for value in values]


@dataclass(frozen=True, repr=False)
class Readable:
    """A table as text. `numeric` tells which columns are aligned to the right."""

    headings: list[str]
    rows: list[tuple[str, ...]]
    numeric: list[bool]

    def _shown(self) -> tuple[list[tuple[str, ...]], str]:
        note = ""
        if len(self.rows) > MOST_ROWS:
            note = f"The first {MOST_ROWS} of {len(self.rows)} rows."
        return self.rows[:MOST_ROWS], note

    def __repr__(self) -> str:
        rows, note = self._shown()
        columns = []
        for place, heading in enumerate(self.headings):
            texts = [heading, *(row[place] for row in rows)]
            width = max(map(len, texts))
            align = ">" if self.numeric[place] else "<"
            columns.append([f"{text:{align}{width}}" for text in texts])
        lines = ["  ".join(line).rstrip() for line in zip(*columns, strict=True)]
        return "\n".join([*lines, note]).rstrip()

    def _row_html(self, tag: str, texts: Any) -> str:
        cells = []
        for text, numeric in zip(texts, self.numeric, strict=True):
            align = "right" if numeric else "left"
            cells.append(f'<{tag} style="text-align:{align}">{escape(text)}</{tag}>')
        return f"<tr>{''.join(cells)}</tr>"

    def _repr_html_(self) -> str:
        rows, note = self._shown()
        body = "".join(self._row_html("td", row) for row in rows)
        html = (
            '<table class="dataframe tex2jax_ignore mathjax_ignore">'
            f"<thead>{self._row_html('th', self.headings)}</thead><tbody>{body}</tbody></table>"
        )
        if note:
            html += f"<p>{note}</p>"
        return html


def readable(table: pd.DataFrame | pd.Series, unit: str = "cm", digits: int = 3) -> Readable:
    """Show a table with worded headings, slips in cm or inches, and sensible digits.

    The table itself is unchanged. Reports show their tables in the same way.

    Parameters
    ----------
    table
        Any table. A column named like ``displacement_m`` is headed "Displacement (cm)".
    unit
        Of the slips: "cm" or "in".
    digits
        Significant figures.

    Examples
    --------
    >>> readable(pd.DataFrame({"ky_g": [0.05, 0.1], "displacement_m": [0.41234, 0.17038]}))
    ky (g)  Displacement (cm)
     0.050               41.2
     0.100               17.0
    """
    if not isinstance(table, pd.DataFrame | pd.Series):
        raise InputError(f"table is a {type(table).__name__}; give a DataFrame or a Series.")
    slip_scale(unit)
    digits = whole("digits", digits, 2, 15)
    flat = in_slip_unit(flattened(pd.DataFrame(table)), unit)
    slip_decimals = _slip_decimals(flat, digits)
    columns = [column_text(name, column, digits, slip_decimals) for name, column in flat.items()]
    return Readable(
        headings=[heading_text(name, unit) for name in flat.columns],
        rows=list(zip(*columns, strict=True)),
        numeric=[pd.api.types.is_any_real_numeric_dtype(kind) for kind in flat.dtypes],
    )
