"""Tone HMMs and the ways to combine them with syllables, after a thesis on Lao. docs/tone-systems.md."""
