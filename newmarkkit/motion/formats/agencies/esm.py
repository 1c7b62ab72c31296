"""ESM, ITACA and current AFAD ASCII: lines of KEY: value, then one component."""

from collections.abc import Sequence

from newmarkkit.motion.formats.agencies import fields
from newmarkkit.motion.formats.agencies.labelled import Labels
from newmarkkit.motion.formats.channel import Format

LABELS = Labels(
    # A long value can run on to a line of its own, so the data follow the last key.
    header_line=r"\s*[a-z][^:]*:",
    step=r"^\s*SAMPLING_INTERVAL_S\s*:",
    count=r"^\s*NDATA\s*:",
    peak=r"^\s*PGA_CM/S\^?2\s*:",
    peak_unit="cm/s2",
    quantity=r"^\s*DATA_TYPE\s*:(.*)",
    unit=r"^\s*UNITS\s*:(.*)",
    component=r"^\s*(?:STREAM|COMPONENT)\s*:(.*)",
    uncorrected=r"^\s*(?:PROCESSING|DATA_TYPE)\s*:\s*(none|unprocessed|uncorrected)",
)


def recognises(lines: Sequence[str]) -> bool:
    """Tell whether this is a file in the ESM layout."""
    return fields.opening(lines, 1)[0].upper().startswith("EVENT_NAME:")


ESM = Format("ESM", recognises, LABELS.read)
