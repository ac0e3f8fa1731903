"""The kinds of userland, and the releases of Debian, that can be deployed to."""

from dataclasses import dataclass

OLDEST_GLIBC = (2, 36)  # Bookworm's
LARGEST_PAGE = 16384  # the Pi 5's kernel

# Values of an ARM binary's Tag_CPU_arch. They are not in order of ability: 8 is ARMv6T2, which an ARM1176 lacks.
ARMV6_TAGS = frozenset({*range(8), 9})
ARMV7_TAGS = frozenset(range(11))


@dataclass(frozen=True, slots=True)
class Target:
    name: str  # as Python's platform.machine() has it
    debian: str  # as dpkg has it
    elf_machine: str
    compiler: str
    flags: str = ""
    cpu_tags: frozenset[int] | None = None

    @property
    def is_32_bit(self) -> bool:
        return self.debian == "armhf"

    @property
    def wheel_platform(self) -> str:
        if self is ARMV6:  # there is no manylinux for it
            return "linux_armv6l"
        return f"manylinux_{OLDEST_GLIBC[0]}_{OLDEST_GLIBC[1]}_{self.name}"


AARCH64 = Target("aarch64", "arm64", "EM_AARCH64", "aarch64-linux-gnu-gcc", "-march=armv8-a -mtune=cortex-a53")
ARMV7 = Target(
    "armv7l", "armhf", "EM_ARM", "arm-linux-gnueabihf-gcc", "-march=armv7-a+neon -mtune=cortex-a7", ARMV7_TAGS
)
ARMV6 = Target("armv6l", "armhf", "EM_ARM", "arm-linux-gnueabihf-gcc", "-marm -march=armv6+fp", ARMV6_TAGS)
X86_64 = Target("x86_64", "amd64", "EM_X86_64", "x86_64-linux-gnu-gcc")
PI_TARGETS = (AARCH64, ARMV7, ARMV6)


@dataclass(frozen=True, slots=True)
class Debian:
    codename: str
    python: str
    glibc: tuple[int, int]


DEBIANS = {
    debian.codename: debian for debian in (Debian("bookworm", "3.11", (2, 36)), Debian("trixie", "3.13", (2, 41)))
}
