"""Statistics of many slips, in which a block that never moves counts like any other."""

from __future__ import annotations

from collections.abc import Hashable

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from newmarkkit._checks import array, one_of, within
from newmarkkit.errors import InputError
from newmarkkit.slope.yield_curve import YieldCurve
from newmarkkit.studies.analysed import PLAIN, CurveLabel

PERCENTILES = {"p16_m": 0.16, "median_m": 0.5, "p84_m": 0.84}


def summarise_suite(
    table: pd.DataFrame, *, limit: ArrayLike | None = None, polarity: str = "both"
) -> pd.DataFrame:
    """Summarise a table from `run_suite`, with one row for each ky or yield curve.

    Percentiles are interpolated in the ranked slips, zeros included. No logarithm is taken and
    no distribution is fitted, so the median is zero when most records cause no slip.

    Parameters
    ----------
    table
        The result of `run_suite`, any of its rows, or several joined with ``pd.concat``.
    limit
        One or more tolerable slips in m. A net slip upslope exceeds a limit by its size.
    polarity
        "both" counts each analysis. "larger" (in size) or "mean" first reduces the two polarities
        of a record to one slip.

    Returns
    -------
    DataFrame
        Indexed by ``ky_g``, or by ``curve`` if there are yield curves. If the rows differ in
        method, mass, upslope ky or scaling, they are kept apart by a first level, ``analysis``.
        The columns are ``count``, ``p_zero`` (the share with no slip), ``p16_m``, ``median_m``,
        ``p84_m``, ``mean_m`` and ``p_exceed`` (the share that slips more than the limit). With
        several limits, each has a column such as ``p_exceed_0.15_m``. If any record is in doubt,
        ``doubtful`` counts the slips that come from such records.
    """
    needed = ["record", "ky_g", "displacement_m"]
    if not isinstance(table, pd.DataFrame) or not set(needed) <= set(table):
        raise InputError(f"table needs the columns {', '.join(needed)}; make it with run_suite.")
    one_of("polarity", polarity, ["both", "larger", "mean"])
    table = table.reset_index(drop=True)
    rows = grouping_columns(table)
    keys = list(rows.columns)
    rows["slip"] = array("displacement_m", table["displacement_m"])
    rows["doubtful"] = table["doubts"].fillna("") != "" if "doubts" in table else False
    if polarity != "both":
        rows = _one_slip_a_record(table, rows, keys, polarity)
    slips = rows["slip"]

    def grouped(values: pd.Series) -> pd.api.typing.SeriesGroupBy:
        return values.groupby([rows[key] for key in keys], sort=False)

    columns = {"count": grouped(slips).size(), "p_zero": grouped(slips == 0).mean()}
    for name, share in PERCENTILES.items():
        columns[name] = grouped(slips).quantile(share)
    columns["mean_m"] = grouped(slips).mean()
    if limit is not None:
        limits = array("limit", limit, ndim=None)
        for value in np.ravel(limits):
            name = f"p_exceed_{value:g}_m" if limits.ndim else "p_exceed"
            columns[name] = grouped(slips.abs() > within("limit", value, 0, unit="m")).mean()
    if rows["doubtful"].any():
        columns["doubtful"] = grouped(rows["doubtful"]).sum()
    return pd.DataFrame(columns)


def grouping_columns(table: pd.DataFrame) -> pd.DataFrame:
    """Return the columns that tell unlike rows apart."""
    keys = pd.DataFrame(index=table.index)
    analyses = pd.Series(PLAIN, table.index)
    if "kmax_g" in table:
        # A table that has lost its descriptions still shows which masses were flexible.
        analyses = analyses.mask(table["kmax_g"].notna(), "flexible")
    if "analysis" in table:
        analyses = table["analysis"].astype(object).where(table["analysis"].notna(), analyses)
    if analyses.nunique() > 1:
        keys["analysis"] = analyses.tolist()

    ky = array("ky_g", table["ky_g"])
    if "curve" in table and table["curve"].notna().any():
        keys["curve"] = _curve_names(table["curve"].tolist(), ky.tolist())
    else:
        keys["ky_g"] = ky
    return keys


def _curve_names(labels: list[Hashable], first_ky: list[float]) -> list[Hashable]:
    """Name the constants among curves, and number unlike curves that share a name."""
    found: dict[Hashable, Hashable] = {}
    names = []
    for label, ky in zip(labels, first_ky, strict=True):
        if pd.isna(label):
            label = f"ky {ky:g} g"
        identity = (label, ky, _shape(label))
        if identity not in found:
            name = str(label) if isinstance(label, str) else label
            repeat = 1
            while name in found.values():
                repeat += 1
                name = f"{label} ({repeat})"
            found[identity] = name
        names.append(found[identity])
    return names


def _shape(label: Hashable) -> Hashable:
    if not (isinstance(label, CurveLabel) and isinstance(label.ky, YieldCurve)):
        return None
    curve = label.ky
    return curve.displacement.tobytes(), curve.ky.tobytes(), curve.elastic, curve.rupture


def _one_slip_a_record(
    table: pd.DataFrame, rows: pd.DataFrame, keys: list[str], polarity: str
) -> pd.DataFrame:
    """Reduce the two polarities of each record to the larger slip, or to their mean."""
    rows = rows.assign(record=table["record"], run=0)
    if "polarity" in table:
        # Joined suites may each hold a record of the same name.
        sides = rows.assign(polarity=table["polarity"])
        rows["run"] = sides.groupby([*keys, "record", "polarity"], dropna=False).cumcount()
    pairs = [rows[column] for column in [*keys, "record", "run"]]
    if polarity == "larger":
        return rows.loc[rows["slip"].abs().groupby(pairs, sort=False, dropna=False).idxmax()]
    means = rows.groupby(pairs, sort=False, dropna=False).agg({"slip": "mean", "doubtful": "any"})
    return means.reset_index()
