"""Manifests, Common Voice releases and Kaldi data folders, as they are found."""

import csv
import math
import pickle
from pathlib import Path

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st

from phayang import PhayangError
from phayang_tools.corpus import Clip, Dropped, read_corpora, read_manifest
from phayang_tools.corpus.pipes import source_of
from support.corpora import COLUMNS, voice_list, write_lines

OLD_COLUMNS = "client_id path sentence up_votes down_votes age gender accent"


def read(*paths):
    dropped = Dropped()
    return read_corpora(paths, dropped), dropped


def reasons(dropped):
    """By the last part of each name."""
    return {drop.name.replace(": ", "/").rpartition("/")[2]: drop.reason for drop in dropped}


@pytest.mark.parametrize(
    ("name", "content", "encoding"),
    [
        ("manifest.tsv", 'audio\tsex\ttext\na/1.wav\tf\tว่า "มา", นะ', "utf-8"),
        ("manifest.tsv", 'Audio\tSex\tText\r\na\\1.wav\tFemale\t"ว่า ""มา"", นะ"\r\n\t\t\r\n', "utf-16"),
        ("manifest.csv", 'audio,gender,text\r\na/1.wav,หญิง,"ว่า ""มา"", นะ"\r\n', "cp874"),
        ("manifest.csv", 'sep=;\nShop one;;\n;;\n"audio";"sex";"text"\na/1.wav;F;"ว่า ""มา"",\nนะ"', "utf-8-sig"),
        ("manifest.txt", 'audio\tsex\ttext\raudio\tsex\ttext\r# checked\ra/1.wav\tf\tว่า "มา", นะ\r\x1a', "utf-16-le"),
    ],
)
def test_a_manifest_reads_the_same_however_it_was_saved(name, content, encoding, tmp_path):
    (tmp_path / name).write_bytes(content.encode(encoding))
    (clip,) = read_manifest(tmp_path)
    assert (clip.audio, clip.sex, clip.text) == (tmp_path / "a/1.wav", "f", 'ว่า "มา", นะ')
    assert {pickle.loads(pickle.dumps(clip))} == {clip}


@given(st.lists(st.text('ก่ a,;"\t', max_size=8), min_size=1, max_size=5), st.sampled_from("\t,;"))
def test_what_a_spreadsheet_quotes_comes_back(tmp_path_factory, texts, separator):
    path = tmp_path_factory.getbasetemp() / "quoted.csv"
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, delimiter=separator).writerows([("text", "audio"), *((text, "a.wav") for text in texts)])
    assert [clip.text for clip in read(path)[0]] == [text.strip() for text in texts]


def test_bad_rows_cost_only_themselves(tmp_path):
    rows = ["audio,text", '1.wav,"มา', '2.wav,ไป"', ",ไม่มี", "4.wav,มา,ไป", "5.wav,เสีย\udcff", "6.wav,ดี"]
    (tmp_path / "manifest.csv").write_bytes("\n".join(rows).encode("utf-8", "surrogateescape"))
    clips, dropped = read(tmp_path)
    assert [clip.text for clip in clips] == ['"มา', 'ไป"', "ดี"]
    assert reasons(dropped) == {
        "manifest.csv:4": "its row names no audio file",
        "manifest.csv:5": "its row has more cells than the heading",
        "manifest.csv:6": "its line is not text",
    }


def test_the_encoding_is_found_behind_a_megabyte_of_ascii(tmp_path):
    write_lines(tmp_path / "manifest.tsv", ["audio\ttext", *["a" * 2000] * 600, "b.wav\tมา"], "cp874")
    assert read_manifest(tmp_path)[-1].text == "มา"


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ({"deep/train/manifest.tsv": b"audio\na.wav"}, "nor Kaldi's wav.scp"),
        ({"manifest.tsv": b"PK\3\4" + bytes(range(256)) * 40}, "not a text file"),
        ({"manifest.tsv": b"audio\n" + b"a" * (1 << 21)}, "manifest.tsv:2: longer than"),
        ({"manifest.tsv": b"audio\ttext\n"}, "no usable clip"),
        ({f"{name}/validated.tsv": b"client_id\tpath\tsentence" for name in ("en", "lo")}, "several languages"),
    ],
    ids=["too deep", "workbook", "endless line", "no rows", "no Thai"],
)
def test_what_is_no_corpus_is_refused(files, cause, tmp_path):
    for name, content in files.items():
        write_lines(tmp_path / name, []).write_bytes(content)
    with pytest.raises(PhayangError, match=cause):
        read(tmp_path)


@pytest.fixture
def thai(tmp_path):
    """The Thai folder of a Common Voice release that has English too."""
    folder = tmp_path / "cv-corpus-17.0-2024-03-15" / "th"
    (folder / "clips").mkdir(parents=True)
    lists = {"validated": "abc", "train": "a", "dev": "b", "test": "c", "other": "o", "invalidated": "i"}
    for name, clips in lists.items():
        voice_list(folder / f"{name}.tsv", [{"path": f"{clip}.mp3"} for clip in clips])
    write_lines(folder / "reported.tsv", ["sentence\tsentence_id\tlocale\treason"])
    voice_list(folder.parent / "en" / "validated.tsv", [{"path": "english.mp3"}])
    return folder


def stems(*paths):
    return "".join(clip.audio.stem for clip in read(*paths)[0])


def test_a_release_is_read_from_any_of_its_folders_or_lists(thai):
    assert stems(thai) == stems(thai.parent) == stems(thai.parent.parent) == "abc"
    assert reasons(read(thai.parent)[1]) == {
        "en": "a folder of another language",
        "o.mp3": "it is not validated yet",
        "i.mp3": "listeners voted it down",
    }
    assert stems(thai / "test.tsv") == "c"
    assert stems(thai, thai / "other.tsv") == "abco"
    assert list(reasons(read(thai, thai / "other.tsv")[1])) == ["i.mp3"]
    (thai / "validated.tsv").unlink()
    assert stems(thai) == "abc"


@pytest.mark.parametrize("columns", [COLUMNS, OLD_COLUMNS])
def test_common_voice_rows_old_and_new(columns, thai):
    rows = [
        {"path": "a", "sentence": '"มา', "gender": "female"},
        {"path": "b.mp3", "sentence": 'ไป"', "gender": "male_masculine", "client_id": "he"},
        {"path": "th/clips/c.mp3", "sentence": '"""ดี"" นะ"', "gender": "do_not_wish_to_say"},
        {"path": "d.mp3", "sentence": ""},
        {"path": "e.mp3", "down_votes": "3"},
        {"path": "f.mp3", "sentence": "มา\tไป\tมา"},
    ]
    clips, dropped = read(voice_list(thai / "test.tsv", rows, columns))
    assert clips == [
        Clip(thai / "clips/a.mp3", "someone", "f", '"มา'),
        Clip(thai / "clips/b.mp3", "he", "m", 'ไป"'),
        Clip(thai / "clips/c.mp3", "someone", "", '"ดี" นะ'),
    ]
    assert list(reasons(dropped)) == ["d.mp3", "e.mp3", "test.tsv:7"]


@pytest.mark.parametrize(
    "command",
    [
        "flac -c -d -s a.x |",
        "cat a.x|",
        "/usr/bin/sox a.x -t wav -r 16k -b 16 -e signed -c 1 - |",
        "sox -t mp3 a.x --bits 16 -t wav - rate -v 16000 channels 1 |",
        "ffmpeg -i a.x -f wav -ar 16000 -ab 16 -ac 1 - |",
        "ffmpeg -v 8 -nostdin -i 'a.x' -acodec pcm_s16le -f wav pipe:1 2>/dev/null |",
        "tools/sph2pipe -f wav -p -c 1 a.x | sox -t wav - -r 16000 -t wav - |",
        "mpg123 -q -w - a.x |",
    ],
)
def test_a_command_that_only_converts_gives_its_file(command):
    assert source_of(command).name == "a.x"


def test_a_quoted_name_may_hold_what_a_shell_would_read():
    assert source_of('sox "my talk (1); #2.wav" -t wav - |').name == "my talk (1); #2.wav"


@pytest.mark.parametrize(
    "command",
    [
        "sox a.x -t wav - speed 0.9 |",
        "sox a.x -t wav - trim 1 2 |",
        "sox a.x -t wav - remix 2 |",
        "sox a.x b.x -t wav - |",
        "cat a.x | sox --vol 0.3 -t wav - -t wav - |",
        "cat a.x | extend-wav-with-silence --extra-silence-length=0.2 - - |",
        "cat a.x | cat b.x |",
        "ffmpeg -ss 3 -i a.x -f wav - |",
        "sph2pipe -f wav -c 2 a.x |",
        "flac -cds $DATA/a.x |",
        "cat 'a.x |",
        "cat - |",
        "|",
    ],
)
def test_a_command_that_does_more_gives_nothing(command):
    assert source_of(command) is None


def test_a_kaldi_folder_keeps_what_is_sound_and_names_the_rest(tmp_path):
    data, talk, witness = tmp_path / "data" / "train", tmp_path / "talk.wav", tmp_path / "ran"
    soundfile.write(talk, np.zeros(16), 16000)
    soundfile.write(tmp_path / "call.wav", np.zeros((16, 2)), 16000)
    recordings = ["r talk.wav", "r again.wav", f"run touch {witness} |", "ark raw.ark:12", "gone gone.wav"]
    recordings += ["left sox call.wav -t wav - remix 1 |", "mono\tsox talk.wav -t wav - remix 1 | "]
    write_lines(data / "wav.scp", recordings)
    odd = ["run", "ark", "gone", "left", "unlisted"]
    segments = ["late r 2.5 -1", "early r 0 1.5", "hum mono 1 2", "unk r 1 2", "untold r 1 2", "backward r 2 1"]
    write_lines(data / "segments", [*segments, *(f"{key} {key} 0 1" for key in odd)])
    texts = ["late <sil> เปิด [noise] ไฟ !SIL", "early ปิด", "hum <NOISE>", "unk ปิด <UNK>", "backward มา", "mute มา"]
    write_lines(data / "text", [*texts, *(f"{key} มา" for key in odd)])
    write_lines(data / "utt2spk", ["late ann", "early bob"])
    write_lines(data / "spk2gender", ["ann f", "bob m"])

    clips, dropped = read(data.parent)
    assert clips == [
        Clip(talk, "mono", "", "", segment=(1, 2)),
        Clip(talk, "bob", "m", "ปิด", segment=(0, 1.5)),
        Clip(talk, "ann", "f", "เปิด ไฟ", segment=(2.5, math.inf)),
    ]
    words = {"wav.scp:2": "repeats", "run": "never run", "ark": "archive", "gone": "missing", "left": "channels"}
    words |= {"unlisted": "not list", "unk": "not written", "untold": "no transcript", "backward": "later end"}
    found = reasons(dropped)
    assert {key for key, word in words.items() if word in found[key]} | {"mute"} == set(found)
    assert not witness.exists()


def test_kaldi_needs_only_wav_scp_and_finds_files_from_the_current_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(write_lines(tmp_path / "elsewhere" / "my clip.wav", []).parent)
    scp = write_lines(tmp_path / "data" / "wav.scp", ["u1 my clip.wav"])
    assert read(scp)[0] == read(scp.parent)[0] == [Clip(Path("my clip.wav"), "u1", "", "")]


def test_drops_are_counted_on_the_screen_and_listed_in_the_file(tmp_path, capsys):
    path, worker = tmp_path / "dropped.tsv", Dropped()
    worker.add(Clip(Path("a.wav"), "", "", "", segment=(1, 2)), "too short", "a.wav: 1\ts")
    with Dropped(path) as dropped:
        dropped.extend(pickle.loads(pickle.dumps(worker)))
        for number in [*range(50), 0]:
            dropped.add(f"{number}.wav", "too long")
    shown = capsys.readouterr().err.splitlines()
    assert (shown[0], len(shown)) == ("left out 50: too long", 7)
    rows = list(csv.reader(path.read_text().splitlines(), delimiter="\t"))
    assert (len(rows), rows[-1]) == (52, ["a.wav [1.00-2.00 s]", "too short", "1\ts"])

    Dropped(path).report()
    assert path.read_text() == "clip\treason\tdetail\n"
