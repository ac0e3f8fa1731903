"""`make rollback`."""

import argparse

from phayang.errors import PhayangError
from phayang_deploy.bundle import write_with_installer
from phayang_deploy.cli.hosts import add_host_options, on_each_host
from phayang_deploy.remote import Host


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_host_options(parser)


def run(args: argparse.Namespace) -> int:
    if not args.host:
        raise PhayangError("Name the devices: make rollback HOST=user@pi")
    if args.dry_run:
        print(f"On {', '.join(args.host)}: try the previous release for {args.settle:g} s, and keep it if it stays up.")
        return 0

    def roll_back(host: Host) -> None:
        write_with_installer(host.scratch / "bundle.tar", {}, settle_seconds=args.settle)
        host.hand_over(host.scratch / "bundle.tar", "rollback")

    return on_each_host(args, roll_back)
