"""The probability that a slope of uncertain strength slips too far."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import scipy
from numpy.typing import ArrayLike

from newmarkkit._checks import Array, generator, whole, within
from newmarkkit._display import Summarised, plotter, slip_text
from newmarkkit._parallel import with_progress
from newmarkkit.empirical.prediction import fractions, frozen, slips
from newmarkkit.empirical.spectrum import Spectrum
from newmarkkit.errors import InputError, StaticallyUnstable
from newmarkkit.motion.libraries.bundled import Records
from newmarkkit.motion.record import Record
from newmarkkit.sliding.batch import labelled, polarities
from newmarkkit.sliding.mass import SlidingMass
from newmarkkit.sliding.slide import doubt_rows
from newmarkkit.slope.yield_curve import HasKy, YieldCurve, as_ky
from newmarkkit.studies import sampling
from newmarkkit.studies.suite import Job, Ky, run_jobs

if TYPE_CHECKING:
    from newmarkkit.plots.chart import Chart

LEAST_COUPLED_KY = 1e-3
"""In g. A weaker coupled mass can slide for longer than its solver runs, and counts as unstable."""


class SampledSlips(Summarised):
    """Probabilities from a `table` of equally likely slips, which are infinite if unstable."""

    table: pd.DataFrame

    @property
    def p_zero(self) -> float:
        """The probability of no slip."""
        return float((self.table["displacement_m"] == 0).mean())

    @property
    def p_unstable(self) -> float:
        """The probability that the slope fails with no shaking."""
        return float(np.isinf(self.table["displacement_m"]).mean())

    def exceedance(self, displacement: ArrayLike) -> float | Array:
        """Return the probability of more than each slip in m, in either direction."""
        ranked = np.sort(self.table["displacement_m"].abs())
        beyond = ranked.size - ranked.searchsorted(slips(displacement), "right")
        return frozen(beyond / ranked.size)

    def percentile(self, percent: ArrayLike) -> float | Array:
        """Return the slip in m that is not exceeded `percent` times in 100; it may be infinite."""
        # Interpolating between infinite slips would give NaN.
        values = self.table["displacement_m"].to_numpy()
        return frozen(np.quantile(values, fractions(percent), method="inverted_cdf"))

    def _percentiles_text(self, *percents: float) -> str:
        ranks = [float(self.percentile(percent)) for percent in percents]
        return ", ".join(slip_text(slip) if slip < math.inf else "unstable" for slip in ranks)


@dataclass(frozen=True, eq=False, repr=False)
class MonteCarlo(SampledSlips):
    """The slips of many realisations of a slope and its shaking.

    Attributes
    ----------
    table
        One row a realisation: ``record``, ``polarity``, ``ky_g``, ``displacement_m`` and each
        uncertain input. A statically unstable slope has a ky of zero and an infinite slip.
    limit
        The tolerable slip in m.
    records, method, mass
        What was analysed, and how.
    doubts
        The warnings that it gave, as sentences.
    """

    table: pd.DataFrame
    limit: float
    records: tuple[Record, ...] = ()
    method: str = "rigid"
    mass: SlidingMass | None = None
    doubts: tuple[str, ...] = ()

    @property
    def p_exceed(self) -> float:
        """P(slip > limit), counting the slopes that are statically unstable."""
        return float(self.exceedance(self.limit))

    @property
    def interval(self) -> tuple[float, float]:
        """The 95 % confidence interval of `p_exceed` (Clopper–Pearson), for sampling alone."""
        count = len(self.table)
        low, high = scipy.stats.binomtest(round(self.p_exceed * count), count).proportion_ci()
        return float(low), float(high)

    def plot(self, unit: str = "cm") -> Chart:
        """Draw the probability of exceedance against slip, in "cm" or "in"."""
        return plotter("studies.plot_exceedance")(self, unit, self.limit)

    def _summary(self) -> tuple[str, dict[str, str]]:
        low, high = self.interval
        return f"Monte Carlo, {len(self.table)} realisations", {
            f"P(slip > {slip_text(self.limit)})": f"{self.p_exceed:.3g}",
            "Its 95 % interval": f"{low:.3g} to {high:.3g}",
            "P(no slip)": f"{self.p_zero:.3g}",
            "P(statically unstable)": f"{self.p_unstable:.3g}",
            "16th, 50th, 84th percentiles": self._percentiles_text(16, 50, 84),
            **doubt_rows(self.doubts),
        }


def _resistance(ky: Callable[..., Any], fixed: dict[str, Any], drawn: dict[str, float]) -> Ky:
    """Return the ky of one realisation, or zero if it is statically unstable."""
    try:
        return as_ky(ky(**fixed, **drawn))
    except StaticallyUnstable:
        return 0.0
    except InputError as error:
        if not drawn:
            raise
        values = ", ".join(f"{name} = {value:.4g}" for name, value in drawn.items())
        raise InputError(
            f"A realisation ({values}) cannot be analysed: {error} If a draw is out of range, "
            "use a bounded distribution, such as scipy.stats.lognorm or truncnorm."
        ) from None


def _resistances(
    ky: Callable[..., Any],
    fixed: dict[str, Any],
    drawn: dict[str, list[float]],
    count: int,
    progress: bool | None,
) -> list[Ky]:
    """Return the ky of each realisation."""
    if not drawn:
        return [_resistance(ky, fixed, {})] * count
    draws = ({name: values[i] for name, values in drawn.items()} for i in range(count))
    with sampling.warning_once():
        found = (_resistance(ky, fixed, draw) for draw in draws)
        return list(with_progress(found, count, progress))


def _function_and_inputs(
    ky: Any, inputs: Mapping[str, Any] | None
) -> tuple[Callable[..., Any], Mapping[str, Any]]:
    """Write each way of giving ky as a function and its inputs."""
    # A yield curve and a spectrum can be called too, but not with inputs.
    is_function = callable(ky) and not isinstance(ky, YieldCurve | Spectrum | HasKy)
    if is_function and isinstance(inputs, Mapping):
        return ky, inputs
    if sampling.is_distribution(ky) and not inputs:
        return (lambda ky_g: ky_g), {"ky_g": ky}
    if not is_function and not inputs:
        fixed = as_ky(ky)
        return (lambda: fixed), {}
    raise InputError(
        f"ky is a {type(ky).__name__} and inputs is {inputs!r:.60}; give a SciPy distribution of "
        "ky or a fixed ky alone, or a function with a dict of its inputs."
    )


def monte_carlo(
    records: Records,
    ky: Any,
    inputs: Mapping[str, Any] | None = None,
    *,
    limit: float,
    realisations: int = 2000,
    seed: int | None = 0,
    method: str = "rigid",
    mass: SlidingMass | None = None,
    polarity: str = "both",
    executor: Executor | None = None,
    progress: bool | None = None,
) -> MonteCarlo:
    """Estimate P(slip > limit) for a slope of uncertain strength, shaken by an unknown record.

    Each realisation draws a record, a polarity and every uncertain input, all independently.
    Sliding is downslope only. The probability is conditional on shaking like that of the records.

    Parameters
    ----------
    records
        Equally likely records or library names, already scaled.
    ky
        A SciPy distribution of ky in g; a fixed ky, as `rigid` takes; or a function of `inputs`
        that returns one, as `slope.infinite_slope` does. A draw that is statically unstable
        counts as a failure, and `p_unstable` is their share.
    inputs
        The function's arguments by name: a SciPy distribution for each that is uncertain, and a
        plain value for each that is not.
    limit
        The tolerable slip in m.
    realisations
        How many to draw. The standard error of a probability p is √(p (1 − p) / realisations).
    seed
        The same seed gives the same draws; None gives new ones each time.
    method, mass, polarity, executor, progress
        As for `run_suite`.

    Examples
    --------
    >>> from scipy import stats
    >>> result = monte_carlo("KOBE/NIS090", stats.uniform(0.05, 0.1), limit=0.175)
    >>> round(result.p_exceed, 1)
    0.5
    """
    named = labelled(records)
    motions = [(label, side) for label in named for side in polarities(polarity)]
    rng = generator(seed)
    limit = within("limit", limit, 0, unit="m")
    count = whole("realisations", realisations, 1, sampling.MOST_REALISATIONS)
    function, inputs = _function_and_inputs(ky, inputs)

    chosen = rng.integers(len(motions), size=count)
    fixed = {name: value for name, value in inputs.items() if not sampling.is_distribution(value)}
    drawn = {
        name: sampling.quantiles(name, value, rng.random(count)).tolist()
        for name, value in inputs.items()
        if name not in fixed
    }
    with sampling.noted() as doubts:
        curves = _resistances(function, fixed, drawn, count, progress)
        first_ky = np.array([c.ky[0] if isinstance(c, YieldCurve) else c for c in curves])
        if method == "coupled":
            first_ky[first_ky < LEAST_COUPLED_KY] = 0.0

        jobs = []
        rows_by_job = []
        for i, (label, side) in enumerate(motions):
            rows = np.flatnonzero((chosen == i) & (first_ky > 0))
            if rows.size:
                jobs.append(Job(named[label], [curves[row] for row in rows], [side]))
                rows_by_job.append(rows)
        outcomes = run_jobs(jobs, method, mass, None, executor, progress)
    displacement = np.full(count, math.inf)
    for rows, outcome in zip(rows_by_job, outcomes, strict=True):
        displacement[rows] = outcome.slips[0]

    table = pd.DataFrame(motions, columns=["record", "polarity"]).take(chosen)
    table = table.reset_index(drop=True).assign(ky_g=first_ky, displacement_m=displacement)
    table = table.assign(**{name: values for name, values in drawn.items() if name not in table})
    return MonteCarlo(table, limit, tuple(named.values()), method, mass, tuple(doubts))
