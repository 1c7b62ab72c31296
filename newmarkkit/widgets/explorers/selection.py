"""The explorer of a suite chosen to a spectrum, and of the slips that follow."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from typing import Any

import ipywidgets
import numpy as np

from newmarkkit._checks import whole, within
from newmarkkit._display import slip_scale, slip_text
from newmarkkit.empirical.spectrum import Spectrum, SpectrumLike, as_spectrum
from newmarkkit.errors import InputError, gathered, warn
from newmarkkit.motion.libraries.bundled import Records, as_records, select_records
from newmarkkit.motion.libraries.library import Library
from newmarkkit.motion.record import Record
from newmarkkit.plots.selection import draw_selection, spectra_tables
from newmarkkit.sliding.rigid import final_slips
from newmarkkit.slope.yield_curve import KyLike, constant_ky
from newmarkkit.studies.selection import Selection, select_to_spectrum
from newmarkkit.studies.selection.candidates import candidates_of
from newmarkkit.studies.selection.request import checked_range
from newmarkkit.widgets.controls.ky_slider import KySlider
from newmarkkit.widgets.explorer import Explorer

# What each slider offers, and the few of those values that work with no kernel.
OFFERED = {
    "shortest": (0.02, 0.05, 0.075, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.75, 1.0),
    "longest": (0.2, 0.3, 0.4, 0.5, 0.75, 1.0, 1.5, 2.0, 3.0, 4.0),
    "count": (*range(1, 21), 25, 30, 40),
    "limit": (1.0, 1.1, 1.25, 1.5, 2.0, 3.0, 4.0, 6.0, 10.0),
    "per_event": range(1, 11),
}
PUBLISHED = {
    "shortest": (0.05, 0.1, 0.2),
    "longest": (0.3, 1.0, 2.0),
    "count": (3, 7, 15),
    "limit": (1.25, 2.0),
    "per_event": (1, 3),
}
LABELS = {
    "shortest": "Shortest period (s)",
    "longest": "Longest period (s)",
    "count": "Records",
    "limit": "Scaling limit (× or ÷)",
    "per_event": "Most from one earthquake",
}
SHOWN_PERIODS = (0.02, 4.0)


class SelectionExplorer(Explorer):
    """An explorer that also hands over the suite that it shows."""

    _source: list[Record]
    _target: Spectrum

    @property
    def selection(self) -> Selection:
        """The suite that is on show, to slide, save or add to a report."""
        values = self.values
        del values["ky"]
        with gathered():
            return _select(self._source, self._target, **values)

    @property
    def records(self) -> tuple[Record, ...]:
        """The records that are on show, as scaled."""
        return self.selection.records


def selection_explorer(
    records: Records | None,
    target: SpectrumLike,
    ky: KyLike = 0.1,
    *,
    periods: tuple[float, float] = (0.1, 1.0),
    count: int = 7,
    limit: float = 2.0,
    per_event: int = 3,
    unit: str = "cm",
) -> SelectionExplorer:
    """Explore how the choice of records changes the slip of a rigid block.

    Each change calls `select_to_spectrum` and slides the suite in both polarities.
    ``explorer.selection`` is the suite on show. With no kernel, two or three values of each
    control but ky can be chosen.

    Parameters
    ----------
    records
        A library, or the records to choose from; None for the bundled ones.
    target
        The spectrum to fit.
    ky
        The first yield coefficient in g, or a slope that has one.
    periods, count, per_event
        The first range in s, number of records, and most from one earthquake.
    limit
        The first limit on scaling: the factors lie from 1 / limit to limit.
    unit
        "cm" or "in", for slips.
    """
    slip_scale(unit)
    target = as_spectrum(target, "target")
    if records is None:
        records = select_records()
    if isinstance(records, Library):
        # This reads it behind a progress bar.
        candidates_of(records, "single", None)
    source = as_records(records)
    shortest, longest = checked_range(periods)[[0, -1]].tolist()
    first = {
        "shortest": shortest,
        "longest": longest,
        "count": min(whole("count", count), len(source)),
        "limit": within("limit", limit, 1),
        "per_event": whole("per_event", per_event),
    }
    covered = (target.periods[0], target.periods[-1])
    reach = {"shortest": covered, "longest": covered, "count": (1, len(source))}

    def options(name: str, values: Iterable[float]) -> dict[str, float]:
        low, high = reach.get(name, (0, np.inf))
        by_text = {f"{value:.3g}": value for value in values if low <= value <= high}
        by_text[f"{first[name]:.3g}"] = first[name]
        return dict(sorted(by_text.items(), key=lambda option: option[1]))

    controls = {
        name: ipywidgets.SelectionSlider(
            options=options(name, values), value=first[name], description=LABELS[name]
        )
        for name, values in OFFERED.items()
    }
    controls["ky"] = KySlider(constant_ky(ky))
    explorer = SelectionExplorer(
        "Choosing records to a spectrum",
        controls,
        partial(_compute, source=source, target=target, unit=unit),
        partial(draw_selection, unit=unit),
        published={name: options(name, values) for name, values in PUBLISHED.items()},
    )
    explorer._source = source
    explorer._target = target
    return explorer


def _select(
    source: list[Record],
    target: Spectrum,
    shortest: float,
    longest: float,
    count: int,
    limit: float,
    per_event: int,
) -> Selection:
    if shortest > longest:
        raise InputError("The shortest period is above the longest; move one of them.")
    return select_to_spectrum(
        source, target, (shortest, longest), count, (1 / limit, limit), per_event
    )


def _compute(
    ky: float, source: list[Record], target: Spectrum, unit: str, **request: Any
) -> dict[str, Any]:
    with gathered():
        selection = _select(source, target, **request)
    # A record's warning is given only once, but its doubts must show for as long as it is used.
    for doubt in selection.doubts:
        warn(doubt)
    slips = np.array([final_slips(record, [ky], [1.0, -1.0])[:, 0] for record in selection])
    low, median, high = np.percentile(slips, [16, 50, 84])
    factors = selection._fitted["scale_factor"].to_numpy()
    drawn = slips * slip_scale(unit)
    shown = (min(SHOWN_PERIODS[0], request["shortest"]), max(SHOWN_PERIODS[1], request["longest"]))
    return {
        "Median slip": slip_text(median, unit),
        "16th to 84th percentile": f"{slip_text(low, unit)} to {slip_text(high, unit)}",
        "Misfit of the mean": f"{100 * selection.misfit:.1f} %",
        "Scale factors": f"{factors.min():.2f} to {factors.max():.2f}",
        **spectra_tables(selection, shown),
        "slips": {
            "record": [record.name for record in selection],
            "factor": factors,
            "normal": drawn[:, 0],
            "inverse": drawn[:, 1],
        },
        "median": {
            "factor": np.array([0.0, 1.1 * factors.max()]),
            "slip": np.full(2, median * slip_scale(unit)),
        },
    }
