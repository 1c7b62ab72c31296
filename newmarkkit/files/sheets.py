"""Tables as CSV and XLSX, in which a user's text can never become a formula."""

import io
import math
import re
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

# Characters that XML, and so a workbook, cannot hold.
FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
# Excel allows 31 characters, and a repeated name needs room for its number.
LONGEST_SHEET_NAME = 28
# Widths of columns, in characters.
NUMBER_WIDTH = 12
WIDEST_COLUMN = 60


def as_text(value: object) -> object:
    """Put an apostrophe before text that a spreadsheet would take for a formula in a CSV file."""
    if isinstance(value, str) and re.match(r"\s*[=+\-@]|[\t\r]", value):
        return f"'{value}"
    return value


def csv_bytes(table: pd.DataFrame) -> bytes:
    """Write a table with the byte-order mark by which a spreadsheet knows it for UTF-8."""
    safe = table.astype(object).map(as_text).rename(columns=as_text)
    return safe.to_csv(index=False, lineterminator="\r\n").encode("utf-8-sig", errors="replace")


def xlsx_bytes(tables: Mapping[str, pd.DataFrame]) -> bytes:
    """Write a workbook with a sheet for each table."""
    from openpyxl import Workbook

    book = Workbook()
    book.remove(book.active)
    for name, table in tables.items():
        # Sheet names are short and plain, and openpyxl numbers any that repeat.
        plain = re.sub(r"[\\/*?:\[\]'\s]+", " ", FORBIDDEN.sub("", name))
        sheet = book.create_sheet(plain[:LONGEST_SHEET_NAME].strip() or "Table")
        for row in [table.columns, *table.itertuples(index=False, name=None)]:
            sheet.append([_cell(value) for value in row])
        for column in sheet.columns:
            width = NUMBER_WIDTH
            for cell in column:
                if isinstance(cell.value, str):
                    width = max(width, len(cell.value) + 2)
                    cell.data_type = "s"
                    cell.quotePrefix = as_text(cell.value) != cell.value
            sheet.column_dimensions[column[0].column_letter].width = min(width, WIDEST_COLUMN)
        sheet.freeze_panes = "A2"
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def _cell(value: Any) -> bool | int | float | str | None:
    """Keep a finite number of any type as a number, and turn all else into text."""
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return None
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, Integral) and not isinstance(value, np.timedelta64):
        return int(value)
    if isinstance(value, np.floating) and math.isfinite(value):
        # By way of text, a single-precision 0.1 stays 0.1 and does not become 0.10000000149.
        return float(str(value))
    if isinstance(value, float | Decimal | Fraction) and math.isfinite(value):
        return float(value)
    return FORBIDDEN.sub("\ufffd", str(value))
