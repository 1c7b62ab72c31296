"""Text and small drawings for `RecordSelector`, which need no plotting library."""

from __future__ import annotations

from collections.abc import Iterable
from html import escape

import ipywidgets as widgets
import numpy as np
import pandas as pd

from newmarkkit import units
from newmarkkit._checks import Array
from newmarkkit.motion.record import Record
from newmarkkit.plots import style

WIDTH = 300
HEIGHT = 64
LABEL_HEIGHT = 13


def paragraphs(lines: Iterable[str], *, alert: bool = False) -> str:
    """Write lines as small HTML paragraphs in which every character stays text."""
    look = "line-height:1.35;margin:3px 0;overflow-wrap:anywhere;white-space:pre-line;"
    if alert:
        look += f"border-left:3px solid {style.VERMILION};padding-left:6px"
    role = ' role="alert"' if alert else ""
    return "".join(f'<div{role} style="{look}">{escape(line)}</div>' for line in lines)


def show(widget: widgets.DOMWidget, shown: bool) -> None:
    """Show or hide a widget."""
    widget.layout.display = None if shown else "none"


def preview(name: str, record: Record, row: pd.Series | None) -> str:
    """Describe a record in HTML: its catalogue row if it has one, its trace and its measures."""
    lines = [name] if row is None else catalogue_lines(name, row.dropna().to_dict())
    measures = [
        f"PGA {record.pga:.3f} g, PGV {record.pgv / units.cm:.1f} cm/s, "
        f"Ia {record.arias_intensity:.3g} m/s"
    ]
    if record.origin:
        measures.append(f"From {record.origin}")
    drawing = trace(record.acceleration, record.duration, "Acceleration", style.BLUE)
    return paragraphs(lines) + drawing + paragraphs(measures)


def catalogue_lines(name: str, known: dict[str, object]) -> list[str]:
    """Write what a catalogue knows of a record: its earthquake and station, then its numbers."""
    earthquake = " ".join(str(known[column]) for column in ("event", "year") if column in known)
    place = ", ".join(filter(None, [earthquake, str(known.get("station", ""))]))
    forms = {
        "magnitude": "M {:.1f}",
        "rupture_distance_km": "{:.1f} km",
        "vs30_mps": "Vs30 {:.0f} m/s",
    }
    facts = [form.format(known[column]) for column, form in forms.items() if column in known]
    if known.get("pulse"):
        facts.append("pulse")
    lines = [f"{name}: {place}" if place else name]
    if facts:
        lines.append(", ".join(facts))
    return lines


def trace(values: Array, duration: float, label: str, colour: str) -> str:
    """Draw a history about its zero line, under its label and its length in s."""
    # The lowest and highest sample under each pixel, so that no peak is lost.
    starts = np.unique(np.linspace(0, values.size - 1, WIDTH).astype(int))
    lowest = np.minimum.reduceat(values, starts)
    highest = np.maximum.reduceat(values, starts)
    top = max(highest.max(), 0)
    span = (top - min(lowest.min(), 0)) or 1
    pixels = (HEIGHT - LABEL_HEIGHT - 4) / span
    zero = LABEL_HEIGHT + 2 + top * pixels
    x = np.repeat(starts, 2) * WIDTH / (values.size - 1)
    y = zero - np.column_stack([lowest, highest]).ravel() * pixels
    points = " ".join(f"{across:.1f},{down:.1f}" for across, down in zip(x, y, strict=True))
    return (
        f'<svg viewBox="0 0 {WIDTH} {HEIGHT}" style="display:block;width:100%;max-width:400px" '
        f'role="img" aria-label="{escape(label)}, against time" font-size="11" fill="currentColor">'
        f'<path d="M0 {zero:.1f}H{WIDTH}" stroke="{style.GREY}" stroke-width="0.5"/>'
        f'<polyline points="{points}" fill="none" stroke="{colour}" stroke-linejoin="round"/>'
        f'<text y="10">{escape(label)}</text>'
        f'<text x="{WIDTH}" y="10" text-anchor="end">{round(duration, 1):,g} s</text></svg>'
    )
