"""Language models for dictation, from plain text."""
