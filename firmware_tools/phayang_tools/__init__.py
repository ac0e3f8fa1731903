"""Workstation tools: corpora, training, export and evaluation."""
