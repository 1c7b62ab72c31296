"""Controls, explorers and reports."""

from newmarkkit.widgets.calibration import calibration_explorer
from newmarkkit.widgets.controls import KySlider
from newmarkkit.widgets.explorer import Explorer
from newmarkkit.widgets.flexible import flexible_explorer
from newmarkkit.widgets.motions import motion_explorer
from newmarkkit.widgets.record_selector import RecordSelector
from newmarkkit.widgets.restraint import pile_explorer, reinforcement_explorer
from newmarkkit.widgets.scatter import suite_explorer
from newmarkkit.widgets.sections import section_explorer
from newmarkkit.widgets.sliding import sliding_explorer
from newmarkkit.widgets.stress import stress_explorer
from newmarkkit.widgets.ts_calculator import TsCalculator

__all__ = [
    "Explorer",
    "KySlider",
    "RecordSelector",
    "TsCalculator",
    "calibration_explorer",
    "flexible_explorer",
    "motion_explorer",
    "pile_explorer",
    "reinforcement_explorer",
    "section_explorer",
    "sliding_explorer",
    "stress_explorer",
    "suite_explorer",
]
