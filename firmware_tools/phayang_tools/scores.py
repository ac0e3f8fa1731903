"""The rows that the C scorer hands to the search."""

from phayang.scores import score, score_frames

__all__ = ["score", "score_frames"]
