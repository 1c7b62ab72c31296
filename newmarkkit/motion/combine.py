"""One record out of several: in sequence, or two horizontals resolved along a slope."""

from __future__ import annotations

import numpy as np

from newmarkkit._checks import array, number, within
from newmarkkit.errors import InputError, warn
from newmarkkit.motion.libraries.bundled import Records, as_record, as_records
from newmarkkit.motion.preparation import MOST_SAMPLES, SLACK
from newmarkkit.motion.record import Record, derived


def join_records(records: Records, *, gap: float = 10.0) -> Record:
    """Join records end to end, such as a mainshock and its aftershocks.

    Parameters
    ----------
    records
        In the order in which they strike. All are brought to the shortest of their time steps.
    gap
        Still ground between them in s, in which a sliding block can come to rest.
    """
    parts = as_records(records)
    dt = min(part.dt for part in parts)
    still = np.zeros(round(within("gap", gap, 0, MOST_SAMPLES * dt / len(parts), "s") / dt))
    pieces = []
    for part in parts:
        pieces += [still, part.resampled(dt).acceleration]
    name = " + ".join(part.name for part in parts if part.name)
    return derived(np.concatenate(pieces[1:]), dt, name, *parts)


def rotate_to_slope(
    first: Record | str,
    second: Record | str,
    *,
    azimuths: tuple[float, float],
    downslope_azimuth: float,
) -> Record:
    """Resolve two horizontal components into the record that drives a slope.

    A block is left behind, and so slips downslope, when the ground accelerates *into* the hill.
    For components at right angles, with azimuths θ₁ and θ₂, and a slope that descends towards θ::

        a = −a₁ cos(θ − θ₁) − a₂ cos(θ − θ₂)

    Parameters
    ----------
    first, second
        Components with the same time step and start. Each is positive when the ground accelerates
        towards its azimuth, as agencies publish them. The shorter is extended with zeros.
    azimuths
        Their directions, in degrees clockwise from north, within 10° of a right angle.
    downslope_azimuth
        The direction in which the slope descends, in degrees clockwise from north.
    """
    first = as_record(first)
    second = as_record(second)
    pair = (first, second)
    if abs(first.dt / second.dt - 1) > SLACK:
        raise InputError(
            f"first has a step of {first.dt:g} s and second of {second.dt:g} s; give two "
            "components of one recording, or use resampled to bring them to the same step."
        )
    facing = number("downslope_azimuth", downslope_azimuth)
    angles = array("azimuths", azimuths)
    if angles.size != 2 or abs((angles[1] - angles[0]) % 180 - 90) > 10:
        raise InputError(
            f"azimuths is {azimuths!r:.60}; give the directions of the two components in "
            "degrees, at right angles, such as (0, 90)."
        )
    size = max(record.acceleration.size for record in pair)
    if min(record.acceleration.size for record in pair) < 0.95 * size:
        warn(
            f"The components last {first.duration:g} s and {second.duration:g} s. They are taken "
            "to start at the same instant; check that neither was trimmed."
        )
    a1, a2 = (np.pad(r.acceleration, (0, size - r.acceleration.size)) for r in pair)
    # Written with sines, the sum also holds for sensors that are not quite square.
    one, two = np.radians(angles - facing)
    downslope = (a1 * np.sin(two) - a2 * np.sin(one)) / np.sin(two - one)
    names = " and ".join(record.name for record in pair if record.name)
    return derived(-downslope, first.dt, f"{names} on a slope facing {facing:g}°".strip(), *pair)
