"""An explorer's controls as Bokeh controls, each over a finite list of values."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import ipywidgets
import numpy as np
from bokeh.models import CategoricalSlider, Select

from newmarkkit.errors import InputError
from newmarkkit.plots._runtime.page import serialised
from newmarkkit.widgets.captions import labelled_options, value_text

Values = Iterable[Any] | Mapping[str, Any] | None


@dataclass(frozen=True)
class Axis:
    """One published control: its values, how each is written, and which comes first."""

    label: str
    texts: list[str]
    values: list[Any]
    start: int
    slides: bool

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
        return {name: control.record(name) for name in control.options}
    return None


def axis(name: str, control: Any, values: Values) -> Axis:
    """Publish a control over `values`, or over all of its own. Its present value is included."""
    values = all_values(control) if values is None else values
    if values is None:
        raise InputError(
            f"published names {name!r}, whose values cannot be listed; give them, as in "
            f"published={{{name!r}: [...]}}."
        )
    if not isinstance(values, Mapping):
        plain = (value.item() if isinstance(value, np.generic) else value for value in values)
        values = {value_text(control, value): value for value in plain}
    options, present = dict(values), control.value
    matches = [text for text, value in options.items() if np.array_equal(value, present)]
    text = matches[0] if matches else value_text(control, present)
    options[text] = present
    pairs = list(options.items())
    numeric = all(isinstance(v, int | float) and not isinstance(v, bool) for v in options.values())
    slides = "Slider" in control._view_name if hasattr(control, "index") else numeric
    if slides and not hasattr(control, "index"):
        pairs.sort(key=lambda pair: pair[1])
    texts = [text for text, _ in pairs]
    label = getattr(control, "description", "") or name
    return Axis(label, texts, [value for _, value in pairs], texts.index(text), slides)
