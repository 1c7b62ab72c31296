"""Tables as engineers type them."""

import math

import pytest

import newmarkkit as nk
from newmarkkit.hazard import read_hazard
from tests.hazard.formats import samples as S

G = 9.80665


def rows(titles, *columns):
    return S.table(titles, *([f(x) for f in columns] for x in S.LEVELS))


def by_years(titles, *columns):
    return S.table(titles, *([f(years) for f in columns] for years in (475, 975, 2475)))


def level(x):
    return x


def years(x):
    return 1 / S.rate(x)


def at(period):
    return lambda years: S.level(years, period)


def by_period(titles, labels):
    lines = [
        [name, S.level(474.56, t), S.level(2474.9, t)]
        for name, t in zip(labels, S.NAMES, strict=True)
    ]
    return S.table(titles, *lines)


PGA_ONLY = {
    "rate": rows(["PGA (g)", "Annual rate of exceedance"], level, S.rate),
    "frequency": rows(["pga_g", "Mean annual frequency (1/yr)"], level, S.rate),
    "lambda": rows(["λ", "Peak ground acceleration [m/s²]"], S.rate, lambda x: x * G),
    "AEP": rows(["PGA (%g)", "AEP"], lambda x: 100 * x, lambda x: S.chance(S.rate(x), 1)),
    "percent": rows(
        ["PGA (g)", "PoE in 50 years (%)"], level, lambda x: 100 * S.chance(S.rate(x), 50)
    ),
    "percent signs": rows(
        ["PGA (g)", "Probability of exceedance in 50 yr"],
        level,
        lambda x: f"{100 * S.chance(S.rate(x), 50):.7f}%",
    ),
    "return period first": rows(["Return period (years)", "PGA (g)"], years, level),
    "1 in N": rows(["AEP (1 in X)", "PGA (g)"], years, level),
    "both": rows(
        ["PGA (g)", "Return period", "Annual rate"], level, lambda x: round(years(x)), S.rate
    ),
    "fractiles": rows(
        ["PGA (g)", "Annual rate, 84th percentile", "Annual rate, mean"],
        level,
        lambda x: 2 * S.rate(x),
        S.rate,
    ),
    "title and unit rows": "Dam 3, 2024 study\n\nPGA,Annual rate\n"
    + rows(["(g)", "(1/yr)"], level, S.rate),
    "along the rows": S.table(["PGA（g）", *S.LEVELS], ["Annual rate", *S.rates()]),
    "spaces": "PGA (m/s2)   Annual rate\n" + "".join(f"{x * G} {S.rate(x)}\n" for x in S.LEVELS),
    "1 in N in the cells": by_years(["Annual rate", "PGA (g)"], "1 in {}".format, at(0)),
    "row numbers": rows(["", "PGA (g)", "Annual rate"], S.LEVELS.index, level, S.rate),
    "our own table": nk.hazard.HazardCurve(S.LEVELS, S.rates())
    .table.to_csv()
    .replace("level", "pga"),
}
THREE_PERIODS = {
    "a column of levels each": by_years(
        ["Return period (yr)", "PGA", "Sa(0.2 s)", "Sa(1.0 s)"], level, *map(at, S.NAMES)
    ),
    "a column of rates each": rows(
        ["Sa (g)", "Annual rate PGA", "Annual rate T=0.2s", "Annual rate T=1s"],
        level,
        *(lambda x, t=t: S.rate(x, t) for t in S.NAMES),
    ),
    "periods by number": by_years(["Return period", "PGA", "0.2", "1"], level, *map(at, S.NAMES)),
    "pairs": by_years(
        ["PGA (g)", "Rate", "SA0P2 (g)", "Rate", "SA1P0 (g)", "Rate"],
        *(f for t in S.NAMES for f in (at(t), lambda years: 1 / years)),
    ),
    "spectra": by_period(
        ["Period (s)", "Sa (g), 474.56 years", "Sa (g), 2474.9 years"], ["PGA", 0.2, 1.0]
    ),
    "spectra by number": by_period(["T (s)", "474.56", "2474.9"], [0.0, 0.2, 1.0]),
    "spectra by chance": by_period(["IMT", "10% in 50 years", "2% in 50 years"], S.NAMES.values()),
    "long": S.table(
        ["imt", "iml (g)", "annual_rate"],
        *([S.NAMES[t], x, S.rate(x, t)] for t in S.NAMES for x in S.LEVELS),
    ),
}


@pytest.mark.parametrize("save", ["as written", "semicolons", "workbook"])
@pytest.mark.parametrize("layout", [*PGA_ONLY, *THREE_PERIODS])
def test_titles_are_enough(layout, save):
    site = read_hazard(S.SAVES[save]((PGA_ONLY | THREE_PERIODS)[layout]))
    assert site.periods.tolist() == ([0] if layout in PGA_ONLY else [0, 0.2, 1])
    for curve in site.curves:
        assert curve.level(1000) == pytest.approx(S.AT_1000_YEARS[curve.period], rel=1e-5)


@pytest.mark.parametrize(
    ("answers", "convert"),
    [
        ({"values": "rate"}, level),
        ({"values": "probability", "years": 50}, lambda rate: 1 - math.exp(-50 * rate)),
        ({"values": "return_period"}, lambda rate: 1 / rate),
    ],
)
def test_two_bare_columns_in_either_direction(answers, convert):
    for levels in (S.LEVELS, S.LEVELS[::-1]):
        text = "A curve\n 6  (2G10.3)  1\n" + "".join(
            f" {x}\t {convert(S.rate(x))}\r\n" for x in levels
        )
        site = read_hazard(text.encode(), period=0.3, **answers)
        assert site.curve(0.3).level(1000) == pytest.approx(0.3)


@pytest.mark.parametrize(
    ("text", "answers", "needs", "values"),
    [
        ("0.1 0.01\n0.2 0.001\n", {}, ("period", "values"), ("rate", "probability")),
        ("0.1 2\n0.2 0.001\n", {"period": 0}, ("values",), ("rate",)),
        ("0.1 100\n0.2 1000\n", {"period": 0}, ("values",), ("return_period",)),
        ("0.1 0.1\n0.2 0.01\n", {"period": 0, "values": "probability"}, ("years",), None),
        (rows(["Sa (g)", "Annual rate"], level, S.rate), {}, ("period",), None),
        (rows(["PGA", "Probability of exceedance"], level, S.rate), {}, ("years",), None),
        (
            rows(["PGA", "Annual exceedance"], level, S.rate),
            {},
            ("values",),
            ("rate", "probability"),
        ),
        (rows(["PGA", "Annual rate"], lambda x: 100 * x, S.rate), {}, ("units",), None),
        (rows(["PGA (g)", "Rate, rock", "Rate, soil"], level, S.rate, S.rate), {}, ("site",), None),
    ],
)
def test_what_is_not_stated_is_asked(text, answers, needs, values):
    with pytest.raises(nk.NeedsInput) as caught:
        read_hazard(text.encode(), **answers)
    assert caught.value.needs == needs
    assert caught.value.choices.get("values") == values


def test_sheets_and_files_can_be_named_for_their_measures():
    tables = {
        name: rows(["Level (g)", "Annual rate"], level, lambda x, t=t: S.rate(x, t))
        for t, name in S.NAMES.items()
    }
    files = {f"{name}.csv": text for name, text in tables.items()}
    for content in (S.workbook({"Notes": "From the study\n", **tables}), S.zipped(files)):
        assert read_hazard(content).spectrum(1000)([0, 0.2, 1]) == pytest.approx([0.3, 0.7, 0.25])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0.1 0.001\n0.2 0.01\n0.3 0.1\n", "rising"),
        ("0 0.01\n0.01 -0.2\n0.02 0.1\n", "ground-motion record"),
        ("Time (s),Acc (g)\n0.01,0.3\n0.02,0.2\n", "ground-motion record"),
        ("0.1\n0.2\n0.1\n", "ground-motion record"),
        ("Period (s),Sa (g)\n0.1,0.5\n1,0.2\n2,0.1\n", "no return period"),
        ("PGV (cm/s),Annual rate\n10,0.01\n20,0.001\n", "measure is PGV"),
        ("PGA (g),Annual rate\n0.1,0.01\n0.2,\n0.3,0.001\n0.4,0.0001\n", "missing on line 3"),
        ("PGA (g),Annual rate (x1e-3)\n0.1,10\n0.2,2\n", "scaled or transformed"),
        ("PGA (0.01 g),Annual rate\n1,0.01\n2,0.001\n", "scaled or transformed"),
        ("Dam 3\n;\nPGA,Annual rate\n", "no rows of numbers"),
        ("0.1 0.2 0.1\n0.2 0.1 0.05\n", "title them"),
        ("0.1 0.01\n0.1 0.001\n", "remove repeats"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(nk.InputError, match=message):
        read_hazard(text.encode(), period=0, values="rate")
