"""Any Bokeh figure or layout, redrawn by matplotlib as PNG, SVG or PDF with no browser.

Read `sheet.py` first. Everything is placed in a browser's pixels, 96 to the inch, from the top
left, so that Bokeh's sizes and offsets keep their meaning.
"""
