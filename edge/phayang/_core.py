"""The C library, declared from its own headers."""

import re
from functools import cache
from pathlib import Path
from typing import Any

from cffi import FFI

from phayang.errors import PhayangError

_PACKAGE = Path(__file__).resolve().parent
_HEADERS = _PACKAGE / "include" if (_PACKAGE / "include").is_dir() else _PACKAGE.parent / "core" / "include"
_LIBRARY = _PACKAGE / "libphayang.so"


def _declarations(header: Path) -> str:
    """A header less what cffi cannot read: every preprocessor line but integer constants, and C++ guards."""
    source = re.sub(r"#ifdef __cplusplus.*?#endif", "", header.read_text("utf-8"), flags=re.S)
    return re.sub(r"^#(?!define \w+ +\d).*$", "", source, flags=re.M)


@cache
def declare_on_demand(name: str) -> None:
    """Reading a header takes time, so one that few programs need waits in a folder of its own."""
    ffi.cdef(_declarations(_HEADERS / "on_demand" / name))


ffi: Any = FFI()
ffi.cdef("".join(_declarations(header) for header in sorted(_HEADERS.glob("*.h"))))
try:
    lib: Any = ffi.dlopen(str(_LIBRARY))
except OSError as error:
    raise PhayangError(f"{_LIBRARY}: cannot load the C core. Run `make core`, or install phayang again.") from error
