"""A suite of records that has been scaled to a target spectrum."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd

from newmarkkit._checks import Array, one_of
from newmarkkit._display import Summarised, plotter
from newmarkkit.empirical.spectrum import Spectrum
from newmarkkit.errors import InputError
from newmarkkit.files.atomic import PathLike
from newmarkkit.files.sheets import csv_bytes
from newmarkkit.motion.formats.write import write_record
from newmarkkit.motion.labels import relabelled
from newmarkkit.motion.record import Record
from newmarkkit.sliding.slide import doubt_rows
from newmarkkit.studies.selection.candidates import PERIODS, Candidate, measure
from newmarkkit.studies.selection.conditional import interpolated
from newmarkkit.studies.selection.request import Request

if TYPE_CHECKING:
    from newmarkkit.plots.chart import Chart

LONGEST_FILE_NAME = 100


class Suite(NamedTuple):
    """The chosen candidates, ln(Sa / target) of each before scaling, and ln of its factor."""

    candidates: list[Candidate]
    spectra: Array
    ln_factors: Array

    @property
    def scaled(self) -> Array:
        """ln(Sa / target) of each after scaling."""
        return self.spectra + self.ln_factors[:, None]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Selection(Summarised):
    """Records chosen and scaled to a target spectrum. It goes wherever records go.

    Attributes
    ----------
    records
        Already scaled.
    target
        The spectrum that they were fitted to.
    periods
        The range of the fit, in s.
    misfit
        The root mean square of ln(mean / target) over that range: 0.05 is about 5 %.
    ranked_misfit
        The same for the records that fit best one by one, or None if there was no choice.
    ratio
        The least and the largest of mean / target over that range.
    doubts
        Reasons to distrust the suite. It is empty if there are none.
    """

    records: tuple[Record, ...]
    target: Spectrum
    periods: tuple[float, float]
    misfit: float
    ranked_misfit: float | None
    ratio: tuple[float, float]
    doubts: tuple[str, ...]
    # The columns of `table` that come from the fit, and those of `spectra`.
    _fitted: pd.DataFrame
    _statistics: pd.DataFrame
    _spectra: pd.DataFrame
    _settings: dict[str, str]

    def __iter__(self) -> Iterator[Record]:
        return iter(self.records)

    def __len__(self) -> int:
        return len(self.records)

    @property
    def table(self) -> pd.DataFrame:
        """One row a record: ``record``, ``event``, ``scale_factor``, ``misfit`` and its measures.

        ``misfit`` is the mean squared error in ln Sa at the factor that suits that record best,
        which is PEER's MSE. The measures are those of the scaled record.
        """
        return self._fitted.assign(
            pga_g=[record.pga for record in self.records],
            pgv_mps=[record.pgv for record in self.records],
            arias_mps=[record.arias_intensity for record in self.records],
            significant_duration_s=[record.significant_duration for record in self.records],
        )

    @property
    def spectra(self) -> pd.DataFrame:
        """Sa by period: ``target_g``, the suite's ``mean_g`` and ``sigma_ln``, and each record's.

        If a scatter was fitted too, it is in ``target_sigma_ln``.
        """
        return pd.concat([self._statistics, self._spectra], axis="columns")

    def plot(self) -> Chart:
        """Draw the scaled spectra and their mean against the target."""
        return plotter("selection.plot_selection")(self)

    def save(self, folder: PathLike, format: str = "AT2") -> Path:
        """Write the scaled records to a new or empty folder, as "AT2" or "csv" files in g.

        `table` goes beside them as records.csv, and `open_library` reads the folder back. Each
        file's title gives the factor that it carries. It is written whole or not at all.
        """
        ending = one_of("format", format, ["AT2", "csv"])
        path = Path(folder).expanduser()
        try:
            # Records of an earlier suite, left beside these, would be read back as part of it.
            if path.exists() and (not path.is_dir() or any(path.iterdir())):
                raise InputError(f"{path} already holds something; name a new or empty folder.")
            path.parent.mkdir(parents=True, exist_ok=True)
            with TemporaryDirectory(dir=path.parent) as scratch:
                draft = Path(scratch) / "suite"
                draft.mkdir()
                self._write(draft, ending)
                if path.exists():
                    for file in draft.iterdir():
                        file.rename(path / file.name)
                else:
                    draft.rename(path)
        except OSError as error:
            raise InputError(
                f"Cannot write {path}: {error.strerror}. Name a folder that you may write to."
            ) from error
        return path

    def _write(self, folder: Path, ending: str) -> None:
        table = self.table
        digits = len(str(len(table)))
        files = []
        for number, (record, factor) in enumerate(zip(self, table.scale_factor, strict=True), 1):
            stem = re.sub(r"[^\w-]+", "_", record.name).strip("_")[:LONGEST_FILE_NAME]
            files.append(f"{number:0{digits}}_{stem}.{ending}")
            titled = relabelled(record, name=f"{record.name} x {factor:.5g}")
            write_record(titled, folder / files[-1])
        table.insert(0, "file", files)
        (folder / "records.csv").write_bytes(csv_bytes(table))

    def _summary(self) -> tuple[str, dict[str, str]]:
        factors = self._fitted["scale_factor"]
        rows = dict(self._settings)
        rows["Scale factors"] = f"{factors.min():.2f} to {factors.max():.2f}"
        rows["Mean over target"] = f"{self.ratio[0]:.2f} to {self.ratio[1]:.2f}"
        rows["Misfit of the mean"] = f"{self.misfit:.1%}"
        if self.ranked_misfit is not None:
            rows["Misfit by ranking alone"] = f"{self.ranked_misfit:.1%}"
        rows |= doubt_rows(self.doubts)
        noun = "record" if len(self.records) == 1 else "records"
        return f"{len(self.records)} {noun} scaled to a spectrum", rows


def selection_of(
    request: Request, suite: Suite, ranked: Suite | None, notes: dict[str, str], doubts: list[str]
) -> Selection:
    """Scale the chosen records, and gather what is shown of them."""
    fit = request.fit
    factors = np.exp(suite.ln_factors)
    if request.scale is not None:
        # Rounding in the logarithm must not put a factor past its limit.
        factors = np.clip(factors, *request.scale)
    records = []
    rows = []
    misfits = fit.own_misfits(suite.spectra)
    for candidate, factor, misfit in zip(suite.candidates, factors, misfits, strict=True):
        for name, record in zip(candidate.names, candidate.records, strict=True):
            records.append(relabelled(record.scaled(factor), name=name))
            rows.append((name, candidate.event or None, factor, misfit))

    settings = request.settings() | notes
    ranked_misfit = None
    if fit.sigma is not None:
        settings["Misfit of sigma_ln"] = f"{fit.scatter_misfit(suite.scaled):.3f}"
    elif ranked is not None:
        ranked_misfit = fit.misfit(ranked.scaled)
    ratio = np.exp(fit.mean(suite.scaled))
    statistics, spectra = _spectra_tables(request, suite)
    return Selection(
        records=tuple(records),
        target=request.target,
        periods=request.span,
        misfit=fit.misfit(suite.scaled),
        ranked_misfit=ranked_misfit,
        ratio=(float(ratio.min()), float(ratio.max())),
        doubts=(*doubts, *(doubt for record in records for doubt in record.doubts)),
        _fitted=pd.DataFrame(rows, columns=["record", "event", "scale_factor", "misfit"]),
        _statistics=statistics,
        _spectra=spectra,
        _settings=settings,
    )


def _spectra_tables(request: Request, suite: Suite) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Tabulate the suite's statistics and its spectra wherever the target is known."""
    target = request.target
    covered = (target.periods[0] <= PERIODS) & (target.periods[-1] >= PERIODS)
    periods = np.union1d(PERIODS[covered], request.periods)
    index = pd.Index(periods, name="period_s")
    sa, _ = measure(suite.candidates, periods, request.component, progress=False)
    ln_sa = np.log(sa) + suite.ln_factors[:, None]
    statistics = pd.DataFrame(index=index)
    statistics["target_g"] = target(periods)
    statistics["mean_g"] = np.exp(request.fit.mean(ln_sa))
    statistics["sigma_ln"] = ln_sa.std(axis=0)
    if request.sigma_ln is not None:
        statistics["target_sigma_ln"] = interpolated(periods, target.periods, request.sigma_ln)
    labels = [candidate.label for candidate in suite.candidates]
    return statistics, pd.DataFrame(np.exp(ln_sa).T, index, labels)
