"""Ground motions: records, their measures, the library and file formats."""
