"""How a flexible mass vibrates while it is held from slipping."""

import math
from dataclasses import dataclass

import numpy as np
import scipy

from newmarkkit import units
from newmarkkit._checks import Array
from newmarkkit.errors import InputError, warn
from newmarkkit.sliding.mass import SlidingMass, radiation_damping, soil_damping

# A stiffer mass is rigid to six digits, and would only cost more steps. In s.
SHORTEST_PERIOD = 1e-4
# The average acceleration is sampled this often a period, but no finer than the step, in s.
SAMPLES_A_PERIOD, FINEST_STEP = 160, 2e-4
MOST_PASSES, TOLERANCE = 200, 1e-6


@dataclass(frozen=True)
class Vibration:
    """A mass with the Vs and soil damping that hold for one motion, `a` in m/s²."""

    a: Array
    dt: float
    mass: SlidingMass
    vs: float
    soil_damping: float
    converged: bool = True

    @property
    def omega(self) -> float:
        """Circular frequency in rad/s."""
        return 2 * math.pi / max(4 * self.mass.height / self.vs, SHORTEST_PERIOD)

    @property
    def damping(self) -> float:
        """Damping ratio of the soil and of radiation together."""
        return self.soil_damping + radiation_damping(self.vs, self.mass.vs_base)

    @property
    def parts(self) -> int:
        """Samples of the average acceleration to one step of the record."""
        return math.ceil(self.dt / max(2 * math.pi / self.omega / SAMPLES_A_PERIOD, FINEST_STEP))

    def peaks(self, average: Array | None = None) -> tuple[float, float]:
        """Return kmax in g and the effective strain. `average` is filled every dt, in m/s²."""
        from newmarkkit.sliding._flexible_kernel import respond

        average = np.empty(0) if average is None else average
        peak, top, *_ = respond(self.a, self.dt, self.omega, self.damping, 1, 1.0, average)
        return peak / units.g, 0.65 * 1.57 * top / self.mass.height

    def average_acceleration(self) -> Array:
        """Return it in g, every dt / parts, until the free vibration after the record has died."""
        from newmarkkit.sliding._flexible_kernel import respond

        problem = (self.a, self.dt, self.omega, self.damping)
        # A first pass, at the record's own step, finds how long that takes.
        peak, _, steps, ringing = respond(*problem, 1, 1e-4, np.empty(0))
        average = np.empty(steps * self.parts + 1)
        respond(*problem, self.parts, 1.0, average)
        if ringing > 0.01 * peak:
            warn(
                f"With a damping of {self.damping:.2g} the mass rings on long after the record, "
                "and its slip may be cut short. Give it more damping."
            )
        return average / units.g


def vibration(a: Array, dt: float, mass: SlidingMass) -> Vibration:
    """Find the Vs and damping that agree with the strain they give, from small strain upwards."""
    if not isinstance(mass, SlidingMass):
        raise InputError(f"mass is {mass!r:.60}; give a SlidingMass(height, vs, vs_base).")
    linear, reference = Vibration(a, dt, mass, mass.vs, mass.damping), mass.reference_strain
    if reference is None:
        return linear

    def softened(x: float, converged: bool = True) -> Vibration:
        return Vibration(a, dt, mass, mass.vs / math.sqrt(1 + x), soil_damping(x), converged)

    def change(x: float) -> float:
        return softened(x).peaks()[1] / reference - x

    x, previous = linear.peaks()[1] / reference, 0.0
    for _ in range(MOST_PASSES):
        step = change(x)
        if abs(step) <= TOLERANCE * x:
            return softened(x + step)
        if step * previous < 0:
            # The passes straddle the answer, and left alone might circle it for ever.
            return softened(scipy.optimize.brentq(change, x - previous, x, rtol=TOLERANCE))
        x, previous = x + step, step
    warn(
        f"The equivalent-linear Vs and damping did not converge in {MOST_PASSES} passes, so the "
        "slip is approximate. Try a slightly different reference_strain, or a linear mass."
    )
    return softened(x, converged=False)
