import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import newmarkkit as nk

NORTH = nk.Record([0, 0.3, -0.1, 0], 0.1, "N")
EAST = nk.Record([0, 0.1, 0.2, 0], 0.1, "E")


def towards(azimuth):
    angle = np.radians(azimuth)
    return nk.Record(NORTH.acceleration * np.cos(angle) + EAST.acceleration * np.sin(angle), 0.1)


def test_joining_puts_still_ground_between_records():
    joined = nk.join_records([NORTH, EAST], gap=0.2)
    assert joined.acceleration == pytest.approx([0, 0.3, -0.1, 0, 0, 0, 0, 0.1, 0.2, 0])
    assert joined.name == "N + E"


def test_joining_uses_the_shortest_step():
    joined = nk.join_records(iter([nk.Record([0, 0.4, 0], 0.2), EAST]), gap=0)
    assert joined.dt == 0.1
    assert joined.acceleration == pytest.approx([0, 0.2, 0.4, 0.2, 0, 0, 0.1, 0.2, 0])


def test_slips_add_up_over_joined_records_when_ky_is_constant():
    parts = [nk.load_record("KOBE/NIS090"), nk.load_record("KOBE/NIS000")]
    total = sum(nk.rigid(part, 0.1).displacement for part in parts)
    assert nk.rigid(nk.join_records(parts), 0.1).displacement == pytest.approx(total)


@pytest.mark.parametrize(
    ("records", "gap", "message"),
    [
        ([], 1, "records is empty"),
        ([NORTH, 0.3], 1, "give a Record"),
        ([NORTH, EAST], -1, "gap is -1"),
        ([NORTH, EAST], 1e12, "gap is 1e"),
    ],
)
def test_joining_refuses_bad_input(records, gap, message):
    with pytest.raises(nk.InputError, match=message):
        nk.join_records(records, gap=gap)


def test_ground_that_lurches_north_leaves_a_block_behind_on_a_south_facing_slope():
    north = nk.pulse(0.5, 0.2)
    slips = {
        facing: nk.rigid(
            nk.rotate_to_slope(north, north.scaled(0), azimuths=(0, 90), downslope_azimuth=facing),
            0.1,
        ).displacement
        for facing in (0, 90, 180)
    }
    newmark = 9.80665 * 0.2**2 * 0.5 * (0.5 - 0.1) / (2 * 0.1)
    assert slips == pytest.approx({0: 0, 90: 0, 180: newmark}, rel=1e-4)


@given(st.floats(0, 360), st.sampled_from([90, -90, 270, 84, -97]), st.floats(0, 360))
def test_the_result_does_not_depend_on_how_the_sensors_were_turned(first, between, facing):
    azimuths = first, first + between
    record = nk.rotate_to_slope(
        *map(towards, azimuths), azimuths=azimuths, downslope_azimuth=facing
    )
    assert record.acceleration == pytest.approx(towards(facing + 180).acceleration, abs=1e-12)


def test_components_of_very_different_length_warn_and_are_padded():
    with pytest.warns(nk.ValidityWarning, match="same instant"):
        record = nk.rotate_to_slope(
            NORTH, EAST.trimmed(0, 0.1), azimuths=(0, 90), downslope_azimuth=270
        )
    assert record.acceleration == pytest.approx([0, 0.1, 0, 0])


@pytest.mark.parametrize(
    ("second", "azimuths", "message"),
    [
        (EAST, (0, 180), "right angles"),
        (EAST, (0, np.pi / 2), "right angles"),
        (EAST, (0, 90, 180), "two components"),
        (EAST.resampled(0.05), (0, 90), "same step"),
        ([0, 1], (0, 90), "give a Record"),
    ],
)
def test_rotation_refuses_bad_input(second, azimuths, message):
    with pytest.raises(nk.InputError, match=message):
        nk.rotate_to_slope(NORTH, second, azimuths=azimuths, downslope_azimuth=0)
