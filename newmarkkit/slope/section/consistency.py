"""Checks that the parts of a section fit together: its base, its layers and its loads."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from newmarkkit.errors import InputError
from newmarkkit.slope.section.interior import ROUNDING
from newmarkkit.slope.section.lines import elevation

if TYPE_CHECKING:
    from newmarkkit.slope.section.section import Section


def check_layers(section: Section) -> None:
    """Refuse a base above the ground, a gap under the ground, and layers that cross."""
    x = section._corners
    ground = section.elevation(x)
    base = section.base_elevation(x)
    slack = ROUNDING * (ground.max() - base.min())
    worst = (base - ground).argmax()
    allowed = 0 if isinstance(section.base, float) else slack
    if base[worst] - ground[worst] > allowed or (base >= ground).all():
        raise InputError(
            f"base is {base[worst]:g} m at x = {x[worst]:g} m, but the ground falls to "
            f"{ground[worst]:g} m; give the elevation of a firm base under the ground."
        )
    if (first := section.layers[0].top) is not None:
        gap = ground - elevation(section._interior.spanning(first), x)
        if gap.max() > slack:
            raise InputError(
                f"layers[0] has its top below the ground at x = {x[gap.argmax()]:g} m; "
                "the first layer starts at the ground, so leave its top as None."
            )
    tops = np.clip([elevation(top, x) for top in section._lines], base, ground)
    for index, excess in enumerate(np.diff(tops, axis=0), 1):
        if excess.max() > slack:
            raise InputError(
                f"layers cross: the top of layers[{index}] is {excess.max():.3g} m above that "
                f"of layers[{index - 1}] at x = {x[excess.argmax()]:g} m. List the layers from "
                "the top down, and where one pinches out let the two tops run together."
            )


def check_loads(section: Section) -> None:
    """Refuse a surcharge or a pool that lies outside the section."""
    extents = [("surcharges", load.start, load.end) for load in section.surcharges]
    extents += [("pools", *pool._extent) for pool in section.pools]
    for name, start, end in extents:
        if end <= section.ground[0, 0] or start >= section.ground[-1, 0]:
            raise InputError(
                f"{name} has one from x = {start:g} to {end:g} m, "
                "outside the section; move it onto the ground."
            )
