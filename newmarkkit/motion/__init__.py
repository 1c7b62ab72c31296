"""Ground motions: records, their measures, the library and file formats."""

from newmarkkit._exports import finder

__getattr__ = finder(__name__, "motion")
