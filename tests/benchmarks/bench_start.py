"""How long a new user waits: lesson 1's first Run All under `newmarkkit lab`, and the import.

python -m tests.benchmarks.bench_start
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

from tests.browser.drive import Lab, Server, chromium, drawn, watched_page

READING = 30  # s
FIRST_CALL = """
import time
start = time.perf_counter()
import newmarkkit as nk
imported = time.perf_counter()
nk.rigid("KOBE/NIS090", 0.1)
print(imported - start, time.perf_counter() - imported)
"""
RESTART = "jupyterapp.shell.currentWidget.sessionContext.restartKernel().then(() => 0)"


def run_all(lab):
    start = time.perf_counter()
    drawn(lab.run_all())
    return time.perf_counter() - start


def main():
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        # Empty caches, as after a fresh install.
        os.environ["NUMBA_CACHE_DIR"] = f"{scratch}/numba"
        os.environ["MPLCONFIGDIR"] = f"{scratch}/matplotlib"
        browser = playwright.chromium.launch(executable_path=chromium(), args=["--disable-gpu"])
        page, _ = watched_page(browser)
        with Server("newmarkkit", Path(scratch)) as server:
            page.goto(f"{server.url}/?token={server.token}")
            page.get_by_role("heading", name="Lesson 1").wait_for()
            time.sleep(READING)
            lab = Lab(page, server)
            first = run_all(lab)
            page.evaluate(RESTART)
            second = run_all(lab)
            same_kernel = run_all(lab)
        print(f"First Run All: {first:.1f} s")
        print(f"Second, in a new kernel: {second:.1f} s; the first took {first / second:.2f} times")
        print(f"Again in the same kernel: {same_kernel:.1f} s")

        runs = [subprocess.check_output([sys.executable, "-c", FIRST_CALL]) for _ in range(5)]
        importing, calling = min(tuple(map(float, run.split())) for run in runs)
        print(f"Once cached: import {importing:.2f} s, first rigid block {calling:.2f} s")


if __name__ == "__main__":
    main()
