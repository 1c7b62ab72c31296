"""Controls, explorers and reports."""

from newmarkkit._exports import finder

__getattr__ = finder(__name__, "widgets")
