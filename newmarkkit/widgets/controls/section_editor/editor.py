"""`SectionEditor`: it holds the section, applies each edit, and says what the browser shows."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import ipywidgets
import numpy as np
import traitlets
from IPython.display import display, update_display
from numpy.typing import ArrayLike

from newmarkkit._checks import one_of, whole, within
from newmarkkit.errors import InputError, StaticallyUnstable, gathered
from newmarkkit.plots import section as plots
from newmarkkit.plots._runtime import page
from newmarkkit.plots._runtime.still import Still
from newmarkkit.plots._runtime.view import LIVE_WIDGET
from newmarkkit.plots.chart import Chart
from newmarkkit.slope.section.regions import Layer
from newmarkkit.slope.section.section import Section
from newmarkkit.slope.section.soil import Soil
from newmarkkit.slope.section.storage import section_json
from newmarkkit.slope.slices.equilibrium import METHODS
from newmarkkit.slope.slices.limit_state import LimitState
from newmarkkit.slope.slices.objective import SKIN
from newmarkkit.slope.slices.stability import factor_of_safety, yield_coefficient
from newmarkkit.widgets.controls.file_drop import FileDrop, Files
from newmarkkit.widgets.controls.section_editor import geometry, soils
from newmarkkit.widgets.controls.section_editor.canvas import Canvas
from newmarkkit.widgets.controls.section_editor.upload import uploaded

SHAKING = ("kv", "kv_ratio")  # options that the static F does without
UPLOAD_HELP = (
    "A saved section (JSON) replaces this one. A table (CSV, XLSX) gives the chosen line, or the "
    "ground and layer tops by their titles. A drawing (DXF) gives zones or lines."
)


class SectionEditor(ipywidgets.VBox, ipywidgets.ValueWidget):
    """Drag or type a section's points, edit its soils, and see the critical surface and ky follow.

    An edit that gives no valid section is refused with its reason, and the last good one stays.
    The editor is an ordinary ipywidget, so it works with ``observe`` and ``link``. Edits last only
    as long as the kernel: keep them with its Download button or ``editor.value.save(path)``.

    Parameters
    ----------
    section
        What to start from; by default a plain 10 m slope.
    method, refine
        As for `newmarkkit.slope.yield_coefficient`.
    unit
        "m" to work in m, kPa and kN/m³, or "ft" for ft, psf and pcf. `value` is always in SI.
    **search
        Other options of `yield_coefficient`, such as `min_depth`, `head` and `toe`, in m.

    Attributes
    ----------
    value
        The `Section`. Setting it is an edit like any other.
    result
        The `LimitState` from `yield_coefficient`, or None if the section has no ky.
    """

    value = traitlets.Any()

    def __init__(
        self,
        section: Section | None = None,
        *,
        method: str = "spencer",
        refine: bool = False,
        unit: str = "m",
        **search: Any,
    ) -> None:
        self._unit = unit
        self._scale = plots.length_scale(unit)
        self._search = {"method": one_of("method", method, METHODS), "refine": refine, **search}
        self._past: list[Section] = []
        self._future: list[Section] = []
        self._notes: list[str] = []  # warnings from the edit that gave the present section
        self._stepping_to: Section | None = None  # what an undo or a redo is bringing back
        self._revision = 0
        self._pictured: int | None = None  # the revision that the notebook's picture shows
        self.result: LimitState | None = None
        self._canvas = Canvas(self._receive)
        self._drop = FileDrop(self._upload, multiple=False)
        hint = ipywidgets.HTML(f'<div style="font-size:12px;line-height:1.4">{UPLOAD_HELP}</div>')
        super().__init__([self._canvas, self._drop, hint])
        self.value = _plain_slope() if section is None else section

    def undo(self) -> None:
        """Go back to the section before the last edit, if there was one."""
        self._step(self._past, self._future)

    def redo(self) -> None:
        """Make the edit that was last undone."""
        self._step(self._future, self._past)

    def _step(self, source: list[Section], other: list[Section]) -> None:
        if not source:
            self._show()
            return
        other.append(self.value)
        self._stepping_to = source.pop()
        self.value = self._stepping_to

    @traitlets.validate("value")
    def _check_value(self, proposal: Any) -> Section:
        if not isinstance(proposal.value, Section):
            raise InputError(f"section is {proposal.value!r:.60}; give a Section.")
        return proposal.value

    @traitlets.observe("value")
    def _follow(self, change: Any) -> None:
        if change.old is not None and change.new is not self._stepping_to:
            self._past.append(change.old)
            self._future.clear()
        self._stepping_to = None
        self._show(warnings=self._notes)
        self._notes = []
        self._analyse()

    def _receive(self, message: dict[str, Any]) -> None:
        """Act on what the user did in the browser."""
        if message["edit"] == "undo":
            self.undo()
        elif message["edit"] == "redo":
            self.redo()
        elif message["edit"] == "rested":
            self._redraw_picture()
        elif message["edit"] == "refine":
            self._search_with(refine=bool(message["refine"]))
        elif message["edit"] == "min_depth":
            self._set_min_depth(message["text"].strip())
        else:
            self._attempt(lambda: self._edited(**message))

    def _search_with(self, **options: Any) -> None:
        self._search.update(options)
        self._show()
        self._analyse()

    def _set_min_depth(self, text: str) -> None:
        try:
            depth = within("Least depth", soils.typed_number("Least depth", text or 0), 0)
        except InputError as error:
            self._show(errors=[str(error)])
        else:
            self._search_with(min_depth=depth / self._scale if text else None)

    def _upload(self, files: Files) -> None:
        name, content = files[0]

        def read() -> Section:
            if content is None:
                raise InputError("It is too large, or did not arrive whole; try again.")
            lines = geometry.lines_of(self.value)
            chosen = next((one for one in lines if one.key == self._canvas.selected), lines[0])
            return uploaded(self.value, chosen, content, self._unit)

        self._attempt(read, name)

    def _attempt(self, edit: Callable[[], Section], file_name: str = "") -> None:
        """Take the section that an edit gives, or show why there is none and keep the last."""
        try:
            with gathered() as notes:
                section = edit()
        except InputError as error:
            reason = str(error)
            if file_name:
                reason = f"{file_name}: {reason.removeprefix('The file: ')}"
            elif self._unit != "m" and " m" in reason:
                reason += " (These figures are in SI units.)"
            self._show(errors=[f"{reason} The section is as it was."])
        else:
            self._notes = notes
            self.value = section

    def _edited(self, edit: str, **details: Any) -> Section:
        section = self.value
        if edit == "facing":
            return replace(section, facing=details["facing"])
        if edit == "add_water":
            return geometry.add_water(section)
        if edit == "remove_water":
            return replace(section, water_table=None)
        if edit == "add_layer":
            return geometry.add_layer(section)
        if "line" in details:
            return self._with_point_edited(edit, **details)
        index = whole("The soil's row", details["index"], 0, len(section.regions) - 1)
        if edit == "remove_layer":
            return geometry.remove_layer(section, index)
        return soils.set_soil(section, index, details["field"], details["text"], self._unit)

    def _with_point_edited(
        self,
        edit: str,
        line: str,
        index: int,
        x: str | float | None = None,
        y: str | float | None = None,
        share: float = 0.5,
    ) -> Section:
        lines = {one.key: one for one in geometry.lines_of(self.value)}
        # A quick second click may name a point that the first one removed.
        if line not in lines or index >= len(lines[line].points):
            raise InputError("That point is no longer there.")
        if edit == "add_point":
            return geometry.add_point(self.value, lines[line], index, within("share", share, 0, 1))
        if edit == "remove_point":
            return geometry.remove_point(self.value, lines[line], index)
        place = lines[line].points[index].copy()
        if x is not None:
            place[0] = soils.typed_number("x", x) / self._scale
        if y is not None:
            place[1] = soils.typed_number("y", y) / self._scale
        return geometry.move_point(self.value, lines[line], index, place)

    def _shown(self, points: ArrayLike) -> list[list[float]]:
        """Return points in the editor's unit, without the noise of the conversion."""
        return np.round(self._scale * np.asarray(points), 4).tolist()

    def _show(self, errors: list[str] | None = None, warnings: list[str] | None = None) -> None:
        """Send the section to the browser."""
        section = self.value
        lines = geometry.lines_of(section)
        left, right = section.ground[[0, -1], 0]
        heights = np.concatenate([line.points[:, 1] for line in lines])
        rings = plots.region_rings(section)
        min_depth = self._search.get("min_depth")
        self._revision += 1
        scene = {
            "unit": self._unit,
            "bounds": self._shown(np.array([left, heights.min(), right, heights.max()])),
            "regions": [
                {"rings": [self._shown(ring) for ring in of_region], "colour": colour}
                for of_region, colour in zip(rings, plots.soil_colours(section), strict=True)
            ],
            "pools": [self._shown(ring) for ring in plots.free_water_rings(section)],
            "supports": [self._shown([one.start, one.end]) for one in section.reinforcement],
            "lines": [
                {
                    "key": line.key,
                    "name": line.name,
                    "kind": line.kind,
                    "closed": line.closed,
                    "level": line.level,
                    "points": self._shown(line.points),
                }
                for line in lines
            ],
            **soils.soil_table(section, self._unit),
            "layered": not section.zones,
            "has_water": section.water_table is not None,
            "facing": section.facing,
            "refine": self._search["refine"],
            "min_depth": "" if min_depth is None else f"{min_depth * self._scale:.4g}",
            "can_undo": bool(self._past),
            "can_redo": bool(self._future),
            "loads": _loads_text(section, self._unit),
            "file": section_json(section),
            "errors": errors or [],
            "warnings": (warnings or []) + soils.placeholder_notes(section),
        }
        self._canvas.show_scene(scene)

    def _analyse(self) -> None:
        """Search the section, and send what is found. The old result goes first."""
        self.result = None
        readouts = {"ky": "searching…", "Static F": "…", "Depth of the mass": "…"}
        shown: dict[str, Any] = {"errors": [], "warnings": []}
        self._canvas.show_result({"readouts": dict(readouts), **shown})
        readouts = dict.fromkeys(readouts, "none")
        at_rest = {name: value for name, value in self._search.items() if name not in SHAKING}
        critical = None
        with gathered() as doubts:
            try:
                critical = factor_of_safety(self.value, **at_rest)
                readouts["Static F"] = f"{critical.value:.2f}"
                self.result = critical = yield_coefficient(self.value, **self._search)
                readouts["ky"] = f"{critical.value:.3f} g"
            except StaticallyUnstable:
                readouts["ky"] = "statically unstable"
            except InputError as error:
                critical = None
                shown["errors"] = [str(error)]
        if critical is not None:
            readouts["Depth of the mass"] = f"{critical.depth * self._scale:.2f} {self._unit}"
            surface = plots.mass_tables(critical)["slip_surface"]
            shown["surface"] = self._shown(np.column_stack([surface["x"], surface["y"]]))
            shown["mass"] = self._shown(critical.outline)
            if critical.depth < SKIN * np.ptp(critical.outline[:, 0]):
                doubts.append("A skin slide governs. Type a least depth to look for a deeper one.")
        tick = "Tick 'Search beyond circles'"
        shown["warnings"] = [doubt.replace("Search with refine=True", tick) for doubt in doubts]
        self._canvas.show_result({"readouts": readouts, **shown})

    def __repr__(self) -> str:
        readouts = self._canvas.result.get("readouts", {})
        return "\n".join(["<section editor>", *(f"  {k}: {v}" for k, v in readouts.items())])

    def _chart(self) -> Chart:
        if self.result is None:
            return plots.plot_section(self.value, self._unit)
        return plots.plot_limit_state(self.result, self._unit)

    def _picture(self) -> tuple[dict, dict]:
        """Return what a notebook keeps, for when it has no kernel."""
        warnings = self._canvas.scene["warnings"] + self._canvas.result["warnings"]
        still = Still(self._chart().layout, caption=[("warning", text) for text in warnings])
        note = "This is a picture. Run its cell in Jupyter to edit the section."
        return still.output(repr(self), self._canvas.identity, note)

    def _redraw_picture(self) -> None:
        if self._pictured not in (None, self._revision):
            self._pictured = self._revision
            data, metadata = self._picture()
            update_display(data, metadata=metadata, raw=True, display_id=self._canvas.identity)

    def _ipython_display_(self) -> None:
        if page.publishing():  # with no kernel nothing could follow an edit
            display(self._chart())
            return
        live = self._repr_mimebundle_()[LIVE_WIDGET]
        display({LIVE_WIDGET: live, "text/html": ""}, raw=True)
        self._pictured = self._revision
        data, metadata = self._picture()
        display(data, metadata=metadata, raw=True, display_id=self._canvas.identity)


def _plain_slope() -> Section:
    fill = Soil(unit_weight=19, cohesion=10, friction_angle=30, name="Fill")
    return Section([(-20, 0), (0, 0), (20, 10), (50, 10)], [Layer(fill)], base=-8)


def _loads_text(section: Section, unit: str) -> str:
    """Name what acts on the section but is not drawn, so that it does not act unseen."""
    scale = plots.length_scale(unit)
    loads = [
        f"a surcharge of {plots.pressure_text(one, unit)} from x = {one.start * scale:.1f} to "
        f"{one.end * scale:.1f} {unit}"
        for one in section.surcharges
    ]
    if section.tension_crack:
        loads.append(f"a tension crack {section.tension_crack.depth * scale:.3g} {unit} deep")
    return f"The section also has {', and '.join(loads)}." if loads else ""
