"""Where ky comes from: planes, sections, reinforcement and piles."""

from newmarkkit._exports import finder

__getattr__ = finder(__name__, "slope")
