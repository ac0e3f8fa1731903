"""Fetches the debs that a target lacks, with the workstation's apt but the target's own sources, keys and status."""

import hashlib
import re
import shutil
import tempfile
from collections.abc import Iterable
from pathlib import Path

from phayang.errors import PhayangError
from phayang_deploy.survey import installed_packages
from phayang_deploy.workstation import CACHE, locked, run

_PARTS = ("sources.list", "sources.list.d", "preferences", "preferences.d", "trusted.gpg", "trusted.gpg.d")
_KEY_FILE = re.compile(r"(?i)(signed-by(?:=|:[ \t]*))(/[^\s\]]+)")
_REMEDY = "The target's own apt sources must be reachable from here, and their keys valid."


def fetch_debs(files: Path, architecture: str, packages: Iterable[str], cache: Path = CACHE) -> list[Path]:
    """`files` is a survey. Returns the packages, and all that they depend on, less what is installed."""
    installed = installed_packages(files)
    wanted = [name for name in packages if not {f"{name}:{architecture}", f"{name}:all"} & installed.keys()]
    if not wanted:
        return []
    home = _home(files, architecture, cache)
    # Not in the cache: apt splits a key's path at spaces, and the checkout's may hold one.
    with locked(home), tempfile.TemporaryDirectory(prefix="phayang-keys-") as keys:
        Path(keys).chmod(0o755)
        _prepare(home, files, architecture, Path(keys))
        (home / "status").write_text("".join(f"{stanza.strip()}\n\n" for stanza in installed.values()), "utf-8")
        return _download(home, wanted)


def _download(home: Path, wanted: list[str]) -> list[Path]:
    def apt(*arguments: str) -> str:
        settings = {"APT_CONFIG": str(home / "apt.conf"), "LC_ALL": "C"}
        return run("apt-get", "-q", "--yes", *arguments, env=settings, remedy=_REMEDY).decode(errors="replace")

    install = ("install", "--fix-broken", "--no-remove", "--no-install-recommends", *wanted)
    try:
        apt("update", "--error-on=any")
    except PhayangError as failure:  # the other sources, or what an earlier run fetched, may be enough
        try:
            apt(*install, "--download-only")
        except PhayangError:
            raise failure from None
    else:
        apt(*install, "--download-only")
    # With an empty cache in its place, apt names every file that the installation takes.
    listed = apt(*install, "--print-uris", "-o", f"Dir::Cache::archives={home / 'empty'}")
    return [_local_file(home, uri, name) for uri, name in re.findall(r"^'(\S+)' (\S+\.deb) ", listed, re.M)]


def _local_file(home: Path, uri: str, name: str) -> Path:
    if not (home / "archives" / name).is_file():
        raise PhayangError(f"{uri}: apt fetched no copy of it. {_REMEDY}")
    return home / "archives" / name


def _home(files: Path, architecture: str, cache: Path) -> Path:
    """One home for each set of sources: Debian's and Raspbian's armhf debs have the same names."""
    etc = files / "etc" / "apt"
    lists = [path for pattern in ("sources.list", "sources.list.d/*") for path in sorted(etc.glob(pattern))]
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in lists if path.is_file())).hexdigest()
    return cache / "apt" / f"{architecture}-{digest[:12]}"


def _prepare(home: Path, files: Path, architecture: str, keys: Path) -> None:
    etc = files / "etc" / "apt"
    shutil.rmtree(home / "etc", ignore_errors=True)
    for folder in ("lists/partial", "archives/partial", "empty/partial", "etc/apt.conf.d"):
        (home / folder).mkdir(parents=True, exist_ok=True)
    for name in _PARTS:
        if name.endswith(".d"):
            (home / "etc" / name).mkdir()
        for path in (etc / name).glob("*") if name.endswith(".d") else [etc / name]:
            if (real := _within(files, path)).is_file():
                shutil.copyfile(real, home / "etc" / path.relative_to(etc))
    for path in (home / "etc").glob("sources.list*"):
        for source in path.glob("*") if path.is_dir() else [path]:
            text = source.read_text("utf-8", "replace")
            source.write_text(_KEY_FILE.sub(lambda key: key[1] + _keys(files, key[2], keys), text), "utf-8")
    (home / "apt.conf").write_text(_configuration(home, architecture), "utf-8")


def _within(files: Path, path: Path) -> Path:
    """Follows links as the target would, not into the workstation's own files."""
    for _ in range(8):
        if not path.is_symlink():
            return path
        link = path.readlink()
        path = files / link.relative_to("/") if link.is_absolute() else path.parent / link
    return files / "missing"


def _keys(files: Path, names: str, folder: Path) -> str:
    copies = []
    for name in names.split(","):
        # Bookworm's apt does not know Trixie's ending, .pgp.
        copy = folder / (name.replace("/", "_") + ("" if name.endswith(".asc") else ".gpg"))
        if (key := _within(files, files / name.lstrip("/"))).is_file():
            shutil.copyfile(key, copy)
        copies.append(str(copy))
    return ",".join(copies)


def _configuration(home: Path, architecture: str) -> str:
    """The workstation's way to the network is kept, but not its hooks, sources or state."""
    own = run("apt-config", "dump", "Acquire").decode().splitlines()
    network = [line for line in own if re.match(r"Acquire::(https?::|Check-|Retries|ForceIP)", line)]
    settings = {
        "Dir::Etc": home / "etc",
        "Dir::State": home,
        "Dir::State::status": home / "status",
        "Dir::Cache": home,
        "Dir::Log": home,
        "APT::Architecture": architecture,
        "APT::Architectures": architecture,
        "APT::Sandbox::User": "root",  # apt's own user cannot enter a home folder
        "Acquire::Languages": "none",
    }
    return "\n".join([*network, *(f'{key} "{value}";' for key, value in settings.items()), ""])
