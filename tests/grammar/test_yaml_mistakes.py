import random
import re
from pathlib import Path

import pytest
from graph_walks import hear, load

from phayang.errors import PhayangError
from phayang.grammar import load_commands

HEAD = "intents:\n  Do:\n    data:\n      - sentences:\n"  # the first sentence is on line 5
COFFEE = (Path(__file__).parents[2] / "examples" / "coffee.yaml").read_text(encoding="utf-8")


def sentence(template, rest=""):
    return f"{HEAD}          - {template}\n{rest}"


def with_range(fields):
    return sentence("ไป{n}", f"lists:\n  n:\n    range: {{{fields}}}\n")


def rules(count, body):
    lines = "".join(f"  r{level}: '{body.replace('#', str(level + 1))}'\n" for level in range(count))
    return sentence("<r0>", f"expansion_rules:\n{lines}  r{count}: ไป\n")


ALIAS_BOMB = "a0: &a0 [x, x]\n" + "".join(f"a{n}: &a{n} [*a{n - 1}, *a{n - 1}]\n" for n in range(1, 28))
MISTAKES = {
    "latin": (sentence("เปิด(ไฟ|Netflix)"), 5, "'Netflix: .*pronunciations"),
    "latin-in-rule": (sentence("เปิด<app>", "expansion_rules:\n  app: Zoom\n"), 7, "'Zoom'"),
    "latin-in-list": (sentence("เปิด{app}", "lists:\n  app:\n    values:\n      - ทีวี\n      - Zoom\n"), 10, "'Zoom'"),
    "latin-skip-word": (sentence("ไป", "skip_words:\n  - please\n"), 7, "'please'"),
    "bad-pronunciation": (sentence("TV", "pronunciations:\n  TV: teevee\n"), 7, "teevee"),
    "nothing-to-repeat": (sentence("'[เร็ว]ๆ'"), 5, "ๆ"),
    "unquoted-optional": (sentence("[ช่วย]เปิดไฟ"), 5, "in quotes"),
    "unquoted-list": (sentence("{name}"), 5, "in quotes"),
    "open-quote": (sentence('"เปิดไฟ', "          - ปิดไฟ\n"), 5, "quotes"),
    "tab": (sentence("ไป", "lists:\n\tn: 1\n"), 7, "tabs"),
    "duplicate": (sentence("ไป", "  Do:\n    data: []\n"), 6, "'Do' is already on line 2"),
    "mistyped-key": (sentence("ไป", "        slot:\n          a: 1\n"), 6, "Did you mean 'slots'"),
    "no-data": ("intents:\n  Do:\n    - ไป\n", 2, "key: value"),
    "not-a-list": ("intents:\n  Do:\n    data:\n      - sentences: ไป\n", 4, "must be a list"),
    "not-a-mapping": ("- เปิดไฟ\n", 1, "intents:"),
    "two-documents": (sentence("ไป", "---\nintents: {}\n"), 7, "second YAML document"),
    "tag": (sentence("!include more.yaml"), 5, "!include"),
    "control": (sentence("ไป\x7f"), 5, "control"),
    "open-bracket": (sentence("เปิด(ไฟ|แอร์"), 5, "never closed"),
    "stray-bracket": (sentence("เปิด]ไฟ"), 5, "closes nothing"),
    "crossed-brackets": (sentence("เปิด([ไฟ)]"), 5, "is due"),
    "empty-group": (sentence("เปิด()"), 5, "empty brackets"),
    "unknown-rule": (sentence("ไป<rooom>", "expansion_rules:\n  room: ครัว\n"), 5, "Did you mean 'room'"),
    "unknown-list": (sentence("ไป{room}"), 5, "'room' is not in 'lists'"),
    "rule-loop": (sentence("<a>", "expansion_rules:\n  a: ไป<b>\n  b: มา[<a>]\n"), 8, "<a> -> <b> -> <a>"),
    "list-loop": (sentence("ไป{a}", "lists:\n  a:\n    values: [{in: 'มา{a}', out: 1}]\n"), 8, "back to itself"),
    "nameless-range": (sentence("ไป{1..5}"), 5, "name of its slot"),
    "octal": (with_range("from: 010, to: 20"), 8, "leading zeros"),
    "backwards": (with_range("from: 5, to: 1"), 8, "is empty"),
    "no-step": (with_range("from: 1, to: 5, step: 0"), 8, "is empty"),
    "no-end": (with_range("from: 1"), 8, "has no 'to'"),
    "too-far": (with_range("from: 1, to: 1000000000000"), 8, "may reach"),
    "thirds": (with_range("from: 1, to: 5, fractions: thirds"), 8, "halves or tenths"),
    "infinite": (with_range("from: 1, to: 5, multiplier: .inf"), 8, "must be a number"),
    "deep-brackets": (sentence("(" * 3000 + "ไป" + ")" * 3000), 5, "nest"),
    "deep-yaml": ("intents: " + "[" * 3000, 1, "nest"),
    "deep-rules": (rules(2000, "<r#>"), r"\d+", "nest too deeply"),
    "rule-bomb": (rules(30, "<r#><r#>"), r"\d+", "1,000 characters"),
    "alias-bomb": (ALIAS_BOMB, r"\d+", "300,000 values"),
    "alias-loop": ("intents: &a [*a]\n", 1, "anchor"),
    "permutation": (sentence(f"({';'.join(['ไป'] * 13)})"), 5, "12 parts"),
    "outless-bomb": (sentence("ไป{a}", f"lists:\n  a:\n    values: ['{'(มา|ไป)' * 30}']\n"), 8, "give it an 'out'"),
}


@pytest.mark.parametrize("name", MISTAKES)
def test_a_mistake_is_named_with_its_line(tmp_path, name):
    content, line, message = MISTAKES[name]
    with pytest.raises(PhayangError, match=f"commands.yaml:{line}: .*{message}"):
        load(tmp_path, content)


@pytest.mark.parametrize("trap", ["no", "on", "Off", "010", "12:30", "1_000"])
def test_what_old_yaml_would_convert_stays_text_with_a_warning(tmp_path, trap):
    commands = load(tmp_path, sentence("ไป", f"        slots:\n          on: {trap}\n          quoted: '{trap}'\n"))
    assert hear(commands, "ไป").slots == {"on": trap, "quoted": trap}
    assert len(commands.warnings) == 1 and f":7: {trap} is taken as text" in commands.warnings[0]


def test_intents_may_be_called_yes_and_no(tmp_path):
    commands = load(tmp_path, "intents:\n  Yes: {data: [{sentences: [ใช่]}]}\n  No: {data: [{sentences: [ไม่]}]}\n")
    assert (list(commands.intents), commands.warnings) == (["Yes", "No"], ())


def test_anchors_and_merges(tmp_path):
    blocks = "  A: {data: [&a {sentences: [ไป], slots: {n: 1}}]}\n  B: {data: [{<<: *a, sentences: [มา]}]}\n"
    meaning = hear(load(tmp_path, f"intents:\n{blocks}"), "มา")
    assert (meaning.intent, meaning.slots) == ("B", {"n": 1})


@pytest.mark.parametrize(("encoding", "name"), [("utf-8-sig", "a.YML"), ("utf-16", "a.yaml"), ("tis-620", "a.txt")])
def test_yaml_loads_alike_however_it_was_saved(tmp_path, encoding, name):
    (tmp_path / name).write_bytes(COFFEE.replace("\n", "\r\n").encode(encoding))
    assert load_commands(tmp_path / name).graph == load(tmp_path, COFFEE).graph


def test_no_break_spaces_count_as_spaces(tmp_path):
    assert load(tmp_path, COFFEE.replace(" ", "\u00a0")).graph == load(tmp_path, COFFEE).graph


def test_a_damaged_file_loads_or_is_refused_but_never_crashes(tmp_path):
    rng = random.Random(1)
    refused = 0
    for _ in range(150):
        tokens = re.findall(r"\w+|.|\n", COFFEE)
        for _ in range(2):
            tokens[rng.randrange(len(tokens))] = rng.choice([*"[](){}<>|;:-\\\"'&*!@ๆ่\t\n", "", "null", "[]", "{}"])
        try:
            load(tmp_path, "".join(tokens))
        except PhayangError as error:
            assert re.search(r"commands.yaml:\d+: ", str(error))
            refused += 1
    assert 30 < refused < 150
