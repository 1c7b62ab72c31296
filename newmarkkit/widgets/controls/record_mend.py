"""The panel of `RecordSelector` that shows a doubtful record, and what each remedy would do."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from html import escape

import ipywidgets as widgets

from newmarkkit import units
from newmarkkit._display import slip_text
from newmarkkit.errors import InputError, gathered
from newmarkkit.motion.doubts import doubts_by_kind
from newmarkkit.motion.labels import relabelled
from newmarkkit.motion.plausibility import likely_step
from newmarkkit.motion.record import Record, derived
from newmarkkit.plots import style
from newmarkkit.sliding.rigid import final_slips
from newmarkkit.widgets.controls.record_preview import paragraphs, show, trace

HIGHPASS = 0.1  # Hz
FIRST_KY = 0.1
GAL = units.cm / units.g  # in g


def remedies(record: Record) -> dict[str, Record]:
    """Apply each remedy that suits a record's doubts, by a few words that say what was done."""
    kinds = doubts_by_kind(record).keys()
    offers: dict[str, Callable[[], Record]] = {}
    if kinds & {"baseline", "velocity"}:
        offers["baseline corrected"] = record.baseline_corrected
        offers[f"high-pass at {HIGHPASS:g} Hz"] = lambda: record.filtered(highpass=HIGHPASS)
    if kinds & {"units", "velocity"}:
        if record.pga < GAL * 10:
            offers["taken as g, not cm/s²"] = lambda: record.scaled(1 / GAL)
        else:
            offers["taken as m/s²"] = lambda: record.scaled(1 / units.g)
            offers["taken as cm/s²"] = lambda: record.scaled(GAL)
    if "step" in kinds and (guess := likely_step(record.dt)):
        unit, dt = guess
        offers[f"step taken as {unit}"] = lambda: derived(
            record.acceleration, dt, record.name, record
        )

    mended = {}
    for words, make in offers.items():
        # The panel itself shows whatever doubt is left.
        with gathered(), suppress(InputError):
            result = make()
            if doubts_by_kind(result).keys().isdisjoint({"units", "step"}):
                origin = ", ".join(filter(None, [record.origin, words]))
                mended[words] = relabelled(result, name=f"{record.name} ({words})", origin=origin)
    return mended


class RecordMend(widgets.VBox):
    """Shows a record's velocity and slip before and after a remedy, which `replace` then uses."""

    def __init__(self, replace: Callable[[Record, Record], None]) -> None:
        self._replace = replace
        self._record: Record | None = None
        self._mended: dict[str, Record] = {}
        wide = {"layout": {"width": "auto"}, "style": {"description_width": "60px"}}
        self._remedy = widgets.Dropdown(description="Remedy", **wide)
        self._ky = widgets.BoundedFloatText(
            FIRST_KY, min=0.001, max=2, step=0.01, description="ky (g)", **wide
        )
        self._traces = widgets.HTML()
        self._slips = widgets.HTML()
        self._use = widgets.Button(
            description="Use the mended record", button_style="primary", layout={"width": "auto"}
        )
        self._use.on_click(self._accept)
        for control in (self._remedy, self._ky):
            control.observe(self._draw, "value")
        super().__init__([self._remedy, self._traces, self._ky, self._slips, self._use])

    def question(self, record: Record) -> None:
        """Show this doubtful record."""
        if record is self._record:
            return
        self._record = record
        self._mended = remedies(record)
        self._remedy.options = list(self._mended)
        self._remedy.value = next(iter(self._mended), None)
        for control in (self._remedy, self._use):
            show(control, bool(self._mended))
        self._draw()

    def _accept(self, _: object) -> None:
        if self._record is not None and self._remedy.value in self._mended:
            self._replace(self._record, self._mended[self._remedy.value])

    def _draw(self, _: object = None) -> None:
        if self._record is None:
            return
        versions = {"As it is": self._record}
        traces = _velocity(self._record, "as it is", style.VERMILION)
        if mended := self._mended.get(self._remedy.value):
            versions["Mended"] = mended
            traces += _velocity(mended, "mended", style.BLUE)
            if mended.doubts:
                traces += paragraphs(["This remedy leaves a doubt."], alert=True)
        self._traces.value = traces
        self._slips.value = _slip_table(versions, self._ky.value)


def _velocity(record: Record, state: str, colour: str) -> str:
    peak = record.pgv / units.cm
    size = f"{peak:,.0f}" if peak >= 100 else f"{peak:.3g}"
    return trace(record.velocity, record.duration, f"Velocity {state}, up to {size} cm/s", colour)


def _slip_table(versions: dict[str, Record], ky: float) -> str:
    rows = [["Rigid slip", "Normal", "Inverse"]]
    for label, record in versions.items():
        with gathered():
            slips = final_slips(record, [ky], [1.0, -1.0]).ravel()
        rows.append([label, *map(slip_text, slips)])
    body = ""
    for label, *cells in rows:
        numbers = "".join(f'<td style="text-align:right">{escape(cell)}</td>' for cell in cells)
        body += f"<tr><td>{label}</td>{numbers}</tr>"
    return f'<table style="width:100%;line-height:1.5">{body}</table>'
