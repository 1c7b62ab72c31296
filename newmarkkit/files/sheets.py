"""Tables as CSV and XLSX, in which a user's text can never become a formula."""

import io
import math
import re
from collections.abc import Mapping
from typing import Any

import pandas as pd

# Characters that XML, and so a workbook, cannot hold.
FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def as_text(value: Any) -> Any:
    """Put an apostrophe before text that a spreadsheet would take for a formula in a CSV file."""
    risky = isinstance(value, str) and re.match(r"\s*[=+\-@]|[\t\r]", value)
    return f"'{value}" if risky else value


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
        sheet = book.create_sheet(plain[:28].strip() or "Table")
        for row in [table.columns, *table.itertuples(index=False, name=None)]:
            sheet.append([_cell(value) for value in row])
        for column in sheet.columns:
            width = max(len(c.value) if isinstance(c.value, str) else 10 for c in column)
            sheet.column_dimensions[column[0].column_letter].width = min(width + 2, 60)
            for cell in column:
                if isinstance(cell.value, str):
                    cell.data_type, cell.quotePrefix = "s", as_text(cell.value) != cell.value
        sheet.freeze_panes = "A2"
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def _cell(value: Any) -> Any:
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return None
    if isinstance(value, int | float) and math.isfinite(value):
        return value
    return FORBIDDEN.sub("\ufffd", str(value))
