"""Records that come as plain tables: CSV, spreadsheets and columns of text.

Read `columns.py` first.
"""
