"""Ground motions: the `Record` that drives a slope, and where records come from.

Read `record.py` first. `formats/` reads one file, and `libraries/` opens a collection of them.
"""
