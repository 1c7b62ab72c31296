"""Reading the files of a hazard study.

Read `read.py` first. `recognise` hands each file to its format's reader, which lists its contents
as entries (`entry`). `choose` picks one site and statistic, and `assemble` makes the site.
"""
