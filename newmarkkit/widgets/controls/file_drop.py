"""A place to drop or choose files, which reach the kernel in pieces.

``ipywidgets.FileUpload`` sends a file as one message. Jupyter's server drops any message over
10 MiB without a word, which would leave the last result on show as if it were the new file's.
"""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

import anywidget
import traitlets

MOST_BYTES = 100_000_000

Files = list[tuple[str, bytes | None]]


class FileDrop(anywidget.AnyWidget):
    """Calls `receive` with the name and content of each file, or None if it did not all arrive."""

    multiple = traitlets.Bool().tag(sync=True)
    most_bytes = traitlets.Int(MOST_BYTES).tag(sync=True)

    def __init__(self, receive: Callable[[Files], None], *, multiple: bool) -> None:
        self._esm = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")
        super().__init__(multiple=multiple)
        self._receive = receive
        self._pieces: list[list[bytes]] = []
        self.on_msg(self._collect)

    def __repr__(self) -> str:
        return "FileDrop()"

    def _collect(self, _: Any, message: dict[str, Any], buffers: list[Any]) -> None:
        if "count" in message:
            self._pieces = [[] for _ in range(message["count"])]
        elif "index" in message:
            self._pieces[message["index"]].append(bytes(buffers[0]))
        else:
            contents = [b"".join(pieces) for pieces in self._pieces]
            self._pieces = []
            self._receive(
                [
                    (file["name"], content if len(content) == file["size"] else None)
                    for file, content in zip(message["files"], contents, strict=True)
                ]
            )
