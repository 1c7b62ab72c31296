"""Many slides at once: suites, back-analysis, sequences and uncertainty."""
