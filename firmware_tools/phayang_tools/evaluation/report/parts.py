"""What the reports on commands and on dictation share."""

import base64
import io
import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from phayang.audio.resample import SAMPLE_RATE
from phayang_tools.corpus import Clip, Dropped, readable_samples
from phayang_tools.evaluation.corpus_figures import Tally
from phayang_tools.evaluation.report.markup import Content, Html, markup, note, section, table, tag, thai
from phayang_tools.evaluation.scoring import short_name
from phayang_tools.evaluation.tables import percent

ROWS = 25  # of confusions, and of clips
_SPEAKERS = 200
_AUDIO_SECONDS = 30


class Fault(NamedTuple):
    clip: Clip
    verdict: str
    said: Content
    heard: Content


def rate(count: int, total: int) -> Html:
    return markup(percent(count, total), " ", tag("small", count, "/", total)) if total else markup("-")


def headline(name: str, count: int, total: int, meaning: str) -> Html:
    return tag("div", tag("dt", name), tag("dd", rate(count, total), class_="value"), tag("dd", meaning, class_="note"))


def speaker_section(tally: Tally, worst_first: str, *, is_error: bool) -> Html:
    """`worst_first` names the figure that orders the speakers."""

    def badness(group: str) -> float:
        count, total = tally[group].get(worst_first, (0, 0))
        return (count if is_error else total - count) / total if total else -1

    def rows(groups: Iterable[str]) -> list[list[Content]]:
        return [
            [thai(short_name(group).removeprefix("speaker ")), *(rate(*tally[group].get(n, (0, 0))) for n in names)]
            for group in groups
        ]

    names = list(tally["all"])
    speakers = sorted((group for group in tally if group.startswith("speaker ")), key=badness, reverse=True)
    sexes = [group for group in tally if group != "all" and not group.startswith("speaker ")]
    return section(
        "speakers",
        "By speaker",
        table(["group", *names], rows(sexes)) if len(sexes) > 1 else "",
        table(["speaker, worst first", *names], rows(speakers[:_SPEAKERS]), total=len(speakers)),
    )


def worst_section(faults: Sequence[Fault], total: int, order: str, *, with_audio: bool) -> Html:
    clips = [fault.clip for fault in faults]
    players = _players(clips) if with_audio else {}
    shared = os.path.commonpath([clip.audio.absolute().parent.parent for clip in clips] or [Path()])

    def name(clip: Clip) -> str:
        return replace(clip, audio=clip.audio.absolute().relative_to(shared)).name

    items = [
        tag(
            "li",
            tag("p", tag("b", verdict)),
            tag("dl", tag("dt", "said"), tag("dd", thai(said)), tag("dt", "heard"), tag("dd", thai(heard))),
            note(thai(short_name(clip.speaker)), " · ", thai(name(clip))),
            players.get(clip, ""),
        )
        for clip, verdict, said, heard in faults
    ]
    listed = [note(len(faults), " of ", total, " clips with an error. ", order), tag("ol", items)]
    return section("worst", "Worst clips", listed if faults else tag("p", "None: every clip came out right."))


def dropped_section(dropped: Dropped) -> Html:
    rows: list[list[Content]] = [[reason, count] for reason, count in dropped.counts().items()]
    where = note("Each is named in ", thai(dropped.path.name), ", beside this report.") if dropped.path else ""
    return section("dropped", "Left out", table(["reason", "clips"], rows), where if rows else "")


def _players(clips: Sequence[Clip]) -> dict[Clip, Html]:
    import soundfile

    players = {}
    for clip, pcm in readable_samples(clips, Dropped()):
        file = io.BytesIO()
        soundfile.write(file, pcm[: _AUDIO_SECONDS * SAMPLE_RATE], SAMPLE_RATE, format="FLAC")
        source = "data:audio/flac;base64," + base64.b64encode(file.getvalue()).decode()
        players[clip] = tag("audio", controls="", src=source)
    return players
