"""From a site's hazard to the slip, and from an allowable slip back to ky."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple, TypeAlias, TypeVar

import numpy as np
import pandas as pd
import scipy

from newmarkkit._checks import positive
from newmarkkit._display import slip_text
from newmarkkit.empirical.inversion import Model
from newmarkkit.empirical.spectrum import Spectrum
from newmarkkit.errors import InputError, gathered, pass_on_said_once, warn
from newmarkkit.hazard.by_models import TINY, Loading, ModelSum, curve_at, loadings
from newmarkkit.hazard.by_records import RecordSum
from newmarkkit.hazard.curve import HazardCurve
from newmarkkit.hazard.disaggregation import Disaggregation
from newmarkkit.hazard.logic_tree import Fork, factor_fork, fork, period_fork
from newmarkkit.hazard.result import SlipHazard, checked_return_period
from newmarkkit.hazard.scaling_up import Slope
from newmarkkit.hazard.site import HazardSite
from newmarkkit.motion.doubts import warn_of_doubts
from newmarkkit.motion.libraries.bundled import Records
from newmarkkit.site.profiles import Profiles
from newmarkkit.sliding.batch import check_method, labelled, polarities
from newmarkkit.sliding.mass import SlidingMass
from newmarkkit.slope.yield_curve import KyLike, YieldCurve, as_ky

T = TypeVar("T")
Weighted: TypeAlias = Iterable[T] | Mapping[T, float] | T
"""One value, a list of equally likely values, or a dict of weights by value."""

SOFTENED_PERIOD = 1.5
"""Records for a flexible mass are scaled to Sa at this multiple of Ts, as in Bray's models."""

TYPICAL_PGA = 0.3
"""A record is judged at this PGA in g, since scaling mends a wrong unit."""

LEAST_KY = 0.005
GREATEST_KY = 3.0


class Search(NamedTuple):
    """The factor by which the search for ky comes down, and the relative error at which it ends."""

    step: float
    tolerance: float


# A model's slip can fall again as ky falls, so it needs short steps. Records are slow to slide.
MODEL_SEARCH = Search(step=1.25, tolerance=1e-6)
RECORD_SEARCH = Search(step=2.0, tolerance=5e-4)


class NoKyNeeded(InputError):
    """The hazard is so low that the weakest slope searched keeps within the allowable slip."""


def slip_hazard(
    hazard: HazardSite | HazardCurve,
    ky: Weighted[KyLike],
    *,
    model: Weighted[Model] | None = None,
    period: Weighted[float] | Profiles | None = None,
    magnitude: Weighted[float] | Disaggregation | HazardSite | None = None,
    records: Records | None = None,
    method: str = "rigid",
    mass: Weighted[SlidingMass] | None = None,
    ky_upslope: float | None = None,
    polarity: str = "both",
    executor: Executor | None = None,
    progress: bool | None = None,
    **inputs: Any,
) -> SlipHazard:
    """Find how often each slip is exceeded, by empirical models or by time histories.

    By a model, the chance of exceeding the slip d is summed over the levels a of the hazard
    curve and the magnitudes M, counting the probability of no slip::

        λ(d) = Σ Σ P(D > d | a, M) P(M | a) Δλ(a)

    By time histories, each record and polarity is scaled up the hazard curve to the level a at
    which it passes d, and λ(d) is the mean of the rates λ(a).

    Each of `ky`, `model`, `period` and `mass` is one value, a list of equally likely values, or
    a dict of weights by value. Their combinations are the branches of a logic tree.

    Parameters
    ----------
    hazard
        A site from `read_hazard`, or one `HazardCurve`, for the ground beneath the sliding mass.
        Each model takes the curve for its own measure, and refuses a curve for another. Records
        are scaled to the curve that is given; of a site, to the PGA for a rigid block and to
        Sa(1.5 Ts) for a flexible mass.
    ky
        Yield coefficient in g, or a slope that has one. With records it may be a `YieldCurve`.
    model
        An empirical model that has scatter and is entered with the PGA or Sa, such as
        `rathje_saygili_2009` or `bray_macedo_2019`; or a function like them.
    period
        The initial period Ts in s, for the models that take it; or the result of
        `random_profiles`. Among more than 100 samples, those within 1 % share a branch.
    magnitude
        Moment magnitude, a dict of weights by magnitude, one or more `Disaggregation`, or a site
        that holds some. By default, the disaggregations of `hazard`.
    records
        Records, names in the bundled library, a library or a selected suite, in place of `model`.
    method, mass, ky_upslope, polarity, executor, progress
        As for `run_suite`. A block that slides both ways exceeds a slip in either direction.
    **inputs
        Other arguments of the models, such as `mean_period`, held the same at every level.

    References
    ----------
    Rathje & Saygili (2008, 2011); Macedo, Bray, Abrahamson & Travasarou (2018).

    Examples
    --------
    >>> from newmarkkit.empirical import rathje_saygili_2009
    >>> curve = HazardCurve([0.01, 0.1, 0.4, 1.0, 3.0], [0.3, 0.03, 3e-3, 3e-4, 1e-6])
    >>> hazard = slip_hazard(curve, ky=0.1, model=rathje_saygili_2009, magnitude=7)
    >>> round(hazard.slip(475), 2), round(hazard.probability(1.0, years=50), 2)
    (0.45, 0.05)
    """
    site = as_site(hazard)
    choices, weights = fork("ky", ky)
    kys = Fork([as_ky(choice) for choice in choices], weights)
    if records is None:
        if method != "rigid" or mass is not None or ky_upslope is not None or polarity != "both":
            raise InputError(
                "method, mass, ky_upslope and polarity go with records; for a model, give the "
                "period Ts of the mass."
            )
        return _by_models(site, kys, model, period, magnitude, inputs)
    for name, value in {"model": model, "period": period, "magnitude": magnitude, **inputs}.items():
        if value is not None:
            raise InputError(
                f"records and {name} are both given, but a time history uses no {name}; leave "
                "one out. Ts comes from mass, and site.curve(period) scales at another period."
            )

    named = labelled(records)
    slopes = _slopes(site, kys, method, fork("mass", mass), ky_upslope)
    with gathered() as doubts:
        for record in named.values():
            if record.doubts and record.pga > 0:
                warn_of_doubts(record.scaled_to(pga=TYPICAL_PGA))
        total = RecordSum(slopes, named, polarities(polarity), executor, progress)
    if others := pass_on_said_once(doubts):
        warn(" ".join(others))
    notes = _site_notes(site, total.curves)
    if any(isinstance(choice, YieldCurve) for choice in kys.choices):
        notes.append("ky changes with slip, and is given at zero slip.")
    if ky_upslope is not None:
        notes.append(f"The block slides both ways, with an upslope ky of {ky_upslope:g} g.")
    return SlipHazard(site, tuple(notes), total, tuple(doubts))


def required_ky(
    hazard: HazardSite | HazardCurve,
    slip: float,
    return_period: float,
    *,
    ky_factors: Weighted[float] = 1.0,
    fractile: float | None = None,
    **options: Any,
) -> float:
    """Find the ky, in g, at which a slip is exceeded once in a return period.

    It solves λ(slip; ky) = 1 / return_period, searching down from 3 g. Some fits turn over at
    very low ky; the root returned is the highest, so that every stronger slope slips less. To see
    which levels and magnitudes govern it, call `slip_hazard` with this ky, then `contributions`.

    Parameters
    ----------
    hazard
        A site or a `HazardCurve`.
    slip
        The allowable slip in m.
    return_period
        In years.
    ky_factors
        The uncertainty of ky, as weights by multiple of the value that is returned:
        ``{0.7: 0.3, 1.0: 0.4, 1.4: 0.3}``.
    fractile
        Of the logic tree, such as 0.84, in place of its mean.
    **options
        As for `slip_hazard`: a `model` with its `period` and `magnitude`, or `records`.

    Raises
    ------
    InputError
        If even a ky of 0.005 g keeps within the slip, or if 3 g does not.

    Examples
    --------
    >>> from newmarkkit.empirical import rathje_saygili_2009
    >>> curve = HazardCurve([0.01, 0.1, 0.4, 1.0, 3.0], [0.3, 0.03, 3e-3, 3e-4, 1e-6])
    >>> round(required_ky(curve, 0.15, 475, model=rathje_saygili_2009, magnitude=7), 2)
    0.16
    """
    slip = positive("slip", slip, "give the allowable slip in m, above zero")
    years = checked_return_period(return_period)
    if "ky" in options:
        raise InputError("ky is given, but it is what required_ky finds; leave it out.")
    factors = factor_fork(ky_factors)
    # An iterator would be used up by the first trial.
    options = {
        name: list(value) if hasattr(value, "__next__") else value
        for name, value in options.items()
    }

    with gathered():
        strongest = slip_hazard(hazard, GREATEST_KY, **options)
    step, tolerance = RECORD_SEARCH if strongest.records else MODEL_SEARCH

    @lru_cache(maxsize=4)
    def analysed(ky: float) -> SlipHazard:
        tree: dict[float, float] = {}
        for factor, weight in zip(*factors, strict=True):
            tree[ky * factor] = tree.get(ky * factor, 0.0) + weight
        if isinstance(strongest._sum, ModelSum):
            # The curves and magnitudes do not depend on ky, and need not be found again.
            return replace(strongest, _sum=strongest._sum.with_ky(tree))
        with gathered():
            return slip_hazard(hazard, tree, **options)

    def excess(ky: float) -> float:
        return math.log(max(years * analysed(round(ky, 12))._rate(slip, fractile), TINY))

    wanted = f"{slip_text(slip)} at {years:,g} years"
    if excess(GREATEST_KY) > 0:
        raise InputError(
            f"Even a ky of {GREATEST_KY:g} g slips more than {wanted}; check that the slip is "
            "in m and the hazard's levels are in g."
        )
    high = GREATEST_KY
    while excess(low := max(high / step, LEAST_KY)) <= 0:
        if low == LEAST_KY:
            doubts = " ".join(analysed(low)._curve_doubts(slip, 1 / years))
            raise NoKyNeeded(
                f"No ky from {LEAST_KY:g} g up slips as much as {wanted}, so that limit asks "
                f"nothing of the slope. Check that slip is in m. {doubts}".strip()
            )
        high = low
    # On logarithmic axes the rate is nearly straight in ky, which saves trials.
    ky = math.exp(
        scipy.optimize.brentq(
            lambda x: excess(math.exp(x)), math.log(low), math.log(high), xtol=tolerance
        )
    )
    found = analysed(round(ky, 12))
    if doubts := " ".join([*found._analysis_doubts, found._doubts(slip, years)]).strip():
        warn(f"The ky for {wanted} is in doubt. {doubts}")
    return ky


def as_site(hazard: HazardSite | HazardCurve) -> HazardSite:
    """Return a site, or make one of a single curve."""
    if isinstance(hazard, HazardSite):
        return hazard
    if isinstance(hazard, HazardCurve):
        return HazardSite([hazard])
    remedy = "give a site from read_hazard, or a HazardCurve(levels, annual_rates)"
    if isinstance(hazard, Spectrum) or (isinstance(hazard, pd.DataFrame) and "sa_g" in hazard):
        remedy += ". A spectrum is for one return period: give it to nk.empirical.ensemble"
    raise InputError(f"hazard is a {type(hazard).__name__}; {remedy}.")


def _by_models(
    site: HazardSite, kys: Fork, model: Any, period: Any, magnitude: Any, inputs: Mapping[str, Any]
) -> SlipHazard:
    if model is None:
        raise InputError(
            "model and records are both None; give a model such as "
            "nk.empirical.bray_macedo_2019, or records to slide."
        )
    ky = np.array([_constant(choice) for choice in kys.choices])
    periods = None if period is None else period_fork(period)
    found = loadings(site, model, periods, magnitude, inputs)
    notes = _site_notes(site, [one.curve for one in found]) + _model_notes(found, periods)
    return SlipHazard(site, tuple(notes), ModelSum(found, ky, kys.weights))


def _constant(ky: float | YieldCurve) -> float:
    if not isinstance(ky, YieldCurve):
        return ky
    if np.ptp(ky.ky) > 0:
        raise InputError(
            "ky changes with slip, which no empirical model can follow; give records in place "
            "of model."
        )
    return float(ky.ky[0])


def _slopes(
    site: HazardSite, kys: Fork, method: str, masses: Fork, ky_upslope: float | None
) -> list[Slope]:
    if ky_upslope is not None:
        ky_upslope = positive("ky_upslope", ky_upslope)
    slopes = []
    for mass, mass_weight in zip(*masses, strict=True):
        check_method(method, mass, ky_upslope)
        if not isinstance(mass, SlidingMass | None):
            raise InputError(f"mass is {mass!r:.60}; give a SlidingMass(height, vs, vs_base).")
        if len(site.curves) == 1:
            curve = site.curves[0]
        elif mass is None:
            curve = curve_at(site, 0.0, "A rigid block")
        else:
            wanted_by = f"A mass with Ts = {mass.period:.3g} s"
            curve = curve_at(site, SOFTENED_PERIOD * mass.period, wanted_by)
        for ky, weight in zip(*kys, strict=True):
            slopes.append(Slope(ky, mass, method, ky_upslope, curve, weight * mass_weight))
    return slopes


def _site_notes(site: HazardSite, curves: Iterable[HazardCurve]) -> list[str]:
    notes = [*site.notes, *(note for curve in curves for note in curve.notes)]
    # Nearly every Ts falls between two periods, which matters only if they are far apart.
    notes = [note for note in notes if "peak" in note or not note.startswith("Interpolated")]
    if site.statistic not in ("", "mean"):
        notes.append(f"The hazard is the statistic {site.statistic}, and not the mean.")
    return list(dict.fromkeys(notes))


def _model_notes(found: Iterable[Loading], periods: Fork | None) -> list[str]:
    flexible = periods is not None and max(periods.choices) > 0
    notes = []
    for one in found:
        if flexible and one.ts is None:
            notes.append(f"{one.name} is for a rigid block, and takes no account of Ts.")
    return list(dict.fromkeys(notes))
