"""ASA 2.0 (Mexico): labelled lines with a value for each channel, then a column for each."""

import math
import re
from collections.abc import Sequence

from newmarkkit._checks import Array
from newmarkkit.errors import InputError
from newmarkkit.files.numbers import to_number
from newmarkkit.motion.formats.agencies import fields
from newmarkkit.motion.formats.channel import Channel, Format
from newmarkkit.motion.formats.meaning import is_vertical, stated_factor

OPENING_LINES = 20
MOST_TITLE_LINES = 20
LONGEST_HEADER = 400
USUAL_WIDTH = 10
# Sound files often hold a row or two more than they state.
SPARE_ROWS = 2
UNRELIABLE = "Its header grades it as unreliable (no confiable); use another record if you can."


def recognises(lines: Sequence[str]) -> bool:
    """Tell whether this is an ASA file, whose title follows an institute's banner."""
    return bool(
        fields.stated(fields.opening(lines, OPENING_LINES), r"^(ARCHIVO EST.NDAR DE ACELERACI.N)")
    )


def read(lines: Sequence[str]) -> list[Channel]:
    """Read every channel."""
    end, _ = fields.seek(lines, r"^\s*DATOS DE ACELERACI.N", "The data's title", 0, LONGEST_HEADER)
    header = lines[:end]
    labels = [text.partition(";")[0].strip() for text in _each(header, "ORIENTACI.N")]
    dts = [to_number(text) for text in _each(header, "INTERVALO DE MUESTREO")]
    counts = [to_number(text) for text in _each(header, r"NUM\.? TOTAL DE MUESTRAS")]
    if not labels or len(dts) != len(labels) or len(counts) != len(labels) or not min(dts) > 0:
        raise InputError(
            f"Its header does not give each channel's direction, step and count by line {end}; "
            "get a fresh copy."
        )
    unit = fields.stated(header, r"^\s*UNIDADES DE LOS DATOS[^:]*:\s*([^\s(]+)")
    factor = stated_factor(re.sub("(?i)^gales$", "gal", unit))
    peaks = [to_number(text) for text in _each(header, r"ACEL\.? MAX\.?,?\s*\(Gal\)")]
    if len(peaks) != len(labels) or factor != stated_factor("gal"):
        peaks = [math.nan] * len(labels)
    unreliable = re.search(r"(?i)\bNO\s+CONFIABLE", " ".join(header))

    # The columns' titles stand between two ruled lines.
    upper_rule, _ = fields.seek(lines, r"^\s*-{5}", "A ruled line", end, end + MOST_TITLE_LINES)
    lower_rule, _ = fields.seek(
        lines, r"^\s*-{5}", "A ruled line", upper_rule + 1, end + MOST_TITLE_LINES
    )
    width = int(fields.stated(header, r"^\s*FORMATO[^:]*:.*?F([1-9]\d?)\.") or USUAL_WIDTH)
    sizes = [fields.sample_count(count) for count in counts]
    columns = _columns(lines, lower_rule + 1, sizes, width)
    return [
        Channel(
            label,
            values,
            dt=dt,
            factor=factor,
            count=size if values.size > size + SPARE_ROWS else None,
            peak=peak,
            vertical=is_vertical(label),
            uncorrected=True,
            doubt=UNRELIABLE if unreliable else "",
        )
        for label, values, dt, size, peak in zip(labels, columns, dts, sizes, peaks, strict=True)
    ]


def _each(header: Sequence[str], key: str) -> list[str]:
    """List a key's value for each channel. One line serves channels 1 to 6, another 7 to 12."""
    values = []
    for line in header:
        if text := fields.stated([line], rf"^\s*{key}[^:]*:(.*)"):
            values += [value.strip() for value in text.split("/") if value.strip()]
    return values


def _columns(lines: Sequence[str], start: int, sizes: list[int], width: int) -> list[Array]:
    if len(set(sizes)) == 1:
        return list(fields.columns(lines, start, sizes[0], len(sizes), width))
    # A short channel leaves its column blank or zero below its last sample.
    columns = []
    for place, size in enumerate(sizes):
        column = [line[place * width : (place + 1) * width] for line in lines]
        values = fields.numbers(column, start, len(column), size, width)
        columns.append(fields.unpadded(values, size, across=max(sizes)))
    return columns


ASA = Format("ASA", recognises, read)
