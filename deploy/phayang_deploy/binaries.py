"""Whether a binary will run on the target. A wrong one installs without a word, and crashes later."""

import io
import re
import tarfile
import zipfile
from collections.abc import Iterator
from pathlib import Path

from elftools.common.exceptions import ELFError
from elftools.elf.elffile import ELFFile
from elftools.elf.sections import ARMAttributesSection, SymbolTableSection

from phayang.errors import PhayangError
from phayang_deploy.targets import AARCH64, ARMV6, LARGEST_PAGE, Target
from phayang_deploy.workstation import run

_MAGIC = b"\x7fELF"
_CPU_NAMES = {8: "ARMv6T2", 10: "ARMv7", 14: "ARMv8"}
# These pick kernels at run time, so their tag is the newest kernel's, and says nothing of what the rest of them needs.
_PICKS_CODE_AT_RUN_TIME = re.compile(r"/(numpy/_?core/(_multiarray_umath|_simd|_umath_tests)|libopus)\.[^/]+$")


def cpu_tag(binary: bytes) -> int | None:
    """The newest ARM architecture that any code in a 32-bit binary was built for."""
    section = ELFFile(io.BytesIO(binary)).get_section_by_name(".ARM.attributes")
    if not isinstance(section, ARMAttributesSection):
        return None
    groups = (group for vendor in section.iter_subsections("aeabi") for group in vendor.iter_subsubsections())
    return next((int(tag.value) for group in groups for tag in group.iter_attributes("TAG_CPU_ARCH")), None)


def _is_mostly_thumb(binary: bytes) -> bool:
    """Debian's armhf is Thumb-2, and Raspbian cannot be: an ARM1176 has no Thumb code that uses the FPU."""
    table = ELFFile(io.BytesIO(binary)).get_section_by_name(".dynsym")
    symbols = table.iter_symbols() if isinstance(table, SymbolTableSection) else ()
    starts = [s["st_value"] for s in symbols if s["st_info"]["type"] == "STT_FUNC" and s["st_value"]]
    return 2 * sum(start & 1 for start in starts) > len(starts)


def page_alignment(binary: bytes) -> int | None:
    return min((segment["p_align"] for segment in ELFFile(io.BytesIO(binary)).iter_segments("PT_LOAD")), default=None)


def glibc_needed(binary: bytes) -> tuple[int, int]:
    names = ELFFile(io.BytesIO(binary)).get_section_by_name(".dynstr")
    versions = re.findall(rb"\0GLIBC_(\d+)\.(\d+)", names.data() if names else b"")
    return max(((int(major), int(minor)) for major, minor in versions), default=(0, 0))


def problem_with(binary: bytes, target: Target, glibc: tuple[int, int] | None, picks_code: bool = False) -> str | None:
    try:
        machine = ELFFile(io.BytesIO(binary))["e_machine"]
        if machine != target.elf_machine:
            return f"is built for {str(machine).removeprefix('EM_')}"
        if target.cpu_tags and (tag := cpu_tag(binary)) is not None and tag not in target.cpu_tags:
            if not picks_code:
                return f"is built for {_CPU_NAMES.get(tag, 'a newer ARM')}"
            if target == ARMV6 and _is_mostly_thumb(binary):
                return "is Thumb-2 code, built for ARMv7"
        if target == AARCH64 and (page_alignment(binary) or LARGEST_PAGE) < LARGEST_PAGE:
            return "is not aligned for 16 KiB pages"
        if glibc and (needed := glibc_needed(binary)) > glibc:
            return f"needs glibc {needed[0]}.{needed[1]}"
    except ELFError as error:
        return f"is damaged ({error})"
    return None


def check_package(package: Path, target: Target, glibc: tuple[int, int], remedy: str, trust: bool = False) -> None:
    """Checks every binary in a wheel or a deb; `trust` says that they pick their code at run time. A deb's glibc is
    apt's business, as it may bring a newer one."""
    is_deb = package.suffix == ".deb"
    for name, content in _deb_files(package) if is_deb else _wheel_files(package):
        picks_code = trust or bool(_PICKS_CODE_AT_RUN_TIME.search(name))
        if content.startswith(_MAGIC) and (
            problem := problem_with(content, target, None if is_deb else glibc, picks_code)
        ):
            raise PhayangError(f"{package.name}: {name} {problem}, so it would not run on {target.name}. {remedy}")


def _wheel_files(wheel: Path) -> Iterator[tuple[str, bytes]]:
    with zipfile.ZipFile(wheel) as archive:
        for name in archive.namelist():
            with archive.open(name) as member:
                if member.read(len(_MAGIC)) == _MAGIC:
                    yield name, _MAGIC + member.read()


def _deb_files(deb: Path) -> Iterator[tuple[str, bytes]]:
    with tarfile.open(fileobj=io.BytesIO(run("dpkg-deb", "--fsys-tarfile", deb))) as archive:
        for member in archive:
            if member.isfile() and (content := archive.extractfile(member)):
                yield member.name.removeprefix("."), content.read()
