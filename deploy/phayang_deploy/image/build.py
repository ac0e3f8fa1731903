"""Writes a copy of an image that installs phayang at its first boot."""

from pathlib import Path
from tempfile import TemporaryDirectory

from phayang.errors import PhayangError
from phayang_deploy.bundle import Recipe, write_bundle
from phayang_deploy.image.access import Access, grant, has_login
from phayang_deploy.image.layout import join, read_layout, split
from phayang_deploy.image.partitions import Boot, Root
from phayang_deploy.survey import SURVEYED, read_system
from phayang_deploy.workstation import DIST, INSTALLER, say

_UNIT = Path(__file__).with_name("phayang-install.service")
_FIRST_BOOT = "/opt/phayang/first-boot"
_SPARE_BYTES = 64 << 20  # for logs and bytecode


def output_path(image: Path, wanted: Path | None) -> Path:
    out = wanted or DIST / f"{image.name.removesuffix('.xz').removesuffix('.img')}-phayang.img"
    if out.exists() and (not out.is_file() or (image.exists() and out.samefile(image))):
        raise PhayangError(f"{out}: is the input, or not an ordinary file. Give OUT another name; a card is DEVICE.")
    return out


def build_image(image: Path, out: Path, recipe: Recipe, access: Access) -> None:
    layout = read_layout(image)
    out.parent.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(prefix=".phayang-", dir=out.parent.absolute()) as folder:
        head, root_file, files, bundle = (Path(folder, name) for name in ("head", "root", "survey", "bundle.tar"))
        say(f"Reading {image}")
        split(image, layout, head, root_file)
        boot, root = Boot(head, layout.boot_start), Root(root_file)
        root.check()
        for path in SURVEYED:
            root.copy_out(path, files)
        system = read_system(files, str(image))
        root.make_room(_SPARE_BYTES)
        grant(access, boot, root)
        if not has_login(boot):
            say("The image has no login. phayang needs none; to have one, give LOGIN=.")

        needed = write_bundle(bundle, system, recipe)
        say(f"Writing {out}")
        root.make_room(bundle.stat().st_size + needed + _SPARE_BYTES)  # so it installs even if the resize fails
        _install_at_first_boot(root, bundle, access)
        root.check()
        join(head, root_file)
        head.replace(out)


def _install_at_first_boot(root: Root, bundle: Path, access: Access) -> None:
    """By a unit in the root partition, which needs neither firstrun.sh nor cloud-init."""
    root.write(f"{_FIRST_BOOT}/bundle.tar", bundle.read_bytes(), 0o600)
    root.write(f"{_FIRST_BOOT}/receive.sh", (INSTALLER / "receive.sh").read_bytes())
    wifi = f"ExecStartPre=-/usr/bin/raspi-config nonint do_wifi_country {access.wifi.country}\n" if access.wifi else ""
    unit = f"/etc/systemd/system/{_UNIT.name}"
    root.write(unit, _UNIT.read_text("utf-8").replace("@WIFI@\n", wifi).encode())
    root.link(f"/etc/systemd/system/multi-user.target.wants/{_UNIT.name}", unit)
