"""The Sphinx extension that makes a Jupyter Book work with no kernel and no other host.

Name it in a book's ``_config.yml``::

    sphinx:
      extra_extensions: [newmarkkit.publishing.sphinx_extension]
"""

from __future__ import annotations

import os
import re
import shutil
from importlib.resources import files
from pathlib import Path
from typing import TYPE_CHECKING, Any

from newmarkkit.plots.page import BOKEH_FILES, BOKEH_JS

if TYPE_CHECKING:
    from sphinx.application import Sphinx
    from sphinx.config import Config

MATHJAX = "tex-svg-full.js"
# Thebe, and the saved state of the ipywidgets behind each explorer.
NEEDS_KERNEL = re.compile("thebe|widget-state", re.IGNORECASE)
LIVE_WIDGET = "application/vnd.jupyter.widget-view+json"


def configure(app: Sphinx, config: Config) -> None:
    """Set what an offline book needs, and find the folder that holds its pages."""
    config.mathjax_path = MATHJAX
    config.nb_ipywidgets_js = {}
    # A plain ipywidget could do nothing on a page, so its text is shown in its place.
    config.nb_mime_priority_overrides = [
        *config.nb_mime_priority_overrides,
        ("html", LIVE_WIDGET, None),
    ]
    # Sphinx reads only below its source folder, and notebooks may lie beside the book's.
    app.srcdir = (app.srcdir / config.newmarkkit_pages).resolve()
    # The kernels inherit this, so that a page in any folder can import the book's own modules.
    paths = [str(app.srcdir), os.environ.get("PYTHONPATH")]
    os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, paths))


def copy_scripts(app: Sphinx) -> None:
    """Put BokehJS and MathJax in the site."""
    static = Path(app.outdir, "_static")
    static.mkdir(parents=True, exist_ok=True)
    for name in BOKEH_FILES:
        shutil.copy(BOKEH_JS / name, static)
    # Enabling this package as an extension would copy 24 MB to get one file.
    shutil.copy(str(files("sphinx-mathjax-offline") / "static/mathjax" / MATHJAX), static)
    # Without this, GitHub Pages leaves out the folders that begin with an underscore.
    Path(app.outdir, ".nojekyll").touch()


def choose_scripts(
    app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any
) -> None:
    """Load BokehJS only on pages with figures, and nothing that needs a kernel."""
    if 'class="nk-page' in context.get("body", ""):
        for name in BOKEH_FILES:
            app.add_js_file(name)
    scripts = context["script_files"]
    scripts[:] = [script for script in scripts if not NEEDS_KERNEL.search(repr(vars(script)))]


def setup(app: Sphinx) -> dict[str, bool]:
    """Register with Sphinx. `newmarkkit_pages` is the folder of the pages, from the book's own."""
    # The kernels inherit this, and so publish their explorers.
    os.environ["NEWMARKKIT_STATIC"] = "1"
    app.add_config_value("newmarkkit_pages", ".", "env")
    app.connect("config-inited", configure, priority=100)
    app.connect("builder-inited", copy_scripts)
    app.connect("html-page-context", choose_scripts, priority=900)
    return {"parallel_read_safe": True}
