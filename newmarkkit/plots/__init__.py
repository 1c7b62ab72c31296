"""Results in, Bokeh figures out."""

from newmarkkit._exports import finder

__getattr__ = finder(__name__, "plots")
