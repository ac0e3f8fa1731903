"""A Kaldi data folder: wav.scp, and where they exist text, utt2spk, segments and spk2gender."""

import math
import os
import re
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from phayang_tools.corpus.clip import Clip, sex_of
from phayang_tools.corpus.dropped import Dropped
from phayang_tools.corpus.listings import read_lines
from phayang_tools.corpus.pipes import source_of
from phayang_tools.corpus.samples import MISSING

RECORDINGS = "wav.scp"

_FOLDERS_UP = 3  # paths start at the recipe's folder, which holds data/train or data/local/train
_IN_AN_ARCHIVE = re.compile(r"\.ark:\d+$")
_TAG = re.compile(r"<[/\w -]+>|\[[\w -]+\]|\{[\w -]+\}|\+\+\w+\+\+|(?<!\S)(?:!?sil|sp|spn|nsn)(?!\S)", re.A | re.I)
_UNWRITTEN_SPEECH = re.compile(r"\W*(unk|unknown|oov|spn|spoken.noise|unintelligible|inaudible|foreign)\W*", re.I)


class _Unusable(NamedTuple):
    reason: str
    detail: str = ""


class _Utterance(NamedTuple):
    id: str
    recording: str
    segment: tuple[float, float] | None


def is_data_folder(folder: Path) -> bool:
    return os.path.isfile(folder / RECORDINGS)


def read_folder(folder: Path, dropped: Dropped) -> Iterator[Clip]:
    """Segments come by recording and then by time, so that a run of clips needs few recordings."""
    finder = _Finder(folder)
    recordings = {key: finder.audio(value) for key, value in _pairs(folder / RECORDINGS, dropped).items()}
    texts, speakers = _pairs(folder / "text", dropped), _pairs(folder / "utt2spk", dropped)
    sexes = _pairs(folder / "spk2gender", dropped)
    is_transcribed = (folder / "text").is_file()

    def drop(utterance: str, reason: str, detail: str = "") -> None:
        dropped.add(f"{folder}: {utterance}", reason, detail)

    utterances: Iterable[_Utterance] = (_Utterance(key, key, None) for key in recordings)
    if (folder / "segments").is_file():
        parsed = []
        for key, value in _pairs(folder / "segments", dropped).items():
            if utterance := _segment(key, value):
                parsed.append(utterance)
            else:
                texts.pop(key, None)
                drop(key, "its line in segments is not a recording, a start and a later end", value)
        utterances = sorted(parsed, key=lambda each: (each.recording, each.segment))

    for key, recording, segment in utterances:
        text = texts.pop(key, None)
        audio = recordings.get(recording) or _Unusable("wav.scp does not list its recording", recording)
        if isinstance(audio, _Unusable):
            drop(key, *audio)
        elif text is None and is_transcribed:
            drop(key, "it has no transcript")
        elif any(_UNWRITTEN_SPEECH.fullmatch(tag) for tag in _TAG.findall(text or "")):
            drop(key, "its text marks speech that was not written down", text or "")
        else:
            speaker = sys.intern(speakers.pop(key, "") or recording)
            words = " ".join(_TAG.sub(" ", text or "").split())
            yield Clip(audio, speaker, sex_of(sexes.get(speaker, "")), words, segment=segment)
    for key in texts:
        drop(key, "it has a transcript but no audio")


def _pairs(path: Path, dropped: Dropped) -> dict[str, str]:
    """Each line's first word, and the rest. Empty if there is no such file."""
    pairs: dict[str, str] = {}
    for number, line in read_lines(path, dropped) if path.is_file() else ():
        key, *rest = line.split(None, 1)
        if key in pairs:
            dropped.add(f"{path}:{number}", "its line repeats an earlier line's id", key)
        elif key != "#":
            pairs[sys.intern(key)] = rest[0].strip() if rest else ""
    return pairs


def _segment(key: str, value: str) -> _Utterance | None:
    try:
        recording, *times = value.split()
        start, end = map(float, times)
    except ValueError:
        return None
    end = math.inf if end == -1 else end  # Kaldi's "to the end"
    is_sane = 0 <= start < end and start < 1e9
    return _Utterance(key, sys.intern(recording), (start, end)) if is_sane else None


class _Finder:
    """Turns the entries of wav.scp into files."""

    def __init__(self, folder: Path) -> None:
        self._bases = [folder, *folder.resolve().parents[:_FOLDERS_UP], Path()]

    def audio(self, entry: str) -> Path | _Unusable:
        if not entry.endswith("|"):
            if _IN_AN_ARCHIVE.search(entry):
                return _Unusable("its audio is inside a Kaldi archive", entry)
            return self._file(entry.strip("\"'"))
        source = source_of(entry)
        if source is None:
            return _Unusable("its command does more than name a file, and commands are never run", entry)
        audio = self._file(source.name)
        if source.takes_first_channel and isinstance(audio, Path) and not _is_mono(audio):
            return _Unusable("its command picks one of several channels", entry)
        return audio

    def _file(self, name: str) -> Path | _Unusable:
        name = os.path.expanduser(name)
        for index, base in enumerate(self._bases):
            if os.path.isfile(os.path.join(base, name)):
                self._bases.insert(0, self._bases.pop(index))  # the next file is likely there too
                return base / name
        return _Unusable(MISSING, name)


def _is_mono(path: Path) -> bool:
    import soundfile

    try:
        return bool(soundfile.info(os.fsencode(path)).channels == 1)
    except (soundfile.SoundFileError, TypeError):
        return True  # reading it will tell what is wrong
