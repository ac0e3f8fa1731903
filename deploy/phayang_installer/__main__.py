"""`install` or `rollback`, as receive.sh starts it."""

import shutil
import signal
import sys
from collections.abc import Callable
from pathlib import Path

from phayang_installer import releases, system
from phayang_installer.programs import InstallError, point, run, say
from phayang_installer.service import OWN_CONFIG
from phayang_installer.unpack import read_manifest, unpack

_BUNDLE = Path(__file__).resolve().parents[1]
_FIRST_BOOT_UNIT = "phayang-install.service"


def install() -> None:
    say("Checking the bundle")
    manifest = read_manifest(_BUNDLE)
    system.install_debs(sorted(_BUNDLE.glob("debs/*.deb")), manifest["architecture"])
    system.create_account()

    old, new = releases.current(), releases.next_release()
    say(f"Unpacking release {new.name}")
    unpack(_BUNDLE, new, (old if old and manifest["keep_settings"] else _BUNDLE) / "settings")
    shutil.chown(new / "settings", group=system.ACCOUNT)
    (new / "settings").chmod(0o750)
    if old:
        point(new / "previous", f"../{old.name}")
    if OWN_CONFIG.exists():
        say(f"This device has its own {OWN_CONFIG}, which is used in place of the deployed settings")

    say(f"Checking release {new.name}")
    say(run(new / "bin" / "python", "-I", new / "service.py", "check").strip())
    releases.switch_to(new, manifest["settle_seconds"])
    _forget_first_boot()


def rollback() -> None:
    earlier = releases.previous()
    if earlier is None:
        raise InstallError("There is no earlier release to go back to. Deploy the one that you want.")
    releases.switch_to(earlier, read_manifest(_BUNDLE)["settle_seconds"])


def _forget_first_boot() -> None:
    """Or an image's bundle would be installed again, over whatever has come since."""
    shutil.rmtree(releases.HOME / "first-boot", ignore_errors=True)
    for folder in ("/etc/systemd/system/multi-user.target.wants", "/etc/systemd/system"):
        Path(folder, _FIRST_BOOT_UNIT).unlink(missing_ok=True)


def _succeeds(step: Callable[[], None]) -> bool:
    try:
        step()
    except (InstallError, OSError, KeyboardInterrupt) as error:
        say(str(error) or "Interrupted")
        return False
    return True


def main(verb: str) -> int:
    signal.signal(signal.SIGHUP, signal.SIG_IGN)  # a broken connection does not stop the work
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    _succeeds(releases.tidy)  # an old release that no longer starts must not keep a new one out
    outcomes = [_succeeds({"install": install, "rollback": rollback}[verb]), _succeeds(releases.tidy)]
    shutil.rmtree(_BUNDLE, ignore_errors=True)
    now = releases.current()
    say(f"Release {now.name} is in use" if now else "No release is installed")
    if now and (status := releases.status()):
        say(f"Its status: {status}")
    return 0 if all(outcomes) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
