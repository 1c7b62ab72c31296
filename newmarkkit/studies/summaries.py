"""Statistics of many slips, in which a block that never moves counts like any other."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from newmarkkit._checks import array, one_of, within
from newmarkkit.errors import InputError

PERCENTILES = {"p16_m": 0.16, "median_m": 0.5, "p84_m": 0.84}
COMBINATIONS = {"both": None, "larger": "max", "mean": "mean"}


def summarise_suite(
    table: pd.DataFrame, *, limit: ArrayLike | None = None, polarity: str = "both"
) -> pd.DataFrame:
    """Summarise a table from `run_suite`, with one row for each ky or yield curve.

    Percentiles are interpolated in the ranked slips, zeros included. No logarithm is taken and
    no distribution is fitted, so the median is zero when most records cause no slip.

    Parameters
    ----------
    table
        The result of `run_suite`, or any of its rows.
    limit
        One or more tolerable slips in m.
    polarity
        "both" counts each analysis. "larger" or "mean" first reduces the two polarities of a
        record to one slip.

    Returns
    -------
    DataFrame
        Indexed by ``ky_g``, or by ``curve`` if there are yield curves. Its columns are ``count``,
        ``p_zero`` (the share with no slip), ``p16_m``, ``median_m``, ``p84_m``, ``mean_m`` and
        ``p_exceed`` (the share that slips more than the limit). With several limits, each has
        a column such as ``p_exceed_0.15_m``.
    """
    needed = ["record", "ky_g", "displacement_m"]
    if not isinstance(table, pd.DataFrame) or not set(needed) <= set(table):
        raise InputError(f"table needs the columns {', '.join(needed)}; make it with run_suite.")
    array("displacement_m", table["displacement_m"])
    key = "curve" if "curve" in table else "ky_g"
    if how := COMBINATIONS[one_of("polarity", polarity, COMBINATIONS)]:
        table = table.groupby([key, "record"], sort=False)["displacement_m"].agg(how).reset_index()
    slips = table["displacement_m"]

    def by_key(values: pd.Series) -> pd.api.typing.SeriesGroupBy:
        return values.groupby(table[key].to_numpy(), sort=False)

    columns = {"count": by_key(slips).size(), "p_zero": by_key(slips == 0).mean()}
    columns |= {name: by_key(slips).quantile(q) for name, q in PERCENTILES.items()}
    columns["mean_m"] = by_key(slips).mean()
    if limit is not None:
        limits = array("limit", limit, ndim=None)
        for value in np.ravel(limits):
            name = f"p_exceed_{value:g}_m" if limits.ndim else "p_exceed"
            columns[name] = by_key(slips > within("limit", value, 0, unit="m")).mean()
    return pd.DataFrame(columns).rename_axis(key)
