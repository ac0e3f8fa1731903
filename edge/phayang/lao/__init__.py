"""Lao text to syllables. It is imported only once Lao is seen, and docs/lao.md describes it."""
