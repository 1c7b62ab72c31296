"""Many records against many yield coefficients, keeping only the final slips."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from newmarkkit import units
from newmarkkit._checks import Array, within
from newmarkkit._parallel import run_tasks
from newmarkkit.errors import InputError, gathered
from newmarkkit.motion.doubts import doubts_by_kind, warn_of_doubts
from newmarkkit.motion.libraries.bundled import Records
from newmarkkit.motion.plausibility import LARGEST_LIKELY_PGA
from newmarkkit.motion.record import Record
from newmarkkit.sliding import flexible
from newmarkkit.sliding.batch import SIGNS, check_method, labelled, polarities
from newmarkkit.sliding.mass import SlidingMass
from newmarkkit.sliding.response import vibration
from newmarkkit.sliding.rigid import final_slips
from newmarkkit.slope.yield_curve import KyLike, YieldCurve, as_ky
from newmarkkit.studies.analysed import PLAIN, Analysis, CurveLabel, RecordLabel

Ky = float | YieldCurve

TASK_SAMPLES = {"rigid": 10_000_000, "decoupled": 1_000_000, "coupled": 1_000_000}
"""Work in one task: enough to hide the cost of sending it, yet quick to interrupt."""


class Job(NamedTuple):
    """One record, scaled by one factor, to be run in each polarity against every ky."""

    record: Record
    curves: Sequence[Ky]
    polarities: Sequence[str]
    factor: float = 1.0


class Outcome(NamedTuple):
    """A job's slips in m, by polarity (rows) and ky (columns), and how a flexible mass shook."""

    slips: Array
    response: dict[str, float]


def _run_job(job: Job, method: str, mass: SlidingMass | None, ky_upslope: float | None) -> Outcome:
    record, curves, sides, factor = job
    scales = [factor * SIGNS[side] for side in sides]
    if mass is None:
        return Outcome(final_slips(record, curves, scales, ky_upslope), {})
    shaken = vibration(record.acceleration * (factor * units.g), record.dt, mass)
    # The softened mass is linear, so the iteration is not repeated.
    softened = replace(mass, vs=shaken.vs, damping=shaken.soil_damping, reference_strain=None)
    response = {"kmax_g": shaken.kmax(), "vs_mps": shaken.vs, "damping": shaken.damping}
    if mass.reference_strain is not None:
        response["converged"] = shaken.converged
    return Outcome(flexible.final_slips(record, curves, softened, method, scales), response)


def _run_task(jobs: list[Job], **options: Any) -> list[Outcome]:
    return [_run_job(job, **options) for job in jobs]


def _tasks(jobs: Sequence[Job], budget: int) -> tuple[list[list[Job]], list[int]]:
    """Cut jobs into parts, and bundle those into tasks. Also number the job of each part."""
    tasks: list[list[Job]] = []
    job_numbers = []
    room = 0
    for job_number, (record, curves, sides, factor) in enumerate(jobs):
        samples = record.acceleration.size * len(sides)
        curves_a_part = max(1, budget // samples)
        for start in range(0, len(curves), curves_a_part):
            if room <= 0:
                tasks.append([])
                room = budget
            part = Job(record, curves[start : start + curves_a_part], sides, factor)
            tasks[-1].append(part)
            job_numbers.append(job_number)
            room -= samples * len(part.curves)
    return tasks, job_numbers


def _quietly_scaled(record: Record, factor: float) -> Record:
    if factor == 1:
        return record
    with gathered():
        return record.scaled(factor)


def run_jobs(
    jobs: Sequence[Job],
    method: str,
    mass: SlidingMass | None,
    ky_upslope: float | None,
    executor: Executor | None,
    progress: bool | None,
) -> list[Outcome]:
    """Run the jobs, split or bundled into tasks of much the same size.

    Each doubtful record gives its one warning.
    """
    check_method(method, mass, ky_upslope)
    for record, factor in {job.record: job.factor for job in jobs}.items():
        if doubts_by_kind(record):
            # Scaling to a target mends wrong units, so the record is judged as it is slid.
            warn_of_doubts(_quietly_scaled(record, factor))
    tasks, job_numbers = _tasks(jobs, TASK_SAMPLES[method])
    run = partial(_run_task, method=method, mass=mass, ky_upslope=ky_upslope)
    done = (outcome for task in run_tasks(run, tasks, executor, progress) for outcome in task)
    parts_by_job: list[list[Outcome]] = [[] for _ in jobs]
    for job_number, outcome in zip(job_numbers, done, strict=True):
        parts_by_job[job_number].append(outcome)
    return [_joined(parts) for parts in parts_by_job]


def _joined(parts: list[Outcome]) -> Outcome:
    if len(parts) == 1:
        return parts[0]
    return Outcome(np.concatenate([part.slips for part in parts], axis=1), parts[0].response)


def _resistances(ky: Any) -> tuple[list[Ky], list[str] | None]:
    """Return the values of ky, and their names if ky alone would not tell them apart."""
    if isinstance(ky, pd.DataFrame):
        raise InputError("ky is a table; give one of its columns, or make a YieldCurve of two.")
    if isinstance(ky, Mapping):
        given = list(ky.values())
    elif isinstance(ky, str) or not isinstance(ky, Iterable) or getattr(ky, "ndim", 1) == 0:
        given = [ky]
    else:
        given = list(ky)
    curves = [as_ky(each) for each in given]
    if not curves:
        raise InputError("ky is empty; give at least one yield coefficient or YieldCurve.")
    if isinstance(ky, Mapping):
        return curves, [str(name) for name in ky]
    if any(isinstance(curve, YieldCurve) for curve in curves):
        return curves, [f"curve {n}" for n in range(1, len(curves) + 1)]
    return curves, None


def _doubts(record: Record, factor: float) -> str:
    """Give the doubts about a record as it is slid, without scaling one that can have none."""
    if not doubts_by_kind(record) and factor * record.pga <= LARGEST_LIKELY_PGA:
        return ""
    return " ".join(_quietly_scaled(record, factor).doubts)


def _label_column(labels: Sequence[str], rows: np.ndarray) -> pd.Series:
    """Repeat labels as Python objects, since a column of strings would keep only their text."""
    objects = np.empty(len(labels), dtype=object)
    objects[:] = labels
    return pd.Series(objects[rows], dtype=object)


def _scale_factors(
    records: dict[str, Record], target: dict[str, float], max_scale: float | None
) -> dict[str, float]:
    """Return the factor of each record that needs no more than `max_scale`."""
    if not target:
        if max_scale is not None:
            raise InputError(f"max_scale is {max_scale!r} with no target; give pga, pgv or sa too.")
        return dict.fromkeys(records, 1.0)
    factors = {label: record.scale_factor(**target) for label, record in records.items()}
    if max_scale is not None:
        if (least := min(factors.values())) > within("max_scale", max_scale, 1):
            raise InputError(
                f"max_scale is {max_scale:g}, but every record needs {least:.3g} or more; "
                "raise it, lower the target or choose stronger records."
            )
        factors = {label: factor for label, factor in factors.items() if factor <= max_scale}
    # Scaling the strongest record gives the one warning about a target in the wrong unit.
    strongest = max(factors, key=lambda label: factors[label] * records[label].pga)
    records[strongest].scaled(factors[strongest])
    return factors


def run_suite(
    records: Records,
    ky: KyLike | Iterable[KyLike] | Mapping[str, KyLike],
    *,
    ky_upslope: float | None = None,
    method: str = "rigid",
    mass: SlidingMass | None = None,
    polarity: str = "both",
    pga: float | None = None,
    pgv: float | None = None,
    sa: float | None = None,
    period: float | None = None,
    max_scale: float | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> pd.DataFrame:
    """Find the slip for every record, polarity and ky.

    No histories are kept. Interrupting a run cancels the work that has not started.

    Parameters
    ----------
    records
        One or many records or names in the bundled library, a library, or a selected suite.
    ky
        One or many yield coefficients in g, `YieldCurve` objects or slopes that have one; or a
        dict of them by name.
    ky_upslope
        Size of the upslope yield coefficient in g, for a rigid block that slides both ways.
    method, mass
        "rigid", or "decoupled" or "coupled" with a `SlidingMass`.
    polarity
        "both", "normal" or "inverse".
    pga, pgv, sa, period
        Scale each record to one target: PGA in g, PGV in m/s, or 5 %-damped Sa in g at a period
        in s.
    max_scale
        Leave out the records that need a larger factor. ``table.attrs["left_out"]`` names them.
    executor
        Any `concurrent.futures.Executor`, such as ``client.get_executor()`` of a Dask cluster.
        By default there is a thread for each core.
    progress
        Whether to show a progress bar. By default one appears after two seconds.

    Returns
    -------
    DataFrame
        One row an analysis: ``record``, ``polarity``, ``ky_g`` and ``displacement_m``. Yield curves
        and named values add ``curve``, and their ``ky_g`` is the value at zero slip. Scaling adds
        ``scale_factor``. A flexible mass adds ``kmax_g``, its final ``vs_mps`` and ``damping`` and,
        if it is equivalent-linear, ``converged``. Anything but a one-way rigid block on the records
        as given is described in ``analysis``, which keeps joined tables apart in `summarise_suite`.
        A doubtful record adds ``doubts``. Records that share a name are numbered.

    Examples
    --------
    >>> run_suite("KOBE/NIS090", ky=[0.1, 0.6]).round(2)
            record polarity  ky_g  displacement_m
    0  KOBE/NIS090   normal   0.1            0.17
    1  KOBE/NIS090   normal   0.6            0.00
    2  KOBE/NIS090  inverse   0.1            0.18
    3  KOBE/NIS090  inverse   0.6            0.00
    """
    named = labelled(records)
    curves, curve_names = _resistances(ky)
    sides = polarities(polarity)
    given = {"pga": pga, "pgv": pgv, "sa": sa, "period": period}
    target = {name: value for name, value in given.items() if value is not None}
    factors = _scale_factors(named, target, max_scale)
    jobs = [Job(named[label], curves, sides, factor) for label, factor in factors.items()]
    outcomes = run_jobs(jobs, method, mass, ky_upslope, executor, progress)
    slips = np.array([outcome.slips for outcome in outcomes])

    analysis = Analysis(method, mass, ky_upslope, target)
    labels = [RecordLabel.of(name, named[name], factors[name], analysis) for name in factors]
    first_ky = [curve.ky[0] if isinstance(curve, YieldCurve) else curve for curve in curves]
    # For each row of the table, the number of its record, of its polarity and of its ky.
    by_record, by_side, by_ky = np.indices(slips.shape).reshape(3, -1)
    columns = {
        "record": _label_column(labels, by_record),
        "polarity": pd.Index(sides).take(by_side),
        "ky_g": np.array(first_ky)[by_ky],
        "displacement_m": slips.ravel(),
    }
    if curve_names:
        columns["curve"] = _label_column(list(map(CurveLabel.of, curve_names, curves)), by_ky)
    if target:
        columns["scale_factor"] = np.array(list(factors.values()))[by_record]
    for name in outcomes[0].response:
        columns[name] = np.array([outcome.response[name] for outcome in outcomes])[by_record]
    if str(analysis) != PLAIN:
        columns["analysis"] = str(analysis)
    doubts = [_doubts(job.record, job.factor) for job in jobs]
    if any(doubts):
        columns["doubts"] = pd.Index(doubts).take(by_record)
    table = pd.DataFrame(columns)
    table.attrs["method"] = method
    if max_scale is not None:
        table.attrs["left_out"] = [label for label in named if label not in factors]
    return table
