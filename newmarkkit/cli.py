"""The commands `newmarkkit lab` and `newmarkkit report`."""

import argparse
import os
import re
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NoReturn

import newmarkkit as nk
from newmarkkit._checks import one_of
from newmarkkit.errors import InputError
from newmarkkit.lab import open_lab
from newmarkkit.motion.record import Record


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

    text = "Slide a rigid block on each record in both polarities, and write an HTML report."
    report = commands.add_parser("report", help=text, description=text, allow_abbrev=False)
    add = report.add_argument
    add("records", nargs="+", metavar="RECORD", help="a file, folder or zip, or a library name")
    add("--ky", type=float, action="append", required=True, help="in g; repeat it for several")
    add("--ky-upslope", type=float, help="in g, to let the block slide both ways")
    add("--pga", type=float, help="scale each record to this PGA, in g")
    add("--dt", type=float, help="time step in s, for files that lack one")
    add("--units", help="of acceleration, for files that lack them: g, m/s2, cm/s2, ...")
    add("--channel", help="the label of the channel to read, for files that have several")
    add("--resample", action="store_true", help="put uneven samples on an even step")
    add("--inches", action="store_true", help="show slips in inches, not cm")
    add("--title", default="Sliding-block analysis")
    add("--author", default="")
    add("--text", default="", help="the report's opening paragraphs")
    add("-o", "--output", default="report.html", help="default: %(default)s")
    add("--export", metavar="FILE", help="also write the slips as .csv, or all tables as .xlsx")

    text = "Run a folder of notebooks, and build a site whose explorers work with no Python."
    book = commands.add_parser("book", help=text, description=text, allow_abbrev=False)
    book.add_argument("folder", metavar="FOLDER", help="its files are never changed")
    book.add_argument("-o", "--output", help="the folder of the site; default: FOLDER/_site")
    book.add_argument("--title", help="default: the name of the folder")
    book.add_argument("--author", default="")
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command. Bad input gives a one-line reason, and the exit status 2."""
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


def _open(name: str, options: argparse.Namespace) -> list[Record]:
    path = Path(name).expanduser()
    if name in nk.catalogue().index or not os.path.lexists(path):
        try:
            return [nk.load_record(name)]
        except InputError as error:
            hint = "".join(re.findall(r"Did you mean .*?\? ", str(error)))
            raise InputError(f"{name} is neither a file nor a bundled record. {hint}") from None
    given: dict[str, Any] = {"dt": options.dt, "units": options.units, "resample": options.resample}
    try:
        if path.is_dir() or path.suffix.lower() == ".zip":
            return list(nk.read_records(path, **given))
        return [nk.read_record(path, channel=options.channel, **given)]
    except nk.NeedsInput as error:
        flags = " and ".join(f"--{need}" for need in error.needs)
        raise InputError(f"{error} On the command line, that is {flags}.") from None


def _report(options: argparse.Namespace) -> None:
    from newmarkkit.publishing.rigid_report import SLIPS, rigid_report

    if options.export:
        one_of("The ending of --export", Path(options.export).suffix.lower(), [".csv", ".xlsx"])
        if Path(options.export).resolve() in [Path(name).resolve() for name in options.records]:
            raise InputError(f"--export would overwrite the record {options.export}; rename it.")
    with warnings.catch_warnings():
        # The report lists them, and they are printed once below.
        warnings.simplefilter("ignore", nk.ValidityWarning)
        report = nk.Report(
            options.title,
            options.text,
            author=options.author,
            methods=nk.rigid,
            earlier_warnings=False,
        )
        records = [record for name in options.records for record in _open(name, options)]
        unit = "in" if options.inches else "cm"
        rigid_report(report, records, options.ky, options.ky_upslope, options.pga, unit)
        report.save(options.output)
        if options.export:
            report.export(
                options.export, SLIPS if options.export.lower().endswith(".csv") else None
            )
        doubts = report.warnings
    table = report.tables[SLIPS].map(
        lambda v: ascii(v) if isinstance(v, str) and not v.isprintable() else v
    )
    text = table.to_string(index=False, float_format="{:z.3f}".format)
    print(
        text.encode(sys.stdout.encoding or "utf-8", "backslashreplace").decode(
            sys.stdout.encoding or "utf-8"
        )
    )
    for doubt in doubts:
        print(f"Warning: {doubt}", file=sys.stderr)
    print(f"Wrote {options.output}", file=sys.stderr)
