"""SLAMMER's results beside ours, for the tests and the book's verification page."""

import numpy as np
import pandas as pd

import newmarkkit as nk
from newmarkkit.bundled import DATA


def compare(methods=("rigid", "decoupled", "coupled")):
    rows = pd.read_csv(DATA / "verification" / "slammer_results.csv", dtype={"ky": str})
    rows = rows[rows.method.isin(methods)]
    ours = np.array([100 * analyse(row).displacement for row in rows.itertuples()])
    return rows.assign(newmarkkit_cm=ours)


def analyse(row):
    record = nk.load_record(row.component).scaled(1 if row.polarity == "normal" else -1)
    if ":" in row.ky:
        points = np.array([point.split(":") for point in row.ky.split(";")], dtype=float)
        ky = nk.YieldCurve(*points.T)
    else:
        ky = float(row.ky)
    if row.method == "rigid":
        return nk.rigid(record, ky, None if np.isnan(row.ky_upslope) else row.ky_upslope)
    strain = None if np.isnan(row.reference_strain) else row.reference_strain
    mass = nk.SlidingMass(row.height_m, row.vs_mps, row.vs_base_mps, row.damping, strain)
    return getattr(nk, row.method)(record, ky, mass)


def agrees(ours, theirs):
    return (ours - theirs).abs() <= np.maximum(0.01 * theirs.abs(), 0.05)
