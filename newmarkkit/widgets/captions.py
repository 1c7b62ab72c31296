"""How any control is written on a page that has no kernel."""

from __future__ import annotations

from html import escape
from typing import Any

import numpy as np
from IPython.display import display

from newmarkkit.motion.record import Record
from newmarkkit.plots._runtime.page import publishing
from newmarkkit.plots._runtime.still import STILL_STYLE
from newmarkkit.plots._runtime.view import LIVE_WIDGET


def labelled_options(control: Any) -> dict[str, Any]:
    """Return the options of an ipywidgets selection as values by label."""
    options = control.options
    if isinstance(options, dict):
        pairs = list(options.items())
    elif all(isinstance(item, tuple | list) and len(item) == 2 for item in options):
        pairs = list(options)
    else:
        pairs = [(item, item) for item in options]
    return {str(label): value for label, value in pairs}


def value_text(control: Any, value: Any) -> str:
    """Write one of a control's values as its user would read it."""
    if isinstance(getattr(control, "index", None), int):
        for label, option in labelled_options(control).items():
            if option is value or np.array_equal(option, value):
                return label
    if isinstance(value, Record):
        return value.name or "unnamed record"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.4g}" if abs(value) < 1e4 else f"{value:.0f}"
    if isinstance(value, tuple):
        if len(value) != 1 and all(isinstance(item, Record) for item in value):
            return f"{len(value)} records"
        return ", ".join(value_text(None, item) for item in value)
    return "none" if value is None else str(value)


class LiveOnly:
    """Shows a control as its plain value wherever it has no kernel: in a book or a saved notebook.

    List it before the widget's own base class.
    """

    def _as_text(self: Any) -> str:
        return (
            f"{self.description}: {value_text(self, self.value)} (a live control in the notebook)"
        )

    def _repr_mimebundle_(self, **options: Any) -> Any:
        if not publishing():
            return super()._repr_mimebundle_(**options)  # type: ignore[misc]
        text = self._as_text()
        return {"text/plain": text, "text/html": f"<p><em>{escape(text)}</em></p>"}

    def _ipython_display_(self) -> None:
        bundle = self._repr_mimebundle_()
        if publishing():
            display(bundle, raw=True)
            return
        # anywidget gives its metadata too.
        data = bundle[0] if isinstance(bundle, tuple) else bundle
        line = f'<em class="nk-still nk-value-only">{escape(self._as_text())}</em>{STILL_STYLE}'
        display({LIVE_WIDGET: data[LIVE_WIDGET], "text/html": ""}, raw=True)
        display({"text/plain": data["text/plain"], "text/html": line}, raw=True)
