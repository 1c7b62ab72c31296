"""How a figure is shown: live in a notebook, published on a page, or as a picture.

Read `page.py` first.
"""
