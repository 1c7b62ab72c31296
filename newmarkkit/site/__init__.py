"""Where Ts comes from: shear beams, layered columns, soil stiffness and site classes."""

from newmarkkit.site.amplification import amplify_spectrum
from newmarkkit.site.beam import (
    base_velocity,
    beam_eigenvalue,
    embankment_mode,
    embankment_period,
    truncation_ratio,
)
from newmarkkit.site.classes import class_vs30, site_class, vs30
from newmarkkit.site.column import column_mode, column_period
from newmarkkit.site.mode import Mode
from newmarkkit.site.profiles import Profiles, random_profiles
from newmarkkit.site.soils import soil_ranges
from newmarkkit.site.stiffness import modulus_models, shear_modulus

__all__ = [
    "Mode",
    "Profiles",
    "amplify_spectrum",
    "base_velocity",
    "beam_eigenvalue",
    "class_vs30",
    "column_mode",
    "column_period",
    "embankment_mode",
    "embankment_period",
    "modulus_models",
    "random_profiles",
    "shear_modulus",
    "site_class",
    "soil_ranges",
    "truncation_ratio",
    "vs30",
]
