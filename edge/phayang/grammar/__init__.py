"""Command files, and the search graphs that they compile to."""
