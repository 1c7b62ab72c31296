"""Joining the curves, spectra and disaggregations of one site, from whichever files."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from newmarkkit.errors import InputError
from newmarkkit.files.source import reading
from newmarkkit.hazard.curve import RETURN_PERIOD_ROUNDING, HazardCurve, measure_name
from newmarkkit.hazard.disaggregation import Disaggregation
from newmarkkit.hazard.formats.entry import Entry, Ordinate, Part
from newmarkkit.hazard.site import HazardSite, spectrum_through

# Two exports of one result agree to this, even after a spreadsheet has rounded one of them.
SAME_VALUE = 0.01
SAME_MAGNITUDE = 0.05


def assemble(parts: Sequence[tuple[Entry, Part]]) -> HazardSite:
    """Make a site. A curve is preferred to the few points that spectra give at its period."""
    parts = sorted(parts, key=lambda pair: pair[0].rank)
    curves = _curves([(e, part) for e, part in parts if isinstance(part, HazardCurve)])
    spectra = _spectra([(e, part) for e, part in parts if isinstance(part, Ordinate)])
    for period, level_at in spectra.items():
        if period not in curves and len(level_at) > 1:
            rates = sorted(level_at, reverse=True)
            note = f"Drawn through {len(rates)} uniform hazard spectra, so short at both ends."
            with reading(f"The spectra at {measure_name(period)}"):
                curves[period] = HazardCurve([level_at[r] for r in rates], rates, period, (note,))

    only_spectrum = None
    rates = sorted({rate for level_at in spectra.values() for rate in level_at})
    if not curves and len(rates) == 1 and len(spectra) > 1:
        ordinates = {period: level_at[rates[0]] for period, level_at in spectra.items()}
        only_spectrum = (1 / rates[0], spectrum_through(ordinates))

    kept = _disaggregations([(e, p) for e, p in parts if isinstance(p, Disaggregation)], curves)
    if not (curves or only_spectrum or kept):
        raise InputError("It gives too few levels above zero for a hazard curve or a spectrum.")
    return HazardSite(
        curves.values(),
        [disaggregation for _, disaggregation in kept],
        only_spectrum=only_spectrum,
        notes=dict.fromkeys(entry.note for entry, _ in kept if entry.note),
    )


def _curves(found: list[tuple[Entry, HazardCurve]]) -> dict[float, HazardCurve]:
    best: dict[float, tuple[Entry, HazardCurve]] = {}
    for entry, curve in found:
        first_entry, first = best.setdefault(curve.period, (entry, curve))
        same = first.levels.shape == curve.levels.shape and np.allclose(
            [first.levels, first.annual_rates],
            [curve.levels, curve.annual_rates],
            rtol=SAME_VALUE,
            atol=0,
        )
        if entry.rank == first_entry.rank and not same:
            raise _conflict(f"curves for {curve.measure}", first_entry, entry)
    return {period: curve for period, (_, curve) in best.items()}


def _spectra(found: list[tuple[Entry, Ordinate]]) -> dict[float, dict[float, float]]:
    """Return the levels by period and then by annual rate."""
    spectra: dict[float, dict[float, float]] = defaultdict(dict)
    sources: dict[tuple[float, float], Entry] = {}
    for entry, (period, rate, level) in found:
        if level < 0 or not 0 < rate < math.inf:
            raise InputError(
                f"{entry.file}: {measure_name(period)} is {level:g} g at an annual rate of "
                f"{rate:g}; both must be above zero."
            )
        # A zero stands where the curve never reached that probability.
        if level > 0:
            first_entry = sources.setdefault((period, rate), entry)
            first = spectra[period].setdefault(rate, level)
            if not math.isclose(first, level, rel_tol=SAME_VALUE):
                raise _conflict(f"spectra at {measure_name(period)}", first_entry, entry)
    return spectra


def _disaggregations(
    found: list[tuple[Entry, Disaggregation]], curves: dict[float, HazardCurve]
) -> list[tuple[Entry, Disaggregation]]:
    """Keep the best source for each measure and return period."""
    kept: list[tuple[Entry, Disaggregation]] = []
    for entry, new in found:
        new = _placed(new, curves.get(new.period))
        twin = next(((e, old) for e, old in kept if _same_target(old, new)), None)
        if twin is None:
            kept.append((entry, new))
            continue
        old_entry, old = twin
        if old_entry is not entry and abs(old.mean_magnitude - new.mean_magnitude) > SAME_MAGNITUDE:
            raise _conflict(f"disaggregations of {measure_name(new.period)}", old_entry, entry)
    return kept


def _placed(disaggregation: Disaggregation, curve: HazardCurve | None) -> Disaggregation:
    """Give its annual rate to a disaggregation that states only its level."""
    level = disaggregation.level
    if disaggregation.annual_rate or curve is None or level is None:
        return disaggregation
    if not curve.levels[0] <= level <= curve.levels[-1]:
        return disaggregation
    return replace(disaggregation, annual_rate=curve.rate(level))


def _same_target(one: Disaggregation, other: Disaggregation) -> bool:
    if one.period != other.period:
        return False
    if one.annual_rate and other.annual_rate:
        return math.isclose(one.annual_rate, other.annual_rate, rel_tol=RETURN_PERIOD_ROUNDING)
    return one.level == other.level and one.annual_rate == other.annual_rate


def _conflict(what: str, one: Entry, other: Entry) -> InputError:
    files = " and ".join(filter(None, dict.fromkeys([one.file, other.file]))) or "it"
    return InputError(f"There are two different {what} in {files}; keep only one of them.")
