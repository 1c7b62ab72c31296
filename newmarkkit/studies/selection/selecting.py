"""Choose and scale records so that their mean spectrum fits a target."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from newmarkkit._checks import Array, generator, whole
from newmarkkit.empirical.spectrum import SpectrumLike
from newmarkkit.errors import InputError, warn
from newmarkkit.motion.doubts import warn_of_doubts
from newmarkkit.motion.libraries.bundled import Records
from newmarkkit.studies.selection.candidates import Candidate, candidates_of, measure, spectrum_of
from newmarkkit.studies.selection.fitting import Indices, Search, drawn_spectra
from newmarkkit.studies.selection.request import Request, checked_request
from newmarkkit.studies.selection.result import Selection, Suite, selection_of

# The floor under the mean is checked at periods this far apart in ln T.
FINE_STEP = 0.01
# A mean that the scale limits hold further than this factor from the target is refused.
LEVEL_TOLERANCE = 1.1
# The result is in doubt if its mean falls below this share of the target anywhere in the range,
LEAST_LIKELY_RATIO = 0.7
# or if its scatter is this far from the one that was asked for, as a root mean square.
SCATTER_TOLERANCE = 0.1
# A target above this, in g, is probably in another unit.
LARGEST_LIKELY_SA = 6.0


def select_to_spectrum(
    records: Records,
    target: SpectrumLike,
    periods: float | Sequence[float],
    count: int | None = None,
    scale: tuple[float, float] | None = (0.25, 4.0),
    per_event: int | None = None,
    *,
    weights: ArrayLike | None = None,
    average: str = "geometric",
    at_least: float | None = None,
    sigma_ln: ArrayLike | None = None,
    anchor: float | None = None,
    component: str = "single",
    seed: int | None = 0,
    progress: bool | None = None,
) -> Selection:
    """Choose records and scale them, so that their mean spectrum fits a target.

    With weights w that add up to one, each record takes the factor f that suits it best, and
    the suite takes one more, c, that brings its mean to the target::

        ln f = Σ w ln(target / Sa)        ln c = Σ w ln(target / mean of f Sa)

    The records that fit best one by one are taken first. They are then swapped for others for as
    long as that lessens Σ w ln²(mean / target). The sums run over those of PEER's 111 periods that
    lie in the range. Spectra are 5 %-damped, and are computed once for each record or library.

    Parameters
    ----------
    records
        A library, or records, or names in the bundled library. In choosing, vertical and doubtful
        records are passed over.
    target
        A `Spectrum`, or a table of one.
    periods
        The range to fit as (shortest, longest), in s; or one period; or several, with `weights`.
    count
        How many to choose. Without it, all of them are scaled.
    scale
        The least and the largest factor, or None for no limits. A record that needs up to 1.5
        times more or less than a limit may be held at it. One that needs more is not used.
    per_event
        The most that may come from one earthquake.
    weights
        One for each of `periods`, linear against ln T between them. They are equal by default.
    average
        The mean to fit: "geometric", or "arithmetic" as PEER and the building codes use.
    at_least
        Keep the mean above this share of the target throughout the range, such as 0.9.
    sigma_ln
        Fit this standard deviation of ln Sa too: one value, or one for each period of `target`.
    anchor
        A period in s at which every record is to meet the target, as for a conditional spectrum.
    component
        "single" treats each record alone. "geomean", "srss", "rotd50" and "rotd100" combine the
        two horizontals of a recording, which then count as one and share a factor. They need a
        library, or the records in pairs.
    seed
        Of the search.
    progress
        Whether to show a progress bar. By default one appears after two seconds.

    Raises
    ------
    InputError
        If the request cannot be met. The message says which limit binds.

    References
    ----------
    Baker, J. W. & Lee, C. (2018). An improved algorithm for selecting ground motions to match a
    conditional spectrum. Journal of Earthquake Engineering 22(4).

    Examples
    --------
    >>> import newmarkkit as nk
    >>> target = nk.empirical.Spectrum([0, 0.15, 0.5, 2.0], [0.35, 0.85, 0.85, 0.21])
    >>> suite = select_to_spectrum(nk.select_records(), target, (0.1, 1.0), count=7, per_event=2)
    >>> len(suite.records), suite.misfit < suite.ranked_misfit
    (7, True)
    """
    request = checked_request(
        target, periods, scale, per_event, weights, average, at_least, sigma_ln, anchor, component
    )
    fit = request.fit
    rng = generator(seed)
    pool = candidates_of(records, component, progress)
    count = _count(request, count, len(pool))
    choosing = count < len(pool)

    sa, sound = measure(pool, request.periods, component, progress)
    usable = _usable(request, pool, sa, sound, count)
    spectra = np.log(sa[usable] / request.target(request.periods))
    allowed = _within_limits(request, [pool[i] for i in usable], spectra, count)
    candidates = [pool[i] for i in usable[allowed]]
    spectra = spectra[allowed]
    _check_events(request, pool, candidates, count)

    if fit.sigma is None:
        aims = np.zeros((count, request.periods.size))
    else:
        aims = drawn_spectra(fit, request.correlations(), count, rng)
    search = Search(fit, spectra, aims, _event_numbers(candidates), request.per_event or count)

    def suite_of(chosen: Indices) -> Suite:
        ln_factors = search.factors(chosen)[chosen.argsort()]
        rows = np.sort(chosen)
        ln_factors = fit.lifted(spectra[rows], fit.levelled(spectra[rows], ln_factors))
        return Suite([candidates[i] for i in rows], spectra[rows], ln_factors)

    suite = suite_of(search.ranked())
    ranked = None
    notes = {}
    if choosing:
        ranked = suite
        suite = suite_of(search.best(rng))
        notes["Chosen from"] = f"{len(pool)} {request.noun}, {len(candidates)} within the limits"
    if len(usable) < len(pool):
        notes["Passed over"] = f"{len(pool) - len(usable)} doubtful or vertical"
    if any(record.scaled_by != 1 for each in suite.candidates for record in each.records):
        notes["Scaled before"] = "the factors here come on top of those that the records carry"
    _check_level(request, suite)
    if fit.floor is not None:
        suite = _above_floor(request, suite)
    held = np.isclose(suite.ln_factors, fit.lowest) | np.isclose(suite.ln_factors, fit.highest)
    if held.any():
        notes["Held at a scale limit"] = f"{held.sum()} of {count} {request.noun}"

    doubts = _doubts(request, suite)
    for doubt in doubts:
        warn(doubt)
    selection = selection_of(request, suite, ranked, notes, doubts)
    for record in selection.records:
        warn_of_doubts(record)
    return selection


def _count(request: Request, count: int | None, given: int) -> int:
    count = given if count is None else whole("count", count)
    if count > given:
        raise InputError(
            f"count is {count}, which is more {request.noun} than the {given} given; "
            "lower it, or give more records."
        )
    if request.fit.sigma is not None and count < 2:
        raise InputError("sigma_ln is given, but one record has no scatter; raise count.")
    return count


def _usable(
    request: Request, pool: list[Candidate], sa: Array, sound: np.ndarray, count: int
) -> Indices:
    """Find the candidates to choose from. A suite that the user has chosen is kept whole."""
    moving = (sa > 0).all(axis=1)
    if count == len(pool):
        if not moving.all():
            name = pool[int(moving.argmin())].label
            raise InputError(f"{name} is zero throughout, so no factor can scale it; leave it out.")
        return np.arange(count)
    usable = np.flatnonzero(moving & sound)
    if usable.size < count:
        raise InputError(
            f"count is {count}, but only {usable.size} of the {len(pool)} {request.noun} are sound "
            "and horizontal; lower it, or mend the others (see record.doubts)."
        )
    return usable


def _within_limits(
    request: Request, candidates: list[Candidate], spectra: Array, count: int
) -> np.ndarray:
    """Tell which candidates the limits on the scale factor allow."""
    fit = request.fit
    allowed = fit.allowed(spectra)
    if allowed.sum() >= count:
        return allowed
    needed = fit.needed(spectra)
    nearest = np.abs(needed - fit.limited(needed)).argsort()[:count]
    factors = np.exp(needed[nearest])
    if count == len(candidates):
        problem = f"{candidates[nearest[-1]].label} needs a factor of {factors[-1]:.3g}"
    else:
        problem = (
            f"it lets {allowed.sum()} of the {request.noun} come near the target, and {count} are "
            f"wanted. The nearest need factors of {factors.min():.3g} to {factors.max():.3g}"
        )
    raise InputError(
        f"scale is {request.scale_text}, but {problem}; widen it, or give records that are "
        "nearer the target."
    )


def _event_numbers(candidates: list[Candidate]) -> Indices:
    """Number the earthquakes. A record of an unknown one is taken to have its own."""
    events = [candidate.event or place for place, candidate in enumerate(candidates)]
    return pd.factorize(pd.Series(events, dtype=object))[0]


def _check_events(
    request: Request, pool: list[Candidate], allowed: list[Candidate], count: int
) -> None:
    if request.per_event is None:
        return
    for candidates in pool, allowed:
        sizes = np.bincount(_event_numbers(candidates))
        most = np.minimum(sizes, request.per_event).sum()
        if most >= count:
            continue
        which = request.noun
        remedy = "raise per_event"
        if candidates is allowed:
            which += f" that a scale of {request.scale_text} allows"
            remedy += ", widen scale"
        earthquakes = "one earthquake" if sizes.size == 1 else f"{sizes.size} earthquakes"
        raise InputError(
            f"per_event is {request.per_event}, but the {which} come from {earthquakes}, and so "
            f"give only {most} of the {count} wanted; {remedy} or choose fewer."
        )


def _check_level(request: Request, suite: Suite) -> None:
    """Refuse a suite that the scale limits keep from the target."""
    fit = request.fit
    level = np.exp(fit.mean(suite.scaled) @ fit.weights)
    too_weak = level < 1 / LEVEL_TOLERANCE and np.allclose(suite.ln_factors, fit.highest)
    too_strong = level > LEVEL_TOLERANCE and np.allclose(suite.ln_factors, fit.lowest)
    if too_weak or too_strong:
        raise InputError(
            f"scale is {request.scale_text}, which holds the suite's mean at {level:.0%} of the "
            "target; widen it, or give records that are nearer the target."
        )


def _above_floor(request: Request, suite: Suite) -> Suite:
    """Lift the mean above its floor between the tabulated periods too, or say why it cannot be."""
    fit = request.fit
    periods = request.fine_periods(FINE_STEP)
    sa = [spectrum_of(each.records, periods, request.component) for each in suite.candidates]
    spectra = np.log(sa / request.target(periods))
    ln_factors = fit.lifted(spectra, suite.ln_factors)
    mean = fit.mean(spectra + ln_factors[:, None])
    if mean.min() < fit.floor:
        raise InputError(
            f"at_least is {request.at_least:g}, but with a scale of {request.scale_text} the mean "
            f"reaches only {np.exp(mean.min()):.1%} of the target at {periods[mean.argmin()]:.3g} "
            "s; widen scale, lower at_least or narrow the periods."
        )
    return suite._replace(ln_factors=ln_factors)


def _doubts(request: Request, suite: Suite) -> list[str]:
    fit = request.fit
    doubts = []
    strongest = request.target(request.periods).max()
    if strongest > LARGEST_LIKELY_SA:
        doubts.append(
            f"The target reaches {strongest:.3g} g. Check that it is in g, and not in m/s²."
        )
    ratio = np.where(fit.weights > 0, np.exp(fit.mean(suite.scaled)), np.inf)
    if ratio.min() < LEAST_LIKELY_RATIO:
        doubts.append(
            f"The suite's mean is only {ratio.min():.0%} of the target at "
            f"{request.periods[ratio.argmin()]:.3g} s, so it may understate the displacement. "
            "Give more records, narrow the periods or set at_least."
        )
    if fit.sigma is not None and fit.scatter_misfit(suite.scaled) > SCATTER_TOLERANCE:
        doubts.append(
            f"The suite's scatter misses sigma_ln by {fit.scatter_misfit(suite.scaled):.2f}. "
            "Raise count, widen scale or give more records."
        )
    unknown = sum(not candidate.event for candidate in suite.candidates)
    if unknown and request.per_event is not None and request.per_event < len(suite.candidates):
        doubts.append(
            f"The earthquake of {unknown} of these {request.noun} is not known, so per_event may "
            "not hold. Give each record its event, or open them with a table of metadata."
        )
    return doubts
