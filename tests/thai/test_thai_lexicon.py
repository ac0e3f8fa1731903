import gzip

import pytest
from hypothesis import given
from hypothesis import strategies as st

from phayang.errors import PhayangError
from phayang.thai.lexicon import MAX_COST, Entry, Lexicon, bundled_lexicon, load_lexicon, pack_lexicon
from phayang.thai.segment import segment
from phayang.thai.syllable import FINALS, INITIALS, VOWELS, Syllable
from phayang_tools.cli import main

WIKIPRON = """\
อากาศ\tʔ aː ˧ k aː t̚ ˨˩ s a ˨˩
อากาศ\tʔ aː ˧ k aː t̚ ˨˩
เรือ\tr ɯ a̯ ˧
เกี๊ยะ\tk i a̯ ʔ ˦˥
ดี\td iː ˧
"""
ALIGNER = """\
[laughter]\tspn
เปิด\tp ɤː˨˩
เปิด\tp ɤː˨˩ t̚
หงษ์\th ŋ
ขามัน\tkʰ a˩˩˦ w m a˧ n
งัวหน้า\tŋ ua˩˩˦ n aː˥˩
รัชดา\tr a˦˥ t̚ tɕʰ a˦˥ d aː˧
เรือดี\tr ɯa˧ d iː˧
"""

syllables = st.builds(Syllable, *map(st.sampled_from, (INITIALS, VOWELS, FINALS, range(5))))
readings = st.lists(st.lists(syllables, min_size=1, max_size=3).map(tuple), min_size=1, max_size=2).map(tuple)


@given(st.dictionaries(st.text("กขาเ", min_size=1, max_size=3), st.builds(Entry, st.integers(0, MAX_COST), readings)))
def test_a_packed_lexicon_gives_back_its_entries(entries):
    lexicon = Lexicon(pack_lexicon(entries))
    assert dict(lexicon) == {word: lexicon.get(word) for word in entries} == entries
    assert lexicon.get("ค") is None


def test_every_bundled_word_is_found_whichever_block_it_is_in():
    lexicon = bundled_lexicon()
    entries = dict(lexicon)
    assert len(entries) > 20_000
    for word, entry in entries.items():
        assert lexicon.get(word) == entry
    for word in list(entries)[::7]:
        ends = list(range(1, len(word) + 1))
        assert [end for end, _ in lexicon.matches(word, 0, ends, 0)] == [end for end in ends if word[:end] in entries]


def test_segmenting_keeps_unknown_stretches():
    pieces = segment("ขอบลึ๊งซึ่ยหน่อย", bundled_lexicon())
    assert "".join(piece.text for piece in pieces) == "ขอบลึ๊งซึ่ยหน่อย"
    assert [piece.known for piece in pieces] == [True, False, True]


def test_a_damaged_or_missing_lexicon_is_refused(tmp_path):
    data = pack_lexicon({"ดี": Entry(1, ((Syllable.parse("d-ii-z-0"),),))})
    for place in range(len(data)):
        for damaged in (data[:place], data[:place] + bytes([data[place] ^ 1]) + data[place + 1 :]):
            with pytest.raises(PhayangError, match="damaged"):
                Lexicon(damaged)
    with pytest.raises(PhayangError, match=r"none\.phy"):
        load_lexicon(tmp_path / "none.phy")


def test_the_compiler_keeps_what_the_spelling_bears_out(tmp_path):
    files = {
        "lexicon/thai-wikipron.tsv.gz": WIKIPRON,
        "lexicon/thai-mfa.dict.gz": ALIGNER,
        "text/talk.txt.gz": "อากาศดี\nดี\nดีดี\n",
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(gzip.compress(text.encode()))

    assert main(["lexicon", "--corpus", str(tmp_path), "--out", str(tmp_path / "thai")]) == 0

    entries = dict(load_lexicon(tmp_path / "thai" / "lexicon.phy"))
    sounds = {word: [" ".join(map(str, reading)) for reading in entry.readings] for word, entry in entries.items()}
    assert sounds["อากาศ"] == ["z-aa-z-0 k-aa-t-1"]
    assert sounds["เรือ"] == ["r-vva-z-0"]
    assert sounds["เกี๊ยะ"] == ["k-ia-z-3"]
    assert sounds["เปิด"] == ["p-qq-t-1"]
    assert sounds["งัวหน้า"] == ["ng-uua-z-0 n-aa-z-2"]
    assert sounds["รัชดา"] == ["r-a-t-3 ch-a-z-3 d-aa-z-0"]
    assert not {"หงษ์", "ขามัน", "เรือดี", "[laughter]"} & set(sounds)
    assert entries["ดี"].cost < entries["เรือ"].cost
    assert "CC BY-SA" in (tmp_path / "thai" / "CREDITS.txt").read_text()


def test_the_compiler_names_a_missing_dictionary(tmp_path, capfd):
    assert main(["lexicon", "--corpus", str(tmp_path), "--out", str(tmp_path / "thai")]) == 1
    assert "thai-wikipron.tsv.gz" in capfd.readouterr().err
