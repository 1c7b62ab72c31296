"""The answer to an exercise, which stays folded away when the notebook is run."""

from __future__ import annotations

import base64
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from html import escape
from typing import Any

from IPython.display import display
from IPython.utils.capture import capture_output

from newmarkkit.plots._runtime.page import publishing


@contextmanager
def answer() -> Iterator[None]:
    """Fold away all that a block of code prints or displays, under "Show the answer".

    JupyterLab unfolds a cell's output whenever it runs the cell, so Run All would give every
    answer away. Tag the cell ``hide-cell`` as well, to fold its code in a book::

        with nk.widgets.answer():
            print(nk.rigid("KOBE/NIS090", 0.2).displacement)
    """
    with capture_output(stderr=False) as captured:
        yield
    texts = []
    parts = []
    if printed := captured.stdout.rstrip():
        texts.append(printed)
        parts.append(_preformatted(printed))
    for output in captured.outputs:
        if "text/plain" in output.data:
            texts.append(output.data["text/plain"])
        parts.append(_html(output.data))
    html = "".join(parts)
    if not publishing():
        # A book folds the whole cell, and one click should be enough.
        summary = '<summary style="cursor:pointer;display:list-item">Show the answer</summary>'
        html = f'<details class="nk-answer">{summary}{html}</details>'
    display({"text/plain": "\n".join(texts), "text/html": html}, raw=True)


def _preformatted(text: str) -> str:
    return f'<pre style="white-space:pre-wrap;margin:0.5em 0">{escape(text)}</pre>'


def _html(formats: Mapping[str, Any]) -> str:
    """Choose the richest form of an output that needs no kernel."""
    if "text/html" in formats:
        # A chart's picture has no widget here to hide, and its class changes on every run.
        return re.sub(r' class="nk-still[^"]*"', "", formats["text/html"])
    if picture := formats.get("image/png"):
        if isinstance(picture, bytes):
            picture = base64.b64encode(picture).decode()
        label = escape(formats.get("text/plain", ""))
        return f'<img style="max-width:100%" alt="{label}" src="data:image/png;base64,{picture}">'
    return _preformatted(formats.get("text/plain", ""))
