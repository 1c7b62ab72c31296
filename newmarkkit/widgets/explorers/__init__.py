"""The ready-made explorers, each a short declaration of an `Explorer`.

Read `suite.py` first.
"""
