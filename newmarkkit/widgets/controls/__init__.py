"""Widgets that each have a `value`: a ky, records, a period.

Read `ky_slider.py` first.
"""
