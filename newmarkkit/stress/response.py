"""How an elastic model moves when its base is shaken."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from newmarkkit._checks import Array, array, number, within
from newmarkkit._display import Summarised, plotter, slip_text
from newmarkkit.motion.doubts import warn_of_doubts
from newmarkkit.motion.libraries.bundled import as_record
from newmarkkit.motion.record import Record
from newmarkkit.stress.model import Model, check_model
from newmarkkit.stress.modes import respond

if TYPE_CHECKING:
    from newmarkkit.plots.chart import Chart

LONGEST_STEP = 0.005  # s; joining a 5 Hz wave's samples by straight lines then loses 0.2 %


@dataclass(frozen=True, eq=False, repr=False)
class Response(Summarised):
    """The movement of a `Model` relative to its base, from `shake`.

    Attributes
    ----------
    record, model, damping
        As given.
    dt
        Step of the histories in s: the record's, divided to reach 0.005 s or less.
    """

    record: Record
    model: Model
    damping: float
    dt: float
    _shapes: Array  # degrees of freedom by modes
    _amplitudes: Array  # modes by steps

    @property
    def time(self) -> Array:
        """Time of each step in s."""
        return np.arange(self._amplitudes.shape[1], dtype=float) * self.dt

    def history(self, x: float, y: float) -> pd.DataFrame:
        """Return a point's displacement from its static place, in m, to the right and upward."""
        point = self.model._checked(number("x", x), number("y", y))
        across, up = self._movements(point)
        return pd.DataFrame(
            {"time_s": self.time, "displacement_x_m": across[0], "displacement_y_m": up[0]}
        )

    def displacements(self, time: float) -> Array:
        """Return the (x, y) displacements of the model's `nodes` in m, at the nearest step."""
        step = round(within("time", time, 0, self.record.duration + self.dt / 4, "s") / self.dt)
        return (self._shapes @ self._amplitudes[:, step])[self.model._basis.nodal_dofs.T]

    def saved_at(self, times: ArrayLike) -> Response:
        """Keep the first and last steps and those nearest `times`, and join them by straight lines.

        This shows what a program loses by saving its stresses only now and then.
        """
        times = array("times", times)
        for time in (times.min(), times.max()):
            within("times", time, 0, self.record.duration + self.dt / 4, "s")
        steps = np.arange(self.time.size)
        kept = np.unique([0, *np.rint(times / self.dt).astype(int), steps[-1]])
        joined = [np.interp(steps, kept, row[kept]) for row in self._amplitudes]
        return replace(self, _amplitudes=np.array(joined))

    def plot(self, time: float | None = None, *, exaggeration: float | None = None) -> Chart:
        """Draw the deformed mesh at a time in s; by default, when the ground has moved furthest."""
        return plotter("stress.plot_response")(self, time, exaggeration)

    def _movements(self, points: Array) -> list[Array]:
        """Return the x and the y displacements, by point (rows) and step (columns)."""
        rows = self.model._movement_rows(points)
        return [(row @ self._shapes) @ self._amplitudes for row in rows]

    def _peak(self) -> tuple[float, float]:
        """Return the largest horizontal displacement of the ground in m, and its time in s."""
        section = self.model.section
        x = np.linspace(section.ground[0, 0], section.ground[-1, 0], 41)
        points = np.vstack([section.ground, np.column_stack([x, section.elevation(x)])])
        largest = np.abs(self._movements(points)[0]).max(axis=0)
        return float(largest.max()), float(largest.argmax() * self.dt)

    def _summary(self) -> tuple[str, dict[str, str]]:
        largest, time = self._peak()
        return f"Elastic response to {self.record.name or 'an unnamed record'}", {
            "Fundamental period": f"{self.model.period:.3f} s",
            "Damping": f"{self.damping:g} of critical in every mode",
            "Steps": f"{self.time.size} at {self.dt:.4g} s",
            "Largest sway of the ground": f"{slip_text(largest)} at {time:.2f} s",
        }


def shake(record: Record | str, model: Model, damping: float) -> Response:
    """Shake the rigid base of a model horizontally, with its sides fixed vertically.

    It solves M ü + C u̇ + K u = M r g a(t) from rest, for the displacement u relative to the base.
    r points out of the slope, so a positive acceleration throws the soil downslope whichever way
    the section faces. Each mode is integrated exactly for a record that is linear between its
    samples, and modes are added until the stresses change by less than 0.5 %.

    Parameters
    ----------
    record
        The motion of the base itself, or the name of a bundled record.
    model
        From `elastic_model`.
    damping
        Viscous damping as a fraction of critical, the same in every mode. It must also stand for
        the energy that a real base would radiate.
    """
    record = as_record(record)
    model = check_model(model)
    warn_of_doubts(record)
    damping = within("damping", damping, 0, 0.9, "a fraction, so 0.1 for 10 %")
    fine = record.resampled(record.dt / math.ceil(record.dt / LONGEST_STEP - 1e-9))
    free, stiffness, mass, load = model._shaken()
    shapes, amplitudes = respond(stiffness, mass, load, damping, fine.acceleration, fine.dt)
    everywhere = np.zeros((model._basis.N, len(shapes)))
    everywhere[free] = shapes.T
    return Response(record, model, damping, fine.dt, everywhere, amplitudes)
