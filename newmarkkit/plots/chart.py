"""What every `plot` method returns."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from newmarkkit.files.atomic import PathLike, write_atomically
from newmarkkit.plots.page import document, fragment, publishing, serialised

__all__ = ["Chart"]


@dataclass(frozen=True, eq=False, repr=False)
class Chart:
    """Bokeh figures that show as a cell's last line, in a notebook and in the book, offline.

    Parameters
    ----------
    layout
        A Bokeh figure or layout. It is yours to restyle, or to pass to Bokeh's own functions.
    title
        Names the chart as text, in a saved file and in a report.
    """

    layout: Any
    title: str = "Chart"

    def save(self, path: PathLike) -> Path:
        """Write one HTML file that opens with no Python and no network."""
        return write_atomically(path, document(self.title, self._published()))

    def _published(self) -> str:
        return fragment({"item": serialised(self.layout)})

    def __repr__(self) -> str:
        return f"<chart: {self.title}>"

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        if publishing():
            return {"text/plain": repr(self), "text/html": self._published()}
        from newmarkkit.plots.view import View

        return View(self.layout)._repr_mimebundle_()[0] | {"text/plain": repr(self)}  # type: ignore[index]
