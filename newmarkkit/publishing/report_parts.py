"""What each kind of thing brings to a report."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from newmarkkit import empirical
from newmarkkit._display import Summarised
from newmarkkit.errors import InputError
from newmarkkit.motion.libraries.bundled import catalogue, load_record
from newmarkkit.motion.record import Record
from newmarkkit.plots.chart import Chart
from newmarkkit.sliding.flexible import coupled, decoupled
from newmarkkit.sliding.rigid import rigid
from newmarkkit.sliding.slide import Slide
from newmarkkit.slope.slices.limit_state import LimitState
from newmarkkit.slope.slices.stability import factor_of_safety, yield_coefficient
from newmarkkit.widgets.captions import value_text
from newmarkkit.widgets.explorer import Explorer
from newmarkkit.widgets.explorers.sliding import SlidingExplorer

SOLVERS: dict[str, Callable[..., Any]] = {f.__name__: f for f in (rigid, decoupled, coupled)}


@dataclass(frozen=True)
class Part:
    """One item as it stood when it was added. Only `html` is markup."""

    text: str = ""
    html: str = ""
    title: str = ""
    table: pd.DataFrame | None = None
    method: Callable[..., Any] | None = None
    records: Sequence[Record] = ()
    lists_records: bool = False
    record_names: Sequence[str] = ()
    warnings: Sequence[str] = ()


def parts_of(item: Any) -> Part:
    """Take a copy of what a report shows of `item`."""
    if isinstance(item, str):
        return Part(text=item)
    if isinstance(item, Explorer):
        records = _records(list(item.values.values()))
        return Part(
            html=item._published(), method=_method(item), records=records, warnings=item.warnings
        )
    if isinstance(item, Chart):
        titled = getattr(getattr(item.layout, "title", None), "text", "")
        return Part(html=item._published(), title="" if titled else item.title)
    if isinstance(item, Summarised):
        title, rows = item._summary()
        records = _records([item, getattr(item, "record", None)])
        return Part(title=title, table=_pairs(rows), method=_method(item), records=records)
    if isinstance(item, Mapping):
        return Part(table=_pairs(item), records=_records(list(item.values())))
    if isinstance(item, list | tuple) and item and all(isinstance(r, Record) for r in item):
        return Part(table=_record_table(item), records=tuple(item), lists_records=True)
    table = item if isinstance(item, pd.DataFrame | pd.Series) else getattr(item, "table", None)
    if not isinstance(table, pd.DataFrame | pd.Series):
        raise InputError(
            f"A report cannot hold a {type(item).__name__}; add text, a dict of values, a "
            "DataFrame, a result, a chart or an explorer."
        )
    table = _flat(pd.DataFrame(table))
    names = table["record"].astype(str).tolist() if list(table).count("record") == 1 else []
    return Part(table=table, method=_method(item), record_names=names)


def _method(item: Any) -> Callable[..., Any] | None:
    """Find the function that made a result."""
    if isinstance(item, pd.DataFrame):
        return SOLVERS.get(item.attrs.get("method", ""))
    if isinstance(item, Slide | SlidingExplorer):
        return SOLVERS[getattr(item, "method", "rigid")]
    if isinstance(item, LimitState):
        return yield_coefficient if item._kh is None else factor_of_safety
    if isinstance(item, empirical.Prediction):
        words = set(re.findall(r"\w+", item.model.lower()))
        names = [name for name in empirical.__all__ if set(name.split("_")) <= words]
        return getattr(empirical, max(names, key=len)) if names else None
    return None


def _records(values: Any) -> list[Record]:
    if isinstance(values, list | tuple):
        return [record for value in values for record in _records(value)]
    return [values] if isinstance(values, Record) else []


def _pairs(values: Mapping[Any, Any]) -> pd.DataFrame:
    def cell(value: Any) -> Any:
        if isinstance(value, list | tuple) and any(isinstance(v, list | tuple) for v in value):
            return ", ".join(f"({cell(part)})" for part in value)
        plain = isinstance(value, int | float) and not isinstance(value, bool)
        return (
            value if plain else value_text(None, tuple(value) if isinstance(value, list) else value)
        )

    rows = [(str(label), cell(value)) for label, value in values.items()]
    return pd.DataFrame(rows, columns=["quantity", "value"], dtype=object)


def _flat(table: pd.DataFrame) -> pd.DataFrame:
    """Turn a meaningful index into columns, and headings of several levels into one."""
    numbered = table.index.names == [None] and pd.api.types.is_integer_dtype(table.index)
    table = table.reset_index(drop=numbered, allow_duplicates=True)
    labels = (label if isinstance(label, tuple) else [label] for label in table.columns)
    return table.set_axis([" ".join(map(str, label)).strip() for label in labels], axis=1).copy()


def _record_table(records: Sequence[Record]) -> pd.DataFrame:
    library, rows = catalogue(), []
    for record in records:
        row: dict[str, Any] = {"record": record.name or "unnamed"}
        # A name alone does not show that a record is the library's.
        if record.name in library.index and record.dt == load_record(record.name).dt:
            known = library.loc[record.name]
            row["origin"] = f"{known.event} {known.year}, M {known.magnitude:g}, {known.station}"
        row |= {"dt_s": record.dt, "duration_s": record.duration, "pga_g": record.pga}
        rows.append(row | {"pgv_mps": record.pgv, "arias_mps": record.arias_intensity})
    table = pd.DataFrame(rows)
    return table[sorted(table, key=lambda name: name not in ("record", "origin"))]
