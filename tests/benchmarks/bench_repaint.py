"""From a move of the ky slider to the repaint, on the longest bundled record.

python -m tests.benchmarks.bench_repaint
"""

import statistics
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

import newmarkkit as nk
from tests.browser.drive import Lab, Server, chromium, watched_page

# Bokeh clears a canvas as it paints, and paints every figure in one frame. The clock stops when
# that frame's work is done. Nothing polls, since that would compete for the processor.
WATCH = """() => {
    const {view} = document.querySelector(".nk-view")
    const context = CanvasRenderingContext2D.prototype, clear = context.clearRect
    let start, shown = Infinity
    window.times = []
    addEventListener("pointermove", () => [start, shown] = [performance.now(), view.shown], true)
    context.clearRect = function (...box) {
        clear.apply(this, box)
        if (view.shown <= shown) return
        shown = Infinity
        setTimeout(() => times.push(performance.now() - start))
    }
}"""
MOVES = 30


def report(name, page):
    page.locator(".nk-view[data-shown]").wait_for()
    page.wait_for_timeout(3000)  # JupyterLab is still starting
    handle = page.locator(".noUi-handle:visible").first
    handle.hover()
    box = handle.bounding_box()
    page.mouse.down()
    page.evaluate(WATCH)
    for step in range(MOVES):
        page.mouse.move(box["x"] + box["width"] / 2 + 5 + 4 * (step % 8), box["y"] + 5)
        page.wait_for_timeout(400)
    page.mouse.up()
    times = page.evaluate("times")
    assert len(times) == MOVES, "a move was not followed by a repaint"
    median = statistics.median(times)
    print(f"{name}: median {median:.0f} ms, worst {max(times):.0f} ms")


if __name__ == "__main__":
    longest = max(nk.select_records(), key=lambda record: record.acceleration.size)
    print(f"{longest.name}, {longest.acceleration.size} samples")
    with tempfile.TemporaryDirectory() as name, sync_playwright() as playwright:
        folder, browser = (
            Path(name),
            playwright.chromium.launch(executable_path=chromium(), args=["--disable-gpu"]),
        )
        page, _ = watched_page(browser, height=1100)
        page.goto(nk.widgets.sliding_explorer(longest, 0.05).save(folder / "page.html").as_uri())
        report("With no kernel", page)
        with Server("jupyterlab", folder) as server:
            code = f"import newmarkkit as nk\nnk.widgets.sliding_explorer({longest.name!r}, 0.05)"
            report("In JupyterLab", Lab(page, server).opened().run(code))
