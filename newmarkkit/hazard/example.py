"""A made-up hazard, for lessons and for trying things out."""

from __future__ import annotations

import numpy as np

from newmarkkit.hazard.curve import HazardCurve
from newmarkkit.hazard.disaggregation import Disaggregation
from newmarkkit.hazard.site import HazardSite

RETURN_PERIOD_BY_PGA = {
    0.005: 2.5,
    0.01: 4,
    0.02: 7.5,
    0.035: 14,
    0.06: 28,
    0.1: 62,
    0.15: 122,
    0.2: 208,
    0.3: 475,
    0.4: 975,
    0.55: 2475,
    0.8: 10_000,
    1.2: 60_000,
    1.7: 400_000,
    2.4: 4_000_000,
}
SA_OVER_PGA_BY_PERIOD = {
    0.0: 1.0,
    0.02: 1.02,
    0.05: 1.3,
    0.1: 1.9,
    0.2: 2.3,
    0.3: 2.1,
    0.5: 1.55,
    0.75: 1.1,
    1.0: 0.82,
    1.5: 0.52,
    2.0: 0.36,
    3.0: 0.21,
    5.0: 0.1,
}
MAGNITUDES = (5.5, 6.0, 6.5, 7.0, 7.5)
PERCENT_BY_RETURN_PERIOD = {
    100: (20, 25, 27, 20, 8),
    475: (12, 20, 29, 27, 12),
    2475: (6, 14, 29, 34, 17),
}


def example_site() -> HazardSite:
    """A made-up hazard of the kind found on rock near active crustal faults. It is of no place.

    It has curves from the PGA to Sa(5 s), and the PGA's disaggregation by magnitude.

    Examples
    --------
    >>> round(example_site().curve(0).level(475), 2)
    0.3
    """
    pga = np.array(list(RETURN_PERIOD_BY_PGA))
    rates = 1 / np.array(list(RETURN_PERIOD_BY_PGA.values()))
    curves = [
        HazardCurve(ratio * pga, rates, period) for period, ratio in SA_OVER_PGA_BY_PERIOD.items()
    ]
    disaggregations = [
        Disaggregation(MAGNITUDES, percent, annual_rate=1 / years)
        for years, percent in PERCENT_BY_RETURN_PERIOD.items()
    ]
    return HazardSite(
        curves,
        disaggregations,
        name="a made-up site",
        statistic="mean",
        vs30=760,
        notes=["This hazard is made up, and is not for design."],
    )
