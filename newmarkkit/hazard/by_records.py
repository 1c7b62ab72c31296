"""The slip hazard by time histories, with no fitted distribution.

Each record, in each polarity, is scaled up the hazard curve. If it passes a slip d at the level
a, it exceeds d at the rate λ(a). The hazard is the mean of those rates.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from concurrent.futures import Executor
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from newmarkkit._checks import Array
from newmarkkit._parallel import run_tasks
from newmarkkit.hazard.scaling_up import NO_SLIP, Slope, Task, scale_up, spacing_for
from newmarkkit.motion.record import Record

RIGID_RECORDS_A_TASK = 25
LEVELS_A_DECADE = 60  # for telling which levels a rate comes from


class Crossings(NamedTuple):
    """Where runs pass a slip: `sign` is 1 on the way up, and -1 if a run falls back under it."""

    run: NDArray[np.intp]
    level: Array
    sign: Array


class RecordSum:
    """The annual rate of exceeding a slip, in each branch of a tree over ky and masses."""

    negligible = 0.0

    def __init__(
        self,
        slopes: Sequence[Slope],
        records: dict[str, Record],
        sides: Sequence[str],
        executor: Executor | None,
        progress: bool | None,
    ) -> None:
        self.slopes = slopes
        self.records = records
        self.sides = sides
        self.weights = np.array([slope.weight for slope in slopes])
        self.curves = [slope.curve for slope in slopes]
        listed = list(records.values())
        size = RIGID_RECORDS_A_TASK if slopes[0].mass is None else 1
        tasks = [
            Task(slope, listed[start : start + size], sides, spacing_for(len(listed)))
            for slope in slopes
            for start in range(0, len(listed), size)
        ]
        runs = [run for done in run_tasks(scale_up, tasks, executor, progress) for run in done]
        self._runs_a_branch = len(records) * len(sides)
        self._own_level = np.array([run.own_level for run in runs])
        self._start = np.array([run.start for run in runs])
        self._doubts = [(i, *doubt) for i, run in enumerate(runs) for doubt in run.doubts]
        # The points of all the runs, end to end.
        self._run = np.repeat(np.arange(len(runs)), [run.ln_slip.size for run in runs])
        self._ln_excess = np.concatenate([run.ln_excess for run in runs])
        self._ln_slip = np.concatenate([run.ln_slip for run in runs])
        self._opens_run = np.diff(self._run, prepend=-1) > 0

    @property
    def branches(self) -> pd.DataFrame:
        """A row for each branch."""
        rows = [
            (slope.method, slope.first_ky, slope.mass.period if slope.mass else 0.0)
            for slope in self.slopes
        ]
        return pd.DataFrame(rows, columns=["method", "ky_g", "period_s"])

    def rates(self, slip: float) -> Array:
        """Return each branch's annual rate of exceeding a slip in m."""
        crossings = self._crossings(slip)
        branch = crossings.run // self._runs_a_branch
        rates = crossings.sign * self._rate_at(branch, crossings.level)
        return np.bincount(branch, rates, self.weights.size) / self._runs_a_branch

    def rate_if_all_were_weakest(self, slip: float) -> float:
        """Return the mean rate if all the shaking on the curves were at their first levels."""
        crossings = self._crossings(slip)
        branch = crossings.run // self._runs_a_branch
        first_levels = np.array([curve.levels[0] for curve in self.curves])
        first_rates = np.array([curve.annual_rates[0] for curve in self.curves])
        early = branch[crossings.level <= first_levels[branch]]
        return float(first_rates[early] @ self.weights[early]) / self._runs_a_branch

    def rates_outside(self, slip: float) -> dict[str, float]:
        """Return the part of the mean rate that each warning of the analyses leaves uncertain.

        A run that passes the slip between two sound levels has a rate between theirs.
        """
        crossings = self._crossings(slip)
        uncertain: dict[str, float] = defaultdict(float)
        for run, text, low, high in self._doubts:
            levels = crossings.level[crossings.run == run]
            if np.any((levels >= low) & (levels <= high)):
                branch = run // self._runs_a_branch
                most, least = self._rate_at(np.full(2, branch), np.array([low, high]))
                clause = text[0].lower() + text[1:].rstrip(".")
                uncertain[clause] += (most - least) * self.weights[branch] / self._runs_a_branch
        return uncertain

    def parts(self, slip: float) -> pd.DataFrame:
        """Split the mean rate by branch and level_g."""
        crossings = self._crossings(slip)
        tables = []
        for branch, curve in enumerate(self.curves):
            own = crossings.run // self._runs_a_branch == branch
            first, last = curve.levels[[0, -1]]
            count = math.ceil(LEVELS_A_DECADE * math.log10(last / first)) + 2
            steps = math.floor(LEVELS_A_DECADE * math.log10(first)) + np.arange(count)
            edges = np.clip(10 ** (steps / LEVELS_A_DECADE), first, last)
            above = np.zeros(edges.size)
            if own.any():
                levels = np.clip(crossings.level[own], edges[:, None], last)
                above = curve.rate(levels) @ crossings.sign[own]
            rates = -np.diff(above, append=0.0) * self.weights[branch] / self._runs_a_branch
            middles = np.sqrt(edges * np.append(edges[1:], last))
            tables.append(pd.DataFrame({"branch": branch, "level_g": middles, "rate": rates}))
        return pd.concat(tables).assign(magnitude=np.nan)

    def scaling(self, slip: float) -> pd.DataFrame:
        """Tabulate where each run first passes a slip in m, and its share of the mean rate."""
        crossings = self._crossings(slip)
        count = self._start.size
        branch, record, side = np.unravel_index(
            np.arange(count), (len(self.slopes), len(self.records), len(self.sides))
        )
        level = np.full(count, np.inf)
        np.minimum.at(level, crossings.run, crossings.level)
        passes = np.isfinite(level)
        level = np.clip(
            level,
            np.array([curve.levels[0] for curve in self.curves])[branch],
            np.array([curve.levels[-1] for curve in self.curves])[branch],
        )
        rates = crossings.sign * self._rate_at(branch[crossings.run], crossings.level)
        rates = np.bincount(crossings.run, rates, count) * self.weights[branch]
        table = pd.DataFrame(
            {
                "record": np.array(list(self.records))[record],
                "polarity": np.array(self.sides)[side],
                "ky_g": self.branches["ky_g"].to_numpy()[branch],
                "level_g": level,
                "scale_factor": level / self._own_level,
                "passes": passes,
                "share": rates / (rates.sum() or 1.0),
            }
        )
        if self.slopes[0].mass is not None:
            table.insert(3, "period_s", self.branches["period_s"].to_numpy()[branch])
        return table

    def _crossings(self, slip: float) -> Crossings:
        target = math.log(max(slip, NO_SLIP))
        over = self._ln_slip > target
        at_once = self._run[self._opens_run & over]
        after = np.flatnonzero((over != np.roll(over, 1)) & ~self._opens_run)
        before = after - 1
        part = (target - self._ln_slip[before]) / (self._ln_slip[after] - self._ln_slip[before])
        ln_excess = (1 - part) * self._ln_excess[before] + part * self._ln_excess[after]
        run = self._run[after]
        found = Crossings(
            run=np.concatenate([at_once, run]),
            level=np.concatenate([self._start[at_once], self._start[run] + np.exp(ln_excess)]),
            sign=np.concatenate([np.ones(at_once.size), np.where(over[after], 1.0, -1.0)]),
        )
        last_levels = np.array([curve.levels[-1] for curve in self.curves])
        on_curve = found.level <= last_levels[found.run // self._runs_a_branch]
        return Crossings(found.run[on_curve], found.level[on_curve], found.sign[on_curve])

    def _rate_at(self, branch: NDArray[np.intp], levels: Array) -> Array:
        rates = np.zeros(levels.size)
        for number in np.unique(branch):
            curve = self.curves[number]
            own = branch == number
            rates[own] = curve.rate(np.clip(levels[own], curve.levels[0], curve.levels[-1]))
        return rates
