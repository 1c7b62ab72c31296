"""How a record's doubts are given as one warning, and handed on to what is made from it.

`plausibility.py` finds them. They are kept on the record, so that its checks run once.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from newmarkkit.errors import SaidOnce, warn
from newmarkkit.motion import plausibility

if TYPE_CHECKING:
    from newmarkkit.motion.record import Record


def warn_of_doubts(record: Record) -> None:
    """Give a record's doubts as one warning, unless it or a copy of it has given them already."""
    if kinds := set(doubts_by_kind(record)):
        message = SaidOnce(" ".join(record.doubts))
        message.kinds = kinds
        message.said = record._warned
        warn(message)


def doubts_by_kind(record: Record) -> dict[str, str]:
    """Return a record's doubts, not yet named, under the kinds of `plausibility.examine`."""
    doubts = {remark: f"{plausibility.NAME}: {remark}" for remark in record._remarks}
    doubts |= record._findings
    if record.vertical:
        doubts["vertical"] = plausibility.VERTICAL
    return doubts


def warn_if_beyond_any_earthquake(record: Record) -> None:
    """Warn of an impossible PGA at once, since it spoils every measure as well as the slip."""
    if plausibility.beyond_any_earthquake(record.pga / record.g_level):
        warn_of_doubts(record)


def is_sound_by_descent(record: Record) -> bool:
    """Tell whether a record has no doubt only because of where it came from.

    That holds for a sound record that was trimmed or joined, and for an agency's very weak one.
    """
    if record._findings:
        return False
    prototype = record.acceleration / record.g_level
    dt = record.dt * record.g_level
    return bool(plausibility.examine(prototype, dt, record._allowed_scale, units_certain=False))


def inherit_doubts(record: Record, parents: tuple[Record, ...], factor: float) -> None:
    """Give a new record whichever doubts of the records that it was made from still hold."""
    inherited = {kind: text for parent in parents for kind, text in parent._findings.items()}
    # Scaling a record whose units are in doubt is the remedy, so it is then judged afresh.
    if inherited.keys().isdisjoint({"units", "velocity"}):
        vars(record)["_allowed_scale"] = factor * max(parent._allowed_scale for parent in parents)

    findings = plausibility.beyond_any_earthquake(record.pga / record.g_level)
    if len(parents) > 1:
        # A sound record can dilute the evidence against its partner, but does not mend it.
        findings |= inherited
    elif inherited:
        findings |= record._findings
        if "clipped" in inherited:  # a filter hides the flat peaks, but does not restore them
            findings["clipped"] = inherited["clipped"]
    vars(record)["_findings"] = findings

    doubtful = [parent for parent in parents if doubts_by_kind(parent)]
    if len(doubtful) == 1:
        vars(record)["_warned"] = doubtful[0]._warned
    else:
        record._warned.update(*(parent._warned for parent in doubtful))
