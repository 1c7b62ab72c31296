"""How often is a slip exceeded? This folder consumes a site's hazard and does not compute it.

Read `curve.py` first, then `site.py` and `slip.py`, which finds the slip hazard `by_models.py` or
`by_records.py`. `code_spectra.py` holds the spectra of design codes.
"""

from newmarkkit.hazard.amplifying import amplify
from newmarkkit.hazard.code_spectra import asce_7, eurocode_8, nzs_1170_5, ts_1170_5
from newmarkkit.hazard.curve import HazardCurve
from newmarkkit.hazard.disaggregation import Disaggregation
from newmarkkit.hazard.example import example_site
from newmarkkit.hazard.formats.read import read_hazard
from newmarkkit.hazard.result import SlipHazard
from newmarkkit.hazard.site import HazardSite
from newmarkkit.hazard.slip import required_ky, slip_hazard

__all__ = [
    "Disaggregation",
    "HazardCurve",
    "HazardSite",
    "SlipHazard",
    "amplify",
    "asce_7",
    "eurocode_8",
    "example_site",
    "nzs_1170_5",
    "read_hazard",
    "required_ky",
    "slip_hazard",
    "ts_1170_5",
]
