"""A control that picks records, from a library or from the user's own files."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import ipywidgets as widgets
import traitlets

from newmarkkit.errors import InputError, gathered
from newmarkkit.motion.libraries.bundled import Records, as_record, as_records, bundled_library
from newmarkkit.motion.libraries.library import Library, some_of
from newmarkkit.motion.record import Record
from newmarkkit.widgets.captions import LiveOnly
from newmarkkit.widgets.controls.record_filters import RecordFilters
from newmarkkit.widgets.controls.record_mend import RecordMend
from newmarkkit.widgets.controls.record_preview import paragraphs, preview, show
from newmarkkit.widgets.controls.record_upload import RecordUpload

FIRST_CHOICE = "KOBE/NIS090"
MOST_PREVIEWS = 4
# A longer list has its search box above it, not folded away with the filters.
LONGEST_TO_SCROLL = 100
SMALL_BUTTON = {"flex": "1 1 0", "width": "auto", "height": "24px", "padding": "0"}


class RecordSelector(LiveOnly, widgets.VBox, widgets.ValueWidget):
    """Pick a record from a list, with filters, a preview and upload folded away beneath it.

    It is an ordinary ipywidget, so it works with ``observe``, ``link`` and ``interact``.
    Filters shorten the list but never change the choice, which always stays listed. A record of
    your own has no magnitude, distance, Vs30 or pulse flag, so only its PGA can filter it out.
    A doubtful choice shows its doubts, and what each remedy would do to its velocity and slip.

    Parameters
    ----------
    records
        A library, whose records are loaded on demand, or the records or bundled names to offer.
        By default the bundled library.
    value
        The first choice.
    multiple
        Allow any number of records to be chosen.
    description
        The label beside the list.
    **kwargs
        Passed to ``ipywidgets.VBox``, such as ``layout``.

    Attributes
    ----------
    value
        The chosen `Record`, or a tuple of them if `multiple`. It can be set to names too, and a
        record that is not yet on offer joins the list.
    options
        The names now listed, as a read-only tuple. `record` gives the record of each.

    Examples
    --------
    >>> selector = RecordSelector()
    >>> selector.value = "KOBE/NIS000"
    >>> round(selector.value.pga, 2)
    0.51
    """

    # Unlike traitlets.Any, this sends None through the validator too.
    value: Any = traitlets.TraitType()
    children: tuple[widgets.Widget, ...]
    description = traitlets.Unicode()
    options = traitlets.Tuple(read_only=True)

    def __init__(
        self,
        records: Records | None = None,
        value: Records | None = None,
        multiple: bool = False,
        *,
        description: str = "Record",
        **kwargs: Any,
    ) -> None:
        self._multiple = bool(multiple)
        self._library = records if isinstance(records, Library) else bundled_library()
        self._catalogue = self._library.catalogue
        self._refreshing = False
        self._failure = ""
        # The library's records are listed with None, and loaded when they are needed.
        self._offered: dict[str, Record | None] = {}
        self._names: dict[Record, str] = {}
        if records is None or isinstance(records, Library):
            self._offered = dict.fromkeys(self._catalogue.index)
        else:
            for record in as_records(records):
                self._offer(record)
        kwargs.setdefault("layout", {"width": "340px", "max_width": "100%"})
        super().__init__(self._build(), description=description, **kwargs)
        traitlets.dlink((self, "description"), (self._list, "description"))
        if value is None:
            value = FIRST_CHOICE if records is None else self._first_readable()
        self.value = value

    def record(self, name: str) -> Record:
        """Return the record that is listed under `name`, or else the bundled one of that name."""
        if name not in self._offered:
            return as_record(name)
        record = self._offered[name] or self._library.load(name)
        self._names[record] = name
        return record

    @property
    def multiple(self) -> bool:
        """Whether `value` is a tuple of records."""
        return self._multiple

    def __repr__(self) -> str:
        return f"RecordSelector({', '.join(map(repr, self._chosen()))})"

    def _first_readable(self) -> Record:
        failures = []
        for name in self._offered:
            try:
                return self.record(name)
            except InputError as error:
                failures.append(error)
        raise failures[0]

    def _build(self) -> list[widgets.Widget]:
        if self._multiple:
            self._list = widgets.SelectMultiple(rows=8, layout={"width": "auto"})
        else:
            self._list = widgets.Dropdown(layout={"width": "auto"})
        self._list.style.description_width = "initial"
        self._list.observe(self._pick_from_list, "value")
        self._status = widgets.HTML()
        self._preview = widgets.HTML()
        self._filters = RecordFilters(self._catalogue, self._refresh, self._pick_from_plot)
        self._upload = RecordUpload(self._accept, multiple=self._multiple)
        self._upload.observe(self._refresh, "unopened")
        # Few selectors ever meet a doubtful record, so the panel for one is made only then.
        self._mend: RecordMend | None = None

        self._panels = {"Filter": self._filters, "Preview": self._preview, "Upload": self._upload}
        self._folds = {
            name: widgets.ToggleButton(description=name, layout=SMALL_BUTTON)
            for name in self._panels
        }
        buttons = list(self._folds.values())
        for button in buttons:
            button.observe(self._refresh, "value")
        if self._multiple:
            every = widgets.Button(description="All", layout=SMALL_BUTTON)
            every.on_click(lambda _: self._pick(self._matches))
            none = widgets.Button(description="None", layout=SMALL_BUTTON)
            none.on_click(lambda _: self._pick(()))
            buttons += [every, none]

        children = [self._list, widgets.HBox(buttons), *self._panels.values(), self._status]
        search = self._filters.search
        if len(self._offered) > LONGEST_TO_SCROLL:
            search.style.description_width = "initial"
            return [search, *children]
        self._filters.children = (search, *self._filters.children)
        return children

    def _offer(self, record: Record) -> str:
        """Return the name under which a record is listed, listing it if it is new."""
        if record in self._names:
            return self._names[record]
        name = stem = record.name or "Record"
        if name in self._offered and self._offered[name] is None and self._is_listed(record):
            return name
        copies = 1
        while name in self._offered:
            copies += 1
            name = f"{stem} ({copies})"
        self._offered[name] = record
        self._names[record] = name
        return name

    def _is_listed(self, record: Record) -> bool:
        try:
            return self.record(record.name) is record
        except InputError:
            return False

    def _chosen_records(self) -> list[Record]:
        return list(self.value) if self._multiple else [self.value]

    def _chosen(self) -> list[str]:
        return [self._offer(record) for record in self._chosen_records()]

    @traitlets.validate("value")
    def _resolve(self, proposal: Any) -> Record | tuple[Record, ...]:
        value = proposal["value"]
        if isinstance(value, str) or not isinstance(value, Iterable):
            value = [value]
        elif not self._multiple:
            raise InputError(
                f"value is a {type(proposal['value']).__name__}; give one record, or make the "
                "selector with multiple=True."
            )
        found = [self.record(item) if isinstance(item, str) else as_record(item) for item in value]
        return tuple(dict.fromkeys(found)) if self._multiple else found[0]

    def _pick(self, names: Iterable[str]) -> None:
        """Choose what the user has picked, but for any whose file turns out to be unreadable."""
        records = []
        failures = []
        for name in names:
            try:
                with gathered():  # its doubts are shown beneath the list
                    records.append(self.record(name))
            except InputError as error:
                failures.append(str(error))
        self._upload.dismiss_failures()
        if self._multiple:
            self.value = records
        elif records:
            self.value = records[0]
        self._failure = " ".join(failures[:MOST_PREVIEWS])
        self._refresh()

    def _pick_from_list(self, change: Any) -> None:
        if not self._refreshing:
            self._pick(change.new if self._multiple else [change.new])

    def _pick_from_plot(self, name: str) -> None:
        chosen = self._chosen()
        if not self._multiple:
            self._pick([name])
        elif name in chosen:
            # Its dot is shared with the other component, and all of them are chosen by now.
            place = self._catalogue[["magnitude", "rupture_distance_km"]]
            twins = place.index[(place == place.loc[name]).all(axis=1)]
            self._pick([other for other in chosen if other not in twins])
        else:
            self._pick([*chosen, name])

    def _accept(self, records: list[Record]) -> None:
        # Several files can be dropped on a single selector too, and each should be listed.
        for record in records:
            self._offer(record)
        self.value = (*self.value, *records) if self._multiple else records[-1]

    def _replace(self, doubtful: Record, mended: Record) -> None:
        if self._multiple:
            self.value = [mended if record is doubtful else record for record in self.value]
        else:
            self.value = mended

    @traitlets.observe("value")
    def _follow_value(self, _: object) -> None:
        self._failure = ""
        self._refresh()

    def _refresh(self, _: object = None) -> None:
        """Bring all that is shown into line with the value, the filters and the upload."""
        chosen = self._chosen()
        own = {name: (each.name, each.pga) for name, each in self._offered.items() if each}
        found = self._filters.apply(self._offered, own)
        self._matches = found.passed
        listed = {*chosen, *self._matches}
        options = tuple(name for name in self._offered if name in listed)
        self._refreshing = True
        try:
            with self._list.hold_sync():
                self._list.options = options
                self._list.value = tuple(chosen) if self._multiple else chosen[0]
        finally:
            self._refreshing = False

        self._status.value = self._describe(chosen, found.remark()) + self._question()
        show(self._status, bool(self._status.value))
        for name, panel in self._panels.items():
            show(panel, self._folds[name].value)
        if self._folds["Filter"].value:
            self._filters.display(found, list(self._offered), chosen)
        if self._folds["Preview"].value:
            self._preview.value = self._previews(chosen)
        self.set_trait("options", options)

    def _previews(self, chosen: list[str]) -> str:
        text = ""
        for name in chosen[:MOST_PREVIEWS]:
            record = self.record(name)
            row = self._catalogue.loc[record.name] if record.name in self._library else None
            text += preview(name, record, row)
        if len(chosen) > MOST_PREVIEWS:
            text += paragraphs([f"And {len(chosen) - MOST_PREVIEWS:,} more."])
        return text

    def _question(self) -> str:
        """Offer remedies for the first doubtful choice, and return its doubts."""
        doubtful = [record for record in self._chosen_records() if record.doubts]
        if doubtful and self._mend is None:
            self._mend = RecordMend(self._replace)
            self.children = (*self.children, self._mend)
        if self._mend is not None:
            show(self._mend, bool(doubtful))
            if doubtful:
                self._mend.question(doubtful[0])
        if not doubtful:
            return ""
        lines = list(doubtful[0].doubts)
        if others := [record.name for record in doubtful[1:]]:
            lines.append(f"Also doubtful: {some_of(others)}.")
        return paragraphs(lines, alert=True)

    def _describe(self, chosen: list[str], unjudged: str) -> str:
        """Say so whenever the value may not be what the user takes it for."""
        notes = []
        if self._failure:
            notes.append(self._failure)
        if self._upload.unopened:
            notes.append(f"Not opened: {', '.join(self._upload.unopened)}.")
        outside = len(set(chosen) - set(self._matches))
        if not self._matches:
            notes.append("No record matches the filters.")
        elif outside:
            subject = "Your choice is" if len(chosen) == 1 else f"Your choice includes {outside}"
            notes.append(f"{subject} outside the filters.")

        text = ""
        if notes:
            using = chosen[0] if len(chosen) == 1 else f"{len(chosen):,} records"
            text = paragraphs([" ".join([*notes, f"Still using {using}."])], alert=True)
        elif self._multiple:
            text = paragraphs([f"{len(chosen):,} chosen."])
        # The open panel says this itself.
        if unjudged and not self._folds["Filter"].value:
            text += paragraphs([unjudged])
        return text
