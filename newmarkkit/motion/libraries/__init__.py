"""Collections of records with a catalogue: the bundled one, SLAMMER's, PEER's and the user's own.

Read `library.py` first, then `opening.py`, which matches a folder's files to the table that
`slammer.py`, `peer.py` or `metadata.py` reads.
"""
