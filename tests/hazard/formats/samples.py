"""Small hazard files in each layout, from one made-up power law, and ways to save them again."""

import csv
import io
import json
import math
import zipfile

import openpyxl

LEVELS = [0.05, 0.1, 0.2, 0.4, 0.8, 1.6]
# The level in g at 1,000 years, by period.
AT_1000_YEARS = {0.0: 0.3, 0.2: 0.7, 1.0: 0.25}
NAMES = {0.0: "PGA", 0.2: "SA(0.2)", 1.0: "SA(1.0)"}


def rate(level, period=0.0, scale=1.0):
    return 1e-3 * (level / (scale * AT_1000_YEARS[period])) ** -2


def level(years, period=0.0):
    return AT_1000_YEARS[period] * math.sqrt(years / 1000)


def rates(period=0.0, scale=1.0):
    return [rate(x, period, scale) for x in LEVELS]


def chance(annual_rate, years):
    return 1 - math.exp(-annual_rate * years)


def table(*rows, **style):
    stream = io.StringIO()
    cells = [[f"{x:.6E}" if isinstance(x, float) else x for x in row] for row in rows]
    csv.writer(stream, lineterminator="\n", **style).writerows(cells)
    return stream.getvalue()


def openquake(period=0.0, kind="mean", scales=(1.0,), years=50):
    pairs = f"generated_by='OpenQuake engine 3.23.1', kind='{kind}', investigation_time={years}.0"
    return table(
        ["#", *[""] * 7, f"{pairs}, imt='{NAMES[period]}'"],
        ["lon", "lat", "depth", *(f"poe-{x:.7f}" for x in LEVELS)],
        *(
            [
                f"{10 + i}.50000",
                "45.00000",
                "0.00000",
                *(chance(r, years) for r in rates(period, s)),
            ]
            for i, s in enumerate(scales)
        ),
    )


def openquake_oldest():
    return "# gsim_tree_path=('b1',),investigation_time=1.0\n" + table(
        ["lon", "lat", *(f"{NAMES[t]}-{x}" for t in NAMES for x in LEVELS)],
        ["10.5", "45.0", *(chance(r, 1) for t in NAMES for r in rates(t))],
    )


def openquake_spectra(probabilities=(0.1, 0.02)):
    pairs = [(p, t) for p in probabilities for t in NAMES]
    return table(
        ["#", "", "generated_by='OpenQuake engine 3.23.1', kind='mean', investigation_time=50.0"],
        ["custom_site_id", "lon", "lat", *(f"{p}~{NAMES[t]}" for p, t in pairs)],
        ["dam", "10.5", "45.0", *(level(-50 / math.log(1 - p), t) for p, t in pairs)],
    )


def openquake_disaggregation(longitude=10.5):
    """Two realisations: M 6 and M 7 at 3 to 1 in the first, and at 1 to 3 in the second."""
    pairs = (
        "generated_by='OpenQuake engine 3.23.1', investigation_time=50.0, lon_bin_edges=[9.0, 12.0]"
        f", lon={longitude}, lat=45.0, weights=[0.8, 0.2], rlz_ids=[3, 0]"
    )
    rows = [
        [name, 0.2, 0.1, magnitude, distance, chance(second * size, 50), chance(first * size, 50)]
        for name, size in (("PGA", 1e-3), ("PGV", 1e-3), ("SA(1.0)", 0))
        for magnitude, first, second in ((6.0, 3, 1), (7.0, 1, 3))
        for distance in (5.0, 15.0)
    ]
    return table(["#", "", pairs], ["imt", "iml", "poe", "mag", "dist", "rlz0", "rlz3"], *rows)


def usgs(period=0.0, scales=(1.0,)):
    rows = [
        [name, f"-11{i}.25", "34.05", *rates(period, scale), "0.0"]
        for i, (name, scale) in enumerate(zip(("North dam", "South dam"), scales, strict=False))
    ]
    return table(["name", "lon", "lat", *map(str, LEVELS), "3.2"], *rows)


USGS_SUMMARY = """Component: Total

Disaggregation targets:
      Return period:  2475.0 yrs
    Exceedance rate:  4.0404E-4 yr⁻¹
  0.20 s SA ground motion:  1.1 g

Recovered targets:
      Return period:  2600.5 yrs

Mean (over all sources):
                  m:  6.85
                  r:  12.5 km

Mode (largest m-r bin):
                  m:  7.1

Component: Grid

Mean (over all sources):
                  m:  5.5
"""
USGS_BINS = """     r,      r̅,    m,    m̅,    Σε,    ε0,    ε1
 10.00,   9.00, 6.10, 6.10, 25.00,     T, 25.00
 10.00,   9.50, 7.10, 7.05, 50.00,     0, 50.00
 30.00,  25.00, 7.10, 7.20, 25.00,     0, 25.00
 30.00,  25.00, 7.90, 7.90,     T,     0,     T
"""


def usgs_reply(form):
    def part(name, period, share):
        ys = [share * r for r in rates(period)]
        return {"component": name, "yvalues": ys, "values": {"xs": LEVELS, "ys": ys}}

    def item(period, name):
        imt = {"value": name}
        parts = [part("Grid", period, 0.25), part("Total", period, 1)]
        # The site is a quarter of the way from one grid point to the next.
        grid = [
            {"longitude": x, "latitude": 34, "yvals": [share * r for r in rates(period)]}
            for x, share in ((-118, 0.9), (-117, 1.3))
        ]
        place = {"longitude": -117.75, "latitude": 34, "vs30": {"value": "760"}}
        magnitudes = [
            {"magnitude": m, **part("", period, share)} for m, share in ((6.1, 0.25), (7.1, 0.75))
        ]
        return {
            "old static": {"metadata": {"imt": imt, "xvals": LEVELS, **place}, "data": grid},
            "old dynamic": {"metadata": {"imt": imt, "xvalues": LEVELS}, "data": parts},
            "new static": {"metadata": {"imt": imt}, "data": parts[1]["values"]},
            "new dynamic": {"imt": imt, "data": parts, "magnitudes": magnitudes},
        }[form]

    response = [item(0.0, "PGA"), item(0.2, "SA0P2"), item(1.0, "SA1P0"), item(1.0, "PGV")]
    if form == "new dynamic":
        response = {"hazardCurves": response}
    return json.dumps({"status": "success", "request": {"vs30": 760}, "response": response})


def new_zealand(vs30s=(400,)):
    heading = ["lat", "lon", "vs30", "period", "statistic"]
    rows = [
        ["-41.30", "174.78", vs30, NAMES[t], name, *(chance(r, 1) for r in rates(t, scale))]
        for vs30 in vs30s
        for t in reversed(NAMES)
        for name, scale in (("0.9", 1.5), ("mean", 400 / vs30))
    ]
    return "\ufeff" + table(
        ["date-time: 1/2/2024, 10:00", "NSHM model version: NSHM_v1.0.4"],
        [*heading, *(f"annual poe - {x} g" for x in [*LEVELS, 3])],
        *rows,
        quoting=csv.QUOTE_ALL,
    )


def new_zealand_spectra():
    return table(
        ["lat", "lon", "vs30", "PoE (% in 50 years)", "statistic", *NAMES.values()],
        *(
            [
                "-41.3",
                "174.78",
                400,
                p,
                "mean",
                *(level(-50 / math.log(1 - p / 100), t) for t in NAMES),
            ]
            for p in (10, 2)
        ),
    )


def zipped(files):
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return stream.getvalue()


def workbook(sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, text in sheets.items():
        sheet = book.create_sheet(name)
        for row in _cells(text):
            sheet.append(row)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def _cells(text):
    def typed(cell):
        try:
            return float(cell)
        except ValueError:
            return cell

    rows = [list(map(typed, row)) for row in csv.reader(text.lstrip("\ufeff").splitlines())]
    width = max(map(len, rows))
    return [row + [""] * (width - len(row)) for row in rows]


def _saved(text, delimiter, decimal, encoding):
    def shown(cell):
        if isinstance(cell, float):
            return f"{cell:.10G}".replace(".", decimal)
        return cell.replace(".", decimal) if cell.endswith("%") else cell

    rows = [list(map(shown, row)) for row in _cells(text)]
    return table(*rows, delimiter=delimiter).replace("\n", "\r\n").encode(encoding, "replace")


SAVES = {
    "as written": str.encode,
    "commas": lambda text: _saved(text, ",", ".", "cp1252"),
    "semicolons": lambda text: _saved(text, ";", ",", "utf-8-sig"),
    "tabs": lambda text: _saved(text, "\t", ",", "utf-16"),
    "whole lines": lambda text: table(*([x] for x in text.splitlines()), delimiter=";").encode(),
    "workbook": lambda text: workbook({"Sheet1": text}),
    "workbook of whole lines": lambda text: workbook(
        {"Sheet1": table(*([line] for line in text.lstrip("\ufeff").splitlines()))}
    ),
}
