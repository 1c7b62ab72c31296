"""Controls, explorers and reports."""

from newmarkkit.widgets.answer import answer
from newmarkkit.widgets.controls.ky_slider import KySlider
from newmarkkit.widgets.controls.record_selector import RecordSelector
from newmarkkit.widgets.controls.section_editor import SectionEditor
from newmarkkit.widgets.controls.ts_calculator import TsCalculator
from newmarkkit.widgets.explorer import Explorer
from newmarkkit.widgets.explorers.calibration import calibration_explorer
from newmarkkit.widgets.explorers.flexible import flexible_explorer
from newmarkkit.widgets.explorers.hazard import hazard_explorer
from newmarkkit.widgets.explorers.motion import motion_explorer
from newmarkkit.widgets.explorers.restraint import pile_explorer, reinforcement_explorer
from newmarkkit.widgets.explorers.section import section_explorer
from newmarkkit.widgets.explorers.selection import selection_explorer
from newmarkkit.widgets.explorers.sliding import sliding_explorer
from newmarkkit.widgets.explorers.stress import stress_explorer
from newmarkkit.widgets.explorers.suite import suite_explorer

__all__ = [
    "Explorer",
    "KySlider",
    "RecordSelector",
    "SectionEditor",
    "TsCalculator",
    "answer",
    "calibration_explorer",
    "flexible_explorer",
    "hazard_explorer",
    "motion_explorer",
    "pile_explorer",
    "reinforcement_explorer",
    "section_explorer",
    "selection_explorer",
    "sliding_explorer",
    "stress_explorer",
    "suite_explorer",
]
