"""Tones: pitch, the classifier, and what uses them."""
