"""A control that picks records, from the library or from the user's own files."""

import math
from collections.abc import Iterable
from typing import Any

import ipywidgets as widgets
import traitlets

from newmarkkit.errors import InputError
from newmarkkit.motion.libraries.bundled import (
    Records,
    as_record,
    as_records,
    catalogue,
    load_record,
    select_names,
)
from newmarkkit.motion.record import Record
from newmarkkit.widgets.captions import LiveOnly
from newmarkkit.widgets.controls.record_preview import preview
from newmarkkit.widgets.controls.record_upload import RecordUpload, paragraphs, show

FIRST_CHOICE = "KOBE/NIS090"
MOST_PREVIEWS = 4
# Label, catalogue column, step and number format of each range.
RANGES = {
    "magnitude": ("Magnitude", "magnitude", 0.1, ".1f"),
    "distance": ("Distance (km)", "rupture_distance_km", 1, ".0f"),
    "vs30": ("Vs30 (m/s)", "vs30_mps", 10, ".0f"),
    "pga": ("PGA (g)", "pga_g", 0.05, ".2f"),
}
PULSES = {"With or without": None, "With a pulse": True, "Without": False}
LABELLED = {"description_width": "98px"}


class RecordSelector(LiveOnly, widgets.VBox, widgets.ValueWidget):
    """Pick a record from a list, with filters, a preview and upload folded away beneath it.

    It is an ordinary ipywidget, so it works with ``observe``, ``link`` and ``interact``.
    Filters shorten the list but never change the choice, which always stays listed. A record of
    your own has no magnitude, distance, Vs30 or pulse flag, so only its PGA can filter it out.

    Parameters
    ----------
    records
        The records or library names to offer; by default the whole library, loaded on demand.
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
        self._library = catalogue()
        self._refreshing = False
        # A bundled record stays as its name until someone needs its samples.
        self._offered: dict[str, Record | str] = {}
        if records is None:
            self._offered = {name: name for name in self._library.index}
        else:
            for record in as_records(records):
                self._offer(record)
        kwargs.setdefault("layout", {"width": "340px", "max_width": "100%"})
        super().__init__(self._build(), description=description, **kwargs)
        traitlets.dlink((self, "description"), (self._list, "description"))
        if value is None:
            value = FIRST_CHOICE if records is None else next(iter(self._offered))
        self.value = value

    def record(self, name: str) -> Record:
        """Return the record that is listed under `name`, or else the library's of that name."""
        return as_record(self._offered.get(name, name))

    @property
    def multiple(self) -> bool:
        """Whether `value` is a tuple of records."""
        return self._multiple

    def __repr__(self) -> str:
        return f"RecordSelector({', '.join(map(repr, self._chosen()))})"

    def _build(self) -> list[widgets.Widget]:
        wide = {"layout": {"width": "auto"}}
        self._list = (
            widgets.SelectMultiple(rows=8, **wide) if self._multiple else widgets.Dropdown(**wide)
        )
        self._list.style.description_width = "initial"
        self._list.observe(self._pick, "value")
        self._status, self._count, self._preview = widgets.HTML(), widgets.HTML(), widgets.HTML()
        self._filters = {name: self._slider(*spec) for name, spec in RANGES.items()}
        self._filters["pulse"] = widgets.Dropdown(
            description="Pulse", options=PULSES, style=LABELLED, **wide
        )
        self._upload = RecordUpload(self._accept, multiple=self._multiple)
        self._panels = {
            "Filter": widgets.VBox([*self._filters.values(), self._count]),
            "Preview": self._preview,
            "Upload": self._upload,
        }
        small = {"layout": {"flex": "1 1 0", "width": "auto", "height": "24px", "padding": "0"}}
        self._folds = {
            name: widgets.ToggleButton(description=name, **small) for name in self._panels
        }
        for control in [*self._filters.values(), *self._folds.values()]:
            control.observe(self._refresh, "value")
        self._upload.observe(self._refresh, "unopened")

        buttons = list(self._folds.values())
        if self._multiple:
            every, none = (widgets.Button(description=text, **small) for text in ("All", "None"))
            every.on_click(lambda _: setattr(self, "value", self._matches()))
            none.on_click(lambda _: setattr(self, "value", ()))
            buttons += [every, none]
        return [self._list, widgets.HBox(buttons), self._status, *self._panels.values()]

    def _slider(self, label: str, column: str, step: float, digits: str) -> widgets.Widget:
        values = self._library[column]
        low = round(math.floor(values.min() / step) * step, 6)
        high = round(math.ceil(values.max() / step) * step, 6)
        return widgets.FloatRangeSlider(
            value=(low, high),
            min=low,
            max=high,
            step=step,
            description=label,
            readout_format=digits,
            layout={"width": "auto"},
            style=LABELLED,
        )

    def _offer(self, record: Record) -> str:
        """Return the name under which a record is listed, listing it if it is new."""
        for name, offered in self._offered.items():
            if offered is record or (offered == record.name and load_record(name) is record):
                return name
        name = stem = record.name or "Record"
        copies = 1
        while name in self._offered:
            copies += 1
            name = f"{stem} ({copies})"
        self._offered[name] = record
        return name

    def _chosen(self) -> list[str]:
        return [self._offer(record) for record in (self.value if self._multiple else [self.value])]

    def _matches(self) -> list[str]:
        """Name the records that pass the filters. A handle at its end sets no limit."""
        limits: dict[str, Any] = {}
        for name in RANGES:
            slider = self._filters[name]
            low, high = (round(end, 6) for end in slider.value)
            limits[name] = (
                low if low > slider.min else -math.inf,
                high if high < slider.max else math.inf,
            )
        # A record may have been scaled, so its own PGA counts and not the catalogue's.
        lowest, highest = limits.pop("pga")
        passed = select_names(**limits, pulse=self._filters["pulse"].value)
        failed = set(self._library.index) - set(passed)
        pgas = self._library["pga_g"].to_dict()
        matches = []
        for name, offered in self._offered.items():
            if isinstance(offered, str):
                origin, pga = name, pgas[name]
            else:
                origin, pga = offered.name, offered.pga
            if origin not in failed and lowest <= pga <= highest:
                matches.append(name)
        return matches

    @traitlets.validate("value")
    def _resolve(self, proposal: Any) -> Record | tuple[Record, ...]:
        value = proposal["value"]
        many = isinstance(value, Iterable) and not isinstance(value, str)
        if many and not self._multiple:
            raise InputError(
                f"value is a {type(value).__name__}; give one record, or make the selector "
                "with multiple=True."
            )
        found = [
            self.record(item) if isinstance(item, str) else as_record(item)
            for item in (value if many else [value])
        ]
        return tuple(dict.fromkeys(found)) if self._multiple else found[0]

    def _pick(self, change: Any) -> None:
        if not self._refreshing:
            self.value = change.new
            self._upload.dismiss_failures()

    def _accept(self, records: list[Record]) -> None:
        # Several files can be dropped on a single selector too, and each should be listed.
        for record in records:
            self._offer(record)
        self.value = (*self.value, *records) if self._multiple else records[-1]

    @traitlets.observe("value")
    def _refresh(self, _: Any) -> None:
        """Bring all that is shown into line with the value, the filters and the upload."""
        chosen, matches = self._chosen(), self._matches()
        listed = {*chosen, *matches}
        options = tuple(name for name in self._offered if name in listed)
        self._refreshing = True
        try:
            with self._list.hold_sync():
                self._list.options = options
                self._list.value = tuple(chosen) if self._multiple else chosen[0]
        finally:
            self._refreshing = False

        self._count.value = paragraphs([f"{len(matches)} of {len(self._offered)} records match."])
        self._status.value = self._describe(chosen, matches)
        show(self._status, bool(self._status.value))
        for name, panel in self._panels.items():
            show(panel, self._folds[name].value)
        if self._folds["Preview"].value:
            drawn = [preview(name, self.record(name)) for name in chosen[:MOST_PREVIEWS]]
            more = len(chosen) - len(drawn)
            self._preview.value = "".join(drawn) + paragraphs([f"And {more} more."] if more else [])
        self.set_trait("options", options)

    def _describe(self, chosen: list[str], matches: list[str]) -> str:
        """Say so whenever the value may not be what the user takes it for."""
        using = chosen[0] if len(chosen) == 1 else f"{len(chosen)} records"
        outside = len(set(chosen) - set(matches))
        notes = []
        if self._upload.unopened:
            notes.append(f"Not opened: {', '.join(self._upload.unopened)}.")
        if not matches:
            notes.append("No record matches the filters.")
        elif outside:
            subject = "Your choice is" if len(chosen) == 1 else f"Your choice includes {outside}"
            notes.append(f"{subject} outside the filters.")
        if notes:
            return paragraphs([" ".join([*notes, f"Still using {using}."])], alert=True)
        return paragraphs([f"{len(chosen)} chosen."] if self._multiple else [])
