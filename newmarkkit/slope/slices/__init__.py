"""Limit equilibrium by the method of slices, and the search for the critical surface.

Read `stability.py` first.
"""
