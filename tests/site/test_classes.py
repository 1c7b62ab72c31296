import pytest
from pytest import approx

import newmarkkit as nk

NAMES = ["E", "DE", "D", "CD", "C", "BC", "B", "A"]


def test_vs30_counts_only_the_top_30_m():
    assert nk.site.vs30([10, 10, 10], [220, 280, 340]) == approx(271.295, abs=5e-4)
    assert nk.site.vs30([20, 50, 5], [200, 400, 50]) == approx(30 / (20 / 200 + 10 / 400))
    assert nk.site.vs30([0.1] * 300, [200] * 300) == approx(200)


def test_a_short_profile_needs_the_rock_beneath():
    assert nk.site.vs30([10], [200], vs_rock=800) == approx(400)
    with pytest.raises(nk.InputError, match="vs_rock"):
        nk.site.vs30([10], [200])


def test_the_two_schemes_on_the_printed_velocities():
    assert nk.site.site_class([120, 360, 760, 1500]) == ["E", "CD", "BC", "B"]
    assert nk.site.site_class([120, 360, 760, 1500], scheme="rounded") == ["E", "CD", "BC", "A"]
    assert nk.site.class_vs30(["BC", "C", "CD", "D"], scheme="rounded") == [760, 540, 370, 255]


def test_an_asce_class_includes_its_upper_limit():
    limits = [152.4, 213.36, 304.8, 441.96, 640.08, 914.4, 1524]
    assert nk.site.site_class(limits) == NAMES[:-1]
    assert nk.site.site_class([v + 0.001 for v in limits]) == NAMES[1:]
    assert nk.site.site_class(700 * nk.units.ft) == "DE"


def test_a_rounded_class_includes_its_lower_limit():
    limits = [150, 210, 300, 440, 640, 900, 1500]
    assert nk.site.site_class(limits, scheme="rounded") == NAMES[1:]
    assert nk.site.site_class([v - 0.001 for v in limits], scheme="rounded") == NAMES[:-1]


def test_round_trips():
    assert nk.site.site_class(nk.site.class_vs30(NAMES)) == NAMES
    rounded = nk.site.class_vs30(NAMES, scheme="rounded")
    assert nk.site.site_class(rounded, scheme="rounded") == ["DE", *NAMES[1:]]
    assert nk.site.class_vs30(" bc") == 760


def test_bad_input_is_named():
    with pytest.raises(nk.InputError, match="site_class is 'F'"):
        nk.site.class_vs30("F")
    with pytest.raises(nk.InputError, match="scheme"):
        nk.site.site_class(300, scheme="nbcc")
    with pytest.raises(nk.InputError, match="vs30 holds 0"):
        nk.site.site_class([300, 0])
