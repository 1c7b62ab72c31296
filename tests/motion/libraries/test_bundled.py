import pytest

import newmarkkit as nk
from newmarkkit.bundled import DATA


def test_library_holds_the_two_fema_sets():
    table = nk.catalogue()
    assert table.index.is_unique
    assert table["set"].value_counts().to_dict() == {"near-field": 56, "far-field": 44}
    assert table.pulse.sum() == 28
    assert not table.isna().any(axis=None)
    assert sum(path.stat().st_size for path in (DATA / "records").iterdir()) < 4e6


def test_records_are_as_recorded():
    record = nk.load_record("KOBE/NIS090")
    assert (record.acceleration.size, record.dt) == (4096, 0.01)
    assert record.pga == pytest.approx(0.503, abs=5e-4)  # SLAMMER's catalogue
    peaks = [record.pga for record in nk.select_records()]
    assert peaks == pytest.approx(nk.catalogue().pga_g.tolist(), abs=1e-6)


def test_selection_meets_every_criterion():
    chosen = nk.select_records(
        magnitude=(6.5, 7.6), vs30=(180, 360), distance=(None, 12), pulse=False
    )
    expected = nk.catalogue().query(
        "6.5 <= magnitude <= 7.6 and 180 <= vs30_mps <= 360 "
        "and rupture_distance_km <= 12 and not pulse"
    )
    assert [record.name for record in chosen] == list(expected.index) != []
    assert len(nk.select_records(mechanism="normal")) == 2


def test_changing_the_catalogue_does_not_change_the_library():
    table = nk.catalogue()
    table["magnitude"] = 0.0
    assert nk.catalogue().magnitude.min() == 6.5


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: nk.load_record("kobe/nis090"), "Did you mean KOBE/NIS090"),
        (lambda: nk.load_record(["KOBE/NIS090"]), "not a bundled record"),
        (lambda: nk.select_records(magnitude=7), r"magnitude is 7.*\(lowest, highest\)"),
        (lambda: nk.select_records(vs30=(400, 200)), "lower limit first"),
        (lambda: nk.select_records(mechanism="reverse"), "thrust"),
    ],
)
def test_bad_requests_say_what_to_do(call, words):
    with pytest.raises(nk.InputError, match=words):
        call()
