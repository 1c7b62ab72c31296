"""The Filter panel of `RecordSelector`: a search, ranges, and magnitude against distance."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import anywidget
import ipywidgets as widgets
import pandas as pd
import traitlets

from newmarkkit.motion.libraries.filters import FILTERS, Filtered, Range, filtered
from newmarkkit.widgets.controls.record_preview import paragraphs, show

# The label, step and number format of each range.
RANGES = {
    "magnitude": ("Magnitude", 0.1, ".1f"),
    "distance": ("Distance (km)", 1, ".0f"),
    "vs30": ("Vs30 (m/s)", 10, ".0f"),
    "pga": ("PGA (g)", 0.05, ".2f"),
}
PULSES = {"With or without": None, "With a pulse": True, "Without": False}
WIDE = {"layout": {"width": "auto"}, "style": {"description_width": "98px"}}
# Jupyter leaves too little room for a range such as "150 – 1200".
WIDER_READOUTS = "<style>.nk-filters .widget-readout {min-width: 88px; box-shadow: none}</style>"
# Enough to undo the rounding of a slider's steps.
DECIMALS = 6


class MagnitudeDistance(anywidget.AnyWidget):
    """A dot a record. It sends {"pick": index} for a click, and {"box": ...} for a drag."""

    # The name, magnitude and distance in km of each dot, and the indices of some of them.
    points: Any = traitlets.List().tag(sync=True)
    passing: Any = traitlets.List().tag(sync=True)
    chosen: Any = traitlets.List().tag(sync=True)

    def __init__(self, points: list[list[Any]]) -> None:
        self._esm = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")
        super().__init__(points=points)

    def __repr__(self) -> str:
        return "MagnitudeDistance()"


class RecordFilters(widgets.VBox):
    """Filters for a catalogue. It calls `changed` when one moves, and `pick` with a dot's name."""

    children: tuple[widgets.Widget, ...]

    def __init__(
        self, catalogue: pd.DataFrame, changed: Callable[[], None], pick: Callable[[str], None]
    ) -> None:
        self._catalogue = catalogue
        self._changed = changed
        self._pick = pick
        self._plot: MagnitudeDistance | None = None
        self._dots = catalogue[["magnitude", "rupture_distance_km"]].dropna()
        described = catalogue[["event", "year", "station"]].astype("string").fillna("")
        self._words = {name: " ".join(cells).lower() for name, *cells in described.itertuples()}

        self.search = widgets.Text(
            description="Search", placeholder="earthquake, station or name", **WIDE
        )
        self._sliders = {
            name: _slider(catalogue[FILTERS[name][0]], *RANGES[name])
            for name in RANGES
            if catalogue[FILTERS[name][0]].notna().any()
        }
        self._pulse = widgets.Dropdown(description="Pulse", options=PULSES, **WIDE)
        show(self._pulse, bool(catalogue["pulse"].notna().any()))
        self._count = widgets.HTML()
        for control in [self.search, *self._sliders.values(), self._pulse]:
            control.observe(lambda _: self._changed(), "value")
        super().__init__([*self._sliders.values(), self._pulse, self._count])
        self.add_class("nk-filters")

    def apply(self, names: Iterable[str], own: dict[str, tuple[str, float]]) -> Filtered:
        """Filter the listed records.

        `own` gives, for each that is already a record, the name to look up and its PGA: it may
        have been scaled. Only the search and the PGA apply to one that is not in the catalogue.
        """
        limits = {name: _limits(slider) for name, slider in self._sliders.items()}
        whole = filtered(self._catalogue, **limits, pulse=self._pulse.value)
        lowest, highest = limits.pop("pga", (None, None))
        but_pga = filtered(self._catalogue, **limits, pulse=self._pulse.value)
        passed = set(whole.passed)
        passed_but_pga = set(but_pga.passed)
        words = self.search.value.lower().split()

        matches = []
        found = set()
        for name in names:
            row = name
            passes = name in passed
            if name in own:
                row, pga = own[name]
                known = row in self._words
                in_range = (lowest or 0) <= pga <= (math.inf if highest is None else highest)
                passes = in_range and (row in passed_but_pga or not known)
            text = f"{name.lower()} {self._words.get(row, '')}"
            if all(word in text for word in words):
                found.add(name)
                if passes:
                    matches.append(name)
        unjudged = [name for name in whole.unjudged if name in found]
        return Filtered(matches, unjudged, whole.lacking)

    def display(self, found: Filtered, offered: list[str], chosen: list[str]) -> None:
        """Count the matches and mark them on the plot, which is made when it is first seen."""
        lines = [f"{len(found.passed):,} of {len(offered):,} records match.", found.remark()]
        if self._plot is None:
            self._dots = self._dots[self._dots.index.isin(offered)]
            if len(self._dots):
                self._plot = MagnitudeDistance([list(row) for row in self._dots.itertuples()])
                self._plot.on_msg(self._hear)
                self.children = (self._plot, *self.children)
        if self._plot is not None:
            with self._plot.hold_sync():
                self._plot.passing = self._indices(found.passed)
                self._plot.chosen = self._indices(chosen)
            if hidden := len(offered) - len(self._dots):
                lines.append(f"{hidden:,} with no magnitude or rupture distance are not plotted.")
        self._count.value = WIDER_READOUTS + paragraphs([" ".join(filter(None, lines))])

    def _indices(self, names: list[str]) -> list[int]:
        return self._dots.index.isin(names).nonzero()[0].tolist()

    def _hear(self, _: object, message: dict[str, Any], buffers: object) -> None:
        if "pick" in message:
            self._pick(self._dots.index[message["pick"]])
            return
        for name in ("magnitude", "distance"):
            slider = self._sliders[name]
            # No box at all opens both ranges again.
            low, high = message["box"].get(name, (slider.min, slider.max))
            slider.value = _outwards(low, high, slider.step)


def _outwards(low: float, high: float, step: float) -> tuple[float, float]:
    """Widen a range to whole steps."""
    first = math.floor(round(low / step, DECIMALS))
    last = math.ceil(round(high / step, DECIMALS))
    return round(first * step, DECIMALS), round(last * step, DECIMALS)


def _slider(values: pd.Series, label: str, step: float, digits: str) -> widgets.FloatRangeSlider:
    low, high = _outwards(values.min(), values.max(), step)
    high = max(high, low + step)
    return widgets.FloatRangeSlider(
        value=(low, high),
        min=low,
        max=high,
        step=step,
        description=label,
        readout_format=digits,
        **WIDE,
    )


def _limits(slider: widgets.FloatRangeSlider) -> Range:
    """Read a slider. A handle at its end sets no limit."""
    low, high = (round(end, DECIMALS) for end in slider.value)
    return (
        low if low > slider.min else None,
        high if high < round(slider.max, DECIMALS) else None,
    )
