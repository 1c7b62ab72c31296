"""A report as HTML. The template escapes everything that is not marked safe."""

from __future__ import annotations

import base64
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import jinja2
import pandas as pd

import newmarkkit as nk
from newmarkkit._readable import Readable, readable
from newmarkkit.publishing.report_answer import Answer
from newmarkkit.publishing.report_parts import PAIR_COLUMNS, Part
from newmarkkit.studies.analysed import PLAIN, analysed

if TYPE_CHECKING:
    from newmarkkit.publishing.report import Report

HERE = Path(__file__).parent
# A table with more rows is folded on screen, and goes to the back in print.
LONG_TABLE = 10
# A table with more rows is cut on the page, and is whole in the workbook.
MOST_ROWS = 400
# The user's own inputs are shown to more figures than results are, so that none is altered.
INPUT_DIGITS = 6


@dataclass(frozen=True)
class Block:
    """Paragraphs, a figure or a table, as the page shows it. `label` is like "Table 3"."""

    text: str = ""
    html: str = ""
    shown: Readable | None = None
    label: str = ""
    title: str = ""
    row_count: int = 0
    pairs: bool = False
    long: bool = False


class _Numbering:
    """Makes the blocks of a page in order, counting its figures and its tables."""

    def __init__(self, unit: str) -> None:
        self.unit = unit
        self.counts: Counter[str] = Counter()

    def _label(self, kind: str) -> str:
        self.counts[kind] += 1
        return f"{kind} {self.counts[kind]}"

    def block(self, part: Part, heading: str) -> Block:
        title = part.title or heading
        if part.html:
            return Block(html=part.html, label=self._label("Figure"), title=title)
        if part.table is None:
            return Block(text=part.text)
        pairs = list(part.table.columns) == PAIR_COLUMNS
        rows = _narrowed(part).head(MOST_ROWS)
        return Block(
            shown=readable(rows, self.unit, INPUT_DIGITS) if pairs else readable(rows, self.unit),
            label=self._label("Table"),
            title=title,
            row_count=len(part.table),
            pairs=pairs,
            long=(len(part.table) > LONG_TABLE or part.detail) and not pairs,
        )


def _narrowed(part: Part) -> pd.DataFrame:
    """Leave out of a suite's rows the long texts that the page already gives once."""
    table = pd.DataFrame(part.table)
    if not analysed(table):
        return table
    if "doubts" in table:
        table = table.assign(doubts=table["doubts"].fillna("") != "")
    if "analysis" in table:
        analyses = table["analysis"].fillna(PLAIN).astype(str)
        methods = analyses.str.partition(",")[0]
        if analyses.nunique() == 1 and analyses.iloc[0] in part.title:
            table = table.drop(columns="analysis")
        elif methods.nunique() == analyses.nunique() > 1:
            table = table.assign(analysis=methods)
    return table


def _paragraphs(text: str) -> list[str]:
    return [paragraph for paragraph in re.split(r"\n[ \t]*\n", text) if paragraph.strip()]


def render(
    report: Report,
    answer: Answer,
    sections: Mapping[str, Sequence[Part]],
    methods: Sequence[tuple[str, str]],
    workbook: bytes,
) -> str:
    """Return the body of the page."""
    numbering = _Numbering(report._unit)
    opening = [numbering.block(part, "") for part in answer.parts]
    numbered = []
    long_tables = [block for block in opening if block.long]
    for heading, parts in sections.items():
        blocks = [numbering.block(part, heading) for part in parts]
        numbered.append((heading, blocks))
        long_tables += [block for block in blocks if block.long]

    environment = jinja2.Environment(loader=jinja2.FileSystemLoader(HERE), autoescape=True)
    environment.filters["base64"] = lambda content: base64.b64encode(content).decode()
    environment.filters["paragraphs"] = _paragraphs
    return environment.get_template("report.html").render(
        report=report,
        answer=answer,
        warnings=report.warnings,
        opening=opening,
        sections=numbered,
        long_tables=long_tables,
        methods=methods,
        workbook=workbook,
        version=nk.__version__,
    )
