"""Multipliers into the library's units: m, s, kN, kPa and kN/m³.

Multiply to come in and divide to go out. Accelerations are in g, so a value in m/s² is
divided by `g`.

>>> round(1000 * psf, 2)  # kPa
47.88
>>> round(0.127 / inch, 6)  # inches
5.0
"""

from typing import NamedTuple

g = 9.80665
"""Standard gravity, in m/s²."""

mm = 0.001
cm = 0.01
inch = 0.0254
ft = 0.3048

lbf = 0.45359237 * g / 1000
kip = 1000 * lbf

psf = lbf / ft**2
psi = lbf / inch**2
MPa = 1000.0
atm = 101.325

pcf = lbf / ft**3


class System(NamedTuple):
    """The multipliers of one system of units, for a notebook that should work in either.

    `length_unit` and `slip_unit` are the names that plots, explorers and reports take as `unit`.

    >>> round(100 * US.length, 2), US.length_unit, round(6 * US.slip, 4)
    (30.48, 'ft', 0.1524)
    """

    length: float
    stress: float
    unit_weight: float
    slip: float
    length_unit: str
    slip_unit: str


SI = System(1.0, 1.0, 1.0, cm, "m", "cm")
"""Metres, kPa and kN/m³, with slips in cm."""

US = System(ft, psf, pcf, inch, "ft", "in")
"""Feet, psf and pcf, with slips in inches."""
