"""Finding the numbers in a table, and the titles above them."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from statistics import median_low

import numpy as np
from numpy.typing import NDArray

from newmarkkit._checks import Array
from newmarkkit.errors import InputError
from newmarkkit.files.dialect import Dialect, find_dialect
from newmarkkit.files.limits import check_limit
from newmarkkit.files.numbers import LARGEST, check_last_number, not_a_number, to_number
from newmarkkit.files.titles import parse_unit, quantity_in

SAMPLE_LINES = 60
LINES_AT_ONCE = 5000
_SKIPPED = re.compile(r"""[\s,;|"]*+(?:$|[%!]|//|\#(?!N/A|[A-Z/0]+[!?]))""")
# These stand where a number should, so they must never pass for a title or a footnote.
_SPOILT = re.compile(
    r"(?i)[-+]?(nan|inf|infinity)|n/?a|null|none|\*{3,20}|\#[a-z/0]+[!?]?|"
    r"[-+]?\d*+[.,]\d++(\S{0,3}|e\S+)"
)
_STATEMENT = re.compile(r"(?i)[=:][\s\",;]*[-+.]*\d|\b(peak|max|pga|record ?:)")


class NoTable(InputError):
    """There are no rows of numbers."""

    def __init__(self, message: str = "") -> None:
        super().__init__(
            message or "It holds no rows of numbers; check that it is the file that you meant."
        )


@dataclass(frozen=True)
class Table:
    """Rows of numbers, with NaN for each cell that is empty or holds text.

    `lines` gives each row's line in `text`, counted from 1. `header` is the text above the rows.
    """

    values: Array
    lines: NDArray[np.int64]
    header: list[str]
    text: Sequence[str]
    dialect: Dialect

    def cells(self, row: int) -> list[str]:
        """Return a row as it was written."""
        return self.dialect.split(self.text[self.lines[row] - 1])

    def gap(self, row: int, column: int) -> InputError:
        """Word the error for a cell that holds no number."""
        return not_a_number("".join(self.cells(row)[column : column + 1]), self.lines[row])

    @cached_property
    def columns(self) -> list[int]:
        """The columns of numbers, leaving out labels and the odd note beside the table."""
        counts = np.isfinite(self.values).sum(axis=0)
        return np.flatnonzero(counts >= min(len(self.values) / 2, 20)).tolist()

    def column(self, index: int, rows: int | None = None) -> Array:
        """Return a column, or its first `rows`, refusing a gap."""
        values = self.values[:rows, index]
        if np.isnan(values).any():
            raise self.gap(int(np.isnan(values).argmax()), index)
        return values

    def check_widths(self, titles: Sequence[str]) -> None:
        """Refuse a row whose cells may have slid into the wrong columns."""
        columns = self.columns
        beyond = columns[-1] + 1
        if beyond < self.values.shape[1] and not titles[beyond]:
            extra = np.isfinite(self.values[:, beyond])
            if extra.any():
                raise InputError(
                    f"There are more values on line {self.lines[extra.argmax()]} than on the "
                    "other lines; look there for a stray separator or a lost line end."
                )
        if self.dialect.delimiter is None:
            self.column(columns[-1])

    def titles(self) -> list[str]:
        """Return each column's title, joined to its unit if that has a row of its own."""
        rows = [row for line in self.header[-20:] if (row := self._as_titles(line))]
        telling = [i for i, row in enumerate(rows) if any(map(quantity_in, row))]
        if not rows or not (telling or self._as_titles(self.header[-1])):
            return [""] * self.values.shape[1]
        index = len(rows) - 1 if _are_units(rows[-1]) or not telling else telling[-1]
        if not _are_units(rows[index]):
            return rows[index]
        names = rows[index - 1] if index else [""] * len(rows[index])
        units = [unit.strip("()[]") for unit in rows[index]]
        return [f"{n} ({u})".strip() if u else n for n, u in zip(names, units, strict=True)]

    def _as_titles(self, line: str) -> list[str] | None:
        if _STATEMENT.search(line[:500]):
            return None
        columns, width = self.columns, self.values.shape[1]
        typical = len(self.cells(len(self.values) // 2))
        for own, cells in _ways_to_split(line.lstrip("#%!/ ")[:100_000], self.dialect):
            filled = [i for i in columns if i < len(cells) and cells[i]]
            # One cell over several columns is a heading. An index column may have no title.
            enough = len(filled) >= max(len(columns) - 1, min(len(columns), 2))
            if enough if own else len(cells) == typical:
                return (cells + [""] * width)[:width]
        return None


def _ways_to_split(line: str, dialect: Dialect) -> Iterator[tuple[bool, list[str]]]:
    """Split a line of titles, first by the delimiter of the rows and then in other ways."""
    if dialect.delimiter:
        yield True, dialect.split(line)
    line = line.strip()
    yield False, [line.partition("\t")[0].strip('"')]
    for delimiter in "\t;,":
        yield False, Dialect(delimiter).split(line)
    yield False, re.split(r"\s{2,}", line)
    yield False, re.split(r"(?<=[)\]])\s+", line)
    words = re.findall(r'"[^"]*+"|[^\s(\[]*+(?:\s*+[(\[][^()\[\]]*+[)\]])?', line)
    yield False, [word.strip(' "') for word in words if word]
    yield False, line.split()


def _are_units(cells: Sequence[str]) -> bool:
    """Tell a row of units from one of names, among which "S" or "M" may be."""
    marked = [
        bool(re.fullmatch(r"[(\[].*[)\]]|-", cell) or parse_unit(cell)) for cell in cells if cell
    ]
    return sum(marked) > len(marked) / 2


def read_table(text: Sequence[str]) -> Table:
    """Find the rows of numbers among titles, comments, blank rows and footnotes."""
    text = _join_wrapped_titles(text)
    skipped = np.fromiter(map(bool, map(_SKIPPED.match, text)), bool, len(text))
    kept = np.flatnonzero(~skipped)
    # An odd stride cannot keep missing one of two alternating kinds of row.
    sample = [text[i] for i in kept[:: (kept.size // SAMPLE_LINES) | 1]]
    if sample.count("0") > len(sample) / 2:
        # Long runs of zeros would hide the decimal mark.
        sample += islice((text[i] for i in kept if text[i] != "0"), SAMPLE_LINES)
    dialect = find_dialect(sample)
    shape = _Shape(sample, dialect)
    first = next((int(i) for i in kept if shape.opens(text[i])), None)
    if first is None:
        raise NoTable
    last = next(i for i in kept[::-1] if i == first or shape.closes(text[i]))
    # A first or last row with a spoilt cell would otherwise be dropped as a title or a footnote.
    if first > 0 and shape.is_half_row(text[first - 1], text[max(first - 2, 0)]):
        first -= 1
    if last + 1 < len(text) and shape.is_half_row(text[last + 1]):
        last += 1
    kept = kept[(kept >= first) & (kept <= last)]
    header = [line for line in text[:first] if re.search(r"[^\W_]", line)]
    table = Table(_parse(text, kept, dialect), kept + 1, header, text, dialect)
    if not table.columns:
        raise NoTable
    _check_text_columns(table)
    if last == len(text) - 1:
        rows = range(max(0, kept.size - 9), kept.size)
        check_last_number([table.cells(row)[-1] for row in rows], last + 1)
    return table


def _check_text_columns(table: Table) -> None:
    """Refuse a column of numbers that would be passed over as one of labels."""
    columns, row = set(table.columns), len(table.values) // 2
    for index, cell in enumerate(table.cells(row)):
        match = index not in columns and re.fullmatch(r"[-+]?\d++([.,]\d++)?\s*(.*)", cell[:40])
        if match and np.isnan(table.values[row, index]) and (not match[2] or parse_unit(match[2])):
            raise table.gap(row, index)


def _join_wrapped_titles(text: Sequence[str]) -> list[str]:
    """Mend a quoted title that holds a line break, keeping the count of lines."""
    text = list(text)
    for i in range(min(len(text), 50)):
        if text[i].count('"') % 2 and re.search(r'(^|[,;\t])"[^"]*+$', text[i][:2000]):
            for j in range(i + 1, min(len(text), i + 6)):
                if text[j].count('"') % 2 == 1:
                    text[i : j + 1] = [" ".join(text[i : j + 1]), *[""] * (j - i)]
                    break
    return text


class _Shape:
    """What a typical row looks like, by which the first and the last are known."""

    def __init__(self, sample: Sequence[str], dialect: Dialect) -> None:
        self.dialect = dialect
        rows = [kinds for line in sample if "n" in (kinds := self._kinds(line))]
        # A short table may have more lines of prose with a number in them than it has rows.
        plain = [kinds for kinds in rows if "t" not in kinds]
        rows = plain if len(plain) >= max(2, len(rows) / 5) else rows
        counts = Counter(i for kinds in rows for i, kind in enumerate(kinds) if kind == "n")
        self.columns: list[int] = sorted(i for i, count in counts.items() if count >= len(rows) / 2)
        if not self.columns:
            raise NoTable
        self.words = median_low(kinds.count("t") for kinds in rows)
        if dialect.delimiter is None and self.words > 2:
            raise NoTable

    def _kinds(self, line: str) -> str:
        """Mark each cell as a number, a spoilt number, text or empty."""
        return "".join(map(self._kind, self.dialect.split(line[:20_000])))

    def _kind(self, cell: str) -> str:
        if not math.isnan(to_number(cell, self.dialect.decimal)):
            return "n"
        return " " if not cell else "s" if _SPOILT.fullmatch(cell) else "t"

    def _core(self, kinds: str) -> str:
        return "".join(kinds[i : i + 1] for i in self.columns).strip()

    def opens(self, line: str) -> bool:
        kinds = self._kinds(line)
        core = self._core(kinds)
        if self.dialect.delimiter is None and kinds.count("t") > self.words:
            return False
        return bool(core) and ("t" not in core or bool(re.match(r"\s*0([.,]0+)?[,;\t]", line)))

    def is_half_row(self, line: str, above: str = "") -> bool:
        """Tell a row with a number in it, beside text that has digits or lies under a title."""
        core = self._core(self._kinds(line))
        if self.dialect.delimiter is None or "n" not in core or len(core) < len(self.columns):
            return False
        cells, titles = self.dialect.split(line), self.dialect.split(above)
        titled = self._core(self._kinds(above)) == "t" * len(core) and any(map(quantity_in, titles))
        return titled or all(re.search(r"(?<![^\W\d])\d", cells[i]) for i in self.columns)

    def closes(self, line: str) -> bool:
        kinds = self._kinds(line)
        first = self._core(kinds)[:1]
        return first == "n" or (first == "s" and "t" not in kinds)


def _parse(text: Sequence[str], kept: NDArray[np.int64], dialect: Dialect) -> Array:
    blocks, width = [], 0
    for start in range(0, kept.size, LINES_AT_ONCE):
        lines = [text[i] for i in kept[start : start + LINES_AT_ONCE].tolist()]
        blocks.append(_parse_block(lines, dialect))
        width = max(width, blocks[-1].shape[1])
        check_limit("cells in a table", kept.size * width)
    values = np.full((kept.size, width), np.nan)
    for start, block in zip(range(0, kept.size, LINES_AT_ONCE), blocks, strict=True):
        values[start : start + len(block), : block.shape[1]] = block
    values[(values >= LARGEST) | (values <= -LARGEST)] = np.nan
    return values


def _parse_block(lines: list[str], dialect: Dialect) -> Array:
    delimiter, decimal = dialect
    plain = lines
    if decimal == ",":
        usable = delimiter != "," and not any("." in line for line in lines)
        plain = [line.replace(",", ".") for line in lines] if usable else []
    # NumPy reads a tidy block ten times as fast; anything else is taken cell by cell.
    with suppress(ValueError):
        if plain:
            block = np.loadtxt(plain, delimiter=delimiter, comments=None, quotechar='"', ndmin=2)
            if len(block) == len(lines):
                return block
    rows = [[to_number(cell, decimal) for cell in dialect.split(line)] for line in lines]
    width = max(map(len, rows))
    check_limit("cells in a table", len(rows) * width)
    return np.array([row + [math.nan] * (width - len(row)) for row in rows])
