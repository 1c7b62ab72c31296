"""Calibrate several unknowns against several observations."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from typing import Any

import numpy as np
import pandas as pd

from newmarkkit._checks import Array, generator, whole
from newmarkkit.errors import warn
from newmarkkit.studies import sampling
from newmarkkit.studies.calibration import findings
from newmarkkit.studies.calibration.importance import Sampler, effective_size, resample
from newmarkkit.studies.calibration.model import records_of, run_model, warn_of_zero_slip
from newmarkkit.studies.calibration.observations import as_observations, computed_slips
from newmarkkit.studies.calibration.problem import Problem, running
from newmarkkit.studies.calibration.result import Calibration
from newmarkkit.studies.calibration.solutions import EQUAL_FIT, Solution, find_solutions
from newmarkkit.studies.calibration.unknowns import as_unknowns, values_at

EFFECTIVE_SHARE = 0.5
"""Sampling goes on until the samples are worth this share of as many independent ones."""

FEWEST_EFFECTIVE = 100
"""With fewer effective samples than this, the ends of a 90 % interval rest on five or less."""


def calibrate(
    model: Callable[..., Any],
    measured: Any,
    bounds: Mapping[str, Any],
    *,
    sigma_ln: float | Sequence[float | None] | None = None,
    sigma: float | Sequence[float | None] | None = None,
    independent: float = 10,
    samples: int = 1000,
    max_runs: int = 30_000,
    seed: int | None = 0,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> Calibration:
    """Find all the values of a model's unknowns that fit the observations, and the best of them.

    The samples follow Bayes' rule, p(x | measured) ∝ p(x) exp(−χ²(x) / 2), where each final slip
    adds (ln(d(x) / measured) / sigma_ln)² or ((d(x) − measured) / sigma)² to χ². Statically
    unstable values are not solutions. The result says in words what the observations cannot tell.

    Parameters
    ----------
    model
        A function of the unknowns, by name, that returns a slip in m or a slide. For several
        observations it returns a list, in their order.
    measured
        One observation or a list of them. Each is a final slip in m, a `SlipBound`, or a history:
        a table such as `read_slip_history` gives, on the clock of the record.
    bounds
        For each unknown, by name: (lowest, highest), between which all values are equally likely,
        or a SciPy distribution as its prior.
    sigma_ln, sigma
        The error of the measurement and of the model together: the standard deviation of
        ln(slip), or that of the slip in m. Each is one number, or one for each observation. With
        both, the error is lognormal but never less than `sigma`. With neither, sigma_ln is 0.2.
    independent
        How many separate measurements a history is worth, since its samples share their errors.
        A tenth of that weight goes before the movement, a tenth after it, and the rest during it.
    samples
        How many rows to return. The model is run until they are worth half as many independent
        samples.
    max_runs
        Stop sampling after about this many runs of the model, even so.
    seed
        The same seed gives the same samples; None gives new ones each time.
    executor
        Any `concurrent.futures.Executor`, for a slow model. The result does not depend on it.
    progress
        Whether to show a count of the runs. By default one appears after two seconds.

    References
    ----------
    Cornuet, J.-M., Marin, J.-M., Mira, A. & Robert, C. P. (2012). Adaptive multiple importance
    sampling. Scandinavian Journal of Statistics 39(4).

    Examples
    --------
    >>> fit = calibrate(lambda a, b: a + b, 1.0, {"a": (0, 1), "b": (0, 1)}, sigma=0.02)
    >>> round(fit.best["a"] + fit.best["b"], 2)
    1.0
    >>> fit.findings[0][:17]
    'a and b trade off'
    """
    count = whole("samples", samples, 20, 100_000)
    most_runs = whole("max_runs", max_runs, 100, sampling.MOST_REALISATIONS)
    rng = generator(seed)
    with sampling.noted() as doubts, running(executor, progress) as runner:
        unknowns = as_unknowns(bounds)
        problem = Problem(model, unknowns, as_observations(measured, sigma_ln, sigma, independent))

        def misfit(points: Array) -> Array:
            return runner.misfits(problem, values_at(unknowns, points))

        sampler = Sampler(misfit, unknowns, rng)
        draws = sampler.run(EFFECTIVE_SHARE * count, most_runs, problem.acceptable)
        if not draws.weights.any():
            warn(
                f"Nothing fits: the slope is statically unstable at all {runner.runs} values that "
                "were tried. Check the model and the bounds."
            )
            return _without_samples(problem, tuple(doubts), runner.runs)

        # In order of the first unknown, the steps of resampling fall evenly across it.
        order = np.argsort(draws.points[:, 0])
        rows = rng.permutation(order[resample(draws.weights[order], count, rng)])
        solutions = find_solutions(misfit, unknowns, draws.points[rows], draws.misfits[rows])
        least = min(one.cost for one in solutions)
        # Of solutions that fit equally well, the best is the one with the most samples.
        best = next(one for one in solutions if one.cost <= least + EQUAL_FIT)
        questions, notes = findings.describe(problem, solutions, best)
        for question in questions:
            warn(question)
        effective = min(effective_size(draws.weights), count)
        if effective < FEWEST_EFFECTIVE:
            warn(
                f"The effective sample size is only {effective:.0f}, so the intervals and findings "
                "are unreliable. Raise samples and max_runs, or narrow the bounds."
            )
        # Only here are the model's own warnings about values that the user will see.
        values = findings.named_values(unknowns, best.point)
        result = run_model(model, **values)
        warn_of_zero_slip(result)

    return Calibration(
        status=_status(problem, solutions, best),
        samples=pd.DataFrame(values_at(unknowns, draws.points[rows]), columns=problem.names),
        findings=(*doubts, *notes),
        doubts=tuple(doubts),
        solutions=_solutions_table(problem, solutions),
        misfit=best.misfit,
        effective_sample_size=effective,
        runs=runner.runs + 1,
        records=records_of(result),
        _problem=problem,
        _best=values,
        _computed=tuple(computed_slips(problem.observations, result)),
        _error_is_assumed=sigma_ln is None and sigma is None,
    )


def _status(problem: Problem, solutions: Sequence[Solution], best: Solution) -> str:
    if best.misfit > problem.acceptable:
        return "nothing fits"
    return "fitted" if len(solutions) == 1 else "separate solutions"


def _solutions_table(problem: Problem, solutions: Sequence[Solution]) -> pd.DataFrame:
    total = sum(len(one.samples) for one in solutions)
    rows = [
        [*values_at(problem.unknowns, one.point[None])[0], len(one.samples) / total, one.misfit]
        for one in solutions
    ]
    index = pd.RangeIndex(1, len(rows) + 1, name="solution")
    return pd.DataFrame(rows, index, [*problem.names, "share", "misfit"], dtype=float)


def _without_samples(problem: Problem, doubts: tuple[str, ...], runs: int) -> Calibration:
    return Calibration(
        status="nothing fits",
        samples=pd.DataFrame(columns=problem.names, dtype=float),
        findings=doubts[::-1],
        doubts=doubts,
        solutions=_solutions_table(problem, []),
        misfit=math.inf,
        effective_sample_size=0.0,
        runs=runs,
        _problem=problem,
    )
