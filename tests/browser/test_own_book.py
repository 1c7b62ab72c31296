"""A lecturer's own notebooks, published by `newmarkkit book` or by a copy of our first book."""

import shutil
import subprocess
import sys

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from playwright.sync_api import expect

from newmarkkit.cli import main
from tests.browser.drive import ROOT, drawn, operate, readout, slip_text

EXPLORER = "import newmarkkit as nk; nk.widgets.sliding_explorer('KOBE/NIS090')"


@pytest.fixture(autouse=True)
def this_checkout(monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT))


def write_notebook(path, *code, text=""):
    path.parent.mkdir(parents=True, exist_ok=True)
    notebook = new_notebook(cells=[new_markdown_cell(text), *map(new_code_cell, code)])
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    nbformat.write(notebook, path)


def check_explorer(page):
    drawn(page)
    expect(readout(page, "Slip")).to_have_text(slip_text("KOBE/NIS090", 0.1))
    operate(page.locator(".nk-page"))


def test_any_folder_becomes_a_site_and_is_left_as_it_was(page, tmp_path):
    course = tmp_path / "Géo 101"
    write_notebook(course / "week 10.ipynb", EXPLORER, text="# Blocks\n\nWith $k_y$.")
    saving = "open('notes.txt', 'w').write('lost')"
    write_notebook(course / "week 2.ipynb", saving, "import ipywidgets; ipywidgets.IntSlider()")
    (course / "notes.txt").write_text("mine")
    before = {path: path.read_bytes() for path in course.iterdir()}

    assert main(["book", str(course)]) == 0
    assert {path: path.read_bytes() for path in course.iterdir() if path.is_file()} == before
    assert b"vnd.jupyter.widget" not in (course / "_site/week 2.html").read_bytes()
    page.goto((course / "_site/index.html").as_uri())
    expect(page.locator("h1").last).to_contain_text("Géo 101")
    chapters = page.locator("article .toctree-l1 > a")
    expect(chapters).to_have_text(["week 2", "Blocks"])
    chapters.last.click()
    expect(page.locator("mjx-container")).to_be_attached()
    check_explorer(page)


def test_a_notebook_that_fails_is_named_and_no_site_is_written(tmp_path, capsys):
    write_notebook(tmp_path / "broken.ipynb", "1 / 0")
    with pytest.raises(SystemExit, match="2"):
        main(["book", str(tmp_path)])
    assert "broken.ipynb stopped with ZeroDivisionError" in capsys.readouterr().err
    assert not (tmp_path / "_site").exists()


def test_a_book_with_its_own_copy_of_the_first_extension_builds(page, tmp_path):
    shutil.copytree(ROOT / "tests/publishing/copied_book", tmp_path / "book")
    (tmp_path / "book/_toc.yml").write_text("format: jb-book\nroot: notebooks/mine\n")
    write_notebook(tmp_path / "notebooks/mine.ipynb", EXPLORER, text="# Mine")
    # That extension has the kernels import from the folder above the book.
    (tmp_path / "newmarkkit").symlink_to(ROOT / "newmarkkit")
    command = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()"]
    subprocess.run([*command, "build", "book", "-W"], cwd=tmp_path, check=True)
    page.goto((tmp_path / "book/_build/html/notebooks/mine.html").as_uri())
    check_explorer(page)
