"""Records that come as plain tables: CSV, spreadsheets and columns of text.

Read `columns.py` first. `roles.py` says which columns are times and which may be accelerations,
`preamble.py` reads the lines above them, and `workbook.py` deals with several sheets.
"""
