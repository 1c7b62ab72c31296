"""The widget whose value is the fundamental period Ts."""

from __future__ import annotations

import secrets
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import ipywidgets
import traitlets

from newmarkkit._checks import Array, array, number, one_of
from newmarkkit.errors import InputError, warn
from newmarkkit.plots._runtime.page import State
from newmarkkit.plots.site import draw_site
from newmarkkit.site.soils import checked_ranges, soil_ranges
from newmarkkit.widgets.captions import labelled_options
from newmarkkit.widgets.controls.layer_table import LayerTable
from newmarkkit.widgets.controls.ts_methods import results
from newmarkkit.widgets.explorer import Explorer

METHODS = {
    "Embankment geometry": "geometry",
    "A table of layers": "layers",
    "Soil classes": "soils",
    "A given period": "given",
}
ROUNDING = 0.005  # s
OUTLINE = ("crest_width", "side_slope")
SOILS = ("soils", "arrangement", "wet", "water_depth", "preload", "model_scatter", "percentile")
USES = {
    "geometry": ("height", *OUTLINE, "vs_base", "m", "scatter"),
    "layers": ("layers", "embankment", *OUTLINE, "scatter"),
    "soils": (*SOILS, "embankment", *OUTLINE),
    "given": ("period",),
}
PUBLISHED = {
    "method": {label: name for label, name in METHODS.items() if name != "given"},
    "height": (10.0, 20.0, 30.0, 50.0, 80.0),
    "vs_base": (200.0, 300.0, 400.0, 600.0),
    "m": (0.0, 0.45, 0.9),
    "arrangement": None,
    "model_scatter": None,
}


class TsCalculator(Explorer, ipywidgets.ValueWidget):
    """Find the fundamental period Ts from an embankment's geometry, from layers or from soils.

    It draws the velocity profile, the mode shape and the spread of Ts. It is an ordinary
    ipywidget too, so it works with ``observe``, ``link`` and ``interact``.

    Parameters
    ----------
    method
        "geometry", "layers", "soils" or "given". By default, the first that uses all of `inputs`.
    ranges, seed
        Your own soil ranges, and the seed, as in `nk.site.random_profiles`.
    description
        The name of the value, where it is a control of something else.
    **inputs
        First values for the controls.

        - "geometry": `height` (m), `crest_width` (m), `side_slope` (horizontal per vertical),
          `vs_base` (m/s) and `m`, as in `nk.site.embankment_period`.
        - "layers": `layers`, rows of thickness (m), Vs (m/s) and unit weight (kN/m³), top down.
        - "soils": `soils`, rows of thickness (m) and USCS class, top down; `arrangement`,
          `water_depth` (m), `preload` (kPa) and `model_scatter`, as in
          `nk.site.random_profiles`; and the `percentile` of Ts to use, by default 50.
        - "given": `period` (s).

        Layers and soils are level ground unless `crest_width` or `side_slope` is given. For
        geometry and layers, `scatter` is the assumed standard deviation of ln Vs, common to all
        depths. It sets the spread, and leaves `value` alone.

    Attributes
    ----------
    value : float or None
        Ts in s, at small strain. It is None while the inputs are wrong, and `error` says why.
        Only with the method "given" can it be set, so that no linked control replaces a result.
    periods : numpy.ndarray
        Equally likely values of Ts in s, for `nk.empirical.ensemble`.

    Examples
    --------
    >>> calculator = TsCalculator(height=30, crest_width=30, side_slope=2, vs_base=300, m=0.45)
    >>> round(calculator.value, 4)
    0.3281
    >>> round(TsCalculator(layers=[(20, 200, 19)]).value, 4)
    0.4
    """

    # Unlike traitlets.Any, this sends None through the validator too.
    value: Any = traitlets.TraitType()
    description = traitlets.Unicode()

    def __init__(
        self,
        method: str | None = None,
        *,
        ranges: Mapping[str, Mapping[str, Any]] | None = None,
        seed: int | None = 0,
        description: str = "Ts (s)",
        **inputs: Any,
    ) -> None:
        controls = _controls()
        for name in inputs:
            one_of("An argument", name, [key for key in controls if key != "method"])
        method = _method_for(inputs, method)
        if "water_depth" in inputs and inputs["water_depth"] is None:
            del inputs["water_depth"]
        implied = {"wet": "water_depth" in inputs, "embankment": bool(inputs.keys() & OUTLINE)}
        for name, value in ({"method": method} | implied | inputs).items():
            controls[name].value = _accepted(name, controls[name], value)
        # One draw serves the calculator's whole life, so that `periods` agrees with `value`.
        seed = secrets.randbits(64) if seed is None else seed
        self._stale = False
        # `_applies` refines this for the controls that serve several methods.
        only_when: dict[str, tuple[str, str]] = {}
        for each_method, names in USES.items():
            for name in names:
                only_when.setdefault(name, ("method", each_method))
        super().__init__(
            "Fundamental period Ts",
            controls,
            partial(results, ranges=checked_ranges(ranges), seed=seed),
            draw_site,
            published=PUBLISHED,
            only_when=only_when,
        )
        if self.error:
            raise InputError(self.error)
        self.description = description
        for name in ("layers", "soils"):
            self._cells[name].layout.grid_area = "auto / 1 / auto / -1"

    @property
    def periods(self) -> Array:
        """Equally likely values of Ts in s."""
        if self.error:
            raise InputError(f"The calculator has no periods while it shows: {self.error}")
        return array("periods", super()._evaluate(self.values).tables["samples"]["period"])

    def observe(self, handler: Any, names: Any = traitlets.All, type: Any = "change") -> None:
        """Call `handler` on each change, as any widget does. A new `value` may be None."""
        is_own = isinstance(handler, traitlets.EventHandler)
        super().observe(handler if is_own else _Follower(handler, self), names, type)

    def _period(self) -> float | None:
        return None if self.error else float(self.tables["period"]["period"][0])

    @traitlets.validate("value")
    def _take(self, proposal: Any) -> float | None:
        period = self._period()
        if proposal.value is None and period is None:
            return None
        offered = number("value", proposal.value)
        # A linked slider sends back each Ts rounded to its step, which must not replace it.
        if self.values["method"] == "given":
            self.controls["period"].value = offered
        elif period is not None and abs(offered - period) > ROUNDING:
            doubt = (
                f"A linked control or your code has Ts = {offered:g} s, but the calculated value "
                'stands. Give a linked slider a finer step, or use the method "given".'
            )
            self._view.show(replace(self._view.state, warnings=(*self._doubts, doubt)))
            warn(doubt)
        return self._period()

    def _update(self, _: Any = None) -> None:
        super()._update()
        self._stale = self._stale and bool(self.error)
        self._doubts = self.warnings
        self.value = self._period()
        if self._stale:
            notice = "Something linked to this calculator may still be using the last Ts."
            self._view.show(State(error=f"{self.error} {notice}"))

    def _evaluate(self, values: Mapping[str, Any]) -> State:
        state = super()._evaluate(values)
        return replace(
            state,
            # The samples are not drawn, and would be most of a published page.
            tables={name: table for name, table in state.tables.items() if name != "samples"},
            error=self._plainly(state.error),
            warnings=tuple(map(self._plainly, state.warnings)),
        )

    def _plainly(self, message: str) -> str:
        """Name the argument that opens a message as the panel labels it."""
        name, _, rest = message.partition(" ")
        return f"{self.controls[name].description} {rest}" if name in self.controls else message

    def _applies(self, name: str, values: Mapping[str, Any]) -> bool:
        method = values["method"]
        if name in OUTLINE and method != "geometry" and not values["embankment"]:
            return False
        if name == "water_depth" and not values["wet"]:
            return False
        return name in ("method", *USES[method])

    def _inputs(self, names: Iterable[str]) -> list[tuple[str, str]]:
        # The readout "Based on" lists the rest, for whichever method a page's reader picks.
        return super()._inputs([name for name in names if name == "method"])


class _Follower:
    """An observer that may fail on a Ts of None, as a linked slider does.

    Its failure would keep the news from all later observers, and leave its own copy of the last
    Ts in use with no sign. So the calculator goes on, and says so.
    """

    def __init__(self, handler: Callable[[Any], Any], calculator: TsCalculator) -> None:
        self.handler = handler
        self.calculator = calculator

    def __eq__(self, other: object) -> bool:
        # `unobserve` looks for the bare handler.
        return self.handler == (other.handler if isinstance(other, _Follower) else other)

    def __call__(self, change: Any) -> None:
        try:
            self.handler(change)
        except Exception:
            if change["name"] != "value" or change["new"] is not None:
                raise
            self.calculator._stale = True


def _controls() -> dict[str, Any]:
    def box(description: str, value: float, step: float) -> ipywidgets.FloatText:
        return ipywidgets.FloatText(value, description=description, step=step)

    def tick(description: str, value: bool = False) -> ipywidgets.Checkbox:
        return ipywidgets.Checkbox(value, description=description, indent=False)

    layers = dict.fromkeys(["Thickness (m)", "Vs (m/s)", "Unit weight (kN/m³)"])
    soils = {"Thickness (m)": None, "USCS class": list(soil_ranges().index)}
    orders = {"Strata, top down": "strata", "A random mix": "mixed"}
    return {
        "method": ipywidgets.Dropdown(options=METHODS, description="Ts from"),
        "layers": LayerTable("layers", layers, [(10, vs, 19) for vs in (220, 280, 340)]),
        "soils": LayerTable("soils", soils, [(10, code) for code in ("GC", "CL", "ML")]),
        "height": box("Height (m)", 30, 1),
        "embankment": tick("An embankment, not level ground"),
        "crest_width": box("Crest width (m)", 30, 1),
        "side_slope": box("Side slope (H per V)", 2, 0.1),
        "vs_base": box("Vs at the base (m/s)", 300, 10),
        "m": box("Stiffness exponent m", 0.45, 0.05),
        "scatter": box("Scatter of ln Vs", 0.15, 0.05),
        "arrangement": ipywidgets.Dropdown(options=orders, description="Arrangement"),
        "wet": tick("A water table"),
        "water_depth": box("Depth to water (m)", 0, 1),
        "preload": box("Preload (kPa)", 100, 10),
        "model_scatter": tick("Scatter between modulus models"),
        "percentile": box("Percentile of Ts", 50, 1),
        "period": box("Period (s)", 0.3, 0.01),
    }


def _method_for(inputs: Iterable[str], method: str | None) -> str:
    """Return `method`, or else the first that suits, so that no input is silently ignored."""
    if method is None:
        method = next((name for name in USES if set(inputs) <= set(USES[name])), None)
    if method is None:
        raise InputError(f"No one method uses all of {', '.join(inputs)}; leave some out.")
    used = USES[one_of("method", method, USES)]
    if unused := [name for name in inputs if name not in used]:
        raise InputError(f"method {method!r} does not use {unused[0]}; give {', '.join(used)}.")
    return method


def _accepted(name: str, control: Any, value: Any) -> Any:
    """Check a first value here, where its control would coerce it or raise a TraitError."""
    if isinstance(control, ipywidgets.FloatText):
        return number(name, value)
    if isinstance(control, ipywidgets.Checkbox):
        return bool(one_of(name, value, (True, False)))
    if isinstance(control, ipywidgets.Dropdown):
        return one_of(name, value, labelled_options(control).values())
    return value
