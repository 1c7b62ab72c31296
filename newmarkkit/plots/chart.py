"""What every `plot` method returns, and a chart of any table."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import cycle
from pathlib import Path
from typing import Any

import pandas as pd

from newmarkkit._checks import one_of
from newmarkkit.files.atomic import PathLike
from newmarkkit.plots import style
from newmarkkit.plots._runtime.page import fragment, publishing, serialised, write_page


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

    def save(self, path: PathLike) -> Path:
        """Write one HTML file that opens with no Python and no network."""
        return write_page(path, self.title, self._published())

    def _published(self) -> str:
        return fragment({"item": serialised(self.layout)})

    def __repr__(self) -> str:
        return f"<chart: {self.title}>"

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        if publishing():
            return {"text/plain": repr(self), "text/html": self._published()}
        from newmarkkit.plots._runtime.view import View

        return View(self.layout)._repr_mimebundle_()[0] | {"text/plain": repr(self)}  # type: ignore[index]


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
    for name, column in [("x", x), *(("y", c) for c in columns), *([("by", by)] if by else [])]:
        one_of(name, column, rows.columns)
    plot = style.figure(
        x_label or str(x),
        y_label or (y if isinstance(y, str) else None),
        x_axis_type="log" if log_x else "linear",
        y_axis_type="log" if log_y else "linear",
    )
    looks = zip(cycle(style.PALETTE), cycle(style.MARKERS))
    for group, part in rows.groupby(by, sort=False) if by else [("", rows)]:
        for column, (colour, marker) in zip(columns, looks, strict=False):
            label = ", ".join([str(group)] * bool(by) + [str(column)] * (len(columns) > 1))
            look = {"color": colour} | ({"legend_label": label} if label else {})
            points = [
                (part[name].where(part[name] > 0) if log else part[name]).to_numpy()
                for name, log in [(x, log_x), (column, log_y)]
            ]
            if kind != "points":
                plot.line(*points, line_width=2, **look)
            if kind != "line":
                plot.scatter(*points, marker=marker, size=7, fill_alpha=0.6, **look)
    return Chart(plot, title)
