"""Command files, and the search graphs that they compile to."""

from phayang.grammar.commands import Commands, load_commands
from phayang.grammar.meaning import Meaning

__all__ = ["Commands", "Meaning", "load_commands"]
