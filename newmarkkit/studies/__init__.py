"""Studies that take many slides.

Read `suite` first, with its statistics in `summaries`. `selection` chooses a suite's records,
`sequence` slides one earthquake after another, `compatible` stands a constant ky in for a curve,
`probability` is Monte Carlo simulation, and `calibration` works back from a measured slip.
"""
