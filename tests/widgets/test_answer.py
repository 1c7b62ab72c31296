"""Folded answers, in a real kernel."""

import nbclient
import nbformat

CELL = """import newmarkkit as nk
with nk.widgets.answer():
    print("ky < 0.2")
    display(nk.rigid("KOBE/NIS090", 0.2).plot())"""


def test_an_answer_with_a_chart_is_folded_and_the_same_on_every_run():
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(CELL) for _ in range(2)])
    nbclient.execute(notebook, kernel_name="python3")
    first, second = (cell.outputs[-1].data["text/html"] for cell in notebook.cells)
    assert first.startswith("<details")
    assert "ky &lt; 0.2" in first and "<img" in first
    assert first == second
