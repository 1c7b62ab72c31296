"""Meehan's centrifuge test CLM02: its tables, and the stand-in for its record."""

import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import newmarkkit as nk
from newmarkkit.bundled import DATA
from newmarkkit.units import cm, ft, inch, lbf, psf

FOLDER = DATA / "examples/centrifuge"
SLOPES = pd.read_csv(FOLDER / "slopes.csv", index_col="slope")
SHAKES = pd.read_csv(FOLDER / "shakes.csv", index_col=["shake", "slope"])
PRINTED = pd.read_csv(FOLDER / "printed.csv", index_col="key")
MEASURED = SHAKES.model_slip_in[3] * SLOPES.g_level * inch

each_slope = pytest.mark.parametrize("slope", SLOPES.index)


def block(slope, strength=None):
    row = SLOPES.loc[slope]
    return nk.slope.undrained_block(
        row.slope_angle_deg,
        (strength or row.strength_psf) * psf,
        row.weight_lb * lbf,
        row.area_ft2 * ft**2,
        g_level=row.g_level,
        pore_pressure=row.pore_pressure_psf * psf,
    )


def slip(record, slope, strength=None):
    plane = block(slope, strength)
    return nk.rigid(record, plane.ky, plane.ky_upslope).displacement


def stand_in(slope, level, envelope):
    row, pgv = SHAKES.loc[3, slope], SLOPES.pgv_inps[slope] * inch
    return nk.stand_in_record(
        level,
        downslope=row.downslope_g,
        upslope=row.upslope_g,
        pgv=pgv,
        cycles=20,
        envelope=envelope,
    )


@each_slope
def test_tables_7_2_to_7_4_are_reproduced_to_their_printed_digits(slope):
    plane, pga = block(slope), SHAKES.downslope_g[3, slope]
    newmark = nk.empirical.invert(
        nk.empirical.newmark_1965, MEASURED[slope], pga=pga, pgv=SLOPES.pgv_inps[slope] * inch
    )
    with pytest.warns(nk.ValidityWarning, match="does not slide"):
        upper = nk.empirical.invert(
            nk.empirical.duncan_brandon_2005,
            round(MEASURED[slope] / cm, 1) * cm,
            pga=pga,
            beyond_pga=True,
        )
    found = {"Sc 7-2": round(plane.strength_ratio(), 2)}
    for table, ky in [("7-3", round(newmark, 3)), ("7-4", round(upper, 2))]:
        ratio = round(plane.strength_ratio(ky, frictional=True), 2)
        low, high = sorted([ratio, found["Sc 7-2"]])
        found[f"ky {table}"], found[f"Sc frictional {table}"] = ky, ratio
        found[f"difference {table}"] = round(100 * (high / low - 1))
        # The chapter's own equations do not give these tables.
        assert plane.strength_ratio(ky) < 0.95 * PRINTED.printed[f"Sc undrained {table} {slope}"]
    rows = PRINTED[(PRINTED.status == "reproduced") & PRINTED.index.str.endswith(slope)]
    assert {f"{key} {slope}": value for key, value in found.items()} == rows.printed.to_dict()


@each_slope
def test_only_the_third_shake_passes_ky_and_only_downslope(slope):
    peaks, plane = SHAKES.xs(slope, level="slope"), block(slope)
    assert (peaks.downslope_g > plane.ky).tolist() == [False, False, True]
    assert peaks.upslope_g.max() < plane.ky_upslope


@each_slope
def test_a_uniform_sine_gives_far_too_much_slip(slope):
    period = 2 * math.pi * SLOPES.pgv_inps[slope] * inch / (0.51 * nk.units.g)
    assert 8 < slip(nk.harmonic_train(0.51, period, 20), slope) / MEASURED[slope] < 13


@pytest.mark.parametrize("envelope", ["swell", "arch", "decay"])
def test_a_stand_in_fitted_on_one_slope_gives_nearly_the_printed_strength_of_the_other(envelope):
    level = nk.back_analyse(
        lambda x: slip(stand_in("10.5°", x, envelope), "10.5°"), MEASURED["10.5°"], (0, 1)
    ).value
    record = stand_in("12°", level, envelope)
    found = nk.back_analyse(lambda su: slip(record, "12°", su), MEASURED["12°"], (800, 1250))
    assert found.value == approx(PRINTED.printed["Su 12°"], rel=0.03)


@settings(max_examples=30)
@given(
    st.floats(0.05, 1),
    st.floats(0.81, 1.24),
    st.integers(10, 40),
    st.sampled_from(["swell", "arch", "decay"]),
)
def test_the_stand_in_honours_its_peaks_velocity_and_cycles(level, ratio, cycles, envelope):
    record = nk.stand_in_record(
        level, downslope=0.5, upslope=0.5 * ratio, pgv=0.4, cycles=cycles, envelope=envelope
    )
    a = record.acceleration
    assert (a.max(), -a.min(), record.pgv) == approx((0.5, 0.5 * ratio, 0.4))
    assert np.sum((a[:-1] > 0) & (a[1:] < 0)) == cycles
    assert abs(record.velocity[-1]) < 0.02 * record.pgv


def test_inclined_instruments_recover_the_horizontal_motion_and_ignore_the_vertical():
    beta, motion = math.radians(12), np.array([[0.5, -0.3, 0.0], [0.0, 0.2, 0.4]])
    down, outward = [math.cos(beta), -math.sin(beta)], [math.sin(beta), math.cos(beta)]
    assert nk.horizontal_acceleration(down @ motion, outward @ motion, 12) == approx(motion[0])


def test_bad_input_is_named():
    with pytest.raises(nk.InputError, match="same number"):
        nk.horizontal_acceleration([0.1, 0.2], [0.1], 12)
    with pytest.raises(nk.InputError, match="upslope / downslope is 2"):
        nk.stand_in_record(0.5, downslope=0.3, upslope=0.6, pgv=0.5, cycles=20)
