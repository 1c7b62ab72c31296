"""A catalogue of records, each of which is read only when it is wanted."""

from __future__ import annotations

import difflib
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

import pandas as pd

from newmarkkit._display import Summarised, plotter
from newmarkkit.errors import InputError, warn
from newmarkkit.motion.labels import relabelled
from newmarkkit.motion.libraries.filters import Range, filtered, records_text
from newmarkkit.motion.record import Record

if TYPE_CHECKING:
    from newmarkkit.plots.chart import Chart

MOST_NAMED = 5


class Library(Summarised):
    """Records with a catalogue, as `open_library` returns them. It goes wherever records go.

    Attributes
    ----------
    name
        What it is and where, as each record's `origin` begins.
    missing
        The files that its catalogue or search report lists but its folder lacks.
    left_out
        The reason why each other file or channel is not in it, such as "vertical", by name.
    is_scaled
        Whether its records carry the factors of PEER's search report; see `as_scaled`.
    """

    def __init__(
        self,
        name: str,
        catalogue: pd.DataFrame,
        read: Callable[[str], Record],
        *,
        missing: Sequence[str] = (),
        left_out: Mapping[str, str] | None = None,
        is_scaled: bool = False,
    ) -> None:
        self.name = name
        self.missing = tuple(missing)
        self.left_out = dict(left_out or {})
        self.is_scaled = is_scaled
        self._catalogue = catalogue
        self._read = read
        self._loaded: dict[str, Record] = {}

    @property
    def catalogue(self) -> pd.DataFrame:
        """A row a record: the columns of `nk.catalogue`, with `file` and `scale_factor`.

        What the source does not give is missing. `scale_factor` is that of PEER's search
        report, or 1 without one; only the records of `as_scaled` carry it.
        """
        return self._catalogue.copy()

    @property
    def records(self) -> list[Record]:
        """Every record. One warning lists any that turn out to be unreadable."""
        return self._load_each(self._catalogue.index)

    def __len__(self) -> int:
        return len(self._catalogue)

    def __iter__(self) -> Iterator[Record]:
        return iter(self.records)

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and name in self._catalogue.index

    def load(self, name: str) -> Record:
        """Load a record by its name in `catalogue`. It is read once, and then kept."""
        if name not in self:
            raise InputError(
                f"name is {name!r:.60}, which is not in {self.name}. "
                f"{suggestion(name, self._catalogue.index)}library.catalogue lists them all."
            )
        if name not in self._loaded:
            self._loaded[name] = self._read(name)
        return self._loaded[name]

    def select(
        self,
        *,
        magnitude: Range | None = None,
        distance: Range | None = None,
        vs30: Range | None = None,
        pga: Range | None = None,
        pulse: bool | None = None,
        mechanism: str | None = None,
    ) -> list[Record]:
        """Load the records that meet every criterion given, as `nk.select_records` does.

        A record whose catalogue row lacks a value that is asked about does not pass, and one
        warning says how many there were. A PGA that the catalogue lacks is read from the file.
        """
        found = filtered(
            self._catalogue,
            magnitude=magnitude,
            distance=distance,
            vs30=vs30,
            pulse=pulse,
            mechanism=mechanism,
        )
        by_pga = filtered(self._catalogue, pga=pga)
        possible = {*by_pga.passed, *by_pga.unjudged}
        found = found._replace(unjudged=[name for name in found.unjudged if name in possible])
        if found.unjudged:
            warn(f"In {self.name}, {found.remark()}")

        records = self._load_each(name for name in found.passed if name in possible)
        measured = pd.DataFrame({"pga_g": {record.name: record.pga for record in records}})
        kept = {*by_pga.passed, *filtered(measured, pga=pga).passed}
        return [record for record in records if record.name in kept]

    def as_scaled(self) -> Library:
        """Return the suite as PEER scaled it: each record times its `scale_factor`, once.

        PEER's files are never scaled, whatever its search report says, and nor are the records
        that `open_library` gives. Calling this on a library that is already scaled changes nothing.
        """
        factors = self._catalogue["scale_factor"]
        if self.is_scaled or (factors == 1).all():
            return self
        unknown = factors.index[factors.isna()].tolist()
        if unknown:
            raise InputError(
                f"{self.name} has no single scale factor for {some_of(unknown)}, because no "
                "search report gives one or two reports differ. Open one report by its own "
                'path, as in nk.open_library("folder/_SearchResults.csv").'
            )

        def read(name: str) -> Record:
            record = self.load(name)
            origin = record.origin.replace(WITHOUT_FACTOR, WITH_FACTOR)
            # A file that has been overwritten with its scaled record carries the factor already.
            return relabelled(record.scaled(factors[name] / record.scaled_by), origin=origin)

        return Library(
            self.name,
            self._catalogue.assign(pga_g=self._catalogue["pga_g"] * factors),
            read,
            missing=self.missing,
            left_out=self.left_out,
            is_scaled=True,
        )

    def plot(self) -> Chart:
        """Plot the magnitude of each record against its distance from the rupture."""
        return plotter("motion.plot_library")(self)

    def _load_each(self, names: Iterable[str]) -> list[Record]:
        records = []
        failures = []
        for name in names:
            try:
                records.append(self.load(name))
            except InputError as error:
                failures.append(str(error))
        if failures:
            problem = f"{records_text(len(failures))} of {self.name} could not be read:"
            if not records:
                raise InputError(problem + bullets(failures))
            warn(problem + bullets(failures))
        return records

    def _summary(self) -> tuple[str, dict[str, str]]:
        table = self._catalogue
        rows = {"Records": f"{len(table):,}"}
        earthquakes = table[["event", "year"]].dropna(subset="event").drop_duplicates()
        if len(earthquakes):
            rows["Earthquakes"] = f"{len(earthquakes):,}"
        for label, column, unit in [
            ("Magnitude", "magnitude", ""),
            ("Rupture distance", "rupture_distance_km", " km"),
            ("Vs30", "vs30_mps", " m/s"),
        ]:
            rows[label] = _span(table[column], unit)
        if self.is_scaled:
            rows["Scaling"] = f"PEER's factors are applied: {_span(table['scale_factor'])}"
        elif (table["scale_factor"] != 1).any():
            rows["Scaling"] = (
                f"as recorded; .as_scaled() applies PEER's factors: {_span(table['scale_factor'])}"
            )
        else:
            rows["Scaling"] = "none; as in the files"
        if self.missing:
            rows["Missing"] = f"{len(self.missing):,} listed but not in the folder; see .missing"
        if self.left_out:
            reasons = Counter(reason.partition(":")[0] for reason in self.left_out.values())
            counts = ", ".join(f"{count:,} {reason}" for reason, count in reasons.items())
            rows["Left out"] = f"{counts}; see .left_out"
        return f"Library: {self.name}", rows


# How a record's origin says whether it carries the factor of PEER's search report.
WITHOUT_FACTOR = "without the search report's scale factor"
WITH_FACTOR = "with the search report's scale factor"


def _span(values: pd.Series, unit: str = "") -> str:
    known = values.dropna()
    if known.empty:
        return "not given"
    text = f"{known.min():.4g} to {known.max():.4g}{unit}"
    if known.min() == known.max():
        text = f"{known.min():.4g}{unit}"
    if len(known) < len(values):
        text += f"; not given for {len(values) - len(known):,}"
    return text


def some_of(names: Sequence[str]) -> str:
    """List the first few names, and count the rest."""
    text = ", ".join(names[:MOST_NAMED])
    if len(names) > MOST_NAMED:
        text += f" and {len(names) - MOST_NAMED:,} more"
    return text


def bullets(lines: Sequence[str]) -> str:
    """Put the first few reasons on lines of their own, and count the rest."""
    shown = list(lines[:MOST_NAMED])
    if len(lines) > MOST_NAMED:
        shown.append(f"And {len(lines) - MOST_NAMED:,} more.")
    return "".join(f"\n- {line}" for line in shown)


def suggestion(name: object, names: Iterable[str]) -> str:
    """Offer the names that a mistyped one may have meant, or nothing."""
    known = {each.upper(): each for each in names}
    typed = str(name).upper()[:200]
    close = [each for each in known if typed in each][:4]
    close = close or difflib.get_close_matches(typed, list(known))
    if not close:
        return ""
    return f"Did you mean {' or '.join(known[each] for each in close)}? "
