"""Vs30, and the site classes that it defines."""

from __future__ import annotations

from collections.abc import Iterable
from typing import overload

import numpy as np
from numpy.typing import ArrayLike

from newmarkkit import units
from newmarkkit._checks import Array, one_of, positive
from newmarkkit.errors import InputError
from newmarkkit.site._arguments import doubt_velocity, per_layer, positives

CLASSES = ("E", "DE", "D", "CD", "C", "BC", "B", "A")
LIMITS = {
    "asce7-22": np.array([500, 700, 1000, 1450, 2100, 3000, 5000]) * units.ft,
    "rounded": np.array([150, 210, 300, 440, 640, 900, 1500]),
}
TYPICAL = {
    "asce7-22": (150, 185, 260, 365, 530, 760, 1080, 1525),
    "rounded": (150, 180, 255, 370, 540, 760, 1200, 1500),
}


def vs30(thickness: ArrayLike, vs: ArrayLike, *, vs_rock: float | None = None) -> float:
    """Return Vs30 = 30 / Σ(h/V) in m/s, summed over the top 30 m.

    Parameters
    ----------
    thickness
        Of each layer in m, from the top down.
    vs
        Shear-wave velocity of each layer in m/s.
    vs_rock
        Velocity in m/s below the last layer. It is needed if the layers end above 30 m.

    Examples
    --------
    >>> round(vs30(thickness=[10, 10, 10], vs=[220, 280, 340]), 1)
    271.3
    """
    h = positives("thickness", thickness, "m")
    velocity = per_layer("vs", vs, "m/s", h)
    if vs_rock is None and round(h.sum(), 9) < 30:
        raise InputError(
            f"thickness adds up to {h.sum():g} m, short of 30 m; "
            "add layers, or give the velocity beneath them as vs_rock."
        )
    rock = velocity[-1] if vs_rock is None else positive("vs_rock", vs_rock)
    doubt_velocity("vs", [*velocity, rock])
    return float(top_30_velocity(h, velocity, rock))


def top_30_velocity(thickness: Array, vs: Array, vs_rock: float) -> Array:
    """Return Vs30 for each row of `vs`, unchecked."""
    bottoms = np.minimum(np.cumsum(thickness), 30)
    time_in_soil = (np.diff(bottoms, prepend=0) / vs).sum(axis=-1)
    time_in_rock = (30 - bottoms[-1]) / vs_rock
    return 30 / (time_in_soil + time_in_rock)


@overload
def site_class(vs30: float, *, scheme: str = ...) -> str: ...
@overload
def site_class(vs30: ArrayLike, *, scheme: str = ...) -> list[str]: ...
def site_class(vs30: ArrayLike, *, scheme: str = "asce7-22") -> str | list[str]:
    """Return the site class, from "A" to "E", of a Vs30 in m/s; or a list for several.

    Velocity alone cannot show class F, nor the soft clay that forces class E.

    Parameters
    ----------
    vs30
        In m/s.
    scheme
        "asce7-22" has the limits of ASCE/SEI 7-22 Table 20.2-1: 500, 700, 1000, 1450, 2100, 3000
        and 5000 ft/s, each belonging to the softer class. "rounded" has those of the R package
        newmark 1.1.0: 150, 210, 300, 440, 640, 900 and 1500 m/s, each belonging to the stiffer.

    Examples
    --------
    >>> site_class(1500), site_class(1500, scheme="rounded")
    ('B', 'A')
    """
    limits = LIMITS[one_of("scheme", scheme, LIMITS)]
    velocity = positives("vs30", vs30, "m/s", ndim=None)
    doubt_velocity("vs30", velocity)
    # Rounding keeps a value on a limit there, however it was converted or averaged.
    index = np.digitize(velocity.round(9), limits.round(9), right=scheme == "asce7-22")
    return np.array(CLASSES)[index].tolist()


@overload
def class_vs30(site_class: str, *, scheme: str = ...) -> float: ...  # type: ignore[overload-overlap]
@overload
def class_vs30(site_class: Iterable[str], *, scheme: str = ...) -> list[float]: ...
def class_vs30(site_class: str | Iterable[str], *, scheme: str = "asce7-22") -> float | list[float]:
    """Return a Vs30 in m/s that stands for a site class; or a list for several.

    Parameters
    ----------
    site_class
        "A", "B", "BC", "C", "CD", "D", "DE" or "E".
    scheme
        "asce7-22" gives the values of the USGS hazard maps for B to DE. Classes A and E are
        open-ended, and get a value just inside their limit: 1525 and 150 m/s. "rounded" gives
        the values of the R package newmark 1.1.0, whose 150 m/s for E lies in its own class DE.

    Examples
    --------
    >>> class_vs30(["BC", "D"]), class_vs30("D", scheme="rounded")
    ([760.0, 260.0], 255.0)
    """
    typical = TYPICAL[one_of("scheme", scheme, TYPICAL)]
    if isinstance(site_class, Iterable) and not isinstance(site_class, str):
        return [class_vs30(name, scheme=scheme) for name in site_class]
    name = one_of("site_class", str(site_class).strip().upper(), CLASSES[::-1])
    return float(typical[CLASSES.index(name)])
