"""One series as its file gives it, and the checks that make it a record."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from newmarkkit._checks import Array
from newmarkkit.errors import InputError, warn
from newmarkkit.files.limits import check_limit
from newmarkkit.files.titles import parse_unit
from newmarkkit.motion.formats.needs import UNIT_NAMES, NeedsInput
from newmarkkit.motion.formats.tables import steps
from newmarkkit.motion.record import Record

# No sample in any unit comes near this, but marks for missing data, such as 1.7E+38, pass it.
LARGEST_VALUE = 1e30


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
    name
        The record's name, if the file keeps one.
    doubt, fault
        A warning to give, or an error to raise, only if this channel is the one wanted.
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
    name: str | None = None
    doubt: str = ""
    fault: str = ""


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


def not_acceleration(quantity: str, remedy: str = "use the acceleration file") -> InputError:
    """Word the refusal of a velocity, a displacement or a spectrum."""
    what = "a spectrum" if quantity == "spectrum" else quantity
    return InputError(f"This is {what}, not an acceleration history; {remedy}.")


def stated_factor(text: str) -> float | None:
    """Return the factor to g of a header's unit, or None if it is not known."""
    unit = parse_unit(text)
    if unit and unit.quantity in ("velocity", "displacement"):
        raise not_acceleration(unit.quantity)
    return unit.factor if unit and unit.quantity == "acceleration" else None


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
            f"Its time steps are uneven: {steps.worst_step(channel.times, channel.lines)}. "
            "Restore any missing rows, or add resample=True to interpolate onto an even step."
        )
    if channel.factor is None and answers.factor is None:
        options = ", ".join(map(repr, UNIT_NAMES[:4]))
        needs["units"] = f"It does not state its units; add units=, such as {options}."
    return needs


def to_record(channel: Channel, answers: Answers, name: str) -> Record:
    """Check a channel against its header and the user's answers, and convert it to g."""
    if channel.fault:
        raise InputError(channel.fault)
    values = channel.values
    check_limit("samples in a record", values.size)
    if values.size < 2:
        raise InputError("It holds fewer than two samples; check that it is complete.")
    if not (np.abs(values) < LARGEST_VALUE).all():
        sample = int(np.argmin(np.abs(values) < LARGEST_VALUE))
        raise InputError(f"Sample {sample + 1} is {values[sample]:g}, which marks a gap; mend it.")
    if channel.times is not None:
        steps.check_order(channel.times, channel.lines)
    if needs := lacking(channel, answers):
        raise NeedsInput(" ".join(needs.values()), list(needs))

    doubts = [channel.doubt, *_header_doubts(channel)]
    factor = _agreed_factor(channel.factor, answers)
    if channel.times is None:
        dt = _agreed_step(channel.dt, answers)
    elif steps.is_even(channel.times):
        dt = _agreed_step(steps.mean_step(channel.times, channel.dt), answers)
    else:
        values, dt = steps.evened(channel.times, values, answers.dt)
        doubts.append(steps.gap_doubt(channel.times, channel.lines))
    if any(doubts):
        warn(f"{name or 'The file'}: {' '.join(filter(None, doubts))}")
    return Record(values * factor, dt, name)


def _header_doubts(channel: Channel) -> list[str]:
    doubts, size = [], channel.values.size
    if channel.count is not None and size > channel.count:
        doubts.append(f"Its header states {channel.count} samples, but all {size} were read.")
    if channel.peak is not None and math.isfinite(channel.peak):
        stated, found = abs(channel.peak), float(np.abs(channel.values).max())
        last_digit = 10.0 ** -len(f"{stated:.6f}".rstrip("0").partition(".")[2])
        if abs(found - stated) > 0.02 * stated + min(last_digit, 0.1):
            doubts.append(
                f"Its header states a peak of {stated:g}, but the samples reach {found:g}; "
                "it may have been edited or damaged."
            )
    return doubts


def _agreed_factor(stated: float | None, answers: Answers) -> float:
    given = answers.factor
    if stated and given and answers.binding and not math.isclose(stated, given, rel_tol=1e-6):
        known = [name for name in UNIT_NAMES if stated_factor(name) == stated]
        raise InputError(
            f"It states its own units{f' ({known[0]})' if known else ''}, and units= differs; "
            "leave units= out, or correct the file."
        )
    return stated or given or math.nan


def _agreed_step(stated: float | None, answers: Answers) -> float:
    if stated is None:
        return answers.dt or math.nan
    if not 1e-9 < stated < 1e6:
        raise InputError(f"It gives a time step of {stated:g} s; correct it.")
    if answers.dt is None or not answers.binding:
        return stated
    if not math.isclose(stated, answers.dt, rel_tol=steps.AGREEMENT):
        raise InputError(
            f"Its time step is {stated:g} s, but dt is {answers.dt:g}; leave dt= out. "
            "record.resampled(dt) changes the step afterwards."
        )
    return answers.dt
