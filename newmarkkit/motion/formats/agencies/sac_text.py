"""SAC alphanumeric: 14 lines of reals, 8 of integers, 8 of text, then one component.

ObsPy is not used for this, because it fails on the fields of other writers than SAC itself.
"""

from collections.abc import Sequence

from newmarkkit.motion.formats import seismo
from newmarkkit.motion.formats.agencies import fields
from newmarkkit.motion.formats.channel import Channel, Format

OPENING_LINES = 5
LINE_OF_CHANNEL_CODE = 6
ACROSS = 5
LINES_OF_REALS = 14
LINES_OF_INTEGERS = 8
LINES_OF_TEXT = 8
TEXT_WIDTH = 8
NULL = "-12345"
# Places from 0, under SAC's own names: two among the reals, and one among the integers.
DELTA = 0
CMPINC = 58
NPTS = 9


def recognises(lines: Sequence[str]) -> bool:
    """Tell whether this is SAC text, whose header is mostly a mark for unset values."""
    head = [line.split() for line in fields.opening(lines, OPENING_LINES)]
    unset = [cell for cells in head for cell in cells if cell.partition(".")[0] == NULL]
    return len(head[0]) == ACROSS and len(unset) >= 3


def read(lines: Sequence[str]) -> list[Channel]:
    """Read the one component."""
    first_integer = fields.after(lines, 0, LINES_OF_REALS)
    first_text = fields.after(lines, first_integer, LINES_OF_INTEGERS)
    reals = fields.numbers(lines, 0, first_integer, ACROSS * LINES_OF_REALS)
    integers = fields.numbers(lines, first_integer, first_text, ACROSS * LINES_OF_INTEGERS)
    # A line of text may be blank, so those are counted by the spacing of the lines above.
    spacing = (first_text - first_integer) // LINES_OF_INTEGERS
    start = first_text + spacing * LINES_OF_TEXT
    text = [*lines[first_text + spacing - 1 : start : spacing], *[""] * LINES_OF_TEXT]
    station = text[0][:TEXT_WIDTH].replace(NULL, "").strip()
    code = text[LINE_OF_CHANNEL_CODE][2 * TEXT_WIDTH :].replace(NULL, "").strip()

    seismo.check_sac(integers)
    count = fields.sample_count(integers[NPTS])
    width = len(lines[first_integer - 1].rstrip()) // ACROSS
    values = fields.numbers(lines, start, len(lines), count, width or None)
    return [
        Channel(
            code or station,
            fields.unpadded(values, count, ACROSS),
            dt=float(reals[DELTA]),
            count=count,
            vertical=seismo.sac_is_vertical(code, reals[CMPINC]),
            doubt=seismo.sac_doubt(code, integers),
        )
    ]


SAC_TEXT = Format("SAC text", recognises, read)
