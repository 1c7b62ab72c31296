"""What every `plot` method returns, and a chart of any table."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import cycle
from pathlib import Path
from typing import Any

import pandas as pd

from newmarkkit._checks import one_of
from newmarkkit.errors import InputError
from newmarkkit.files.atomic import PathLike
from newmarkkit.plots import style
from newmarkkit.plots._runtime.page import fragment, publishing, serialised, write_page
from newmarkkit.plots._runtime.still import Still, is_page
from newmarkkit.plots._runtime.tables import plain_column


@dataclass(frozen=True, eq=False, repr=False)
class Chart:
    """Bokeh figures that show as a cell's last line, in a notebook and in the book, offline.

    Parameters
    ----------
    layout
        A Bokeh figure or layout. It is yours to restyle, or to pass to Bokeh's own functions.
    title
        Names the chart as text, in a saved file and in a report.
    """

    layout: Any
    title: str = "Chart"

    def save(
        self,
        path: PathLike,
        *,
        width: float | None = None,
        height: float | None = None,
        unit: str = "cm",
        dpi: float = 300,
    ) -> Path:
        """Write the chart as a PNG, SVG or PDF picture, or as an HTML page that works offline.

        A picture needs no browser, and keeps any restyling of `layout`. Its text is about 9 pt at
        any size, so give the size at which it will be printed. A `ValidityWarning` names anything
        that could not be drawn.

        Parameters
        ----------
        path
            A name that ends in .png, .svg, .pdf or .html.
        width, height
            The size of a picture. By default it is 16 cm wide, and as high as on the screen.
        unit
            "cm", "mm" or "in", for `width` and `height`.
        dpi
            The dots per inch of a PNG file.
        """
        if is_page(path):
            return write_page(path, self.title, self._published())
        return Still(self.layout).save(path, width, height, unit, dpi)

    def _published(self) -> str:
        return fragment({"item": serialised(self.layout)})

    def _picture(self, name: str = "") -> tuple[dict, dict]:
        return Still(self.layout).output(repr(self), name)

    def __repr__(self) -> str:
        return f"<chart: {self.title}>"

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        if publishing():
            return {"text/plain": repr(self), "text/html": self._published()}
        return self._picture()[0]

    def _ipython_display_(self) -> None:
        from IPython.display import display

        from newmarkkit.plots._runtime.view import ChartView

        if publishing():
            display(self._repr_mimebundle_(), raw=True)
        else:
            view = ChartView(self.layout)
            view.display(view, repr(self), self._picture)


def chart(
    table: pd.DataFrame | Mapping[str, Any],
    x: str,
    y: str | Sequence[str],
    *,
    by: str | None = None,
    x_label: str | None = None,
    y_label: str | None = None,
    kind: str = "line",
    log_x: bool = False,
    log_y: bool = False,
    title: str = "Chart",
) -> Chart:
    """Chart the columns of a table.

    Parameters
    ----------
    table
        A DataFrame, or a dict of columns.
    x, y
        The names of a column or the index, and of one column or several.
    by
        A column whose values split the rows into series.
    x_label, y_label
        Axis labels with their units; by default the names of the columns.
    kind
        "line", "points" or "both".
    log_x, log_y
        Use a logarithmic axis, which leaves out values that are not above zero.
    title
        Names the chart.

    Examples
    --------
    >>> chart({"ky (g)": [0.1, 0.2], "Slip (cm)": [15, 4]}, "ky (g)", "Slip (cm)", title="Slip")
    <chart: Slip>
    """
    one_of("kind", kind, ["line", "points", "both"])
    rows = pd.DataFrame(table)
    rows = rows.reset_index([name for name in rows.index.names if name and name not in rows])
    columns = [y] if isinstance(y, str) else list(y)
    one_of("x", x, rows.columns)
    if not columns:
        raise InputError("y is empty; name one column or several.")
    for column in columns:
        one_of("y", column, rows.columns)
    if by:
        one_of("by", by, rows.columns)
    if not y_label and isinstance(y, str):
        y_label = y
    plot = style.figure(
        x_label or str(x),
        y_label,
        x_axis_type=_axis_type(rows[x], log_x),
        y_axis_type=_axis_type(rows[columns[0]], log_y),
    )
    colours = cycle(style.PALETTE)
    markers = cycle(style.MARKERS)
    groups = rows.groupby(by, sort=False) if by else [("", rows)]
    for group, part in groups:
        for column in columns:
            names = []
            if by:
                names.append(str(group))
            if len(columns) > 1:
                names.append(str(column))
            look = {"color": next(colours)}
            if label := ", ".join(names):
                look["legend_label"] = label
            points = _on_axis(part[x], log_x), _on_axis(part[column], log_y)
            if kind != "points":
                plot.line(*points, line_width=2, **look)
            if kind != "line":
                plot.scatter(*points, marker=next(markers), size=7, fill_alpha=0.6, **look)
    return Chart(plot, title)


def _axis_type(values: pd.Series, log: bool) -> str:
    if pd.api.types.is_datetime64_any_dtype(values):
        return "datetime"
    return "log" if log else "linear"


def _on_axis(values: pd.Series, log: bool) -> Any:
    """Return a column for drawing. A logarithmic axis has no place for zero or less."""
    return plain_column(values.where(values > 0) if log else values)
