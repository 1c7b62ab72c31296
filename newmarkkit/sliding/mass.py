"""A sliding mass that deforms: a uniform shear layer on a horizontal slip plane."""

from __future__ import annotations

import math
from dataclasses import dataclass

from newmarkkit._checks import positive, within
from newmarkkit._display import Summarised
from newmarkkit.errors import InputError, warn

# Beyond these, a period in s or a reference strain has probably been given in the wrong unit.
LONGEST_PERIOD = 100
LARGEST_LIKELY_STRAIN = 0.01


@dataclass(frozen=True, repr=False)
class SlidingMass(Summarised):
    """A uniform shear layer that vibrates in its first mode, of period Ts = 4 H / Vs.

    Parameters
    ----------
    height
        Thickness H above the slip plane, in m.
    vs
        Shear-wave velocity of the mass at small strain, in m/s.
    vs_base
        Shear-wave velocity below the slip plane, in m/s. Radiation into the base adds
        min(0.20, 0.55016 (vs_base / vs)^−0.9904) to the damping.
    damping
        The soil's damping ratio, as a fraction. With a reference strain it is only a first guess.
    reference_strain
        The shear strain at which the modulus has halved, as a fraction: SLAMMER's 0.05 % is
        0.0005. Giving it makes the analysis equivalent-linear.

    Examples
    --------
    >>> SlidingMass(height=30, vs=250, vs_base=1000).period
    0.48
    """

    height: float
    vs: float
    vs_base: float
    damping: float = 0.05
    reference_strain: float | None = None

    def __post_init__(self) -> None:
        for name in "height", "vs", "vs_base":
            object.__setattr__(self, name, positive(name, getattr(self, name)))
        damping = within("damping", self.damping, 0, 0.99, "a fraction: 5 % is 0.05")
        object.__setattr__(self, "damping", damping)
        if self.period > LONGEST_PERIOD:
            raise InputError(
                f"height is {self.height:g} and vs is {self.vs:g}, which makes Ts "
                f"{self.period:.3g} s; give them in m and m/s."
            )
        if self.reference_strain is not None:
            strain = positive("reference_strain", self.reference_strain)
            object.__setattr__(self, "reference_strain", strain)
            if strain > LARGEST_LIKELY_STRAIN:
                warn(
                    f"reference_strain is {strain:g}, which is {100 * strain:g} %. "
                    "Check that it is a fraction: 0.05 % is 0.0005."
                )

    @property
    def period(self) -> float:
        """Fundamental period at small strain, Ts = 4 H / Vs, in s."""
        return 4 * self.height / self.vs

    def _summary(self) -> tuple[str, dict[str, str]]:
        strain = self.reference_strain
        rows = {
            "Height": f"{self.height:.4g} m",
            "Vs": f"{self.vs:.0f} m/s, over {self.vs_base:.0f} m/s",
            "Ts": f"{self.period:.3f} s",
        }
        if strain is None:
            kind = "linear"
            radiation = radiation_damping(self.vs, self.vs_base)
            rows["Damping"] = f"{self.damping:.1%} in the soil, {radiation:.1%} by radiation"
        else:
            kind = "equivalent-linear"
            rows["Reference strain"] = f"{100 * strain:.3g}%"
        return f"Sliding mass, {kind}", rows


def radiation_damping(vs: float, vs_base: float) -> float:
    """Return the damping ratio that stands for waves lost into the base (Lee 2004)."""
    return min(0.20, 0.55016 * (vs_base / vs) ** -0.9904)


def soil_damping(x: float) -> float:
    """Return the damping ratio at x times the reference strain (after Darendeli 2001)."""
    if x < 1e-4:
        # The full form loses its digits here.
        masing = 2 * x * (1 - x / 2) / (3 * math.pi)
    else:
        masing = (4 * (1 + 1 / x) * (1 - math.log1p(x) / x) - 2) / math.pi
    return 0.62 * (1 + x) ** -0.1 * masing + 0.01
