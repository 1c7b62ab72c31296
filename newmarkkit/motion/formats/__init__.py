"""Record files, recognised by their content.

Read `read.py` first. `recognise.py` lists the formats. Each of them, in `agencies/` or `tables/`,
turns lines of text into channels, and `channel.py` checks a channel and makes it a record.
"""
