"""The probability that a slope of uncertain strength slips too far."""

import math
from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import scipy
from numpy.typing import ArrayLike

from newmarkkit._checks import generator, whole, within
from newmarkkit._display import Summarised, plotter, slip_text
from newmarkkit.empirical.prediction import fractions, frozen, slips
from newmarkkit.errors import InputError, StaticallyUnstable
from newmarkkit.motion.libraries.bundled import Records
from newmarkkit.sliding.mass import SlidingMass
from newmarkkit.slope.yield_curve import YieldCurve, as_ky
from newmarkkit.studies import sampling
from newmarkkit.studies.parallel import with_progress
from newmarkkit.studies.suite import Job, Ky, labelled, polarities, run_jobs

LEAST_COUPLED_KY = 1e-3
"""In g. A weaker coupled mass can slide for longer than its solver runs, and counts as unstable."""


@dataclass(frozen=True, eq=False, repr=False)
class MonteCarlo(Summarised):
    """The slips of many realisations of a slope and its shaking.

    Attributes
    ----------
    table
        One row a realisation: ``record``, ``polarity``, ``ky_g``, ``displacement_m`` and each
        uncertain input. A statically unstable slope has a ky of zero and an infinite slip.
    limit
        The tolerable slip in m.
    """

    table: pd.DataFrame
    limit: float

    @property
    def p_exceed(self) -> float:
        """P(slip > limit), counting the slopes that are statically unstable."""
        return self.exceedance(self.limit)

    @property
    def interval(self) -> tuple[float, float]:
        """The 95 % confidence interval of `p_exceed` (Clopper–Pearson), for sampling alone."""
        count = len(self.table)
        low, high = scipy.stats.binomtest(round(self.p_exceed * count), count).proportion_ci()
        return float(low), float(high)

    @property
    def p_zero(self) -> float:
        """The probability of no slip."""
        return 1 - self.exceedance(0)

    @property
    def p_unstable(self) -> float:
        """The probability that the slope fails with no shaking."""
        return float(np.isinf(self.table["displacement_m"]).mean())

    def exceedance(self, displacement: ArrayLike) -> Any:
        """Return the probability of more than each slip, in m."""
        ranked = np.sort(self.table["displacement_m"])
        return frozen(
            (ranked.size - ranked.searchsorted(slips(displacement), "right")) / ranked.size
        )

    def percentile(self, percent: ArrayLike) -> Any:
        """Return the slip in m that is not exceeded `percent` times in 100; it may be infinite."""
        # Interpolating between infinite slips would give NaN.
        values = self.table["displacement_m"].to_numpy()
        return frozen(np.quantile(values, fractions(percent), method="inverted_cdf"))

    def plot(self, unit: str = "cm") -> Any:
        """Draw the probability of exceedance against slip, in "cm" or "in"."""
        return plotter("studies.plot_monte_carlo")(self, unit)

    def _summary(self) -> tuple[str, dict[str, str]]:
        low, high = self.interval
        ranks = (
            slip_text(d) if d < math.inf else "unstable" for d in self.percentile([16, 50, 84])
        )
        return f"Monte Carlo, {len(self.table)} realisations", {
            f"P(slip > {slip_text(self.limit)})": f"{self.p_exceed:.3g}",
            "Its 95 % interval": f"{low:.3g} to {high:.3g}",
            "P(no slip)": f"{self.p_zero:.3g}",
            "P(statically unstable)": f"{self.p_unstable:.3g}",
            "16th, 50th, 84th percentiles": ", ".join(ranks),
        }


def _resistance(ky: Callable[..., Any], fixed: dict[str, Any], drawn: dict[str, float]) -> Ky:
    """Return the ky of one realisation, or zero if it is statically unstable."""
    try:
        return as_ky(ky(**fixed, **drawn))
    except StaticallyUnstable:
        return 0.0
    except InputError as error:
        values = ", ".join(f"{name} = {value:.4g}" for name, value in drawn.items())
        raise InputError(
            f"A realisation ({values}) cannot be analysed: {error} If a draw is out of range, "
            "use a bounded distribution, such as scipy.stats.lognorm or truncnorm."
        ) from None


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
        A SciPy distribution of ky in g; or a function of `inputs` that returns ky in g, a
        `YieldCurve` or a `slope.Plane`, as `slope.infinite_slope` does.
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
    named, sides, rng = labelled(records), polarities(polarity), generator(seed)
    limit = within("limit", limit, 0, unit="m")
    count = whole("realisations", realisations, 1, sampling.MOST_REALISATIONS)
    if sampling.is_distribution(ky) and inputs is None:
        ky, inputs = (lambda ky_g: ky_g), {"ky_g": ky}
    if not callable(ky) or not isinstance(inputs, Mapping):
        raise InputError(
            f"ky is a {type(ky).__name__} and inputs is {inputs!r:.60}; give a SciPy "
            "distribution of ky alone, or a function with a dict of its inputs."
        )

    motions = [(label, side) for label in named for side in sides]
    chosen = rng.integers(len(motions), size=count)
    fixed = {name: value for name, value in inputs.items() if not sampling.is_distribution(value)}
    drawn = {
        name: sampling.quantiles(name, value, rng.random(count)).tolist()
        for name, value in inputs.items()
        if name not in fixed
    }
    draws = ({name: values[i] for name, values in drawn.items()} for i in range(count))
    with sampling.warning_once():
        found = (_resistance(ky, fixed, draw) for draw in draws)
        curves = list(with_progress(found, count, progress))
    first = np.array([c.ky[0] if isinstance(c, YieldCurve) else c for c in curves])
    if method == "coupled":
        first[first < LEAST_COUPLED_KY] = 0.0

    jobs, groups = [], []
    for i, (label, side) in enumerate(motions):
        if (rows := np.flatnonzero((chosen == i) & (first > 0))).size:
            jobs.append(Job(named[label], [curves[row] for row in rows], [side]))
            groups.append(rows)
    outcomes = run_jobs(jobs, method, mass, None, executor, progress)
    displacement = np.full(count, math.inf)
    for rows, outcome in zip(groups, outcomes, strict=True):
        displacement[rows] = outcome.slips[0]

    table = pd.DataFrame(motions, columns=["record", "polarity"]).take(chosen)
    table = table.reset_index(drop=True).assign(ky_g=first, displacement_m=displacement)
    return MonteCarlo(table.assign(**{n: v for n, v in drawn.items() if n not in table}), limit)
