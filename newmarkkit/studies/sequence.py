"""One slope through a lifetime of earthquakes."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Protocol, runtime_checkable

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from newmarkkit._checks import number
from newmarkkit._display import Summarised, plotter, slip_text
from newmarkkit.motion.libraries.bundled import Records, as_records
from newmarkkit.motion.record import Record
from newmarkkit.sliding.rigid import rigid
from newmarkkit.sliding.slide import Slide, doubt_rows
from newmarkkit.slope.yield_curve import KyLike, YieldCurve, as_curve

if TYPE_CHECKING:
    from newmarkkit.plots.chart import Chart


@runtime_checkable
class SlopeModel(Protocol):
    """A slope that gives a yield curve, and can say what else follows from its slip."""

    @property
    def yield_curve(self) -> YieldCurve:
        """The yield coefficient against slip."""

    def state(self, displacement: ArrayLike) -> pd.DataFrame:
        """Tabulate the slope at each slip in m."""


@dataclass(frozen=True, eq=False, repr=False)
class SlideSequence(Summarised):
    """What successive earthquakes did to one slope.

    Attributes
    ----------
    slides
        One `Slide` for each event, starting from the slip that the last one left.
    curve
        The yield curve before the first event.
    model
        The slope that gave the curve, if one was passed.
    """

    slides: tuple[Slide, ...]
    curve: YieldCurve
    model: SlopeModel | None = None

    @property
    def displacement(self) -> float:
        """Net slip after the last event, in m."""
        return self.slides[-1].displacement

    @property
    def records(self) -> tuple[Record, ...]:
        """The earthquakes in order, as they were analysed."""
        return tuple(slide.record for slide in self.slides)

    @property
    def method(self) -> str:
        """How the block was slid, which is always "rigid"."""
        return "rigid"

    @property
    def ky_upslope(self) -> float | None:
        """In g, or None if the block could only slide downslope."""
        return self.slides[0].ky_upslope

    @property
    def doubts(self) -> tuple[str, ...]:
        """Reasons to question the records. It is empty if there are none."""
        return tuple(dict.fromkeys(doubt for record in self.records for doubt in record.doubts))

    @property
    def ruptured(self) -> bool:
        """Whether the restraint has ruptured by the end."""
        return self.slides[-1].ruptured

    @property
    def table(self) -> pd.DataFrame:
        """The state at the end of each event, numbered from 1.

        The columns are record, pga_g, arias_mps, cumulative_arias_mps, increment_m, displacement_m
        (cumulative) and ky_g; then ruptured if the curve can rupture, and the model's own columns.
        """
        records = self.records
        arias = [record.arias_intensity for record in records]
        table = pd.DataFrame(
            {
                "record": [record.name for record in records],
                "pga_g": [record.pga for record in records],
                "arias_mps": arias,
                "cumulative_arias_mps": np.cumsum(arias),
                "increment_m": [slide.displacement - slide.slip[0] for slide in self.slides],
                "displacement_m": [slide.displacement for slide in self.slides],
                "ky_g": [slide.ky[-1] for slide in self.slides],
            },
            pd.RangeIndex(1, len(records) + 1, name="event"),
        )
        return self._with_state(table, [slide.ruptured for slide in self.slides])

    @property
    def history(self) -> pd.DataFrame:
        """The events' histories joined end to end, with cumulative Arias intensity and state."""
        parts = []
        ruptured = []
        time = arias = 0.0
        for event, slide in enumerate(self.slides, 1):
            part = slide.history
            part.insert(0, "event", event)
            part["time_s"] += time
            build_up = slide.record.arias_build_up
            run_out = (0, len(part) - build_up.size)
            part["cumulative_arias_mps"] = arias + np.pad(build_up, run_out, "edge")
            parts.append(part)
            ruptured.append(self._ruptured_by_sample(event))
            time = time + slide.time[-1] + slide.record.dt
            arias += build_up[-1]
        return self._with_state(pd.concat(parts, ignore_index=True), np.concatenate(ruptured))

    def _ruptured_by_sample(self, event: int) -> np.ndarray:
        slide = self.slides[event - 1]
        if not slide.ruptured:
            return np.full(slide.slip.size, False)
        if event > 1 and self.slides[event - 2].ruptured:
            return np.full(slide.slip.size, True)
        # The slip may pass the rupture between two samples, at its peak.
        reach = min(self.curve.rupture or np.inf, slide.slip.max())
        return np.maximum.accumulate(slide.slip) >= reach

    def plot(self, unit: str = "cm") -> Chart:
        """Draw the ground motion, ky and the slip through every event, in "cm" or "in"."""
        return plotter("restraint.sequence_chart")(self, unit=unit)

    def _with_state(self, table: pd.DataFrame, ruptured: ArrayLike) -> pd.DataFrame:
        slips = table["displacement_m"].to_numpy()
        if self.curve.rupture is not None:
            table["ruptured"] = ruptured
            # A broken element carries nothing, even if the block has since slid back.
            slips = np.where(ruptured, np.maximum(slips, self.curve.rupture), slips)
        if self.model is None:
            return table
        state = self.model.state(slips)
        return table.assign(**{name: state[name].to_numpy() for name in state if name not in table})

    def _summary(self) -> tuple[str, dict[str, str]]:
        table = self.table
        last = table.iloc[-1]
        rows = {
            "Slip": slip_text(self.displacement),
            "First and last event": " and ".join(map(slip_text, table.increment_m.iloc[[0, -1]])),
            "ky": f"{self.slides[0].ky[0]:.3f} g, ending at {last.ky_g:.3f} g",
            "Cumulative Arias intensity": f"{last.cumulative_arias_mps:.2f} m/s",
        }
        if "settlement_m" in last:
            rows["Crest settlement"] = slip_text(last.settlement_m)
            rows["Final slope angle"] = f"{last.slope_angle_deg:.2f}°"
        if self.ruptured:
            rows["Restraint"] = f"ruptured in event {table.ruptured.idxmax()}"
        if self.ky_upslope is not None:
            rows["Direction"] = f"both ways, upslope ky {self.ky_upslope:.3f} g"
        rows |= doubt_rows(self.doubts)
        noun = "earthquake" if len(table) == 1 else "earthquakes"
        return f"Sequence of {len(table)} {noun}", rows


def run_sequence(
    records: Records,
    ky: KyLike,
    ky_upslope: float | None = None,
    *,
    initial_slip: float = 0.0,
) -> SlideSequence:
    """Slide a rigid block through one earthquake after another.

    The block comes to rest after each. Its slip carries over, and with it everything that follows
    from the slip: ky, the slope angle, the pile force. A ruptured element stays ruptured.

    Parameters
    ----------
    records
        The earthquakes in order, as records or library names. Their time steps may differ.
    ky
        A yield coefficient in g, any `YieldCurve`, or a `RegradingSlope` or `RestrainedSection`,
        whose state is then added to the table and the history.
    ky_upslope
        As in `rigid`.
    initial_slip
        Slip before the first event, in m.

    Examples
    --------
    >>> pulse = Record([0.3, 0.3], dt=0.2)
    >>> sequence = run_sequence([pulse] * 3, YieldCurve([0, 0.3], [0.1, 0.2]))
    >>> sequence.table.increment_m.round(3).tolist()
    [0.1, 0.067, 0.051]
    """
    model = ky if isinstance(ky, SlopeModel) else None
    curve = as_curve(ky)
    slip = number("initial_slip", initial_slip)
    slides: list[Slide] = []
    for record in as_records(records):
        if slides and slides[-1].ruptured:
            slide = replace(
                rigid(record, curve.ky[0], ky_upslope, initial_slip=slip), ruptured=True
            )
        else:
            slide = rigid(record, curve, ky_upslope, initial_slip=slip)
        slides.append(slide)
        slip = slide.displacement
    return SlideSequence(tuple(slides), curve, model)
