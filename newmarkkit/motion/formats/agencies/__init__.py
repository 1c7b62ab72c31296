"""The formats of strong-motion agencies and of analysis programs.

Read `itaca.py` for the shortest, and then `fields.py`, from whose parts all are built. Formats of
one family share a reader: USC, RENADIC and BHRC are with the CSMIP volume that they follow, and
ESM, ITACA and CSMNC are declarations for `labelled.py`.
"""
