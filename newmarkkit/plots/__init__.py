"""Results in, Bokeh figures out. Results draw themselves; these are for figures of your own."""

from newmarkkit._exports import finder
from newmarkkit.plots.chart import Chart, chart
from newmarkkit.plots.style import PALETTE, figure, side_by_side, stacked, thinned

__all__ = ["PALETTE", "Chart", "chart", "figure", "side_by_side", "stacked", "thinned"]
__getattr__ = finder(__name__, "plots")
