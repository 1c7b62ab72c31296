"""The upload panel of `RecordSelector`: it opens a file, asking only for what the file lacks."""

import io
import warnings
from collections.abc import Callable, Iterable
from html import escape
from typing import Any

import ipywidgets as widgets
import traitlets

from newmarkkit.errors import InputError, ValidityWarning
from newmarkkit.motion.formats.needs import UNIT_NAMES, NeedsInput
from newmarkkit.motion.record import Record

# Jupyter's server drops a larger message before the kernel can see it.
HINT = "An agency file, AT2, text, CSV or XLSX, of up to 10 MB."
ASKED = {
    "channel": "which channel to use",
    "dt": "its time step",
    "units": "its units",
    "resample": "your leave to even out its time steps",
}


def paragraphs(lines: Iterable[str], *, alert: bool = False) -> str:
    """Write lines as small HTML paragraphs in which every character stays text."""
    style = "line-height:1.35;margin:3px 0;overflow-wrap:anywhere;"
    if alert:
        style += "border-left:3px solid #D55E00;padding-left:6px"
    role = ' role="alert"' if alert else ""
    return "".join(f'<div{role} style="{style}">{escape(line)}</div>' for line in lines)


def show(widget: widgets.DOMWidget, shown: bool) -> None:
    """Show or hide a widget."""
    widget.layout.display = None if shown else "none"


class RecordUpload(widgets.VBox):
    """Reads uploaded files in turn and hands each record to `accept`."""

    unopened = traitlets.Tuple(help="Names of the files just uploaded that have given no record.")

    def __init__(self, accept: Callable[[Record], None], *, multiple: bool) -> None:
        self._accept = accept
        self._waiting: list[tuple[str, bytes]] = []
        self._failed: list[str] = []
        self._asked: set[str] = set()
        self._log = ""

        self.file = widgets.FileUpload(
            description="Choose files" if multiple else "Choose a file",
            multiple=multiple,
            layout={"width": "auto"},
        )
        self.message = widgets.HTML(paragraphs([HINT]))
        wide = {"layout": {"width": "auto"}}
        self.questions = {
            "channel": widgets.Dropdown(description="Channel", **wide),
            "dt": widgets.Text(description="Step (s)", placeholder="such as 0.01", **wide),
            "units": widgets.Dropdown(description="Units", options=UNIT_NAMES, **wide),
            "resample": widgets.Checkbox(description="Resample evenly", **wide),
        }
        self.open_button = widgets.Button(description="Open", button_style="primary")
        self.cancel_button = widgets.Button(description="Cancel")
        self._buttons = widgets.HBox([self.open_button, self.cancel_button])
        super().__init__([self.file, self.message, *self.questions.values(), self._buttons])
        self._forget_answers()
        self._show_questions()

        self.file.observe(self._receive, "value")
        self.open_button.on_click(lambda _: self._work())
        self.cancel_button.on_click(self._cancel)

    def _receive(self, change: Any) -> None:
        if not change.new:
            return
        self._waiting = [(file["name"], bytes(file["content"])) for file in change.new]
        self._failed, self._log = [], ""
        # Keeps the bytes out of the saved notebook, and lets the same file be sent again.
        self.file.value = ()
        self._forget_answers()
        self._work()

    def _cancel(self, _: Any) -> None:
        self._waiting = self._waiting[1:]
        self._forget_answers()
        self._work()

    def _forget_answers(self) -> None:
        # One file's units must never be taken for the next one's.
        self._asked = set()
        for name, blank in {"channel": None, "dt": "", "units": None, "resample": False}.items():
            self.questions[name].value = blank

    def _work(self) -> None:
        """Open the waiting files, until one needs an answer."""
        question = ""
        while self._waiting:
            name, content = self._waiting[0]
            try:
                self._open(name, content)
            except NeedsInput as error:
                question = self._ask(name, error)
                break
            except InputError as error:
                if self._asked:
                    # The answer may be at fault, so it can be put right.
                    question = paragraphs([str(error)], alert=True)
                    break
                self._failed.append(name)
                self._log += paragraphs([str(error)], alert=True)
            del self._waiting[0]
            self._forget_answers()
        self.message.value = self._log + question or paragraphs([HINT])
        self.unopened = (*self._failed, *(name for name, _ in self._waiting))
        self._show_questions()

    def _open(self, name: str, content: bytes) -> None:
        from newmarkkit.motion.formats.read import read_record

        file = io.BytesIO(content)
        file.name = name
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", ValidityWarning)
            record = read_record(file, **self._answers())
        facts = f"{record.acceleration.size} samples at {record.dt:g} s, PGA {record.pga:.3g} g"
        self._log += paragraphs([f"Opened {name}: {facts}."])
        doubts = [str(item.message) for item in caught if item.category is ValidityWarning]
        self._log += paragraphs(doubts, alert=True)
        self._accept(record)

    def _answers(self) -> dict[str, Any]:
        answers = {name: box.value for name, box in self.questions.items() if box.value}
        if "dt" in answers:
            try:
                answers["dt"] = float(answers["dt"].replace(",", "."))
            except ValueError:
                raise InputError(
                    f"The step is {answers['dt']!r:.30}; give a number of seconds, such as 0.01."
                ) from None
        return answers

    def _ask(self, name: str, error: NeedsInput) -> str:
        if "channel" in error.needs:
            self.questions["channel"].options = error.channels
            self.questions["channel"].value = None
        self._asked |= set(error.needs)
        wanted = " and ".join(ASKED[need] for need in error.needs)
        return paragraphs([f"To open {name}, give {wanted}."], alert=True)

    def _show_questions(self) -> None:
        for name, box in self.questions.items():
            show(box, name in self._asked)
        show(self._buttons, bool(self._asked))
