"""Finding the lines of a section in a table: which columns are x, which are elevations."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from newmarkkit._checks import Array, one_of
from newmarkkit.errors import InputError
from newmarkkit.files.table import NoTable, Table, read_table
from newmarkkit.files.text import pages
from newmarkkit.files.titles import parse_unit, words_of

UNIT_NAMES = "'m', 'ft', 'cm', 'mm' or 'in'"

# These are searched for in a title's words, which are in lower case and have no unit.
DISTANCE = re.compile(r"\b(x\d*|dist\w*|chainage|ch|sta|station|offset|absciss\w+|horizontal)\b")
ELEVATION = re.compile(r"\b([yz]\d*|el|elev\w*|levels?|rl|height|altitude|h[oö]e?he|cot[ae])\b")
COUNTER = re.compile(r"(point|pt|node|vertex|row)? ?(no|nr|n|number|id|index)?|unnamed 0")
LINE_NAME = re.compile(r"(layer|line|boundary|surface|stratum|material|soil|top)( (name|id|no))?")
NOT_ELEVATION = re.compile(r"\b(depth|thickness|east\w*|north\w*|lat|latitude|lon|longitude)\b")

# As a spreadsheet exports 1,210.25. With its decimal point it can mean only one thing.
QUOTED_THOUSANDS = re.compile(r'"[-+]?\d{1,3}(,\d{3})+\.\d+"')
GROUPED_DIGITS = re.compile(r"[-+]?\d+([,.'’+\s]\d+)+")

Pair = tuple[int, int]  # the columns of x and of y


class NoUnit(InputError):
    """A file does not state its unit of length."""


def lines(
    content: bytes, factor: float | None, columns: Sequence[str | int] | None, sheet: str | None
) -> dict[str, Array]:
    """Return the points of each line in m. `factor` is for columns that state no unit."""
    sheets = pages(content)
    if sheet is not None:
        if "" in sheets:
            raise InputError(f"sheet is {sheet!r:.60}, but this is not a workbook; leave it out.")
        sheets = {sheet: sheets[one_of("sheet", sheet, sheets)]}
    by_sheet = {}
    for name, text in sheets.items():
        try:
            table = _table(text)
            if len(sheets) == 1 or len(table.columns) > 1:  # a sheet of notes may hold a number
                by_sheet[name] = _lines_of(table, factor, columns)
        except NoTable:
            continue
        except InputError as error:
            if len(sheets) == 1:
                raise
            raise type(error)(f"Sheet {name!r}: {error} To read one sheet, add sheet=.") from None
    if not by_sheet:
        raise NoTable
    if len(by_sheet) == 1:
        return by_sheet.popitem()[1]
    found = {}
    for sheet_name, on_sheet in by_sheet.items():
        for name, points in on_sheet.items():
            found[sheet_name if len(on_sheet) == 1 else f"{sheet_name}: {name}"] = points
    return found


def _table(text: Sequence[str]) -> Table:
    text = [QUOTED_THOUSANDS.sub(lambda cell: cell[0].replace(",", ""), line) for line in text]
    table = read_table(text)
    # "20,15" may be one number in a record, but a point needs two.
    if table.dialect.decimal == "," and table.values.shape[1] == 1:
        return read_table([line.replace(",", ";") for line in text])
    return table


def _lines_of(
    table: Table, factor: float | None, columns: Sequence[str | int] | None
) -> dict[str, Array]:
    titles = _titles(table)
    naming = _naming_column(table, titles)
    numeric = [i for i in range(len(titles)) if np.isfinite(table.values[:, i]).any()]
    # A lone number with no title over it is a note beside the table.
    numeric = [i for i in numeric if i != naming and (titles[i] or i in table.columns)]
    table.check_widths(titles)
    if columns is None:
        _check_no_line_is_text(table, titles, naming)
        pairs = _pairs_by_title(titles, numeric)
    else:
        pairs = _pairs_as_named(titles, numeric, columns)
    if len(pairs) > 1:
        naming = None
    factors = _factors(titles, sorted({i for pair in pairs for i in pair}), factor)

    found: dict[str, Array] = {}
    for number, (x, y) in enumerate(pairs, 1):
        shares_x = sum(other == x for other, _ in pairs) > 1
        rows = _filled_rows(table, x, y, may_skip=shares_x)
        groups = {_line_name(table, titles, (x, y)) or f"Line {number}": rows}
        if naming is not None:
            groups = _grouped(table, naming, rows)
        for name, part in groups.items():
            _check_order(table, name, x, part)
            unique = f"{name} {number}" if name in found else name
            found[unique] = table.values[part][:, [x, y]] * [factors[x], factors[y]]
    return found


def _check_no_line_is_text(table: Table, titles: list[str], naming: int | None) -> None:
    """Refuse a column such as 1 210,25 or 12+50, which would be passed over as labels."""
    for index, title in enumerate(titles):
        cell = table.cell(0, index)
        is_label = index == naming or (title and COUNTER.fullmatch(_words(title)))
        if not is_label and np.isnan(table.values[0, index]) and GROUPED_DIGITS.fullmatch(cell):
            raise InputError(
                f"On line {table.lines[0]}, {cell!r:.40} is not a plain number; write it with no "
                "thousands separator or station sign, or add columns= to pass over it."
            )


def _plain_name(text: str) -> str:
    """Give one spelling to letters and brackets that look alike."""
    return unicodedata.normalize("NFKC", text)


def _titles(table: Table) -> list[str]:
    """Return the titles, of which `Table` finds only those that name a motion or stand last."""
    titles = table.titles()
    if len(table.header) > 1 and not any(map(_without_unit, titles)) and any(titles):
        above = table.dialect.split(table.header[-2])
        if len(above) >= len(titles):
            return [f"{name} {unit}" for name, unit in zip(above, titles, strict=False)]
    return titles


def _length_unit(word: str) -> float | None:
    """Recognise "m", "feet", or metres above a datum such as "masl" or "mAOD"."""
    if re.fullmatch(r"m(a?sl|amsl|a?od|ahd|nn|nap|rl)", word.lower()) and word != "MSL":
        return 1.0
    unit = parse_unit(word)
    if unit is None or unit.quantity != "displacement":
        return None
    return unit.factor


def _stated_unit(title: str) -> float | None:
    words = re.findall(r"[^\W_]+", title)
    # "in" is a unit only as the last word: "Level in feet".
    words = [word for word in words[:-1] if word.lower() != "in"] + words[-1:]
    factors = [factor for word in words if (factor := _length_unit(word))]
    return factors[0] if factors else None


def _without_unit(title: str) -> str:
    name = re.sub(r"[(\[][^()\[\]]*[)\]]", " ", _plain_name(title[:200])).strip()
    *words, last = re.split(r"(?<=[\s_,/])(?=\S)", name)
    if words and _length_unit(last):
        name = re.sub(r"( in)?[\s_,/]*$", "", "".join(words))
    return " ".join(name.split())


def _words(title: str) -> str:
    return words_of(_without_unit(title))


def _listing(titles: list[str], numeric: list[int]) -> str:
    return ", ".join(f"{i + 1} {titles[i]!r:.40}" for i in numeric[:30]).replace(" ''", "")


def _naming_column(table: Table, titles: list[str]) -> int | None:
    """Find the column that says which line each row belongs to, if there is one."""
    for index, title in enumerate(titles):
        if not LINE_NAME.fullmatch(_words(title)):
            continue
        # "Surface" or "Top" may also stand over elevations.
        is_text = not np.isfinite(table.values[:, index]).any()
        if is_text or re.fullmatch(r"layer|line|material|.* (id|no)", _words(title)):
            return index
    return None


def _pairs_by_title(titles: list[str], numeric: list[int]) -> list[Pair]:
    words = {i: _words(titles[i]) for i in numeric}
    usable = numeric
    if len(numeric) > 2 and any(titles):
        usable = [i for i in numeric if not COUNTER.fullmatch(words[i])]
        # Only a first column may go without a title, as an index does.
        usable += [i for i in numeric[1:] if not titles[i]]
    if len(usable) < 2:
        raise InputError("It has one column of numbers; give one of x and one of elevation.")
    distances = [i for i in usable if DISTANCE.search(words[i])]
    others = [i for i in usable if i not in distances]

    in_three_dimensions = {"y", "z"} <= set(words.values())
    doubtful = [i for i in usable if NOT_ELEVATION.search(words[i])]
    untitled = len(usable) > 2 and not all(titles[i] for i in usable)
    if not (in_three_dimensions or doubtful or untitled):
        if len(distances) == 1:
            return [(distances[0], y) for y in others]
        if distances == usable[::2] and others == usable[1::2] and len(usable) % 2 == 0:
            return list(zip(distances, others, strict=True))
        if len(usable) == 2 and not distances:
            first, second = usable
            if not ELEVATION.search(words[first]):
                return [(first, second)]
    raise InputError(
        "Its titles do not show which column is the distance along the section and which are "
        "elevations; add columns=(x, y), each a title or a number, from: "
        f"{_listing(titles, numeric)}."
    )


def _pairs_as_named(
    titles: list[str], numeric: list[int], columns: Sequence[str | int]
) -> list[Pair]:
    def matches(wanted: object) -> list[int]:
        if not isinstance(wanted, str):
            return [i for i in numeric if i + 1 == wanted]
        exact = [i for i in numeric if titles[i] == wanted]
        return exact or [i for i in numeric if _words(titles[i]) == _words(wanted)]

    found = [matches(wanted) for wanted in columns] if isinstance(columns, list | tuple) else []
    chosen = [match[0] for match in found if len(match) == 1]
    if len(set(chosen)) < max(len(found), 2):
        raise InputError(
            f"columns is {columns!r:.80}; give that of x and then those of elevation, each a "
            f"title or a number, from: {_listing(titles, numeric)}."
        )
    return [(chosen[0], y) for y in chosen[1:]]


def _factors(titles: list[str], used: list[int], given: float | None) -> dict[int, float]:
    """Return the factor that takes each column to m. One stated unit serves for the others."""
    stated = {i: _stated_unit(titles[i]) for i in used}
    for index, factor in stated.items():
        if factor and given and factor != given and all(stated.values()):
            raise InputError(
                f"units is at odds with the title {titles[index]!r:.60}; leave it out."
            )
        if not factor and re.search(r"(?i)\b(km|yd|yards?|miles?)\b", titles[index]):
            raise InputError(f"{titles[index]!r:.60} has an unusual unit; convert it to m or ft.")
    units = {factor for factor in stated.values() if factor}
    default = given
    if default is None and len(units) == 1:
        default = units.pop()
    factors = {}
    for index, factor in stated.items():
        factor = factor or default
        if factor is None:
            raise NoUnit(
                f"It does not state the unit of its columns; add units= with {UNIT_NAMES}."
            )
        factors[index] = factor
    return factors


def _filled_rows(table: Table, x: int, y: int, may_skip: bool) -> NDArray[np.intp]:
    """List the rows that hold a point. Only a blank, beside other lines' points, is passed over."""
    filled = np.isfinite(table.values[:, [x, y]])
    for row in np.flatnonzero(~filled.all(axis=1)).tolist():
        has_x, has_y = filled[row]
        no_y = not has_y and table.cell(row, y) in ("", "-", "–")
        if no_y and (may_skip or not table.cell(row, x)):
            continue
        raise table.gap(row, y if has_x else x)
    return np.flatnonzero(filled.all(axis=1))


def _line_name(table: Table, titles: list[str], pair: Pair) -> str:
    """Name a line by its title, or by a heading over its pair of columns."""
    x, y = pair
    name = _without_unit(titles[y])
    if not ELEVATION.fullmatch(words_of(name)):
        return re.sub(r"(?i)^[yz][\s_]+|[\s_]+[yz]$", "", name)
    if len(table.header) > 1:
        headings = table.dialect.split(table.header[-2]) + [""] * len(titles)
        if sum(map(bool, headings)) > 1 and not DISTANCE.search(_words(headings[x])):
            return headings[x] or headings[y] or name
    return name


def _grouped(table: Table, naming: int, rows: NDArray[np.intp]) -> dict[str, NDArray[np.intp]]:
    """Share out the rows by their line's name, which carries on down through blank cells."""
    groups: dict[str, list[int]] = {}
    spellings: dict[str, str] = {}  # the first of each name, whatever its letter case
    name = "Line 1"
    for row in rows:
        name = _plain_name(table.cell(row, naming)) or name
        name = spellings.setdefault(name.casefold(), name)
        groups.setdefault(name, []).append(row)
    return {name: np.array(members) for name, members in groups.items()}


def _check_order(table: Table, name: str, x: int, rows: NDArray[np.intp]) -> None:
    if rows.size < 2:
        raise InputError(f"The line {name!r:.60} has fewer than two points; give two or more.")
    distance = table.values[rows, x]
    steps = np.diff(distance)
    if (steps < 0).sum() > (steps > 0).sum():  # it is listed from right to left
        steps = -steps
    back = np.flatnonzero(steps < 0)
    if back.size:
        raise InputError(
            f"x turns back on line {table.lines[rows[back[0] + 1]]}; list the points of "
            f"{name!r:.60} from one side to the other. If another line starts there, name each "
            "row's line in a column titled 'layer'."
        )
