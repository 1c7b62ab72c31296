"""The kernel's end of `editor.js`: it passes on edits, and sends what is to be drawn."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any
from uuid import uuid4

import anywidget
import ipywidgets
import traitlets

from newmarkkit.plots._runtime import page

HERE = Path(__file__).parent


class Canvas(anywidget.AnyWidget):
    """The drawing and the tables. `scene` describes the section, and `result` its analysis."""

    selected = traitlets.Unicode().tag(sync=True)  # the key of the chosen line
    identity = traitlets.Unicode().tag(sync=True)  # names the picture that the live editor hides

    def __init__(self, receive_edit: Callable[[dict[str, Any]], None]) -> None:
        self._esm = page.joined([HERE / "inputs.js", HERE / "frame.js", HERE / "editor.js"])
        self._css = page.joined([page.HERE / "view.css", HERE / "editor.css"])
        super().__init__(identity=uuid4().hex)
        self.scene: dict[str, Any] = {}
        self.result: dict[str, Any] = {}
        self._receive_edit = receive_edit
        self._sender: ipywidgets.Widget = self
        self.on_msg(self._receive)

    def __repr__(self) -> str:
        return "Canvas()"

    def show_scene(self, scene: dict[str, Any]) -> None:
        """Draw a section, and put its numbers in the tables."""
        self.scene = scene
        self._sender.send({"scene": scene})

    def show_result(self, result: dict[str, Any]) -> None:
        """Draw a critical surface, with its readouts."""
        self.result = result
        self._sender.send({"result": result})

    def _receive(self, _: Any, message: dict[str, Any], __: Any) -> None:
        if "edit" in message:
            self._receive_edit(message)
            return
        # A view has appeared. It listens on the layout if it can, for the reason in `live.js`.
        self._sender = self.layout if message["by_layout"] else self
        self._sender.send({"scene": self.scene, "result": self.result})
