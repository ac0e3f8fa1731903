"""Whether a binary will run on the target. A wrong one installs without a word, and crashes later."""

import io
import re
import tarfile
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from elftools.common.exceptions import ELFError
from elftools.elf.elffile import ELFFile
from elftools.elf.sections import ARMAttributesSection

from phayang.errors import PhayangError
from phayang_deploy.targets import AARCH64, LARGEST_PAGE, Target
from phayang_deploy.workstation import run

_MAGIC = b"\x7fELF"
_CPU_NAMES = {8: "ARMv6T2", 10: "ARMv7", 14: "ARMv8"}
# These modules of numpy pick kernels at run time, so their tag is the newest kernel's. Its other modules are built with
# the same flags as the rest of these, and show which CPU the package needs.
_PICKS_CODE_AT_RUN_TIME = re.compile(r"/numpy/_?core/(_multiarray_umath|_simd|_umath_tests)\.[^/]+$")


def cpu_tag(binary: bytes) -> int | None:
    """The newest ARM architecture that any code in a 32-bit binary was built for."""
    section = ELFFile(io.BytesIO(binary)).get_section_by_name(".ARM.attributes")
    if not isinstance(section, ARMAttributesSection):
        return None
    groups = (group for vendor in section.iter_subsections("aeabi") for group in vendor.iter_subsubsections())
    return next((int(tag.value) for group in groups for tag in group.iter_attributes("TAG_CPU_ARCH")), None)


def page_alignment(binary: bytes) -> int | None:
    return min((segment["p_align"] for segment in ELFFile(io.BytesIO(binary)).iter_segments("PT_LOAD")), default=None)


def glibc_needed(binary: bytes) -> tuple[int, int]:
    names = ELFFile(io.BytesIO(binary)).get_section_by_name(".dynstr")
    versions = re.findall(rb"\0GLIBC_(\d+)\.(\d+)", names.data() if names else b"")
    return max(((int(major), int(minor)) for major, minor in versions), default=(0, 0))


def problem_with(binary: bytes, target: Target, glibc: tuple[int, int] | None) -> str | None:
    try:
        machine = ELFFile(io.BytesIO(binary))["e_machine"]
        if machine != target.elf_machine:
            return f"is built for {str(machine).removeprefix('EM_')}"
        if target.cpu_tags and (tag := cpu_tag(binary)) is not None and tag not in target.cpu_tags:
            return f"is built for {_CPU_NAMES.get(tag, 'a newer ARM')}"
        if target == AARCH64 and (page_alignment(binary) or LARGEST_PAGE) < LARGEST_PAGE:
            return "is not aligned for 16 KiB pages"
        if glibc and (needed := glibc_needed(binary)) > glibc:
            return f"needs glibc {needed[0]}.{needed[1]}"
    except ELFError as error:
        return f"is damaged ({error})"
    return None


def check_package(package: Path, target: Target, glibc: tuple[int, int], remedy: str, trust: bool = False) -> None:
    """Checks every binary in a wheel or a deb; `trust` waives the CPU tag alone. A deb's glibc is apt's business, as
    it may bring a newer one."""
    is_deb, any_tag = package.suffix == ".deb", replace(target, cpu_tags=None)
    for name, content in _deb_files(package) if is_deb else _wheel_files(package):
        held_to = any_tag if trust or _PICKS_CODE_AT_RUN_TIME.search(name) else target
        if content.startswith(_MAGIC) and (problem := problem_with(content, held_to, None if is_deb else glibc)):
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
