"""Reading and writing the files that users have, whatever they hold.

Read `table.py` first. A file goes from `source` (its bytes) through `text` (its lines) to `table`
(its numbers), and `titles` says what each column is. `atomic` and `sheets` write files.
"""
