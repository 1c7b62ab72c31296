"""Carrying a spectrum, or all the hazard at a site, from rock to a Vs30."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import overload

import numpy as np

from newmarkkit._checks import Array, one_of, positive
from newmarkkit.empirical.spectrum import PGA_PERIOD, Spectrum, as_spectrum
from newmarkkit.errors import InputError, warn
from newmarkkit.hazard.curve import HazardCurve, levels_at
from newmarkkit.hazard.disaggregation import Disaggregation
from newmarkkit.hazard.site import HazardSite
from newmarkkit.site.amplification import (
    LONGEST_PERIOD,
    MODELS,
    Model,
    amplify_spectrum,
    checked_rock,
)

# The factor changes between a curve's own points, so more are added, this many a decade of rate.
POINTS_A_DECADE = 8
# Two rates closer than this ratio are the same point.
SAME_RATE = 1.001


@overload
def amplify(
    rock: HazardSite, vs30: float, *, model: str = ..., vs30_rock: float | None = ...
) -> HazardSite: ...
@overload
def amplify(
    rock: HazardCurve, vs30: float, *, model: str = ..., vs30_rock: float | None = ...
) -> HazardCurve: ...
@overload
def amplify(
    rock: Spectrum, vs30: float, *, model: str = ..., vs30_rock: float | None = ...
) -> Spectrum: ...
def amplify(
    rock: HazardSite | HazardCurve | Spectrum,
    vs30: float,
    *,
    model: str = "nga-west2",
    vs30_rock: float | None = None,
) -> HazardSite | HazardCurve | Spectrum:
    """Carry a spectrum or a site's hazard from rock to a Vs30, and return the same kind of thing.

        Sa_soil = F(T, Vs30, PGA_rock) Sa_rock

    F is the median factor of `nk.site.amplify_spectrum`. Each level of a hazard curve keeps its
    annual rate, and takes the PGA of that rate. The scatter of F is left out, so the hazard is
    somewhat low at long return periods. Periods beyond 10 s are dropped.

    Parameters
    ----------
    rock
        A `Spectrum` or a `HazardSite`, which must include the PGA, or a `HazardCurve` for the PGA.
    vs30
        In m/s, of the ground beneath the sliding mass.
    model
        "nga-west2" for active crustal regions, or "nga-east" for central and eastern North America.
    vs30_rock
        In m/s, of the rock, if the site does not state it. It is taken as 760, but "nga-east" must
        be told, as 3000 or 760.

    Examples
    --------
    >>> rock = Spectrum(periods=[0, 0.2, 1.0], sa=[0.2, 0.5, 0.15])
    >>> round(amplify(rock, vs30=300)(1.0), 3)
    0.33
    """
    one_of("model", model, list(MODELS))
    vs30 = positive("vs30", vs30)
    if isinstance(rock, HazardCurve):
        return _on_soil(HazardSite([rock]), vs30, model, vs30_rock).curves[0]
    if isinstance(rock, HazardSite):
        return _on_soil(rock, vs30, model, vs30_rock)
    return _spectrum_on_soil(as_spectrum(rock, "rock"), vs30, model, checked_rock(vs30_rock, model))


def _spectrum_on_soil(rock: Spectrum, vs30: float, model: str, vs30_rock: float) -> Spectrum:
    if rock.periods[0] > PGA_PERIOD:
        raise InputError(
            f"The spectrum starts at {rock.periods[0]:g} s, but the PGA sets how much the soil "
            "softens. Add it, at a period of 0."
        )
    # The factor has a shape of its own, which a few corners would miss.
    periods = np.union1d(rock.periods, MODELS[model].coefficients["period_s"])
    periods = periods[periods <= min(rock.periods[-1], LONGEST_PERIOD)]
    table = amplify_spectrum(
        periods, rock(periods), vs30, rock(0.0), model=model, vs30_rock=vs30_rock
    )
    name = f"{rock.name or 'Spectrum'}, from Vs30 {vs30_rock:g} to {vs30:g} m/s by {model}"
    return Spectrum(periods, table["sa_g"], name)


def _on_soil(site: HazardSite, vs30: float, model: str, given_rock: float | None) -> HazardSite:
    stated = site.vs30 if given_rock is None else given_rock
    vs30_rock = checked_rock(stated, model)
    if site.vs30 not in (None, vs30_rock):
        raise InputError(
            f"vs30_rock is {vs30_rock:g} m/s, but the site's hazard is for {site.vs30:g} m/s; "
            "leave vs30_rock out."
        )
    start = f"{vs30_rock:g} m/s (assumed)" if stated is None else f"{vs30_rock:g} m/s"
    note = (
        f"Carried from a Vs30 of {start} to {vs30:g} m/s by the median factors of "
        f"{MODELS[model].source}, without their scatter."
    )
    if site.only_spectrum is not None and not site.curves:
        years, spectrum = site.only_spectrum
        soil = replace(
            site, only_spectrum=(years, _spectrum_on_soil(spectrum, vs30, model, vs30_rock))
        )
    else:
        curves = _curves_on_soil(site, MODELS[model], vs30, vs30_rock, note)
        soil = replace(site, curves=curves, only_spectrum=None)
    disaggregations = tuple(_by_rate(each, site) for each in site.disaggregations)
    return replace(soil, disaggregations=disaggregations, vs30=vs30, notes=(*site.notes, note))


def _curves_on_soil(
    site: HazardSite, model: Model, vs30: float, vs30_rock: float, note: str
) -> tuple[HazardCurve, ...]:
    if not site.curves or site.curves[0].period > PGA_PERIOD:
        raise InputError(
            "The hazard has no curve for the PGA, which sets how much the soil softens. Read it "
            "with the others, or join them with nk.hazard.HazardSite([pga_curve, curve])."
        )
    pga = site.curves[0]
    range_doubt = model.doubt(vs30)
    curves = []
    falling = []
    for curve in site.curves:
        if curve.period > LONGEST_PERIOD:
            break
        levels, rates = _shared_points(curve, pga)
        periods = np.full(rates.size, curve.period)
        levels = levels * model.factors(periods, levels_at(pga, rates), vs30, vs30_rock)
        # Very soft soil can shake less as the rock shakes more, which no hazard curve can show.
        rising = np.append(True, levels[1:] > np.maximum.accumulate(levels)[:-1])
        notes = [*curve.notes, note, range_doubt]
        if not rising.all():
            falling.append(curve.measure)
            notes.append(_falling_text(curve.measure))
        kept = tuple(filter(None, notes))
        curves.append(HazardCurve(levels[rising], rates[rising], curve.period, kept))

    doubts = [range_doubt] if range_doubt else []
    if falling:
        doubts.append(_falling_text(", ".join(falling)))
    if doubts:
        warn(" ".join(doubts))
    return tuple(curves)


def _falling_text(measures: str) -> str:
    return (
        f"The soil softens so much that its {measures} stops rising with the rock's, and those "
        "levels are left out. Such shaking calls for a site response analysis."
    )


def _shared_points(curve: HazardCurve, pga: HazardCurve) -> tuple[Array, Array]:
    """Return closely spaced levels and rates of a curve, wherever the PGA's has those rates too."""
    highest = min(curve.annual_rates[0], pga.annual_rates[0])
    lowest = max(curve.annual_rates[-1], pga.annual_rates[-1])
    if highest <= lowest:
        raise InputError(
            f"The curves for the PGA and {curve.measure} share no return periods; "
            "give curves from the same study."
        )
    own = (curve.annual_rates >= lowest) & (curve.annual_rates <= highest)
    count = math.ceil(POINTS_A_DECADE * math.log10(highest / lowest)) + 1
    added = np.geomspace(highest, lowest, count)
    gaps = np.abs(np.log(added[:, np.newaxis] / curve.annual_rates[own]))
    added = added[(gaps > math.log(SAME_RATE)).all(axis=1)]

    levels = np.concatenate([curve.levels[own], levels_at(curve, added)])
    rates = np.concatenate([curve.annual_rates[own], added])
    order = np.argsort(levels)
    return levels[order], rates[order]


def _by_rate(disaggregation: Disaggregation, rock: HazardSite) -> Disaggregation:
    """Place a disaggregation by its annual rate, since its level is one on rock."""
    rate = disaggregation.annual_rate
    if rate is None and disaggregation.level is not None and rock.curves:
        rate = rock.curve(disaggregation.period).rate(disaggregation.level)
    return replace(disaggregation, annual_rate=rate, level=None)
