"""Newmark slip from finite-element stresses: `elastic_model`, `shake`, then `rank_surfaces`."""

from newmarkkit.stress.model import Model, elastic_model
from newmarkkit.stress.ranking import Ranking, SurfaceSlide, rank_surfaces
from newmarkkit.stress.response import Response, shake
from newmarkkit.stress.trials import StaticSafety, static_safety, tractions, trial_circles

__all__ = [
    "Model",
    "Ranking",
    "Response",
    "StaticSafety",
    "SurfaceSlide",
    "elastic_model",
    "rank_surfaces",
    "shake",
    "static_safety",
    "tractions",
    "trial_circles",
]
