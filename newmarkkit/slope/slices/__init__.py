"""Limit equilibrium by the method of slices, and the search for the critical surface.

Read `stability.py` first. One surface goes through `tracing.py`, `slicing.py` and
`equilibrium.py`. The searches are `circle_search.py`, `polyline_search.py` and `seam_search.py`,
which all minimise the `Objective` of `objective.py`.
"""
