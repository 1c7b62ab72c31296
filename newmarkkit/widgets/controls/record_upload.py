"""The upload panel of `RecordSelector`: it opens a file, asking only for what the file lacks."""

from __future__ import annotations

import io
from collections.abc import Callable
from typing import Any

import ipywidgets as widgets
import traitlets

from newmarkkit.errors import InputError, gathered
from newmarkkit.motion.formats.needs import UNIT_NAMES, NeedsInput
from newmarkkit.motion.formats.read import read_record, read_records
from newmarkkit.motion.formats.tables.columns import ALONG_ROWS
from newmarkkit.motion.libraries.library import some_of
from newmarkkit.motion.record import Record
from newmarkkit.widgets.controls.file_drop import MOST_BYTES, FileDrop, Files
from newmarkkit.widgets.controls.record_preview import paragraphs, show

HINT = "An agency file, AT2, text, CSV or XLSX, or a zip of them."
ASKED = {
    "channel": "choose a channel",
    "dt": "give its time step",
    "units": "give its units",
    "resample": "allow resampling",
}
EVERY_CHANNEL = object()


class RecordUpload(widgets.VBox):
    """Reads uploaded files in turn and hands their records to `accept`."""

    unopened = traitlets.Tuple(help="Names of the files just uploaded that have given no record.")

    def __init__(self, accept: Callable[[list[Record]], None], *, multiple: bool) -> None:
        self._accept = accept
        self._multiple = multiple
        self._waiting: Files = []
        self._failed: list[str] = []
        self._asked: set[str] = set()
        self._log = ""

        self._message = widgets.HTML(paragraphs([HINT]))
        wide = {"layout": {"width": "auto"}}
        self._questions = {
            "channel": widgets.Dropdown(description="Channel", **wide),
            # Sent key by key, "0.025" could still be "0.02" when Open reaches a busy kernel.
            "dt": widgets.Text(
                description="Step (s)", placeholder="such as 0.01", continuous_update=False, **wide
            ),
            "units": widgets.Dropdown(description="Units", options=UNIT_NAMES, **wide),
            "resample": widgets.Checkbox(description="Resample evenly", **wide),
        }
        proceed = widgets.Button(description="Open", button_style="primary")
        cancel = widgets.Button(description="Cancel")
        proceed.on_click(lambda _: self._work())
        cancel.on_click(self._cancel)
        self._buttons = widgets.HBox([proceed, cancel], layout={"justify_content": "flex-end"})
        drop = FileDrop(self._receive, multiple=multiple)
        super().__init__([drop, self._message, *self._questions.values(), self._buttons])
        self._forget_answers()
        self._show_questions()

    def dismiss_failures(self) -> None:
        """Stop counting the files that failed as `unopened`, once the user has moved on."""
        self._failed = []
        self.unopened = tuple(name for name, _ in self._waiting)

    def _receive(self, files: Files) -> None:
        self._waiting = files
        self._failed = []
        self._log = ""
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
            self._questions[name].value = blank

    def _work(self) -> None:
        """Open the waiting files, until one needs an answer."""
        question = ""
        records = []
        while self._waiting:
            name, content = self._waiting[0]
            try:
                opened = self._open(name, content)
            except NeedsInput as error:
                question = self._ask(name, error)
                break
            except Exception as error:
                # Any other error would go to a log, and leave the last record in use unremarked.
                reason = str(error) if isinstance(error, InputError) else f"{name}: {error!r}"
                if self._asked:
                    # The answer may be at fault, so it can be put right.
                    question = paragraphs([reason], alert=True)
                    break
                self._failed.append(name)
                self._log += paragraphs([reason], alert=True)
            else:
                records += opened
                if not opened:
                    self._failed.append(name)
            del self._waiting[0]
            self._forget_answers()
        self._message.value = self._log + question or paragraphs([HINT])
        self._show_questions()
        self.unopened = (*self._failed, *(name for name, _ in self._waiting))
        if records:
            self._accept(records)

    def _open(self, name: str, content: bytes | None) -> list[Record]:
        if content is None:
            raise InputError(
                f"{name}: It did not arrive. Zip a folder first, and open a file of more than "
                f"{MOST_BYTES / 1e6:g} MB with nk.read_record."
            )
        file = io.BytesIO(content)
        file.name = name
        answers = self._answers()
        channel = answers.pop("channel", None)
        with gathered() as remarks:
            if channel is EVERY_CHANNEL:
                records = read_records(file, **answers)
            else:
                records = [read_record(file, channel, **answers)]
        horizontals = [record for record in records if not record.vertical]
        if horizontals:
            self._log += paragraphs([_opened(name, horizontals)])
        if channel is not EVERY_CHANNEL:  # which were named when the channel was asked for
            self._log += _left_out([record.name for record in records if record.vertical])
        # The selector shows a record's own doubts, for as long as that record is chosen.
        shown = {" ".join(record.doubts) for record in records}
        self._log += paragraphs([text for text in remarks if text not in shown], alert=True)
        return horizontals

    def _answers(self) -> dict[str, Any]:
        answers = {name: box.value for name, box in self._questions.items() if box.value}
        if "dt" in answers:
            try:
                answers["dt"] = float(answers["dt"].strip().removesuffix("s").replace(",", "."))
            except ValueError:
                raise InputError(
                    f"The step is {answers['dt']!r:.30}; give a number of seconds, such as 0.01."
                ) from None
        return answers

    def _ask(self, name: str, error: NeedsInput) -> str:
        if "channel" in error.needs:
            verticals = list(getattr(error, "verticals", ()))
            if "channel" not in self._asked:
                self._log += _left_out(verticals)
            reworded = {ALONG_ROWS: "One series, wrapped along the rows"}
            options: list[tuple[str, object]] = [
                (reworded.get(label, label), label)
                for label in error.channels
                if label not in verticals
            ]
            if self._multiple:
                options.append(("All the horizontal ones", EVERY_CHANNEL))
            self._questions["channel"].options = options
            self._questions["channel"].value = None
        self._asked |= set(error.needs)
        # Uneven steps may be lost rows, so the user should see where they are before agreeing.
        lines = [str(error)] if "resample" in error.needs else []
        wanted = " and ".join(ASKED[need] for need in error.needs)
        return paragraphs([*lines, f"To open {name}, {wanted}."], alert=True)

    def _show_questions(self) -> None:
        for name, box in self._questions.items():
            show(box, name in self._asked)
        show(self._buttons, bool(self._asked))


def _opened(name: str, records: list[Record]) -> str:
    if len(records) > 1:
        return f"Opened {name}: {len(records)} records."
    (record,) = records
    facts = f"{record.acceleration.size} samples at {record.dt:g} s, PGA {record.pga:.3g} g"
    source = f" From {record.origin}." if record.origin else ""
    return f"Opened {record.name}: {facts}.{source}"


def _left_out(verticals: list[str]) -> str:
    if not verticals:
        return ""
    return paragraphs(
        [f"Left out as vertical, which does not drive a block: {some_of(verticals)}."]
    )
