"""What the Ts calculator shows for each of its methods."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from types import SimpleNamespace
from typing import Any

import numpy as np

from newmarkkit import site
from newmarkkit._checks import Array, positive, within
from newmarkkit.plots.site import BAND, band_table, mode_table, profiles_tables, spread_table
from newmarkkit.site.mode import Mode, scatter_factors
from newmarkkit.site.soils import UNIT_WEIGHTS

Results = dict[str, Any]
MOST_SLICES = 100  # Keeps a tall profile quick enough to follow a control.


def results(method: str, *, ranges: Mapping[str, Any], seed: int, **values: Any) -> Results:
    """Return the readouts and tables for the controls' values."""
    inputs = SimpleNamespace(ranges=ranges, seed=seed, **values)
    methods = {"geometry": _geometry, "layers": _layers, "soils": _soils, "given": _given}
    return methods[method](inputs)


def _geometry(inputs: SimpleNamespace) -> Results:
    truncation, outline = _embankment(inputs.height, inputs)
    mode = site.embankment_mode(inputs.height, inputs.vs_base, inputs.m, truncation)
    basis = f"{outline}; Vs of {inputs.vs_base:g} m/s at the base; m = {inputs.m:g}"
    return _with_scatter(mode, inputs.scatter, basis)


def _layers(inputs: SimpleNamespace) -> Results:
    for layer, (_, vs, unit_weight) in enumerate(inputs.layers, 1):
        positive(f"Vs of layer {layer}", vs)
        within(f"Unit weight of layer {layer}", unit_weight, *UNIT_WEIGHTS, "kN/m³")
    truncation, outline = _outline(inputs.layers, inputs)
    thickness, vs, unit_weight = np.transpose(inputs.layers)
    mode = site.column_mode(thickness, vs, unit_weight=unit_weight, truncation=truncation)
    rows = f"layers of {_listed(thickness)} m; {_listed(vs)} m/s; {_listed(unit_weight)} kN/m³"
    return _with_scatter(mode, inputs.scatter, f"{outline}; {rows}")


def _soils(inputs: SimpleNamespace) -> Results:
    truncation, outline = _outline(inputs.soils, inputs)
    shares, codes = zip(*inputs.soils, strict=True)
    percentile = within("percentile", inputs.percentile, 1, 99)
    profiles = site.random_profiles(
        sum(shares),
        codes,
        arrangement=inputs.arrangement,
        shares=shares,
        truncation=truncation,
        water_depth=inputs.water_depth if inputs.wet else None,
        preload=inputs.preload,
        ranges={code: inputs.ranges[code] for code in codes if code in inputs.ranges},
        model_scatter=inputs.model_scatter,
        layer_thickness=max(1, sum(shares) / MOST_SLICES),
        seed=inputs.seed,
    )
    mode = profiles.median_mode()
    period = np.percentile(profiles.periods, percentile)
    water = f"water {inputs.water_depth:g} m down" if inputs.wet else "dry"
    basis = (
        f"{outline}; {_listed(shares)} m of {profiles.assumptions}; {water}; "
        f"preload {inputs.preload:g} kPa; percentile {percentile:g}"
    )
    readouts = _results(period, profiles.periods, mode, "assumed soil ranges", basis)
    return readouts | profiles_tables(profiles, mode)


def _given(inputs: SimpleNamespace) -> Results:
    period = within("period", inputs.period, 0)
    return {
        "Ts": f"{period:.3f} s",
        "Based on": "a period that was given, not calculated",
        "period": {"period": [period]},
        "samples": {"period": [period]},
        "mode": {"depth": [], "vs": [], "shape": []},
        "band": {"depth": [], "low": [], "high": []},
        "spread": {"left": [], "right": [], "share": []},
    }


def _listed(values: Iterable[float]) -> str:
    return ", ".join(f"{value:g}" for value in values)


def _outline(rows: Any, inputs: SimpleNamespace) -> tuple[float | None, str]:
    """Return the truncation ratio of a table of layers, and its outline in words."""
    height = sum(positive(f"Thickness of layer {n}", row[0]) for n, row in enumerate(rows, 1))
    if inputs.embankment:
        return _embankment(height, inputs)
    return None, f"{height:g} m of level ground"


def _embankment(height: float, inputs: SimpleNamespace) -> tuple[float, str]:
    truncation = site.truncation_ratio(height, inputs.crest_width, inputs.side_slope)
    return truncation, (
        f"{height:g} m high, {inputs.crest_width:g} m crest, faces at "
        f"{inputs.side_slope:g}H:1V (λ = {truncation:.3g})"
    )


def _with_scatter(mode: Mode, scatter: float, basis: str) -> Results:
    factors = scatter_factors(scatter)
    periods = mode.period / factors
    return _results(mode.period, periods, mode, f"assumed σ = {scatter:g}", basis) | {
        "mode": mode_table(mode),
        "band": band_table(mode.depth, np.outer(factors, mode.vs)),
        "spread": spread_table(periods),
    }


def _results(period: float, periods: Array, mode: Mode, assumed: str, basis: str) -> Results:
    low, high = np.quantile(periods, BAND)
    return {
        "Ts": f"{period:.3f} s",
        f"5–95 % ({assumed})": f"{low:.3f} to {high:.3f} s",
        "Participation": f"{mode.participation:.2f}",
        "Based on": basis,
        "period": {"period": [period]},
        "samples": {"period": periods},
    }
