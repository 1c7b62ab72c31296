"""How far will this slope slide in an earthquake?"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from newmarkkit import empirical, site, slope, units
from newmarkkit._readable import readable
from newmarkkit.errors import InputError, StaticallyUnstable, ValidityWarning
from newmarkkit.motion.combine import join_records, rotate_to_slope
from newmarkkit.motion.formats.needs import NeedsInput
from newmarkkit.motion.formats.read import read_record, read_records
from newmarkkit.motion.formats.write import write_record
from newmarkkit.motion.libraries.bundled import catalogue, load_record, select_records
from newmarkkit.motion.libraries.library import Library
from newmarkkit.motion.record import Record
from newmarkkit.motion.synthetic import harmonic_train, pulse
from newmarkkit.sliding.flexible import FlexibleSlide, coupled, decoupled
from newmarkkit.sliding.mass import SlidingMass
from newmarkkit.sliding.rigid import rigid
from newmarkkit.sliding.slide import Slide
from newmarkkit.slope.yield_curve import YieldCurve
from newmarkkit.studies.calibration.back_analysis import BackAnalysis, back_analyse
from newmarkkit.studies.calibration.back_distribution import (
    BackDistribution,
    back_analyse_distribution,
)
from newmarkkit.studies.centrifuge import horizontal_acceleration, stand_in_record
from newmarkkit.studies.compatible import (
    CompatibleKy,
    compare_restraint,
    compatible_ky,
    matching_fraction,
)
from newmarkkit.studies.probability import MonteCarlo, monte_carlo
from newmarkkit.studies.sequence import SlideSequence, run_sequence
from newmarkkit.studies.status import status_table
from newmarkkit.studies.suite import run_suite
from newmarkkit.studies.summaries import summarise_suite

if TYPE_CHECKING:
    from newmarkkit import hazard, plots, stress, widgets
    from newmarkkit.motion.libraries.opening import open_library
    from newmarkkit.publishing.report import Report
    from newmarkkit.studies.calibration.calibrate import calibrate
    from newmarkkit.studies.calibration.forecast import Forecast
    from newmarkkit.studies.calibration.history_table import read_slip_history
    from newmarkkit.studies.calibration.observations import SlipBound
    from newmarkkit.studies.calibration.result import Calibration
    from newmarkkit.studies.selection import (
        Selection,
        conditional_mean_spectrum,
        select_to_spectrum,
    )

__version__ = "0.1.0"
__all__ = [
    "BackAnalysis",
    "BackDistribution",
    "Calibration",
    "CompatibleKy",
    "FlexibleSlide",
    "Forecast",
    "InputError",
    "Library",
    "MonteCarlo",
    "NeedsInput",
    "Record",
    "Report",
    "Selection",
    "Slide",
    "SlideSequence",
    "SlidingMass",
    "SlipBound",
    "StaticallyUnstable",
    "ValidityWarning",
    "YieldCurve",
    "back_analyse",
    "back_analyse_distribution",
    "calibrate",
    "catalogue",
    "compare_restraint",
    "compatible_ky",
    "conditional_mean_spectrum",
    "coupled",
    "decoupled",
    "empirical",
    "harmonic_train",
    "hazard",
    "horizontal_acceleration",
    "join_records",
    "load_record",
    "matching_fraction",
    "monte_carlo",
    "open_library",
    "plots",
    "pulse",
    "read_record",
    "read_records",
    "read_slip_history",
    "readable",
    "rigid",
    "rotate_to_slope",
    "run_sequence",
    "run_suite",
    "select_records",
    "select_to_spectrum",
    "site",
    "slope",
    "stand_in_record",
    "status_table",
    "stress",
    "summarise_suite",
    "units",
    "widgets",
    "write_record",
]


# These are imported on first use, so that a script that only slides blocks need not wait for them.
_LATE_FOLDERS = ("hazard", "plots", "stress", "widgets")
_LATE_NAMES = {
    "Report": "publishing.report",
    "Selection": "studies.selection",
    "Calibration": "studies.calibration.result",
    "Forecast": "studies.calibration.forecast",
    "SlipBound": "studies.calibration.observations",
    "calibrate": "studies.calibration.calibrate",
    "read_slip_history": "studies.calibration.history_table",
    "conditional_mean_spectrum": "studies.selection",
    "open_library": "motion.libraries.opening",
    "select_to_spectrum": "studies.selection",
}


def __getattr__(name: str) -> Any:
    if name in _LATE_FOLDERS:
        return import_module(f"newmarkkit.{name}")
    if name in _LATE_NAMES:
        return getattr(import_module(f"newmarkkit.{_LATE_NAMES[name]}"), name)
    raise AttributeError(f"module 'newmarkkit' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
