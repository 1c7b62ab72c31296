"""The assumed ranges of each USCS class, and random draws from them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from newmarkkit._checks import Array, array, one_of, positive, within
from newmarkkit.bundled import DATA
from newmarkkit.errors import InputError
from newmarkkit.site.stiffness import check_void_ratio

Span = tuple[float, float]
PROPERTIES = ("void_ratio", "unit_weight", "liquid_limit", "plasticity_index")
UNIT_WEIGHTS = (5.0, 40.0)


@cache
def _table() -> pd.DataFrame:
    return pd.read_csv(DATA / "site" / "soil_ranges.csv", index_col="soil")


def soil_ranges() -> pd.DataFrame:
    """Return the ranges that `random_profiles` assumes for each USCS class.

    They come from the R package newmark, which cites no source for them. Where you have
    measurements, pass those as `ranges` instead.
    """
    return _table().copy()


@dataclass(frozen=True)
class SoilClass:
    """The spans that one class is drawn from, each uniformly."""

    group: str
    plasticity: str
    densest: Span
    loosest: Span
    unit_weight: Span
    liquid_limit: Span
    plasticity_index: Span | None = None

    def draw(self, rng: np.random.Generator, size: int) -> tuple[Array, Array, Array]:
        """Return void ratios, unit weights in kN/m³ and plasticity indices in per cent."""

        def between(low: Any, high: Any) -> Array:
            return low + (high - low) * rng.random(size)

        void_ratio = between(between(*self.densest), between(*self.loosest))
        unit_weight = between(*self.unit_weight)
        liquid_limit = between(*self.liquid_limit)
        # Casagrande's chart: silts lie below the A-line, and clays between it and the U-line.
        a_line = np.maximum(0.73 * (liquid_limit - 20), 0)
        u_line = np.maximum(0.9 * (liquid_limit - 8), 0)
        chart = (a_line, u_line) if self.plasticity == "clay" else (0, a_line)
        plasticity_index = between(*(self.plasticity_index or chart))
        return void_ratio, unit_weight, plasticity_index


def checked_ranges(ranges: Any) -> dict[str, dict[str, Any]]:
    """Return a copy of the user's `ranges`, by USCS code."""
    ranges = {} if ranges is None else ranges
    if not isinstance(ranges, Mapping) or not all(isinstance(r, Mapping) for r in ranges.values()):
        raise InputError(
            f'ranges is {ranges!r:.60}; give a form like {{"CL": {{"void_ratio": (0.6, 0.8)}}}}.'
        )
    return {_code("a class in ranges", name): dict(changes) for name, changes in ranges.items()}


def soil_classes(
    soils: Any, ranges: Mapping[str, Mapping[str, Any]] | None
) -> dict[str, SoilClass]:
    """Return each class in `soils` by its code, with the user's `ranges` in place of ours."""
    classes = {code: _assumed(code) for code in soils}
    for code, changes in checked_ranges(ranges).items():
        one_of("a class in ranges", code, classes)
        for key, value in changes.items():
            one_of(f"a property of {code} in ranges", key, PROPERTIES)
            classes[code] = _changed(classes[code], f"{key} of {code}", key, value)
    return classes


def soil_codes(soils: Any) -> list[str]:
    """Return a list of USCS codes, from one code or several."""
    names = list(soils) if np.iterable(soils) and not isinstance(soils, str) else [soils]
    if not names:
        raise InputError('soils is empty; give USCS classes, such as ["GC", "CL", "ML"].')
    return [_code("a class in soils", name) for name in names]


def _code(name: str, value: Any) -> str:
    return one_of(name, str(value).strip().upper(), _table().index)


def _assumed(code: str) -> SoilClass:
    row = _table().loc[code]
    return SoilClass(
        group=row.group,
        plasticity=row.plasticity,
        densest=(row.void_ratio_min_low, row.void_ratio_min_high),
        loosest=(row.void_ratio_max_low, row.void_ratio_max_high),
        unit_weight=(row.unit_weight_low_kn_m3, row.unit_weight_high_kn_m3),
        liquid_limit=(row.liquid_limit_low, row.liquid_limit_high),
    )


def _changed(soil: SoilClass, name: str, key: str, value: Any) -> SoilClass:
    values = array(name, value, ndim=None).ravel()
    low = float(values[0])
    high = float(values[-1])
    if values.size > 2 or low > high:
        raise InputError(f"{name} is {value!r:.60}; give one number, or (lowest, highest).")
    if key == "void_ratio":
        positive(name, low)
        check_void_ratio(high, soil.group)
        return replace(soil, densest=(low, low), loosest=(high, high))
    limits = (*UNIT_WEIGHTS, "kN/m³") if key == "unit_weight" else (0, np.inf, "per cent")
    span: Any = (within(name, low, *limits), within(name, high, *limits))
    return replace(soil, **{key: span})
