"""`newmarkkit lab` from a built wheel, in an empty folder, as a new user meets it."""

import subprocess
import sys
import urllib.error
import zipfile

import pytest
from playwright.sync_api import expect

from tests.browser.drive import ROOT, Lab, Server, readout, slip_text


def test_the_wheel_opens_lesson_1_behind_a_token(page, tmp_path):
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "-o", tmp_path, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(installed := tmp_path / "site")
        assert {name.split("/")[0].split("-")[0] for name in wheel.namelist()} == {"newmarkkit"}
    (folder := tmp_path / "empty").mkdir()

    with Server("newmarkkit", folder, package=installed) as server:
        with pytest.raises(urllib.error.HTTPError, match="403"):
            server.call("contents", token="")
        page.goto(f"{server.url}/?token={server.token}")
        expect(page.get_by_role("heading", name="Lesson 1: The sliding block")).to_be_visible()
        Lab(page, server).run_all()
        expect(readout(page, "Slip")).to_have_text(slip_text("KOBE/NIS090", 0.1))
        expect(page.get_by_text("Jupyter news")).to_have_count(0)
        page.goto("about:blank")
    assert list(installed.glob("newmarkkit/sliding/__pycache__/*")), "the wheel's code did not run"
