"""What nbval cannot see: it passes a notebook with cleared outputs, whatever that computes."""

import nbformat
import pytest

from newmarkkit.bundled import NOTEBOOKS

PATHS = sorted(NOTEBOOKS.glob("*.ipynb"))


def each(prefix):
    chosen = [path for path in PATHS if path.name.startswith(prefix)]
    return pytest.mark.parametrize("path", chosen, ids=lambda path: path.stem)


def code_cells(path):
    return [cell for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]


def test_there_are_five_lessons_and_five_examples():
    kinds = [path.name.split("-")[0] for path in PATHS]
    assert (kinds.count("lesson"), kinds.count("example")) == (5, 5)


@each("")
def test_it_holds_small_text_outputs(path):
    cells = code_cells(path)
    assert all(cell.execution_count for cell in cells), "run notebooks/refresh.py"
    outputs = [output for cell in cells for output in cell.outputs]
    assert outputs
    assert all(set(output.get("data", ["text/plain"])) == {"text/plain"} for output in outputs)
    assert not any(output.get("name") == "stderr" for output in outputs)
    assert path.stat().st_size < 100_000
    assert "nbval" not in path.read_text(encoding="utf-8").lower(), "no cell may opt out"


@each("")
def test_its_cells_are_short(path):
    lengths = [len(cell.source.splitlines()) for cell in code_cells(path)]
    assert max(lengths) <= 16


@each("lesson")
def test_a_lesson_has_aims_and_folded_solutions(path):
    assert "## Aims" in path.read_text(encoding="utf-8")
    solutions = [cell for cell in code_cells(path) if "hide-cell" in cell.metadata.get("tags", [])]
    assert 3 <= len(solutions) <= 5
    assert all(cell.outputs for cell in solutions)


@each("example")
def test_an_example_ends_with_its_status_table(path):
    assert "status_table" in code_cells(path)[-1].source
