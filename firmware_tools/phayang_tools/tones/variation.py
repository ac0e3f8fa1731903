"""More voices and manners than the corpus has, made by changing pitch tracks and not sound.

The corpus holds no slow words said on their own, so `cited` draws their textbook contours, which are synthetic,
over the loudness and voicing of real syllables.
"""

from collections.abc import Sequence

import numpy as np

from phayang.thai.syllable import TONE_NAMES
from phayang.thai.tone_rules import allowed_tones, is_live, is_long
from phayang.tones.align import Span
from phayang.tones.contours import unbroken_semitones, voiced_extents
from phayang.tones.pitch import Floats, Pcm, Pitch
from phayang_tools.tones.examples import Example

Random = np.random.Generator

# Semitones above the speaker's level at each quarter of the rhyme. Speakers lie anywhere between a tone's forms,
# which span what syllables before a pause do in the training speech.
_CITATION_FORMS = (
    (
        (0.3, 0.2, 0.1, 0.0, -0.3),
        (0.5, 0.2, 0.0, -0.7, -2.2),
        (0.5, 0.0, -0.5, -1.0, -1.5),
        (0.4, 0.1, -0.2, -1.5, -5.0),
    ),
    ((-0.5, -2.2, -3.3, -4.0, -4.8), (-1.5, -2.8, -3.4, -3.7, -3.6), (-0.5, -1.8, -3.0, -4.5, -6.0)),
    (
        (3.0, 4.3, 3.8, 0.5, -3.5),
        (3.0, 4.0, 4.3, 3.4, 0.5),
        (4.2, 4.4, 3.0, -0.5, -3.0),
        (2.0, 3.8, 4.5, 2.8, -2.5),
        (3.8, 4.3, 3.2, -0.5, -6.0),
    ),
    ((1.0, 1.0, 1.6, 3.0, 4.5), (0.8, 0.1, 0.3, 1.8, 4.5), (1.5, 2.2, 3.2, 4.4, 3.8), (0.8, 0.8, 2.0, 4.5, 5.0)),
    (
        (-1.0, -2.8, -3.2, -0.5, 4.5),
        (-0.8, -2.8, -3.8, -2.8, 0.8),
        (-1.5, -3.0, -2.0, 1.5, 5.0),
        (-1.5, -3.5, -3.5, 0.5, 7.0),
    ),
)
_MARGIN = 3  # frames kept about a cut


def _hertz(semitones: Floats, voiced: Floats) -> Floats:
    return np.where(voiced > 0, np.clip(150 * 2 ** (semitones / 12), 55, 500), 0)


def with_noise(pcm: Pcm, noises: Sequence[Pcm], random: Random) -> Pcm:
    noise = noises[int(random.integers(len(noises)))]
    noise = np.resize(np.roll(noise, -int(random.integers(len(noise)))), len(pcm))
    gain = (pcm.std() + 1) / (noise.std() + 1) * 10 ** (-random.uniform(5, 25) / 20)
    mixed: Pcm = np.clip(pcm + gain * noise, -32768, 32767).astype(np.int16)
    return mixed


def cut(example: Example, first: int, count: int) -> Example:
    """Some syllables as if nothing else had been said."""
    spans, pitch = example.spans[first : first + count], example.pitch
    is_last = first + count >= len(example.spans)
    start, end = spans[0].start, spans[-1].end + (_MARGIN if is_last else 0)
    moved = [Span(span.syllable, span.start - start, span.rhyme - start, span.end - start) for span in spans]
    return Example(Pitch(pitch.f0[start:end], pitch.periodicity[start:end], pitch.energy[start:end]), moved)


def stretched(example: Example, factor: float, random: Random) -> Example:
    """Slower by the factor, and with each boundary a little off, as another scorer would place it."""
    pitch = example.pitch
    count = max(round(len(pitch.f0) * factor), 2 * len(example.spans))
    times = np.minimum(np.arange(count) / factor, len(pitch.f0) - 1)

    def slowed(track: Floats) -> Floats:
        return np.asarray(np.interp(times, np.arange(len(track)), track))

    f0 = _hertz(slowed(unbroken_semitones(pitch, 0)), pitch.f0[np.rint(times).astype(int)])
    edges = np.array([span[1:] for span in example.spans])
    slips = random.normal(0, 0.7, edges.max() + 1)
    spans, done = [], 0
    for span, (start, rhyme, end) in zip(example.spans, np.rint((edges + slips[edges]) * factor).tolist(), strict=True):
        start = max(int(start), done)
        rhyme = max(int(rhyme), start)
        done = max(int(end), rhyme + 1)
        spans.append(Span(span.syllable, start, rhyme, done))
    extra = (0, max(done - count, 0))
    tracks = (
        np.pad(track, extra) if extra[1] else track for track in (f0, slowed(pitch.periodicity), slowed(pitch.energy))
    )
    return Example(Pitch(*tracks), spans)


def revoiced(pitch: Pitch, level: float, new_level: float, reach: float) -> Pitch:
    """The speaker's level moved, and every distance from it multiplied by the reach."""
    f0 = _hertz((unbroken_semitones(pitch, level) - level) * reach + new_level, pitch.f0)
    return Pitch(f0, pitch.periodicity, pitch.energy)


def cited(syllable: Example, level: float, reach: float, random: Random) -> Example:
    """One real syllable, slowed and given a random tone in its full form."""
    sound, _, rhyme, end = syllable.spans[0]
    live, long = is_live(sound.vowel, sound.final), is_long(sound.vowel)
    frames = random.uniform(25, 65) if live else random.uniform(20, 42) if long else random.uniform(9, 20)
    slow = stretched(syllable, min(frames / (end - rhyme), 3), random)
    tone = int(random.choice(allowed_tones(sound) if random.random() < 0.95 else len(TONE_NAMES)))

    forms = np.array(_CITATION_FORMS[tone])
    knots = random.dirichlet(np.full(len(forms), 0.3)) @ forms * reach * random.uniform(0.85, 1.15)
    knots += random.normal(0, 0.25, 5) + random.normal(0, 0.5) * np.linspace(-1, 1, 5) + random.normal(level, 0.7)
    (first,), (last,) = voiced_extents(slow.pitch, slow.spans)
    progress = (np.arange(len(slow.pitch.f0)) - first) / max(last - first - 1, 1)
    reached = random.uniform(0.85, 1.2) if live else random.uniform(0.65, 1)  # a stop cuts the contour short
    shares = np.clip(progress, 0, 1) ** np.exp(random.normal(0, 0.2)) * reached
    contour = np.polyval(np.polyfit(np.linspace(0, 1, 5), knots, 4), np.minimum(shares, 1))

    real = unbroken_semitones(slow.pitch, 0)
    tremor = real - np.convolve(np.pad(real, 6, mode="edge"), np.ones(13) / 13, "valid")
    contour += np.clip(tremor, -1.5, 1.5) + random.normal(0, 0.06, len(real))
    contour += random.normal(0.4, 0.9) * np.exp(-np.maximum(progress, 0) * (last - first) / 4)  # the initial's pull
    contour += random.normal(0, 0.8) * np.exp(-np.maximum(1 - progress, 0) * (last - first) / 2)  # the release
    contour += random.uniform(0, 1) * (level - 1 - contour) * np.clip(-progress * 5, 0, 1)  # a voiced initial
    pitch = _creaky(Pitch(_hertz(contour, slow.pitch.f0), slow.pitch.periodicity, slow.pitch.energy), level, random)
    return Example(pitch, [slow.spans[0]._replace(syllable=sound._replace(tone=tone))])


def _creaky(pitch: Pitch, level: float, random: Random) -> Pitch:
    """At the bottom of its range a voice may creak: the tracker then loses it, or halves it."""
    if random.random() > 0.25:
        return pitch
    low = (unbroken_semitones(pitch, level) < level - random.uniform(2.8, 5)) & (pitch.f0 > 0)
    f0 = np.where(low, np.where(pitch.f0 > 110, pitch.f0 / 2, 0) * random.integers(2), pitch.f0)
    return Pitch(f0, np.where(low, pitch.periodicity * random.uniform(0.5, 0.9), pitch.periodicity), pitch.energy)


def joined(examples: Sequence[Example], longest_pause: int, random: Random) -> Example:
    tracks, spans, at = [], [], 0
    for example in examples:
        pitch, pause = example.pitch, int(random.integers(longest_pause + 1))
        tracks += [np.array([pitch.f0, pitch.periodicity, pitch.energy]), np.zeros((3, pause))]
        spans += [Span(span.syllable, span.start + at, span.rhyme + at, span.end + at) for span in example.spans]
        at += len(pitch.f0) + pause
    return Example(Pitch(*np.hstack(tracks)), spans)
