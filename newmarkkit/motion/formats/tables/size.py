"""Refusing a table of too many samples from its opening and its length, before parsing it all."""

import re

from newmarkkit.errors import InputError
from newmarkkit.files.limits import LIMITS, TooLarge, check_limit
from newmarkkit.files.text import text_lines
from newmarkkit.motion.formats.tables import columns

OPENING_BYTES = 200_000
# An opening with fewer lines than this has lines too long to count by.
ENOUGH_LINES = 100
# This many lines at the end may be footnotes.
FOOTNOTE_LINES = 100
# Turns each separator into a space and every other byte into "x".
_SEPARATORS = b" \t,;|\r\n"
_AS_WORDS = bytes(ord(" ") if byte in _SEPARATORS else ord("x") for byte in range(256))


def could_be_too_long(content: bytes) -> bool:
    """Tell whether there are enough bytes to pass the limit, at a digit and a space a sample."""
    return len(content) > 2 * LIMITS["samples in a record"]


def check_length(content: bytes, wrapped: bool) -> None:
    """Refuse a table whose longest series, if it goes on as it begins, is past the limit."""
    opening = content[:OPENING_BYTES]
    line_end = b"\n" if b"\n" in opening else b"\r"
    opening_lines = opening.count(line_end)
    if opening_lines < ENOUGH_LINES:
        _check_long_lines(content)
        return
    try:
        whole_lines = text_lines(opening)[:-1]
        channels = columns.read([*whole_lines, ""], wrapped)
    except TooLarge:
        raise
    except InputError:
        return  # The whole file will be read, and any fault named by its line.
    samples_a_line = max(channel.values.size for channel in channels) / opening_lines
    lines = content.rstrip().count(line_end) - FOOTNOTE_LINES
    check_limit("samples in a record", samples_a_line * lines)


def _check_long_lines(content: bytes) -> None:
    """Count the cells of a file with very long lines, which can only be read as one series."""
    opening = content[:OPENING_BYTES]
    # Between other separators, commas mark decimals.
    ignored = b"\0," if re.search(rb"\d,\d+[ \t;|]+[-+]?\d+,", opening) else b"\0"
    check_limit("samples in a record", content.translate(_AS_WORDS, ignored).count(b"x "))
