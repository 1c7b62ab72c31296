"""Collections of records with a catalogue.

Read `bundled.py` first.
"""
