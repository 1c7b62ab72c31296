"""Where ky comes from: planes, sections, reinforcement and piles."""

from newmarkkit.slope.plane import Plane, frictional_block, infinite_slope, undrained_block
from newmarkkit.slope.restraint.piles import PileResponse, PileRow
from newmarkkit.slope.restraint.py_curve import SandPYCurve
from newmarkkit.slope.restraint.regrading import RegradingSlope
from newmarkkit.slope.restraint.restrained import RestrainedSection, restrain
from newmarkkit.slope.restraint.spring import rigid_elastic, secant_spring
from newmarkkit.slope.restraint.stretching import StretchingElement
from newmarkkit.slope.section.importing import read_line, read_lines, read_zones
from newmarkkit.slope.section.loads import Pool, Reinforcement, Surcharge, TensionCrack
from newmarkkit.slope.section.regions import Layer, Zone
from newmarkkit.slope.section.section import Section
from newmarkkit.slope.section.soil import Soil
from newmarkkit.slope.section.storage import read_section
from newmarkkit.slope.slices.limit_state import LimitState
from newmarkkit.slope.slices.stability import factor_of_safety, yield_coefficient
from newmarkkit.slope.slices.surfaces import Circle, Polyline
from newmarkkit.slope.yield_table import read_yield_curve

__all__ = [
    "Circle",
    "Layer",
    "LimitState",
    "PileResponse",
    "PileRow",
    "Plane",
    "Polyline",
    "Pool",
    "RegradingSlope",
    "Reinforcement",
    "RestrainedSection",
    "SandPYCurve",
    "Section",
    "Soil",
    "StretchingElement",
    "Surcharge",
    "TensionCrack",
    "Zone",
    "factor_of_safety",
    "frictional_block",
    "infinite_slope",
    "read_line",
    "read_lines",
    "read_section",
    "read_yield_curve",
    "read_zones",
    "restrain",
    "rigid_elastic",
    "secant_spring",
    "undrained_block",
    "yield_coefficient",
]
