"""Run notebooks and store their outputs: text for nbval to hold, and pictures for readers.

python notebooks/refresh.py [NOTEBOOK ...]
"""

import os
import sys
from pathlib import Path

import nbclient
import nbformat

from newmarkkit.files.atomic import write_atomically

HERE = Path(__file__).resolve().parent


# HTML that needs a kernel or a script, repeats a picture, or has names that change on each run.
NOT_KEPT = ("<script", "<iframe", "nk-still-", 'id="T_')


def refresh(path):
    notebook = nbformat.read(path, 4)
    nbclient.execute(
        notebook,
        cwd=str(path.parent),
        kernel_name="python3",
        record_timing=False,
        coalesce_streams=True,
    )
    notebook.metadata = {
        "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
        "language_info": {"name": "python", "pygments_lexer": "ipython3"},
    }
    for number, cell in enumerate(notebook.cells):
        cell.id = f"cell-{number}"
        if "hide-cell" in cell.metadata.get("tags", []):
            fold(cell)
        if cell.cell_type == "code":
            for output in cell.outputs:
                keep_what_lasts(output)
            cell.outputs = [output for output in cell.outputs if output.get("data") != {}]
    write_atomically(path, (nbformat.writes(nbformat.from_dict(notebook)) + "\n").encode())


def fold(cell):
    """Fold a solution's code in JupyterLab, as its tag does in the book."""
    cell.metadata.pop("collapsed", None)
    cell.metadata["jupyter"] = {"source_hidden": True}
    cell.metadata["mystnb"] = {
        "code_prompt_show": "Show the solution",
        "code_prompt_hide": "Hide the solution",
    }


def keep_what_lasts(output):
    if "data" not in output:
        return
    kinds = ["text/plain", "image/png"]
    html = output.data.get("text/html")
    if html and not any(mark in html for mark in NOT_KEPT):
        kinds.append("text/html")
    output.data = {kind: output.data[kind] for kind in kinds if kind in output.data}
    output.metadata = {kind: output.metadata[kind] for kind in kinds if kind in output.metadata}


if __name__ == "__main__":
    os.environ["PYTHONPATH"] = str(HERE.parent)
    for path in map(Path, sys.argv[1:] or sorted(HERE.glob("*.ipynb"))):
        refresh(path)
        print("Refreshed", path.name)
