"""How often is a slip exceeded? This folder consumes a site's hazard and does not compute it.

Read `curve.py` first, then `site.py`.
"""

from newmarkkit.hazard.curve import HazardCurve
from newmarkkit.hazard.disaggregation import Disaggregation
from newmarkkit.hazard.site import HazardSite

__all__ = ["Disaggregation", "HazardCurve", "HazardSite"]
