"""How far will this slope slide in an earthquake?"""

from newmarkkit import units
from newmarkkit._exports import finder
from newmarkkit.errors import InputError, ValidityWarning
from newmarkkit.slope.yield_curve import YieldCurve

__version__ = "0.1.0"
__all__ = ["InputError", "ValidityWarning", "YieldCurve", "units"]
__getattr__ = finder(__name__, "motion", "sliding", "studies", "widgets")
