"""Resistance that changes with slip: reinforcement, piles and a slope that flattens.

Read `restrained.py` first.
"""
