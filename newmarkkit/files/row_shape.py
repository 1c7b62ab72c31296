"""What a typical row of a table looks like, by which its first and last rows are known."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from statistics import median_low

from newmarkkit.files.dialect import Dialect
from newmarkkit.files.numbers import to_number
from newmarkkit.files.titles import quantity_in

# Rows of numbers alone set the pattern if they are this share of all lines with a number.
LEAST_PLAIN_ROWS = 0.2
# The kinds of cell. A row is described by a string of them, one letter to a cell.
NUMBER = "n"
SPOILT = "s"
TEXT = "t"
EMPTY = " "

LONGEST_LINE = 20_000
# Between spaces, a line with more words than this is prose.
MOST_WORDS = 2
# These stand where a number should, so they must never pass for a title or a footnote.
_SPOILT = re.compile(
    r"(?i)[-+]?(nan|inf|infinity)|n/?a|null|none|\*{3,20}|\#[a-z/0]+[!?]?|"
    r"[-+]?\d*+[.,]\d++(\S{0,3}|e\S+)"
)
_STARTS_AT_ZERO = re.compile(r"\s*0([.,]0+)?[,;\t]")
_DIGIT_NOT_IN_A_WORD = re.compile(r"(?<![^\W\d])\d")


class RowShape:
    """The typical row among a sample of lines.

    Attributes
    ----------
    columns
        The places that usually hold a number. There are none if the lines are prose.
    words
        How many cells usually hold text.
    """

    def __init__(self, sample: Sequence[str], dialect: Dialect) -> None:
        self.dialect = dialect
        rows = [kinds for kinds in map(self._kinds, sample) if NUMBER in kinds]
        # A short table may have more lines of prose with a number in them than it has rows.
        without_text = [kinds for kinds in rows if TEXT not in kinds]
        if len(without_text) >= max(2, LEAST_PLAIN_ROWS * len(rows)):
            rows = without_text
        counts = Counter(i for kinds in rows for i, kind in enumerate(kinds) if kind == NUMBER)
        self.columns: list[int] = sorted(i for i in counts if counts[i] >= len(rows) / 2)
        self.words = median_low([kinds.count(TEXT) for kinds in rows] or [0])
        if dialect.delimiter is None and self.words > MOST_WORDS:
            self.columns = []

    def could_be_first(self, line: str) -> bool:
        """Tell a line that could be the table's first row."""
        kinds = self._kinds(line)
        if self.dialect.delimiter is None and kinds.count(TEXT) > self.words:
            return False
        in_columns = self._in_columns(kinds)
        if TEXT in in_columns:
            return bool(_STARTS_AT_ZERO.match(line))
        return bool(in_columns)

    def could_be_last(self, line: str) -> bool:
        """Tell a line that could be the table's last row."""
        kinds = self._kinds(line)
        first = self._in_columns(kinds)[:1]
        return first == NUMBER or (first == SPOILT and TEXT not in kinds)

    def is_spoilt_row(self, line: str, above: str = "") -> bool:
        """Tell a row with a number in it, beside text that has digits or lies under a title."""
        if self.dialect.delimiter is None:
            return False
        in_columns = self._in_columns(self._kinds(line))
        if NUMBER not in in_columns or len(in_columns) < len(self.columns):
            return False
        text_above = self._in_columns(self._kinds(above)) == TEXT * len(in_columns)
        if text_above and any(map(quantity_in, self.dialect.split(above))):
            return True
        cells = self.dialect.split(line)
        return all(_DIGIT_NOT_IN_A_WORD.search(cells[i]) for i in self.columns)

    def _kinds(self, line: str) -> str:
        return "".join(map(self._kind, self.dialect.split(line[:LONGEST_LINE])))

    def _kind(self, cell: str) -> str:
        if not cell:
            return EMPTY
        if not math.isnan(to_number(cell, self.dialect.decimal)):
            return NUMBER
        if _SPOILT.fullmatch(cell):
            return SPOILT
        return TEXT

    def _in_columns(self, kinds: str) -> str:
        """Keep the kinds of the cells that should hold numbers, less empty ones at each end."""
        return "".join(kinds[i] for i in self.columns if i < len(kinds)).strip(EMPTY)
