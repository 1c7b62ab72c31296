"""The opening of a report: the slip and its range against the limit, ky, and the section."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from newmarkkit.plots.chart import Chart
from newmarkkit.plots.estimates import plot_estimates
from newmarkkit.publishing.report_estimates import Estimate
from newmarkkit.publishing.report_findings import length_text
from newmarkkit.publishing.report_parts import Part, chart_part

# The fewest records whose mean the design codes accept.
ENOUGH_RECORDS = 7
# The chart has room for this many estimates. It takes the largest.
MOST_DRAWN = 12


@dataclass(frozen=True)
class Answer:
    """Headline values by label, sentences, and the table and figures that go with them."""

    facts: dict[str, str]
    sentences: list[str]
    parts: list[Part]


def _estimates(parts: Sequence[Part]) -> list[Estimate]:
    return [estimate for part in parts for estimate in part.estimates]


def _capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def slip_table(parts: Sequence[Part]) -> pd.DataFrame:
    """Tabulate every estimate of the slip, without the columns that none of them fills."""
    rows = [
        {
            "method": _capitalised(estimate.method),
            "ky_g": estimate.ky,
            "analyses": estimate.slips.size or None,
            "p16_m": estimate.p16,
            "median_m": estimate.median,
            "p84_m": estimate.p84,
            "largest_m": estimate.slips.max() if estimate.slips.size > 1 else math.nan,
            "p_exceed": estimate.p_exceed,
        }
        for estimate in _estimates(parts)
    ]
    if not rows:
        return pd.DataFrame()
    return pd.DataFrame(rows).astype({"analyses": "Int64"}).dropna(axis="columns", how="all")


def slip_chart(parts: Sequence[Part], limit: float | None, unit: str) -> Chart | None:
    """Draw the estimates of the slip, if there are any of finite size."""
    estimates = [e for e in _estimates(parts) if not math.isinf(e.median) and not math.isinf(e.p84)]
    if not estimates:
        return None
    largest = sorted(range(len(estimates)), key=lambda i: -estimates[i].median)[:MOST_DRAWN]
    several_ky = len({e.ky for e in estimates if not math.isnan(e.ky)}) > 1
    rows = []
    for estimate in (estimates[i] for i in sorted(largest)):
        label = _capitalised(estimate.method)
        if several_ky and not math.isnan(estimate.ky):
            label = f"ky {estimate.ky:.3g} g: {estimate.method}"
        rows.append((label, estimate.p16, estimate.median, estimate.p84, estimate.slips))
    table = pd.DataFrame(rows, columns=["label", "p16_m", "median_m", "p84_m", "slips"])
    chart = plot_estimates(table, limit, unit)
    if len(estimates) > MOST_DRAWN:
        return Chart(chart.layout, f"The {MOST_DRAWN} largest estimates of the slip")
    return chart


def answer_of(parts: Sequence[Part], limit: float | None, unit: str) -> Answer:
    """Find the answer among all that a report holds."""
    facts: dict[str, str] = {}
    sentences = []
    shown = []
    estimates = _estimates(parts)
    if estimates:
        # Time histories lead, and empirical models check them.
        histories = [estimate for estimate in estimates if estimate.slips.size]
        leading = max(histories or estimates, key=lambda estimate: estimate.median)
        facts |= _slip_facts(leading, limit, unit)
        sentences += _sentences(leading, len(histories or estimates), limit, unit)
        larger = [e for e in estimates if e.median > leading.median]
        if larger:
            other = max(larger, key=lambda estimate: estimate.median)
            sentences.append(
                f"The median by {other.method} is larger: {length_text(other.median, unit)}."
            )
        if chart := slip_chart(parts, limit, unit):
            shown.append(chart_part(chart))
        shown.append(Part(table=slip_table(parts), title="The slip by each method"))
    for part in parts:
        sentences += part.findings

    # Of several slip surfaces, the weakest is the one to see first.
    yielding = [part for part in parts if part.ky is not None]
    if yielding:
        critical = min(yielding, key=lambda part: part.ky or 0.0)
        analysed_ky = facts.setdefault("ky", f"{critical.ky:.3f} g")
        if analysed_ky != f"{critical.ky:.3f} g":
            facts["ky of the section"] = f"{critical.ky:.3f} g"
        shown.append(Part(html=critical.sketch, title="The section and its slip surface"))
    safety = [part.static_safety for part in parts if part.static_safety is not None]
    if safety:
        facts["Static factor of safety"] = f"{min(safety):.2f}"
    return Answer(facts, sentences, shown)


def _slip_facts(estimate: Estimate, limit: float | None, unit: str) -> dict[str, str]:
    if math.isnan(estimate.p84):
        facts = {"Slip": length_text(estimate.median, unit)}
    else:
        low = length_text(estimate.p16, unit).removesuffix(f" {unit}")
        facts = {
            "Median slip": length_text(estimate.median, unit),
            "16 % to 84 %": f"{low} to {length_text(estimate.p84, unit)}",
        }
    if limit is not None:
        facts["Limit"] = length_text(limit, unit)
    if not math.isnan(estimate.ky):
        facts["ky"] = f"{estimate.ky:.3f} g"
    return facts


def _sentences(estimate: Estimate, rivals: int, limit: float | None, unit: str) -> list[str]:
    """Say where the headline comes from, and how it stands against the limit."""
    name = "slip" if math.isnan(estimate.p84) else "median slip"
    text = f"The {name} is {length_text(estimate.median, unit)}"
    if limit is not None:
        verdict = "above" if estimate.median > limit else "within"
        text += f", {verdict} the limit of {length_text(limit, unit)}"
    text += "."
    if not math.isnan(estimate.p_exceed):
        count = estimate.slips.size
        if count:
            text += (
                f" The limit is passed in {round(estimate.p_exceed * count)} of {count} analyses."
            )
        else:
            text += f" The chance of passing the limit is {100 * estimate.p_exceed:.2g} %."
    text += f" Method: {estimate.method}"
    if rivals > 1:
        kind = "time-history results" if estimate.slips.size else "estimates"
        text += f", the largest of the {rivals} {kind} below"
    sentences = [text + "."]
    if 0 < estimate.records < ENOUGH_RECORDS:
        records = "one record" if estimate.records == 1 else f"{estimate.records} records"
        sentences.append(f"It rests on only {records}; others as strong can give far more slip.")
    return sentences
