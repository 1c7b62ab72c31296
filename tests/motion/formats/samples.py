"""Small files in each format, written here from one made-up motion."""

import io
import zipfile

import numpy as np
import openpyxl

GAL = 980.665
DT = 0.02
TIME = np.arange(123) * DT
# Three components in cm/s², rounded so that every format holds them exactly.
EAST = np.round(410 * np.sin(7 * TIME + 3.3) * np.exp(-TIME), 1)
NORTH = np.round(290 * np.cos(11 * TIME) * TIME * np.exp(-TIME), 1)
UP = np.round(80 * np.sin(17 * TIME + 1) * np.exp(-TIME), 1)


def peak(values):
    return values[np.abs(values).argmax()]


def wrap(values, across, layout):
    cells = [format(value, layout) for value in values]
    return ["".join(cells[i : i + across]) for i in range(0, len(cells), across)]


def join(lines):
    return "\n".join([*lines, ""]).encode()


def header(size, null, **words):
    values = [null] * size
    for key, value in words.items():
        values[int(key[1:]) - 1] = value
    return values


def at2(count="NPTS=   123, DT=   .0200 SEC,", kind="ACCELERATION TIME SERIES IN UNITS OF G"):
    top = ["PEER NGA STRONG MOTION DATABASE RECORD", "Made up, 1/2/2000, Hill, top, 090"]
    return join([*top, kind, count, *wrap(EAST / GAL, 5, "14.7E")])


def csmip():
    lines = []
    for number, (direction, values) in enumerate([("90 Deg", EAST), ("Up", UP), ("0 Deg", NORTH)]):
        channel = f"Chan  {number + 1}: {direction:>7}"
        text = [""] * 25
        text[0] = f"Corrected accelerogram   00000-A0000-00000.00       {channel}     from"
        text[1], text[7] = "Uncorrected Accelerogram Data", channel
        text[15] = "   123 points of instrument- and baseline-corrected accel, veloc and displ data"
        text[17] = f"Peak acceleration = {peak(values):9.3f}    cm/sec/sec  at    1.000   sec."
        lines += [*text, *wrap([13043] * 100, 16, "5d"), *wrap([0.0] * 100, 8, "10.3f")]
        for block, unit, scale in [
            ("accel", "cm/sec2", 1),
            ("veloc", "cm/sec", 0.1),
            ("displ", "cm", 0.01),
        ]:
            lines += [
                f"   123 points of {block} data equally spaced at  .020 sec, in {unit}. (8f10.5)"
            ]
            lines += wrap(values * scale, 8, "10.5f")
        lines += [f"/&  ----------  End of data for channel  {number + 1}  ----------"]
    return join(lines)


def cosmos(*sections):
    lines = []
    for number, direction, values, quantity, code, unit in sections or [
        (1, "90 deg", EAST, 1, 4, "cm/sec2"),
        (1, "90 deg", EAST / 10, 2, 5, "cm/sec"),
        (2, "Up", UP / GAL, 1, 2, "g.     "),
    ]:
        text = ["Text"] * 13
        text[0] = "Corrected motion          (Format v01.20 with 13 text lines)"
        text[8] = f"Sta Chan {number:2}: {direction} (Rcrdr Chan  7)"
        text[12] = "Values used when parameter or data value is unknown/unspecified:   -999, -999.0"
        lines += [
            *text,
            "  60 Integer-header values follow on   6 lines, Format= (10I8)",
            *wrap(header(60, -999, w1=2, w2=quantity, w3=code), 10, "8d"),
            "  70 Real-header values follow on  12 lines, Format= (6F13.6)",
            *wrap(header(70, -999, w34=0.005, w62=20, w64=peak(values)), 6, "13.6f"),
            '   1 Comment line(s) follow, each starting with a "|":',
            "| 123 pts of comment",
            f"     123 data pts, approx   2 secs, units={unit}({code:02}),Format=(6E13.6)",
            *wrap(values, 6, "13.6E"),
            "End-of-data",
        ]
    return join(lines)


def smc(kind="2 CORRECTED ACCELEROGRAM", times=None):
    values = EAST if times is None else np.column_stack([times, EAST]).ravel()
    rate = 1 / DT if times is None else 1.7e38
    text = [kind, "*", "", "*", "*", "station = Hill   component=     90", *["*"] * 5]
    data = [line.replace("E+0", "E+").replace("E-0", "E-") for line in wrap(values, 8, "11.4E")]
    return join(
        [
            *text,
            *wrap(header(48, -32768, w13=90, w14=90, w16=2, w17=len(values)), 8, "10d"),
            *wrap(header(50, 1.7e38, w2=rate, w30=EAST.max(), w32=EAST.min()), 5, "15.7E"),
            "| A comment",
            "|  1 2 3",
            *data,
        ]
    )


def knet(direction="E-W"):
    labelled = {
        "Origin Time": "2000/01/02 03:04:00",
        **dict.fromkeys(["Lat.", "Long.", "Depth. (km)", "Mag.", "Station Code"], "1"),
        **dict.fromkeys(["Station Lat.", "Station Long.", "Station Height(m)", "Record Time"], "1"),
        "Sampling Freq(Hz)": "50Hz",
        "Duration Time(s)": "2.46",
        "Dir.": direction,
        "Scale Factor": "2000(gal)/8000000",
        "Max. Acc. (gal)": f"{np.abs(EAST - EAST.mean()).max():.3f}",
        "Last Correction": "2000/01/02 03:04:00",
        "Memo.": "",
    }
    counts = np.round(EAST * 4000).astype(int) - 71000
    data = [line[1:] + " " for line in wrap(counts, 8, "9d")]
    return join([*(f"{key:18}{value}" for key, value in labelled.items()), *data])


def esm(kind="ACCELERATION", unit="cm/s^2"):
    keys = {
        "EVENT_NAME": "MADE UP",
        "EVENT_DATE_YYYYMMDD": "2000/01/02",
        "SAMPLING_INTERVAL_S": "0.020000",
        "NDATA": 123,
        "STREAM": "HNE",
        "UNITS": unit,
        "PGA_CM/S^2": peak(EAST),
        "DATA_TYPE": kind,
        "DATA_CITATION": ": http://example.org",
        "USER5": "",
    }
    return join([*(f"{key}: {value}" for key, value in keys.items()), *wrap(EAST, 1, ".6f")])


def afad():
    peaks = "(N-S) {} (E-W) {} (U-D) {}".format(*(abs(peak(x)) for x in (NORTH, EAST, UP)))
    top = [
        "STRONG GROUND MOTION RECORDS OF TURKIYE",
        "PLACE                   : İZMİR",
        "NUMBER OF DATA          : 123",
        "SAMPLING INTERVAL (sec) : 0.02",
        f"RAW PGA VALUES (gal)    : {peaks}",
        "       N-S          E-W          U-D",
    ]
    rows = wrap(np.column_stack([NORTH, EAST, UP]).ravel(), 3, "13.6f")
    return join([*top, *rows]).decode().encode("cp1254")


def geonet(first="Corrected"):
    lines = []
    for label, values in [("N90E", EAST * 10), ("N00E", NORTH * 10), ("Up", UP * 10)]:
        text = ["Text"] * 16
        text[:2] = f"{first} accelerogram 20000102_030400_HILL GNS Science", "Site HILL"
        text[12] = f"Component {label}  Accelerometer Axis"
        text[13] = f"Acceleration:  peak {peak(values):8.1f} mm/s/s at   1.00 sec"
        lines += [
            *text,
            *wrap(header(40, 0, w31=492, w34=123, w35=123, w36=123), 10, "8d"),
            *wrap(header(60, 0, w25=0.005, w26=DT), 10, "8.4f"),
            *wrap(values, 10, "8.2f"),
            *wrap(values / 10, 10, "8.2f"),
            *wrap(values / 100, 10, "8.3f"),
        ]
    return join(lines)


def cwb():
    components = {"U": UP, "N": NORTH, "E": EAST}
    top = [
        "#Earthquake Information",
        "",
        "#StationCode: HILL",
        "#RecordLength(sec): 2.46",
        "#SampleRate(Hz): 50",
        "#AmplitudeUnit:  gal. DCoffset(corr)",
        *(f"#AmplitudeMAX. {key}: {x.max()}~ {x.min()}" for key, x in components.items()),
        "#DataSequence: Time U(+); N(+); E(+)",
        "#Data: 4F10.3",
    ]
    return join([*top, *wrap(np.column_stack([TIME, UP, NORTH, EAST]).ravel(), 4, "10.3f")])


def table(*top, row="{t:.2f},{a}", end=()):
    """Write rows from a pattern of time t, east a, north n, up u and the row's number i."""
    columns = zip(*(x.tolist() for x in (TIME, EAST, NORTH, UP)), strict=True)
    rows = [
        row.format(i=i, t=t, ms=20 * i, a=a, n=n, u=u) for i, (t, a, n, u) in enumerate(columns)
    ]
    return join([*top, *rows, *end])


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(list(row))
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def zipped(files):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return stream.getvalue()


# Each sample, and the channel that holds EAST.
AGENCY = {
    "at2": (at2(), None),
    "csmip": (csmip(), "90 deg"),
    "cosmos": (cosmos(), 1),
    "smc": (smc(), None),
    "knet": (knet(), None),
    "esm": (esm(), None),
    "afad": (afad(), "EW"),
    "geonet": (geonet(), "N90E"),
    "cwb": (cwb(), "E"),
}
