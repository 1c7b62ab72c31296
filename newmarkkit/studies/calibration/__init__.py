"""From a measured slip back to the unknowns of a model.

Read `back_analysis.py` first.
"""
