"""The commands `newmarkkit lab`, `newmarkkit report` and `newmarkkit book`."""

import argparse
import io
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

import newmarkkit as nk
from newmarkkit._checks import one_of
from newmarkkit.errors import InputError
from newmarkkit.lab import open_lab


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {' '.join(message.split())}\n")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="newmarkkit", description=nk.__doc__, allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"newmarkkit {nk.__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="{lab,report,book}")

    text = "Copy the notebooks to a working folder, and open JupyterLab on the first lesson."
    more = "Notebooks already there are left alone. Other options go to JupyterLab: --port=8890."
    lab = commands.add_parser("lab", help=text, description=text, epilog=more, allow_abbrev=False)
    lab.add_argument("--folder", default="newmarkkit-notebooks", help="default: %(default)s")

    text = "Slide a block on each record in both polarities, and write an HTML report."
    report = commands.add_parser("report", help=text, description=text, allow_abbrev=False)
    _add_report_options(report)

    text = "Run a folder of notebooks, and build a site whose explorers work with no Python."
    book = commands.add_parser("book", help=text, description=text, allow_abbrev=False)
    book.add_argument("folder", metavar="FOLDER", help="its files are never changed")
    book.add_argument("-o", "--output", help="the folder of the site; default: FOLDER/_site")
    book.add_argument("--title", help="default: the name of the folder")
    book.add_argument("--author", default="")
    return parser


def _add_report_options(report: argparse.ArgumentParser) -> None:
    add = report.add_argument_group("the records").add_argument
    add("records", nargs="*", metavar="RECORD", help="a file, folder or zip, or a bundled name")
    add("--dt", type=float, help="time step in s, for files that lack one")
    add("--units", help="of acceleration, for files that lack them: g, m/s2, cm/s2, ...")
    add("--channel", help="the label of the channel to read, for files that have several")
    add("--resample", action="store_true", help="put uneven samples on an even step")
    add("--as-scaled", action="store_true", help="apply the factors of PEER's search report")

    add = report.add_argument_group("the slope").add_argument
    add("--ky", type=float, action="append", help="in g; repeat it for several")
    add("--section", metavar="FILE", help="a saved section, which is searched for its ky")
    add("--ky-upslope", type=float, help="in g, to let the block slide both ways")

    add = report.add_argument_group("a flexible mass, analysed beside the rigid one").add_argument
    add("--height", type=float, help="in m; with --section, the critical surface's depth")
    add("--vs", type=float, help="shear-wave velocity of the mass, in m/s")
    add("--vs-base", type=float, help="and of the ground beneath it, in m/s")
    add("--damping", type=float, help="of the soil, as a fraction; default: 0.05")
    add("--reference-strain", type=float, help="a fraction, for an equivalent-linear analysis")

    add = report.add_argument_group("the level of shaking").add_argument
    add("--pga", type=float, help="scale each record to this PGA, in g")
    add("--target", metavar="FILE", help="a table of period and Sa, to scale the records to")
    add("--hazard", metavar="FILE", help="a hazard file, folder or zip; adds the slip hazard")
    add("--return-period", type=float, metavar="YEARS", help="of the hazard to scale them to")
    add("--site", help="which of the hazard's sites: its name, or its row counted from 0")
    add("--statistic", help="which of the hazard's statistics; default: the mean")
    add("--vs30", type=float, help="which of the hazard's Vs30, in m/s")
    add("--periods", type=float, nargs=2, metavar="T", help="the range to fit; default: 0.1 1")
    add("--count", type=int, help="choose this many; default: all given, or 11 bundled ones")

    add = report.add_argument_group("the report").add_argument
    add("--limit", type=float, help="the tolerable slip, in m")
    add("--inches", action="store_true", help="show slips in inches, not cm")
    add("--title", default="Sliding-block analysis")
    add("--author", default="")
    add("--text", default="", help="the report's opening paragraphs")
    add("-o", "--output", default="report.html", help="default: %(default)s")
    add("--export", metavar="FILE", help="also write the slips as .csv, or all tables as .xlsx")


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command. Bad input gives a one-line reason, and the exit status 2."""
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            # A console may lack the letters of a record's or a folder's name.
            stream.reconfigure(errors="backslashreplace")
    parser = _parser()
    options, others = parser.parse_known_args(arguments)
    try:
        if options.command == "lab":
            open_lab(_full_path(options.folder), others)
        elif others:
            parser.error(f"unrecognised arguments: {' '.join(others)}; see --help.")
        elif options.command == "book":
            _book(options)
        else:
            _report(options)
    except InputError as error:
        parser.error(str(error))
    return 0


def _book(options: argparse.Namespace) -> None:
    from newmarkkit.publishing.book import build_book

    folder = _full_path(options.folder)
    site = _full_path(options.output or folder / "_site")
    print(f"Running the notebooks in {folder} ...", flush=True)
    for warning in build_book(folder, site, options.title or folder.name, options.author):
        print(warning, file=sys.stderr)
    print(f"Wrote the site. Open {site / 'index.html'}")


def _full_path(name: str | Path) -> Path:
    return Path(name).expanduser().resolve()


def _check_report_options(options: argparse.Namespace) -> None:
    if bool(options.ky) == bool(options.section):
        raise InputError("one of the two is required: --ky or --section.")
    levels = [value for value in (options.pga, options.target, options.hazard) if value is not None]
    if len(levels) > 1:
        raise InputError("--pga, --target and --hazard each set the level of shaking; give one.")
    if bool(options.hazard) != (options.return_period is not None):
        raise InputError("--hazard and --return-period go together, as in --return-period 2475.")
    of_hazard = [options.site, options.statistic, options.vs30]
    if not options.hazard and any(value is not None for value in of_hazard):
        raise InputError("--site, --statistic and --vs30 go with --hazard.")
    if not (options.target or options.hazard):
        if not options.records:
            raise InputError("RECORD is required, unless --target or --hazard chooses records.")
        if options.periods or options.count is not None:
            raise InputError("--periods and --count go with --target or --hazard.")
    sizes = {"--height": options.height, "--vs": options.vs, "--vs-base": options.vs_base}
    more = [options.damping, options.reference_strain]
    if any(value is not None for value in [*sizes.values(), *more]):
        if options.section:
            del sizes["--height"]
        if lacking := [flag for flag, value in sizes.items() if value is None]:
            raise InputError(f"A flexible mass needs {' and '.join(lacking)} too.")
    if options.export:
        one_of("The ending of --export", Path(options.export).suffix.lower(), [".csv", ".xlsx"])
        if _full_path(options.export) in map(_full_path, options.records):
            raise InputError(f"--export would overwrite the record {options.export}; rename it.")
        inputs = filter(None, [options.target, options.hazard])
        if _full_path(options.export) in map(_full_path, inputs):
            raise InputError(f"--export would overwrite the input {options.export}; rename it.")


def _report(options: argparse.Namespace) -> None:
    from newmarkkit.publishing.command_report import SLIPS, build_report

    _check_report_options(options)
    with warnings.catch_warnings():
        # The report lists them, and they are printed once below.
        warnings.simplefilter("ignore", nk.ValidityWarning)
        try:
            report, notes = build_report(options)
        except nk.NeedsInput as error:
            flags = " and ".join(f"--{need}" for need in error.needs)
            raise InputError(f"{error} On the command line, that is {flags}.") from None
        report.save(options.output)
        if options.export:
            table = SLIPS if options.export.lower().endswith(".csv") else None
            report.export(options.export, table)
        doubts = report.warnings

    slips = report.tables[SLIPS].drop(columns="doubts", errors="ignore")
    if "analysis" in slips:
        # The method is all that differs between the rows, and the report gives the rest.
        methods = slips.pop("analysis").str.partition(",")[0]
        if methods.nunique() > 1:
            slips.insert(0, "method", methods)
    text = slips.map(_printable).to_string(index=False, na_rep="", float_format="{:z.3f}".format)
    print(text)
    for line in [*notes, *report._answer().sentences]:
        print(_printable(line), file=sys.stderr)
    for doubt in doubts:
        print(f"Warning: {doubt}", file=sys.stderr)
    print(f"Wrote {options.output}", file=sys.stderr)


def _printable(value: object) -> object:
    """Spell out the control characters of a name, which would act on the terminal."""
    if isinstance(value, str) and not value.isprintable():
        return ascii(value)
    return value
