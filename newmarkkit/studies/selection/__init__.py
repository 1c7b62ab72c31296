"""Records chosen and scaled to a target spectrum.

Read `selecting` first. `request` checks its arguments, `candidates` finds the records' spectra,
`fitting` holds the arithmetic of scaling and of the search, and `result` is what the user gets
back. `conditional` makes one kind of target.
"""

from newmarkkit.studies.selection.conditional import ConditionalSpectrum, conditional_mean_spectrum
from newmarkkit.studies.selection.result import Selection
from newmarkkit.studies.selection.selecting import select_to_spectrum

__all__ = ["ConditionalSpectrum", "Selection", "conditional_mean_spectrum", "select_to_spectrum"]
