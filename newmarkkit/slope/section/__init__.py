"""What is in a cross-section: its ground, soils, water and loads.

Read `section.py` first. Layers and zones (`regions.py`) both become the `Strips` of `strips.py`,
which is the one geometry that every analysis reads.
"""
