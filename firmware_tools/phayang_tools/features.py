"""The C front end, on whole clips, as the trainers name it."""

from phayang.features import BANDS, FEATURES, HOP, RATE, cepstra, log_mel

__all__ = ["BANDS", "FEATURES", "HOP", "RATE", "cepstra", "log_mel"]
