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


def volume1(first, components, text, body, closing="/&  ---- END OF DATA ----", rate=0.0):
    """Write the header that Volume 1 shares, with `text` giving its lines 7 and 12."""
    lines = []
    for number, (direction, values) in enumerate(components, 1):
        top = [first, "A made-up earthquake", "", "0001021", "Station 1", "Hill", *[""] * 7]
        top[6], top[7], top[11] = text(number, direction, values)
        top[10] = f"NO. OF POINTS = {len(values):6}      DURATION = {len(values) * DT:7.3f}"
        lines += [*top, *wrap([13043] * 100, 16, "5d")]
        lines += [*wrap(header(50, 0.0, w9=rate), 8, "10.3f"), *body(values), closing]
    return join(lines)


# Volume 1 holds few digits, so these are the components in tenths of g.
EAST_TENTHS, NORTH_TENTHS, UP_TENTHS = (np.round(x / GAL * 10, 3) for x in (EAST, NORTH, UP))


def pairs(values, times=TIME):
    return wrap(np.column_stack([times, values]).ravel(), 10, "7.3f")


def csmip_text(units, agency="CSMIP"):
    def text(number, direction, values):
        stated = f"UNITS OF UNCOR ACCEL {units}.     MAX  = {peak(values) / 10:.3f} G, AT 1.0 SEC"
        return f"CHAN  {number}: {direction}   (STA CHN:  9)", agency, stated

    return text


def csmip_digital(announcement="  123 Accelerogram points at 50 pts/sec in units of g ."):
    components = [("90 Deg", EAST_TENTHS), ("Up", UP_TENTHS)]
    return volume1(
        "Uncorrected Accelerogram Data",
        components,
        csmip_text("IS G"),
        lambda values: [announcement, *wrap(values / 10, 8, "9.6f")],
    )


def film(agency="CSMIP", times=TIME):
    components = [("EW", EAST_TENTHS), ("NZ", NORTH_TENTHS), ("Z", UP_TENTHS)]
    text = csmip_text("ARE SEC AND G/10", agency)
    return volume1("UNCORRECTED ACCELEROGRAM DATA", components, text, lambda x: pairs(x, times))


def usc_volume1(direction="N90E", times=TIME, stray=""):
    return volume1(
        "FILE     0 OF UNCORRECTED ACCELEROGRAM DATA OF VOLUME I:",
        [(direction, EAST_TENTHS)],
        lambda *_: (f"COMP {direction:60} 9VOL1", "", f"{'UNITS ARE SEC AND G/10':65}22VOL1"),
        lambda values: [" " + line for line in pairs(values, times)],
        closing=stray,
    )


def bhrc(rate=1 / DT):
    return volume1(
        "* VOL1DS FILE:  0001/01",
        [("L1", EAST_TENTHS), ("V2", UP_TENTHS), ("T3", NORTH_TENTHS)],
        lambda _, code, __: (f"COMP {code}", " " * 70, "UNITS ARE SECONDS AND G/10"),
        lambda values: wrap(values, 10, "13.5E"),
        closing="/&",
        rate=rate,
    )


def usc_volume2(direction="N90E"):
    lines = [
        f"CORRECTED ACCELEROGRAM  IIAA001  00.001.0 COMP {direction}   FILE   0",
        "FILE     0 OF UNCORRECTED ACCELEROGRAM DATA OF VOLUME I:",
        f"COMP {direction}",
        "NO. OF POINTS =   8820      DURATION =  37.714 SEC",
        "UNITS ARE SEC AND G/10",
        f"PEAK ACCELERATION = {-peak(EAST):10.5f}  CMS/SEC/SEC AT    1.000   SEC.",
        *wrap([0] * 100, 16, "5d"),
    ]
    for block, unit, scale in [("ACC", "CM/SEC/SEC", 1), ("VEL", "CM/SEC", 0.1), ("DIS", "CM", 0)]:
        lines += [f"   123 POINTS OF {block} DATA EQUALLY SPACED AT   .020 SEC.  IN UNITS {unit}"]
        lines += wrap(EAST * scale, 8, "10.3f")
    return join(lines)


def asa(components=None, stated=None, grade="Registro completo."):
    components = components or {"V;+": UP, "N90E;": EAST, "N00E;": NORTH}
    facts = {
        "ORIENTACION {} (rumbo;orientacion)": list(components),
        "INTERVALO DE MUESTREO, {}, (s)": [DT] * len(components),
        "NUM. TOTAL DE MUESTRAS, {}": [stated or len(x) for x in components.values()],
        "ACEL. MAX.(Gal), {}": [peak(x) for x in components.values()],
        "ACEL. MAX., {}, EN LA MUESTRA": [7] * len(components),
    }
    lines = ["*" * 80, "UN INSTITUTO", "*" * 80, "ARCHIVO ESTANDAR DE ACELERACION:"]
    for key, values in facts.items():
        for channels, some in [("C1-C6", values[:6]), ("C7-C12", values[6:])]:
            lines += [f"{key.format(channels):39}: " + "".join(f"/{value}" for value in some)]
    lines += ["UNIDADES DE LOS DATOS : Gal (cm/s/s)", "CALIDAD DEL ACELEROGRAMA:", grade]
    lines += ["DATOS DE ACELERACION:", "---------+" * 8, "   CANAL-1", "   V", "---------+" * 8]
    for i in range(len(EAST)):
        lines += ["".join(f"{x[i]:10.2f}" if i < len(x) else " " * 10 for x in components.values())]
    return join(lines)


def itaca(direction="WE", last="Accelaration time series in m/s/s"):
    keys = {
        "Event Date & Time": "2000-01-02 03:04:05",
        "Station Code / Name": "1 / Hill",
        "Orientation": direction,
        "Processing Info": "Butterworth filter",
        "Time Increment (s)": DT,
        "Number of Data": 123,
        "PGA (m/s/s)": abs(peak(EAST)) / 100,
    }
    top = [f"{key:30}: {value}" for key, value in keys.items()]
    return join([*top, last, *wrap(EAST / 100, 5, "14.7E")])


def jma():
    top = ["SITE CODE= 001丘,33.0,131.1, 10,5.8", " LAT.= 32.8", " LON.= 131.0"]
    top += [" SAMPLING RATE= 50Hz", " UNIT  = gal(cm/s/s)", "INITIAL TIME = 2000 01 02 03 04 05"]
    return table(*top, " NS,EW,UD", row="{n},{a},{u}").decode().encode("shift_jis")


def csmnc(direction="EW", kind="UNCORRECTED ACCELERATION   UNIT: CM/SEC/SEC"):
    top = ["001HIL000102030401", *["TEXT"] * 8, f"COMP. {direction}", kind]
    top += ["NO. OF POINTS:  123  EQUALLY SPACED INTERVALS OF:  0.02  SEC"]
    top += [f"PEAK VALUE: {peak(EAST)}   AT   1.0 SEC", "PRE-EVENT TIME:  0  SEC", "CSMNC", ""]
    return join([*top, *(line.replace("E+0", "E+") for line in wrap(EAST, 8, "14.6E"))])


def sac_text(code="-12345", quantity=8, inclination=90.0):
    text = ["HILL    MADE UP", *["-12345  -12345  -12345  "] * 5, f"-12345  -12345  {code}", "XX"]
    return join(
        [
            *wrap(header(70, -12345.0, w1=DT, w59=inclination), 5, "15.3f"),
            *wrap(header(40, -12345, w7=6, w10=123, w16=1, w17=quantity, w36=1), 5, "10d"),
            *text,
            *wrap(EAST, 5, "15.3f"),
        ]
    )


def slist(*traces, layout="SLIST"):
    lines = []
    for code, values, unit in traces or [("HNE", EAST, "CM/S**2"), ("HNZ", UP, "CM/S**2")]:
        start = "2000-01-02T03:04:00.000000"
        lines += [f"TIMESERIES XX_HIL__{code}_D, 123 samples, 50 sps, {start}, {layout}, FLOAT, "]
        lines[-1] += unit
        if layout == "SLIST":
            lines += wrap(values, 6, "+18.10e")
        else:
            rows = zip(TIME, values, strict=True)
            lines += [f"2000-01-02T03:04:{t:09.6f}  {value:+.10e}" for t, value in rows]
    return join(lines)


# SHAKE pads a history to a power of two.
SHAKE_EAST, SHAKE_NORTH = (np.pad(np.round(x / GAL, 6), (0, 5)) for x in (EAST, NORTH))


def shake(kinds=("acceleration", "stress")):
    def cards(values):
        return [f"{row:72}{i:7}" for i, row in enumerate(wrap(values, 8, "9.6f"), 1)]

    lines = []
    if "acceleration" in kinds:
        for place, x in [
            ("OUTCROPPING LAYER   1", SHAKE_EAST),
            ("THE TOP OF LAYER 9", SHAKE_NORTH),
        ]:
            lines += [f"      XMAX= {abs(x).max():.4f}" + "\0" * 80]
            lines += [f"  ACCELERATION VALUES AT {place} -  Made up", *cards(x)]
    if "stress" in kinds:
        lines += ["\0" * 30 + "STRESS -- stress in level 4         LAYER    4", *cards(SHAKE_EAST)]
    return join(lines)


def deepsoil(periods=113):
    def beside(*tables):
        """Set tables side by side, with an empty column after each."""
        longest = max(map(len, tables))
        padded = [[*rows, *[[None] * len(rows[0])] * (longest - len(rows))] for rows in tables]
        return [
            [cell for row in rows for cell in [*row, None]] for rows in zip(*padded, strict=True)
        ]

    others = ["Strain (%)", "Shear Stress Ratio (Shear/Eff. Vert.)", "Shear Stress(kPa)"]
    others += ["Arias intensity (m/s)", "Housner Intensity (m/s)"]
    spectra = (
        [["Period (sec)", "PSA (g)"], *([0.01 * 1.06**i, 0.4] for i in range(periods))],
        [["Frequency (Hz)", "Fourier Amplitude (g-sec)"], *([i / 5, 0.1] for i in range(1, 257))],
    )

    def sheet(values, more=()):
        rows = [[t, a, *[a * 3] * len(more)] for t, a in zip(TIME, values / GAL, strict=True)]
        return beside([["Time (s)", "Acceleration (g)", *more], *rows], *spectra)

    return workbook(
        **{
            "Input Motion": [["Motion:", "Made up"], *sheet(EAST)],
            "Layer 1": sheet(NORTH, others),
            "Layer 2": sheet(UP, others),
            "Profile": [["Depth (m)", "PGA (g)"], *([i, 0.3 / (i + 1)] for i in range(5))],
            "Mobilized Shear Stress": [["No.", "Phi"], *([i, 30 + i % 2] for i in range(5))],
        }
    )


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
    "cosmos closed by /&": (cosmos().replace(b"End-of-data", b"/&").replace(b"\n|", b"\n |"), 1),
    "csmip digital": (csmip_digital(), "90 deg"),
    "csmip film": (film(), "EW"),
    "renadic": (film("UNIVERSIDAD DE CHILE - RENADIC"), "EW"),
    "usc volume 1": (usc_volume1(), None),
    "usc volume 2": (usc_volume2(), None),
    "bhrc": (bhrc(), "L1"),
    "asa": (asa(), "N90E"),
    "itaca": (itaca(), None),
    "csmnc": (csmnc(), None),
    "slist": (slist(), "HNE"),
    "tspair": (slist(layout="TSPAIR"), "HNE"),
}
IN_TENTHS = ("csmip digital", "csmip film", "renadic", "usc volume 1", "bhrc")
# These state no count or no unit. With each, what must be added and the samples in g.
OTHERS = {
    "jma": (jma(), {"channel": "EW"}, EAST / GAL),
    "sac text": (sac_text(), {"units": "gal"}, EAST / GAL),
    "shake": (shake(), {"channel": "outcropping layer 1", "dt": DT, "units": "g"}, SHAKE_EAST),
}
