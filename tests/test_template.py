"""The template, changed as its text invites a user to change it."""

import nbformat
import pytest

from newmarkkit.bundled import NOTEBOOKS
from newmarkkit.units import ft, pcf, psf

TEMPLATE = nbformat.read(NOTEBOOKS / "assess-your-own-slope.ipynb", 4)
CELLS = [cell.source for cell in TEMPLATE.cells if cell.cell_type == "code"]


def run(changes):
    code = "\n".join(CELLS)
    for old, new in changes.items():
        assert old in code
        code = code.replace(old, new)
    names = {}
    exec(code, names)
    return names


def test_each_step_is_at_most_three_lines():
    assert [cell for cell in CELLS[1:] if len(cell.splitlines()) > 3] == []


def test_the_same_slope_in_feet_and_psf_slides_as_far(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    # With a code spectrum, so that the other way through the template is run too.
    code = {
        "nk.hazard.example_site()": "None",
        "site.spectrum(RETURN_PERIOD)": "nk.hazard.asce_7(1.0, 0.6, 8)",
    }
    in_feet = {
        "U = nk.units.SI": "U = nk.units.US",
        "15 * U.slip": "15 / 2.54 * U.slip",
        "* U.unit_weight": f"/ {pcf} * U.unit_weight",
        "* U.stress": f"/ {psf} * U.stress",
        "* U.length": f"/ {ft} * U.length",
        "U.length * np": f"U.length / {ft} * np",
    }
    metric = run(code)["report"].slips
    imperial = run(code | in_feet)["report"].slips
    assert len(metric) == 3
    assert imperial.median_m.tolist() == pytest.approx(metric.median_m.tolist(), rel=0.02)
    page = (tmp_path / "slope-report.html").read_text(encoding="utf-8")
    assert "limit of 5.91 in" in page
    assert "Elevation (ft)" in page
