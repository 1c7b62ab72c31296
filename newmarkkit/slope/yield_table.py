"""A yield curve from the user's own table, such as an export from FLAC or PLAXIS."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from newmarkkit._checks import UNSTABLE, Array
from newmarkkit.errors import InputError, warn
from newmarkkit.files.columns import columns_as_given, known_factor, listing, one_table
from newmarkkit.files.source import Source, as_file, reading
from newmarkkit.files.table import Table
from newmarkkit.files.text import pages
from newmarkkit.files.titles import quantity_in, unit_in, words_of
from newmarkkit.slope.yield_curve import YieldCurve

# In g. A larger ky is probably in another unit, or is some other column.
LARGEST_LIKELY_KY = 1.0
_COEFFICIENT = re.compile(r"\bk ?[yhcx]?\b|coef")
_NOT_KY = re.compile(r"\b(k ?v|vertical)\b")
# A percentage, a multiplier, or brackets that hold more than a dash or the coefficient's name.
_SCALED_OR_HAS_UNIT = re.compile(r"%|[×*^]|10|[(\[](?!\s*[-–]?\s*[)\]]|k)")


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
        table = one_table(pages(file.read()), sheet)
        titles = table.titles()
        if columns is None:
            slip_column, ky_column = _columns_by_title(table, titles)
        else:
            slip_column, ky_column = columns_as_given(
                table, titles, columns, "the slip's and then ky's"
            )
        table.check_widths(titles)
        slips = table.column(slip_column) * _slip_factor(units, titles[slip_column])
        ky = table.column(ky_column) * _ky_factor(ky_units, titles[ky_column])
        doubts = []
        if slips.min() < 0 and slips.max() <= 0:
            slips = np.abs(slips)
            doubts.append("Its slips are all negative, and were taken as downslope.")
        kept = _checked_rows(table, slips, ky)
    if ky.max() > LARGEST_LIKELY_KY:
        doubts.append(f"ky reaches {ky.max():.3g} g; check its column and its unit.")
    if doubts:
        warn(f"{file.name or 'The file'}: {' '.join(doubts)}")
    return YieldCurve(np.abs(slips[kept]), ky[kept], elastic=elastic, rupture=rupture)


def _is_coefficient(title: str) -> bool:
    return bool(_COEFFICIENT.search(words_of(title)))


def _columns_by_title(table: Table, titles: list[str]) -> tuple[int, int]:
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
            f"ky), each a title or a number, from: {listing(table, titles)}."
        )
    return slips[0], kys[0]


def _slip_factor(units: str | None, title: str) -> float:
    """Return the factor that takes the slips to m."""
    examples = "'m', 'cm', 'mm', 'in' or 'ft'"
    factor = known_factor("units", units, title, "displacement", examples)
    if factor is None:
        raise _no_unit("units", title, examples)
    return factor


def _ky_factor(ky_units: str | None, title: str) -> float:
    """Return the factor that takes ky to g."""
    examples = "'g', 'm/s2' or 'ft/s2'"
    factor = known_factor("ky_units", ky_units, title, "acceleration", examples)
    if factor is not None:
        return factor
    has_other_unit = unit_in(title) or _SCALED_OR_HAS_UNIT.search(title.lower())
    if not title or (_is_coefficient(title) and not has_other_unit):
        return 1.0
    raise _no_unit("ky_units", title, examples)


def _no_unit(name: str, title: str, examples: str) -> InputError:
    what = f"the column {title!r:.60}" if title else "the slip"
    return InputError(f"It does not state the unit of {what}; add {name}= with {examples}.")


def _checked_rows(table: Table, slips: Array, ky: Array) -> NDArray[np.intp]:
    """List the rows to keep, which are all but exact repeats, naming the line of any fault."""
    if (weak := np.flatnonzero(ky <= 0)).size:
        raise InputError(
            f"ky is {ky[weak[0]]:g} on line {table.lines[weak[0]]}; {UNSTABLE}. If this row is "
            "only the start of loading, remove it and start where the slope yields."
        )
    if (behind := np.flatnonzero(slips < 0)).size:
        raise InputError(f"The slip is negative on line {table.lines[behind[0]]}; start at zero.")
    repeats = (np.diff(slips) == 0) & (np.diff(ky) == 0)
    kept = np.flatnonzero(np.concatenate([[True], ~repeats]))
    if (stalls := np.flatnonzero(np.diff(slips[kept]) <= 0)).size:
        raise InputError(
            f"The slip does not increase on line {table.lines[kept[stalls[0] + 1]]}; "
            "sort the rows by slip, and keep one ky for each."
        )
    return kept
