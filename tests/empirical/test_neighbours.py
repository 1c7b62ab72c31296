"""The models take what the other parts return, with the same meaning."""

import pandas as pd
import pytest

import newmarkkit as nk
from newmarkkit.empirical import (
    Spectrum,
    bray_macedo_2019,
    ensemble,
    jibson_2007,
    seismic_coefficient,
)

TABLE = nk.site.amplify_spectrum([0, 0.2, 1.0], [0.2, 0.5, 0.15], 300, 0.2)
SPECTRUM = Spectrum(TABLE.period_s, TABLE.sa_g)


@pytest.mark.parametrize(
    "table",
    [TABLE, TABLE.iloc[::-1, ::-1], TABLE.set_index("period_s"), TABLE.set_index("period_s").sa_g],
)
def test_the_table_of_an_amplified_spectrum_is_read_by_its_column_names(table):
    assert ensemble(0.1, 0.3, table, 7).percentile(50) == pytest.approx(0.1116, abs=5e-5)
    assert bray_macedo_2019(0.1, 0.3, table, 7).median == pytest.approx(
        bray_macedo_2019(0.1, 0.3, SPECTRUM(0.39), 7).median
    )
    assert seismic_coefficient(0.1, 0.3, table, 7) == seismic_coefficient(0.1, 0.3, SPECTRUM, 7)


@pytest.mark.parametrize(
    "sa", [pd.DataFrame({"T": [0.1, 1], "Sa": [0.5, 0.2]}), TABLE.sa_g, TABLE.to_numpy()]
)
def test_what_is_not_a_spectrum_is_refused(sa):
    with pytest.raises(nk.InputError, match=r"Spectrum\(periods, sa\)"):
        ensemble(0.1, 0.3, sa, 7)


def test_a_table_is_never_taken_for_bare_numbers():
    with pytest.raises(nk.InputError, match="pga is a table"):
        jibson_2007(0.1, TABLE)


def test_whatever_has_a_constant_ky_is_accepted():
    S = nk.slope
    section = S.Section([(-20, 0), (0, 0), (15, 10), (40, 10)], [S.Layer(S.Soil(19, 15, 22))], -5)
    circle = S.Circle(2, 18, 18.5)
    found = S.yield_coefficient(section, circle)
    expected = jibson_2007(found.value, 0.5).median
    assert jibson_2007(found, 0.5).median == expected
    assert (
        jibson_2007([found, nk.YieldCurve([0], [found.value])], 0.5).median.tolist()
        == [pytest.approx(expected)] * 2
    )
    assert ensemble(found, 0.3, SPECTRUM, 7).ky == found.value
    with pytest.raises(nk.InputError, match=r"factor.of.safety"):
        jibson_2007(S.factor_of_safety(section, circle), 0.5)
    with pytest.raises(nk.InputError, match="changes with slip"):
        jibson_2007(nk.YieldCurve([0, 0.1], [0.1, 0.2]), 0.5)


@pytest.mark.parametrize("result", [jibson_2007(0.1, 0.4), ensemble(0.1, 0.3, SPECTRUM, 7)])
def test_a_fraction_given_as_a_percentile_warns(result):
    with pytest.warns(nk.ValidityWarning, match="give 84"):
        result.percentile(0.84)


def test_a_spectrum_draws_its_own_ordinates():
    line = SPECTRUM.plot().layout.renderers[0].data_source.data
    assert max(line["y"]) == pytest.approx(TABLE.sa_g.max())


def test_a_doubtful_record_gives_its_doubt():
    kobe = nk.load_record("KOBE/NIS090")
    vertical = nk.Record(kobe.acceleration, kobe.dt, vertical=True)
    with pytest.warns(nk.ValidityWarning, match="vertical") as caught:
        ensemble(0.1, 0.3, vertical, 7)
    assert len(caught) == 1
