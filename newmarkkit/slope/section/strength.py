"""The strength of soils at many points at once. `Soil` documents each model."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from newmarkkit._checks import Array
from newmarkkit.slope.section.lines import Indices
from newmarkkit.slope.section.soil import Soil


class SoilTable:
    """The properties of a section's soils, as arrays with an entry for each layer or zone."""

    def __init__(self, soils: Sequence[Soil]) -> None:
        def column(name: str) -> Array:
            return np.array([getattr(soil, name) or 0.0 for soil in soils], float)

        self.unit_weight = column("unit_weight")
        saturated = [soil.saturated_unit_weight or soil.unit_weight for soil in soils]
        self.wet_gain = np.array(saturated) - self.unit_weight
        self.ru = column("ru")
        self.cohesion = column("cohesion")
        self.friction_angle = column("friction_angle")
        self.friction = np.tan(np.radians(self.friction_angle))
        self.gradient = column("gradient")
        self.datum = column("datum")
        self.ratio = column("ratio")
        self.coefficient = column("coefficient")
        self.exponent = column("exponent")
        self.offset = column("offset")
        self.undrained_intercept = column("undrained_intercept")
        self.undrained_friction = np.tan(np.radians(column("undrained_angle")))
        self.is_interpolated = column("interpolated") > 0
        self.is_curved = self.coefficient > 0
        self.is_two_stage = np.array([soil.model == "two_stage" for soil in soils])
        self.is_impenetrable = np.array([soil.model == "impenetrable" for soil in soils])

    def cohesion_at(self, region: Indices, y: Array, vertical_effective: Array) -> Array:
        """Return the part of the strength that does not depend on the normal stress, in kPa."""
        cohesion = self.cohesion[region]
        if self.gradient.any():
            depth = np.maximum(self.datum[region] - y, 0)
            cohesion = np.maximum(cohesion + self.gradient[region] * depth, 0)
        if self.ratio.any():
            cohesion = np.maximum(cohesion, self.ratio[region] * vertical_effective)
        return cohesion

    def frictional_strength(self, region: Indices, effective: Array) -> Array:
        """Return the part of the strength that an effective normal stress gives, in kPa."""
        strength = self.friction[region] * np.maximum(effective, 0)
        if self.is_curved.any():
            shifted = np.maximum(effective + self.offset[region], 0)
            strength = strength + self.coefficient[region] * shifted ** self.exponent[region]
        return strength

    def undrained_strength(self, region: Indices, normal: Array, shear: Array) -> Array:
        """Return su of two-stage soils that have consolidated under these effective stresses.

        The interpolation is that of Duncan, Wright & Wong (1990). It is linear in the principal
        stress ratio K, from the undrained envelope at K = 1 to the drained one at failure.
        """
        normal = np.maximum(normal, 0)
        isotropic = self.undrained_intercept[region] + normal * self.undrained_friction[region]
        if not self.is_interpolated.any():
            return isotropic
        cohesion = self.cohesion[region]
        angle = np.radians(self.friction_angle[region])
        sin, cos = np.sin(angle), np.cos(angle)
        drained = cohesion + normal * self.friction[region]
        minor = normal + shear * (sin - 1) / cos
        minor_at_failure = (normal - cohesion * cos) * (1 - sin)
        with np.errstate(all="ignore"):
            ratio = (normal + shear * (sin + 1) / cos) / minor
            ratio_at_failure = (normal + cohesion * cos) * (1 + sin) / minor_at_failure
            share = np.clip((ratio - 1) / (ratio_at_failure - 1), 0, 1)
        between = np.where(
            (minor > 0) & (minor_at_failure > 0),
            isotropic + share * (drained - isotropic),
            np.minimum(isotropic, drained),
        )
        return np.where(self.is_interpolated[region], between, isotropic)
