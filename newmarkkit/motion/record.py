"""The acceleration history that drives a slope."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from newmarkkit import units
from newmarkkit._checks import Array, array, number, one_of, positive, within
from newmarkkit._display import Summarised, plotter
from newmarkkit.errors import InputError
from newmarkkit.motion import measures, plausibility, preparation
from newmarkkit.motion.doubts import doubts_by_kind, inherit_doubts, warn_if_beyond_any_earthquake

if TYPE_CHECKING:
    from newmarkkit.plots.chart import Chart


@dataclass(frozen=True, eq=False, repr=False)
class Record(Summarised):
    """An acceleration history, taken as linear between its samples.

    A record never changes: each method that prepares one returns a new record of the same name.

    Parameters
    ----------
    acceleration
        Evenly spaced samples in g. Positive values drive downslope slip.
    dt
        Time step in s.
    name
        A label for tables and plots.
    vertical
        True for a vertical component, which should not be slid.
    origin
        Where it came from, such as a file or a library, for reports.
    event
        Its earthquake, by which a selection limits the records from any one.
    g_level
        For a centrifuge motion at model scale, the model's N. The record is analysed as it
        stands, but `doubts` judges it at prototype scale: a / N, with a step of N dt.

    Examples
    --------
    >>> record = Record([0.0, 0.2, -0.1, 0.0], dt=0.1)
    >>> record.scaled_to(pga=0.4).inverted().acceleration.tolist()[1:3]
    [-0.4, 0.2]
    """

    acceleration: Array
    dt: float
    name: str = ""
    vertical: bool = False
    origin: str = ""
    _: KW_ONLY
    event: str = ""
    g_level: float = 1.0

    # What `from_file` and `derived` pass on to the checks. These are not arguments.
    _remarks: ClassVar[tuple[str, ...]] = ()  # what its reader found doubtful in its file
    _units_certain = False  # its file's format fixes them
    _allowed_scale = 1.0  # the part of `scaled_by` that did not mend its units

    if TYPE_CHECKING:

        def __init__(
            self,
            acceleration: ArrayLike,
            dt: float,
            name: str = "",
            vertical: bool = False,
            origin: str = "",
            *,
            event: str = "",
            g_level: float = 1.0,
        ) -> None: ...

    def __post_init__(self) -> None:
        self.__setstate__(dict(vars(self)))
        warn_if_beyond_any_earthquake(self)

    def __getstate__(self) -> dict[str, Any]:
        # A copy shares the mark of having warned, so that mark must exist before it is copied.
        return {**vars(self), "_warned": self._warned}

    def __setstate__(self, state: dict[str, Any] | tuple[ArrayLike, float, str]) -> None:
        if isinstance(state, tuple):  # as version 0.1 pickled it
            state = dict(zip(["acceleration", "dt", "name"], state, strict=True))
        # Pickling loses an array's read-only flag, so a restored record is built like a new one.
        vars(self).update(state)
        vars(self).update(
            acceleration=array("acceleration", self.acceleration),
            dt=positive("dt", self.dt, "give a time step above zero, in s"),
            name=str(self.name),
            vertical=bool(one_of("vertical", self.vertical, [False, True])),
            origin=str(self.origin),
            event=str(self.event),
            g_level=positive("g_level", self.g_level),
        )
        if self.acceleration.size < 2:
            raise InputError("acceleration has one sample; a record needs at least two.")

    @cached_property
    def scaled_by(self) -> float:
        """The size of the factor by which it has been scaled since it was read or made."""
        return 1.0

    @cached_property
    def _findings(self) -> dict[str, str]:
        """What the plausibility checks found, by kind."""
        prototype = self.acceleration / self.g_level
        return plausibility.examine(
            prototype, self.dt * self.g_level, self._allowed_scale, self._units_certain
        )

    @cached_property
    def _warned(self) -> set[str]:
        """The kinds of doubt that the user has been warned of, shared with its scaled copies."""
        return set()

    @property
    def doubts(self) -> tuple[str, ...]:
        """Reasons to question a slip from this record, each with its remedy; empty if it is sound.

        They are an offset, a drifting velocity, probably wrong units or time step, clipped
        peaks, and being vertical. They are given as one warning by the time the record is slid.
        """
        name = self.name or "this record"
        return tuple(
            text.replace(plausibility.NAME, name) for text in doubts_by_kind(self).values()
        )

    @property
    def time(self) -> Array:
        """Time of each sample in s, from zero."""
        return np.arange(self.acceleration.size, dtype=float) * self.dt

    @property
    def duration(self) -> float:
        """Time from the first sample to the last, in s."""
        return (self.acceleration.size - 1) * self.dt

    @property
    def velocity(self) -> Array:
        """Ground velocity at each sample, v = g ∫ a dt from rest, in m/s."""
        return units.g * measures.running_integral(self.acceleration, self.dt)

    @property
    def ground_displacement(self) -> Array:
        """Ground displacement at each sample, ∫ v dt from zero, in m."""
        # The second term makes the trapezoid rule exact for a velocity that is parabolic.
        curvature = units.g * (self.acceleration - self.acceleration[0]) * self.dt**2 / 12
        return measures.running_integral(self.velocity, self.dt) - curvature

    @property
    def arias_build_up(self) -> Array:
        """Arias intensity reached by each sample, in m/s, which is the Husid curve."""
        return np.pi * units.g / 2 * measures.running_integral(self.acceleration**2, self.dt)

    @cached_property
    def pga(self) -> float:
        """Peak ground acceleration, max abs(a), in g."""
        return float(np.abs(self.acceleration).max())

    @cached_property
    def pgv(self) -> float:
        """Peak ground velocity, the largest magnitude of `velocity`, in m/s."""
        return float(np.abs(self.velocity).max())

    @cached_property
    def pgd(self) -> float:
        """Peak ground displacement, the largest magnitude of `ground_displacement`, in m."""
        return float(np.abs(self.ground_displacement).max())

    @cached_property
    def arias_intensity(self) -> float:
        """Arias intensity, Ia = (π g / 2) ∫ a² dt with a in g, in m/s (Arias 1970)."""
        return float(self.arias_build_up[-1])

    @cached_property
    def cav(self) -> float:
        """Cumulative absolute velocity, g ∫ abs(a) dt, in m/s, with no threshold."""
        return float(units.g * np.trapezoid(np.abs(self.acceleration), dx=self.dt))

    @cached_property
    def cav5(self) -> float:
        """CAV5: `cav` of the samples of 5 cm/s² or more, in m/s (Kramer & Mitchell 2006)."""
        return measures.cav5(self.acceleration, self.dt)

    @cached_property
    def significant_duration(self) -> float:
        """Time from 5 % to 95 % of the Arias intensity, in s (Trifunac & Brady 1975)."""
        start, end = measures.significant_interval(self.arias_build_up, self.dt)
        return end - start

    @cached_property
    def mean_period(self) -> float:
        """Mean period, Tm = Σ (C² / f) / Σ C², in s (Rathje, Abrahamson & Bray 1998).

        C is the Fourier amplitude at the frequency f, from 0.25 to 20 Hz.
        """
        return measures.mean_period(self.acceleration, self.dt)

    def spectrum(self, periods: ArrayLike, damping: float = 0.05) -> Array:
        """Compute the response spectrum, Sa = (2π/T)² max abs(u), in g.

        u is the displacement of a linear oscillator that starts at rest. It is solved exactly
        for a record that is linear between samples (as by Nigam & Jennings 1968). The peak is
        sought between samples and in the free vibration after the record too, so periods
        shorter than the time step are right.

        Parameters
        ----------
        periods
            Natural periods T in s. A period of zero gives the PGA.
        damping
            Fraction of critical damping.

        Returns
        -------
        numpy.ndarray
            Pseudo-acceleration in g at each period; an array of one value for a single period.
        """
        return measures.spectrum(self.acceleration, self.dt, periods, damping)

    def scaled(self, factor: float) -> Record:
        """Multiply every sample by `factor`."""
        factor = number("factor", factor)
        return derived(self.acceleration * factor, self.dt, self.name, self, factor=factor)

    def scale_factor(
        self,
        *,
        pga: float | None = None,
        pgv: float | None = None,
        sa: float | None = None,
        period: float | None = None,
        damping: float = 0.05,
    ) -> float:
        """Find the factor that brings the record to one target.

        Parameters
        ----------
        pga
            Target peak acceleration in g.
        pgv
            Target peak velocity in m/s.
        sa, period, damping
            Target pseudo-acceleration in g, at a period in s and a fraction of critical damping.
        """
        name, target = preparation.one_target(pga, pgv, sa, period)
        if period is None:
            present = getattr(self, name)
        else:
            period = within("period", period, 0, measures.LONGEST_PERIOD, "s")
            present = float(self.spectrum(period, damping)[0])
        if present == 0:
            raise InputError(f"The {name} of this record is zero, so no factor can scale it.")
        return target / present

    def scaled_to(
        self,
        *,
        pga: float | None = None,
        pgv: float | None = None,
        sa: float | None = None,
        period: float | None = None,
        damping: float = 0.05,
    ) -> Record:
        """Scale to a `pga` in g, a `pgv` in m/s, or an `sa` in g at a `period` in s.

        `scale_factor` gives the factor alone.
        """
        return self.scaled(
            self.scale_factor(pga=pga, pgv=pgv, sa=sa, period=period, damping=damping)
        )

    def inverted(self) -> Record:
        """Reverse the polarity, as for a slope that faces the other way."""
        return self.scaled(-1.0)

    def trimmed(self, start: float = 0.0, end: float | None = None) -> Record:
        """Keep the samples from `start` to `end` in s, both included; time starts again at zero.

        With no `end`, or one beyond the record, the record is kept to its last sample.
        """
        samples = preparation.trim(self.acceleration, self.dt, start, end)
        return derived(samples, self.dt, self.name, self)

    def resampled(self, dt: float) -> Record:
        """Change the time step to `dt` in s, by linear interpolation.

        A step that divides the present one describes exactly the same motion. For a longer step,
        frequencies above 0.4 / dt are filtered out first, so that they cannot pose as lower ones.
        """
        return derived(preparation.resample(self.acceleration, self.dt, dt), dt, self.name, self)

    def filtered(
        self, *, highpass: float | None = None, lowpass: float | None = None, order: int = 4
    ) -> Record:
        """Apply a Butterworth filter forwards and backwards, so that nothing shifts in time.

        The gain at a frequency f is close to 1 / (1 + (highpass / f)²ⁿ) times
        1 / (1 + (f / lowpass)²ⁿ), and is one half at a corner. The record keeps its length.

        Parameters
        ----------
        highpass
            Corner in Hz below which motion is removed, together with the mean.
        lowpass
            Corner in Hz above which motion is removed.
        order
            Order n of each pass, from 1 to 10.
        """
        samples = preparation.butterworth(self.acceleration, self.dt, highpass, lowpass, order)
        return derived(samples, self.dt, self.name, self)

    def baseline_corrected(self, *, order: int = 1) -> Record:
        """Subtract from the acceleration its least-squares polynomial in time.

        Order 0 removes the mean, so the ground ends at rest. Order 1 or more also brings it
        back to where it began, which removes any true permanent offset along with the drift.
        """
        samples = preparation.remove_baseline(self.acceleration, order)
        return derived(samples, self.dt, self.name, self)

    def plot(self, unit: str = "cm") -> Chart:
        """Plot the acceleration, velocity, displacement and Arias build-up, in "cm" or "in"."""
        return plotter("motion.plot_record")(self, unit)

    def plot_spectrum(self, *, damping: float = 0.05) -> Chart:
        """Plot the response spectrum from 0.01 to 10 s."""
        return plotter("motion.plot_spectrum")(self, damping)

    def _summary(self) -> tuple[str, dict[str, str]]:
        rows = {
            "Samples": f"{self.acceleration.size} at {self.dt:g} s",
            "PGA": f"{self.pga:.3f} g",
            "PGV": f"{self.pgv / units.cm:.1f} cm/s",
            "Arias intensity": f"{self.arias_intensity:.3g} m/s",
        }
        if self.arias_intensity > 0:
            rows["Duration, 5–95 %"] = f"{self.significant_duration:.1f} s"
        if self.scaled_by != 1:
            rows["Scaled by"] = f"{self.scaled_by:.5g}"
        if self.g_level != 1:
            rows["Model scale"] = f"in a centrifuge at {self.g_level:g} g"
        if self.origin:
            rows["Origin"] = self.origin
        if self.doubts:
            rows["Doubts"] = " ".join(self.doubts)
        return f"Record {self.name}".strip(), rows


def derived(
    acceleration: ArrayLike, dt: float, name: str, *parents: Record, factor: float = 1.0
) -> Record:
    """Make a record out of others, with their labels and whichever of their doubts still hold.

    `factor` is how much it has been scaled on purpose. What is made of sound records is sound,
    and a warning that a parent has given is not repeated.
    """
    record = Record.__new__(Record)
    state = {
        "acceleration": acceleration,
        "dt": dt,
        "name": name,
        "vertical": any(parent.vertical for parent in parents),
        "origin": _joined([parent.origin for parent in parents]),
        "event": _joined([parent.event for parent in parents]),
        "g_level": max((parent.g_level for parent in parents), default=1.0),
        "_remarks": tuple(remark for parent in parents for remark in parent._remarks),
        "_units_certain": any(parent._units_certain for parent in parents),
    }
    earlier = {parent.scaled_by for parent in parents}
    if len(earlier) == 1:
        state["scaled_by"] = abs(factor) * earlier.pop()
    record.__setstate__(state)
    if parents:
        inherit_doubts(record, parents, abs(factor))
    warn_if_beyond_any_earthquake(record)
    return record


def _joined(labels: list[str]) -> str:
    return "; ".join(dict.fromkeys(label for label in labels if label))
