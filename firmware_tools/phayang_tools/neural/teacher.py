"""The teacher: a small head on a large frozen encoder. It realigns the transcripts, and labels what has none."""

from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor
from torch.nn import functional
from tqdm import tqdm

from phayang.units import Units
from phayang_tools.alignment import Alignment, Transcript, load_alignments, outliers, save_alignments
from phayang_tools.corpus import is_held_out
from phayang_tools.neural.cpu import fast_precision
from phayang_tools.neural.labels import UNKNOWN, log_prior, state_and_tone_labels
from phayang_tools.neural.listener import encode, row_offsets
from phayang_tools.neural.network import TONES, Network
from phayang_tools.sounds import fingerprint
from phayang_tools.storage import map_stream, whole_file
from phayang_tools.workers import Workers
from phayang_tools.workfolder import MISFIT, WorkFolder

HINTS = 192  # principal components of the encoder's output, which a student learns to predict as well
_WIDTH, _STRETCH, _BATCH = 384, 32, 48
_FIRST_EPOCHS, _FINAL_EPOCHS = 2, 5
_MOST_ROWS = 3000  # labelled at once
_LESSON_FILES = ("lessons-states.f16", "lessons-tones.f16", "lessons-hints.f16")

Alignments = list[Alignment | None]
Rows = NDArray[np.float16]


@dataclass(frozen=True)
class Lessons:
    """A row for each 20 ms of the transcribed clips and then of the others, end to end."""

    states: Rows  # probabilities
    tones: Rows
    hints: Rows

    @classmethod
    def load(cls, folder: Path) -> "Lessons":
        states, tones, hints = (map_stream(folder / name, np.float16) for name in _LESSON_FILES)
        rows = len(tones) // TONES
        return cls(states.reshape(rows, -1), tones.reshape(rows, -1), hints.reshape(rows, -1))


class _Teacher:
    def __init__(self, work: WorkFolder, units: Units, seed: int, workers: Workers) -> None:
        self.work, self.units, self.rng, self.workers = work, units, np.random.default_rng(seed), workers
        self.rows = encode(work.sounds, work.path / f"encoded-{fingerprint(work.clips)}.f16", workers)
        self.offsets = row_offsets(work.sounds)
        sample = torch.tensor(self.rows[:: max(1, len(self.rows) // 20000)]).float()
        self.mean, self.scale = sample.mean(0), 1 / sample.std(0)
        self.head = self._new_head()

    def _new_head(self) -> Network:
        shape = [
            {"kind": "convolution", "inputs": len(self.mean), "width": _WIDTH, "kernel": 1, "stride": 1},
            {"kind": "feed_forward", "width": _WIDTH, "hidden": _WIDTH, "back": 3, "ahead": 3},
        ]
        return Network(shape, self.units.state_count)

    def standardised(self, rows: Rows) -> Tensor:
        return ((torch.tensor(rows).float() - self.mean) * self.scale).clamp_(-6, 6)

    def learn(self, alignments: Alignments, epochs: int) -> None:
        labels = np.full((len(self.rows), 2), UNKNOWN)
        chance = np.zeros(len(self.rows))
        for index, (clip, alignment) in enumerate(zip(self.work.clips, alignments, strict=True)):
            if alignment and not is_held_out(clip):
                start, end = self.offsets[index : index + 2]
                labels[start:end] = state_and_tone_labels(alignment, len(self.work.sounds[index]), self.units)[::2][
                    : end - start
                ]
                chance[start:end] = self.work.clip_weights[index] ** 0.5 * np.where(labels[start:end, 0] > 0, 1, 0.25)
        steps = max(20, epochs * int(np.count_nonzero(chance)) // (_STRETCH * _BATCH))
        centres = self.rng.choice(len(chance), (steps, _BATCH, 1), p=chance / chance.sum())

        self.head = self._new_head()
        optimiser = torch.optim.AdamW(self.head.parameters(), weight_decay=0.2, fused=True)
        schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 2e-3, steps, pct_start=0.1, anneal_strategy="linear")
        for batch in tqdm(centres, "teacher learns", disable=None):
            chosen = np.clip(batch + np.arange(_STRETCH) - _STRETCH // 2, 0, len(chance) - 1)
            # Whole channels are dropped and shifted for a stretch, as another voice would change them.
            kept = (torch.rand(_BATCH, 1, len(self.mean)) > 0.2) / 0.8
            inputs = self.standardised(self.rows[chosen]) * kept + 0.4 * torch.randn_like(kept)
            with fast_precision():
                logits = self.head(inputs).flatten(0, 1).float()
            states, tones = torch.from_numpy(labels[chosen.ravel()]).T
            loss = functional.cross_entropy(logits[:, : self.head.states], states, ignore_index=UNKNOWN)
            tone_loss = functional.cross_entropy(
                logits[:, self.head.states :], tones, ignore_index=UNKNOWN, reduction="sum"
            )
            optimiser.zero_grad()
            torch.autograd.backward(loss + 0.5 * tone_loss / len(tones))
            optimiser.step()
            schedule.step()
        self.head.log_prior = log_prior(labels[:, 0], self.head.states)

    @torch.no_grad()
    def logits(self, rows: Rows) -> Tensor:
        logits: Tensor = self.head(self.standardised(rows)[None])[0]
        return logits

    def realign(self, alignments: Alignments) -> Alignments:
        fresh: dict[int, Alignment] = {}
        misfits = []
        for index in tqdm(np.flatnonzero([a is not None for a in alignments]), "realigning", disable=None):
            coarse = (
                self.logits(self.rows[slice(*self.offsets[index : index + 2])])[:, : self.head.states]
                - self.head.log_prior
            ).numpy()
            scores = np.stack([coarse[:-1], (coarse[:-1] + coarse[1:]) / 2], 1).reshape(-1, self.head.states)
            transcript = Transcript(self.work.words[index], self.units)
            if alignment := transcript.align(scores, transcript.states):
                labels = alignment.labels(len(scores), self.units)
                misfits.append(
                    (scores.max(1) - scores[np.arange(len(labels)), labels]).sum() / np.count_nonzero(labels)
                )
                fresh[index] = alignment
        for index in np.array(list(fresh))[outliers(np.array(misfits))]:
            self.work.dropped.add(self.work.clips[index], MISFIT, self.work.clips[index].text)
            del fresh[index]
        return [fresh.get(index) for index in range(len(alignments))]

    def save_lessons(self, folder: Path) -> None:
        clips = np.split(self.rows, self.offsets[1:-1])
        if others := self.work.untranscribed_sounds:
            rows = encode(others, self.work.path / f"encoded-{fingerprint(self.work.untranscribed)}.f16", self.workers)
            clips += np.split(rows, row_offsets(others)[1:-1])
        clips = [rows[at : at + _MOST_ROWS] for rows in clips for at in range(0, len(rows), _MOST_ROWS)]

        def centred(rows: Rows) -> Tensor:
            """Less the clip's mean, which tells of the voice and the microphone rather than of the words."""
            values = self.standardised(rows)
            return values - values.mean(0)

        sample = torch.cat([centred(rows)[:400] for rows in clips[:: max(1, len(clips) // 300)]])
        variances, axes = torch.linalg.eigh(sample.T @ sample / len(sample))
        projection = axes[:, -HINTS:] * variances[-HINTS:] ** -0.25  # half whitened
        projection /= (sample @ projection).std()
        with ExitStack() as stack:
            files = [stack.enter_context(whole_file(folder / name)) for name in _LESSON_FILES]
            for rows in tqdm(clips, "teacher labels", disable=None):
                states, tones = torch.split(self.logits(rows), [self.head.states, TONES], 1)
                lessons = states.softmax(1), tones.softmax(1), centred(rows) @ projection
                for file, lesson in zip(files, lessons, strict=True):
                    file.write(lesson.half().numpy().tobytes())


def train_teacher(
    work: WorkFolder, units: Units, alignments: Alignments, folder: Path, seed: int, workers: Workers
) -> None:
    """Leaves alignments.json and the lessons in `folder`."""
    if all((folder / name).exists() for name in _LESSON_FILES):
        return
    torch.manual_seed(seed)
    teacher = _Teacher(work, units, seed, workers)
    if not (folder / "alignments.json").exists():
        for _ in range(2):
            teacher.learn(alignments, _FIRST_EPOCHS)
            alignments = teacher.realign(alignments)
        save_alignments(folder / "alignments.json", alignments)
    torch.manual_seed(seed)
    teacher.rng = np.random.default_rng(seed)
    teacher.learn(load_alignments(folder / "alignments.json"), _FINAL_EPOCHS)
    teacher.save_lessons(folder)
