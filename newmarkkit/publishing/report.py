"""A report: one HTML file that opens anywhere, with its sliders still working."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

import newmarkkit as nk
from newmarkkit import errors
from newmarkkit._checks import one_of, within
from newmarkkit._display import SLIP_UNITS, Summarised
from newmarkkit.errors import InputError
from newmarkkit.files.atomic import PathLike, write_atomically
from newmarkkit.files.sheets import csv_bytes, xlsx_bytes
from newmarkkit.motion.libraries.bundled import Records, as_records
from newmarkkit.motion.record import Record
from newmarkkit.plots._runtime.page import write_page
from newmarkkit.plots.chart import Chart
from newmarkkit.publishing.report_answer import Answer, answer_of, slip_chart, slip_table
from newmarkkit.publishing.report_methods import Method, account_of
from newmarkkit.publishing.report_page import render
from newmarkkit.publishing.report_parts import Part, parts_of, records_part
from newmarkkit.publishing.report_records import distinct, identity, named_only
from newmarkkit.widgets.explorer import Explorer

# In m. A larger tolerable slip was probably given in cm or inches.
LARGEST_LIKELY_LIMIT = 3.0


class Report(Summarised):
    """Text, tables, results, charts and explorers, to be saved as one self-contained HTML file.

    The file needs no Python and no network, and prints cleanly. It opens with the answer that
    its results give, and with any validity warnings. It closes with the records and the methods.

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
        Records or library names to list. Those of results and explorers are added with them,
        scaled as they were analysed.
    limit
        The tolerable slip in m, against which the opening sets each estimate.
    unit
        Of every slip on the page: "cm" or "in". Give charts and explorers the same one.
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
        limit: float | None = None,
        unit: str = "cm",
        earlier_warnings: bool = True,
    ) -> None:
        self.title = str(title)
        self.text = str(text)
        self.author = str(author)
        self._limit = None if limit is None else within("limit", limit, 0, unit="m")
        self._unit = one_of("unit", unit, SLIP_UNITS)
        self._first_warning = 0 if earlier_warnings else len(errors.GIVEN)
        if self._limit is not None and self._limit > LARGEST_LIKELY_LIMIT:
            errors.warn(f"limit is {limit:g}, which is read as m; divide by 100 if it is in cm.")
        if isinstance(methods, str) or callable(methods):
            methods = [methods]
        self._methods = [account_of(method) for method in methods]
        self._records = [] if records is None else as_records(records)
        self._sections: dict[str, list[Part]] = {}
        if inputs:
            self.add("Inputs", inputs)

    def add(self, heading: str, *items: Any) -> None:
        """Add a section, or replace the one with this heading, so that a cell can be run again.

        Each item is text, a dict of values by label, a DataFrame, a list of records, any result,
        a chart or an explorer. It is taken as it stands now.
        """
        if isinstance(heading, Summarised | Chart | Explorer | Mapping | pd.DataFrame | pd.Series):
            raise InputError(
                f"heading is a {type(heading).__name__}; give the section's heading first, as in "
                'report.add("Slip", table).'
            )
        parts = [part for item in items for part in parts_of(item, self._limit, self._unit)]
        self._sections[str(heading)] = parts

    @property
    def warnings(self) -> tuple[str, ...]:
        """The validity warnings that the report would list now, with its records' doubts."""
        texts = errors.GIVEN[self._first_warning :]
        texts += [text for part in self._parts() for text in part.warnings]
        texts += [text for record in self._used() for text in record.doubts]
        texts = list(dict.fromkeys(texts))
        # One warning may give several doubts, each of which a result also holds.
        return tuple(text for text in texts if sum(text in other for other in texts) == 1)

    @property
    def slips(self) -> pd.DataFrame:
        """The table that opens the report: a row for each estimate of the slip, in m."""
        return slip_table(self._parts())

    def plot(self) -> Chart:
        """Draw the chart that opens the report: each estimate of the slip against the limit."""
        chart = slip_chart(self._parts(), self._limit, self._unit)
        if chart is None:
            raise InputError("The report holds no slip yet; add a slide, a suite or a prediction.")
        return chart

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Every table, by the heading of its section. Further tables in a section are numbered."""
        return self._tables(details=False)

    def save(self, path: PathLike) -> Path:
        """Write the HTML file, whole or not at all. Its tables can be downloaded from the page."""
        found = [account_of(method) for part in self._parts() for method in part.methods]
        methods = list(dict.fromkeys([*self._methods, *found]))
        workbook = xlsx_bytes(self._sheets())
        body = render(self, self._answer(), self._with_records(), methods, workbook)
        return write_page(path, self.title, body)

    def export(self, path: PathLike, table: str | None = None) -> Path:
        """Write the `tables` to an .xlsx file, a sheet each, or the one named to a .csv file.

        In a CSV file, text that begins like a formula gains a leading apostrophe.
        """
        suffix = one_of("The ending of path", Path(path).suffix.lower(), [".xlsx", ".csv"])
        if suffix == ".xlsx" and table is None:
            return write_atomically(path, xlsx_bytes(self._sheets()))
        tables = self.tables
        if table is None and len(tables) == 1:
            (table,) = tables
        name = one_of("table", str(table), tables)
        if suffix == ".csv":
            return write_atomically(path, csv_bytes(tables[name]))
        return write_atomically(path, xlsx_bytes({name: tables[name]}))

    def _answer(self) -> Answer:
        return answer_of(self._parts(), self._limit, self._unit)

    def _tables(self, details: bool) -> dict[str, pd.DataFrame]:
        tables: dict[str, pd.DataFrame] = {}
        for heading, parts in self._with_records().items():
            for part in parts:
                if part.table is not None and part.detail == details:
                    name = f"{heading} details" if details else heading
                    tables[_unused(name, tables)] = part.table.copy()
        return tables

    def _sheets(self) -> dict[str, pd.DataFrame]:
        about = [("Title", self.title), ("Author", self.author), ("newmarkkit", nk.__version__)]
        about += [("Warning", text) for text in self.warnings]
        more = self._tables(details=True)
        if not self.slips.empty:
            more["Answer"] = self.slips
        more["About"] = pd.DataFrame(about, columns=["item", "text"])
        sheets = self.tables
        for name, table in more.items():
            sheets[_unused(name, sheets)] = table
        return sheets

    def _parts(self) -> list[Part]:
        return [part for section in self._sections.values() for part in section]

    def _used(self) -> list[Record]:
        held = [*self._records, *(record for part in self._parts() for record in part.records)]
        names = {name for part in self._parts() for name in part.record_names}
        return distinct([*held, *named_only(names - {record.name for record in held})])

    def _with_records(self) -> dict[str, list[Part]]:
        """Return the sections, and one more for the records that none of them lists."""
        listing = [part for part in self._parts() if part.lists_records]
        listed = {identity(record) for part in listing for record in part.records}
        others = [record for record in self._used() if identity(record) not in listed]
        sections = dict(self._sections)
        if others:
            heading = "Other records used" if listed else "Records used"
            sections[_unused(heading, sections)] = [records_part(others)]
        return sections

    def _summary(self) -> tuple[str, dict[str, str]]:
        return f"Report: {self.title}", {
            "Sections": ", ".join(self._sections) or "none",
            "Records": str(len(self._used())),
            "Warnings": str(len(self.warnings)),
        }


def _unused(name: str, taken: Collection[str]) -> str:
    """Return `name`, with the first number that frees it if it is taken."""
    candidate = name
    number = 1
    while candidate in taken:
        number += 1
        candidate = f"{name} {number}"
    return candidate
