"""Where BokehJS is, for books whose own Sphinx extension copies it into their site."""

from newmarkkit.plots._runtime.page import BOKEH_FILES, BOKEH_JS

__all__ = ["BOKEH_FILES", "BOKEH_JS"]
