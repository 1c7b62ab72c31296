import pytest

from newmarkkit.files.titles import quantity_in, unit_in

G = 9.80665


@pytest.mark.parametrize(
    ("titles", "quantity", "factor"),
    [
        ("acc (g)|Acceleration (g's)|ACC [G]|acc_g|a/g|ax_g|NS, g|g|Acc. in g", "acceleration", 1),
        ("a (m/s2)|a [M/S^2]|a (m/s²)|a (m s-2)|a (m·s⁻²)|acc_mps2|acc_ms2", "acceleration", 1 / G),
        ("accel_m_s2|acc_m_per_s2|East m/s/s|a (meters/second**2)", "acceleration", 1 / G),
        (
            "a (gal)|a (Gals)|acc_cm_s2|a (CM/SEC/SEC)|acc (cm/s/s)|acc_cms2",
            "acceleration",
            0.01 / G,
        ),
        ("acc in/s2|acc (in/sec^2)|acc in in/s2|acc_in_s2", "acceleration", 0.0254 / G),
        ("acc (mg)|acc_milli_g|acc (milli-g)", "acceleration", 0.001),
        ("acc (%g)|acc % g|acc (percent g)", "acceleration", 0.01),
        ("acc (µg)|acc (micro g)", "acceleration", 1e-6),
        ("Time (s)|t[sec]|time_s|Zeit (s)|時間 (s)|Time in seconds", "time", 1),
        ("Time (ms)|t_msec|time (milliseconds)", "time", 0.001),
        ("v (cm/s)|East [cm/sec]|vel_cm_s", "velocity", 0.01),
        ("Slip, mm|u_x [mm]|displacement_mm|Disp in mm|d mm", "displacement", 0.001),
        ("Slip (in)|slip_in|Displacement in inches", "displacement", 0.0254),
    ],
)
def test_units_in_titles(titles, quantity, factor):
    for title in titles.split("|"):
        assert unit_in(title) == (quantity, pytest.approx(factor)), title
        assert quantity_in(title) == quantity, title


@pytest.mark.parametrize(
    "title",
    [
        "Station G",
        "a_g",
        "S",
        "acc (0.001 g)",
        "acc x1000 (g)",
        "acc (g) (gal)",
        "acc (m/s?)",
        "acc",
    ],
)
def test_what_only_looks_like_a_unit_is_none(title):
    assert unit_in(title) is None
