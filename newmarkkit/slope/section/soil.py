"""Soils: their weight, and the kinds of strength that they may have."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass, fields

from newmarkkit import units as unit
from newmarkkit._checks import number, one_of, positive, within
from newmarkkit._display import Summarised
from newmarkkit.errors import InputError, warn

# The fields that each model of strength reads. The others must keep their defaults.
MODELS = {
    "mohr_coulomb": ("cohesion", "friction_angle", "gradient", "datum"),
    "undrained_ratio": ("cohesion", "ratio"),
    "power": ("cohesion", "coefficient", "exponent", "offset"),
    "two_stage": (
        "cohesion",
        "friction_angle",
        "undrained_intercept",
        "undrained_angle",
        "interpolated",
    ),
    "no_strength": (),
    "impenetrable": (),
}

# The names and sizes of the units of length, stress and unit weight.
UNITS = {
    "SI": (("m", 1.0), ("kPa", 1.0), ("kN/m³", 1.0)),
    "US": (("ft", unit.ft), ("psf", unit.psf), ("pcf", unit.pcf)),
}


@dataclass(frozen=True, repr=False)
class Soil(Summarised):
    """A soil with the Mohr–Coulomb strength τ = c + (σ − u) tan φ.

    Other kinds of strength come from `Soil.undrained`, `undrained_ratio`, `power`, `two_stage`,
    `no_strength` and `impenetrable`, which fill in `model` and the fields after it.

    Parameters
    ----------
    unit_weight
        Total unit weight γ in kN/m³.
    cohesion
        c in kPa.
    friction_angle
        φ in degrees.
    ru
        Pore pressure as a fraction of the vertical stress from the soil above. Where a water
        table or a piezometric line gives a higher pressure, that applies.
    name
        For tables and plots.
    saturated_unit_weight
        In kN/m³. It replaces `unit_weight` below the line that sets the soil's pore pressure.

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
    saturated_unit_weight: float | None = None
    model: str = "mohr_coulomb"
    gradient: float = 0.0
    datum: float | None = None
    ratio: float = 0.0
    coefficient: float = 0.0
    exponent: float = 1.0
    offset: float = 0.0
    undrained_intercept: float = 0.0
    undrained_angle: float = 0.0
    interpolated: bool = False

    def __post_init__(self) -> None:
        checked = {
            "unit_weight": positive("unit_weight", self.unit_weight),
            "cohesion": within("cohesion", self.cohesion, 0, unit="kPa"),
            "friction_angle": within("friction_angle", self.friction_angle, 0, 89, "degrees"),
            "ru": within("ru", self.ru, 0, 1, "a fraction"),
            "name": str(self.name),
            "model": one_of("model", self.model, MODELS),
            "gradient": number("gradient", self.gradient),
            "ratio": within("ratio", self.ratio, 0, 5, "a fraction"),
            "coefficient": within("coefficient", self.coefficient, 0),
            "exponent": within("exponent", self.exponent, 0.1, 1),
            "offset": within("offset", self.offset, 0, unit="kPa"),
            "undrained_intercept": within("undrained_intercept", self.undrained_intercept, 0),
            "undrained_angle": within("undrained_angle", self.undrained_angle, 0, 89, "degrees"),
            "interpolated": bool(one_of("interpolated", self.interpolated, [False, True])),
        }
        if self.datum is not None:
            checked["datum"] = number("datum", self.datum)
        if self.saturated_unit_weight is not None:
            saturated = positive("saturated_unit_weight", self.saturated_unit_weight)
            checked["saturated_unit_weight"] = saturated
        for name, value in checked.items():
            object.__setattr__(self, name, value)
        self._check_strength()
        self._check_units()

    def _check_strength(self) -> None:
        unused = set().union(*MODELS.values()) - set(MODELS[self.model])
        for field in fields(self):
            value = getattr(self, field.name)
            if field.name in unused and value != field.default:
                raise InputError(
                    f"{field.name} is {value!r}, but a soil of the {self.model!r} model has no "
                    "use for it; leave it out."
                )
        if self.gradient and self.datum is None:
            raise InputError(
                f"gradient is {self.gradient:g} kPa/m, with no datum; "
                "give the elevation below which the strength changes."
            )
        strengths = (self.cohesion, self.friction_angle, self.gradient, self.ratio)
        if MODELS[self.model] and max(*strengths, self.coefficient) <= 0:
            raise InputError(
                "cohesion and friction_angle are both 0; give the soil some strength, "
                "or use Soil.no_strength for a material that only has weight."
            )
        if self.model == "two_stage" and self.undrained_intercept == self.undrained_angle == 0:
            raise InputError(
                "undrained_intercept and undrained_angle are both 0; "
                "give the soil some undrained strength."
            )

    def _check_units(self) -> None:
        saturated = self.saturated_unit_weight or self.unit_weight
        if not 3 <= self.unit_weight <= 40:
            warn(
                f"unit_weight is {self.unit_weight:g} kN/m³, and most soils weigh 12 to 24. "
                "Multiply pcf by units.pcf, psf by units.psf and feet by units.ft."
            )
        elif not self.unit_weight <= saturated <= 40:
            warn(
                f"saturated_unit_weight is {saturated:g} kN/m³, against a unit_weight of "
                f"{self.unit_weight:g}. It is the total weight in kN/m³, not the buoyant one."
            )
        elif 0 < self.friction_angle < 1:
            warn(f"friction_angle is {self.friction_angle:g}°; it is in degrees, not radians.")

    @classmethod
    def undrained(
        cls,
        unit_weight: float,
        undrained_strength: float,
        *,
        gradient: float = 0.0,
        datum: float | None = None,
        saturated_unit_weight: float | None = None,
        name: str = "",
    ) -> Soil:
        """Return a soil whose strength is su in kPa, whatever the stress and the pore pressure.

        At elevation y, su = undrained_strength + gradient × max(datum − y, 0). The gradient is
        in kPa per m, and may be negative in a crust; su never falls below zero. The datum is an
        elevation in m, so fill placed above does not move it.
        """
        if number("gradient", gradient) > 0:
            within("undrained_strength", undrained_strength, 0, unit="kPa")
        else:
            positive("undrained_strength", undrained_strength)
        return cls(
            unit_weight,
            undrained_strength,
            gradient=gradient,
            datum=datum,
            saturated_unit_weight=saturated_unit_weight,
            name=name,
        )

    @classmethod
    def undrained_ratio(
        cls,
        unit_weight: float,
        ratio: float,
        minimum: float = 0.0,
        *,
        ru: float = 0.0,
        saturated_unit_weight: float | None = None,
        name: str = "",
    ) -> Soil:
        """Return a soil with the undrained strength su = max(ratio × σ′v, minimum), in kPa.

        σ′v is the static vertical effective stress: the weight of the soil and free water above,
        less the pore pressure. Surcharges and seismic coefficients do not add to it, since the
        soil has no time to consolidate under them.
        """
        return cls(
            unit_weight,
            within("minimum", minimum, 0, unit="kPa"),
            ru=ru,
            model="undrained_ratio",
            ratio=positive("ratio", ratio),
            saturated_unit_weight=saturated_unit_weight,
            name=name,
        )

    @classmethod
    def power(
        cls,
        unit_weight: float,
        coefficient: float,
        exponent: float,
        *,
        cohesion: float = 0.0,
        offset: float = 0.0,
        ru: float = 0.0,
        saturated_unit_weight: float | None = None,
        name: str = "",
    ) -> Soil:
        """Return a soil, such as rockfill, with the curved envelope τ = a (σ′ + d)^b + c.

        a is `coefficient`, b `exponent`, c `cohesion` and d `offset`. σ′ is the effective normal
        stress, and τ = c where σ′ + d is negative. Stresses are in kPa, and a depends on that:
        multiply an a for psf by ``units.psf ** (1 - b)``.

        References
        ----------
        Charles & Soares (1984) and Baker (2003).
        """
        return cls(
            unit_weight,
            cohesion,
            ru=ru,
            model="power",
            coefficient=positive("coefficient", coefficient),
            exponent=exponent,
            offset=offset,
            saturated_unit_weight=saturated_unit_weight,
            name=name,
        )

    @classmethod
    def two_stage(
        cls,
        unit_weight: float,
        cohesion: float,
        friction_angle: float,
        undrained_intercept: float,
        undrained_angle: float,
        *,
        interpolated: bool = False,
        ru: float = 0.0,
        saturated_unit_weight: float | None = None,
        name: str = "",
    ) -> Soil:
        """Return a soil that is drained before an earthquake and undrained during it.

        A static analysis with c′ and φ′ gives the effective normal stress σ′c on each slice's
        base. Under shaking the base then has the fixed strength su = d + σ′c tan ψ, where d is
        `undrained_intercept` in kPa and ψ is `undrained_angle` in degrees: the envelope of
        isotropically consolidated tests (Kc = 1). With `interpolated`, su moves from that
        envelope towards the drained one as the static shear stress nears failure.

        References
        ----------
        Duncan, Wright & Wong (1990); Duncan, Wright & Brandon (2014), chapter 10.
        """
        return cls(
            unit_weight,
            cohesion,
            friction_angle,
            ru,
            model="two_stage",
            undrained_intercept=undrained_intercept,
            undrained_angle=undrained_angle,
            interpolated=interpolated,
            saturated_unit_weight=saturated_unit_weight,
            name=name,
        )

    @classmethod
    def no_strength(
        cls, unit_weight: float, *, saturated_unit_weight: float | None = None, name: str = ""
    ) -> Soil:
        """Return a material with weight and inertia but no strength, such as liquefied tailings."""
        return cls(
            unit_weight, model="no_strength", saturated_unit_weight=saturated_unit_weight, name=name
        )

    @classmethod
    def impenetrable(
        cls,
        unit_weight: float = 24.0,
        *,
        saturated_unit_weight: float | None = None,
        name: str = "",
    ) -> Soil:
        """Return rock or concrete, which a slip surface may touch but not enter."""
        return cls(
            unit_weight,
            model="impenetrable",
            saturated_unit_weight=saturated_unit_weight,
            name=name,
        )

    def _strength_text(self, units: str = "SI") -> str:
        (length_name, length), (stress_name, stress), _ = UNITS[units]
        cohesion = f"{self.cohesion / stress:.4g} {stress_name}"
        if not MODELS[self.model]:
            return self.model.replace("_", " ")
        if self.model == "undrained_ratio":
            text = f"su = {self.ratio:.3g} σ′v"
            if self.cohesion:
                text += f", at least {cohesion}"
        elif self.model == "power":
            normal = f"(σ′ + {self.offset / stress:.4g})" if self.offset else "σ′"
            coefficient = self.coefficient / stress ** (1 - self.exponent)
            text = f"τ = {coefficient:.4g} {normal}^{self.exponent:.3g}"
            text += f" + {cohesion}" if self.cohesion else f" {stress_name}"
        elif self.friction_angle:
            text = f"c = {cohesion}, φ = {self.friction_angle:.4g}°"
        else:
            text = f"su = {cohesion}"
        if self.gradient and self.datum is not None:
            text += (
                f", {self.gradient * length / stress:+.4g} {stress_name}/{length_name} "
                f"below y = {self.datum / length:.5g} {length_name}"
            )
        if self.ru and (self.friction_angle or self.model != "mohr_coulomb"):
            text += f", ru = {self.ru:.3g}"
        if self.model == "two_stage":
            text += (
                f"; undrained d = {self.undrained_intercept / stress:.4g} {stress_name}, "
                f"ψ = {self.undrained_angle:.4g}°"
            )
        if self.interpolated:
            text += ", interpolated"
        return text

    def _text(self, units: str = "SI") -> str:
        name, size = UNITS[units][2]
        weight = f"γ = {self.unit_weight / size:.4g} {name}"
        if self.saturated_unit_weight is not None:
            weight += f" ({self.saturated_unit_weight / size:.4g} saturated)"
        return f"{weight}, {self._strength_text(units)}"

    def _summary(self) -> tuple[str, dict[str, str]]:
        return self.name or "Soil", {"Properties": self._text()}
