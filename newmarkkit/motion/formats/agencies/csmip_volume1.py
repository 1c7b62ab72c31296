"""Uncorrected records in the layout of Volume 1, from CSMIP, RENADIC, USC and BHRC.

Each channel has 13 lines of text, 7 of integers and 7 of reals. Then come either evenly spaced
samples or, as digitised from film, pairs of time and acceleration.
"""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from newmarkkit.errors import InputError
from newmarkkit.files.numbers import NUMBER, to_number
from newmarkkit.motion.formats import steps
from newmarkkit.motion.formats.agencies import fields
from newmarkkit.motion.formats.channel import Channel, Format
from newmarkkit.motion.formats.meaning import is_vertical, stated_factor

OPENING_LINES = 13
LINES_OF_INTEGERS = 7
LINES_OF_REALS = 7
PAIRS_ON_A_LINE = 5
PAIR_WIDTH = 7
# For evenly spaced samples, where the line that announces them gives no Fortran format.
USUAL_ACROSS = 8
USUAL_WIDTH = 9
BHRC_ACROSS = 10
BHRC_WIDTH = 13
# They may touch. A short line of digits is a record's number, among the text.
_INTEGERS = r"^\s*+[-\d][-\d\s]{28,}\d\s*$"
_NUMBERS_ONLY = re.compile(r"[-+.\d\sEe]*")


def component_in(header: Sequence[str], place: int) -> tuple[str, bool]:
    """Return a channel's label, and whether it is vertical. Both volumes state it alike."""
    number = fields.stated(header, r"\bchan\s*(\d+)\s*:")
    if not number and (code := fields.stated(header, r"^\s*COMP\s+(\S+)")):
        # BHRC adds the channel's number to its letter, as in V2.
        return code, is_vertical(code.rstrip("0123456789"))
    direction = fields.stated(header, r"\bchan\s*\d+\s*:\s*([^\s(]+(?: deg\w*)?)")
    return f"Chan {number or place}: {direction}".strip(": "), is_vertical(direction)


@dataclass(frozen=True)
class Variant:
    """How one agency writes Volume 1.

    Attributes
    ----------
    start
        The pattern with which each channel begins.
    mark
        A pattern that one of the lines of text must hold, to tell the agency.
    closed
        Whether a line that begins "/&" ends each channel.
    rate_in_reals
        Whether the samples are evenly spaced, at the rate that opens the second line of reals.
    """

    start: str
    mark: str = "."
    closed: bool = True
    rate_in_reals: bool = False

    def recognises(self, lines: Sequence[str]) -> bool:
        """Tell whether this is the agency's file."""
        head = fields.opening(lines, OPENING_LINES)
        begins = re.match(self.start, head[0], re.IGNORECASE)
        return bool(begins and fields.stated(head, f"({self.mark})"))

    def read(self, lines: Sequence[str]) -> list[Channel]:
        """Read each channel."""
        sections = fields.sections(lines, rf"\s*{self.start}")
        return [self._channel(lines, *span, place) for place, span in enumerate(sections, 1)]

    def _channel(self, lines: Sequence[str], start: int, stop: int, place: int) -> Channel:
        integers, _ = fields.seek(lines, _INTEGERS, "The integer header", start, stop)
        header = lines[start:integers]
        reals = fields.after(lines, integers, LINES_OF_INTEGERS)
        data = fields.after(lines, reals, LINES_OF_REALS)
        count = fields.sample_count(fields.required_number(header, r"OF POINTS\s*=", "count"))
        closes = fields.first_of(lines, r"\s*/&", data, stop)

        first_line = fields.opening(lines[data : data + 3], 1)[0]
        if "points" in first_line.lower():
            channel = _announced(lines, data, closes, first_line)
        elif self.rate_in_reals:
            values = fields.numbers(lines, data, closes, count, BHRC_WIDTH)
            dt = _step_from_rate(lines[reals:data], header, count)
            channel = Channel("", fields.unpadded(values, count, BHRC_ACROSS), dt, count=count)
        else:
            end = closes if self.closed else _end_of_numbers(lines, data, closes, count)
            channel = _pairs(lines, data, end, count)
        if self.closed:
            fields.seek(lines, r"^\s*/&", "The mark that ends a channel", min(data, closes), stop)
            fields.check_nothing_follows(lines, closes, stop)

        factor = channel.factor or _factor_in(header)
        peak_in_g = fields.stated_number(header, r"\bUNITS\b.*\bMAX\s*=")
        label, vertical = component_in(header, place)
        return replace(
            channel,
            label=label,
            factor=factor,
            peak=peak_in_g / factor if peak_in_g and factor else None,
            vertical=vertical,
            uncorrected=True,
        )


def _factor_in(header: Sequence[str]) -> float | None:
    """Read the unit from a line such as "UNITS ARE SEC AND G/10"."""
    unit = fields.stated(header, r"^\s*UNITS\b.*?\b(?:ARE|IS)\s+(?:SEC\w*\.?\s+AND\s+)?(\S+)")
    return stated_factor(unit.rstrip(".,"))


def _announced(lines: Sequence[str], start: int, stop: int, announcement: str) -> Channel:
    """Read evenly spaced samples, after a line that gives their count and their step or rate."""
    said = [announcement]
    count = fields.sample_count(to_number(announcement.split()[0]))
    rate = to_number(fields.stated(said, rf"\bat\s*({NUMBER})\s*(?:pts|points|samples)/sec"))
    dt = 1 / rate if rate > 0 else fields.required_number(said, "spaced at", "time step")
    across = int(fields.stated(said, r"\(([1-9]\d*)[fe]") or USUAL_ACROSS)
    width = int(fields.stated(said, r"\(\d+[fe]([1-9]\d?)\.") or USUAL_WIDTH)
    values = fields.numbers(lines, fields.after(lines, start, 1), stop, count, width)
    unit = fields.stated(said, r"units(?: of|:)\s*([^\s(),]+)")
    factor = stated_factor(unit.rstrip("."))
    return Channel("", fields.unpadded(values, count, across), dt, factor, count=count)


def _step_from_rate(reals: Sequence[str], header: Sequence[str], count: int) -> float:
    second_line = fields.opening(reals, 2)[1]
    rate = to_number(fields.stated([second_line], rf"^({NUMBER})"))
    duration = fields.required_number(header, r"DURATION\s*=", "duration")
    if not rate > 0:
        return duration / count
    # The duration is rounded, and may or may not include a step after the last sample.
    if not math.isclose(rate * duration, count, rel_tol=steps.AGREEMENT, abs_tol=2):
        raise InputError(
            f"Its header states {count} samples in {duration:g} s, but a rate of {rate:g} a "
            "second; get a fresh copy."
        )
    return 1 / rate


def _end_of_numbers(lines: Sequence[str], start: int, stop: int, count: int) -> int:
    """Find where the pairs end, in a file that has no mark there and may have stray text."""
    end = min(fields.after(lines, start, math.ceil(count / PAIRS_ON_A_LINE)), stop)
    while end < stop and _NUMBERS_ONLY.fullmatch(lines[end]):
        end += 1
    return end


def _pairs(lines: Sequence[str], start: int, stop: int, count: int) -> Channel:
    # USC puts one more blank before the first field.
    if len(lines[fields.after(lines, start, 1) - 1].rstrip()) % PAIR_WIDTH == 1:
        lines = [line.removeprefix(" ") for line in lines]
    numbers = fields.numbers(lines, start, stop, 2 * count, PAIR_WIDTH, series=2)
    numbers = fields.unpadded(numbers, 2 * count, 2 * PAIRS_ON_A_LINE)
    if numbers.size % 2 or not steps.rises(numbers[::2]):
        raise InputError(
            f"From line {start + 1} it has neither a time step nor pairs of time and "
            "acceleration; get a fresh copy, or the corrected record."
        )
    times, values = numbers[::2], numbers[1::2]
    rows = fields.lines_of_pairs(start, times.size, PAIRS_ON_A_LINE)
    return Channel("", values, times=times, lines=rows, count=count)


def _format(name: str, variant: Variant) -> Format:
    return Format(name, variant.recognises, variant.read)


RENADIC = _format("RENADIC", Variant("uncorrected accelerogram", mark="RENADIC"))
CSMIP = _format("CSMIP Volume 1", Variant("uncorrected accelerogram", mark=r"\bchan\b"))
USC = _format("USC Volume I", Variant(r"FILE\b.{0,20}UNCORRECTED ACCELEROGRAM", closed=False))
BHRC = _format("BHRC", Variant(r"\*\s*VOL1DS", rate_in_reals=True))
