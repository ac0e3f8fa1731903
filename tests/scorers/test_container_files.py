import pytest
from hypothesis import given
from hypothesis import strategies as st

from phayang import container
from phayang.container import ContainerError
from phayang.errors import PhayangError

FILE = container.pack("TEST", 3, {"ONE ": b"abc", "NONE": b"", "LAST": bytes(range(70))})


@given(st.dictionaries(st.text("ABCD", min_size=4, max_size=4), st.binary(max_size=200), max_size=64))
def test_sections_come_back_as_they_went_in(sections):
    assert container.unpack(container.pack("TEST", 1, sections), "TEST", 1) == sections


def test_every_changed_bit_is_noticed():
    for bit in range(8 * len(FILE)):
        changed = bytearray(FILE)
        changed[bit // 8] ^= 1 << bit % 8
        with pytest.raises(ContainerError):
            container.unpack(bytes(changed), "TEST", 3)


def test_swapped_words_are_noticed():
    with pytest.raises(ContainerError, match="checksum"):
        container.unpack(FILE[:-12] + FILE[-8:-4] + FILE[-12:-8] + FILE[-4:], "TEST", 3)


def test_every_other_length_is_noticed():
    for length in [*range(len(FILE)), len(FILE) + 4]:
        with pytest.raises(ContainerError):
            container.unpack((FILE + bytes(4))[:length], "TEST", 3)


def test_another_kind_or_version_is_named():
    with pytest.raises(ContainerError, match="format"):
        container.unpack(FILE, "ELSE", 3)
    with pytest.raises(ContainerError, match=r"version 3.*version 4"):
        container.unpack(FILE, "TEST", 4)


def test_a_mapped_file_stays_whole_when_it_is_replaced(tmp_path):
    container.write_file(tmp_path / "file", FILE)
    mapped = container.map_file(tmp_path / "file")
    container.write_file(tmp_path / "file", b"new")
    assert mapped == FILE
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"new"]


def test_a_place_that_cannot_be_written_is_named(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(PhayangError, match="inside: cannot be written"):
        container.write_file(tmp_path / "file" / "inside", FILE)
