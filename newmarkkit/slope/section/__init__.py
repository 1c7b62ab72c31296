"""What is in a cross-section: its ground, soils, water and loads.

Read `section.py` first.
"""
