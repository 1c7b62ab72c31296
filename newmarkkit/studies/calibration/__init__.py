"""From measured slips back to the unknowns of a model.

For one unknown read `back_analysis.py`, which stands on `scan.py`. For several read `calibrate.py`:
`unknowns.py` and `observations.py` state the problem, `importance.py` samples it, and `findings.py`
puts what the data cannot tell into words. `model.py` runs the user's model for both.
"""
