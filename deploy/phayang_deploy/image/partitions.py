"""Files in the two partitions, through mtools and e2fsprogs."""

import os
import re
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from phayang.errors import PhayangError
from phayang_deploy.workstation import run

_STEP = 4 << 20  # a partition's length stays a multiple of this
_E2FSPROGS_REMEDY = "The image may be damaged. One of Trixie needs e2fsprogs 1.47 or later."


class Boot:
    """The top folder of the FAT partition."""

    def __init__(self, image: Path, start: int) -> None:
        self._folder, self._drive = image.parent, f"{image.name}@@{start}"

    def names(self) -> set[str]:
        return {line.removeprefix("::/").lower() for line in self._mtools("mdir", "-a", "-b", "::/").decode().split()}

    def read(self, name: str) -> bytes | None:
        return self._mtools("mcopy", f"::/{name}", "-") if name in self.names() else None

    def write(self, name: str, text: str) -> None:
        (self._folder / "content").write_text(text, "utf-8")
        self._mtools("mcopy", "-o", "content", f"::/{name}")

    def _mtools(self, program: str, *arguments: str) -> bytes:
        return run(program, "-i", self._drive, *arguments, cwd=self._folder, env={"MTOOLS_SKIP_CHECK": "1"})


@dataclass(frozen=True, slots=True)
class Owner:
    uid: int = 0
    gid: int = 0


ROOT = Owner()


class Root:
    """An ext4 file system in a file of its own. debugfs exits with 0 whatever happens, so each change is read back."""

    def __init__(self, file: Path) -> None:
        self._file = file

    def check(self) -> None:
        run("e2fsck", "-f", "-n", self._file, remedy=_E2FSPROGS_REMEDY)

    def exists(self, path: str) -> bool:
        return b"Inode:" in self._debugfs(f'stat "{path}"')

    def read(self, path: str) -> bytes:
        """Empty if there is no such file."""
        return self._debugfs(f'cat "{path}"')

    def copy_out(self, path: str, folder: Path) -> None:
        """To the same place under `folder`, which is beside the file system's file."""
        parent = (folder / path).parent
        parent.mkdir(parents=True, exist_ok=True)
        self._debugfs(f'rdump "/{path}" "{parent.relative_to(self._file.parent)}"')

    def make_room(self, wanted: int) -> None:
        """Grows, if fewer bytes than that are free."""
        facts = run("dumpe2fs", "-h", self._file, env={"LC_ALL": "C"}, remedy=_E2FSPROGS_REMEDY).decode()
        number = {name: int(value) for name, value in re.findall(r"^(.+): +(\d+)$", facts, re.M)}
        lacking = wanted - number["Free blocks"] * number["Block size"]
        if lacking > 0:
            size = self._file.stat().st_size + lacking + lacking // 10  # the new groups' tables take their share
            os.truncate(self._file, (size // _STEP + 2) * _STEP)
            run("resize2fs", "-f", self._file, remedy=_E2FSPROGS_REMEDY)

    def make_folder(self, path: str, mode: int = 0o755, owner: Owner = ROOT) -> None:
        if not self.exists(path):
            self.make_folder(str(PurePosixPath(path).parent))
            self._change(path, 'mkdir "{}"', *_ownership(0o40000 | mode, owner))

    def write(self, path: str, content: bytes, mode: int = 0o644, owner: Owner = ROOT) -> None:
        (self._file.parent / "content").write_bytes(content)
        self._change(path, 'rm "{}"', 'write content "{}"', *_ownership(0o100000 | mode, owner))
        if self.read(path) != content:
            raise PhayangError(f"{path} could not be written into the image. See that this disk has room.")

    def link(self, path: str, target: str) -> None:
        self._change(path, 'rm "{}"', f'symlink "{{}}" "{target}"')

    def _change(self, path: str, *commands: str) -> None:
        place = PurePosixPath(path)
        self.make_folder(str(place.parent))
        script = [f'cd "{place.parent}"', *(command.format(place.name) for command in commands)]
        run("debugfs", "-w", "-f", "-", self._file.name, cwd=self._file.parent, input="\n".join(script).encode())
        if not self.exists(path):
            raise PhayangError(f"{path} could not be made in the image. {_E2FSPROGS_REMEDY}")

    def _debugfs(self, request: str) -> bytes:
        return run("debugfs", "-R", request, self._file.name, cwd=self._file.parent)


def _ownership(mode: int, owner: Owner) -> list[str]:
    fields = {"mode": f"0{mode:o}", "uid": owner.uid, "gid": owner.gid}
    return [f'set_inode_field "{{}}" {name} {value}' for name, value in fields.items()]
