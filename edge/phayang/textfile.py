"""Text files, in the encodings that people save Thai in."""

import codecs
import os
import re

from phayang.errors import PhayangError

MAX_BYTES = 64 << 20

# UTF-32 comes first because its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_LINE_END = re.compile("\r{1,2}\n|[\r\x0b\x0c\x85\u2028\u2029]")
_CONTROL = re.compile("[\x00-\x08\x0e-\x1f]")
_THAI_OR_LAO_IN_UTF8 = re.compile(rb"(?:\xe0[\xb8-\xbb][\x80-\xbf]){2}")


def read_text(path: str | os.PathLike[str], max_bytes: int = MAX_BYTES) -> str:
    """Read UTF-8, UTF-16, UTF-32 or TIS-620 (Windows-874). Lines end in \\n, and no byte-order mark is left."""
    try:
        with open(path, "rb") as file:
            data = bytearray()
            while len(data) <= max_bytes and (block := file.read(1 << 16)):
                data += block
    except FileNotFoundError:
        raise PhayangError(f"{path}: no such file. Check the name and the folder.") from None
    except IsADirectoryError:
        raise PhayangError(f"{path}: this is a folder. Name a text file in it.") from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise PhayangError(f"{path}: cannot be read ({cause}). Check its name and permissions.") from None
    if len(data) > max_bytes:
        raise PhayangError(f"{path}: larger than the limit of {max_bytes:,} bytes. Split it, or name another file.")
    return decode_text(bytes(data), str(path))


def decode_text(data: bytes, name: str) -> str:
    """What `read_text` does with a file's bytes; `name` stands in messages."""
    encoding = detect_encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        raise PhayangError(
            f"{name}:{line}: not text in UTF-8, UTF-16 or TIS-620, or a mix of them. Save it as plain text in UTF-8."
        ) from None
    text = text.rstrip("\x00\x1a").replace("\ufeff", "")  # DOS end marks; joined files have a mark each
    if _CONTROL.search(text):
        raise PhayangError(f"{name}: not a text file. Save it as plain text in UTF-8.")
    return _LINE_END.sub("\n", text)


def detect_encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Unmarked UTF-16 shows in its high bytes: 0x00 for ASCII, 0x0E for Thai and Lao.
    for high_bytes, encoding in ((data[1::2], "utf-16-le"), (data[0::2], "utf-16-be")):
        if 2 * (high_bytes.count(0x00) + high_bytes.count(0x0E)) > len(high_bytes):
            return encoding
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        # Damaged UTF-8 would read as nonsense in TIS-620, so let it fail as what it is.
        return "utf-8" if _THAI_OR_LAO_IN_UTF8.search(data) else "cp874"
    return "utf-8"
