"""The records that a selection may choose from, and their spectra, each computed once."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from newmarkkit._checks import Array
from newmarkkit._parallel import run_tasks, with_progress
from newmarkkit.errors import InputError, warn
from newmarkkit.motion.libraries.bundled import as_records
from newmarkkit.motion.libraries.library import Library
from newmarkkit.motion.measures import spectrum
from newmarkkit.motion.record import Record
from newmarkkit.sliding.batch import labelled

# fmt: off
PERIODS = np.array([
    0.01, 0.02, 0.022, 0.025, 0.029, 0.03, 0.032, 0.035, 0.036, 0.04, 0.042, 0.044, 0.045, 0.046,
    0.048, 0.05, 0.055, 0.06, 0.065, 0.067, 0.07, 0.075, 0.08, 0.085, 0.09, 0.095, 0.1, 0.11, 0.12,
    0.13, 0.133, 0.14, 0.15, 0.16, 0.17, 0.18, 0.19, 0.2, 0.22, 0.24, 0.25, 0.26, 0.28, 0.29, 0.3,
    0.32, 0.34, 0.35, 0.36, 0.38, 0.4, 0.42, 0.44, 0.45, 0.46, 0.48, 0.5, 0.55, 0.6, 0.65, 0.667,
    0.7, 0.75, 0.8, 0.85, 0.9, 0.95, 1.0, 1.1, 1.2, 1.3, 1.4, 1.5, 1.6, 1.7, 1.8, 1.9, 2.0, 2.2,
    2.4, 2.5, 2.6, 2.8, 3.0, 3.2, 3.4, 3.5, 3.6, 3.8, 4.0, 4.2, 4.4, 4.6, 4.8, 5.0, 5.5, 6.0, 6.5,
    7.0, 7.5, 8.0, 8.5, 9.0, 9.5, 10.0, 11.0, 12.0, 13.0, 14.0, 15.0, 20.0,
])
"""The 111 periods, in s, at which PEER's NGA-West2 database tabulates and scales its spectra."""
# fmt: on

COMPONENTS = {
    "single": "single components",
    "geomean": "each pair's geometric mean",
    "srss": "each pair's SRSS",
    "rotd50": "each pair's RotD50",
    "rotd100": "each pair's RotD100",
}
# Steps of 3° miss the strongest direction by at most 0.03 %.
ROTATIONS = np.radians(np.arange(0, 180, 3))
CANDIDATES_A_TASK = 16


class Measured(NamedTuple):
    """Sa in g at `PERIODS` and at any other period asked for, and whether nothing is in doubt."""

    tabulated: Array
    others: dict[float, float]
    sound: bool


# What has been measured lasts as long as the record: by record, then by component and partner.
_MEASURED: WeakKeyDictionary[Record, dict[Any, Measured]] = WeakKeyDictionary()


class Candidate(NamedTuple):
    """One record, or the two horizontals of one recording, which share a scale factor."""

    names: tuple[str, ...]
    records: tuple[Record, ...]

    @property
    def label(self) -> str:
        """Its name in messages and tables."""
        return " and ".join(self.names)

    @property
    def event(self) -> str:
        """Its earthquake, or "" if that is not known."""
        return self.records[0].event


def spectrum_of(records: Sequence[Record], periods: Array, component: str) -> Array:
    """Return Sa in g of one record, or of a pair combined in the way that `component` names."""
    if component == "single":
        return records[0].spectrum(periods)
    if component in ("rotd50", "rotd100"):
        percentile = 50 if component == "rotd50" else 100
        return np.percentile(_rotated_spectra(*records, periods=periods), percentile, axis=0)
    first, second = (record.spectrum(periods) for record in records)
    if component == "srss":
        return np.hypot(first, second)
    return np.sqrt(first * second)


def _rotated_spectra(first: Record, second: Record, *, periods: Array) -> list[Array]:
    if first.dt != second.dt:
        raise InputError(
            f"{first.name} and {second.name} have steps of {first.dt:g} and {second.dt:g} s, so "
            "they cannot be rotated as a pair; resample one, or use component='geomean'."
        )
    size = max(first.acceleration.size, second.acceleration.size)
    x, y = (np.pad(r.acceleration, (0, size - r.acceleration.size)) for r in (first, second))
    return [
        spectrum(x * np.cos(angle) + y * np.sin(angle), first.dt, periods, 0.05)
        for angle in ROTATIONS
    ]


def candidates_of(source: Any, component: str, progress: bool | None) -> list[Candidate]:
    """List the candidates in a library, in a list of records, or in a list of pairs."""
    if isinstance(source, Library):
        # Reading a large library takes a while. It tells of any unreadable file by itself, below.
        for name in with_progress(source.catalogue.index, len(source), progress):
            with suppress(InputError):
                source.load(name)
    if component == "single":
        return [Candidate((name,), (record,)) for name, record in labelled(source).items()]
    named = labelled(_in_pairs(source, component))
    names = list(named)
    return [
        Candidate((first, second), (named[first], named[second]))
        for first, second in zip(names[::2], names[1::2], strict=True)
    ]


def _in_pairs(source: Any, component: str) -> list[Record]:
    """List the records so that the two of each pair are neighbours."""
    if isinstance(source, Library):
        source = _recordings(source)
    pairs = list(source) if isinstance(source, Iterable) else []
    if not pairs or not all(isinstance(pair, list | tuple) and len(pair) == 2 for pair in pairs):
        raise InputError(
            f"component is {component!r}, which combines two horizontals; give a library that "
            "knows each record's earthquake and station, or pairs, as [(first, second), ...]."
        )
    return as_records([record for pair in pairs for record in pair])


def _recordings(library: Library) -> list[list[Record]]:
    """Pair the records that share PEER's sequence number, or else an earthquake and a station."""
    table = library.catalogue
    records = library.records
    recordings: dict[Any, list[Record]] = {}
    for record in records:
        rsn = table.at[record.name, "rsn"]
        station = table.at[record.name, "station"]
        if pd.notna(rsn):
            recordings.setdefault(rsn, []).append(record)
        elif record.event and pd.notna(station):
            recordings.setdefault((record.event, station), []).append(record)
    pairs = [recording for recording in recordings.values() if len(recording) == 2]
    alone = len(records) - 2 * len(pairs)
    if pairs and alone:
        warn(f"{alone} of the library's {len(records)} records are in no pair, and are left out.")
    return pairs


def measure(
    candidates: list[Candidate], periods: Array, component: str, progress: bool | None
) -> tuple[Array, np.ndarray]:
    """Return Sa in g by candidate (rows) and period, and whether each candidate is sound.

    The first call measures every tabulated period, so that another range costs nothing later.
    """
    is_tabulated = np.isin(periods, PERIODS)
    others = periods[~is_tabulated].tolist()
    new = [candidate for candidate in candidates if not _is_known(candidate, component, others)]
    tasks = [new[i : i + CANDIDATES_A_TASK] for i in range(0, len(new), CANDIDATES_A_TASK)]
    if tasks:
        run_tasks(partial(_remember, component=component, others=others), tasks, None, progress)

    found = [_MEASURED[each.records[0]][_key(each, component)] for each in candidates]
    sa = np.empty((len(found), periods.size))
    tabulated = np.array([measured.tabulated for measured in found])
    sa[:, is_tabulated] = tabulated[:, np.searchsorted(PERIODS, periods[is_tabulated])]
    sa[:, ~is_tabulated] = [[measured.others[period] for period in others] for measured in found]
    return sa, np.array([measured.sound for measured in found])


def _key(candidate: Candidate, component: str) -> tuple[Any, ...]:
    return component, *candidate.records[1:]


def _is_known(candidate: Candidate, component: str, others: list[float]) -> bool:
    measured = _MEASURED.get(candidate.records[0], {}).get(_key(candidate, component))
    return measured is not None and all(period in measured.others for period in others)


def _remember(candidates: list[Candidate], component: str, others: list[float]) -> None:
    for candidate in candidates:
        records = candidate.records
        memory = _MEASURED.setdefault(records[0], {})
        key = _key(candidate, component)
        if key not in memory:
            sound = not any(record.doubts for record in records)
            memory[key] = Measured(spectrum_of(records, PERIODS, component), {}, sound)
        if others:
            sa = spectrum_of(records, np.array(others), component)
            memory[key].others.update(zip(others, sa.tolist(), strict=True))
