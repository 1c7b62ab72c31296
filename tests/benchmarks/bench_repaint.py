"""From a move of the ky slider to the repaint, on the longest bundled record.

    python -m tests.benchmarks.bench_repaint

Playwright copies each of the kernel's messages out of the browser, which no user waits for. So the
page drags its own slider, and is timed both alone and with Playwright attached.
"""

import os
import statistics
import subprocess
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import sync_playwright

import newmarkkit as nk
from tests.browser.drive import Lab, Server, chromium

# Bokeh clears a canvas as it paints, and paints every figure in one frame. The clock stops when
# that frame's work is done. Nothing polls, since that would compete for the processor.
DRAG = """async ([moves, pause, lead]) => {
    const {view} = document.querySelector(".nk-view")
    const context = CanvasRenderingContext2D.prototype, clear = context.clearRect
    const handle = window.handle, box = handle.getBoundingClientRect()
    const sleep = (seconds) => new Promise((wake) => setTimeout(wake, 1000 * seconds))
    const mouse = (type, x) => handle.dispatchEvent(new MouseEvent(type, {
        bubbles: true, composed: true, buttons: 1, clientX: box.x + box.width / 2 + x,
    }))
    const times = []
    let start, shown = Infinity
    context.clearRect = function (...area) {
        clear.apply(this, area)
        if (view.shown <= shown) return
        shown = Infinity
        setTimeout(() => times.push(performance.now() - start))
    }
    await sleep(lead)
    mouse("mousedown", 0)
    for (let move = 0; move < moves; move++) {
        start = performance.now()
        shown = view.shown
        mouse("mousemove", 5 + 4 * (move % 8))
        await sleep(pause)
    }
    mouse("mousemove", 0)
    mouse("mouseup", 0)
    context.clearRect = clear
    return times
}"""
MOVES, PAUSE, LEAD = 30, 0.4, 5
FLAGS = """--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking
    --disable-component-update --disable-sync --window-size=1280,1200 --remote-debugging-port=0"""


@contextmanager
def browser(folder):
    """Start a Chromium that outlives Playwright, and give its address."""
    command = [chromium(), *FLAGS.split(), f"--user-data-dir={folder}", "about:blank"]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        command.append("--no-sandbox")
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
        try:
            time.sleep(LEAD)
            yield "http://127.0.0.1:" + (folder / "DevToolsActivePort").read_text().split()[0]
        finally:
            process.terminate()


@contextmanager
def attached(address):
    with sync_playwright() as playwright:
        yield playwright.chromium.connect_over_cdp(address).contexts[0].pages[0]


def report(name, address, *, alone=True):
    with attached(address) as page:
        page.locator(".nk-view[data-shown]").wait_for()
        page.locator(".noUi-handle:visible").first.evaluate("(e) => { window.handle = e }")
        page.evaluate(f"(plan) => {{ window.times = ({DRAG})(plan) }}", [MOVES, PAUSE, LEAD])
        if not alone:
            page.evaluate("times")
    if alone:
        time.sleep(LEAD + 1.3 * MOVES * PAUSE)
    with attached(address) as page:
        times = page.evaluate("times")
    assert len(times) == MOVES, "a move was not followed by a repaint"
    print(f"{name}: median {statistics.median(times):.0f} ms, worst {max(times):.0f} ms")


if __name__ == "__main__":
    longest = max(nk.select_records(), key=lambda record: record.acceleration.size)
    print(f"{longest.name}, {longest.acceleration.size} samples")
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name,
        browser(Path(name, "profile")) as address,
    ):
        saved = nk.widgets.sliding_explorer(longest, 0.05).save(Path(name, "page.html"))
        with attached(address) as page:
            page.goto(saved.as_uri())
        report("With no kernel", address)
        with Server("jupyterlab", Path(name)) as server:
            code = f"import newmarkkit as nk\nnk.widgets.sliding_explorer({longest.name!r}, 0.05)"
            with attached(address) as page:
                Lab(page, server).opened().run(code)
            report("In JupyterLab, the first drag after it starts", address)
            report("In JupyterLab, a later drag with Playwright attached", address, alone=False)
            report("In JupyterLab, a later drag", address)
