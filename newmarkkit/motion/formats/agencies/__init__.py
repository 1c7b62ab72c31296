"""The formats of strong-motion agencies, one file each.

Read `fields.py` first: the others are built from its parts.
"""
