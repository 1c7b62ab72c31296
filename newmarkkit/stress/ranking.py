"""Slide every trial surface on its own average acceleration, and rank them by slip."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import pandas as pd

from newmarkkit._checks import Array, one_of
from newmarkkit._display import Summarised, plotter, slip_text
from newmarkkit.errors import InputError, StaticallyUnstable
from newmarkkit.motion.record import Record, derived
from newmarkkit.sliding.rigid import final_slips, rigid
from newmarkkit.sliding.slide import Slide
from newmarkkit.slope.slices.surfaces import Surface
from newmarkkit.stress.response import Response
from newmarkkit.stress.trials import Bases, as_surfaces, check_balance, safety

BATCH = 100  # surfaces at a time, so that a long record's histories fit in memory


@dataclass(frozen=True, eq=False, repr=False)
class SurfaceSlide(Summarised):
    """What happened on one trial surface, from `Ranking.pick`.

    Attributes
    ----------
    number, surface
        Its position among the surfaces, and the surface itself.
    static_factor_of_safety
        F before the shaking.
    factor_of_safety
        F at each step of `average_acceleration`; infinite while the shear acts upslope.
    average_acceleration
        Dynamic shear along the surface over the weight of the mass, in g.
    yield_acceleration
        The average acceleration at which F = 1, in g. It acts along the surface, and so is not
        the horizontal ky of limit equilibrium.
    slide
        The rigid block's `Slide` on those two. Its slip is along the surface.
    """

    number: int
    surface: Surface
    static_factor_of_safety: float
    factor_of_safety: Array
    average_acceleration: Record
    yield_acceleration: float
    slide: Slide

    @property
    def displacement(self) -> float:
        """Final slip along the surface, in m."""
        return self.slide.displacement

    def plot(self) -> Any:
        """Draw F against time and against the average acceleration."""
        return plotter("stress.plot_safety")(self)

    def _summary(self) -> tuple[str, dict[str, str]]:
        return f"Surface {self.number}: {self.surface._text()}", {
            "Slip along the surface": slip_text(self.displacement),
            "Static factor of safety": f"{self.static_factor_of_safety:.3f}",
            "Lowest in the shaking": f"{self.factor_of_safety.min():.3f}",
            "Yield acceleration": f"{self.yield_acceleration:.3f} g",
            "Peak average acceleration": f"{self.average_acceleration.pga:.3f} g",
        }


@dataclass(frozen=True, eq=False, repr=False)
class Ranking(Summarised):
    """Trial surfaces in order of slip, from `rank_surfaces`.

    Attributes
    ----------
    response, surfaces
        As given.
    table
        A row for each surface, the most slip first, indexed by its position in `surfaces`.
        `factor_of_safety` is the static one. The columns of `StaticSafety.table` are here too.
    """

    response: Response
    surfaces: tuple[Surface, ...]
    table: pd.DataFrame

    @property
    def displacement(self) -> float:
        """The largest slip, in m."""
        return float(self.table.displacement_m.max())

    def pick(self, number: int | None = None) -> SurfaceSlide:
        """Return the histories of `surfaces[number]`, or of the surface with the most slip."""
        if number is None:
            number = int(self.table.index[0])
        if isinstance(number, bool) or number not in range(len(self.surfaces)):
            raise InputError(f"number is {number!r:.60}; give 0 to {len(self.surfaces) - 1}.")
        surface = self.surfaces[int(number)]
        bases = Bases(self.response.model, [surface])
        static, (average,) = bases.table().iloc[0], _average_accelerations(self.response, bases)
        factors = safety(static.strength_kn_m, static.shear_kn_m + static.weight_kn_m * average)
        factors.flags.writeable = False
        name = f"the average acceleration of surface {number}"
        record = derived(average, self.response.dt, name, self.response.record)
        limit = float(static.yield_acceleration_g)
        return SurfaceSlide(
            int(number),
            surface,
            float(static.factor_of_safety),
            factors,
            record,
            limit,
            rigid(record, limit),
        )

    def plot(self, unit: str = "cm") -> Any:
        """Draw the surfaces on the section, coloured by their slip in "cm" or "in"."""
        return plotter("stress.plot_ranking")(self, unit)

    def _summary(self) -> tuple[str, dict[str, str]]:
        def text(number: int) -> str:
            row = self.table.loc[number]
            return (
                f"surface {number}: {slip_text(row.displacement_m)}, static F = "
                f"{row.factor_of_safety:.3f}, yields at {row.yield_acceleration_g:.3f} g"
            )

        sliding = int((self.table.displacement_m > 0).sum())
        return f"Finite-element Newmark analysis on {self.response.record.name or 'a record'}", {
            "Trial surfaces": f"{len(self.surfaces):,}, of which {sliding:,} slip",
            "Most slip": text(self.table.index[0]) if sliding else "none",
            "Lowest static F": text(self.table.factor_of_safety.idxmin()),
        }


def rank_surfaces(
    response: Response, surfaces: Surface | Iterable[Surface], *, progress: bool | None = None
) -> Ranking:
    """Find the Newmark slip on each trial surface from finite-element stresses, at every step.

    The strength Sr keeps its static value, while the mobilised shear Sm(t) = Σ τ l follows the
    shaking from its static value Sm0. For a mass of weight W::

        F(t) = Sr / Sm(t)
        average acceleration = (Sm(t) − Sm0) / W        in g
        yield acceleration   = (Sr − Sm0) / W           in g

    `rigid` turns the last two into downslope slip along the surface. The method does not apply
    to soil that loses strength or builds up pore pressure as it is shaken.

    Parameters
    ----------
    response
        From `shake`.
    surfaces
        Circles and polylines, such as from `trial_circles`. Each must be stable at rest. A
        positive acceleration of the record drives each one down its own face.
    progress
        Whether to show a progress bar. By default one appears for more than 100 surfaces.

    References
    ----------
    GEO-SLOPE International, "Newmark Deformation Analysis", a QUAKE/W and SLOPE/W example.
    """
    from tqdm.auto import tqdm

    if not isinstance(response, Response):
        raise InputError(f"response is a {type(response).__name__}; give the result of shake.")
    surfaces, tables = as_surfaces(surfaces), []
    one_of("progress", progress, (None, True, False))
    hidden = progress is False or (progress is None and len(surfaces) <= BATCH)
    with tqdm(total=len(surfaces), unit=" surfaces", disable=hidden, leave=bool(progress)) as bar:
        for first in range(0, len(surfaces), BATCH):
            bases = Bases(response.model, surfaces[first : first + BATCH], first)
            table = bases.table(first)
            _check_stable(table)
            averages = _average_accelerations(response, bases)
            slips = [
                final_slips(derived(average, response.dt, "", response.record), [limit]).item()
                for average, limit in zip(averages, table.yield_acceleration_g, strict=True)
            ]
            peaks = averages.max(axis=1)
            table.insert(0, "displacement_m", slips)
            table.insert(3, "peak_acceleration_g", peaks)
            lowest = safety(bases.strength, bases.shear + bases.weight * peaks)
            table.insert(4, "lowest_factor_of_safety", lowest)
            tables.append(table)
            bar.update(len(table))
    order = {"by": ["displacement_m", "lowest_factor_of_safety"], "ascending": [False, True]}
    table = pd.concat(tables).sort_values(**order)
    check_balance(table)
    return Ranking(response, surfaces, table)


def _average_accelerations(response: Response, bases: Bases) -> Array:
    """Return the dynamic shear over the weight, by surface (rows) and step (columns)."""
    # A mass on a face that looks the other way feels the record reversed, as in limit equilibrium.
    scale = bases.direction * response.model.section.direction / bases.weight
    return (scale[:, None] * (bases.mobiliser @ response._shapes)) @ response._amplitudes


def _check_stable(table: pd.DataFrame) -> None:
    number = table.factor_of_safety.idxmin()
    if (lowest := table.factor_of_safety[number]) <= 1:
        raise StaticallyUnstable(
            f"surfaces[{number}] is statically unstable (F = {lowest:.3f}), so it would slide "
            "without an earthquake. Check the strength; static_safety lists every surface's F."
        )
