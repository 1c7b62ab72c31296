"""CSMNC (China): 15 lines of text, then one component."""

from collections.abc import Sequence

from newmarkkit.motion.formats.agencies import fields
from newmarkkit.motion.formats.agencies.labelled import WITH_WORDS, Labels
from newmarkkit.motion.formats.channel import Format

# The header closes with the network's name, between these lines.
FEWEST_HEADER_LINES = 10
MOST_HEADER_LINES = 20
LABELS = Labels(
    header_line=WITH_WORDS,
    step=r"EQUALLY SPACED INTERVALS OF\s*:",
    count=r"NO\. OF POINTS\s*:",
    peak=r"PEAK VALUE\s*:",
    quantity=r"^(.*)\bUNIT\s*:",
    unit=r"\bUNIT\s*:\s*(\S+)",
    component=r"^\s*COMP\.\s*(\S+)",
    uncorrected=r"^\s*(UNCORRECTED)",
)


def recognises(lines: Sequence[str]) -> bool:
    """Tell whether this is a CSMNC file."""
    head = fields.opening(lines, MOST_HEADER_LINES)
    marks = (LABELS.component, f"({LABELS.step})")
    return "CSMNC" in head[FEWEST_HEADER_LINES:] or all(fields.stated(head, mark) for mark in marks)


CSMNC = Format("CSMNC", recognises, LABELS.read)
