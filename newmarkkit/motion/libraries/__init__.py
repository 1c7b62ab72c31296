"""Collections of records with a catalogue: the bundled one, SLAMMER's, PEER's and the user's own.

Read `library.py` first. `opening.py` finds a folder's catalogue, which `slammer.py`, `peer.py` or
`metadata.py` reads, and `contents.py` matches its rows to the files.
"""
