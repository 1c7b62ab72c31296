"""What each row of a suite's table analysed.

pandas drops a table's `attrs` when tables are joined. So the text in the ``record`` and ``curve``
columns carries the record and the curve that it names, and they go wherever the row goes.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import pandas as pd

from newmarkkit.errors import gathered
from newmarkkit.motion.labels import relabelled
from newmarkkit.motion.record import Record
from newmarkkit.sliding.mass import SlidingMass
from newmarkkit.slope.yield_curve import YieldCurve

PLAIN = "rigid"
"""How a rigid block that slides downslope only, on records as they were given, is described."""


@dataclass(frozen=True)
class Analysis:
    """What the rows of one call of `run_suite` share. `target` holds its pga, pgv, sa or period."""

    method: str = "rigid"
    mass: SlidingMass | None = None
    ky_upslope: float | None = None
    target: Mapping[str, float] = field(default_factory=dict, hash=False)

    def __str__(self) -> str:
        parts = [self.method]
        if self.ky_upslope is not None:
            parts.append(f"upslope ky {self.ky_upslope:g} g")
        if mass := self.mass:
            parts.append(f"H {mass.height:.4g} m, Vs {mass.vs:.4g} on {mass.vs_base:.4g} m/s")
            if mass.reference_strain is None:
                parts.append(f"damping {100 * mass.damping:g} %")
            else:
                parts.append(f"reference strain {100 * mass.reference_strain:g} %")
        if "pga" in self.target:
            parts.append(f"PGA {self.target['pga']:g} g")
        if "pgv" in self.target:
            parts.append(f"PGV {self.target['pgv']:g} m/s")
        if "sa" in self.target:
            parts.append(f"Sa({self.target['period']:g} s) {self.target['sa']:g} g")
        return ", ".join(parts)


class RecordLabel(str):
    """A record's name, with the record as it was given, its scale factor and the analysis."""

    given: Record
    factor: float
    analysis: Analysis

    @classmethod
    def of(cls, name: str, given: Record, factor: float, analysis: Analysis) -> RecordLabel:
        """Make one."""
        label = cls(name)
        label.given = given
        label.factor = factor
        label.analysis = analysis
        return label

    @cached_property
    def record(self) -> Record:
        """The record as it was analysed in the normal polarity, under this name."""
        record = self.given
        if self.factor != 1:
            # The suite has given any warning already.
            with gathered():
                record = record.scaled(self.factor)
        if record.name != self:
            record = relabelled(record, name=str(self))
        return record


class CurveLabel(str):
    """The name of a yield curve, or of a constant in g, which it carries as `ky`."""

    ky: float | YieldCurve

    @classmethod
    def of(cls, name: str, ky: float | YieldCurve) -> CurveLabel:
        """Make one."""
        label = cls(name)
        label.ky = ky
        return label


def analysed(table: pd.DataFrame) -> list[RecordLabel]:
    """List the labels of a table from `run_suite`, or of any rows of several, once each.

    Each has the `record` as scaled and its `analysis`. A table that has been through a text file
    has only the names left, and gives an empty list.
    """
    if list(table.columns).count("record") != 1:
        return []
    # Labels of the same text may carry different records, so they are told apart by identity.
    labels = {id(label): label for label in table["record"] if isinstance(label, RecordLabel)}
    return list(labels.values())
