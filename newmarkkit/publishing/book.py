"""`newmarkkit book`: an offline site from a folder of notebooks.

The notebooks are run in a copy of the folder, so that nothing they save lands on the user's files.
"""

from __future__ import annotations

import hashlib
import importlib.util
import json
import re
import shutil
import string
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from newmarkkit.errors import InputError
from newmarkkit.files.atomic import write_atomically

# Lists the files of a site with their checksums. Only these may be replaced by the next build.
RECEIPT = ".newmarkkit-site.json"
FRONT_PAGES = ("index.md", "index.ipynb", "README.md")
NOT_COPIED = ("_build", "__pycache__", "node_modules")
# The longest that one cell may run, in s.
CELL_TIMEOUT = 1800


def build_book(folder: Path, site: Path, title: str, author: str = "") -> list[str]:
    """Run the notebooks in `folder` and write their site to `site`. Return Sphinx's warnings."""
    if importlib.util.find_spec("jupyter_book") is None:
        raise InputError('Jupyter Book is not installed; run: pip install "newmarkkit[book]"')
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder; name the folder that holds your notebooks.")
    if folder.is_relative_to(site) or site.is_file():
        raise InputError(f"The site cannot be written over {site}; choose another --output.")
    with TemporaryDirectory() as scratch:
        copy = Path(scratch, "book")
        _copy_folder(folder, copy, site)
        pages = _pages(copy)
        if not any(page.suffix == ".ipynb" for page in pages):
            raise InputError(f"{folder} holds no notebooks; name the folder that has them.")
        for page in pages:
            if page.suffix == ".ipynb":
                _prepare_notebook(copy / page, page)
        if not (copy / "_toc.yml").exists():
            _write_contents(copy, pages, title)
        (copy / "_config.yml").write_text(json.dumps(_settings(title, author)), encoding="utf-8")
        warnings = _run_jupyter_book(copy, folder)
        _deliver(copy / "_build/html", site)
    return warnings


def _copy_folder(folder: Path, copy: Path, site: Path) -> None:
    def left_out(parent: str, names: list[str]) -> list[str]:
        paths = [Path(parent, name) for name in names]
        return [path.name for path in paths if path == site or _is_clutter(path)]

    try:
        # Copying the content alone lets a folder that is read-only be built.
        shutil.copytree(
            folder,
            copy,
            ignore=left_out,
            copy_function=shutil.copyfile,
            ignore_dangling_symlinks=True,
        )
        for path in [copy, *copy.rglob("*/")]:
            path.chmod(0o700)
    except OSError as error:
        raise InputError(f"Cannot read all of {folder}: {error!s:.200}") from None


def _is_clutter(path: Path) -> bool:
    """Tell hidden files, earlier builds and virtual environments from the course."""
    if path.name.startswith(".") or path.name in NOT_COPIED:
        return True
    return path.is_dir() and any((path / name).exists() for name in (RECEIPT, "pyvenv.cfg"))


def _pages(folder: Path) -> list[Path]:
    """List the notebooks and Markdown pages by name, with lesson 2 before lesson 10."""

    def padded_name(page: Path) -> str:
        return re.sub(r"\d+", lambda number: number[0].zfill(12), page.as_posix().lower())

    found = [*folder.rglob("*.ipynb"), *folder.rglob("*.md")]
    pages = sorted((path.relative_to(folder) for path in found), key=padded_name)
    for page in pages:
        if page.suffix == ".md" and page.with_suffix(".ipynb") in pages:
            raise InputError(f"{page} has the name of a notebook; rename one, as each is a page.")
    return pages


def _prepare_notebook(path: Path, name: Path) -> None:
    """Give the copy of a notebook this Python as its kernel, and a title if it has none."""
    import nbformat

    try:
        notebook = nbformat.read(path, as_version=4)
    except (ValueError, AttributeError, nbformat.ValidationError):
        raise InputError(f"{name} is not a readable notebook; mend it or move it away.") from None
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    texts = [cell.source for cell in notebook.cells if cell.cell_type == "markdown"]
    if not any(re.search(r"^# ", text, re.MULTILINE) for text in texts):
        heading = nbformat.v4.new_markdown_cell(f"# {path.stem}")
        if notebook.nbformat_minor < 5:
            del heading["id"]
        notebook.cells.insert(0, heading)
    nbformat.write(notebook, path)


def _write_contents(folder: Path, pages: list[Path], title: str) -> None:
    front = next((Path(name) for name in FRONT_PAGES if Path(name) in pages), None)
    if front is None:
        front = Path("index.md")
        plain_title = re.sub(f"([{re.escape(string.punctuation)}])", r"\\\1", title)
        text = f"# {plain_title}\n\n```{{tableofcontents}}\n```\n"
        (folder / front).write_text(text, encoding="utf-8")
    chapters = [{"file": page.as_posix()} for page in pages if page != front]
    contents: dict[str, Any] = {"format": "jb-book", "root": front.as_posix()}
    if chapters:
        contents["chapters"] = chapters
    # JSON is a form of YAML.
    (folder / "_toc.yml").write_text(json.dumps(contents, ensure_ascii=False), encoding="utf-8")


def _settings(title: str, author: str) -> dict[str, Any]:
    return {
        "title": title,
        "author": author,
        "copyright": "",
        "only_build_toc_files": True,
        "execute": {"execute_notebooks": "force", "timeout": CELL_TIMEOUT},
        "parse": {"myst_enable_extensions": ["amsmath", "colon_fence", "dollarmath", "html_image"]},
        "sphinx": {
            "recursive_update": True,
            "extra_extensions": ["newmarkkit.publishing.sphinx_extension"],
            "config": {
                "html_context": {"default_mode": "light"},
                "html_theme_options": {"navbar_persistent": []},
                "myst_heading_anchors": 3,
                "nb_merge_streams": True,
            },
        },
    }


def _run_jupyter_book(copy: Path, folder: Path) -> list[str]:
    command = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()"]
    build = subprocess.run(
        [*command, "build", str(copy)], capture_output=True, encoding="utf-8", errors="replace"
    )
    reports = copy / "_build/html/reports"
    for log in sorted(reports.rglob("*.err.log")):
        notebook = str(log.relative_to(reports)).removesuffix(".err.log")
        reason = _plain_lines(log.read_text(encoding="utf-8", errors="replace"))[-1]
        raise InputError(
            f"{notebook}.ipynb stopped with {reason.rstrip('.')}. Make it run from top to bottom "
            f"with only the files in {folder}, or tag the cell raises-exception."
        )
    lines = _plain_lines(build.stderr.replace(str(copy), str(folder)))
    if build.returncode:
        raise InputError(f"Jupyter Book could not build {folder}: {' '.join(lines[-4:]):.400}")
    return [line for line in lines if re.search("(WARNING|ERROR): ", line)]


def _plain_lines(output: str) -> list[str]:
    uncoloured = re.sub(r"\x1b\[[\d;]*m", "", output)
    return [line.strip() for line in uncoloured.splitlines() if line.strip()]


def _checksum(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


def _deliver(built: Path, site: Path) -> None:
    """Copy a finished site into place. Only unchanged files of an earlier build are replaced."""
    names = [path.relative_to(built).as_posix() for path in built.rglob("*") if path.is_file()]
    checksums = {name: _checksum(built / name) for name in names}
    try:
        earlier = json.loads((site / RECEIPT).read_bytes())
    except (OSError, ValueError):
        earlier = {}
    present = {
        path.relative_to(site).as_posix(): _checksum(path)
        for path in site.rglob("*")
        if path.is_file()
    }
    for name, checksum in present.items():
        if name in checksums and checksum not in (earlier.get(name), checksums[name]):
            raise InputError(
                f"{site / name} is not as an earlier build left it, and would be overwritten; "
                "move it away, or choose another --output."
            )
    try:
        for name, checksum in present.items():
            if name not in checksums and checksum == earlier.get(name):
                (site / name).unlink()
        for name in names:
            (site / name).parent.mkdir(parents=True, exist_ok=True)
            write_atomically(site / name, (built / name).read_bytes())
    except OSError as error:
        raise InputError(
            f"Cannot write {site}: {error.strerror}. Choose another --output."
        ) from None
    write_atomically(site / RECEIPT, json.dumps(checksums).encode())
