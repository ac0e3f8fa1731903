"""Float Gaussian mixtures to the blocks of edge/core/mixture.h."""

import zipfile
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from phayang.errors import PhayangError

FEATURES = 39
LANES = 8
MAX_COMPONENTS = 64
SPREAD = 2048  # a feature's deviation over all states, once scaled: eight of them fit
MAX_FEATURE = 16383
MAX_PRECISION = 8191
PRECISION_ONE = 32 << 15  # a precision times its standard deviation
ABSENT_Q8 = -(1 << 24)  # the peak of a lane that has no Gaussian

Floats = NDArray[np.float64]


def mixture_sections(path: Path, state_count: int) -> dict[str, bytes]:
    means, variances, log_weights, offsets = _read(path, state_count)
    centres = np.rint(means.mean(0))
    scales_q6 = np.clip(np.rint(64 * SPREAD / np.sqrt(means.var(0) + variances.mean(0))), 1, 32767)
    scaled_means = np.clip(np.rint((means - centres) * scales_q6 / 64), -MAX_FEATURE, MAX_FEATURE)
    precisions = np.clip(np.rint(PRECISION_ONE / (np.sqrt(variances) * scales_q6 / 64)), 1, MAX_PRECISION)
    peaks = log_weights + np.log(precisions).sum(1)
    peaks_q8 = np.maximum(np.rint(256 * (peaks - peaks.max())), ABSENT_Q8)

    counts = np.diff(offsets)
    group_blocks = np.pad(counts, (0, -state_count % LANES)).reshape(-1, LANES).max(1)
    state = np.repeat(np.arange(state_count), counts)
    block = (np.cumsum(group_blocks) - group_blocks)[state // LANES] + np.arange(len(state)) - offsets[state]
    gaussians = np.zeros((group_blocks.sum(), LANES, 2, FEATURES + 1), "<i2")
    gaussians[block, state % LANES, :, :FEATURES] = np.stack([scaled_means, precisions], axis=1)
    block_peaks = np.full((len(gaussians), LANES), ABSENT_Q8, "<i4")
    block_peaks[block, state % LANES] = peaks_q8
    return {
        "MCEN": centres.astype("<i2").tobytes(),
        "MSCA": scales_q6.astype("<i2").tobytes(),
        "MGRP": group_blocks.astype("u1").tobytes(),
        "MGAU": gaussians.reshape(len(gaussians), LANES, 2, -1, 2).transpose(0, 3, 2, 1, 4).tobytes(),
        "MPEA": block_peaks.tobytes(),
    }


def _read(path: Path, state_count: int) -> tuple[Floats, Floats, Floats, NDArray[np.int64]]:
    try:
        with np.load(path) as file:
            means, variances, log_weights = (file[name].astype(float) for name in ("means", "variances", "log_weights"))
            offsets = file["offsets"].astype(np.int64)
    except (OSError, EOFError, KeyError, TypeError, ValueError, zipfile.BadZipFile) as error:
        raise PhayangError(f"{path}: holds no trained mixtures. Name the work folder that training left.") from error
    if not (
        offsets.shape == (state_count + 1,)
        and offsets[0] == 0
        and means.shape == variances.shape == (offsets[-1], FEATURES)
        and log_weights.shape == (offsets[-1],)
        and np.isin(np.diff(offsets), range(1, MAX_COMPONENTS + 1)).all()
        and np.isfinite(means + variances).all()
        and (variances > 0).all()
        and (log_weights < np.inf).all()
    ):
        raise PhayangError(f"{path}: is not 1 to {MAX_COMPONENTS} Gaussians for each state of units.json. Train again.")
    return means, variances, log_weights, offsets
