"""One series as its file gives it, and the checks that make it a record."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from newmarkkit._checks import Array
from newmarkkit.errors import InputError
from newmarkkit.files.limits import check_limit
from newmarkkit.motion.formats import steps
from newmarkkit.motion.formats.meaning import stated_factor
from newmarkkit.motion.formats.needs import UNIT_NAMES, NeedsInput
from newmarkkit.motion.labels import from_file
from newmarkkit.motion.record import Record

# No sample in any unit comes near this, but marks for missing data, such as 1.7E+38, pass it.
LARGEST_VALUE = 1e30
# The samples may miss a header's peak by this fraction, and by its last digit up to this size.
PEAK_TOLERANCE = 0.02
COARSEST_PEAK_DIGIT = 0.1
# In s. A step beyond these is a fault in the file, and would overflow the measures.
SHORTEST_STEP = 1e-9
LONGEST_STEP = 1e6
UNCORRECTED = "uncorrected"
"""The last word of the `origin` of a record that is as recorded."""


@dataclass(frozen=True)
class Channel:
    """Samples in the file's own unit, with whatever the file says about them.

    Attributes
    ----------
    dt, factor
        The step in s and the factor that takes the samples to g, or None if not stated.
    times, lines
        The time of each sample in s, if the file gives it, and the line that it is on.
    count, peak
        The number of samples and the peak that the header states, as checks.
    uncorrected
        Whether it is as recorded, with no filter or baseline correction.
    units_certain
        Whether an agency wrote the header, so that a weak record is not one in the wrong unit.
    scaled_by, g_level, checked
        What `write_record` noted of a record: its scale factor, its centrifuge's N, and that it
        was known to be sound.
    name
        The record's name, if the file keeps one.
    doubt, fault
        A warning to give, or an error to raise, only if this channel is the one wanted.
    format
        The name of the file's format.
    """

    label: str
    values: Array
    dt: float | None = None
    factor: float | None = None
    times: Array | None = None
    lines: NDArray[np.int64] | None = None
    count: int | None = None
    peak: float | None = None
    vertical: bool = False
    uncorrected: bool = False
    units_certain: bool = False
    scaled_by: float = 1.0
    g_level: float = 1.0
    checked: bool = False
    name: str | None = None
    doubt: str = ""
    fault: str = ""
    format: str = ""


@dataclass(frozen=True)
class Format:
    """A kind of text file: its name, how to tell it from its first lines, and how to read it."""

    name: str
    recognises: Callable[[Sequence[str]], bool]
    read: Callable[[Sequence[str]], list[Channel]]


@dataclass(frozen=True)
class Answers:
    """What the user says. If `binding`, a file that says otherwise is refused; else it prevails."""

    dt: float | None
    factor: float | None
    resample: bool
    binding: bool


def faulty(label: str, error: InputError) -> Channel:
    """Keep an unreadable channel in the list, so that another is never taken in its place."""
    return Channel(label, np.empty(0), fault=str(error))


def lacking(channel: Channel, answers: Answers) -> dict[str, str]:
    """Say what is still needed: for each argument, why, and what to add."""
    if channel.fault:
        return {}
    needs = {}
    if channel.times is None:
        if channel.dt is None and answers.dt is None:
            needs["dt"] = "It does not state its time step; add dt= in s, such as dt=0.01."
    elif not answers.resample and not steps.is_even(channel.times):
        needs["resample"] = (
            "It has uneven time steps. The most uneven: "
            f"{steps.worst_step(channel.times, channel.lines)}. "
            "Unless rows have been lost, add resample=True to interpolate onto an even step."
        )
    if channel.factor is None and answers.factor is None:
        options = "'g', 'm/s2', 'cm/s2', 'gal'"
        needs["units"] = f"It does not state its units; add units=, such as {options}."
    return needs


def to_record(channel: Channel, answers: Answers, name: str, file: str) -> Record:
    """Check a channel against its header and the user's answers, and convert it to g."""
    _check_samples(channel)
    if channel.times is None and answers.dt is not None:
        # A step that contradicts the file is refused before anything more is asked.
        _agreed_step(channel.dt, answers)
    if needs := lacking(channel, answers):
        raise NeedsInput(" ".join(needs.values()), list(needs))

    doubts = [channel.doubt, _count_doubt(channel), _peak_doubt(channel)]
    values = channel.values
    factor = _agreed_factor(channel.factor, answers)
    if channel.times is None:
        dt = _agreed_step(channel.dt, answers)
    elif steps.is_even(channel.times):
        dt = _agreed_step(steps.mean_step(channel.times, channel.dt), answers)
    else:
        values, dt = steps.evened(channel.times, values, answers.dt)
        doubts.append(steps.gap_doubt(channel.times, channel.lines))

    origin = [file, channel.format]
    if channel.uncorrected:
        origin.append(UNCORRECTED)
    return from_file(
        values * factor,
        dt,
        name,
        vertical=bool(channel.vertical),
        origin=", ".join(part for part in origin if part),
        remarks=doubts,
        units_certain=channel.units_certain,
        scaled_by=channel.scaled_by,
        g_level=channel.g_level,
        checked=channel.checked,
    )


def _check_samples(channel: Channel) -> None:
    if channel.fault:
        raise InputError(channel.fault)
    values = channel.values
    check_limit("samples in a record", values.size)
    if values.size < 2:
        raise InputError("It holds fewer than two samples; check that it is complete.")
    usable = np.abs(values) < LARGEST_VALUE
    if not usable.all():
        sample = int(np.argmin(usable))
        raise InputError(f"Sample {sample + 1} is {values[sample]:g}, which marks a gap; mend it.")
    if channel.times is not None:
        steps.check_order(channel.times, channel.lines)


def _count_doubt(channel: Channel) -> str:
    size = channel.values.size
    if channel.count is None or size <= channel.count:
        return ""
    return f"Its header states {channel.count} samples, but all {size} were read."


def _peak_doubt(channel: Channel) -> str:
    if channel.peak is None or not math.isfinite(channel.peak):
        return ""
    stated = abs(channel.peak)
    found = float(np.abs(channel.values).max())
    decimals = len(f"{stated:.6f}".rstrip("0").partition(".")[2])
    last_digit = min(10.0**-decimals, COARSEST_PEAK_DIGIT)
    if abs(found - stated) <= PEAK_TOLERANCE * stated + last_digit:
        return ""
    return (
        f"Its header states a peak of {stated:g}, but the samples reach {found:g}; "
        "it may have been edited or damaged."
    )


def _agreed_factor(stated: float | None, answers: Answers) -> float:
    given = answers.factor
    if stated and given and answers.binding and not math.isclose(stated, given, rel_tol=1e-6):
        names = [name for name in (*UNIT_NAMES, "g/10") if stated_factor(name) == stated]
        which = f" ({names[0]})" if names else ""
        raise InputError(f"It states its own units{which}, and units= differs; leave units= out.")
    return stated or given or math.nan


def _agreed_step(stated: float | None, answers: Answers) -> float:
    if stated is None:
        return answers.dt or math.nan
    if not SHORTEST_STEP < stated < LONGEST_STEP:
        raise InputError(f"It gives a time step of {stated:g} s; correct it.")
    if answers.dt is None or not answers.binding:
        return stated
    if not math.isclose(stated, answers.dt, rel_tol=steps.AGREEMENT):
        raise InputError(
            f"Its time step is {stated:g} s, but dt is {answers.dt:g}; leave dt= out. "
            "record.resampled(dt) changes the step afterwards."
        )
    return answers.dt
