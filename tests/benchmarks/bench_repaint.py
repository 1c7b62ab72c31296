"""From a move of the ky slider to the repaint, on the longest bundled record.

python -m tests.benchmarks.bench_repaint
"""

import statistics
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

import newmarkkit as nk
from tests.browser.drive import Lab, Server, chromium, watched_page

# From the next move of the mouse, wait for the new state and then for Bokeh's next paint.
WATCH = """() => {
    const {view} = document.querySelector(".nk-view")
    const shown = view.shown
    window.elapsed = null
    addEventListener("pointermove", async () => {
        const start = performance.now()
        while (view.shown === shown) await new Promise((resume) => setTimeout(resume))
        await view.painted()
        await new Promise((resume) => setTimeout(resume))
        window.elapsed = performance.now() - start
    }, {capture: true, once: true})
}"""


def report(name, page):
    page.locator(".nk-view[data-shown]").wait_for()
    handle, times = page.locator(".noUi-handle:visible").first, []
    handle.hover()
    box = handle.bounding_box()
    page.mouse.down()
    for step in range(31):
        page.wait_for_timeout(300)
        page.evaluate(WATCH)
        page.mouse.move(box["x"] + box["width"] / 2 + 5 + 4 * (step % 8), box["y"] + 5)
        times.append(page.wait_for_function("window.elapsed", timeout=10_000).json_value())
    page.mouse.up()
    times = times[1:]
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
            report("In JupyterLab", Lab(page, server).run(code))
