"""What a result adds in words to the opening of a report, besides an estimate of the slip."""

from __future__ import annotations

from newmarkkit._display import slip_scale
from newmarkkit._readable import cell_text
from newmarkkit.hazard.result import USUAL_RETURN_PERIODS, SlipHazard
from newmarkkit.studies.calibration.back_analysis import BackAnalysis
from newmarkkit.studies.calibration.result import Calibration
from newmarkkit.studies.selection.result import Selection

# In years. No hazard study says anything of a longer return period.
LONGEST_RETURN_PERIOD = 100_000


def length_text(metres: float, unit: str) -> str:
    """Write a slip to three figures, and no finer than a hundredth of `unit`."""
    if metres == float("inf"):
        return "unbounded"
    return f"{cell_text(round(metres * slip_scale(unit), 2))} {unit}"


def findings_of(item: object, limit: float | None, unit: str) -> list[str]:
    """Put the conclusion of a result in sentences. `limit` is in m."""
    if isinstance(item, Selection):
        shortest, longest = item.periods
        span = (
            f"at {shortest:g} s" if shortest == longest else f"from {shortest:g} to {longest:g} s"
        )
        target = item.target.name or "target spectrum"
        return [f"Shaking: {len(item)} records, scaled {span} to the {target}."]
    if isinstance(item, SlipHazard):
        return [_of_hazard(item, limit, unit)]
    if isinstance(item, Calibration):
        return _of_calibration(item)
    if isinstance(item, BackAnalysis):
        return [f"Back-analysis for {item.name}: {item.message}"]
    return []


def _of_calibration(fit: Calibration) -> list[str]:
    # The doubts are among the report's warnings.
    findings = [text for text in fit.findings if text not in fit.doubts]
    if fit.status != "fitted":
        return [f"Calibration: {fit.status}.", *findings]
    values = [
        f"{name} = {fit.best[name]:.3g} ({low:.3g} to {high:.3g})"
        for name, (low, high) in fit.interval().items()
    ]
    return [f"Fitted values, with 90 % intervals: {', '.join(values)}.", *findings]


def _of_hazard(hazard: SlipHazard, limit: float | None, unit: str) -> str:
    title, rows = hazard._summary()
    if hazard.site.name:
        title += f", at {hazard.site.name}"
    slips = [
        f"{length_text(hazard._slip(years), unit)} at {years:,} years"
        for years in USUAL_RETURN_PERIODS
    ]
    text = f"{title}, for ky {rows['ky']}: {' and '.join(slips)}."
    if limit:
        rate = hazard.rate(limit)
        if rate * LONGEST_RETURN_PERIOD < 1:
            text += f" The limit is passed less than once in {LONGEST_RETURN_PERIOD:,} years."
        else:
            text += f" The limit is passed once in {float(f'{1 / rate:.2g}'):,g} years."
    return text
