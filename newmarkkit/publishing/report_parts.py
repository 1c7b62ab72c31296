"""What each kind of thing brings to a report."""

from __future__ import annotations

import numbers
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from newmarkkit._display import Summarised, slips_in
from newmarkkit._readable import flattened
from newmarkkit.errors import InputError, gathered
from newmarkkit.motion.libraries.library import Library
from newmarkkit.motion.record import Record
from newmarkkit.plots.chart import Chart
from newmarkkit.publishing.report_estimates import Estimate, estimates_of
from newmarkkit.publishing.report_findings import findings_of
from newmarkkit.publishing.report_methods import SOLVERS, Function, methods_of
from newmarkkit.publishing.report_records import record_table
from newmarkkit.sliding.rigid import rigid
from newmarkkit.slope.slices.limit_state import LimitState
from newmarkkit.slope.yield_curve import YieldCurve
from newmarkkit.studies.analysed import analysed
from newmarkkit.widgets.captions import value_text
from newmarkkit.widgets.explorer import Explorer
from newmarkkit.widgets.explorers.sliding import SlidingExplorer

PAIR_COLUMNS = ["quantity", "value"]
# A result's own table follows its summary, unless it has more rows than anyone would read.
MOST_DETAIL_ROWS = 400


@dataclass(frozen=True)
class Part:
    """Text, a figure or a table, as it stood when it was added.

    Only `html` and `sketch` are markup. A `detail` is a table that a result brought besides its
    summary. The fields from `estimates` on are what the part gives to the report's opening.
    """

    text: str = ""
    html: str = ""
    table: pd.DataFrame | None = None
    title: str = ""
    detail: bool = False
    methods: Sequence[Function] = ()
    records: Sequence[Record] = ()
    lists_records: bool = False
    record_names: Sequence[str] = ()
    warnings: Sequence[str] = ()
    estimates: Sequence[Estimate] = ()
    findings: Sequence[str] = ()
    ky: float | None = None
    sketch: str = ""
    static_safety: float | None = None


def parts_of(item: Any, limit: float | None, unit: str) -> list[Part]:
    """Take a copy of what a report shows of `item`. `limit` is in m, and slips are in `unit`."""
    if isinstance(item, Part):
        return [item]
    if isinstance(item, str):
        return [Part(text=item)]
    if isinstance(item, Chart):
        return [chart_part(item)]
    if isinstance(item, Explorer):
        return [_explorer_part(item)]
    if isinstance(item, Mapping):
        return [Part(table=_pairs(item), records=_records(list(item.values())))]
    if isinstance(item, list | tuple) and item and all(isinstance(r, Record) for r in item):
        return [records_part(item)]
    with slips_in(unit):
        if isinstance(item, Summarised):
            first, *others = _result_parts(item, unit)
        else:
            first, *others = _table_parts(item)
        with gathered() as doubts:
            findings = findings_of(item, limit, unit)
    first = replace(
        first,
        estimates=estimates_of(item, limit),
        findings=findings,
        warnings=[*first.warnings, *doubts],
    )
    return [first, *others]


def chart_part(chart: Chart) -> Part:
    """Publish a chart as it stands."""
    title = "" if chart.title == "Chart" else chart.title
    return Part(html=chart._published(), title=title)


def records_part(records: Sequence[Record]) -> Part:
    """List records with their origins and measures."""
    title = "The records, as analysed"
    return Part(
        table=record_table(records), title=title, records=tuple(records), lists_records=True
    )


def _explorer_part(explorer: Explorer) -> Part:
    return Part(
        html=explorer._published(),
        title=explorer.title,
        methods=[rigid] if isinstance(explorer, SlidingExplorer) else [],
        records=_records(list(explorer.values.values())),
        warnings=explorer.warnings,
    )


def _summary_part(result: Summarised) -> Part:
    title, rows = result._summary()
    return Part(title=title, table=_pairs(rows))


def _result_parts(result: Summarised, unit: str) -> list[Part]:
    """Show a result's summary, the inputs that it holds, and its table."""
    # A library's records are not read merely to be listed: those that were analysed are.
    held = [] if isinstance(result, Library) else getattr(result, "records", [])
    summary = replace(
        _summary_part(result),
        methods=methods_of(result),
        records=_records([result, held, getattr(result, "record", None)]),
        warnings=getattr(result, "doubts", ()),
    )
    if isinstance(result, LimitState):
        if result._kh is None:
            sketch = result.plot("ft" if unit == "in" else "m")._published()
            summary = replace(summary, ky=result.value, sketch=sketch)
        elif result._kh == 0:
            summary = replace(summary, static_safety=result.value)
    details = _input_parts([getattr(result, "mass", None), getattr(result, "curve", None)])
    table = getattr(result, "table", None)
    if isinstance(table, pd.DataFrame) and 0 < len(table) <= MOST_DETAIL_ROWS:
        details.append(Part(table=flattened(table), title=f"{summary.title}, in full", detail=True))
    return [summary, *details]


def _input_parts(inputs: Sequence[object]) -> list[Part]:
    """Summarise each mass and yield curve once. A constant ky is in the result's own summary."""
    parts = []
    for value in {id(value): value for value in inputs}.values():
        constant = isinstance(value, YieldCurve) and value.ky.size == 1
        if isinstance(value, Summarised) and not constant:
            parts.append(replace(_summary_part(value), detail=True))
    return parts


def _table_parts(item: Any) -> list[Part]:
    table = item if isinstance(item, pd.DataFrame | pd.Series) else getattr(item, "table", None)
    if not isinstance(table, pd.DataFrame | pd.Series):
        raise InputError(
            f"A report cannot hold a {type(item).__name__}; add text, a dict of values, a "
            "DataFrame, a result, a chart or an explorer."
        )
    flat = flattened(pd.DataFrame(table))
    labels = analysed(flat)
    if not labels:
        names = flat["record"].astype(str).tolist() if list(flat).count("record") == 1 else []
        solver = SOLVERS.get(str(table.attrs.get("method")))
        return [Part(table=flat, methods=[solver] if solver else [], record_names=names)]

    analyses = list(dict.fromkeys(label.analysis for label in labels))
    part = Part(
        table=flat,
        title=f"Each analysis: {analyses[0]}" if len(analyses) == 1 else "Each analysis",
        methods=[SOLVERS[analysis.method] for analysis in analyses],
        records=[label.record for label in labels],
    )
    curves = [getattr(label, "ky", None) for label in flat.get("curve", [])]
    return [part, *_input_parts([*(analysis.mass for analysis in analyses), *curves])]


def _records(values: Any) -> list[Record]:
    if isinstance(values, list | tuple):
        return [record for value in values for record in _records(value)]
    return [values] if isinstance(values, Record) else []


def _pairs(values: Mapping[Any, Any]) -> pd.DataFrame:
    rows = [(str(label), _value(value)) for label, value in values.items()]
    return pd.DataFrame(rows, columns=PAIR_COLUMNS, dtype=object)


def _value(value: Any) -> float | str:
    """Keep a number as a number, for the workbook, and write anything else as text."""
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        return value if isinstance(value, int) else float(value)
    if isinstance(value, list | tuple):
        if any(isinstance(part, list | tuple) for part in value):
            return ", ".join(f"({_value(part)})" for part in value)
        value = tuple(value)
    return value_text(None, value)
