"""A Debian arm64 image with the layout of Raspberry Pi OS. It is kept between runs.

debootstrap's second stage would take far longer under emulation than all the tests. So the packages are only unpacked,
and the little that is needed of their scripts is done here.
"""

import shutil
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from boot.machine import GUEST_ADDRESS
from deploying import PASSWORD

from phayang_deploy.debs import fetch_debs
from phayang_deploy.image.access import Login
from phayang_deploy.survey import field, installed_packages
from phayang_deploy.workstation import CACHE, run
from support.debian import DISK_ID, KEYRING, assemble_image, empty_system, mirror, unpack_debs, write_files

HOME = CACHE / "boot"
CODENAME = "bookworm"
PACKAGES = "systemd-sysv,udev,kmod,python3,openssh-server,sudo"
EARLY_MODULES = ("virtio_mmio", "virtio_blk", "crc32c_generic", "ext4")
LATER_MODULES = ("virtio_net", "vfat", "nls_cp437", "nls_ascii", "snd_aloop")
ENABLED = ("ssh", "systemd-networkd")
MASKED = ("systemd-firstboot", "systemd-hwdb-update", "systemd-networkd-wait-online", "serial-getty@", "getty-static")
ETC = {
    "fstab": f"PARTUUID={DISK_ID:08x}-01 /boot/firmware vfat defaults,x-systemd.device-timeout=0 0 0\n"
    f"PARTUUID={DISK_ID:08x}-02 / ext4 defaults,noatime 0 0\n",
    "hostname": "pi\n",
    "hosts": "127.0.0.1 localhost pi\n",
    "machine-id": "uninitialized\n",
    "systemd/network/wired.network": f"[Match]\nType=ether\n[Network]\nAddress={GUEST_ADDRESS}/24\n",
    "ssh/sshd_config": "HostKey /etc/ssh/key\nAuthorizedKeysFile /etc/ssh/key.pub\nPasswordAuthentication no\n",
    **{f"pam.d/common-{kind}": f"{kind} required pam_unix.so\n" for kind in ("auth", "account", "password", "session")},
    "pam.d/common-session-noninteractive": "session required pam_unix.so\n",
}


def debian_image():
    """Beside it are the kernel and initramfs that boot it, and its ssh key."""
    if not (HOME / "debian.img").exists():
        (HOME / "debs").mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(dir=HOME) as scratch:
            tree, root, image = (Path(scratch, name) for name in ("tree", "root.ext4", "debian.img"))
            _bootstrap(tree)
            _configure(tree)
            _add_login(tree)
            _add_kernel(Path(scratch), tree)
            run("mke2fs", "-q", "-t", "ext4", "-b", "4096", "-L", "rootfs", "-d", tree, root, "1500M")
            assemble_image(image, {"cmdline.txt": f"root=PARTUUID={DISK_ID:08x}-02\n"}, root, boot_size=512 << 20)
            image.rename(HOME / "debian.img")
    return HOME / "debian.img"


def _bootstrap(tree):
    options = ("--foreign", "--arch=arm64", "--variant=minbase", f"--include={PACKAGES}", f"--keyring={KEYRING}")
    run("debootstrap", *options, f"--cache-dir={HOME / 'debs'}", CODENAME, tree, mirror())
    debs = sorted(tree.glob("var/cache/apt/archives/*.deb"))
    empty_system(tree, CODENAME)
    unpack_debs(tree, debs)
    for path in (*debs, tree / "etc/apt/sources.list"):
        path.unlink(missing_ok=True)
    if (tree / "proc").is_symlink():  # debootstrap makes it one when it runs in a container
        (tree / "proc").unlink()
    for name in ("proc", "boot/firmware"):
        (tree / name).mkdir(exist_ok=True)


def _configure(tree):
    write_files(tree / "etc", ETC | {"nsswitch.conf": (tree / "usr/share/libc-bin/nsswitch.conf").read_text()})
    for stanza in installed_packages(tree).values():
        name = field(stanza, "Package") + (":arm64" if field(stanza, "Multi-Arch") == "same" else "")
        write_files(tree / "var/lib/dpkg/info", {f"{name}.list": "/.\n", "format": "1\n"})
    links = {f"etc/systemd/system/{name}.service": "/dev/null" for name in MASKED} | {"usr/bin/awk": "mawk"}
    for name in ENABLED:
        links[f"etc/systemd/system/multi-user.target.wants/{name}.service"] = f"/lib/systemd/system/{name}.service"
    for link, target in links.items():
        (tree / link).parent.mkdir(exist_ok=True)
        (tree / link).unlink(missing_ok=True)
        (tree / link).symlink_to(target)
    for library in tree.glob(f"usr/lib/python3.{sys.version_info.minor}"):
        run(sys.executable, "-m", "compileall", "-q", "-s", tree, "-p", "/", library)


def _add_login(tree):
    """`deployer`, who has an ssh key, and needs a password for sudo."""
    users, groups = ((tree / f"usr/share/base-passwd/{name}.master").read_text() for name in ("passwd", "group"))
    users += "sshd:*:100:65534::/run/sshd:/usr/sbin/nologin\ndeployer:x:1000:27::/home/deployer:/bin/sh\n"
    shadow = f"deployer:{Login.of('deployer', PASSWORD).password_hash}:19000::::::\n"
    write_files(tree, {"etc/passwd": users, "etc/group": groups, "etc/shadow": shadow, "home/deployer/.profile": ""})
    shutil.chown(tree / "home/deployer", 1000)
    run("ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", tree / "etc/ssh/key")
    shutil.copy(tree / "etc/ssh/key", HOME)


def _add_kernel(scratch, tree):
    """Debian's kernel. Only the modules that are needed go into the initramfs and the tree."""
    unpacked, early = scratch / "kernel", scratch / "early"
    empty_system(unpacked, CODENAME)
    for deb in fetch_debs(unpacked, "arm64", ["linux-image-arm64", "busybox-static"]):
        if deb.name.startswith(("linux-image", "busybox")):
            run("dpkg-deb", "--extract", deb, unpacked)
    (version,) = (path.name for path in (unpacked / "lib/modules").iterdir())
    run("depmod", "-b", unpacked, version)

    def modules(names):
        listed = run("modprobe", "-d", unpacked, "-S", version, "--show-depends", "--all", *names).decode().splitlines()
        return dict.fromkeys(Path(line.split()[1]) for line in listed if line.startswith("insmod"))

    later = [*modules(LATER_MODULES), *(unpacked / "lib/modules" / version).glob("modules.*")]
    write_files(tree, {path.relative_to(unpacked): path.read_bytes() for path in later})
    files = {
        f"modules/{number:02}-{path.name}": path.read_bytes() for number, path in enumerate(modules(EARLY_MODULES))
    }
    programs = {
        "init": Path(__file__).with_name("early.sh").read_bytes(),
        "busybox": (unpacked / "bin/busybox").read_bytes(),
    }
    write_files(early, files | programs)
    for name in ("dev", "new"):
        (early / name).mkdir()
    for name in programs:
        (early / name).chmod(0o755)
    names = "\n".join(str(path.relative_to(early)) for path in sorted(early.rglob("*")))
    (HOME / "initramfs").write_bytes(run("cpio", "-o", "-H", "newc", "-R", "0:0", cwd=early, input=names.encode()))
    shutil.copy(unpacked / "boot" / f"vmlinuz-{version}", HOME / "vmlinuz")
