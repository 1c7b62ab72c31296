"""Starting Jupyter on the loopback address, and working a page as a person would."""

import json
import os
import secrets
import socket
import subprocess
import sys
import time
import urllib.request
from pathlib import Path

import nbformat
from playwright.sync_api import expect

ROOT = Path(__file__).resolve().parents[2]
LOCAL = ("http://127.0.0.1:", "file:", "data:", "blob:", "about:")
expect.set_options(timeout=60_000)


def watched_page(browser, width=1280, height=900):
    """A page, and the list that collects its console errors and refused outside requests."""
    page = browser.new_context(viewport={"width": width, "height": height}).new_page()
    page.set_default_timeout(120_000)
    faults = []

    def refuse(route):
        faults.append(f"outside request: {route.request.url}")
        route.abort()

    page.route(lambda url: not url.startswith(LOCAL), refuse)
    page.on("console", lambda m: m.type == "error" and faults.append(f"{m.text} {m.location}"))
    page.on("pageerror", lambda error: faults.append(f"{error} {error.stack}"))
    return page, faults


class Server:
    """JupyterLab or Voilà, serving one folder with settings of its own."""

    def __init__(self, module, folder, *arguments):
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            port = probe.getsockname()[1]
        self.folder, self.url, self.token = folder, f"http://127.0.0.1:{port}", secrets.token_hex(8)
        settings = {
            "JUPYTER_CONFIG_DIR": str(folder / ".config"),
            "JUPYTER_RUNTIME_DIR": str(folder / ".runtime"),
            "JUPYTER_TOKEN": self.token,
            "PYTHONPATH": str(ROOT),
        }
        if module == "jupyterlab":
            arguments += (
                "--ip=127.0.0.1",
                "--allow-root",
                "--expose-app-in-browser",
                "--LabApp.news_url=None",
                "--LabApp.extension_manager=readonly",
                "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
            )
            # Keep every cell in the page, and ask no questions.
            for plugin, choice in {
                "notebook-extension/tracker": {"windowingMode": "none"},
                "apputils-extension/notification": {"fetchNews": "false"},
            }.items():
                path = (
                    folder / f".config/lab/user-settings/@jupyterlab/{plugin}.jupyterlab-settings"
                )
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_text(json.dumps(choice))
        command = [sys.executable, "-m", module, "--no-browser", f"--port={port}", *arguments]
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

    def _call(self, path, method="GET"):
        request = urllib.request.Request(f"{self.url}/api/{path}?token={self.token}", method=method)
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as reply:
            return reply.read()

    def stop_kernels(self):
        for session in json.loads(self._call("sessions")):
            self._call(f"sessions/{session['id']}", "DELETE")


class Lab:
    def __init__(self, page, server):
        self.page, self.server = page, server

    def run(self, *cells):
        """Open a notebook, given as a path or as the code of its cells, and run it all."""
        if isinstance(cells[0], Path):
            notebook = nbformat.read(cells[0], 4)
        else:
            notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
        notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
        name = secrets.token_hex(4)
        nbformat.write(notebook, self.server.folder / f"{name}.ipynb")
        page = self.page
        page.goto(
            f"{self.server.url}/lab/workspaces/{name}/tree/{name}.ipynb?token={self.server.token}"
        )
        page.wait_for_function(
            "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status == 'idle'"
        )
        page.evaluate("jupyterapp.commands.execute('application:toggle-left-area').then(() => 0)")
        page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells').then(() => 0)")
        expect(page.get_by_text("Waiting for the kernel")).to_have_count(0)
        assert not page.locator(
            "[data-mime-type='application/vnd.jupyter.stderr']"
        ).all_inner_texts()
        return page


def readout(scope, label):
    """The value on the readout card with this label."""
    return scope.locator(f".nk-readout:has(> .nk-label:text-is({json.dumps(label)})) > .nk-value")


def drag(handle, pixels):
    """Drag a slider's handle with the mouse. Both runtimes draw it as `.noUi-handle`."""
    handle.hover()
    box, mouse = handle.bounding_box(), handle.page.mouse
    mouse.down()
    mouse.move(box["x"] + box["width"] / 2 + pixels, box["y"] + box["height"] / 2, steps=3)
    mouse.up()
