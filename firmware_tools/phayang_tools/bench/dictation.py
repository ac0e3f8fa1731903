"""How well dictation writes read sentences."""

from collections.abc import Iterator, Sequence

from phayang_tools.bench.context import Bench
from phayang_tools.corpus import Clip
from phayang_tools.evaluation.errors import character_errors, syllable_errors
from phayang_tools.evaluation.scoring import groups, is_thai_only
from phayang_tools.evaluation.systems import Result, System
from phayang_tools.evaluation.tables import Table, against_target

CHARACTER_TARGETS = {"accurate": 15}
SYLLABLE_TARGETS = {"accurate": 85}
PEER_EVERY = 3  # it is slow
NOISE_EVERY = 5
NOTE = (
    "`lotus`, at the default threshold; PocketSphinx on every third clip. Character errors: the clips whose text is "
    "Thai letters only, without spaces. Syllable accuracy: all clips, without tone. In noise: every fifth clip, "
    "with `coffee-shop` at 10 dB."
)


def run(bench: Bench) -> Iterator[Table]:
    clips = bench.clips("lotus")
    noisy = bench.in_noise(clips[::NOISE_EVERY])
    by_sex = {name: members for name, members in groups(clips).items() if not name.startswith("speaker")}
    sets = {"all": set(clips), **by_sex, "in noise": set(noisy)}

    def column(system: System) -> list[str]:
        heard = (clips[::PEER_EVERY] if system.model is None else clips) + noisy
        results = dict(zip(heard, system.transcribe([clip.audio for clip in heard]), strict=True))
        characters, syllables = [], []
        for name, members in sets.items():
            pairs = [(clip, result) for clip, result in results.items() if clip in members]
            target_of = system.name if name == "all" else ""
            characters.append(_cell(_character_error_rate(pairs), CHARACTER_TARGETS.get(target_of), at_most=True))
            syllables.append(_cell(_syllable_accuracy(pairs), SYLLABLE_TARGETS.get(target_of), at_most=False))
        return [system.name, *characters, *syllables]

    names = ["figure", *(f"{figure}, {name}" for figure in ("character errors", "syllable accuracy") for name in sets)]
    header, *rows = zip(names, *bench.map(column, bench.systems), strict=True)
    yield Table("Dictation", header, rows, NOTE)


def _character_error_rate(pairs: Sequence[tuple[Clip, Result]]) -> float | None:
    return _rate([character_errors(c.text, result["text"]) for c, result in pairs if is_thai_only(c.text)])


def _syllable_accuracy(pairs: Sequence[tuple[Clip, Result]]) -> float | None:
    rate = _rate([syllable_errors(clip.columns["syllables"].split(), _sounds(result)) for clip, result in pairs])
    return None if rate is None else 100 - rate


def _sounds(result: Result) -> list[str]:
    return [syllable["sound"] for utterance in result["utterances"] for syllable in utterance["syllables"]]


def _rate(counts: Sequence[tuple[int, int]]) -> float | None:
    total = sum(length for _, length in counts)
    return 100 * sum(errors for errors, _ in counts) / total if total else None


def _cell(value: float | None, target: float | None, *, at_most: bool) -> str:
    return "-" if value is None else against_target(value, target, at_most=at_most)
