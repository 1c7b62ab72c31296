"""The preview of `RecordSelector`: a small drawing that needs no plotting library."""

import numpy as np

from newmarkkit import units
from newmarkkit.motion.libraries.bundled import catalogue
from newmarkkit.motion.record import Record
from newmarkkit.widgets.controls.record_upload import paragraphs

WIDTH, HEIGHT = 300, 64


def preview(name: str, record: Record) -> str:
    """Describe a record in HTML: its origin if known, its trace and its main measures."""
    title = [name]
    table = catalogue()
    if record.name in table.index:
        row = table.loc[record.name]
        title = [
            f"{name}: {row.event} {row.year}, {row.station}",
            f"M {row.magnitude:.1f}, {row.rupture_distance_km:.1f} km, "
            f"Vs30 {row.vs30_mps:.0f} m/s{', pulse' if row.pulse else ''}",
        ]
    measures = (
        f"PGA {record.pga:.3f} g, PGV {record.pgv / units.cm:.1f} cm/s, "
        f"Ia {record.arias_intensity:.3g} m/s"
    )
    return paragraphs(title) + _trace(record) + paragraphs([measures])


def _trace(record: Record) -> str:
    # The lowest and highest sample under each pixel, so that no peak is lost.
    a = record.acceleration
    starts = np.unique(np.linspace(0, a.size - 1, WIDTH).astype(int))
    extremes = np.column_stack([np.minimum.reduceat(a, starts), np.maximum.reduceat(a, starts)])
    x = np.repeat(starts, 2) * WIDTH / (a.size - 1)
    y = HEIGHT / 2 * (1 - 0.95 * extremes.ravel() / (record.pga or 1))
    points = " ".join(f"{across:.1f},{down:.1f}" for across, down in zip(x, y, strict=True))
    return (
        f'<svg viewBox="0 0 {WIDTH} {HEIGHT}" style="display:block;width:100%;max-width:400px" '
        'role="img" aria-label="Acceleration against time">'
        f'<polyline points="{points}" fill="none" stroke="#0072B2" stroke-linejoin="round"/>'
        f'<text x="{WIDTH}" y="{HEIGHT - 2}" text-anchor="end" font-size="11" '
        f'fill="currentColor">{record.duration:.3g} s</text></svg>'
    )
