"""What a calibration found."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from newmarkkit._checks import whole, within
from newmarkkit._display import Summarised, plotter, slip_text
from newmarkkit.errors import InputError
from newmarkkit.motion.libraries.bundled import Records
from newmarkkit.motion.record import Record
from newmarkkit.sliding.slide import doubt_rows
from newmarkkit.studies.calibration.forecast import Forecast, forecast
from newmarkkit.studies.calibration.observations import History
from newmarkkit.studies.calibration.problem import Problem

if TYPE_CHECKING:
    from newmarkkit.plots.chart import Chart


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Calibration(Summarised):
    """The values of the unknowns that fit the observations.

    Attributes
    ----------
    status
        "fitted", "separate solutions" or "nothing fits".
    samples
        Equally likely values of all that fits: a column for each unknown, and a row a sample.
    findings
        What the observations cannot tell, and every doubt, as sentences.
    doubts
        Those of the findings that question the result. Each was given as a warning.
    solutions
        The best fit of each separate solution, with its ``share`` of the samples and ``misfit``.
    misfit
        χ² at the best fit. The errors alone give about 1 for each observation.
    effective_sample_size
        How many independent samples `samples` is worth.
    runs
        How many times the model was run.
    records
        The records on which the model slid, if it returns slides.
    """

    status: str
    samples: pd.DataFrame
    findings: tuple[str, ...]
    doubts: tuple[str, ...]
    solutions: pd.DataFrame
    misfit: float
    effective_sample_size: float
    runs: int
    records: tuple[Record, ...] = ()
    _problem: Problem
    _best: dict[str, float] | None = None
    _computed: tuple[Any, ...] = ()
    _error_is_assumed: bool = False

    @property
    def best(self) -> dict[str, float]:
        """The most probable value of each unknown. If none is stable, this raises `InputError`."""
        self._check_stable()
        return dict(self._best or {})

    def interval(self, percent: float = 90) -> dict[str, tuple[float, float]]:
        """Return, for each unknown, the central interval that holds `percent` of the samples."""
        self._check_stable()
        tail = (1 - within("percent", percent, 1, 100, "a percentage, such as 90") / 100) / 2
        ends = self.samples.quantile([tail, 1 - tail])
        return {name: tuple(ends[name].tolist()) for name in ends}

    @property
    def table(self) -> pd.DataFrame:
        """A row for each unknown: its ``best`` fit, and its 5th, 50th and 95th percentiles."""
        columns = {"best": pd.Series(self._best, dtype=float)}
        for percent in (5, 50, 95):
            columns[f"{percent} %"] = self.samples.quantile(percent / 100)
        return pd.DataFrame(columns).dropna().rename_axis("unknown")

    @property
    def correlations(self) -> pd.DataFrame:
        """The correlation coefficient of each pair of unknowns. Near ±1 they trade off."""
        self._check_stable()
        return self.samples.corr().fillna(0.0)

    @property
    def comparison(self) -> pd.DataFrame:
        """Each observation beside the best fit. A history gives its last slip."""
        self._check_stable()
        rows = []
        for one, computed in zip(self._problem.observations, self._computed, strict=True):
            final = computed[-1] if isinstance(one, History) else computed
            rows.append((one.kind, one.slip, float(final), float(one.misfit(computed))))
        index = pd.RangeIndex(1, len(rows) + 1, name="observation")
        return pd.DataFrame(rows, index, ["kind", "measured_m", "computed_m", "misfit"])

    def predict(
        self,
        model: Callable[..., Any],
        records: Records | None = None,
        *,
        polarity: str = "both",
        samples: int = 200,
        executor: Executor | None = None,
        progress: bool | None = None,
    ) -> Forecast:
        """Find the slip in another earthquake or suite, with the spread that the fit leaves.

        Parameters
        ----------
        model
            A function of the same unknowns that returns a slip in m, a slide, a list of them or
            the table of `run_suite`. With `records` it is called as ``model(record, **unknowns)``.
        records, polarity
            Equally likely records, already scaled; and "both", "normal" or "inverse".
        samples
            How many of the calibration's samples to run.
        executor, progress
            As for `calibrate`.
        """
        self._check_stable()
        chosen = self.samples.head(whole("samples", samples))
        return forecast(model, chosen, records, polarity, self.doubts, executor, progress)

    def plot(self, unit: str = "cm") -> Chart:
        """Draw each unknown, each pair, and any history with its fit, in "cm" or "in"."""
        self._check_stable()
        return plotter("calibration.plot_calibration")(self, unit)

    def _check_stable(self) -> None:
        if self._best is None:
            raise InputError(self.findings[0])

    def _summary(self) -> tuple[str, dict[str, str]]:
        rows = {}
        for i, finding in enumerate(f for f in self.findings if f not in self.doubts):
            rows[f"Finding {i + 1}"] = finding
        rows = doubt_rows(self.doubts) | rows
        if self._best is None:
            return f"Calibration: {self.status}", rows
        intervals = self.interval()
        for unknown in self._problem.unknowns:
            low, high = intervals[unknown.name]
            value = self._best[unknown.name]
            text = f"{value:z.4g}, 90 % interval {low:z.4g} to {high:z.4g}"
            if self.status == "nothing fits":
                text = f"nearest miss {value:z.4g}"
            rows[f"Fitted {unknown.name}"] = f"{text} (given {unknown})"
        assumed = ", assumed" if self._error_is_assumed else ""
        pairs = zip(self._problem.observations, self.comparison["computed_m"], strict=True)
        for i, (one, computed) in enumerate(pairs):
            rows[f"Observation {i + 1}"] = (
                f"{one} ({one.scatter}{assumed}); computed {slip_text(computed)}"
            )
        rows["Misfit, χ²"] = f"{self.misfit:.2f} (a fit is under {self._problem.acceptable:.1f})"
        # The optimiser may take a step more or fewer on another processor.
        runs = float(f"{self.runs:.2g}")
        rows["Effective sample size"] = (
            f"{self.effective_sample_size:.0f}, from about {runs:,.0f} runs"
        )
        return f"Calibration: {self.status}", rows
