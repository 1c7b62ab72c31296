"""Results in, Bokeh figures out. Results draw themselves; these are for figures of your own."""

from newmarkkit.plots.chart import Chart, chart
from newmarkkit.plots.free_bodies import block_free_body, slice_free_body
from newmarkkit.plots.restraint import (
    block_chart,
    restraint_chart,
    sequence_chart,
    yield_curve_chart,
)
from newmarkkit.plots.style import PALETTE, figure, side_by_side, stacked, thinned

__all__ = [
    "PALETTE",
    "Chart",
    "block_chart",
    "block_free_body",
    "chart",
    "figure",
    "restraint_chart",
    "sequence_chart",
    "side_by_side",
    "slice_free_body",
    "stacked",
    "thinned",
    "yield_curve_chart",
]
