"""Trains the tone networks and writes them as TFLite files."""
