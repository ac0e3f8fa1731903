from hypothesis import given
from hypothesis import strategies as st

from phayang import TimedWord, Utterance
from phayang.dictation.text import text_of
from phayang.subtitles import LINE_WIDTH, MAX_SECONDS, cues, srt, vtt
from phayang.thai.text import width


def utterance(start, *parts):
    """Each part is a word of 0.3 s, or the seconds of a pause."""
    words = []
    for part in parts:
        if isinstance(part, str):
            words.append(TimedWord(part, start, start + 0.3))
        start += 0.3 if isinstance(part, str) else part
    return Utterance(words[0].start, words[-1].end, text_of(words), 1, words=tuple(words))


def test_both_formats():
    said = [utterance(0.5, "สวัสดี"), Utterance(0.9, 1, "", 0), utterance(1.2, "ครับ"), utterance(3661, "ลา", "\n", "ก่อน")]
    assert "".join(srt(said)) == (
        "1\n00:00:00,500 --> 00:00:01,200\nสวัสดี\n\n2\n00:00:01,200 --> 00:00:02,200\nครับ\n\n"
        "3\n01:01:01,000 --> 01:01:01,600\nลา\n\n4\n01:01:01,600 --> 01:01:02,600\nก่อน\n\n"
    )
    assert "".join(vtt(said[:1])) == "WEBVTT\n\n00:00:00.500 --> 00:00:01.500\nสวัสดี\n\n"
    assert ("".join(srt([])), "".join(vtt([]))) == ("", "WEBVTT\n\n")


def test_a_users_word_cannot_become_markup_or_a_timing_line():
    said = [utterance(0, r"<b>R&D-->{\an8}")]
    assert "".join(vtt(said)).split("\n")[3] == r"&lt;b&gt;R&amp;D--&gt;{\an8}"
    assert not set("<>{}") & set("".join(srt(said)).split("\n")[2])


def test_a_long_sentence_is_cut_at_its_pause():
    first, second = cues([utterance(0, *["ภาษาไทย"] * 4, 0.4, *["ประเทศ"] * 8)])
    assert ("".join(first.lines), "".join(second.lines)) == ("ภาษาไทย" * 4, "ประเทศ" * 8)


def test_a_command_is_shown_as_its_text():
    command = Utterance(1, 2, "เปิดไฟ", 1, "On", words=(TimedWord("เปิด", 1, 1.5),))
    assert [cue.lines for cue in cues([command])] == [("เปิดไฟ",)]


@given(st.lists(st.sampled_from(["ที่", "มหาวิทยาลัย", "เทคโนโลยี", "น้ำ", "21", "มาก", 0.4, "\n", " "]), max_size=120))
def test_cues_are_short_in_order_and_lose_nothing(parts):
    said = utterance(0, "เริ่ม", *parts)
    shown = list(cues([said]))
    assert "".join(line for cue in shown for line in cue.lines).replace(" ", "") == "".join(said.text.split())
    assert all(len(cue.lines) <= 2 and 0 < width(line) <= LINE_WIDTH for cue in shown for line in cue.lines)
    assert all(0 < cue.end - cue.start <= MAX_SECONDS for cue in shown)
    times = [time for cue in shown for time in cue[:2]]
    assert times == sorted(times)
