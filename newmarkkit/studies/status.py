"""The table that closes a worked example: printed values beside computed ones."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from html import escape
from pathlib import Path

import pandas as pd

from newmarkkit._checks import number, one_of
from newmarkkit._readable import readable
from newmarkkit.bundled import DATA
from newmarkkit.errors import InputError
from newmarkkit.files.atomic import PathLike

COLUMNS = ["key", "quantity", "printed", "decimals", "status", "note"]
# A little over a half, since a printed value has no exact binary form.
HALF_A_DIGIT = 0.5000001
STATUSES = {
    "reproduced": "computed from the source's own inputs, and equal to the printed digits",
    "calibrated": "an unpublished input was fitted to reach it, so it proves nothing",
    "illustrated": "computed from stand-in inputs, so only the trend can be compared",
    "differs": "the source has an error, for the reason given",
}


@dataclass(frozen=True, eq=False, repr=False)
class StatusTable:
    """Holds the rows as `table`, a DataFrame of text, and shows them with long notes wrapped."""

    table: pd.DataFrame

    def __repr__(self) -> str:
        return "\n".join(
            f"{row.status:<11} {row.quantity}: printed {row.printed}, computed {row.computed}"
            for row in self.table.itertuples()
        )

    def _repr_html_(self) -> str:
        key = "<br>".join(
            f"<b>{status}</b>: {escape(meaning)}."
            for status, meaning in STATUSES.items()
            if status in set(self.table.status)
        )
        rows = readable(self.table.reset_index(drop=True))._repr_html_()
        return f'{rows}<p style="font-size:0.85em">{key}</p>'


def status_table(example: PathLike, computed: Mapping[str, float | str]) -> StatusTable:
    """Set computed values beside those that a source prints, each with its status.

    Parameters
    ----------
    example
        The name of a bundled worked example, or the path of a CSV file of your own with the
        columns key, quantity (with its unit), printed, decimals, status and note. The status is
        "reproduced", "calibrated", "illustrated" or "differs". `decimals` may be left blank to
        follow the printed value.
    computed
        A number, in the quantity's unit, or a few words, for every key.

    Raises
    ------
    InputError
        If a value marked "reproduced" does not round to the printed one.
    """
    bundled = {path.parent.name: path for path in (DATA / "examples").glob("*/printed.csv")}
    path = Path(example)
    if not path.is_file():
        path = bundled[one_of("example", str(example), sorted(bundled))]
    rows = pd.read_csv(path, dtype=str, keep_default_na=False)
    if missing := [column for column in COLUMNS if column not in rows]:
        raise InputError(f"{path.name} lacks the columns {', '.join(missing)}; add them.")
    if unmatched := set(rows.key) ^ set(computed):
        raise InputError(f"computed must have exactly the table's keys; check {sorted(unmatched)}.")
    rows["computed"] = [
        _written(computed[row.key], row.key, row.printed, row.decimals, row.status)
        for row in rows.itertuples()
    ]
    rows["printed"] = rows.printed.replace("", "not printed")
    return StatusTable(rows.set_index("key")[["quantity", "printed", "computed", "status", "note"]])


def _written(value: float | str, key: str, printed: str, decimals: str, status: str) -> str:
    """Write a value as the table shows it, holding a reproduced one to the printed digits."""
    one_of("status", status, STATUSES)
    try:
        places = -int(Decimal(printed).as_tuple().exponent)
    except InvalidOperation:
        places = None
    if isinstance(value, str):
        text = value
        agrees = value == printed
    else:
        value = number(key, value)
        shown = int(decimals) if decimals else places
        text = f"{value:.3g}" if shown is None else f"{value:z.{max(shown, 0)}f}"
        agrees = places is not None and abs(value - float(printed)) <= HALF_A_DIGIT * 10.0**-places
    if status == "reproduced" and not agrees:
        raise InputError(
            f"{key} is marked reproduced, but {value} does not round to the printed {printed!r}; "
            "correct the calculation or change the status."
        )
    return text
