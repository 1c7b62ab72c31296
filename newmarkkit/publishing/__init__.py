"""What users hand on: reports and books.

Read `report.py` first.
"""
