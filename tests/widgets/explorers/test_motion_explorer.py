import numpy as np
import pytest

import newmarkkit as nk


def test_a_pulse_slides_by_newmarks_formula_in_one_polarity_only():
    explorer = nk.widgets.motion_explorer(nk.pulse(0.3, 0.5), unit="in")
    inches = 9.80665 * 0.5**2 * 0.3 * (0.3 - 0.1) / (2 * 0.1) / 0.0254
    assert explorer.readouts["Slip, normal"] == f"{inches:.2f} in"
    assert explorer.readouts["Slip, inverse"] == "0.00 in"
    assert explorer.readouts["PGV"] == f"{0.15 * 9.80665 / 0.0254:.1f} in/s"
    assert explorer.tables["normal"]["y"][-1] == pytest.approx(inches, rel=1e-4)


@pytest.mark.parametrize(
    ("scaling", "target", "column", "value"),
    [
        ("All to a PGA of 0.4 g", {"pga": 0.4}, "pga", 0.4),
        ("All to a PGV of 0.5 m/s", {"pgv": 0.5}, "pgv", 50),
    ],
)
def test_the_record_and_its_peers_are_scaled_alike(scaling, target, column, value):
    explorer, name = nk.widgets.motion_explorer(ky=0.05), "DENALI/ps10_199"
    explorer.controls["record"].value = name
    explorer.controls["scaling"].value = scaling
    record = nk.load_record(name).scaled_to(**target)
    slips = [100 * nk.rigid(motion, 0.05).displacement for motion in (record, record.inverted())]
    tables = explorer.tables
    assert np.allclose(tables["library"][column], value)
    assert len(tables["library"]) == 200
    assert tables["library"].set_index("name").slip[name].tolist() == pytest.approx(slips)
    arias = tables["library"].set_index("name").arias[name]
    assert arias.tolist() == pytest.approx([record.arias_intensity] * 2)
    assert [tables[f"{p}_point"].slip[0] for p in ("normal", "inverse")] == pytest.approx(slips)


def test_scaling_still_ground_is_an_error_that_the_next_record_clears():
    explorer = nk.widgets.motion_explorer()
    explorer.controls["record"].value = nk.Record([0, 0], 0.01)
    assert explorer.readouts["Slip, normal"] == "0.00 cm"
    explorer.controls["scaling"].value = "All to a PGA of 0.4 g"
    assert "no factor can scale it" in explorer.error
    explorer.controls["record"].value = "KOBE/NIS090"
    assert (explorer.error, explorer.readouts["PGA"]) == ("", "0.400 g")
