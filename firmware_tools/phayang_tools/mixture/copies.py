"""The corpus once more in other voices, and often in noise, so that the mixtures know more than its few speakers."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from tqdm import tqdm

from phayang.audio.convert import Pcm, to_pcm
from phayang_tools.augment.scene import Scenes, noise_paths
from phayang_tools.augment.speakers import Source, Voice, say, usual_f0
from phayang_tools.augment.voice import Recording
from phayang_tools.corpus import Clip, Dropped, load_pcm, read_samples
from phayang_tools.features import FEATURES, HOP, RATE, cepstra, log_mel
from phayang_tools.mixture.shards import Shard, portable
from phayang_tools.sounds import digest, file_identity
from phayang_tools.storage import save_arrays
from phayang_tools.workers import Workers
from phayang_tools.workfolder import WorkFolder

PADDING = -1  # the origin of a frame that the clip did not have
_NOISY_SHARE = 0.5
_TALKERS = 120  # clips that babble is made of
_EDGE = 30  # frames kept around the loud part
_NO_COPY = np.zeros((0, FEATURES), np.int16), np.zeros(0, np.int16)
_building_scenes = threading.Lock()


@dataclass(frozen=True)
class _Setting:
    talk: tuple[Clip, ...]
    noises: tuple[Path, ...]
    seed: int
    identity: str  # of the files, for a worker that outlives a change to them


def make_copies(work: WorkFolder, shards: Sequence[Shard], seed: int, workers: Workers) -> Path:
    """Returns a folder with a file for each shard. It serves any unit set: a frame only names the one that it says."""
    talkers = np.flatnonzero(np.concatenate([shard.usable & (shard.weights > 0) for shard in shards]))
    talk = portable([work.clips[index] for index in talkers[:: -(-len(talkers) // _TALKERS)]])
    noises = [path.absolute() for path in noise_paths(work.corpora)]
    identity = digest(map(file_identity, [*noises, *(clip.audio for clip in talk)]))
    folder = work.stage("copies", (seed, identity))
    task = partial(_copy_shard, _Setting(tuple(talk), tuple(noises), seed, identity), folder)
    wanted = [shard for shard in shards if not shard.file_in(folder, ".npz").exists()]
    jobs = ((shard, portable(work.clips[shard.first : shard.first + len(shard.usable)])) for shard in wanted)
    for _ in tqdm(workers.map(task, jobs), "other voices", len(wanted), disable=None):
        pass
    _scenes.cache_clear()
    return folder


@lru_cache(1)
def _scenes(setting: _Setting) -> Scenes:
    talk = [np.resize(pcm, max(len(pcm), RATE)) for pcm in read_samples(setting.talk)]
    return Scenes(talk, list(map(load_pcm, setting.noises)), np.random.default_rng(setting.seed))


def _copy_shard(setting: _Setting, folder: Path, job: tuple[Shard, list[Clip]]) -> None:
    shard, clips = job
    with _building_scenes:
        scenes = _scenes(setting)
    copies = []
    for index, (utterance, pcm) in enumerate(zip(shard.utterances(), read_samples(clips, Dropped()), strict=True)):
        rng = np.random.default_rng([setting.seed, shard.first + index])
        usable = utterance and len(pcm) // HOP >= len(utterance.frames)
        copies.append(_copy(pcm, utterance.loud, scenes, rng) if utterance and usable else _NO_COPY)
    frames, origins = map(np.concatenate, zip(*copies, strict=True))
    lengths = np.array([len(part) for part, _ in copies])
    save_arrays(shard.file_in(folder, ".npz"), frames=frames, origins=origins, lengths=lengths)


def _copy(
    pcm: Pcm, loud: NDArray[np.bool_], scenes: Scenes, rng: np.random.Generator
) -> tuple[NDArray[np.int16], NDArray[np.int16]]:
    """The copy's features, and the frame of the clip that each of them says."""
    recording, (first, last) = Recording.of(pcm), np.flatnonzero(loud)[[0, -1]]
    source = Source(recording, (first, last), None, usual_f0([recording]))
    take = say(source, max(0, first - _EDGE), min(len(loud), last + _EDGE), Voice.draw(source.usual_f0, rng))
    margin = int(rng.integers(20))  # of digital silence, which few recordings have
    sound = np.pad(take.sound, margin * HOP)
    frames = cepstra(log_mel(scenes.record(sound, rng) if rng.random() < _NOISY_SHARE else to_pcm(0.7 * sound)))
    origins = np.pad(np.minimum(np.rint(take.frames), len(loud) - 1), margin, constant_values=PADDING)
    return frames, origins[: len(frames)].astype(np.int16)
