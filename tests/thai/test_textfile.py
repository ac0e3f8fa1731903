import codecs

import pytest
from hypothesis import given
from hypothesis import strategies as st

from phayang.errors import PhayangError
from phayang.textfile import decode_text, read_text

TEXTS = ["เปิดไฟ\nปิด wifi\n", "เปิดไฟ", "wifi\n"]


@pytest.mark.parametrize("text", TEXTS)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "tis-620"])
def test_every_way_of_saving_reads_alike(tmp_path, text, line_end, encoding):
    path = tmp_path / "list.txt"
    path.write_bytes(text.replace("\n", line_end).encode(encoding))
    assert read_text(path) == text


def test_joined_files_lose_every_mark():
    assert decode_text("ก\n".encode("utf-8-sig") * 2 + b"\x1a", "x") == "ก\nก\n"


def test_empty_file_is_empty_text():
    assert decode_text(b"", "x") == decode_text(codecs.BOM_UTF8, "x") == ""


def test_mixed_encodings_are_refused_with_the_line():
    with pytest.raises(PhayangError, match=r"list\.txt:2: .*UTF-8"):
        decode_text("เปิดไฟ\n".encode() + "ปิดไฟ\n".encode("tis-620"), "list.txt")


def test_bad_files_are_named(tmp_path):
    (tmp_path / "sound.wav").write_bytes(b"RIFF\x24\x00\x00\x00WAVEfmt \x10\x00\x00\x00data")
    (tmp_path / "big.txt").write_text("x" * 101)
    for name, cause in [("none", "no such file"), (".", "folder"), ("sound.wav", "text"), ("big.txt", "limit")]:
        with pytest.raises(PhayangError, match=cause) as error:
            read_text(tmp_path / name, max_bytes=100)
        assert str(tmp_path / name) in str(error.value)


@given(st.binary(max_size=40))
def test_any_bytes_give_clean_text_or_a_message(data):
    try:
        text = decode_text(data, "x")
    except PhayangError as error:
        assert "UTF-8" in str(error)
    else:
        assert not set(text) & set("\r\0\ufeff")
