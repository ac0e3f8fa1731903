"""The optional login, ssh key and Wi-Fi, set in the way that each kind of image expects."""

import hashlib
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from phayang.errors import PhayangError
from phayang.textfile import read_text
from phayang_deploy.image.partitions import Boot, Owner, Root
from phayang_deploy.workstation import run

_FIRST_USER = "1000"
_GROUPS = "users,adm,dialout,audio,netdev,video,plugdev,input,gpio,spi,i2c,sudo"
_WIFI_FILE = "/etc/NetworkManager/system-connections/phayang-wifi.nmconnection"


@dataclass(frozen=True, slots=True)
class Login:
    name: str
    password_hash: str = field(repr=False)

    @classmethod
    def of(cls, name: str, password: str) -> "Login":
        if not re.fullmatch(r"[a-z][a-z0-9-]{0,31}", name) or name in ("root", "phayang"):
            raise PhayangError(f"LOGIN cannot be '{name}'. Use small letters, digits and hyphens; not root or phayang.")
        if not password or "\n" in password:
            raise PhayangError("LOGIN needs a password of one line. Use a terminal, or set LOGIN_PASSWORD.")
        return cls(name, run("openssl", "passwd", "-6", "-stdin", input=password.encode()).decode().strip())


@dataclass(frozen=True, slots=True)
class Wifi:
    name: str
    country: str
    key: str | None = field(repr=False)  # None for an open network

    @classmethod
    def of(cls, name: str, country: str, password: str) -> "Wifi":
        if not 0 < len(name.encode()) <= 32:
            raise PhayangError(f"WIFI cannot be '{name}'. A network's name has 1 to 32 bytes.")
        if not re.fullmatch("[A-Za-z]{2}", country):
            raise PhayangError("WIFI needs COUNTRY, two letters such as TH: a Pi's radio is off without it.")
        if not password or re.fullmatch("[0-9a-fA-F]{64}", password):
            return cls(name, country.upper(), password or None)
        if not 8 <= len(password.encode()) <= 63:
            raise PhayangError("A Wi-Fi password has 8 to 63 characters. Correct WIFI_PASSWORD.")
        return cls(name, country.upper(), hashlib.pbkdf2_hmac("sha1", password.encode(), name.encode(), 4096, 32).hex())

    def connection(self) -> str:
        """NetworkManager's file. The name is given as bytes, which needs no escaping."""
        security = f"\n[wifi-security]\nkey-mgmt=wpa-psk\npsk={self.key}\n" if self.key else ""
        name = "".join(f"{byte};" for byte in self.name.encode())
        return f"[connection]\nid=phayang-wifi\ntype=wifi\n\n[wifi]\nmode=infrastructure\nssid={name}\n{security}"


@dataclass(frozen=True, slots=True)
class Access:
    login: Login | None = None
    ssh_keys: tuple[str, ...] = ()
    wifi: Wifi | None = None


def read_ssh_keys(file: Path) -> tuple[str, ...]:
    keys = tuple(key for line in read_text(file).splitlines() if (key := line.strip()) and not key.startswith("#"))
    if not keys or not all(re.match(r"(ssh|ecdsa|sk)-\S+ AAAA\S+", key) for key in keys):
        raise PhayangError(f"{file}: is not a public ssh key. Give a file such as ~/.ssh/id_ed25519.pub.")
    return keys


def grant(access: Access, boot: Boot, root: Root) -> None:
    """What Imager has set stays. cmdline.txt, which holds the resize hook, is never written."""
    if access.login or access.ssh_keys:
        user_data = boot.read("user-data")
        if user_data is None:
            _grant_by_files(access, boot, root)
        else:
            boot.write("user-data", _merged_user_data(user_data, access))
    if access.ssh_keys:
        boot.write("ssh", "")
    if access.wifi:
        root.write(_WIFI_FILE, access.wifi.connection().encode(), 0o600)


def has_login(boot: Boot) -> bool:
    user_data = boot.read("user-data")
    return _has_userconf(boot) or (user_data is not None and bool(_users(_parsed(user_data))))


def _has_userconf(boot: Boot) -> bool:
    return bool({"userconf", "userconf.txt"} & boot.names()) or b"userconf" in (boot.read("firstrun.sh") or b"")


def _grant_by_files(access: Access, boot: Boot, root: Root) -> None:
    """At first boot the placeholder account is renamed, and its home moved with the keys in it."""
    if access.login:
        if _has_userconf(boot):
            raise PhayangError("The image has a login already, and takes only one. Leave out LOGIN.")
        boot.write("userconf.txt", f"{access.login.name}:{access.login.password_hash}\n")
    if access.ssh_keys:
        accounts = (line.split(":") for line in root.read("/etc/passwd").decode(errors="replace").splitlines())
        account = next((fields for fields in accounts if fields[2:3] == [_FIRST_USER]), None)
        if account is None or not _has_userconf(boot):
            raise PhayangError("The image has no login for SSH_KEY to open. Give LOGIN too.")
        owner, file = Owner(int(account[2]), int(account[3])), f"{account[5]}/.ssh/authorized_keys"
        root.make_folder(f"{account[5]}/.ssh", 0o700, owner)
        keys = dict.fromkeys([*root.read(file).decode(errors="replace").splitlines(), *access.ssh_keys])
        root.write(file, "".join(f"{key}\n" for key in keys).encode(), 0o600, owner)


def _parsed(user_data: bytes) -> dict[str, Any]:
    try:
        data = yaml.safe_load(user_data) or {}
    except yaml.YAMLError as error:
        raise PhayangError(f"The image's user-data is not valid YAML ({error}). Correct it.") from error
    if not isinstance(data, dict):
        raise PhayangError("The image's user-data is not a #cloud-config. Set the login there yourself.")
    return data


def _users(data: dict[str, Any]) -> list[dict[str, Any]]:
    listed = data.get("users")
    return [
        user for user in (data.get("user"), *(listed if isinstance(listed, list) else ())) if isinstance(user, dict)
    ]


def _merged_user_data(user_data: bytes, access: Access) -> str:
    data = _parsed(user_data)
    users = [user for user in _users(data) if not access.login or user.get("name") == access.login.name]
    if access.login:
        if not users:
            users = [{"name": access.login.name, "groups": _GROUPS, "shell": "/bin/bash"}]
            listed = data.get("users") or []
            data["users"] = [*(listed if isinstance(listed, list) else [listed]), *users]
        users[0] |= {"lock_passwd": False, "passwd": access.login.password_hash}
    if access.ssh_keys:
        if not users:
            raise PhayangError("The image has no login for SSH_KEY to open. Give LOGIN too.")
        keys = dict.fromkeys([*(users[0].get("ssh_authorized_keys") or []), *access.ssh_keys])
        users[0]["ssh_authorized_keys"] = list(keys)
    return "#cloud-config\n" + yaml.safe_dump(data, sort_keys=False, allow_unicode=True, width=10_000)
