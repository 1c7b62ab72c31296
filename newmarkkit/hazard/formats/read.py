"""Opening hazard files."""

from __future__ import annotations

from contextlib import nullcontext
from dataclasses import replace

from newmarkkit._checks import one_of, positive, within
from newmarkkit.errors import InputError, warn
from newmarkkit.files.source import Source, as_file, reading
from newmarkkit.files.titles import unit_factor
from newmarkkit.files.walk import Failures, walk
from newmarkkit.hazard.curve import measure_name
from newmarkkit.hazard.formats import choose
from newmarkkit.hazard.formats.assemble import assemble
from newmarkkit.hazard.formats.entry import VALUES, Answers, Entry, Meaning, NotHazard, Part
from newmarkkit.hazard.formats.recognise import entries_in
from newmarkkit.hazard.site import HazardSite
from newmarkkit.motion.formats.needs import NeedsInput


def read_hazard(
    path: Source,
    site: int | str | None = None,
    *,
    statistic: str | float | None = None,
    vs30: float | None = None,
    period: float | None = None,
    values: str | None = None,
    years: float | None = None,
    units: str | None = None,
) -> HazardSite:
    r"""Read the seismic hazard at one site, recognising each format by its content.

    The formats are OpenQuake's CSV exports (curves, uniform hazard spectra and disaggregation),
    the USGS's CSV, text and JSON, downloads of the New Zealand NSHM, and plain tables in text, CSV
    or XLSX. A probability P in t years becomes the annual rate -ln(1 - P) / t.

    Parameters
    ----------
    path
        A file, folder or zip; or an open file, or a file's bytes. The files of a folder or zip are
        joined into one site.
    site
        Which of several sites: its row counted from 0, or its name.
    statistic
        "mean", a fractile such as 0.84, or a realisation such as "rlz-3". By default the mean, or
        the only statistic that there is.
    vs30
        Which of several Vs30 in m/s; or the Vs30 that the hazard is for, if the file does not say.
    period
        The period in s of Sa, or 0 for the PGA, for a file that does not state its measure.
    values
        What a table's second column is, if its title does not say: "rate" (a year),
        "probability" or "return_period" (in years).
    years
        The time span of the probabilities, for a file that does not state it.
    units
        The unit of a plain table's levels, if not stated and not g: "m/s2", "cm/s2", "%g", ...

    Raises
    ------
    NeedsInput
        If one of the arguments above must be added. Its `choices` lists what they can be.
    InputError
        If the file is a hazard map or a record, is damaged, or its curve rises.

    Examples
    --------
    >>> site = read_hazard(b"0.1 0.01\n1.0 0.0001\n", period=0.3, values="rate")
    >>> round(site.curve(0.3).level(400), 3)
    0.2
    """
    answers = _answers(period, values, years, units)
    if vs30 is not None:
        vs30 = positive("vs30", vs30)
    failures: Failures = []
    entries = []
    alone = True
    for file, content, alone in walk(path, failures):
        try:
            with reading(file.name):
                entries += entries_in(file, content, replace(answers, binding=alone))
        except InputError as error:
            if alone:
                raise
            failures.append(error)

    with reading(as_file(path).name):
        if not entries:
            raise _nothing_read(failures)
        sites = choose.sites_among(entries)
        place, entries = _one_site(sites, site)
        entries, vs30 = choose.one_vs30(entries, vs30)
        entries, chosen = choose.one_statistic(entries, statistic)
        # Files that are plainly something else are expected in a folder, and go unmentioned.
        failures = [error for error in failures if not isinstance(error, NotHazard)]
        hazard = assemble(_load(entries, failures, alone=alone))
        _check_period(hazard, answers.meaning.period)

    notes = list(hazard.notes)
    others = {entry.statistic for entry in entries if entry.is_disaggregation} - {chosen, ""}
    if others:
        notes.append(f"The disaggregation is that of {others.pop()}.")
    if failures:
        notes.append(
            "\n- ".join(["The hazard was read without the following:", *map(str, failures)])
        )
        warn(notes[-1])
    return replace(hazard, name=place.label(), statistic=chosen, vs30=vs30, notes=tuple(notes))


def _answers(
    period: float | None, values: str | None, years: float | None, units: str | None
) -> Answers:
    if period is not None:
        period = within("period", period, 0, unit="s")
    if values is not None:
        one_of("values", values, VALUES)
    if years is not None:
        years = positive("years", years)
    factor = None
    if units is not None:
        factor = unit_factor("units", units, "acceleration", '"g", "m/s2", "cm/s2" or "%g"')
    return Answers(Meaning(period, values, years), factor, binding=True)


def _one_site(sites: list[choose.Site], wanted: int | str | None) -> choose.Site:
    """Pick the site, or ask for it along with whatever would be needed next."""
    try:
        return choose.one_site(sites, wanted)
    except NeedsInput as question:
        try:
            sites[0][1][0].load()
        except NeedsInput as more:
            raise NeedsInput(
                f"{question} {more}",
                question.needs + more.needs,
                choices=question.choices | more.choices,
            ) from None
        except InputError:
            pass  # Another site may be sound.
        raise


def _load(entries: list[Entry], failures: Failures, *, alone: bool) -> list[tuple[Entry, Part]]:
    """Read the numbers. Among several files, one that fails is added to `failures`."""
    several = len({entry.file for entry in entries}) > 1 or not alone
    parts = []
    errors = []
    for entry in entries:
        try:
            with reading(entry.file) if several else nullcontext():
                parts += [(entry, part) for part in entry.load()]
        except InputError as error:
            if alone and not isinstance(error, NotHazard | NeedsInput):
                raise
            errors.append(error)
    questions = [error for error in errors if isinstance(error, NeedsInput)]
    has_curves = any(not entry.is_disaggregation for entry, _ in parts)
    if questions and (not has_curves or not several):
        raise questions[0]
    if not parts:
        raise errors[0]
    failures += errors
    return parts


def _check_period(hazard: HazardSite, period: float | None) -> None:
    if period is None or not hazard.curves:
        return
    try:
        hazard.curve(period)
    except InputError:
        stated = ", ".join(map(measure_name, hazard.periods))
        raise InputError(f"period is {period:g}, but it states {stated}; leave it out.") from None


def _nothing_read(failures: Failures) -> InputError:
    if not failures:
        return InputError("It holds no files; check the path.")
    return InputError("\n- ".join(["No hazard could be read from these:", *map(str, failures)]))
