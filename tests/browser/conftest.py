"""Real Chromium and a real JupyterLab. A test fails on any console error or outside request."""

import os

import pytest
from playwright.sync_api import sync_playwright

from tests.browser.drive import Lab, Server, chromium, watched_page


@pytest.fixture(scope="session")
def browser():
    path = chromium()
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not on the PATH")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=["--disable-gpu"])
        yield browser
        browser.close()


@pytest.fixture
def page(browser):
    page, faults = watched_page(browser)
    yield page
    found = list(faults)
    page.context.close()
    assert not found


@pytest.fixture(scope="session")
def shared_lab(browser, tmp_path_factory):
    """One JupyterLab tab for all tests, since loading it takes as long as most of them."""
    with Server("jupyterlab", tmp_path_factory.mktemp("lab")) as server:
        page, faults = watched_page(browser)
        yield Lab(page, server, faults).opened(), faults
        page.context.close()


@pytest.fixture
def lab(shared_lab):
    lab, faults = shared_lab
    yield lab
    found = list(faults)
    lab.close_notebooks()
    faults.clear()
    assert not found
