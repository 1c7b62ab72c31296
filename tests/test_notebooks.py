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


def test_there_are_six_lessons_and_five_examples():
    lessons = [int(path.name.split("-")[1]) for path in PATHS if path.name.startswith("lesson")]
    assert lessons == [1, 2, 3, 4, 5, 6]
    assert sum(path.name.startswith("example") for path in PATHS) == 5


@each("")
def test_it_holds_small_outputs_that_need_no_kernel(path):
    cells = code_cells(path)
    assert all(cell.execution_count for cell in cells), "run notebooks/refresh.py"
    outputs = [output for cell in cells for output in cell.outputs]
    assert outputs
    for data in (output.data for output in outputs if "data" in output):
        assert "text/plain" in data, "nbval compares only text"
        assert set(data) <= {"text/plain", "text/html", "image/png"}
    assert not any(output.get("name") == "stderr" for output in outputs)
    assert path.stat().st_size < 1_000_000
    words = " ".join(f"{cell.source} {cell.metadata}" for cell in cells)
    assert "nbval" not in words.lower(), "no cell may opt out"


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
