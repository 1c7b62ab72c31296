"""Monte Carlo soil profiles from USCS classes, and the spread of Ts that they give."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from newmarkkit import units
from newmarkkit._checks import Array, array, generator, one_of, positive, whole, within
from newmarkkit._display import Summarised, plotter
from newmarkkit.errors import InputError, warn
from newmarkkit.site._arguments import checked_truncation, doubt_velocity, positives
from newmarkkit.site.classes import top_30_velocity
from newmarkkit.site.column import Columns
from newmarkkit.site.mode import Mode
from newmarkkit.site.soils import SoilClass, soil_classes, soil_codes
from newmarkkit.site.stiffness import GROUPS, moduli, void_ratio_limit

if TYPE_CHECKING:
    from newmarkkit.plots.chart import Chart

K0 = 0.5
WATER = 10.0  # kN/m³, rounded as in the generator that this one is checked against.
LEAST_BUOYANT_WEIGHT = 0.5  # kN/m³
LOOSEST = 0.95  # The share of its limit that a drawn void ratio may reach.
MOST_LAYERS = 20_000_000  # In all realisations together: a few GB of memory.


@dataclass(frozen=True, eq=False, repr=False)
class Profiles(Summarised):
    """The realisations that `random_profiles` drew.

    Attributes
    ----------
    thickness
        Of each layer in m, from the top down.
    vs, unit_weight
        In m/s and kN/m³, with a row for each realisation and a column for each layer.
    periods
        The exact fundamental period Ts of each realisation, in s.
    truncation
        Crest width over base width, or None for level ground.
    vs_rock
        Velocity in m/s beneath the profile, which counts towards Vs30.
    assumptions
        What was assumed, in words.
    """

    thickness: Array
    vs: Array
    unit_weight: Array
    periods: Array
    truncation: float | None
    vs_rock: float
    assumptions: str

    def __post_init__(self) -> None:
        for name in ("thickness", "vs", "unit_weight", "periods"):
            object.__setattr__(self, name, array(name, getattr(self, name), ndim=None))

    @property
    def table(self) -> pd.DataFrame:
        """A row for each realisation.

        g0_kpa and m0 fit G = Go (z/Hs)^mo with z measured from the top, and vs_base_mps is
        √(Go g / γ) with the γ of the deepest layer. z500_m and z1000_m are the depths at which a
        fit of ln z to ln Vs reaches 500 and 1000 m/s, and are infinite if it never does. Each is
        flagged as extrapolated if it lies below the base, or beyond the velocities drawn.
        """
        height = self.thickness.sum()
        ln_depth = np.log((np.cumsum(self.thickness) - self.thickness / 2) / height)
        ln_modulus = np.log(self.unit_weight / units.g * self.vs**2)
        m0, ln_g0 = _fit_line(ln_depth, ln_modulus, self.thickness)
        columns = {
            "g0_kpa": np.exp(ln_g0),
            "m0": m0,
            "vs_base_mps": np.sqrt(np.exp(ln_g0) * units.g / self.unit_weight[:, -1]),
            "vs30_mps": top_30_velocity(self.thickness, self.vs, self.vs_rock),
        }
        slope, intercept = _fit_line(np.log(self.vs), ln_depth, self.thickness)
        slowest = self.vs.min(axis=1)
        fastest = self.vs.max(axis=1)
        for target in (500, 1000):
            with np.errstate(over="ignore"):
                fitted = height * np.exp(intercept + slope * np.log(target))
            # A velocity that does not rise with depth is there at the top, or never gets there.
            unfitted = np.where(self.vs[:, 0] < target, np.inf, 0)
            depth = np.where(slope > 0, fitted, unfitted)
            columns[f"z{target}_m"] = depth
            beyond = (depth > height) | (target > fastest) | (target < slowest)
            columns[f"z{target}_extrapolated"] = beyond
        return pd.DataFrame(columns | {"period_s": self.periods}).rename_axis("realisation")

    def statistics(self, quantiles: ArrayLike = (0.05, 0.5, 0.95)) -> pd.DataFrame:
        """Return quantiles and the mean of each column of `table`, with a row for each quantity.

        Each quantity is ranked by itself, so a column here is not one profile. The last column
        is the share of realisations in which the quantity was extrapolated.
        """
        levels = array("quantiles", quantiles, ndim=None).ravel()
        for extreme in (levels.min(), levels.max()):
            within("quantiles", extreme, 0, 1, "fractions")
        table = self.table
        values = table.select_dtypes(float)
        # Interpolating towards an infinite depth gives NaN, where the answer is infinite.
        with np.errstate(invalid="ignore"):
            ranked = np.quantile(values, levels, axis=0)
        ranked = np.where(np.isnan(ranked), np.quantile(values, levels, 0, method="higher"), ranked)
        result = pd.DataFrame(ranked.T, values.columns, [f"{100 * q:g}%" for q in levels])
        flags = {f"z{v}_m": table[f"z{v}_extrapolated"].mean() for v in (500, 1000)}
        shares = [flags.get(name, 0.0) for name in values]
        return result.assign(mean=values.mean(), extrapolated=shares)

    def median_mode(self) -> Mode:
        """Return the fundamental `Mode` of the realisation whose Ts is nearest the median."""
        row = np.abs(self.periods - np.median(self.periods)).argmin()
        pick = slice(row, row + 1)
        columns = Columns(
            self.thickness, self.vs[pick].T, self.unit_weight[pick].T, self.truncation
        )
        return columns.mode(1)

    def plot(self) -> Chart:
        """Draw the spread of the velocity profile, the median mode shape and the spread of Ts."""
        return plotter("site.plot_profiles")(self)

    def _summary(self) -> tuple[str, dict[str, str]]:
        statistics = self.statistics()

        def spread(name: str, digits: int, unit: str) -> str:
            low, median, high = (f"{v:.{digits}f}" for v in statistics.loc[name].iloc[:3])
            return f"{median} {unit} (5–95 %: {low} to {high})"

        shape = "level ground"
        if self.truncation is not None:
            shape = f"embankment, truncation {self.truncation:.3g}"
        return f"{self.periods.size} random profiles of {self.thickness.sum():g} m", {
            "Shape": shape,
            "Median Ts": spread("period_s", 3, "s"),
            "Median Vs30": spread("vs30_mps", 0, "m/s"),
            "Assumed": self.assumptions,
        }


def random_profiles(
    height: float,
    soils: str | Sequence[str],
    *,
    arrangement: str = "strata",
    shares: ArrayLike | None = None,
    truncation: float | None = None,
    water_depth: float | None = None,
    preload: float = 100.0,
    ranges: Mapping[str, Mapping[str, Any]] | None = None,
    model_scatter: bool = False,
    realisations: int = 1000,
    layer_thickness: float = 1.0,
    vs_rock: float = 760.0,
    seed: int | None = 0,
) -> Profiles:
    """Draw soil profiles from USCS classes, and find the exact Ts of each.

    Every layer draws its own void ratio, unit weight and plasticity from `soil_ranges`. Its
    modulus is `shear_modulus` at p′ = σ′v (1 + 2 K0)/3, with K0 = 0.5 and OCR = 1 + preload/p′.
    The ranges are assumptions, so the result suits a first estimate, not a final design.

    Parameters
    ----------
    height
        From the top to the rigid base, in m.
    soils
        USCS classes, such as ["GC", "CL", "ML"].
    arrangement
        "strata" stacks the classes from the top down. "mixed" gives each layer one at random.
    shares
        How much of the height each class takes, in any unit: the thicknesses of the strata, or
        the odds in a mix. By default they are equal.
    truncation
        For an embankment, its crest width over its base width. None is level ground.
    water_depth
        Depth of the water table below the top, in m. None is dry.
    preload
        How far the greatest past mean stress exceeds the present one, in kPa. It stiffens fines.
    ranges
        Your own values by class, such as ``{"CL": {"void_ratio": (0.6, 0.8), "unit_weight": 19}}``.
        The properties are void_ratio, unit_weight (kN/m³), liquid_limit and plasticity_index
        (per cent), each one number or the ends of a uniform range.
    model_scatter
        If true, each realisation takes one modulus model for its gravels, one for its sands and
        one for its fines. If false it takes the mean of each group, and the spread is too narrow.
    realisations
        How many profiles to draw.
    layer_thickness
        The thickest layer in m. Layers are independent, so thinner ones narrow the spread.
    vs_rock
        Velocity in m/s beneath the profile. It affects only the Vs30 of a profile under 30 m.
    seed
        The same seed gives the same profiles; None gives new ones each time.

    References
    ----------
    The procedure follows the R package newmark 1.1.0, with its modulus and period corrected.

    Examples
    --------
    >>> profiles = random_profiles(30, ["GC", "CL", "ML"], truncation=0.2)
    >>> round(float(profiles.periods.mean()), 2)
    0.4
    """
    height = positive("height", height)
    codes = soil_codes(soils)
    classes = soil_classes(codes, ranges)
    mixed = one_of("arrangement", arrangement, ("strata", "mixed")) == "mixed"
    odds = np.ones(len(codes)) if shares is None else positives("shares", shares, "any one unit")
    if odds.size != len(codes):
        raise InputError(f"shares has {odds.size} values and soils {len(codes)}; give one each.")
    ratio = None if truncation is None else checked_truncation(truncation)
    water = np.inf if water_depth is None else within("water_depth", water_depth, 0, unit="m")
    preload = within("preload", preload, 0, unit="kPa")
    vs_rock = positive("vs_rock", vs_rock)
    count = whole("realisations", realisations)
    rng = generator(seed)
    one_of("model_scatter", model_scatter, (True, False))

    strata = np.array([height]) if mixed else height * odds / odds.sum()
    thickness, stratum = _layering(strata, positive("layer_thickness", layer_thickness), count)
    shape = (count, thickness.size)
    which = rng.choice(odds.size, shape, p=odds / odds.sum()) if mixed else stratum
    vs, unit_weight, doubts = _velocities(
        [classes[code] for code in codes],
        np.broadcast_to(which, shape),
        thickness,
        water,
        preload,
        model_scatter,
        rng,
    )
    if doubts:
        warn(f"Some layers were {' and some were '.join(doubts)}. Give your own ranges instead.")
    else:
        doubt_velocity("vs_rock", vs_rock)
    periods = Columns(thickness, vs.T.copy(), unit_weight.T.copy(), ratio).periods()
    assumptions = _assumptions(codes, mixed, bool(ranges), model_scatter)
    return Profiles(thickness, vs, unit_weight, periods, ratio, vs_rock, assumptions)


def _assumptions(codes: list[str], mixed: bool, own_ranges: bool, model_scatter: bool) -> str:
    soils = f"a mix of {', '.join(codes)}" if mixed else " over ".join(codes)
    ranges = "your own and typical ranges" if own_ranges else "typical ranges"
    models = "drawn at random" if model_scatter else "averaged"
    return f"{soils}; {ranges}; modulus models {models}"


def _layering(strata: Array, thickest: float, count: int) -> tuple[Array, NDArray[np.int_]]:
    """Split each stratum evenly. Return the thickness of each layer, and its stratum."""
    # A fit needs two layers, and rounding must not add one, as it would to 2.1 / 0.3.
    parts = np.maximum(np.ceil(strata / thickest - 1e-9), 2 if strata.size == 1 else 1)
    if count * parts.sum() > MOST_LAYERS:
        raise InputError(
            f"realisations is {count}, of {parts.sum():.0f} layers each, too many to hold; "
            "draw fewer, or raise layer_thickness."
        )
    stratum = np.repeat(np.arange(strata.size), parts.astype(int))
    return (strata / parts)[stratum], stratum


def _velocities(
    soils: list[SoilClass],
    which: NDArray[np.int_],
    thickness: Array,
    water_depth: float,
    preload: float,
    model_scatter: bool,
    rng: np.random.Generator,
) -> tuple[Array, Array, list[str]]:
    """Draw each layer from `soils[which]`. Return Vs, the unit weight and what was doubtful."""
    e, unit_weight, plasticity, modulus = np.empty((4, *which.shape))
    doubts = []
    for index, soil in enumerate(soils):
        here = which == index
        e[here], unit_weight[here], plasticity[here] = soil.draw(rng, here.sum())

    submerged = np.cumsum(thickness) - thickness / 2 > water_depth
    effective = np.where(submerged, unit_weight - WATER, unit_weight)
    if effective.min() < LEAST_BUOYANT_WEIGHT:
        doubts.append(f"about to float (given a buoyant weight of {LEAST_BUOYANT_WEIGHT} kN/m³)")
    load = np.maximum(effective, LEAST_BUOYANT_WEIGHT) * thickness
    stress = (np.cumsum(load, axis=1) - load / 2) * (1 + 2 * K0) / 3

    for group in GROUPS:
        here = np.array([soil.group == group for soil in soils])[which]
        loosest = LOOSEST * void_ratio_limit(group)
        if (e[here] > loosest).any():
            doubts.append(f"too loose for the models of {group} (given e = {loosest:.2f})")
        p = stress[here]
        each = moduli(group, np.minimum(e[here], loosest), p, 1 + preload / p, plasticity[here])
        if model_scatter:
            model = rng.integers(len(each), size=len(which))[np.nonzero(here)[0]]
            modulus[here] = each[model, np.arange(model.size)]
        else:
            modulus[here] = each.mean(axis=0)
    return np.sqrt(modulus * units.g / unit_weight), unit_weight, doubts


def _fit_line(x: Array, y: Array, thickness: Array) -> tuple[Array, Array]:
    """Fit y = slope x + intercept along the last axis, weighting each layer by its thickness."""
    weights = thickness / thickness.sum()
    x_mean = x @ weights
    y_mean = y @ weights
    dx = x - np.expand_dims(x_mean, -1)
    slope = (dx * y) @ weights / np.maximum(dx**2 @ weights, np.finfo(float).tiny)
    return slope, y_mean - slope * x_mean
