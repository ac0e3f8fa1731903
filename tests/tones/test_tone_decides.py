import numpy as np
import pytest

from phayang import Recognizer
from phayang._core import lib
from phayang.audio.files import read_pcm
from phayang.command_search import CommandSearch
from phayang.grammar import Commands, load_commands
from phayang.grammar.graph import NO_LABEL
from phayang.thai.syllable import Syllable
from phayang.tones import commands as tone_commands
from phayang.tones import judge
from phayang.tones.pitch import analyse
from phayang.tones.rivals import Rivals
from phayang_tools.corpus import read_manifest

PAUSE = np.zeros(24000, np.int16)


@pytest.fixture(scope="module")
def drills(corpus):
    return read_manifest(corpus / "dev" / "tones")


def hear(recognizer, pcm):
    return recognizer.feed(pcm) + recognizer.finish()


def rivals_of(commands, sounds):
    return Rivals(commands.graph, [Syllable.parse(sound) for sound in sounds.split()])


def favouring(*tones):
    return (5.0 * np.eye(5)[list(tones)]).tolist()


def test_commands_that_differ_in_tone_alone_are_told_apart(drills):
    right = 0
    for first in range(0, len(drills), 5):
        commands = Commands.from_phrases(drills[first].columns["choices"].split())
        recognizer = Recognizer("accurate", commands, threshold=0)
        for tone, clip in enumerate(drills[first : first + 5]):
            heard = hear(recognizer, read_pcm(clip.audio))
            said = [(each.intent, each.words[0].text, each.syllables[0].sound[-1]) for each in heard]
            right += said == [(clip.text, clip.text, str(tone))]
    assert right >= 24


def test_a_slot_value_is_chosen_by_tone(tmp_path):
    (tmp_path / "menu.yaml").write_text(
        """
language: th
intents:
  Ask: {data: [{sentences: ["ขอ{thing}"]}]}
lists:
  thing: {values: [{in: ข้าว, out: rice}, {in: ข่าว, out: news}, {in: ขาว, out: white}, {in: น้ำ, out: water}]}
""",
        "utf-8",
    )
    commands = load_commands(tmp_path / "menu.yaml")
    rivals = rivals_of(commands, "kh-@@-z-4 kh-aa-w-2")
    assert rivals.need_tone
    for tone, thing in [(1, "news"), (2, "rice"), (4, "white")]:
        path, probability = rivals.best(favouring(4, tone))
        assert commands.interpret([arc.label for arc in path.arcs if arc.label != NO_LABEL]).slots == {"thing": thing}
        assert probability > 0.95
    assert rivals.best(favouring(4, 0))[1] == pytest.approx(1 / 3)
    assert not rivals_of(commands, "kh-@@-z-4 n-aa-m-3").need_tone


def test_two_tones_of_a_polite_particle_need_no_judging():
    assert not rivals_of(Commands.from_phrases(["มา", "ไป"]), "m-aa-z-0 kh-a-z-2").need_tone


def test_a_stream_gives_the_same_in_any_pieces_and_again_after_finish(drills):
    recognizer = Recognizer("accurate", Commands.from_phrases(drills[0].columns["choices"].split()), threshold=0)
    pcm = np.concatenate([part for clip in drills[:5] * 2 for part in (read_pcm(clip.audio), PAUSE)])
    whole = hear(recognizer, pcm)
    pieces = [each for piece in np.array_split(pcm, 333) for each in recognizer.feed(piece)] + recognizer.finish()
    assert sum(each.text == clip.text for each, clip in zip(whole, drills[:5] * 2, strict=True)) >= 8
    assert pieces == whole


def test_doubt_about_the_tone_lowers_confidence_and_can_reject(drills):
    pcm = read_pcm(drills[2].audio)  # falling, which is not on offer
    (sure,) = hear(Recognizer("accurate", Commands.from_phrases(["ค่า", "ขา"]), threshold=0), pcm)
    commands = Commands.from_phrases(["คา", "ข่า", "ค้า", "ขา"])
    (unsure,) = hear(Recognizer("accurate", commands, threshold=0), pcm)
    (rejected,) = hear(Recognizer("accurate", commands, threshold=unsure.confidence + 0.001), pcm)
    assert sure.text == "ค่า" and unsure.confidence < sure.confidence
    assert (rejected.intent, rejected.text, rejected.confidence) == (None, "", unsure.confidence)


def test_other_commands_come_out_exactly_as_without_tone(corpus, monkeypatch):
    clips = read_manifest(corpus / "dev" / "social")
    commands = Commands.from_phrases(dict.fromkeys(clip.text for clip in clips))
    with_tone = Recognizer("compact", commands, threshold=0)
    monkeypatch.setattr(tone_commands, "search_for", CommandSearch)
    without = Recognizer("compact", commands, threshold=0)
    for clip in clips[::8]:
        pcm = read_pcm(clip.audio)
        assert hear(with_tone, pcm) == hear(without, pcm) != []


@pytest.mark.parametrize(("phrases", "looks"), [("ค่า ใกล้ ไกล", 0), ("ค่า ขา", 1)])
def test_pitch_is_tracked_only_when_a_result_has_a_rival_in_tone(drills, monkeypatch, phrases, looks):
    tracked = []
    monkeypatch.setattr(judge, "analyse", lambda pcm: tracked.append(pcm) or analyse(pcm))
    recognizer = Recognizer("accurate", Commands.from_phrases(phrases.split()), threshold=0)
    (heard,) = hear(recognizer, read_pcm(drills[2].audio))
    assert (heard.text, len(tracked)) == ("ค่า", looks)


def test_in_dictation_pitch_overturns_a_word_that_the_language_model_leaves_open(drills):
    """The search's word is swapped for one in another tone, and the second look must bring the right one back."""
    recognizer = Recognizer("accurate", threshold=0)
    search = recognizer._search
    words = search._languages[lib.PHY_WORDS]
    entries = words.sounding_like((Syllable.parse("kh-aa-z-0"),))
    wrong = next(entry for entry in entries if words.text(entry) == "คา")
    read = search._heard

    def misheard(count):
        times = [time for word in read(count) for time in word.times]
        return [search.entry(lib.PHY_WORDS, wrong, [(times[0][0], times[-1][1])])]

    search._heard = misheard
    tones = [hear(recognizer, read_pcm(drills[tone].audio))[0].syllables[0].sound for tone in (2, 3, 4)]
    assert tones == ["kh-aa-z-2", "kh-aa-z-3", "kh-aa-z-4"]
