"""Record files: one module for each format, recognised by content."""
