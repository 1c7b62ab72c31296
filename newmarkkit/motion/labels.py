"""How readers and libraries attach what they know of a record, beyond `Record`'s own arguments."""

from __future__ import annotations

from collections.abc import Sequence

from numpy.typing import ArrayLike

from newmarkkit.motion.doubts import warn_if_beyond_any_earthquake, warn_of_doubts
from newmarkkit.motion.plausibility import beyond_any_earthquake
from newmarkkit.motion.record import Record


def from_file(
    acceleration: ArrayLike,
    dt: float,
    name: str,
    *,
    vertical: bool,
    origin: str,
    remarks: Sequence[str] = (),
    units_certain: bool = False,
    scaled_by: float = 1.0,
    g_level: float = 1.0,
    checked: bool = False,
) -> Record:
    """Make a record whose reader's `remarks` join its doubts, and are given with them at once.

    `units_certain` is for an agency's own file, whose header a user is unlikely to have written.
    `scaled_by` is for a saved record that had been scaled on purpose, which raises no doubt.
    `checked` is for a saved record that was known to be sound, and is not examined again.
    """
    record = Record.__new__(Record)
    state = {
        "acceleration": acceleration,
        "dt": dt,
        "name": name,
        "vertical": vertical,
        "origin": origin,
        "_remarks": tuple(remark for remark in remarks if remark),
        "_units_certain": units_certain,
        "_allowed_scale": scaled_by,
        "scaled_by": scaled_by,
        "g_level": g_level,
    }
    record.__setstate__(state)
    if checked:
        vars(record)["_findings"] = beyond_any_earthquake(record.pga / g_level)
    if record._remarks:
        warn_of_doubts(record)
    warn_if_beyond_any_earthquake(record)
    return record


def relabelled(record: Record, **labels: str | float) -> Record:
    """Copy a record with another name, origin or event, and the same doubts."""
    copy = Record.__new__(Record)
    copy.__setstate__(record.__getstate__() | labels)
    return copy
