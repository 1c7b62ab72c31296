"""The Python in the README and the book's Markdown pages runs, and gives the values it quotes.

A comment that starts with numbers quotes the value of its line: `slide.displacement  # 0.170 m`.
A line must give a validity warning if its comment says "warns", and must give none otherwise.
"""

import ast
import re
from contextlib import nullcontext
from decimal import Decimal

import numpy as np
import pytest

from newmarkkit.bundled import DATA
from newmarkkit.errors import ValidityWarning

ROOT = DATA.parent
NUMBER = r"[-−]?\d+(?:\.\d+)?(?:e-?\d+)?"
QUOTED = re.compile(rf"  # [\[(]?({NUMBER}(?:, {NUMBER})*)(?![\w/])")


def snippets(page):
    return re.findall(r"^```python\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


def run(snippet, names):
    lines = snippet.splitlines()
    for statement in ast.parse(snippet).body:
        line = lines[statement.end_lineno - 1]
        quoted = QUOTED.search(line)
        warns = re.search(r"  # .*\bwarns\b", line)
        with pytest.warns(ValidityWarning) if warns else nullcontext():
            if quoted and isinstance(statement, ast.Expr):
                check(eval(ast.unparse(statement), names), quoted[1], line)
            else:
                exec(ast.unparse(statement), names)


def check(values, quoted, line):
    numbers = [Decimal(text) for text in quoted.replace("−", "-").split(", ")]
    for value, number in zip(np.ravel(values), numbers, strict=True):
        half_a_digit = 0.501 * 10.0 ** number.as_tuple().exponent
        assert value == pytest.approx(float(number), abs=half_a_digit), line


PAGES = [ROOT / "README.md", DATA / "README.md", *sorted(ROOT.glob("book/[!_]*/*.md"))]


@pytest.mark.parametrize("page", list(filter(snippets, PAGES)), ids=lambda page: page.stem)
def test_a_page_runs_from_the_top_in_an_empty_folder(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "__main__"}
    for snippet in snippets(page):
        run(snippet, names)


def test_a_wrong_quoted_value_is_caught():
    run("1 / 3, 2.0  # 0.33, 2 in all", {})
    with pytest.raises(AssertionError):
        run("1 / 3  # 0.34 m", {})
