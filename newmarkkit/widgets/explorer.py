"""An interactive figure, declared once and run with a kernel or without one."""

from __future__ import annotations

import itertools
import math
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from html import escape
from pathlib import Path
from typing import Any

import ipywidgets
from IPython.display import display

from newmarkkit._checks import one_of
from newmarkkit.errors import InputError, ValidityWarning, gathered
from newmarkkit.files.atomic import PathLike
from newmarkkit.plots import style
from newmarkkit.plots._runtime.page import Pool, State, fragment, publishing, serialised, write_page
from newmarkkit.plots._runtime.still import Still, is_page
from newmarkkit.plots._runtime.tables import plain_columns
from newmarkkit.plots._runtime.view import View
from newmarkkit.widgets.captions import value_text
from newmarkkit.widgets.grid import Axis, Values, all_values, axis

MOST_STATES = 5000
SHORT_ITEM = 45  # characters
PANEL_LAYOUT = {
    "grid_template_columns": "repeat(auto-fill, minmax(min(100%, 290px), 1fr))",
    "grid_gap": "0 14px",
}
# Python's warning filters belong to the whole process, so explorers take turns to borrow them.
_FILTERS = threading.RLock()


class Explorer(ipywidgets.VBox):
    """Controls, a function of their values, and figures that follow it.

    In a notebook each change calls `compute`. In the book, and in a saved file, `compute` has been
    called ahead over a grid of the `published` controls, and the others appear as plain values.

    Parameters
    ----------
    title
        The heading.
    controls
        ipywidgets by name, each with a `value` and a `description` that carries its unit.
    compute
        A pure function of the controls' values, by name. It returns a dict in which each text
        is a readout under its key, and each DataFrame or dict of columns is a table. An error
        or a `ValidityWarning` that it raises is shown in the explorer.
    draw
        Called once with a Bokeh `ColumnDataSource` for each table, by name. It returns a Bokeh
        figure or layout. Only the tables change afterwards.
    published
        The controls that still work with no kernel: their names, or a dict that gives each its
        list of values (None for all that it can take). By default, the first that can be listed.
    only_when
        Hides a control unless another has some value: ``{"pga": ("scaling", "target")}``.
    buttons
        Buttons by label, each with the values that it gives to controls:
        ``{"Best fit": {"cohesion": 10.3}}``. A page has a button if it publishes those controls.

    Attributes
    ----------
    controls : dict
        The controls, to set, observe or link.
    buttons : dict
        The `ipywidgets.Button` of each label.
    readouts, tables : dict
        The present results. They are empty while there is an error.
    error : str
        The present error, or "".
    warnings : tuple of str
        The present validity warnings.
    """

    _scripts: tuple[Path, ...] = ()

    def __init__(
        self,
        title: str,
        controls: Mapping[str, Any],
        compute: Callable[..., Mapping[str, Any]],
        draw: Callable[[style.Sources], Any],
        *,
        published: Iterable[str] | Mapping[str, Values] | None = None,
        only_when: Mapping[str, tuple[str, Any]] | None = None,
        buttons: Mapping[str, Mapping[str, Any]] | None = None,
    ) -> None:
        self.title = title
        self.controls = dict(controls)
        self._compute = compute
        self._draw = draw
        self._only_when = dict(only_when or {})
        self._settings = {label: dict(values) for label, values in (buttons or {}).items()}
        self._held = False
        if isinstance(published, str):
            published = [published]
        if not isinstance(published, Mapping | None):
            published = dict.fromkeys(published)
        self._grid = published
        self._check_names()

        self._view = View(scripts=self._scripts)
        self._cells = {name: _cell(control) for name, control in self.controls.items()}
        self.buttons = {label: self._button(label) for label in self._settings}
        cells = [*self._cells.values(), *map(_cell, self.buttons.values())]
        panel = ipywidgets.GridBox(cells, layout=PANEL_LAYOUT)
        heading = ipywidgets.HTML(f"<b style='font-size:16px'>{escape(title)}</b>")
        super().__init__(
            [heading, panel, self._view], layout={"width": "100%", "max_width": "1100px"}
        )
        self.add_class("nk-explorer")
        for control in self.controls.values():
            control.observe(self._update, "value")
        self._update()

    @property
    def values(self) -> dict[str, Any]:
        """The present value of each control."""
        return {name: control.value for name, control in self.controls.items()}

    @property
    def readouts(self) -> dict[str, str]:
        """The present readouts, by label."""
        return dict(self._view.state.readouts)

    @property
    def tables(self) -> dict[str, Any]:
        """The present tables, by name."""
        return dict(self._view.state.tables)

    @property
    def error(self) -> str:
        """What is wrong with the present values, or an empty text."""
        return self._view.state.error

    @property
    def warnings(self) -> tuple[str, ...]:
        """What is doubtful about the present values."""
        return self._view.state.warnings

    def save(
        self,
        path: PathLike,
        *,
        width: float | None = None,
        height: float | None = None,
        unit: str = "cm",
        dpi: float = 300,
    ) -> Path:
        """Write an HTML page whose published controls work offline, or else a picture.

        A PNG, SVG or PDF picture shows the present figures under the settings and the readouts.
        The arguments are those of `Chart.save`.
        """
        if is_page(path):
            return write_page(path, self.title, self._published())
        if self.error:
            raise InputError(f"{self.title} cannot be saved while it shows: {self.error}")
        return self._still().save(path, width, height, unit, dpi)

    def _check_names(self) -> None:
        for name, control in self.controls.items():
            if not (isinstance(control, ipywidgets.Widget) and control.has_trait("value")):
                raise InputError(f"controls[{name!r}] is not an ipywidget with a value; give one.")
        for name in self._grid or ():
            one_of("A name in published", name, self.controls)
        for name, (other, _) in self._only_when.items():
            one_of("A name in only_when", name, self.controls)
            one_of("A name in only_when", other, self.controls)
        for values in self._settings.values():
            for name in values:
                one_of("A name in buttons", name, self.controls)

    def _button(self, label: str) -> ipywidgets.Button:
        button = ipywidgets.Button(description=label)
        button.on_click(lambda _: self._set(self._settings[label]))
        return button

    def _set(self, values: Mapping[str, Any]) -> None:
        """Set several controls, and compute only once."""
        self._held = True
        try:
            for name, value in values.items():
                self.controls[name].value = value
        finally:
            self._held = False
            self._update()

    def _evaluate(self, values: Mapping[str, Any]) -> State:
        with _all_doubts() as doubts:
            try:
                results = dict(self._compute(**values))
            except InputError as error:
                return State(error=str(error))
            except Exception as error:
                # An observer's traceback goes to a log, and would leave the last result on show.
                return State(error=f"The calculation failed. {type(error).__name__}: {error}")
        readouts = {name: text for name, text in results.items() if isinstance(text, str)}
        tables = {name: table for name, table in results.items() if name not in readouts}
        for name, table in tables.items():
            if not hasattr(table, "keys"):
                return State(error=f"compute gave {name!r} as {table!r:.40}; give text or a table.")
        return State(tables, readouts, tuple(doubts))

    def _figures(self, state: State) -> Any:
        sources = style.sources(state.tables)
        figures = self._draw(sources)
        # The browser fills the sources from each state, so the figures need not carry a copy.
        for name, source in sources.items():
            source.update(name=f"table:{name}", data={key: [] for key in source.data})
        return figures

    def _applies(self, name: str, values: Mapping[str, Any]) -> bool:
        other, wanted = self._only_when.get(name, (None, None))
        return other is None or bool(values[other] == wanted)

    def _update(self, _: Any = None) -> None:
        if self._held:
            return
        values = self.values
        for name in self._only_when:
            self._cells[name].layout.display = None if self._applies(name, values) else "none"
        state = self._evaluate(values)
        first = self._view.figures is None and not state.error
        figures = self._figures(state) if first else None
        try:
            self._view.show(state, figures)
        except (TypeError, ValueError) as error:
            message = (
                f"compute gave a table that cannot be drawn ({error}); give columns of values."
            )
            self._view.show(State(error=message))

    def _axes(self) -> dict[str, Axis]:
        grid = self._grid
        if grid is None:
            listed = (name for name, c in self.controls.items() if all_values(c) is not None)
            grid = dict.fromkeys(itertools.islice(listed, 1))
        axes = {}
        for name, control in self.controls.items():
            if name in grid:
                buttons = [values[name] for values in self._settings.values() if name in values]
                axes[name] = axis(name, control, grid[name], buttons)
        # A control with one value, or one that can never be shown, would be dead on the page.
        axes = {name: one for name, one in axes.items() if len(one.values) > 1}
        for name, (other, wanted) in self._only_when.items():
            if wanted not in (axes[other].values if other in axes else [self.values[other]]):
                axes.pop(name, None)
        return axes

    def _ahead(self, axes: Mapping[str, Axis]) -> tuple[dict[str, Any], tuple[Path, ...]]:
        """Return what a page needs to answer every setting of `axes`: its data and scripts."""
        if (count := math.prod(len(one.values) for one in axes.values())) > MOST_STATES:
            raise InputError(
                f"published asks for {count} settings, and the most is {MOST_STATES}; "
                "name fewer controls or give each a shorter list of values."
            )
        pool = Pool()
        states = {}
        present = self.values
        for indices in itertools.product(*(range(len(one.values)) for one in axes.values())):
            place = dict(zip(axes, indices, strict=True))
            values = present | {name: axes[name].values[i] for name, i in place.items()}
            if all(i == axes[n].start or self._applies(n, values) for n, i in place.items()):
                states[",".join(map(str, indices))] = self._evaluate(values).packed(pool)
        return {"states": states, "pool": pool.columns}, self._scripts

    def _inputs(self, names: Iterable[str]) -> list[tuple[str, str]]:
        values = self.values
        return [
            (getattr(control, "description", "") or name, value_text(control, control.value))
            for name, control in self.controls.items()
            if name in names and self._applies(name, values)
        ]

    def _published(self) -> str:
        if self.error:
            raise InputError(f"{self.title} cannot be published while it shows: {self.error}")
        axes = self._axes()
        data, scripts = self._ahead(axes)
        when = {
            name: (other, axes[other].values.index(wanted))
            for name, (other, wanted) in self._only_when.items()
            if name in axes and other in axes
        }
        controls = [
            {"name": n, "item": a.item(), "texts": a.texts, "start": a.start, "when": when.get(n)}
            for n, a in axes.items()
        ]
        page = {
            "title": self.title,
            "controls": controls,
            "buttons": [
                (label, {name: axes[name].text_of(value) for name, value in values.items()})
                for label, values in self._settings.items()
                if values.keys() <= axes.keys()
            ],
            "fixed": self._inputs(self.controls.keys() - axes.keys()),
            "item": serialised(self._view.figures),
        }
        return fragment(page | data, scripts)

    def __repr__(self) -> str:
        rows = [*self._inputs(self.controls), *self.readouts.items()]
        if self.error:
            rows.append(("Error", self.error))
        return "\n".join([f"<explorer: {self.title}>", *(f"  {k}: {v}" for k, v in rows)])

    def _still(self) -> Still:
        state = self._view.state
        caption = [
            ("title", self.title),
            ("settings", _listed(self._inputs(self.controls))),
            ("readouts", _listed(state.readouts.items())),
            *(("warning", text) for text in (state.error, *state.warnings)),
        ]
        tables = {f"table:{name}": plain_columns(table) for name, table in state.tables.items()}
        figures = None if state.error else self._view.figures
        return Still(figures, tables, [(kind, text) for kind, text in caption if text])

    def _picture(self, name: str = "") -> tuple[dict, dict]:
        note = "This is a picture. Run its cell in Jupyter to use the controls."
        return self._still().output(repr(self), name, note)

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        if publishing():
            return {"text/plain": repr(self), "text/html": self._published()}
        return super()._repr_mimebundle_(**options) | self._picture()[0]

    def _ipython_display_(self) -> None:
        if publishing():
            display(self._repr_mimebundle_(), raw=True)
        else:
            self._view.display(self, repr(self), self._picture)


def _listed(pairs: Iterable[tuple[str, str]]) -> str:
    """Write labels and values in a row. A line breaks between short ones, and not within them."""
    items = [f"{label}: {value}" for label, value in pairs]
    unbroken = [item.replace(" ", "\xa0") if len(item) < SHORT_ITEM else item for item in items]
    return "\xa0\xa0·\xa0 ".join(unbroken)


def _cell(control: Any) -> ipywidgets.Box:
    """Fit a control to one cell of the panel, with its whole label showing."""
    control.layout.width = "100%"
    if hasattr(getattr(control, "style", None), "description_width"):
        control.style.description_width = "initial"
    layout = {"overflow": "visible", "align_items": "flex-start"}
    return ipywidgets.Box([control], layout=layout).add_class("nk-control")


@contextmanager
def _all_doubts() -> Iterator[list[str]]:
    """List this thread's validity warnings: ours, and those of a user's own `warnings.warn`."""
    thread = threading.get_ident()
    with _FILTERS, warnings.catch_warnings(), gathered() as doubts:
        show_as_usual = warnings.showwarning

        def show(message: Warning | str, category: type[Warning], *place: Any) -> None:
            if not issubclass(category, ValidityWarning) or threading.get_ident() != thread:
                show_as_usual(message, category, *place)
            elif str(message) not in doubts:
                doubts.append(str(message))

        warnings.simplefilter("always", ValidityWarning)
        warnings.showwarning = show  # type: ignore[assignment]
        yield doubts
