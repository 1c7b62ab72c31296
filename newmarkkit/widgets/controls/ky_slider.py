"""The ky slider."""

from __future__ import annotations

from typing import Any

import ipywidgets

from newmarkkit._checks import positive_ky
from newmarkkit.slope.yield_curve import KyLike, constant_ky
from newmarkkit.widgets.captions import LiveOnly


class KySlider(LiveOnly, ipywidgets.FloatSlider):
    """A slider for the yield coefficient, whose `value` is in g.

    It takes the arguments of `ipywidgets.FloatSlider`. The first value is a number, or a result
    that has one ky, such as a `Plane`. The range widens to hold it.

    >>> KySlider(0.15).value
    0.15
    """

    def __init__(self, value: KyLike = 0.1, **options: Any) -> None:
        value = constant_ky(value)
        defaults = {
            "min": min(0.005, value),
            "max": max(0.6, value),
            "step": 0.005,
            "description": "ky (g)",
            "readout_format": ".3f",
            "style": {"description_width": "initial"},
        }
        super().__init__(value=value, **defaults | options)
        positive_ky(self.min, "min")
