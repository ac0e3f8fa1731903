"""Compiling the Thai lexicon from public dictionaries and text."""
