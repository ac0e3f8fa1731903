"""Clips written out as a Common Voice release and as a Kaldi data folder."""

import hashlib
from itertools import groupby

import numpy as np
import soundfile
from scipy.signal import resample_poly

from phayang_tools.corpus import read_samples

COLUMNS = (
    "client_id path sentence_id sentence sentence_domain up_votes down_votes age gender accents variant locale segment"
)
GENDERS = {"f": "female_feminine", "m": "male_masculine", "": ""}


def write_lines(path, lines, encoding="utf-8"):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("".join(f"{line}\n" for line in lines), encoding)
    return path


def voice_list(path, rows, columns=COLUMNS):
    names, usual = columns.split(), {"client_id": "someone", "sentence": "มา", "up_votes": "2", "down_votes": "0"}
    return write_lines(path, ["\t".join(names), *("\t".join((usual | row).get(n, "") for n in names) for row in rows)])


def as_common_voice(clips, top):
    """MP3 at 32 and 48 kHz, as in the releases. Returns the language's folder."""
    folder, rows = top / "cv-corpus-17.0-2024-03-15" / "th", []
    (folder / "clips").mkdir(parents=True)
    for number, (clip, pcm) in enumerate(zip(clips, read_samples(clips), strict=True)):
        name, factor = f"common_voice_th_{number}.mp3", 2 + number % 2
        soundfile.write(folder / "clips" / name, resample_poly(pcm / 32768, factor, 1).clip(-1, 1), 16000 * factor)
        speaker = hashlib.sha512(clip.speaker.encode()).hexdigest()
        rows.append({"client_id": speaker, "path": name, "sentence": f'"{clip.text}', "gender": GENDERS[clip.sex]})
    voice_list(folder / "validated.tsv", rows)
    return folder


def as_kaldi(clips, recipe):
    """One long FLAC recording a speaker, behind a command. Returns the data folder."""
    files = {name: [] for name in ("wav.scp", "segments", "text", "utt2spk", "spk2gender")}
    (recipe / "audio").mkdir(parents=True)
    for speaker, group in groupby(clips, lambda clip: clip.speaker):
        own, start = list(group), 0
        sounds = list(read_samples(own))
        soundfile.write(recipe / "audio" / f"{speaker}.flac", np.concatenate(sounds), 16000)
        files["wav.scp"].append(f"{speaker} flac -c -d -s audio/{speaker}.flac |")
        files["spk2gender"].append(f"{speaker} {own[0].sex}")
        for number, (clip, pcm) in enumerate(zip(own, sounds, strict=True)):
            key = f"{speaker}-{number:04}"
            files["segments"].append(f"{key} {speaker} {start / 16000} {(start := start + len(pcm)) / 16000}")
            files["text"].append(f"{key} <sil> {clip.text} [noise]")
            files["utt2spk"].append(f"{key} {speaker}")
    for name, lines in files.items():
        write_lines(recipe / "data" / "train" / name, lines)
    return recipe / "data" / "train"
