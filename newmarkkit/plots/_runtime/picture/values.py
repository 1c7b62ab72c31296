"""Reading a Bokeh model's properties, which may be constants or columns of its table."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from bokeh import models
from bokeh.core.property.vectorization import Expr, Field, Value
from matplotlib.colors import to_rgba

from newmarkkit.plots.style import LOOK_UP

Colour = tuple[float, float, float, float]
CLEAR = (0.0, 0.0, 0.0, 0.0)


class Undrawable(Exception):
    """Something that only a browser can draw. The message names it."""


class Values:
    """The properties of a glyph, an annotation or a guide, for each row of its table.

    Parameters
    ----------
    model
        The Bokeh model.
    tables
        Columns by the name of a source, to use in place of the source's own.
    source, view
        The model's `ColumnDataSource`, if it has one, and the view that chooses its rows.
    """

    def __init__(
        self,
        model: Any,
        tables: Mapping[str, Any] | None = None,
        source: Any = None,
        view: Any = None,
    ) -> None:
        self.model = model
        self._properties = model.properties_with_values(include_undefined=True)
        self._tables = tables or {}
        self._columns = {} if source is None else self._table(source)
        count = min(map(len, self._columns.values()), default=1)
        self._rows = np.arange(count)
        if view is not None:
            self._rows = self._rows[self._chosen(view.filter, count)]

    def __len__(self) -> int:
        return len(self._rows)

    def __contains__(self, name: str) -> bool:
        return name in self._properties

    def varies(self, name: str) -> bool:
        """Whether a property comes from the table, and so may differ from row to row."""
        return isinstance(self._properties.get(name), Field | Expr)

    def one(self, name: str, row: int = 0, default: Any = None) -> Any:
        """Return a property in one row, or `default` if the model has no such property."""
        if self.varies(name):
            return self.each(name)[row] if len(self) else default
        value = self._properties.get(name, default)
        if isinstance(value, Value):
            return self._transformed([value.value], value.transform)[0]
        return value

    def each(self, name: str) -> Any:
        """Return a property in every row, as a list or an array."""
        spec = self._properties[name]
        if isinstance(spec, Field):
            return self._transformed(self.column(spec.field), spec.transform)
        if isinstance(spec, Expr):
            return self._transformed(self._evaluated(spec.expr), spec.transform)
        return [self.one(name)] * len(self)

    def units(self, name: str) -> Any:
        """Return the units of a property, such as "data", "screen" or "deg"."""
        return getattr(self.model, f"{name}_units", None)

    def column(self, name: str) -> Any:
        """Return the chosen rows of one column of the table."""
        if name not in self._columns:
            raise Undrawable(f"{type(self.model).__name__} of the missing column {name!r}")
        values = self._columns[name]
        if isinstance(values, np.ndarray):
            return values[self._rows]
        values = list(values)
        return [values[row] for row in self._rows]

    def colours(self, part: str) -> list[Colour]:
        """Return the colour of a part, such as "fill": one for all rows, or one for each."""
        colour, alpha = f"{part}_color", f"{part}_alpha"
        if self.varies(colour) or self.varies(alpha):
            return list(map(rgba, self.each(colour), self.each(alpha)))
        return [rgba(self.one(colour), self.one(alpha, default=1.0))]

    def _table(self, source: Any) -> Mapping[str, Any]:
        return self._tables.get(source.name, source.data)

    def _chosen(self, rule: Any, count: int) -> Any:
        if isinstance(rule, models.AllIndices):
            return slice(None)
        if isinstance(rule, models.IndexFilter):
            return list(rule.indices)
        if isinstance(rule, models.BooleanFilter):
            return np.array(rule.booleans, dtype=bool)[:count]
        if isinstance(rule, models.GroupFilter):
            return np.array(self.column(rule.column_name)) == rule.group
        raise Undrawable(type(rule).__name__)

    def _evaluated(self, expression: Any) -> Any:
        if isinstance(expression, models.Stack):
            columns = (np.asarray(self.column(name), float) for name in expression.fields)
            return sum(columns, np.zeros(len(self)))
        raise Undrawable(type(expression).__name__)

    def _transformed(self, values: Any, transform: Any) -> Any:
        if not isinstance(transform, models.Transform):
            return values
        if isinstance(transform, models.Dodge):
            if transform.range is None:
                return np.asarray(values, float) + transform.value
            return [(value, transform.value) for value in values]
        if isinstance(transform, models.CategoricalColorMapper):
            colours = dict(zip(transform.factors, transform.palette, strict=False))
            return [colours.get(value, transform.nan_color) for value in values]
        if isinstance(transform, models.CategoricalMarkerMapper):
            markers = dict(zip(transform.factors, transform.markers, strict=False))
            return [markers.get(value, transform.default_value) for value in values]
        if isinstance(transform, models.LinearColorMapper | models.LogColorMapper):
            return mapped(transform, np.asarray(values, float))
        if getattr(transform, "v_func", None) == LOOK_UP:
            column = self._table(transform.args["table"])[transform.args["column"]]
            return np.asarray(column)[values] if len(column) else np.full(len(values), np.nan)
        raise Undrawable(f"{type(self.model).__name__} with a {type(transform).__name__}")


def numbers(values: Any) -> Any:
    """Return values as floats. Dates and times become milliseconds, as they do in Bokeh."""
    array = np.asarray(values)
    if array.dtype.kind == "O" and array.size and hasattr(array.flat[0], "year"):
        array = pd.to_datetime(array, utc=True).tz_localize(None).to_numpy()
    if array.dtype.kind == "M":
        array = array - np.datetime64(0, "ms")
    if array.dtype.kind == "m":
        return array / np.timedelta64(1, "ms")
    try:
        return array.astype(float)
    except (TypeError, ValueError):
        raise Undrawable(f"{array.flat[0]!s:.20} on an axis of numbers") from None


def mapped(mapper: Any, values: Any) -> list[Any]:
    """Return the colour that a linear or logarithmic colour mapper gives each value."""
    finite = values[np.isfinite(values)]
    low = finite.min(initial=np.inf) if mapper.low is None else mapper.low
    high = finite.max(initial=-np.inf) if mapper.high is None else mapper.high
    palette = mapper.palette
    with np.errstate(all="ignore"):
        if isinstance(mapper, models.LogColorMapper):
            shares = np.log(values / low) / np.log(high / low)
        else:
            shares = (values - low) / (high - low)
    steps = np.clip(np.nan_to_num(shares).clip(0, 1) * len(palette), 0, len(palette) - 1)
    colours = []
    for value, step in zip(values, steps.astype(int), strict=True):
        if np.isnan(value):
            colours.append(mapper.nan_color)
        elif value < low and mapper.low_color is not None:
            colours.append(mapper.low_color)
        elif value > high and mapper.high_color is not None:
            colours.append(mapper.high_color)
        else:
            colours.append(palette[step])
    return colours


def rgba(colour: Any, alpha: float = 1.0) -> Colour:
    """Return any of Bokeh's kinds of colour as red, green, blue and opacity from 0 to 1."""
    if colour is None or (isinstance(colour, str) and colour == "transparent"):
        return CLEAR
    if hasattr(colour, "to_css"):
        colour = colour.to_css()
    if isinstance(colour, str) and colour.startswith("rgb"):
        colour = [float(part) for part in re.findall(r"[\d.]+", colour)]
    try:
        if not isinstance(colour, str):
            colour = [*(channel / 255 for channel in colour[:3]), *colour[3:]]
        red, green, blue, opacity = to_rgba(colour)
    except (TypeError, ValueError):
        raise Undrawable(f"the colour {colour!r}") from None
    return red, green, blue, opacity * float(alpha)
