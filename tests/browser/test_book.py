"""The book, built once and opened from file://."""

import re
import subprocess
import sys

import pytest
import yaml
from playwright.sync_api import expect

from tests.browser.drive import ROOT, drag, drawn, operate, readout, slip_text

CONTENTS = (ROOT / "book/_toc.yml").read_text(encoding="utf-8")
PAGES = [yaml.safe_load(CONTENTS)["root"], *re.findall(r"file: (\S+)", CONTENTS)]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("book")
    command = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()"]
    command += ["build", "book", "-W", "--keep-going", "--path-output", folder]
    build = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert build.returncode == 0, build.stdout[-2000:] + build.stderr[-4000:]
    return folder / "_build/html"


def test_every_notebook_and_page_is_in_the_book():
    sources = [
        *ROOT.glob("notebooks/*.ipynb"),
        *ROOT.glob("book/[!_]*/*.md"),
        *ROOT.glob("book/*.md"),
    ]
    assert sorted(PAGES) == sorted(p.relative_to(ROOT).with_suffix("").as_posix() for p in sources)


def test_pages_are_small_and_hold_no_dead_widget_or_raw_repr(site):
    assert (site / "index.html").exists()
    for name in PAGES:
        content = (site / f"{name}.html").read_bytes()
        assert len(content) < 3e6, name
        assert b"vnd.jupyter.widget" not in content, name
        assert b" at 0x" not in content, name


def test_lesson_1_computes_with_no_kernel(site, page):
    page.goto((site / "notebooks/lesson-1-the-sliding-block.html").as_uri())
    expect(readout(page, "Slip")).to_have_text(slip_text("KOBE/NIS090", 0.1))
    slider = page.locator("[data-name=ky]")
    drag(slider.locator(".noUi-handle"), 25)
    ky = float(slider.locator(".bk-slider-value").inner_text())
    assert ky > 0.1
    expect(readout(page, "Slip")).to_have_text(slip_text("KOBE/NIS090", ky))
    page.locator("[data-name=record] select").select_option("DUZCE/BOL090")
    expect(readout(page, "Slip")).to_have_text(slip_text("DUZCE/BOL090", ky))


@pytest.mark.parametrize("name", PAGES)
def test_a_page_works_offline_and_fits_a_phone(site, page, name):
    page.goto((site / f"{name}.html").as_uri())
    drawn(page)
    if page.locator(".math").count():
        expect(page.locator("mjx-container").first).to_be_attached()
        expect(page.locator("[data-mjx-error]")).to_have_count(0)
    for explorer in page.locator(".nk-page:has(.nk-control)").all():
        operate(explorer)
    page.set_viewport_size({"width": 390, "height": 800})
    page.wait_for_function("document.documentElement.scrollWidth <= 390", timeout=20_000)
