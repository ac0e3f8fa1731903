"""What `make deploy HOST=` and `make rollback` share."""

import argparse
import os
import re
import shlex
import shutil
from collections.abc import Callable

from phayang.cli.output import report
from phayang.errors import PhayangError
from phayang_deploy.bundle import DEFAULT_SETTLE_SECONDS
from phayang_deploy.remote import Host, connected
from phayang_deploy.workstation import say

_MAX_SETTLE_SECONDS = 3600


def add_host_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--host", type=host_list, default=[])
    parser.add_argument("--ssh", type=shlex.split, default=["ssh"])
    parser.add_argument("--settle", type=seconds, default=DEFAULT_SETTLE_SECONDS)
    parser.add_argument("--dry-run", type=switch, default=False)


def host_list(text: str) -> list[str]:
    hosts = list(dict.fromkeys(text.replace(",", " ").split()))
    for host in hosts:
        if not re.fullmatch(r"\w[\w.@:%/\[\]-]*", host):
            raise argparse.ArgumentTypeError(f"'{host}' is not a host. Write user@name; ssh's options go in SSH=")
    return hosts


def seconds(text: str) -> float:
    if not 0 <= float(text) <= _MAX_SETTLE_SECONDS:
        raise argparse.ArgumentTypeError(f"give 0 to {_MAX_SETTLE_SECONDS} seconds")
    return float(text)


def switch(text: str) -> bool:
    if text.lower() not in ("1", "yes", "true", "0", "no", "false"):
        raise argparse.ArgumentTypeError("give 1 or 0")
    return text.lower() in ("1", "yes", "true")


def on_each_host(args: argparse.Namespace, work: Callable[[Host], None]) -> int:
    """One host's failure does not stop the others."""
    if not args.ssh or not shutil.which(args.ssh[0]):
        raise PhayangError(
            f"SSH: there is no program {shlex.join(args.ssh[:1])}. Give a command such as 'ssh -p 2222'."
        )
    passwords = [password] if (password := os.environ.get("SUDO_PASSWORD")) else []
    failed = []
    for name in args.host:
        say(f"== {name}")
        try:
            with connected(name, args.ssh) as host:
                host.become_root(passwords)
                work(host)
        except PhayangError as error:
            report(error)
            failed.append(name)
    for name in args.host:
        print(f"{name}\t{'failed' if name in failed else 'done'}")
    return 1 if failed else 0
