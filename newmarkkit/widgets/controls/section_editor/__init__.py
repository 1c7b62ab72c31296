"""The editor of a cross-section. Read `editor.py` first.

`geometry.py`, `soils.py` and `upload.py` each turn a section and an edit into a new section.
`editor.js` draws it, with `inputs.js` and `frame.js`, and reports what the user does through
`canvas.py`.
"""

from newmarkkit.widgets.controls.section_editor.editor import SectionEditor

__all__ = ["SectionEditor"]
