"""Small libraries in the layouts of SLAMMER and PEER, written from the bundled records."""

import numpy as np

import newmarkkit as nk

# Eight seconds of two records, short enough to write quickly and long enough to slide.
FIRST, SECOND = (nk.load_record(name).trimmed(5, 13) for name in ("KOBE/NIS090", "KOBE/SHI000"))
FIRST, SECOND = FIRST.baseline_corrected(), SECOND.baseline_corrected()


def column(record):
    return "".join(f"{value:.6f}\n" for value in record.acceleration)


def slammer_row(earthquake, name, magnitude=6.9, distance=7.1, vs30=609, mechanism=1):
    fields = [earthquake, name, 0.01, magnitude, 2.3, 11.2, 0.503, 36.6, 0.53, 8.7, 19.9]
    fields += [distance, vs30, 2, mechanism, f"Station {name}, yard ", "CGS", 34.7, 135.0]
    return "\t".join(map(str, fields)) + "\n"


def write_slammer(folder, rows, catalogue="eq.sql", text=None):
    """Write a catalogue of these rows, and a file for each."""
    text = text or column(FIRST)
    for row in rows:
        earthquake, name = row.split("\t")[:2]
        (folder / earthquake).mkdir(parents=True, exist_ok=True)
        (folder / earthquake / name).write_text(text)
    (folder / catalogue).write_text("".join(rows))
    return folder


def write_large_slammer(folder, count=2133, text=None):
    """Write as many records as SLAMMER has, in pairs, from 28 made-up earthquakes."""
    random = np.random.default_rng(0)
    magnitudes = random.uniform(5.3, 7.6, 28).round(1)
    distances = random.lognormal(3.3, 0.9, count).round(1)
    rows = []
    for index in range(count):
        station = index // 2
        event = station % 28
        name = f"S{station:04}-{90 * (index % 2):03}"
        earthquake = f"Event-{event:02} {1970 + event}"
        vs30 = 150 + 7 * (station % 150)
        rows.append(slammer_row(earthquake, name, magnitudes[event], distances[station], vs30))
    return write_slammer(folder, rows, text=text)


def at2(record, component, quantity="ACCELERATION", unit="G"):
    values = [f"{value:15.7E}" for value in record.acceleration]
    rows = ["".join(values[start : start + 5]) for start in range(0, len(values), 5)]
    header = [
        "PEER NGA STRONG MOTION DATABASE RECORD",
        f"Some Valley, 1/2/1990, Dam Crest, {component}",
        f"{quantity} TIME SERIES IN UNITS OF {unit}",
        f"NPTS= {len(values):6}, DT=   .0100 SEC,",
    ]
    return "\n".join([*header, *rows]) + "\n"


def peer_report(factors=(2.5, 0.8)):
    """A search report of two recordings, the second with a pulse and with no vertical file."""
    first, second = (f"{record.spectrum(0.2)[0]:.5f}" for record in (FIRST, SECOND))
    headings = (
        "Result ID, Spectral Ordinate, Record Sequence Number, Mean Squared Error, Scale Factor, "
        "Tp-Pulse Period (sec), Earthquake Name, Year, Station Name, Magnitude, Mechanism, "
        "Rjb (km), Rrup (km), Vs30 (m/sec), Initial-search Scale Factor, "
        "Horizontal-1 Acc. Filename, Horizontal-2 Acc. Filename, Vertical Acc. Filename"
    )
    spectra = [f"RSN-{rsn} Horizontal-{side} pSa (g)" for rsn in (1, 2) for side in (1, 2)]
    return f"""
 PEER Ground Motion Database, Time Series Search Report -- NGA-West2 -- 2024-01-02

 -- Summary of PEER Ground Motion Database Search Criteria --
Scale Factor Max:, 99999
Scaling Method:, Minimize MSE

 -- Summary of Metadata of Selected Records --
{headings}
1, SRSS, 1, 0.02, {factors[0]}, -, "Valley_ North", 1990, "Dam Crest", 6.53, Reverse Oblique, \
4.5, 7.25, 370.9, 2.7, RSN1_A000.AT2, RSN1_A090.AT2 , RSN1_A-UP.AT2
2, SRSS, 2, 0.13, {factors[1]}, 2.1, "Hill-02", 1995, "Abutment", 7.1, strike slip, \
20.5, 21.5, 760.0, 0.9, RSN2_B180.AT2, RSN2_B270.AT2 ,  -----

 -- Unscaled Horizontal & Vertical Spectra, as recorded --
Period (sec), {", ".join(spectra)}
0.2, {first}, {second}, {first}, {second}
"""


def write_peer(folder, **options):
    folder.mkdir(parents=True, exist_ok=True)
    files = {
        "_SearchResults.csv": peer_report(**options),
        "_readME.txt": "These files are as recorded.",
        "RSN1_A000.AT2": at2(FIRST, "0"),
        "RSN1_A000.VT2": at2(FIRST, "0", "VELOCITY", "CM/S"),
        "RSN1_A000.DT2": at2(FIRST, "0", "DISPLACEMENT", "CM"),
        "RSN1_A090.AT2": at2(SECOND, "90"),
        "RSN1_A-UP.AT2": at2(SECOND, "UP"),
        "RSN2_B180.AT2": at2(FIRST, "180"),
        "RSN2_B270.AT2": at2(SECOND, "270"),
    }
    for name, text in files.items():
        (folder / name).write_text(text)
    return folder
