"""Real hazard files, which cannot be shipped. NEWMARKKIT_HAZARD_FILES is their folder."""

import csv
import os
import shutil
from pathlib import Path

import pytest

from newmarkkit.hazard import read_hazard
from tests.hazard.formats.samples import SAVES

FOLDER = Path(os.environ.get("NEWMARKKIT_HAZARD_FILES", "no such folder"))
if not (FOLDER / "expected.csv").exists():
    pytest.skip("NEWMARKKIT_HAZARD_FILES is not set", allow_module_level=True)
ROWS = list(csv.DictReader((FOLDER / "expected.csv").read_text(encoding="utf-8").splitlines()))


@pytest.mark.parametrize("name", sorted({row["file"] for row in ROWS}))
def test_a_file_as_it_came_and_saved_again(name, tmp_path):
    original = FOLDER / name
    path = shutil.copytree(original.parent, tmp_path / original.parent.name) / original.name
    path.chmod(0o644)
    for save in ["as written"] if path.suffix == ".json" else SAVES:
        path.write_bytes(SAVES[save](original.read_bytes().decode()))
        for row in ROWS:
            if row["file"] == name:
                check(path, row)


def check(path, row):
    period = 0.0 if row["imt"] == "PGA" else float(row["imt"][3:-1])
    answers = {"period": period, "values": "rate"} if "column 2" in row["needs_from_user"] else {}
    site = read_hazard(path, int(row["site"]), statistic=row["statistic"] or None, **answers)
    rate = float(row["annual_rate"] or "nan")
    level = float(row["level_g"] or "nan")
    if row["kind"] == "curve":
        assert site.curve(period).rate(level) == pytest.approx(rate, rel=1e-5)
    elif row["kind"] == "uhs":
        assert site.spectrum(1 / rate)(period) == pytest.approx(level, rel=1e-5)
    else:
        found = [d for d in site.disaggregations if d.period == period]
        if row["annual_rate"]:
            found = [d for d in found if d.annual_rate == pytest.approx(rate, rel=1e-5)]
        assert [d.mean_magnitude for d in found] == pytest.approx(
            [float(row["mean_magnitude"])], abs=1e-4
        )
        if row["level_g"]:
            assert found[0].level == pytest.approx(level, rel=1e-5)
