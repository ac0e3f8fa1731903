"""What the teacher's frozen encoder, that of whisper-small, makes of each clip."""

import threading
from collections.abc import Iterator, Sequence
from functools import lru_cache, partial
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
from phayang_tools.storage import map_stream
from phayang_tools.workers import Workers

ENCODER, WIDTH, DEPTH = "openai/whisper-small", 768, 10
TAPS = (8, 10)  # the layers whose output is kept
ROW = 2 * HOP  # samples to a network frame

Mel = NDArray[np.int16]
_loading = threading.Lock()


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


def _mel(sounds: Sequence[Pcm], peaks: Sequence[int], offsets: NDArray[np.int64], start: int, end: int) -> Mel:
    """Of those rows, with every clip at one level."""
    parts = []
    for clip in range(np.searchsorted(offsets, start, "right") - 1, np.searchsorted(offsets[:-1], end, "right")):
        first, last = np.clip([start, end + 1], offsets[clip], offsets[clip + 1]) - offsets[clip]
        parts.append(to_pcm(sounds[clip][first * ROW : last * ROW].astype(np.float32) * (0.5 / peaks[clip])))
    return log_mel(np.concatenate([*parts, np.zeros(ROW, np.int16)]))[: 2 * (end - start)]


@lru_cache(1)
def _encoder(name: str, width: int, depth: int) -> torch.nn.Sequential:
    layers = build_layers(encoder_shape(width, depth, POSITION_PERIOD, POSITION_PERIOD)).eval()
    load_encoder(name, layers, depth)
    return layers


def _encode_window(encoder: tuple[str, int, int], taps: Sequence[int], mel: Mel) -> bytes:
    with _loading:
        layers = _encoder(*encoder)
    with torch.no_grad(), fast_precision():
        x, outputs = layers[:3](network_input(np.maximum(mel, mel.max() - 8 * 1024))[None]), []
        for first, last in zip((0, *taps), taps, strict=False):
            x = layers[3 + 2 * first : 3 + 2 * last](x)
            outputs.append(x[0])
        return torch.cat(outputs, 1).half().numpy().tobytes()


def encode(sounds: Sequence[Pcm], path: Path, workers: Workers) -> NDArray[np.float16]:
    """One row every 20 ms, kept in `path`. An interrupted run goes on where it stopped."""
    offsets, width = row_offsets(sounds), len(TAPS) * WIDTH
    if not path.exists():
        unfinished = path.with_suffix(".new")
        with unfinished.open("ab") as file:
            windows = [(start, end) for start, end in _windows(offsets) if 2 * width * end > file.tell()]
            file.truncate(2 * width * (windows[0][0] if windows else offsets[-1]))
            peaks = [max(300, int(pcm.max(initial=0)), -int(pcm.min(initial=0))) for pcm in sounds]
            mels = (_mel(sounds, peaks, offsets, *window) for window in windows)
            workers = workers if workers.are_remote else Workers()  # here PyTorch has threads of its own
            encoded = workers.map(partial(_encode_window, (ENCODER, WIDTH, DEPTH), TAPS), mels)
            file.writelines(tqdm(encoded, "teacher listens", len(windows), disable=None))
        unfinished.replace(path)
        _encoder.cache_clear()
    return map_stream(path, np.float16).reshape(-1, width)
