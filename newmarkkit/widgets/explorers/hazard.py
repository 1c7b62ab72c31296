"""The explorer of the slip hazard: from the hazard curve to the slip, and to the ky needed."""

from __future__ import annotations

from functools import lru_cache, partial
from typing import Any, NamedTuple

import ipywidgets
import numpy as np

from newmarkkit import empirical
from newmarkkit._checks import Array, one_of, positive, within
from newmarkkit._display import LEAST_SLIP, slip_scale
from newmarkkit.empirical.inversion import Model
from newmarkkit.errors import InputError, gathered, warn
from newmarkkit.hazard.by_models import loadings
from newmarkkit.hazard.curve import HazardCurve
from newmarkkit.hazard.example import example_site
from newmarkkit.hazard.logic_tree import period_fork
from newmarkkit.hazard.result import USUAL_RETURN_PERIODS, SlipHazard
from newmarkkit.hazard.site import HazardSite
from newmarkkit.hazard.slip import LEAST_KY, NoKyNeeded, as_site, required_ky, slip_hazard
from newmarkkit.plots.hazard import LONGEST_EXPLORED_SLIP, draw_explorer, drawn_rates
from newmarkkit.slope.yield_curve import KyLike
from newmarkkit.widgets.controls.hazard_upload import HazardUpload, Held
from newmarkkit.widgets.controls.ky_slider import KySlider
from newmarkkit.widgets.explorer import Explorer
from newmarkkit.widgets.grid import Axis

MODELS: dict[str, Model] = {
    "Bray & Macedo 2019, crustal": empirical.bray_macedo_2019,
    "Bray & Travasarou 2007, crustal": empirical.bray_travasarou_2007,
    "Bray et al. 2018, subduction": empirical.bray_macedo_travasarou_2018,
    "Rathje & Saygili 2009, rigid": empirical.rathje_saygili_2009,
}
DISAGGREGATED = "From the disaggregation"
MAGNITUDES = np.arange(50, 96) / 10
DESIGN_LIFE = 50  # years
USUAL_PERIOD = 0.3  # s
PERIODS = np.arange(201) / 100

DRAWN_SLIPS = np.geomspace(LEAST_SLIP, LONGEST_EXPLORED_SLIP, 41)
DRAWN_KY = np.geomspace(0.01, 2, 40)

PUBLISHED_KY = (0.05, 0.075, 0.1, 0.125, 0.15, 0.2, 0.25, 0.3, 0.4)
PUBLISHED_PERIODS = (0.0, 0.1, 0.2, 0.3, 0.5, 0.75, 1.0)
PUBLISHED_ALLOWABLE = {"cm": (5.0, 10.0, 15.0, 30.0, 100.0), "in": (2.0, 4.0, 6.0, 12.0, 36.0)}


class Setting(NamedTuple):
    """All that the slip hazard depends on, but for ky."""

    site: HazardSite
    model: Model
    period: float
    magnitude: float | None

    @property
    def options(self) -> dict[str, Any]:
        """The arguments of `slip_hazard`."""
        return {"model": self.model, "period": self.period, "magnitude": self.magnitude}


class HazardExplorer(Explorer):
    """An explorer whose published periods are those that its present hazard can serve."""

    @property
    def hazard(self) -> HazardSite | None:
        """The site in use, uploaded or not. It is None while a file is unopened."""
        return self.values["hazard"].site

    def _axes(self) -> dict[str, Axis]:
        model = MODELS[self.values["model"]]
        periods = []
        if self.hazard is not None and model is not empirical.rathje_saygili_2009:
            periods = [ts for ts in PUBLISHED_PERIODS if _serves(self.hazard, model, ts)]
        self._grid = {**(self._grid or {}), "period": periods}
        return super()._axes()


def hazard_explorer(
    hazard: HazardSite | HazardCurve | None = None,
    ky: KyLike = 0.1,
    *,
    period: float | None = None,
    allowable: float = 0.15,
    model: Model | None = None,
    magnitude: float | None = None,
    unit: str = "cm",
) -> Explorer:
    """Explore the slip hazard, and the ky that keeps the slip within an allowable value.

    A hazard file can be dropped on it, and its ``hazard`` attribute is the site in use. On a
    published page the sliders for ky, Ts and the allowable slip still work.

    Parameters
    ----------
    hazard
        A site from `read_hazard`, or a `HazardCurve`. By default a made-up site.
    ky
        The first yield coefficient in g.
    period
        The first Ts in s. By default 0.3 s, or the nearest that the hazard can serve.
    allowable
        The first allowable slip, in m.
    model
        One of Bray's three models, or `rathje_saygili_2009`. By default `bray_macedo_2019`.
    magnitude
        Moment magnitude. By default, the site's disaggregation.
    unit
        "cm" or "in", for slips.
    """
    scale = slip_scale(unit)
    site = example_site() if hazard is None else as_site(hazard)
    model = model or empirical.bray_macedo_2019
    names = {function: name for name, function in MODELS.items()}
    one_of("model", getattr(model, "__name__", model), [function.__name__ for function in names])
    if period is None:
        period = _usual_period(site, model)
    period = within("period", period, 0, unit="s")
    allowable = within("allowable", positive("allowable", allowable), 0, LONGEST_EXPLORED_SLIP, "m")
    shown = round(allowable * scale, 6)
    magnitudes = MAGNITUDES.tolist()
    if magnitude is not None:
        magnitude = within("magnitude", magnitude, 1, 10)
        magnitudes = sorted({*magnitudes, magnitude})
    controls = {
        "ky": KySlider(ky),
        "period": ipywidgets.FloatSlider(
            period, min=0, max=max(PERIODS[-1], period), step=0.01, description="Ts (s)"
        ),
        "allowable": ipywidgets.FloatSlider(
            shown,
            min=min(0.5, shown),
            max=max(PUBLISHED_ALLOWABLE[unit][-1], shown),
            step=0.5,
            description=f"Allowable slip ({unit})",
            readout_format=".1f",
        ),
        "model": ipywidgets.Dropdown(options=list(MODELS), value=names[model], description="Model"),
        "magnitude": ipywidgets.Dropdown(
            options=[DISAGGREGATED, *magnitudes],
            value=magnitude or DISAGGREGATED,
            description="Magnitude",
        ),
        "hazard": HazardUpload(site),
    }
    return HazardExplorer(
        "From the hazard to the slip",
        controls,
        partial(_compute, unit=unit),
        partial(draw_explorer, unit=unit),
        published={"ky": PUBLISHED_KY, "allowable": PUBLISHED_ALLOWABLE[unit]},
    )


def _serves(site: HazardSite, model: Model, period: float) -> bool:
    try:
        loadings(site, model, period_fork(period), 7.0, {})
    except InputError:
        return False
    return True


def _usual_period(site: HazardSite, model: Model) -> float:
    if model is empirical.rathje_saygili_2009:
        return 0.0
    nearest_first = sorted(PERIODS.tolist(), key=lambda ts: abs(ts - USUAL_PERIOD))
    return next((ts for ts in nearest_first if _serves(site, model, ts)), USUAL_PERIOD)


@lru_cache(maxsize=128)
def _analysed(setting: Setting, ky: float) -> tuple[SlipHazard, Array]:
    hazard = slip_hazard(setting.site, ky, **setting.options)
    return hazard, drawn_rates(hazard._curve(DRAWN_SLIPS)["mean"].to_numpy())


@lru_cache(maxsize=16)
def _ky_curves(setting: Setting) -> dict[int, Array]:
    """Return the ky needed for each of the drawn slips, by return period."""
    tree = slip_hazard(setting.site, DRAWN_KY, **setting.options)
    rates = np.array([tree._sum.rates(slip) for slip in DRAWN_SLIPS])
    # Going down in ky, the highest rate so far finds the highest root.
    ln_rates = np.log(np.maximum.accumulate(drawn_rates(rates[:, ::-1]), axis=1))
    ln_ky = np.log(DRAWN_KY[::-1])
    return {
        years: np.exp([np.interp(-np.log(years), row, ln_ky, np.nan, np.nan) for row in ln_rates])
        for years in USUAL_RETURN_PERIODS
    }


@lru_cache(maxsize=128)
def _ky_needed(setting: Setting, slip: float, years: int) -> tuple[str, list[str]]:
    with gathered() as doubts:
        try:
            return f"{required_ky(setting.site, slip, years, **setting.options):.3f} g", doubts
        except NoKyNeeded:
            return f"under {LEAST_KY:g} g", doubts


def _setting(held: Held, model: str, period: float, magnitude: float | str) -> Setting:
    site = held.site
    if site is None:
        raise InputError(f"{held} is not open. See the message above, or press Cancel.")
    if isinstance(magnitude, str):
        if site.curves and not site.disaggregations:
            raise InputError("This hazard has no disaggregation, so choose a magnitude.")
        return Setting(site, MODELS[model], period, None)
    return Setting(site, MODELS[model], period, magnitude)


def _compute(
    ky: float,
    period: float,
    allowable: float,
    model: str,
    magnitude: float | str,
    hazard: Held,
    unit: str,
) -> dict[str, Any]:
    scale = slip_scale(unit)
    limit = allowable / scale
    setting = _setting(hazard, model, period, magnitude)
    try:
        found, rates = _analysed(setting, ky)
    except InputError as error:
        usual = _usual_period(setting.site, setting.model)
        if usual != period and _serves(setting.site, setting.model, usual):
            raise InputError(f"{error} It does serve Ts = {usual:g} s.") from None
        raise
    curve = found._sum.curves[0]
    with gathered() as rate_doubts:
        chance = found.probability(limit, DESIGN_LIFE)
    readouts = {
        f"Slip, {years:,} years": found._slip_text(slip, unit)
        for years, slip in found._usual_slips.items()
    }
    readouts[f"Exceeded in {DESIGN_LIFE} years"] = f"{100 * chance:.3g} %"
    ky_doubts = []
    for years in USUAL_RETURN_PERIODS:
        readouts[f"ky for {years:,} years"], doubts = _ky_needed(setting, limit, years)
        ky_doubts += doubts
    # A short curve casts the same doubt on every number, so one of each kind is enough.
    for text in [*rate_doubts, *found.doubts][-1:] + ky_doubts[-1:]:
        warn(text)
    for note in found.notes:
        warn(note)

    slips = DRAWN_SLIPS * scale
    needed = {str(years): values for years, values in _ky_curves(setting).items()}
    return {
        **readouts,
        "Shaking": curve.measure,
        "shaking": {"level": curve.levels, "rate": curve.annual_rates},
        "slip": {"slip": slips, "rate": rates},
        "needed": {"slip": slips, **needed},
        "chosen": {"slip": np.array([allowable]), "ky": np.array([ky])},
    }
