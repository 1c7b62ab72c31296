"""The result of a sliding-block analysis."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from newmarkkit import units
from newmarkkit._checks import Array
from newmarkkit._display import Summarised, plotter, slip_text
from newmarkkit.motion.record import Record

if TYPE_CHECKING:
    from newmarkkit.plots.chart import Chart

# The most samples that a history gives to the slide after the record has ended.
LONGEST_RUN_OUT = 5000


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Slide(Summarised):
    """How a block slid. Slip and velocity are relative to the ground, and positive downslope.

    The histories hold a value for each sample of the record, and go on until the block is at rest.

    Attributes
    ----------
    record
        The ground motion.
    displacement
        Final net slip in m, including any initial slip.
    time
        In s.
    ground_acceleration, block_acceleration, ky
        Histories in g, positive in the sense that drives downslope slip.
    velocity, slip
        Histories in m/s and m.
    ky_upslope
        In g, or None if the block could only slide downslope.
    ruptured
        Whether the slip reached the yield curve's rupture.
    """

    record: Record
    displacement: float
    time: Array
    ground_acceleration: Array
    block_acceleration: Array
    ky: Array
    velocity: Array
    slip: Array
    ky_upslope: float | None = None
    ruptured: bool = False

    def __post_init__(self) -> None:
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                value.setflags(write=False)

    def __setstate__(self, state: dict[str, object]) -> None:
        # Pickling loses an array's read-only flag.
        vars(self).update(state)
        self.__post_init__()

    @property
    def records(self) -> tuple[Record, ...]:
        """The one record that was analysed, as results of many give theirs."""
        return (self.record,)

    @property
    def doubts(self) -> tuple[str, ...]:
        """Reasons to question this slip. It is empty if there are none."""
        return self.record.doubts

    @property
    def history(self) -> pd.DataFrame:
        """The time histories as a table, with the unit in each column's name."""
        return pd.DataFrame(
            {
                "time_s": self.time,
                "ground_acceleration_g": self.ground_acceleration,
                "block_acceleration_g": self.block_acceleration,
                "ky_g": self.ky,
                "velocity_mps": self.velocity,
                "displacement_m": self.slip,
            }
        )

    def plot(self, unit: str = "cm") -> Chart:
        """Draw acceleration, velocity and slip against time, in "cm" or "in"."""
        return plotter("slide.plot_slide")(self, unit)

    def _summary(self) -> tuple[str, dict[str, str]]:
        first, last = self.ky[[0, -1]]
        ky = f"{first:.3f} g"
        if last != first:
            ky += f", ending at {last:.3f} g"
        direction = "downslope only"
        if self.ky_upslope is not None:
            direction = f"both ways, upslope ky {self.ky_upslope:.3f} g"
        rows = {
            "Slip": slip_text(self.displacement),
            "ky": ky,
            "Direction": direction,
            "PGA": f"{self.record.pga:.3f} g",
            "Peak sliding velocity": f"{np.abs(self.velocity).max() / units.cm:.1f} cm/s",
        }
        if self.slip[0]:
            rows["Of which earlier slip"] = slip_text(self.slip[0])
        if self.ruptured:
            rows["Restraint"] = "ruptured"
        title = f"Slide on {self.record.name or 'an unnamed record'}"
        return title, rows | doubt_rows(self.doubts)


def doubt_rows(doubts: Sequence[str]) -> dict[str, str]:
    """Give the row of a summary that holds its doubts, if it has any."""
    return {"Doubts": " ".join(doubts)} if doubts else {}


def run_out_times(overrun: float, dt: float) -> Array:
    """Times after the record's end, in s, that cover a block moving for `overrun` s more."""
    if overrun <= 0:
        return np.empty(0)
    step = dt * math.ceil(overrun / dt / LONGEST_RUN_OUT)
    return step * np.arange(1, math.floor(overrun / step + 1e-6) + 2, dtype=float)
