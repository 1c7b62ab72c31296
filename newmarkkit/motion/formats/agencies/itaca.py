"""Early ITACA (Italy): nine labelled lines, one of prose, then one component in m/s²."""

from collections.abc import Sequence

from newmarkkit.motion.formats.agencies import fields
from newmarkkit.motion.formats.agencies.labelled import WITH_WORDS, Labels
from newmarkkit.motion.formats.channel import Format

LABELS = Labels(
    header_line=WITH_WORDS,
    step=r"^\s*Time Increment[^:]*:",
    count=r"^\s*Number of Data\s*:",
    peak=r"^\s*PGA \(m/s/s\)\s*:",
    peak_unit="m/s2",
    quantity=r"^([^:]*(?:time series|spectr))",
    unit=r"^[^:]*time series in\s+(\S+)",
    component=r"^\s*Orientation\s*:(.*)",
    uncorrected=r"^\s*Processing Info\s*:\s*(none|unprocessed|uncorrected)",
)


def recognises(lines: Sequence[str]) -> bool:
    """Tell whether this is an early ITACA file."""
    first, second = (line.lower() for line in fields.opening(lines, 2))
    return first.startswith("event date & time") and second.startswith("station code")


ITACA = Format("early ITACA", recognises, LABELS.read)
