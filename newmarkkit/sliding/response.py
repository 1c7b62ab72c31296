"""How a flexible mass vibrates while it is held from slipping."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy

from newmarkkit import units
from newmarkkit._checks import Array
from newmarkkit.errors import InputError, warn
from newmarkkit.sliding.mass import SlidingMass, radiation_damping, soil_damping

# A stiffer mass is rigid to six digits, and would only cost more steps. In s.
SHORTEST_PERIOD = 1e-4
# The average acceleration is sampled this often a period, but no finer than the step, in s.
SAMPLES_A_PERIOD = 160
FINEST_STEP = 2e-4
# It is followed until it has faded to this share of its peak. Above the second, it is cut short.
FADED = 1e-4
STILL_RINGING = 0.01
# The effective strain is 0.65 of the peak one, which is 1.57 q / H at the base of the layer.
STRAIN_FACTOR = 0.65 * 1.57
# Of the equivalent-linear iteration.
MOST_PASSES = 200
TOLERANCE = 1e-6


class Response(NamedTuple):
    """The peak average acceleration and top displacement, the steps taken, and the ringing left."""

    peak: float
    peak_q: float
    steps: int
    ringing: float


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

    def _respond(
        self,
        average: Array | None = None,
        *,
        parts: int = 1,
        fade: float = 1.0,
        with_strain: bool = False,
    ) -> Response:
        from newmarkkit.sliding._layer_kernel import respond

        if average is None:
            average = np.empty(0)
        peak_q = 0.0 if with_strain else math.inf
        return Response(
            *respond(self.a, self.dt, self.omega, self.damping, parts, fade, peak_q, average)
        )

    def kmax(self, average: Array | None = None) -> float:
        """Return the peak average acceleration in g. `average` is filled every dt, in m/s²."""
        return self._respond(average).peak / units.g

    def strain(self) -> float:
        """Return the effective shear strain."""
        return STRAIN_FACTOR * self._respond(with_strain=True).peak_q / self.mass.height

    def average_acceleration(self) -> Array:
        """Return it in g, every dt / parts, until the free vibration after the record has died."""
        # A first pass, at the record's own step, finds how long that takes.
        first = self._respond(fade=FADED)
        average = np.empty(first.steps * self.parts + 1)
        self._respond(average, parts=self.parts)
        if first.ringing > STILL_RINGING * first.peak:
            warn(
                f"With a damping of {self.damping:.2g} the mass rings on long after the record, "
                "and its slip may be cut short. Give it more damping."
            )
        return average / units.g


def vibration(a: Array, dt: float, mass: SlidingMass) -> Vibration:
    """Find the Vs and damping that agree with the strain they give, from small strain upwards."""
    if not isinstance(mass, SlidingMass):
        raise InputError(f"mass is {mass!r:.60}; give a SlidingMass(height, vs, vs_base).")
    linear = Vibration(a, dt, mass, mass.vs, mass.damping)
    reference = mass.reference_strain
    if reference is None:
        return linear

    # x is the strain over the reference strain.
    def softened(x: float, converged: bool = True) -> Vibration:
        return Vibration(a, dt, mass, mass.vs / math.sqrt(1 + x), soil_damping(x), converged)

    def change(x: float) -> float:
        return softened(x).strain() / reference - x

    x = linear.strain() / reference
    previous = 0.0
    for _ in range(MOST_PASSES):
        step = change(x)
        if abs(step) <= TOLERANCE * x:
            return softened(x + step)
        if step * previous < 0:
            # The passes straddle the answer, and left alone might circle it for ever.
            return softened(scipy.optimize.brentq(change, x - previous, x, rtol=TOLERANCE))
        x += step
        previous = step
    warn(
        f"The equivalent-linear Vs and damping did not converge in {MOST_PASSES} passes, so the "
        "slip is approximate. Try a slightly different reference_strain, or a linear mass."
    )
    return softened(x, converged=False)
