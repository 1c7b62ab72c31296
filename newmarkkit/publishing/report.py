"""A report: one HTML file that opens anywhere, with its sliders still working."""

import inspect
import re
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from newmarkkit import errors
from newmarkkit._checks import one_of
from newmarkkit._display import Summarised
from newmarkkit.errors import InputError
from newmarkkit.files.atomic import PathLike, write_atomically
from newmarkkit.files.sheets import csv_bytes, xlsx_bytes
from newmarkkit.motion.libraries.bundled import Records, as_records, catalogue, load_record
from newmarkkit.motion.record import Record
from newmarkkit.plots._runtime.page import write_page
from newmarkkit.publishing.report_page import Block, render
from newmarkkit.publishing.report_parts import parts_of

Method = str | Callable[..., Any]


class Report(Summarised):
    """Text, tables, results, charts and explorers, to be saved as one self-contained HTML file.

    The file needs no Python and no network, and prints cleanly. It opens with the validity
    warnings, and closes with the methods, the records used and the version of this package.

    Parameters
    ----------
    title, text, author
        The heading, the opening paragraphs and the byline. All text is plain, never markup.
    inputs
        Values by label. Each label carries its unit: ``{"Height (m)": 12}``.
    methods
        Functions of this package, whose own account of their equations and references is printed,
        and paragraphs of your own. The method of a slide, a prediction, a limit state or a suite
        is added with it.
    records
        Records or library names to list. Those of slides and explorers are added with them, as
        are the bundled ones that a table names.
    earlier_warnings
        The report lists every validity warning given from its creation until it is saved, and by
        default those given earlier in this Python process too.

    Examples
    --------
    >>> import newmarkkit as nk
    >>> report = Report("North slope", inputs={"ky (g)": 0.1}, earlier_warnings=False)
    >>> report.add("Slip", nk.rigid("KOBE/NIS090", ky=0.1))
    >>> report
    Report: North slope
      Sections  Inputs, Slip
      Records   1
      Warnings  0
    """

    def __init__(
        self,
        title: str,
        text: str = "",
        *,
        author: str = "",
        inputs: Mapping[str, Any] | None = None,
        methods: Iterable[Method] | Method = (),
        records: Records | None = None,
        earlier_warnings: bool = True,
    ) -> None:
        self.title, self.text, self.author = str(title), str(text), str(author)
        self._first_warning = 0 if earlier_warnings else len(errors.GIVEN)
        listed = [methods] if isinstance(methods, str) or callable(methods) else methods
        self._methods = [_account(method) for method in listed]
        self._records = [] if records is None else as_records(records)
        self._sections: dict[str, list[Any]] = {}
        if inputs:
            self.add("Inputs", inputs)

    def add(self, heading: str, *items: Any) -> None:
        """Add a section, or replace the one with this heading, so that a cell can be run again.

        Each item is text, a dict of values by label, a DataFrame, a list of records, any result,
        a chart or an explorer. It is taken as it stands now.
        """
        self._sections[str(heading)] = [parts_of(item) for item in items]

    @property
    def warnings(self) -> tuple[str, ...]:
        """The validity warnings that the report would list now."""
        shown = (text for part in self._parts() for text in part.warnings)
        return tuple(dict.fromkeys([*errors.GIVEN[self._first_warning :], *shown]))

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Every table, by the heading of its section. Further tables in a section are numbered."""
        blocks = (block for section in self._blocks() for block in section[1])
        return {block.name: block.table.copy() for block in blocks if block.table is not None}

    def save(self, path: PathLike) -> Path:
        """Write the HTML file, whole or not at all. Its tables can be downloaded from the page."""
        found = [_account(part.method) for part in self._parts() if part.method]
        methods = list(dict.fromkeys([*self._methods, *found]))
        body = render(self, self._blocks(), methods, xlsx_bytes(self._exports()))
        return write_page(path, self.title, body)

    def export(self, path: PathLike, table: str | None = None) -> Path:
        """Write the `tables` to an .xlsx file, a sheet each, or the one named to a .csv file.

        In a CSV file, text that begins like a formula gains a leading apostrophe.
        """
        suffix = one_of("The ending of path", Path(path).suffix.lower(), [".xlsx", ".csv"])
        tables = self.tables
        if suffix == ".xlsx" and table is None:
            return write_atomically(path, xlsx_bytes(self._exports()))
        name = next(iter(tables)) if table is None and len(tables) == 1 else str(table)
        chosen = tables[one_of("table", name, tables)]
        content = csv_bytes(chosen) if suffix == ".csv" else xlsx_bytes({name: chosen})
        return write_atomically(path, content)

    def _exports(self) -> dict[str, pd.DataFrame]:
        from newmarkkit import __version__

        about = [("Title", self.title), ("Author", self.author), ("newmarkkit", __version__)]
        about += [("Warning", text) for text in self.warnings]
        tables = self.tables
        return tables | {_unused("About", tables): pd.DataFrame(about, columns=["item", "text"])}

    def _parts(self) -> list[Any]:
        return [part for section in self._sections.values() for part in section]

    def _used(self) -> list[Record]:
        held = [*self._records, *(record for part in self._parts() for record in part.records)]
        named = {name for part in self._parts() for name in part.record_names}
        names = catalogue().index.intersection(sorted(named - {record.name for record in held}))
        records = [*held, *map(load_record, names)]
        return list({_key(record): record for record in records}.values())

    def _blocks(self) -> list[tuple[str, list[Block]]]:
        listed = {_key(r) for part in self._parts() if part.lists_records for r in part.records}
        sections = list(self._sections.items())
        if others := [record for record in self._used() if _key(record) not in listed]:
            sections.append(
                (f"{'Other records' if listed else 'Records'} used", [parts_of(others)])
            )
        names: list[str] = []

        def block(heading: str, part: Any) -> Block:
            if part.table is not None:
                names.append(_unused(heading, names))
            return Block(part.text, part.html, part.table, names[-1] if names else "", part.title)

        return [(heading, [block(heading, p) for p in parts]) for heading, parts in sections]

    def _summary(self) -> tuple[str, dict[str, str]]:
        return f"Report: {self.title}", {
            "Sections": ", ".join(self._sections) or "none",
            "Records": str(len(self._used())),
            "Warnings": str(len(self.warnings)),
        }


def _key(record: Record) -> tuple[str, float, float, float]:
    return record.name, record.dt, record.pga, record.arias_intensity


def _unused(name: str, taken: Iterable[str]) -> str:
    candidates = (f"{name} {n}" if n > 1 else name for n in range(1, 10**6))
    return next(candidate for candidate in candidates if candidate not in list(taken))


def _account(method: Method) -> tuple[str, str]:
    """Return a method's name and description: a docstring's opening, and its references."""
    if isinstance(method, str):
        return "", method
    if not (callable(method) and inspect.getdoc(method)):
        raise InputError(f"methods holds {method!r:.60}; give text or a documented function.")
    opening, *rest = re.split(r"\n(\w[\w ]*)\n-{3,}\n", str(inspect.getdoc(method)))
    references = dict(zip(rest[::2], rest[1::2], strict=True)).get("References", "")
    text = re.sub(r"\n>>> .*", "", opening, flags=re.S) + (references and f"\n\n{references}")
    return getattr(method, "__name__", ""), text.replace("`", "").replace("::", ":")
