import asyncio
import subprocess
import sys

import numpy as np
import pytest
from wyoming.asr import Transcribe
from wyoming.audio import AudioChunk, AudioStart, AudioStop
from wyoming.client import AsyncTcpClient
from wyoming.info import Describe, Info

from grammar.graph_walks import every_meaning, hear, load, matches, one_intent
from phayang import Commands, Dictation, PhayangError, Recognizer, load_commands, load_model
from phayang.audio.files import read_pcm
from phayang.lao.numbers import number_forms
from phayang.lao.spelling import spell
from phayang.thai.pronounce import Pronouncer
from phayang_tools.corpus import read_manifest
from phayang_tools.evaluation.rig import PATIENCE_SECONDS, Daemon
from support.programs import ROOT, environment, json_lines, phayang

NUMBERS = 'language: lo\nintents: {Count: {data: [{sentences: ["{0..10:number}"]}]}}\n'


@pytest.fixture(scope="module")
def digits(corpus):
    return {clip.text: clip.audio for clip in read_manifest(corpus / "dev" / "lao-digits")}


@pytest.fixture(scope="module")
def enlarge(corpus):
    """Thai speech that sounds like the Lao ຂະຫຍາຍໜ້າຈໍ."""
    clips = read_manifest(corpus / "dev" / "player")
    return next(clip.audio for clip in clips if clip.text.replace(" ", "") == "ขยายหน้าจอ")


@pytest.fixture
def numbers(tmp_path):
    (tmp_path / "numbers.yaml").write_text(NUMBERS, "utf-8")
    return tmp_path / "numbers.yaml"


def recognise(phrases, audio):
    recognizer = Recognizer("accurate", Commands.from_phrases(phrases), threshold=0)
    (utterance,) = recognizer.feed(read_pcm(audio)) + recognizer.finish()
    return utterance


@pytest.mark.parametrize(
    ("speech", "text", "intent", "slots"),
    [
        ("ຊ່ວຍເປີດໄຟຫ້ອງນອນແດ່ເດີ້", "ເປີດໄຟຫ້ອງນອນ", "TurnOn", {"device": "light", "room": "bedroom"}),
        ("ມອດທີວີ", "ມອດTV", "TurnOff", {"device": "television"}),
        ("ຕັ້ງແອຊາວຫ້າອົງສາ", "ຕັ້ງແອຊາວຫ້າອົງສາ", "SetTemperature", {"degrees": 25}),
    ],
)
def test_the_example(speech, text, intent, slots):
    meaning = hear(load_commands(ROOT / "examples" / "lao.yaml"), speech)
    assert (meaning.text, meaning.intent, meaning.slots) == (text, intent, slots)


def test_each_way_to_say_a_number_means_that_number_alone(tmp_path):
    commands = load(tmp_path, one_intent("{0..999999999999:n}", language="lo"))
    rng = np.random.default_rng(0)
    sparse = ("".join(rng.choice(list("0000011125"), rng.integers(1, 13))) for _ in range(150))
    for number in {*range(25), *map(int, sparse)}:
        for form in number_forms(number):
            assert {commands.interpret(labels).slots["n"] for _, labels in matches(commands, "".join(form))} == {number}


def test_a_range_holds_its_numbers_and_no_others(tmp_path):
    span = {"range": {"from": -2, "to": 21, "fractions": "halves"}}
    commands = load(tmp_path, one_intent("ເອົາ{n}", lists={"n": span}, particles=False))
    assert {meaning.slots["n"] for meaning in every_meaning(commands)} == {n / 2 for n in range(-4, 43)}
    said = {"ຊາວເອັດ": 21, "ສອງເຄິ່ງ": 2.5, "ລົບໜຶ່ງຈຸດຫ້າ": -1.5}
    assert {words: hear(commands, "ເອົາ" + words).slots["n"] for words in said} == said


@pytest.mark.parametrize(
    ("template", "speech"),
    [
        ("ຕາ[ກ]", "ຕາກ"),
        ("ສ(ອງ|າມ)", "ສອງ"),
        ("ໄ(ຟ|ປ)", "ໄປ"),
        ("ຫ(ນ້າ|ມາ)", "ໝາ"),
        ("(ໄວ|ຊ້າ)ໆ", "ຊ້າຊ້າ"),
        ("ເປັ(ນ|ດ)", "ເປັດ"),
    ],
)
def test_a_group_may_cut_a_syllable(tmp_path, template, speech):
    assert hear(load(tmp_path, one_intent(template)), speech).intent == "Do"


def test_thai_and_lao_share_a_file(tmp_path):
    commands = load(tmp_path, one_intent("ชั้น{1..30:n}", "ຊັ້ນ{1..30:n}"))
    assert hear(commands, "ชั้นยี่สิบครับ").slots == hear(commands, "ຊັ້ນຊາວແດ່").slots == {"n": 20}


def test_a_bare_number_in_a_lao_list_is_lao():
    assert hear(Commands.from_phrases(["20", "ຢຸດ"]), "ຊາວ").intent == "20"


def test_mistakes_are_told_in_terms_of_lao(tmp_path):
    with pytest.raises(PhayangError, match=r"list.txt:2: .*'WiFi = <its sound in Lao>'"):
        load(tmp_path, "ປິດໄຟ\nເປີດ WiFi\n", "list.txt")
    with pytest.raises(PhayangError, match="no Lao sentences"):
        load(tmp_path, {"language": "lo-LA", "home_assistant": {"areas": ["ຫ້ອງນອນ"]}})


def test_check_shows_lao_sounds_and_tones(tmp_path):
    (tmp_path / "list.txt").write_text("ໃກ້\nໄກ\nຍາ\n", "utf-16")
    (report,) = json_lines(phayang("check", tmp_path / "list.txt", "--format", "json").stdout)
    assert [line["words"][0]["sounds"] for line in report["readings"]] == [["k-a-j-2"], ["k-a-j-4"], ["ny-aa-z-3"]]
    assert [pair["likeness"] for pair in report["alike"]] == ["tone"]


def test_transcribe_hears_lao_numbers(digits, numbers):
    done = phayang("transcribe", *digits.values(), "--commands", numbers, "--threshold", 0, "--format", "json")
    heard = dict(zip(digits, json_lines(done.stdout), strict=True))
    assert sum(line["text"] == text for text, line in heard.items()) >= 9
    (three,) = heard["ສາມ"]["utterances"]
    assert (three["slots"], three["syllables"][0]["sound"]) == ({"number": 3}, "s-aa-m-4")


def test_listen_hears_lao(digits, numbers):
    done = phayang("listen", "--commands", numbers, "--threshold", 0, "--input", digits["ສາມ"])
    assert [event["slots"] for event in json_lines(done.stdout) if event["event"] == "command"] == [{"number": 3}]


def test_serve_offers_lao_and_hears_it(digits, numbers):
    async def ask(port, *messages):
        async with AsyncTcpClient("127.0.0.1", port) as client:
            for message in messages:
                await client.write_event(message.event())
            return await asyncio.wait_for(client.read_event(), PATIENCE_SECONDS)

    options = ["--uri=tcp://127.0.0.1:0", "--commands", numbers, "--threshold", 0, "--wake", "ສະບາຍດີ"]
    speech = [AudioStart(16000, 2, 1), AudioChunk(16000, 2, 1, read_pcm(digits["ສາມ"]).tobytes()), AudioStop()]
    with Daemon("serve", *options, env=environment()) as server:
        info = Info.from_event(asyncio.run(ask(server.port, Describe())))
        assert asyncio.run(ask(server.port, Transcribe(language="lo"), *speech)).data["text"] == "3"
    assert info.asr[0].models[0].languages == info.wake[0].models[0].languages == ["lo"]


def test_a_thai_tone_score_counts_for_a_thai_word_but_never_for_a_lao_one(digits):
    lao, thai = (
        {recognise([word], digits["ສາມ"]).confidence for word in words}
        for words in (["ສາມ", "ຊາມ", "ສ່າມ", "ສ້າມ", "ຊ້າມ"], ["สาม", "ซาม", "ส่าม", "ส้าม", "ซ้าม"])
    )
    assert len(lao) == 1 < len(thai)


def test_pitch_settles_lao_commands_that_differ_in_tone_alone(corpus):
    """The speech is Thai: each Lao tone is heard as the Thai one with its number."""
    drill = read_manifest(corpus / "dev" / "tones")[:5]
    words = [spell(Pronouncer().phrase(clip.text)[0].readings[0][0]) for clip in drill]
    assert sum(recognise(words, clip.audio).intent == word for clip, word in zip(drill, words, strict=True)) >= 4


def test_a_lao_wake_phrase_is_spotted(enlarge):
    done = phayang("listen", "--commands", ROOT / "examples" / "lao.yaml", "--wake", "ຂະຫຍາຍໜ້າຈໍ", "--input", enlarge)
    assert "wake" in [event["event"] for event in json_lines(done.stdout)]


def test_a_thai_model_hears_ny_as_j_and_reports_ny(enlarge):
    heard = recognise(["ຂະຫຍາຍໜ້າຈໍ", "ຂະໜາດໜ້າຈໍ"], enlarge)
    assert [each.sound for each in heard.syllables] == ["kh-a-z-3", "ny-aa-j-4", "n-aa-z-1", "c-@@-z-4"]


def test_dictation_and_tones_refuse_lao_text(digits, tmp_path):
    (tmp_path / "words.txt").write_text("ວຽງຈັນ = เวียงจัน\nຍາ\n", "utf-8")
    with pytest.raises(PhayangError, match=r"words.txt:2: .*Dictation is Thai only"):
        Recognizer(load_model("compact"), Dictation(words=tmp_path / "words.txt"))
    for text in ("ສາມ", "ny-aa-z"):
        done = phayang("tones", digits["ສາມ"], "--text", text)
        assert (done.returncode, "only Thai tones" in done.stderr) == (2, True)


def test_thai_commands_import_no_lao():
    program = (
        "import sys, phayang; phayang.Recognizer('compact', phayang.load_commands(sys.argv[1]));"
        "print('phayang.lao' in sys.modules)"
    )
    for name, expected in (("lights.yaml", "False"), ("lao.yaml", "True")):
        command = [sys.executable, "-c", program, ROOT / "examples" / name]
        assert subprocess.check_output(command, env=environment(), text=True).strip() == expected
