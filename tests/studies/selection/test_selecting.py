import csv
import itertools
import os
import pickle
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import newmarkkit as nk
from newmarkkit.studies.selection import candidates, fitting
from newmarkkit.studies.selection.conditional import correlation
from newmarkkit.studies.selection.request import checked_request

Spectrum = nk.empirical.Spectrum
TARGET = Spectrum([0, 0.15, 0.5, 2.0, 4.0], [0.35, 0.85, 0.85, 0.2125, 0.053])
RANGE = (0.1, 1.0)
# The tests judge a fit on periods of their own, and not on those that it was made on.
EVEN = np.geomspace(*RANGE, 41)
RECORDS = nk.select_records()


def select(records=RECORDS, target=TARGET, **options):
    return nk.select_to_spectrum(records, target, **{"periods": RANGE, "count": 7} | options)


def residuals(records, periods=EVEN, target=TARGET):
    return np.log([record.spectrum(periods) / target(periods) for record in records])


def rms(values):
    return np.sqrt(np.mean(np.square(values), axis=-1))


@pytest.fixture(scope="module")
def suite():
    return select(nk.open_library(), scale=(0.5, 2), per_event=3)


def test_the_records_are_the_named_ones_times_the_tabulated_factors(suite):
    table = suite.table
    assert list(table)[:4] == ["record", "event", "scale_factor", "misfit"]
    for record, row in zip(suite.records, table.itertuples(), strict=True):
        original = nk.load_record(row.record)
        assert record.acceleration == approx(original.acceleration * row.scale_factor)
        assert (record.name, row.event, row.pga_g) == (row.record, original.event, record.pga)
        assert suite.spectra.loc[0.3, row.record] == approx(record.spectrum(0.3)[0])
    assert suite.misfit == approx(rms(residuals(suite.records).mean(axis=0)), abs=0.01)
    assert nk.run_suite(suite, 0.1).record.nunique() == 7
    assert repr(pickle.loads(pickle.dumps(suite))) == repr(suite)


def test_the_suites_mean_fits_far_better_than_that_of_the_best_single_records(suite):
    spectra = residuals(RECORDS)
    ln_factors = np.clip(-spectra.mean(axis=1), np.log(0.5), np.log(2))
    scaled = spectra + ln_factors[:, None]
    ranked = scaled[rms(scaled).argsort()[:7]]
    assert rms(residuals(suite.records).mean(axis=0)) < 0.6 * rms(ranked.mean(axis=0))


@pytest.mark.parametrize("first", [0, 3, 5])
def test_a_small_search_comes_within_a_hair_of_trying_every_suite(first):
    records = RECORDS[first::7]
    periods = candidates.PERIODS[(candidates.PERIODS >= 0.1) & (candidates.PERIODS <= 1)]
    spectra = residuals(records, periods)
    spectra -= spectra.mean(axis=1, keepdims=True)
    least = min(rms(np.mean(four, axis=0)) for four in itertools.combinations(spectra, 4))
    assert least - 1e-9 <= select(records, count=4, scale=None).misfit <= 1.05 * least


@pytest.mark.filterwarnings("ignore:The suite's mean")
@settings(max_examples=20)
@given(
    count=st.integers(1, 12),
    per_event=st.integers(1, 3),
    limit=st.floats(1, 4),
    longest=st.floats(0.2, 4),
    average=st.sampled_from(["geometric", "arithmetic"]),
)
def test_every_limit_holds_and_ranking_is_never_better(count, per_event, limit, longest, average):
    limits = {"scale": (1 / limit, limit), "per_event": per_event, "average": average}
    suite = select(periods=(0.1, longest), count=count, **limits)
    table = suite.table
    assert table.record.nunique() == count
    assert table.scale_factor.between(1 / limit, limit).all()
    events = nk.catalogue().loc[table.record, "event"]
    assert max(Counter(events).values()) <= per_event
    assert suite.misfit <= suite.ranked_misfit + 1e-3


def test_scaling_alone_keeps_the_users_order_and_undoes_any_earlier_factor():
    kobe = nk.load_record("KOBE/NIS090")
    own = Spectrum(candidates.PERIODS, 1.7 * kobe.spectrum(candidates.PERIODS))
    suite = select([kobe, kobe.scaled(0.5)], own, count=None)
    assert suite.table.record.tolist() == ["KOBE/NIS090", "KOBE/NIS090 (2)"]
    assert suite.table.scale_factor.tolist() == approx([1.7, 3.4])
    assert suite.misfit == approx(0, abs=1e-9)
    assert "on top of" in repr(suite)


def test_one_period_scales_to_its_sa_and_prefers_the_least_scaling():
    suite = select(periods=0.333)
    assert [record.spectrum(0.333)[0] for record in suite.records] == approx([0.85] * 7)
    needed = np.sort(np.abs(residuals(RECORDS, [0.333]).ravel()))
    assert np.abs(np.log(suite.table.scale_factor)).max() == approx(needed[6])


@pytest.mark.parametrize("share", [0.9, 1.1])
@pytest.mark.parametrize("count", [3, None])
def test_the_mean_stays_above_its_floor_between_the_tabulated_periods_too(share, count):
    periods = (0.087, 0.93)
    suite = select(RECORDS[::9], periods=periods, count=count, average="arithmetic", at_least=share)
    mean = np.exp(residuals(suite.records, np.geomspace(*periods, 300))).mean(axis=0)
    assert mean.min() == approx(share, abs=0.003)


def test_a_scatter_is_fitted_as_well_as_the_mean():
    spectra = residuals(select(count=15, sigma_ln=0.5).records)
    assert rms(spectra.mean(axis=0)) < 0.05
    assert rms(spectra.std(axis=0) - 0.5) < 0.04
    assert residuals(select(count=15).records).std(axis=0).mean() < 0.35


@pytest.mark.parametrize(
    ("first", "second", "rho"),
    [
        (0.01, 0.1, 0.8958),
        (0.05, 0.15, 0.9153),
        (0.1, 0.15, 0.8844),
        (0.01, 1, 0.5191),
        (0.1, 1, 0.2791),
        (0.2, 1, 0.4444),
        (0.3, 0.45, 0.8521),
        (1, 2, 0.7490),
        (1, 10, 0.2535),
    ],
)
def test_correlations_agree_with_pygmm(first, second, rho):
    assert correlation(first, second) == correlation(second, first) == approx(rho, abs=5e-5)


def test_the_conditional_mean_spectrum_and_a_suite_fitted_to_it():
    median = Spectrum([0, 0.1, 0.2, 1, 2], [0.2, 0.35, 0.45, 0.2, 0.09])
    target = nk.conditional_mean_spectrum(
        median, [0.5, 0.5, 0.55, 0.7, 0.7], 1.0, sa=0.2 * np.e**0.7
    )
    assert target.epsilon == approx(1)
    assert target([0.2, 2]) == approx([0.45 * np.e ** (0.4444 * 0.55), 0.09 * np.e**0.5243], 1e-4)
    sigma = dict(zip(target.periods, target.sigma_ln, strict=True))
    assert [sigma[0.2], sigma[1]] == approx([0.55 * np.sqrt(1 - 0.4444**2), 0], abs=1e-4)
    assert nk.conditional_mean_spectrum(median, 0.7, 1.0, epsilon=1)(1.0) == approx(target(1.0))

    suite = select(target=target, periods=(0.2, 2), count=15, sigma_ln=target.sigma_ln, anchor=1)
    spectra = residuals(suite.records, [0.2, 1.0], target)
    assert spectra[:, 1] == approx(0, abs=1e-9)
    assert spectra[:, 0].std() == approx(sigma[0.2], abs=0.08)
    assert len(suite.plot().layout.children) == 2
    with pytest.raises(nk.InputError, match="give one of them"):
        nk.conditional_mean_spectrum(median, 0.6, 1.0)


@pytest.mark.parametrize(
    ("component", "gain"),
    [("geomean", np.sqrt(0.75)), ("srss", 1.25), ("rotd100", 1.25), ("rotd50", 1.25 / 2**0.5)],
)
def test_a_pair_in_a_straight_line_has_known_ordinates_and_one_factor(component, gain):
    motion = nk.load_record("CAPEMEND/RIO360")
    own = Spectrum(candidates.PERIODS, motion.spectrum(candidates.PERIODS))
    suite = select([(motion, motion.scaled(0.75))], own, count=1, component=component)
    assert suite.table.scale_factor.tolist() == approx([1 / gain] * 2, rel=2e-3)


def test_a_librarys_pairs_are_the_two_horizontals_of_a_recording():
    table = select(nk.open_library(), count=4, per_event=1, component="geomean").table
    recordings = nk.catalogue().loc[table.record, "rsn"].to_numpy()
    assert table.groupby(recordings).scale_factor.agg(["size", "nunique"]).eq([2, 1]).all(axis=None)
    assert table.event.nunique() == 4


def peer_report(name):
    folder = os.environ.get("NEWMARKKIT_RECORD_LIBRARIES") or pytest.skip("needs PEER's reports")
    (file,) = Path(folder, "peer", name).glob("*.csv")
    rows = [[cell.strip() for cell in row] or [""] for row in csv.reader(file.open())]

    def numbers(label):
        return [float(cell) for row in rows if row[0] == label for cell in row[1:] if cell]

    def table(first_heading):
        start = next(i for i, row in enumerate(rows) if row[0] == first_heading)
        body = itertools.takewhile(lambda row: row[0], rows[start + 1 :])
        return pd.DataFrame(body, columns=rows[start]).apply(pd.to_numeric, errors="coerce")

    printed = table("Result ID")
    return numbers("Period Array:"), numbers("Weight Array:"), printed, table("Period (sec)")


@pytest.mark.filterwarnings("ignore:The suite's mean")
@pytest.mark.parametrize("name", ["scaled-srss-resaved", "scaled-rotd100-weighted"])
def test_peers_periods_and_weights_give_its_printed_factors(name, monkeypatch):
    periods, weights, printed, spectra = peer_report(name)
    assert spectra["Period (sec)"].tolist() == candidates.PERIODS.tolist()
    # The reports come without their time series, so each record is given its printed spectrum.
    unscaled = spectra.filter(like="RSN-").to_numpy().T / printed[["Scale Factor"]].to_numpy()
    records = [nk.Record([0, 0.1, 0], 0.01, str(row)) for row in range(len(printed))]
    monkeypatch.setattr(nk.Record, "spectrum", lambda record, _: unscaled[int(record.name)])
    known = spectra[spectra["Target pSa (g)"] > 0]
    target = Spectrum(known["Period (sec)"], known["Target pSa (g)"])
    suite = nk.select_to_spectrum(
        records, target, periods, scale=None, weights=weights, average="arithmetic"
    )
    assert suite.table.scale_factor.tolist() == approx(printed["Scale Factor"], rel=1e-4)
    assert suite.table.misfit.tolist() == approx(printed["Mean Squared Error"], abs=6e-5)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"count": 101}, "count is 101, which is more records than the 100"),
        ({"count": 2.5}, "count is 2.5"),
        ({"count": 20, "per_event": 1}, "per_event is 1, but the records come from 19"),
        ({"scale": (8, 9)}, "scale is 8 to 9, but it lets 0 of the records"),
        ({"scale": (0.3, 0.4), "per_event": 1, "count": 10}, "per_event is 1, .* of 0.3 to 0.4"),
        ({"scale": (2.9, 3), "count": 10}, "scale is 2.9 to 3"),
        ({"records": RECORDS[:3], "count": None, "scale": (1, 2)}, "CPM_350 needs a factor of 0.4"),
        ({"scale": (0.5, 0.8), "at_least": 1.9}, "at_least is 1.9, but with a scale of 0.5 to 0.8"),
        ({"at_least": 90}, "90 % is 0.9"),
        ({"at_least": 0.9, "anchor": 0.5}, "anchor fixes every factor"),
        ({"anchor": 3}, "anchor is 3"),
        ({"scale": 2}, r"give the limits as \(least, largest\)"),
        ({"scale": (2, 0.5)}, "lower limit first"),
        ({"periods": (1, 0.1)}, "shortest, longest"),
        ({"periods": (0.1, 6)}, "Sa is needed at 6 s"),
        ({"weights": [1, 2, 3]}, "one weight for each period"),
        ({"weights": [0, 0]}, "sum of the weights"),
        ({"sigma_ln": [0.5, 0.6]}, "one for each period"),
        ({"sigma_ln": 0.5, "count": 1}, "one record has no scatter"),
        ({"component": "srss"}, "or pairs"),
        ({"records": [nk.Record([0, 0], 0.01, "still")], "count": 1}, "still is zero throughout"),
        ({"target": 0.3}, "[Ss]pectrum"),
    ],
)
def test_a_request_that_cannot_be_met_names_what_binds(change, message):
    with pytest.raises(nk.InputError, match=message):
        select(**change)


def test_doubtful_and_vertical_records_are_passed_over_unless_the_user_chose_them():
    kobe = nk.load_record("KOBE/NIS090")
    own = Spectrum(candidates.PERIODS, kobe.spectrum(candidates.PERIODS))
    tilted = nk.Record(kobe.acceleration + 0.01, kobe.dt, "tilted")
    upright = nk.Record(kobe.acceleration, kobe.dt, "upright", vertical=True)
    suite = select([tilted, upright, *RECORDS[60:]], own, count=3)
    assert not {"tilted", "upright"} & set(suite.table.record)
    assert "2 doubtful or vertical" in repr(suite)
    with pytest.warns(nk.ValidityWarning, match="tilted has an offset"):
        assert "offset" in select([tilted, kobe], own, count=None).doubts[0]


def test_a_poor_fit_and_an_unknown_earthquake_do_not_pass_in_silence():
    with pytest.warns(nk.ValidityWarning, match="may understate"):
        assert "may understate" in repr(select(RECORDS[:1], periods=(0.05, 4), count=1))
    unnamed = [nk.Record(record.acceleration, record.dt) for record in RECORDS[::5]]
    with pytest.warns(nk.ValidityWarning, match="per_event may not hold"):
        select(unnamed, per_event=2)


def test_a_target_in_the_wrong_unit_is_questioned():
    with pytest.warns(nk.ValidityWarning) as caught:
        select(target=Spectrum(TARGET.periods, 9.81 * TARGET.sa), scale=None)
    assert "The target reaches 8.34 g" in str(caught[0].message)


def test_shortlists_keep_the_limits_and_still_beat_ranking(monkeypatch):
    monkeypatch.setattr(fitting, "SHORTLIST_BUDGET", 0)
    monkeypatch.setattr(fitting, "SHORTEST_LIST", 25)
    monkeypatch.setattr(fitting, "LISTED_PER_PLACE", 2)
    suite = select(count=15, per_event=1)
    assert suite.table.event.nunique() == 15
    assert suite.misfit < suite.ranked_misfit


def test_the_first_selection_shows_its_progress(capsys):
    select([record.scaled(1.1) for record in RECORDS[:8]], progress=True)
    assert "100%" in capsys.readouterr().err


def test_spectra_are_computed_once_whatever_the_range(suite, monkeypatch):
    monkeypatch.delattr(nk.Record, "spectrum")
    assert len(select(nk.open_library(), periods=(0.23, 3.1), count=9).records) == 9


@pytest.mark.parametrize("format", ["AT2", "csv"])
def test_a_saved_suite_opens_as_a_library_and_is_never_overwritten(suite, tmp_path, format):
    folder = suite.save(tmp_path / "new" / "suite", format)
    read = nk.open_library(folder).as_scaled().records
    for found, record in zip(read, suite.records, strict=True):
        assert np.array_equal(found.acceleration, record.acceleration)
        assert (found.dt, found.event) == (record.dt, record.event)
    with pytest.raises(nk.InputError, match="new or empty folder"):
        suite.save(folder)
    assert [path.name for path in folder.parent.iterdir()] == ["suite"]


def test_the_ends_of_a_range_are_watched_where_the_tabulated_periods_are_sparse():
    request = checked_request(
        TARGET, (0.012, 0.024), *[None] * 3, "geometric", *[None] * 3, "single"
    )
    assert request.periods.tolist() == [0.012, 0.02, 0.022]
