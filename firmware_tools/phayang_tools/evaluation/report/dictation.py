"""The sections of a report on dictation."""

import re
from collections import Counter
from collections.abc import Sequence

from phayang_tools.corpus import Clip
from phayang_tools.evaluation.confusions import Stretch, WordAligner
from phayang_tools.evaluation.corpus_figures import DictationTest, Tally
from phayang_tools.evaluation.report.markup import Content, Html, note, section, table, tag, thai
from phayang_tools.evaluation.report.parts import ROWS, Fault, headline, speaker_section, worst_section

_NOTHING = tag("i", "nothing")


def sections(test: DictationTest, tally: Tally, *, with_audio: bool) -> list[Html]:
    aligner = WordAligner()

    def stretches(clip: Clip) -> list[Stretch]:
        return aligner.stretches(clip.text, test.results[clip]["text"])

    def fault(clip: Clip) -> Fault:
        (errors, length), pairs = test.errors[clip], stretches(clip)
        said, heard = _marked(pairs), _marked([Stretch(pair.heard, pair.said) for pair in pairs])
        return Fault(clip, f"{errors:,} wrong in {length:,} characters", said, heard or _NOTHING)

    wrong = sorted((clip for clip, (errors, _) in test.errors.items() if errors), key=lambda c: -test.errors[c][0])
    words = Counter(pair for clip in wrong for pair in stretches(clip) if pair.said != pair.heard)
    headlines = [
        headline("character errors", *tally["all"]["character errors"], "spaces and punctuation do not count"),
        headline("exact clips", len(test.errors) - len(wrong), len(test.errors), "written without one error"),
    ]
    unspelt = sum(bool(re.search(r"[\dA-Za-z]", clip.text)) for clip in test.errors)
    warning = note(
        "Transcripts with digits or Latin letters: ", unspelt, ". Dictation spells those out, which counts as errors."
    )
    order = "Those with the most errors come first."
    return [
        section("summary", "Dictation", tag("dl", headlines, class_="headlines"), warning if unspelt else ""),
        speaker_section(tally, "character errors", is_error=True),
        section("confusions", "Confusions", _commonest(words)),
        worst_section(list(map(fault, wrong[:ROWS])), len(wrong), order, with_audio=with_audio),
    ]


def _marked(pairs: Sequence[Stretch]) -> list[Content]:
    return [text if text == other else tag("mark", text) for text, other in pairs if text]


def _commonest(pairs: Counter[Stretch]) -> Html:
    ranked = sorted(pairs.items(), key=lambda item: (-item[1], not all(item[0]), len("".join(item[0]))))
    rows: list[list[Content]] = [
        [*(thai(text) if text else _NOTHING for text in pair), count] for pair, count in ranked[:ROWS]
    ]
    return table(["said", "written", "times"], rows, texts=2, total=len(pairs))
