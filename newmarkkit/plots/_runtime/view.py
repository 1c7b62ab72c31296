"""The widget that shows Bokeh figures in a running notebook, and the picture left beside it.

They are two outputs, because JupyterLab and nbconvert prefer a widget to a picture in the same
output even when its kernel has gone. The live view hides the picture for as long as it works.
"""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any
from uuid import uuid4

import anywidget
import bokeh
import ipywidgets
import traitlets
from IPython import get_ipython
from IPython.display import display, update_display

from newmarkkit.plots._runtime.page import (
    BOKEH_JS,
    HERE,
    VIEW_SCRIPTS,
    Pool,
    State,
    joined,
    serialised,
)

LIVE_WIDGET = "application/vnd.jupyter.widget-view+json"
# A chart's widget closes when the browser removes it. With no browser to say so, the oldest
# closes once there are more than this, and its picture takes its place.
MOST_LIVE_CHARTS = 30

# Given the name of a view, it returns the data and the metadata of that view's picture.
Picture = Callable[[str], tuple[dict, dict]]


class View(anywidget.AnyWidget):
    """Figures, readouts and messages, sent one way to the browser.

    Nothing bulky is a synced trait, so a saved notebook stays small. Each browser view asks for
    the present state when it appears, so a reloaded tab is never out of date.
    """

    version = traitlets.Unicode(bokeh.__version__).tag(sync=True)
    # It names the picture that the browser hides while this view is live.
    identity = traitlets.Unicode().tag(sync=True)

    def __init__(self, figures: Any = None, scripts: Iterable[Path] = ()) -> None:
        self._esm = joined([*VIEW_SCRIPTS, *scripts, HERE / "live.js"])
        self._css = joined([HERE / "view.css"])
        super().__init__(layout={"width": "100%"}, identity=uuid4().hex)
        self.figures = figures
        self.state = State()
        self._picture: Picture | None = None
        self._pictured = self.state
        # The widget through which messages go. live.js says why it is the layout.
        self._sender = self.layout
        self.on_msg(self._receive)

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

    def display(self, widget: ipywidgets.Widget, text: str, picture: Picture) -> None:
        """Display this view, or a widget that holds it, and then its picture."""
        live = {LIVE_WIDGET: {"version_major": 2, "version_minor": 0, "model_id": widget.model_id}}
        if in_callback():
            # No notebook keeps such an output, and drawing it would slow a user's `interact`.
            display(live | {"text/plain": text}, raw=True)
            return
        display(live | {"text/html": ""}, raw=True)
        self._picture = picture
        self._pictured = self.state
        data, metadata = picture(self.identity)
        display(data, metadata=metadata, raw=True, display_id=self.identity)

    def close(self) -> None:
        """Close the widget, and the one that holds its layout."""
        if self.comm is not None:
            self.layout.close()
        super().close()

    def _receive(self, _: Any, message: dict[str, Any], __: Any) -> None:
        if message["event"] == "appeared":
            self._sender = self.layout if message["by_layout"] else self
            self._greet(message["from"], message["needs_bokeh"])
        elif message["event"] == "rested":
            self._redraw_picture()

    def _greet(self, browser_view: float, needs_bokeh: bool) -> None:
        library = [(BOKEH_JS / "bokeh.min.js").read_bytes()] if needs_bokeh else []
        self._post({"to": browser_view, "item": json.dumps(serialised(self.figures))}, library)

    def _redraw_picture(self) -> None:
        if self._picture is None or self._pictured is self.state:
            return
        self._pictured = self.state
        data, metadata = self._picture(self.identity)
        update_display(data, metadata=metadata, raw=True, display_id=self.identity)

    def _post(self, message: dict[str, Any], buffers: list[bytes] | None = None) -> None:
        pool = Pool()
        state = self.state.packed(pool)
        self._sender.send(message | {"state": state, "pool": pool.columns}, buffers)


# The open charts, oldest first. A drag in `interact` must not push out those of the cells.
_OF_CELLS: list[ChartView] = []
_OF_CALLBACKS: list[ChartView] = []


class ChartView(View):
    """The view of a chart. No user holds it, so it closes itself."""

    def __init__(self, figures: Any) -> None:
        super().__init__(figures)
        self._browser_views: set[float] = set()
        self._others = _OF_CALLBACKS if in_callback() else _OF_CELLS
        self._others.append(self)
        if len(self._others) > MOST_LIVE_CHARTS:
            self._others[0].close()

    def close(self) -> None:
        """Close the widget and let go of its figures."""
        if self in getattr(self, "_others", ()):
            self._others.remove(self)
        self.figures = None
        self._picture = None
        super().close()

    def _receive(self, widget: Any, message: dict[str, Any], buffers: Any) -> None:
        if message["event"] == "appeared":
            self._browser_views.add(message["from"])
        elif message["event"] == "removed":
            self._browser_views.discard(message["from"])
            if not self._browser_views:
                self.close()
        super()._receive(widget, message, buffers)


def in_callback() -> bool:
    """Whether the kernel is answering a widget, and not running a cell."""
    kernel = getattr(get_ipython(), "kernel", None)
    if kernel is None or not hasattr(kernel, "get_parent"):
        return False
    return kernel.get_parent().get("header", {}).get("msg_type") == "comm_msg"
