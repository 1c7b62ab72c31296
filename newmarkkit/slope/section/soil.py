"""Soils, and the layers that they form."""

from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from newmarkkit._checks import Array, positive, within
from newmarkkit._display import Summarised
from newmarkkit.errors import InputError, warn
from newmarkkit.slope.section.lines import line_or_level


@dataclass(frozen=True, repr=False)
class Soil(Summarised):
    """A soil with the Mohr–Coulomb strength τ = c + (σ − u) tan φ.

    Parameters
    ----------
    unit_weight
        Total unit weight γ in kN/m³, above and below water alike.
    cohesion
        c in kPa.
    friction_angle
        φ in degrees.
    ru
        Pore pressure as a fraction of the vertical stress from the soil above. Where a water
        table gives a higher pressure, that applies.
    name
        For tables and plots.

    Examples
    --------
    >>> Soil(unit_weight=20, cohesion=25, friction_angle=30, name="Fill")
    Fill
      Properties  γ = 20 kN/m³, c = 25 kPa, φ = 30°
    """

    unit_weight: float
    cohesion: float = 0.0
    friction_angle: float = 0.0
    ru: float = 0.0
    _: KW_ONLY
    name: str = ""

    def __post_init__(self) -> None:
        checked = {
            "unit_weight": positive("unit_weight", self.unit_weight),
            "cohesion": within("cohesion", self.cohesion, 0, unit="kPa"),
            "friction_angle": within("friction_angle", self.friction_angle, 0, 89, "degrees"),
            "ru": within("ru", self.ru, 0, 1, "a fraction"),
            "name": str(self.name),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)
        if self.cohesion == self.friction_angle == 0:
            raise InputError("cohesion and friction_angle are both 0; give the soil some strength.")
        if not 3 <= self.unit_weight <= 40:
            warn(
                f"unit_weight is {self.unit_weight:g} kN/m³, and most soils weigh 12 to 24. "
                "Multiply pcf by units.pcf, psf by units.psf and feet by units.ft."
            )
        elif 0 < self.friction_angle < 1:
            warn(f"friction_angle is {self.friction_angle:g}°; it is in degrees, not radians.")

    @classmethod
    def undrained(cls, unit_weight: float, undrained_strength: float, *, name: str = "") -> "Soil":
        """Return a soil whose strength is su in kPa, whatever the stress and the pore pressure."""
        return cls(unit_weight, positive("undrained_strength", undrained_strength), name=name)

    def _strength_text(self) -> str:
        if not self.friction_angle:
            return f"su = {self.cohesion:.4g} kPa"
        pore = f", ru = {self.ru:.3g}" if self.ru else ""
        return f"c = {self.cohesion:.4g} kPa, φ = {self.friction_angle:.4g}°{pore}"

    def _text(self) -> str:
        return f"γ = {self.unit_weight:.4g} kN/m³, {self._strength_text()}"

    def _summary(self) -> tuple[str, dict[str, str]]:
        return self.name or "Soil", {"Properties": self._text()}


@dataclass(frozen=True, eq=False, repr=False)
class Layer(Summarised):
    """A soil that reaches from its top down to the next layer, or to the base.

    Parameters
    ----------
    soil
        What the layer is made of.
    top
        (x, y) points in m, or one elevation; None for the first layer, which starts at the
        ground. The line continues level beyond its ends, and is cut off where it rises above
        the ground.
    """

    soil: Soil
    top: Array | float | None = None

    if TYPE_CHECKING:

        def __init__(self, soil: Soil, top: ArrayLike | None = None) -> None: ...

    def __post_init__(self) -> None:
        if not isinstance(self.soil, Soil):
            raise InputError(f"soil is {self.soil!r:.60}; give a Soil.")
        object.__setattr__(self, "top", line_or_level("top", self.top))

    def _summary(self) -> tuple[str, dict[str, str]]:
        top = "the ground" if self.top is None else level_text(self.top)
        return f"Layer of {self.soil.name or 'soil'}", {"Soil": self.soil._text(), "Top": top}


def level_text(value: Array | float) -> str:
    """Say between which elevations a line or level lies."""
    low, high = (value, value) if isinstance(value, float) else (min(value[:, 1]), max(value[:, 1]))
    return f"y = {low:g} m" if low == high else f"y = {low:g} to {high:g} m"
