"""An explorer's controls as Bokeh controls, each over a finite list of values."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import ipywidgets
import numpy as np
from bokeh.models import CategoricalSlider, Select

from newmarkkit.errors import InputError
from newmarkkit.plots._runtime.page import serialised
from newmarkkit.widgets.captions import labelled_options, value_text

Values = Iterable[Any] | Mapping[str, Any] | None
# The most of a selector's records that a page holds, unless they are named.
MOST_RECORDS = 100


@dataclass(frozen=True)
class Axis:
    """One published control: its values, how each is written, and which comes first."""

    label: str
    texts: list[str]
    values: list[Any]
    start: int
    slides: bool

    def text_of(self, value: Any) -> str:
        """Return how one of the values is written."""
        pairs = zip(self.texts, self.values, strict=True)
        return next(text for text, one in pairs if np.array_equal(one, value))

    def item(self) -> Any:
        """Return the Bokeh control as JSON data."""
        common = {
            "title": self.label,
            "value": self.texts[self.start],
            "sizing_mode": "stretch_width",
        }
        if self.slides:
            return serialised(CategoricalSlider(categories=self.texts, **common))
        return serialised(Select(options=self.texts, **common))


def all_values(control: Any) -> Values:
    """Return every value that a control can take, or None if they cannot be listed."""
    if isinstance(
        control, ipywidgets.FloatSlider | ipywidgets.IntSlider | ipywidgets.FloatLogSlider
    ):
        count = int((control.max - control.min) / control.step + 1e-9) + 1
        steps = [round(control.min + i * control.step, 12) for i in range(count)]
        return [control.base**step for step in steps] if hasattr(control, "base") else steps
    if isinstance(control.value, bool):
        return [False, True]
    if isinstance(getattr(control, "index", None), int):
        return labelled_options(control)
    if hasattr(control, "record") and not isinstance(control.value, tuple):
        return some_records(control, MOST_RECORDS)
    return None


def some_records(selector: Any, most: int) -> dict[str, Any]:
    """Return a selector's records by name: all, or `most` spread through a long list.

    A library's file that cannot be read is left out.
    """
    names = list(selector.options)
    rows = np.linspace(0, len(names) - 1, min(most, len(names))).round().astype(int)
    records = {}
    for row in rows:
        with suppress(InputError):
            records[names[row]] = selector.record(names[row])
    return records


def axis(name: str, control: Any, values: Values, also: Iterable[Any] = ()) -> Axis:
    """Publish a control over `values`, or all of its own, with its present value and `also`."""
    if values is None:
        values = all_values(control)
    if values is None:
        raise InputError(
            f"published names {name!r}, whose values cannot be listed; give them, as in "
            f"published={{{name!r}: [...]}}."
        )
    if not isinstance(values, Mapping):
        values = {value_text(control, value): value for value in map(_plain, values)}
    options = dict(values)
    present = _include(options, control, control.value)
    for value in also:
        _include(options, control, _plain(value), keep=True)

    pairs = list(options.items())
    if hasattr(control, "index"):
        slides = isinstance(control, ipywidgets.SelectionSlider)
    else:
        slides = all(map(_is_number, options.values()))
        if slides:
            pairs.sort(key=lambda pair: pair[1])
    texts = [text for text, _ in pairs]
    label = getattr(control, "description", "") or name
    return Axis(label, texts, [value for _, value in pairs], texts.index(present), slides)


def _include(options: dict[str, Any], control: Any, value: Any, keep: bool = False) -> str:
    """Put a value among the options, and return its text.

    It takes the place of another that is written the same, unless that one is to be kept.
    """
    for text, option in options.items():
        if np.array_equal(option, value):
            options[text] = value
            return text
    text = value_text(control, value)
    if keep and text in options:
        text = str(value)
    options[text] = value
    return text


def _plain(value: Any) -> Any:
    return value.item() if isinstance(value, np.generic) else value


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)
