"""A small table of layers that is edited in place."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from html import escape
from typing import Any

import ipywidgets
import numpy as np
import traitlets

from newmarkkit._checks import number, one_of
from newmarkkit.errors import InputError

BUTTON = "36px"
NUMBER = "20px"


class LayerTable(ipywidgets.VBox, ipywidgets.ValueWidget):
    """Rows from the top down, which can be edited, added and removed.

    `columns` gives each heading its options, or None for a number. `value` is a tuple of rows,
    and can be set to any list of rows or to a DataFrame.
    """

    value: Any = traitlets.TraitType()
    description = traitlets.Unicode()

    def __init__(
        self, description: str, columns: Mapping[str, Sequence[str] | None], value: Any
    ) -> None:
        self._columns = dict(columns)
        self._rows: list[ipywidgets.GridBox] = []
        self._filling = False
        self._heading = self._line(
            "", [ipywidgets.HTML(f"<b>{escape(heading)}</b>") for heading in columns]
        )
        self._add = ipywidgets.Button(description="Add a layer")
        self._add.on_click(lambda _: setattr(self, "value", (*self.value, self.value[-1])))
        super().__init__(description=description, layout={"max_width": "560px"})
        self.value = value

    @traitlets.validate("value")
    def _checked(self, proposal: Any) -> tuple[tuple[Any, ...], ...]:
        table = np.array(proposal.value, dtype=object)
        if table.ndim != 2 or table.shape[1] != len(self._columns) or not table.size:
            raise InputError(
                f"{self.description} is {proposal.value!r:.60}; give one row or more, "
                f"each with these values: {', '.join(self._columns)}."
            )
        return tuple(
            tuple(
                _entry(f"{heading} of layer {layer}", entry, options)
                for (heading, options), entry in zip(self._columns.items(), row, strict=True)
            )
            for layer, row in enumerate(table, 1)
        )

    @traitlets.observe("value")
    def _fill(self, _: Any) -> None:
        # Rows are kept, not rebuilt, so that the cursor stays in the box being edited.
        while len(self._rows) < len(self.value):
            self._rows.append(self._row(len(self._rows)))
        self._filling = True
        try:
            for row, entries in zip(self._rows, self.value, strict=False):
                for box, entry in zip(row.children[1:-1], entries, strict=True):
                    box.value = entry
        finally:
            self._filling = False
        self._rows[0].children[-1].disabled = len(self.value) == 1
        self.children = [self._heading, *self._rows[: len(self.value)], self._add]

    def _read(self, _: Any) -> None:
        if not self._filling:
            shown = self._rows[: len(self.value)]
            self.value = [[box.value for box in row.children[1:-1]] for row in shown]

    def _remove(self, index: int) -> None:
        if len(self.value) > 1:
            self.value = self.value[:index] + self.value[index + 1 :]

    def _row(self, index: int) -> ipywidgets.GridBox:
        boxes = [
            ipywidgets.FloatText() if options is None else ipywidgets.Dropdown(options=options)
            for options in self._columns.values()
        ]
        for box in boxes:
            box.observe(self._read, "value")
        remove = ipywidgets.Button(description="✕", tooltip=f"Remove layer {index + 1}")
        remove.on_click(lambda _: self._remove(index))
        return self._line(str(index + 1), [*boxes, remove])

    def _line(self, label: str, parts: list[Any]) -> ipywidgets.GridBox:
        for part in parts:
            part.layout.width = "auto"
        widths = f"{NUMBER} repeat({len(self._columns)}, minmax(0, 1fr)) {BUTTON}"
        layout = {"grid_template_columns": widths, "overflow": "visible"}
        return ipywidgets.GridBox([ipywidgets.Label(label), *parts], layout=layout)


def _entry(name: str, entry: Any, options: Sequence[str] | None) -> float | str:
    if options is None:
        return number(name, entry)
    return one_of(name, str(entry).strip().upper(), options)
