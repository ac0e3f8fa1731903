"""What the teacher's frozen encoder, that of whisper-small, makes of each clip."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import torch
from numpy.typing import NDArray
from tqdm import tqdm

from phayang.audio.convert import Pcm, to_pcm
from phayang_tools.features import HOP, log_mel
from phayang_tools.neural.cpu import fast_precision
from phayang_tools.neural.network import POSITION_PERIOD, build_layers, network_input
from phayang_tools.neural.whisper import encoder_shape, load_encoder

ENCODER, WIDTH, DEPTH = "openai/whisper-small", 768, 10
TAPS = (8, 10)  # the layers whose output is kept
ROW = 2 * HOP  # samples to a network frame


def row_offsets(sounds: Sequence[Pcm]) -> NDArray[np.int64]:
    """Where each clip's 20 ms rows start, when all are laid end to end."""
    return np.cumsum([0, *(len(pcm) // ROW for pcm in sounds)])


def _windows(offsets: NDArray[np.int64]) -> Iterator[tuple[int, int]]:
    """Runs of rows up to the 30 s that Whisper was trained on, cut between clips where they can be."""
    start = 0
    while start < offsets[-1]:
        end = int(offsets[np.searchsorted(offsets, start + POSITION_PERIOD, "right") - 1])
        end = end if end > start else start + POSITION_PERIOD
        yield start, end
        start = end


def _levelled(pcm: Pcm) -> Pcm:
    sound = pcm[: len(pcm) // ROW * ROW].astype(np.float32)
    return to_pcm(sound * (0.5 / max(np.abs(sound).max(initial=0), 300)))


@torch.no_grad()
def encode(sounds: Sequence[Pcm], path: Path) -> NDArray[np.float16]:
    """One row every 20 ms, kept in `path`. An interrupted run goes on where it stopped."""
    offsets = row_offsets(sounds)
    if not path.exists():
        unfinished = path.with_suffix(".new")
        shape = (int(offsets[-1]), len(TAPS) * WIDTH)
        rows = np.lib.format.open_memmap(unfinished, "r+" if unfinished.exists() else "w+", np.float16, shape)
        layers = build_layers(encoder_shape(WIDTH, DEPTH, POSITION_PERIOD, POSITION_PERIOD)).eval()
        load_encoder(ENCODER, layers, DEPTH)
        stream = np.concatenate([*map(_levelled, sounds), np.zeros(ROW, np.int16)])
        with fast_precision():
            for start, end in tqdm(list(_windows(offsets)), "teacher listens", disable=None):
                if rows[end - 1].any():
                    continue
                mel = log_mel(stream[start * ROW : (end + 1) * ROW])[: 2 * (end - start)]
                x = layers[:3](network_input(np.maximum(mel, mel.max() - 8 * 1024))[None])
                taps = []
                for first, last in zip((0, *TAPS), TAPS, strict=False):
                    x = layers[3 + 2 * first : 3 + 2 * last](x)
                    taps.append(x[0])
                rows[start:end] = torch.cat(taps, 1).half().numpy()
        rows.flush()
        unfinished.replace(path)
    encoded: NDArray[np.float16] = np.load(path, mmap_mode="r")
    return encoded
