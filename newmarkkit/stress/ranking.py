"""Slide every trial surface on its own average acceleration, and rank them by slip."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import pandas as pd

from newmarkkit._checks import Array, one_of, whole
from newmarkkit._display import Summarised, plotter, slip_text
from newmarkkit.errors import InputError, StaticallyUnstable, warn
from newmarkkit.motion.record import Record, derived
from newmarkkit.sliding.rigid import final_slips, rigid
from newmarkkit.sliding.slide import Slide
from newmarkkit.slope.slices.surfaces import Circle, Polyline
from newmarkkit.stress.comparison import (
    LimitEquilibrium,
    comparison_rows,
    disagreement,
    far_above,
    limit_equilibrium,
)
from newmarkkit.stress.response import Response
from newmarkkit.stress.trials import Bases, as_surfaces, balance_doubts, safety

if TYPE_CHECKING:
    from newmarkkit.plots.chart import Chart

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
    limit_equilibrium
        Spencer's `factor_of_safety` and `ky` on the same surface, and the `displacement` of a
        rigid block on the base's record. None if Spencer's method has no solution there.
    doubts
        Why the slip should not be used alone; empty if limit equilibrium bears it out.
    records
        The record that shook the base.
    """

    number: int
    surface: Circle | Polyline
    static_factor_of_safety: float
    factor_of_safety: Array
    average_acceleration: Record
    yield_acceleration: float
    slide: Slide
    limit_equilibrium: LimitEquilibrium | None = None
    doubts: tuple[str, ...] = ()
    records: tuple[Record, ...] = ()

    @property
    def displacement(self) -> float:
        """Final slip along the surface, in m."""
        return self.slide.displacement

    def plot(self) -> Chart:
        """Draw F against time and against the average acceleration."""
        return plotter("stress.plot_safety")(self)

    def _summary(self) -> tuple[str, dict[str, str]]:
        rows = {
            "Slip along the surface": slip_text(self.displacement),
            "Static factor of safety": f"{self.static_factor_of_safety:.3f}",
            "Lowest in the shaking": f"{self.factor_of_safety.min():.3f}",
            "Yield acceleration": f"{self.yield_acceleration:.3f} g",
            "Peak average acceleration": f"{self.average_acceleration.pga:.3f} g",
        }
        rows |= comparison_rows(self.displacement, self.limit_equilibrium, self.doubts)
        return f"Surface {self.number}: {self.surface._text()}", rows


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
    surfaces: tuple[Circle | Polyline, ...]
    table: pd.DataFrame

    @property
    def displacement(self) -> float:
        """The largest slip, in m."""
        return float(self.table.displacement_m.max())

    @property
    def records(self) -> tuple[Record, ...]:
        """The record that shook the base."""
        return (self.response.record,)

    @property
    def limit_equilibrium(self) -> LimitEquilibrium | None:
        """Spencer's F and ky, and a rigid block's slip, on the surface with the most slip."""
        return self._checks[self._most_slip]

    @property
    def doubts(self) -> tuple[str, ...]:
        """Why the slip should not be used alone: the mesh, limit equilibrium or the record."""
        return (*self._own_doubts, *self.response.record.doubts)

    @cached_property
    def _own_doubts(self) -> tuple[str, ...]:
        doubts = balance_doubts(self.table)
        for number, check in self._checks.items():
            # Another surface matters only if it would govern by limit equilibrium.
            governs = check is not None and far_above(check.displacement, self.displacement)
            if number != self._most_slip and not governs:
                continue
            doubt = disagreement(
                self.response.model, number, self.table.displacement_m[number], check
            )
            if doubt:
                doubts.append(doubt)
            if governs:
                break
        return tuple(doubts)

    @property
    def _most_slip(self) -> int:
        return int(self.table.index[0])

    @property
    def _least_safe(self) -> int:
        return int(self.table.factor_of_safety.idxmin())

    @cached_property
    def _checks(self) -> dict[int, LimitEquilibrium | None]:
        """Limit equilibrium on each surface that is critical in some way, the most slip first."""
        first_to_yield = int(self.table.yield_acceleration_g.idxmin())
        numbers = dict.fromkeys([self._most_slip, self._least_safe, first_to_yield])
        return {number: self._check(number) for number in numbers}

    def _check(self, number: int) -> LimitEquilibrium | None:
        section = self.response.model.section
        return limit_equilibrium(section, self.surfaces[number], self.response.record)

    def pick(self, number: int | None = None) -> SurfaceSlide:
        """Return the histories of `surfaces[number]`, or of the surface with the most slip."""
        if number is None:
            number = self._most_slip
        number = whole("number", number, 0, len(self.surfaces) - 1)
        surface = self.surfaces[number]
        bases = Bases(self.response.model, [surface])
        static = bases.table().iloc[0]
        average = _average_accelerations(self.response, bases)[0]
        factors = safety(bases.shaken_strength, static.shear_kn_m + static.weight_kn_m * average)
        factors.flags.writeable = False
        name = f"the average acceleration of surface {number}"
        record = derived(average, self.response.dt, name, self.response.record)
        limit = float(static.yield_acceleration_g)
        slide = rigid(record, limit)
        check = self._check(number)
        doubt = disagreement(self.response.model, number, slide.displacement, check)
        return SurfaceSlide(
            number=number,
            surface=surface,
            static_factor_of_safety=float(static.factor_of_safety),
            factor_of_safety=factors,
            average_acceleration=record,
            yield_acceleration=limit,
            slide=slide,
            limit_equilibrium=check,
            doubts=(doubt,) if doubt else (),
            records=self.records,
        )

    def plot(self, unit: str = "cm") -> Chart:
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
        rows = {
            "Trial surfaces": f"{len(self.surfaces):,}, of which {sliding:,} slip",
            "Most slip": text(self._most_slip) if sliding else "none",
            "Lowest static F": text(self._least_safe),
        }
        rows |= comparison_rows(self.displacement, self.limit_equilibrium, self.doubts)
        rows["Limit equilibrium"] = f"surface {self._most_slip}: {rows['Limit equilibrium']}"
        return f"Finite-element Newmark analysis on {self.response.record.name or 'a record'}", rows


def rank_surfaces(
    response: Response,
    surfaces: Circle | Polyline | Iterable[Circle | Polyline],
    *,
    progress: bool | None = None,
) -> Ranking:
    """Find the Newmark slip on each trial surface from finite-element stresses, at every step.

    The strength Sr keeps its static value, while the mobilised shear Sm(t) = Σ τ l follows the
    shaking from its static value Sm0. For a mass of weight W::

        F(t) = Sr / Sm(t)
        average acceleration = (Sm(t) − Sm0) / W        in g
        yield acceleration   = (Sr − Sm0) / W           in g

    `rigid` turns the last two into downslope slip along the surface. The method does not apply
    to soil that loses strength or builds up pore pressure as it is shaken.

    Limit equilibrium assumes otherwise: shaking unloads a frictional base, and the whole of it
    drives the mass. So the result also gives Spencer's F and ky and a rigid block's slip on the
    critical surface. It warns if one slip is over twice the other and 1 cm more, unless that is
    the mesh's and the slope is flexible enough to amplify the record.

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
    surfaces = as_surfaces(surfaces)
    one_of("progress", progress, (None, True, False))
    hidden = progress is False or (progress is None and len(surfaces) <= BATCH)
    tables = []
    with tqdm(total=len(surfaces), unit=" surfaces", disable=hidden, leave=bool(progress)) as bar:
        for first in range(0, len(surfaces), BATCH):
            tables.append(_slide_batch(response, surfaces[first : first + BATCH], first))
            bar.update(len(tables[-1]))
    table = pd.concat(tables).sort_values(
        ["displacement_m", "lowest_factor_of_safety"], ascending=[False, True]
    )
    ranking = Ranking(response, surfaces, table)
    if ranking._own_doubts:
        warn(" ".join(ranking._own_doubts))
    return ranking


def _slide_batch(
    response: Response, surfaces: tuple[Circle | Polyline, ...], first: int
) -> pd.DataFrame:
    """Return the rows of `Ranking.table` for some surfaces, numbered from `first`."""
    bases = Bases(response.model, surfaces, first)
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
    lowest = safety(bases.shaken_strength, bases.shear + bases.weight * peaks)
    table.insert(4, "lowest_factor_of_safety", lowest)
    return table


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
    number = table.yield_acceleration_g.idxmin()
    if table.yield_acceleration_g[number] <= 0:
        raise StaticallyUnstable(
            f"surfaces[{number}] is statically unstable at its undrained strength, so it would "
            "not stop once it was shaken. Check the undrained envelope."
        )
