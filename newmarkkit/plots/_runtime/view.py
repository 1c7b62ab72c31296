"""The widget that shows Bokeh figures in a running notebook."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any
from uuid import uuid4

import anywidget
import bokeh
import traitlets

from newmarkkit.plots._runtime.page import (
    BOKEH_JS,
    HERE,
    VIEW_SCRIPTS,
    Pool,
    State,
    joined,
    serialised,
)


class View(anywidget.AnyWidget):
    """Figures, readouts and messages, sent one way to the browser.

    Nothing bulky is a synced trait, so a saved notebook stays small. Each browser view asks for
    the present state when it appears, so a reloaded tab is never out of date.
    """

    version = traitlets.Unicode(bokeh.__version__).tag(sync=True)
    # The model's id, which anywidget hides from its scripts and `keepListening` in live.js needs.
    identity = traitlets.Unicode().tag(sync=True)

    def __init__(self, figures: Any = None, scripts: Iterable[Path] = ()) -> None:
        self._esm = joined([*VIEW_SCRIPTS, *scripts, HERE / "live.js"])
        self._css = joined([HERE / "view.css"])
        identity = uuid4().hex
        super().__init__(layout={"width": "100%"}, model_id=identity, identity=identity)
        self.figures, self.state = figures, State()
        self.on_msg(self._greet)

    def __repr__(self) -> str:
        return "View()"

    def show(self, state: State, figures: Any = None) -> None:
        """Show a new state, in new figures if any are given."""
        self.state = state
        if figures is None:
            self._post({})
        else:
            self.figures = figures
            self._post({"item": json.dumps(serialised(figures))})

    def _greet(self, _: Any, message: dict[str, Any], __: Any) -> None:
        library = [(BOKEH_JS / "bokeh.min.js").read_bytes()] if message["needs_bokeh"] else []
        self._post({"to": message["from"], "item": json.dumps(serialised(self.figures))}, library)

    def _post(self, message: dict[str, Any], buffers: list[bytes] | None = None) -> None:
        pool = Pool()
        self.send(message | {"state": self.state.packed(pool), "pool": pool.columns}, buffers)
