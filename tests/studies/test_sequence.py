import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import newmarkkit as nk

G = 9.80665
PULSE = nk.Record([0.3, 0.3], 0.2, "pulse")


def burst(amplitude, frequency=1.5, dt=0.01):
    time = np.arange(round(4 / dt) + 1) * dt
    wave = np.sin(2 * np.pi * frequency * time) * np.sin(np.pi * time / 4) ** 2
    return nk.Record(amplitude * wave, dt)


def stepped(records, slope, substeps=20):
    """Solve the paper's equations 1 and 2 literally, updating P, H and β after every step."""
    gamma, z, c, u = slope.unit_weight, slope.depth, slope.cohesion, slope.pore_pressure
    height, beta = slope.height, math.radians(slope.slope_angle)
    area = height / math.sin(beta) * slope.piles.spacing
    spring = slope.pile_response
    # P against slip, by stepping the movement of the soil past the pile.
    relative = np.r_[0, np.geomspace(1e-8, 10, 4000)]
    forces = spring.soil_capacity * np.tanh(spring.soil_stiffness * relative / spring.soil_capacity)
    slips = relative + spring.flexibility * forces
    slip, force, rows = 0.0, 0.0, []
    for record in records:
        dt, velocity = record.dt / substeps, 0.0
        for a in np.interp(
            np.arange(dt / 2, record.duration, dt), record.time, record.acceleration
        ):
            fall = min(max((slip - 0.002) / 0.01, 0), 1)
            friction = math.tan(math.radians(38 - 6 * fall))
            sin, cos = math.sin(beta), math.cos(beta)
            ky = (
                c + (gamma * z * cos**2 - u) * friction - gamma * z * sin * cos + force / area * cos
            ) / (gamma * z * cos**2 + gamma * z * sin * cos * friction)
            new = max(velocity + (a - ky) * G * dt, 0)
            step, velocity = (velocity + new) / 2 * dt, new
            if step:
                slip += step
                force = min(np.interp(slip, slips, forces), spring.capacity)
                beta = math.atan((height - step * sin) / (height * cos / sin + step * cos))
                height -= step * sin
        rows.append([slip, math.degrees(beta), slope.height - height, force, ky])
    return np.array(rows)


@pytest.mark.parametrize("moment_capacity", [None, 30])
def test_agrees_with_a_literal_solution_of_equations_1_and_2(moment_capacity):
    slope = nk.slope.RegradingSlope(
        8,
        28,
        38,
        depth=1.5,
        unit_weight=17,
        cohesion=1,
        pore_pressure=2,
        piles=nk.slope.PileRow(0.5, 2.35, 50e3, 1000, moment_capacity=moment_capacity),
        critical_friction_angle=32,
        softening_slip=(0.002, 0.012),
    )
    records = [burst(0.27), burst(0.5), burst(0.4, 1.0, 0.02), burst(0.5)]
    table = nk.run_sequence(records, slope).table
    columns = ["displacement_m", "slope_angle_deg", "settlement_m", "pile_force_kn", "ky_g"]
    assert table.displacement_m.iloc[-1] > 0.5
    assert table[columns].to_numpy() == pytest.approx(stepped(records, slope), rel=2e-3)


@given(
    st.lists(st.floats(0.05, 0.6), min_size=1, max_size=4),
    st.lists(st.floats(0.04, 0.3), min_size=3, max_size=3),
    st.sampled_from([None, 0.35]),
    st.sampled_from([None, 0.07]),
    st.booleans(),
)
def test_one_joined_record_equals_its_events_in_turn(amplitudes, ky, upslope, rupture, elastic):
    records = [burst(amplitude) for amplitude in amplitudes]
    curve = nk.YieldCurve([0, 0.05, 0.3], ky, elastic, rupture)
    sequence = nk.run_sequence(records, curve, upslope)
    joined = nk.rigid(nk.join_records(records), curve, upslope)
    assert sequence.displacement == pytest.approx(joined.displacement, abs=1e-8)
    assert sequence.ruptured == joined.ruptured


def test_a_constant_ky_slides_the_same_in_every_event():
    table = nk.run_sequence([PULSE] * 3, 0.1, initial_slip=1).table
    each = 0.2 * 0.3 * G * 0.2**2 / (2 * 0.1)
    assert table.increment_m.tolist() == pytest.approx([each] * 3)
    assert table.displacement_m[3] == pytest.approx(1 + 3 * each)
    arias = math.pi * G / 2 * 0.3**2 * 0.2
    assert table.cumulative_arias_mps.tolist() == pytest.approx([arias, 2 * arias, 3 * arias])


def test_a_ruptured_element_stays_ruptured_after_the_block_slides_back():
    curve = nk.YieldCurve([0, 0.05], [0.1, 0.15], elastic=True, rupture=0.05)
    small = PULSE.scaled(0.5)
    sequence = nk.run_sequence([small, PULSE, PULSE.inverted(), small], curve, 0.11)
    table, history = sequence.table, sequence.history
    assert table.ruptured.tolist() == [False, True, True, True]
    assert 0 < table.displacement_m[3] < 0.05
    assert table.increment_m[4] == pytest.approx(0.05 * 0.15 * G * 0.2**2 / (2 * 0.1))
    assert history.ruptured.idxmax() == (history.displacement_m >= 0.05).idxmax()
    assert history.ruptured.is_monotonic_increasing
    assert "ruptured in event 2" in repr(sequence)


def test_the_joined_history_runs_on_through_the_events():
    slope = nk.slope.RegradingSlope(8, 28, 32, depth=0.5, unit_weight=16)
    sequence = nk.run_sequence([burst(0.4), PULSE, burst(0.3, dt=0.02)], slope)
    history = sequence.history
    assert (np.diff(history.time_s) > 0).all()
    shared = ["displacement_m", "cumulative_arias_mps", "settlement_m", "ky_g"]
    ends = history.groupby("event")[shared].last()
    assert ends.to_numpy() == pytest.approx(sequence.table[shared].to_numpy())


@pytest.mark.parametrize(("records", "ky"), [([], 0.1), ([PULSE], 0), ([0.1], 0.1), ([PULSE], "a")])
def test_bad_input_is_refused(records, ky):
    with pytest.raises(nk.InputError):
        nk.run_sequence(records, ky)
