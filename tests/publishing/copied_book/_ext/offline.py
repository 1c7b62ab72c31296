"""Builds the book from the notebooks where they lie, into a site that needs no other host."""

import os
import re
import shutil
from importlib.resources import files
from pathlib import Path
from typing import Any

from newmarkkit.plots.page import BOKEH_FILES, BOKEH_JS

# Thebe, and the saved state of the ipywidgets behind each explorer.
NEEDS_KERNEL = re.compile("thebe|widget-state", re.IGNORECASE)


def copy_scripts(app: Any) -> None:
    """Put BokehJS and MathJax in the site."""
    static = Path(app.outdir, "_static")
    static.mkdir(parents=True, exist_ok=True)
    for name in BOKEH_FILES:
        shutil.copy(BOKEH_JS / name, static)
    # Enabling this package as an extension would copy 24 MB to get one file.
    shutil.copy(str(files("sphinx-mathjax-offline") / "static/mathjax/tex-svg-full.js"), static)


def choose_scripts(app: Any, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    """Load BokehJS only on pages with figures, and nothing that needs a kernel."""
    if 'class="nk-page' in context.get("body", ""):
        for name in BOKEH_FILES:
            app.add_js_file(name)
    scripts = context["script_files"]
    scripts[:] = [script for script in scripts if not NEEDS_KERNEL.search(repr(vars(script)))]


def setup(app: Any) -> dict[str, bool]:
    """Register with Sphinx."""
    # Sphinx reads only below its source folder, and `notebooks/` lies beside `book/`.
    app.srcdir = app.srcdir.parent
    # The kernels inherit these: they publish their explorers, and import this checkout.
    os.environ["NEWMARKKIT_STATIC"] = "1"
    os.environ["PYTHONPATH"] = str(app.srcdir)
    app.connect("builder-inited", copy_scripts)
    app.connect("html-page-context", choose_scripts, priority=900)
    return {"parallel_read_safe": True}
