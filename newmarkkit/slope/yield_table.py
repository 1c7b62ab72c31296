"""A yield curve from the user's own table, such as an export from FLAC or PLAXIS."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from newmarkkit._checks import UNSTABLE, Array, one_of
from newmarkkit.errors import InputError, warn
from newmarkkit.files.source import Source, as_file, reading
from newmarkkit.files.table import NoTable, Table, read_table
from newmarkkit.files.text import pages
from newmarkkit.files.titles import parse_unit, quantity_in, unit_factor, unit_in, words_of
from newmarkkit.slope.yield_curve import YieldCurve

_COEFFICIENT = re.compile(r"\bk ?[yhcx]?\b|coef")
_NOT_KY = re.compile(r"\b(k ?v|vertical)\b")


def read_yield_curve(
    path: Source,
    *,
    units: str | None = None,
    ky_units: str | None = None,
    columns: Sequence[str | int] | None = None,
    sheet: str | None = None,
    elastic: bool = False,
    rupture: float | None = None,
) -> YieldCurve:
    """Read ky against slip from a table in text, CSV or XLSX.

    The columns are found by their titles, such as "Displacement (mm)" and "ky", in either order
    and among others. Of two columns with no titles, the one that starts at zero is the slip.

    Parameters
    ----------
    path
        A path, an open file, or a file's bytes.
    units
        Unit of the slip, if its title gives none: "m", "cm", "mm", "in" or "ft".
    ky_units
        Unit of a column that is titled as an acceleration but gives none, such as "g" or "m/s2".
        A coefficient (ky, kh, kc), or a column with no title, is in g.
    columns
        The slip's column and then ky's, each by its title or its number counted from 1.
    sheet
        The sheet's name, if a workbook has several that hold numbers.
    elastic, rupture
        As for `YieldCurve`; `rupture` is in m.

    Examples
    --------
    >>> curve = read_yield_curve(b"ky;Slip (cm)\\n0,05;0\\n0,15;20\\n")
    >>> curve.displacement.tolist(), curve.ky.tolist()
    ([0.0, 0.2], [0.05, 0.15])
    """
    file = as_file(path)
    with reading(file.name):
        table = _one_table(pages(file.read()), sheet)
        titles = table.titles()
        first, second = _found(table, titles) if columns is None else _named(table, titles, columns)
        table.check_widths(titles)
        slips = table.column(first) * _factor("units", units, titles[first], "displacement")
        ky = table.column(second) * _factor("ky_units", ky_units, titles[second], "acceleration")
        backwards = slips.min() < 0 and slips.max() <= 0
        kept = _checked_rows(table, np.abs(slips) if backwards else slips, ky)
    doubts = ["Its slips are all negative, and were taken as downslope."] if backwards else []
    if ky.max() > 1:
        doubts.append(f"ky reaches {ky.max():.3g} g; check its column and its unit.")
    if doubts:
        warn(f"{file.name or 'The file'}: {' '.join(doubts)}")
    return YieldCurve(np.abs(slips[kept]), ky[kept], elastic=elastic, rupture=rupture)


def _one_table(sheets: dict[str, list[str]], sheet: str | None) -> Table:
    if sheet is not None:
        if "" in sheets:
            raise InputError(f"sheet is {sheet!r:.60}, but this is not a workbook; leave it out.")
        return read_table(sheets[one_of("sheet", sheet, sheets)])
    tables = {}
    for name, lines in sheets.items():
        try:
            table = read_table(lines)
        except NoTable:
            continue
        if len(sheets) == 1 or len(table.columns) > 1:
            tables[name] = table
    if not tables:
        raise NoTable
    if len(tables) > 1:
        raise InputError(f"Add sheet= with one of {', '.join(map(repr, tables))}.")
    return tables.popitem()[1]


def _listing(table: Table, titles: list[str]) -> str:
    return ", ".join(f"{i + 1} {titles[i]!r:.40}" for i in table.columns[:30]).replace(" ''", "")


def _is_coefficient(title: str) -> bool:
    return bool(_COEFFICIENT.search(words_of(title)))


def _found(table: Table, titles: list[str]) -> tuple[int, int]:
    columns = table.columns
    if len(columns) < 2:
        raise InputError("It has one column of numbers; give one of slip and one of ky.")
    kinds = {i: quantity_in(titles[i]) for i in columns}
    slips = [i for i in columns if kinds[i] == "displacement"]
    kys = [
        i
        for i in columns
        if i not in slips
        and (kinds[i] == "acceleration" or _is_coefficient(titles[i]))
        and not _NOT_KY.search(words_of(titles[i]))
    ]
    if len(columns) == 2 and not slips:
        # ky is never zero, so a column that starts there is the slip.
        unknown = [i for i in columns if i not in kys and kinds[i] is None]
        slips = [i for i in unknown if kys or table.values[0, i] == 0]
    if len(columns) == 2 and not kys:
        # Under some other title it could be a force or a factor of safety.
        kys = [i for i in columns if i not in slips and not titles[i]]
    if len(slips) != 1 or len(kys) != 1:
        raise InputError(
            "Its titles do not show which column is the slip and which is ky; add columns=(slip, "
            f"ky), each a title or a number, from: {_listing(table, titles)}."
        )
    return slips[0], kys[0]


def _named(table: Table, titles: list[str], columns: Sequence[str | int]) -> tuple[int, int]:
    def matches(wanted: object) -> list[int]:
        if not isinstance(wanted, str):
            return [i for i in table.columns if i + 1 == wanted]
        exact = [i for i in table.columns if titles[i] == wanted]
        return exact or [i for i in table.columns if words_of(titles[i]) == words_of(wanted)]

    found = list(map(matches, columns)) if isinstance(columns, list | tuple) else []
    if list(map(len, found)) != [1, 1] or found[0] == found[1]:
        raise InputError(
            f"columns is {columns!r:.80}; give the slip's and then ky's, each a title or a "
            f"number, from: {_listing(table, titles)}."
        )
    return found[0][0], found[1][0]


def _factor(name: str, given: str | None, title: str, quantity: str) -> float:
    """Return the factor that takes a column to m or to g."""
    is_ky = quantity == "acceleration"
    examples = "'g', 'm/s2' or 'ft/s2'" if is_ky else "'m', 'cm', 'mm', 'in' or 'ft'"
    factor = None if given is None else unit_factor(name, given, quantity, examples)
    stated = unit_in(title) or parse_unit(title)
    if stated and stated.quantity == quantity:
        if factor not in (None, stated.factor):
            raise InputError(f"{name} is {given!r}, but the title is {title!r:.60}; leave it out.")
        return stated.factor
    if factor is not None:
        return factor
    bare = not stated and not re.search(r"%|[×*^]|10|[(\[](?!\s*[-–]?\s*[)\]]|k)", title.lower())
    if is_ky and bare and (not title or _is_coefficient(title)):
        return 1.0
    what = f"the column {title!r:.60}" if title else "the slip"
    raise InputError(f"It does not state the unit of {what}; add {name}= with {examples}.")


def _checked_rows(table: Table, slips: Array, ky: Array) -> NDArray[np.intp]:
    """List the rows to keep, which are all but exact repeats, naming the line of any fault."""
    if (weak := np.flatnonzero(ky <= 0)).size:
        raise InputError(
            f"ky is {ky[weak[0]]:g} on line {table.lines[weak[0]]}; {UNSTABLE}. If this row is "
            "only the start of loading, remove it and start where the slope yields."
        )
    if (behind := np.flatnonzero(slips < 0)).size:
        raise InputError(f"The slip is negative on line {table.lines[behind[0]]}; start at zero.")
    kept = np.flatnonzero(np.r_[True, (np.diff(slips) != 0) | (np.diff(ky) != 0)])
    if (stalls := np.flatnonzero(np.diff(slips[kept]) <= 0)).size:
        raise InputError(
            f"The slip does not increase on line {table.lines[kept[stalls[0] + 1]]}; "
            "sort the rows by slip, and keep one ky for each."
        )
    return kept
