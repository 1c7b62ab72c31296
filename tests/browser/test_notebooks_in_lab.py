"""Every notebook that has an explorer, run in JupyterLab and operated there."""

import re

import pytest

import newmarkkit as nk
from newmarkkit.bundled import NOTEBOOKS
from tests.browser.drive import drawn, operate

CALLS = {
    path: set(re.findall(r"nk\.widgets\.(\w+_explorer)\(", path.read_text(encoding="utf-8")))
    for path in sorted(NOTEBOOKS.glob("*.ipynb"))
}


def test_every_explorer_is_in_a_notebook():
    exported = {name for name in nk.widgets.__all__ if name.endswith("_explorer")}
    assert set().union(*CALLS.values()) == exported


@pytest.mark.parametrize("path", [p for p in CALLS if CALLS[p]], ids=lambda path: path.stem)
def test_each_control_of_each_explorer_works(lab, path):
    page = lab.run(path)
    drawn(page)
    explorers = page.locator(".nk-explorer").all()
    assert len(explorers) >= len(CALLS[path])
    for explorer in explorers:
        operate(explorer)
