"""The cost of a response spectrum per sample and period, on one core, beside eqsig and pyRotd.

Every tenth bundled record is run at 100 periods from 0.02 to 10 s, with 5 % damping.

    pip install eqsig pyrotd
    python -m tests.benchmarks.bench_spectrum
"""

import time

import numpy as np

import newmarkkit as nk

PERIODS = np.geomspace(0.02, 10, 100)


def newmarkkit(record):
    return record.spectrum(PERIODS)


def eqsig(record):
    from eqsig.sdof import pseudo_response_spectra

    return pseudo_response_spectra(record.acceleration, record.dt, PERIODS, 0.05)[2]


def pyrotd(record):
    import pyrotd

    pyrotd.processes = 1
    return pyrotd.calc_spec_accels(record.dt, record.acceleration, 1 / PERIODS, 0.05).spec_accel


def timed(spectrum, record, repeats):
    """Return the least CPU time of some runs, in ns, and the spectrum."""
    times = []
    for _ in range(repeats):
        start = time.process_time_ns()
        sa = spectrum(record)
        times.append(time.process_time_ns() - start)
    return min(times), sa


def main():
    records = nk.select_records()[::10]
    work = sum(record.acceleration.size for record in records) * PERIODS.size
    costs = {}
    spectra = {}
    for spectrum, repeats in [(newmarkkit, 20), (eqsig, 3), (pyrotd, 3)]:
        times, sa = zip(*(timed(spectrum, record, repeats) for record in records), strict=True)
        name = spectrum.__name__
        costs[name] = sum(times) / work
        spectra[name] = np.array(sa)
        line = f"{name:<12}{costs[name]:7.2f} ns a sample and period"
        if spectrum is not newmarkkit:
            difference = np.median(abs(spectra[name] / spectra["newmarkkit"] - 1))
            line += f": {costs[name] / costs['newmarkkit']:.0f}× ours, median difference"
            line += f" {difference:.2%}"
        print(line)


if __name__ == "__main__":
    main()
