"""Starting Jupyter on the loopback address, and working a page as a person would."""

import json
import os
import secrets
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from pathlib import Path

import nbformat
from playwright.sync_api import TimeoutError, expect

import newmarkkit as nk

ROOT = Path(__file__).resolve().parents[2]
LOCAL = ("http://127.0.0.1:", "file:", "data:", "blob:", "about:")
expect.set_options(timeout=60_000)


def chromium():
    """Where the browser is, or None."""
    found = map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])
    return os.environ.get("NEWMARKKIT_CHROMIUM") or next(filter(None, found), None)


def watched_page(browser, width=1280, height=900):
    """A page, and the list that collects its console errors and refused outside requests."""
    page = browser.new_context(viewport={"width": width, "height": height}).new_page()
    page.set_default_timeout(120_000)
    faults = []

    def refuse(route):
        faults.append(f"outside request: {route.request.url}")
        route.abort()

    page.route(lambda url: not url.startswith(LOCAL), refuse)

    def note(text):
        # anywidget says this when the browser is slow. Our widgets carry on, and a test shows it.
        if "[anywidget] Failed to initialize model" not in text:
            faults.append(text)

    page.on("console", lambda m: m.type == "error" and note(f"{m.text} {m.location}"))
    page.on("pageerror", lambda error: note(f"{error} {error.stack}"))
    return page, faults


class Server:
    """JupyterLab, `newmarkkit lab` or Voilà, serving one folder with settings of its own."""

    def __init__(self, module, folder, *arguments, package=ROOT):
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            port = probe.getsockname()[1]
        self.folder, self.url, self.token = folder, f"http://127.0.0.1:{port}", secrets.token_hex(8)
        settings = {
            "JUPYTER_CONFIG_DIR": str(folder / ".config"),
            "JUPYTER_RUNTIME_DIR": str(folder / ".runtime"),
            "JUPYTER_TOKEN": self.token,
            "PYTHONPATH": str(package),
        }
        if module != "voila":
            arguments += (
                "--ip=127.0.0.1",
                "--allow-root",
                "--expose-app-in-browser",
                # With None, JupyterLab would never show the prompt that `newmarkkit lab` hides.
                f"--LabApp.news_url={self.url}/no-news",
                "--LabApp.extension_manager=readonly",
                "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
            )
            # Keep every cell in the page, and ask no questions.
            choices = {"notebook-extension/tracker": {"windowingMode": "none"}}
            if module != "newmarkkit":
                choices["apputils-extension/notification"] = {"fetchNews": "false"}
            for plugin, choice in choices.items():
                path = (
                    folder / f".config/lab/user-settings/@jupyterlab/{plugin}.jupyterlab-settings"
                )
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_text(json.dumps(choice))
        command = [sys.executable, "-m", module, *["lab"] * (module == "newmarkkit")]
        command += ["--no-browser", f"--port={port}", *arguments]
        with (folder / ".log").open("w") as log:
            self.process = subprocess.Popen(
                command, cwd=folder, env=os.environ | settings, stdout=log, stderr=log
            )

    def __enter__(self):
        for _ in range(600):
            try:
                socket.create_connection(("127.0.0.1", int(self.url.rsplit(":")[-1]))).close()
                return self
            except OSError:
                if self.process.poll() is not None:
                    break
                time.sleep(0.2)
        self.__exit__()
        raise RuntimeError((self.folder / ".log").read_text())

    def __exit__(self, *_):
        self.process.terminate()
        self.process.wait(60)

    def call(self, path, token):
        url = f"{self.url}/api/{path}?token={token}"
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url) as reply:
            return reply.read()


class Lab:
    def __init__(self, page, server, faults=()):
        self.page, self.server, self.faults = page, server, faults

    def opened(self):
        self.page.goto(f"{self.server.url}/lab?token={self.server.token}")
        self.page.wait_for_function("window.jupyterapp")
        self.page.evaluate("jupyterapp.restored.then(() => jupyterapp.shell.collapseLeft())")
        return self

    def close_notebooks(self):
        self.page.evaluate(
            """async () => {
                for (const panel of [...jupyterapp.shell.widgets("main")]) {
                    if (panel.sessionContext) panel.dispose()
                }
                await jupyterapp.serviceManager.sessions.shutdownAll()
            }"""
        )

    def run(self, *cells):
        """Open a notebook, given as a path or as the code of its cells, and run it all."""
        if isinstance(cells[0], Path):
            notebook = nbformat.read(cells[0], 4)
        else:
            notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
        notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
        name = f"{secrets.token_hex(4)}.ipynb"
        nbformat.write(notebook, self.server.folder / name)
        self.page.evaluate(
            "(path) => jupyterapp.commands.execute('docmanager:open', {path}).then(() => 0)", name
        )
        return self.run_all()

    def add(self, code):
        """Add a cell to the end of the open notebook, and run it."""
        self.page.evaluate(
            """async (source) => {
                const {content} = jupyterapp.shell.currentWidget
                content.model.sharedModel.addCell({cell_type: "code", source})
                content.activeCellIndex = content.widgets.length - 1
                await jupyterapp.commands.execute("notebook:run-cell")
            }""",
            code,
        )

    def theme(self, name):
        change = "(theme) => jupyterapp.commands.execute('apputils:change-theme', {theme})"
        self.page.evaluate(change, name)
        expect(self.page.locator("body")).to_have_attribute("data-jp-theme-name", name)
        expect(self.page.locator("#jupyterlab-splash")).to_have_count(0)

    def printed(self, code):
        """Run code in the open notebook's kernel, and return what it prints."""
        return self.page.evaluate(
            """async (code) => {
                const {kernel} = jupyterapp.shell.currentWidget.sessionContext.session
                const request = kernel.requestExecute({code})
                let text = ""
                request.onIOPub = ({content}) => { text += content.text ?? content.evalue ?? "" }
                await request.done
                return text.trim()
            }""",
            code,
        )

    def run_all(self):
        page, session = self.page, "window.jupyterapp?.shell.currentWidget?.sessionContext?.session"
        page.wait_for_function(f"{session}?.kernel?.status == 'idle'")
        page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells').then(() => 0)")
        expect(page.get_by_text("Waiting for the kernel")).to_have_count(0)
        errors = page.locator("[data-mime-type='application/vnd.jupyter.stderr']").all_inner_texts()
        assert not errors, errors
        return page


def readout(scope, label):
    """The value on the readout card with this label."""
    return scope.locator(f".nk-readout:has(> .nk-label:text-is({json.dumps(label)})) > .nk-value")


def slip_text(record, ky):
    return f"{100 * nk.rigid(record, ky).displacement:.2f} cm"


def drag(handle, pixels):
    """Drag a slider's handle with the mouse. Both runtimes draw it as `.noUi-handle`."""
    handle.hover()
    box, mouse = handle.bounding_box(), handle.page.mouse
    mouse.down()
    mouse.move(box["x"] + box["width"] / 2 + pixels, box["y"] + box["height"] / 2, steps=3)
    mouse.up()


def nudge(handle, track):
    """Drag a handle towards the middle: a short way, so that two ends of a range do not cross."""
    before = handle.get_attribute("aria-valuenow")
    way = 1 if handle.bounding_box()["x"] - track["x"] < 0.5 * track["width"] else -1
    drag(handle, way * 0.35 * track["width"])
    # A slider with two values snaps back from anything less than half of its track.
    if handle.get_attribute("aria-valuenow") == before:
        drag(handle, way * 0.55 * track["width"])


def drawn(page):
    """Wait until every chart and explorer on the page has shown its first state."""
    expect(page.locator(".nk-page:not(:has(.nk-view)), .nk-view:not([data-shown])")).to_have_count(
        0
    )


SHOWN = """(scope) => {
    const {view} = scope.querySelector(".nk-view")
    return view.root.innerText + JSON.stringify(view.tables)
}"""


def operate(explorer):
    """Move each control that is on show. Every one must change the readouts or the figures."""
    moved = 0
    for cell in explorer.locator(".nk-control").all():
        handle, choices = cell.locator(".noUi-handle:visible"), cell.locator("select:visible")
        before = explorer.evaluate(SHOWN)
        if choices.count():
            choices.first.select_option(
                index=choices.first.evaluate("s => (s.selectedIndex + 1) % s.length")
            )
        elif handle.count():
            nudge(handle.first, cell.locator(".noUi-base").first.bounding_box())
        else:
            continue
        try:
            changed = f"([scope, before]) => ({SHOWN})(scope) !== before"
            explorer.page.wait_for_function(
                changed, arg=[explorer.element_handle(), before], timeout=30_000, polling=50
            )
        except TimeoutError:
            name = cell.get_attribute("data-name") or cell.inner_text()
            raise AssertionError(f"nothing followed the control {name!r}") from None
        moved += 1
    expect(explorer.locator(".nk-error", has_text="The calculation failed")).to_have_count(0)
    assert moved
