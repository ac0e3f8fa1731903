"""`phayang listen`: commands in one stream, the wake phrase, the delay, and the cost of a quiet room."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from phayang import Recognizer
from phayang.audio.convert import Pcm
from phayang.audio.files import read_pcm
from phayang.audio.resample import SAMPLE_RATE
from phayang.daemon.config import DEFAULT_SET, Config, TriggerConfig
from phayang.daemon.listener import Ears, Listener
from phayang.daemon.setup import load_setup, wake_commands
from phayang.daemon.sources import in_blocks
from phayang.results import Utterance
from phayang.thai.pronounce import Pronouncer
from phayang.thai.text import phrase_key
from phayang_tools.bench.context import Bench
from phayang_tools.corpus import Clip, read_manifest
from phayang_tools.evaluation.rig import Daemon
from phayang_tools.evaluation.streams import in_one_breath, quiet
from phayang_tools.evaluation.tables import Table, against_target, percent

GAP_SECONDS = 1.0
WAKE_SYLLABLES = 4
FALSE_WAKE_PHRASES = 10
STREAM_NOTE = (
    "The clips of `player` with a second of quiet between them, at the default threshold. The delay runs from the end "
    "of the last word, as recognised, to the end of the 80 ms block that gave the event. CPU is that of the whole "
    "process on `--input -`, always listening: hiss at -64 dBFS, against the sentences of `lotus`."
)
WAKE_NOTE = (
    "Each `player` phrase of four syllables or more is the wake phrase in turn ({clips} clips). In one breath: the "
    "same speaker's next clip follows with the silence cut out, and must come back as the one command. False wakes: "
    "{phrases} of those phrases at once, on {minutes:.0f} minutes of `lotus` and `other-languages`."
)


@dataclass(frozen=True, slots=True)
class Heard:
    kind: str
    utterance: Utterance
    reported: float  # audio time


def run(bench: Bench) -> Iterator[Table]:
    config = Config(sets={DEFAULT_SET: bench.command_file(bench.phrases("player"))})
    configs = [replace(config, model=model) for model in bench.models]
    names = ["figure", "commands right", "delay, median", "delay, 95th percentile", "delay, longest"]
    names += ["CPU for a second of speech", "CPU for a second of quiet", "quiet against speech"]
    header, *rows = zip(names, *([c.model, *_one_stream(bench, c), *_cpu(bench, c)] for c in configs), strict=True)
    yield Table("Listening to one stream", header, rows, STREAM_NOTE)
    yield _wake_table(bench, config)


def _listen(ears: Ears, pieces: Iterable[Pcm]) -> list[Heard]:
    heard: list[Heard] = []

    def note(kind: str, utterance: Utterance) -> None:
        heard.append(Heard(kind, utterance, listener.history.end / SAMPLE_RATE))

    listener = Listener(ears, note, lambda: None)
    for block in in_blocks(pieces):
        listener.hear(block)
    listener.finish()
    return heard


def _is_right(clip: Clip, heard: Iterable[Heard]) -> bool:
    return [phrase_key(one.utterance.text) for one in heard if one.kind == "command"] == [phrase_key(clip.text)]


def _one_stream(bench: Bench, config: Config) -> list[str]:
    clips = bench.clips("player")
    pieces = [np.concatenate([read_pcm(clip.audio), quiet(GAP_SECONDS, seed)]) for seed, clip in enumerate(clips)]
    heard = _listen(load_setup(config).ears[DEFAULT_SET], pieces)
    edges = np.cumsum([0, *map(len, pieces)]) / SAMPLE_RATE
    right = sum(
        _is_right(clip, (one for one in heard if start <= (one.utterance.start + one.utterance.end) / 2 < end))
        for clip, start, end in zip(clips, edges, edges[1:], strict=False)
    )
    delays = [one.reported - one.utterance.end for one in heard if one.kind == "command"] or [np.nan]
    return [
        against_target(100 * right / len(clips), 97),
        *(against_target(delay, 0.8, " s", at_most=True, digits=2) for delay in np.percentile(delays, [50, 95, 100])),
    ]


def _cpu(bench: Bench, config: Config) -> list[str]:
    speech = np.concatenate([read_pcm(clip.audio) for clip in bench.clips("lotus")[::10]])
    arguments = ["--input=-", "--port=0", f"--model={config.model}", f"--commands={config.sets[DEFAULT_SET]}"]
    with Daemon("listen", *arguments) as daemon:

        def milliseconds_a_second(pcm: Pcm) -> float:
            before = daemon.cpu_seconds()
            daemon.feed(pcm)
            daemon.catch_up()
            return 1000 * (daemon.cpu_seconds() - before) * SAMPLE_RATE / len(pcm)

        milliseconds_a_second(quiet(5))  # start-up
        idle, busy = milliseconds_a_second(quiet(600)), milliseconds_a_second(speech)
    return [f"{busy:.2f} ms", f"{idle:.2f} ms", against_target(100 * idle / max(busy, 1e-9), 10, at_most=True)]


def _wake_table(bench: Bench, config: Config) -> Table:
    pronouncer = Pronouncer()
    phrases = [
        phrase
        for phrase in bench.phrases("player")
        if sum(len(word.readings[0]) for word in pronouncer.phrase(phrase)) >= WAKE_SYLLABLES
    ]
    everyone = read_manifest(bench.dev / "player")
    clips = [clip for clip in bench.clips("player") if clip.text in phrases]
    commands = load_setup(replace(config, model=bench.main_model)).ears[DEFAULT_SET]

    def waking(wake: Sequence[str]) -> Ears:
        trigger = TriggerConfig(wake=wake[0])
        return replace(
            commands, spotter=Recognizer(trigger.wake_model, wake_commands(wake), spot=True), trigger=trigger
        )

    caught = followed = 0
    for clip in clips:
        ears, sound = waking([clip.text]), read_pcm(clip.audio)
        caught += any(one.kind == "wake" for one in _listen(ears, [quiet(1), sound, quiet(1)]))
        later = everyone[everyone.index(clip) + 1 :] + everyone
        command = next(other for other in later if other.speaker == clip.speaker and other.text != clip.text)
        breath = in_one_breath(sound, read_pcm(command.audio))
        followed += _is_right(command, _listen(ears, [quiet(1), breath, quiet(1)]))

    tried = phrases[:: max(1, len(phrases) // FALSE_WAKE_PHRASES)][:FALSE_WAKE_PHRASES]
    talk = [read_pcm(clip.audio) for name in ("lotus", "other-languages") for clip in bench.clips(name)]
    false_wakes = sum(one.kind == "wake" for one in _listen(waking(tried), talk))
    rows = [
        ["caught", against_target(100 * caught / max(1, len(clips)), 95)],
        ["caught, with the command in one breath right", percent(followed, len(clips))],
        ["false wakes", against_target(false_wakes, 0, "", at_most=True, digits=0)],
    ]
    note = WAKE_NOTE.format(clips=len(clips), phrases=len(tried), minutes=sum(map(len, talk)) / SAMPLE_RATE / 60)
    return Table("The wake phrase", ["figure", TriggerConfig().wake_model], rows, note)
