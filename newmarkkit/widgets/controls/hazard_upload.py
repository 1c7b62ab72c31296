"""A control that holds a site's hazard, and opens another from uploaded files."""

from __future__ import annotations

import io
import zipfile
from dataclasses import dataclass
from typing import Any

import ipywidgets as widgets
import traitlets

from newmarkkit.errors import InputError, gathered
from newmarkkit.hazard.formats.read import read_hazard
from newmarkkit.hazard.site import HazardSite
from newmarkkit.motion.formats.needs import NeedsInput
from newmarkkit.widgets.controls.file_drop import MOST_BYTES, FileDrop, Files
from newmarkkit.widgets.controls.record_preview import paragraphs, show

HINT = "Files from OpenQuake, the USGS or the New Zealand NSHM, or a table."
LISTED = {
    "site": "Site",
    "vs30": "Vs30 (m/s)",
    "statistic": "Statistic",
    "values": "The values are a",
    "units": "Units",
}
TYPED = {
    "period": ("Period of Sa (s)", "0 for the PGA"),
    "years": ("Probabilities in (years)", "such as 50"),
}


@dataclass(frozen=True, eq=False)
class Held:
    """The hazard in use, and where it is from. While a file is unopened there is no site."""

    label: str
    site: HazardSite | None

    def __str__(self) -> str:
        return self.label


class HazardUpload(widgets.VBox):
    """Its `value` is a `Held`. It asks for whatever an uploaded file does not state."""

    value = traitlets.Instance(Held)
    description = "Hazard"

    def __init__(self, site: HazardSite) -> None:
        self._opened = Held(site.name or "as given", site)
        self._files: Files = []
        self._asked: set[str] = set()
        self._message = widgets.HTML()
        look = {"layout": {"width": "auto"}, "style": {"description_width": "initial"}}
        self._questions = {
            name: widgets.Dropdown(description=label, **look) for name, label in LISTED.items()
        }
        for name, (label, example) in TYPED.items():
            self._questions[name] = widgets.Text(
                description=label, placeholder=example, continuous_update=False, **look
            )
        self._open_button = widgets.Button(description="Open", button_style="primary")
        self._cancel_button = widgets.Button(description="Cancel")
        self._open_button.on_click(lambda _: self._open())
        self._cancel_button.on_click(lambda _: self._use(self._opened))
        buttons = widgets.HBox([self._open_button, self._cancel_button])
        drop = FileDrop(self._receive, multiple=True)
        super().__init__([drop, self._message, *self._questions.values(), buttons])
        self._use(self._opened)

    def _receive(self, files: Files) -> None:
        if files:
            self._files = files
            self._forget_answers()
            self._open()

    def _forget_answers(self) -> None:
        # One file's answers must never be taken for the next one's.
        self._asked = set()
        for name, box in self._questions.items():
            box.value = "" if name in TYPED else None

    def _use(self, held: Held, remarks: tuple[str, ...] = ()) -> None:
        self._opened = held
        self._files = []
        self._forget_answers()
        self._message.value = paragraphs([f"Hazard: {held}. {HINT}"])
        self._message.value += paragraphs(list(remarks), alert=True)
        self._show_questions()
        self.value = held

    def _open(self) -> None:
        names = [name for name, _ in self._files]
        label = names[0] if len(names) == 1 else f"{names[0]} and {len(names) - 1} more"
        try:
            with gathered() as remarks:
                site = read_hazard(_as_one_file(self._files), **self._answers())
        except NeedsInput as question:
            problem = self._ask(question, label)
        except InputError as error:
            problem = str(error)
        except Exception as error:
            # Any other error would go to a log, and leave the last result on show.
            problem = f"{label}: {error!r}"
        else:
            if site.name:
                label = f"{site.name}, from {label}"
            # The site's notes are shown with each result.
            self._use(Held(label, site), tuple(text for text in remarks if text not in site.notes))
            return
        self._message.value = paragraphs([problem], alert=True)
        self._show_questions()
        self.value = Held(label, None)

    def _ask(self, question: NeedsInput, label: str) -> str:
        for name in question.needs:
            if name in LISTED:
                choices = question.choices[name]
                texts = [str(choice).replace("_", " ") for choice in choices]
                self._questions[name].options = list(zip(texts, choices, strict=True))
                self._questions[name].value = None
        self._asked |= set(question.needs)
        return f"To open {label}, answer what it does not state."

    def _answers(self) -> dict[str, Any]:
        answers = {}
        for name, box in self._questions.items():
            if name in LISTED and box.value is not None:
                answers[name] = box.value
            elif name in TYPED and box.value.strip():
                try:
                    answers[name] = float(box.value.replace(",", "."))
                except ValueError:
                    raise InputError(
                        f"{box.description} is {box.value!r:.30}; give a number."
                    ) from None
        return answers

    def _show_questions(self) -> None:
        for name, box in self._questions.items():
            show(box, name in self._asked)
        show(self._open_button, bool(self._asked))
        show(self._cancel_button, bool(self._files))


def _as_one_file(files: Files) -> io.BytesIO:
    """Join several files in a zip, since a study often has a file for each period."""
    contents = {}
    for name, content in files:
        if content is None:
            raise InputError(
                f"{name}: It did not arrive. Zip a folder first, and open a file of more than "
                f"{MOST_BYTES / 1e6:g} MB with nk.hazard.read_hazard."
            )
        if name in contents:
            raise InputError(f"Two of the files are named {name}; zip their folders instead.")
        contents[name] = content
    file = io.BytesIO()
    if len(contents) == 1:
        ((file.name, content),) = contents.items()
        file.write(content)
    else:
        file.name = "upload.zip"
        with zipfile.ZipFile(file, "w") as archive:
            for name, content in contents.items():
                archive.writestr(name, content)
    file.seek(0)
    return file
