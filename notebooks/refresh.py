"""Run notebooks and store their text outputs, which nbval holds later runs to.

python notebooks/refresh.py [NOTEBOOK ...]
"""

import os
import sys
from pathlib import Path

import nbclient
import nbformat

from newmarkkit.files.atomic import write_atomically

HERE = Path(__file__).resolve().parent


def refresh(path):
    notebook = nbformat.read(path, 4)
    nbclient.execute(notebook, cwd=str(path.parent), kernel_name="python3", record_timing=False)
    notebook.metadata = {
        "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
        "language_info": {"name": "python", "pygments_lexer": "ipython3"},
    }
    for number, cell in enumerate(notebook.cells):
        cell.id = f"cell-{number}"
        if "hide-cell" in cell.metadata.get("tags", []):
            # A solution is folded away in the book by its tag, and in JupyterLab by these.
            cell.metadata["jupyter"] = {"source_hidden": True, "outputs_hidden": True}
            cell.metadata["collapsed"] = True
            cell.metadata["mystnb"] = {
                "code_prompt_show": "Show the solution",
                "code_prompt_hide": "Hide the solution",
            }
        for output in cell.get("outputs", []):
            if "data" in output:
                output.data, output.metadata = {"text/plain": output.data["text/plain"]}, {}
    write_atomically(path, (nbformat.writes(nbformat.from_dict(notebook)) + "\n").encode())


if __name__ == "__main__":
    os.environ["PYTHONPATH"] = str(HERE.parent)
    for path in map(Path, sys.argv[1:] or sorted(HERE.glob("*.ipynb"))):
        refresh(path)
        print("Refreshed", path.name)
