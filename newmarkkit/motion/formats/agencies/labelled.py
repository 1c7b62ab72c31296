"""The reader for files of one component: lines of "label: value", and then the samples."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from newmarkkit.motion.formats import steps
from newmarkkit.motion.formats.agencies import fields
from newmarkkit.motion.formats.channel import Channel
from newmarkkit.motion.formats.meaning import is_vertical, not_acceleration, stated_factor

LONGEST_HEADER = 200
WITH_WORDS = r"(?!\s*[-+]?\d*\.\d).*[a-z]{4}"
"""A `header_line` that has a word in it, and does not begin as a line of samples does."""
OTHER_QUANTITIES = {"spectr": "spectrum", "vel": "velocity", "dis": "displacement"}


@dataclass(frozen=True)
class Labels:
    """Where a format's header states each fact, as patterns that match in any letter case.

    Attributes
    ----------
    header_line
        The samples follow the last line that begins so.
    step, count, peak
        What stands just before each of these numbers. The step is in s.
    quantity, unit, component
        Each has one group, which is the text.
    uncorrected
        Has a group that matches only if the record is as recorded.
    peak_unit
        The unit of the peak, if it may differ from that of the samples.
    """

    header_line: str
    step: str
    count: str
    peak: str
    quantity: str
    unit: str
    component: str
    uncorrected: str
    peak_unit: str = ""

    def read(self, lines: Sequence[str]) -> list[Channel]:
        """Read the one component. Labels are found by name, since releases differ in order."""
        in_header = re.compile(self.header_line, re.IGNORECASE).match
        opening = [line[: fields.LONGEST_HEADER_LINE] for line in lines[:LONGEST_HEADER]]
        end = max((i + 1 for i, line in enumerate(opening) if in_header(line)), default=0)
        header = lines[:end]
        stated_quantity = fields.stated(header, self.quantity).lower()
        for word, quantity in OTHER_QUANTITIES.items():
            if word in stated_quantity:
                raise not_acceleration(quantity)
        factor = stated_factor(fields.stated(header, self.unit))
        dt = fields.required_number(header, self.step, "time step")
        count = fields.sample_count(fields.required_number(header, self.count, "count"))
        peak = fields.stated_number(header, self.peak)
        if self.peak_unit and stated_factor(self.peak_unit) != factor:
            peak = None

        values = fields.numbers(lines, end, len(lines), count)
        times = None
        if values.size == 2 * count and steps.rises(values[::2]):
            times, values = values[::2], values[1::2]
        label = fields.stated(header, self.component)
        return [
            Channel(
                label,
                values,
                dt=dt,
                factor=factor,
                times=times,
                count=count,
                peak=peak,
                vertical=is_vertical(label),
                uncorrected=bool(fields.stated(header, self.uncorrected)),
            )
        ]
