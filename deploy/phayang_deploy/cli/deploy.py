"""`make deploy`, in its three forms."""

import argparse
import getpass
import os
import shutil
import subprocess
import sys
from pathlib import Path

from phayang.errors import PhayangError
from phayang_deploy import flash
from phayang_deploy.bundle import Recipe, write_bundle
from phayang_deploy.card import Card, confirm, find_card
from phayang_deploy.cli.hosts import add_host_options, on_each_host, switch
from phayang_deploy.image.access import Access, Login, Wifi, read_ssh_keys
from phayang_deploy.image.build import build_image, output_path
from phayang_deploy.image.layout import read_layout
from phayang_deploy.remote import Host
from phayang_deploy.settings import read_settings

_IMAGE_PATHS = ("out", "device", "ssh-key")
_IMAGE_TEXTS = ("login", "wifi", "country")
_BUNDLE_STEPS = (
    "cross-compile phayang for that system, and fetch its wheels",
    "fetch the debs that it lacks from its own apt sources, and check each binary's CPU",
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_host_options(parser)
    for name in ("config", "commands", "image", *_IMAGE_PATHS):
        parser.add_argument(f"--{name}", type=lambda text: Path(os.path.expanduser(text)))
    for name in _IMAGE_TEXTS:
        parser.add_argument(f"--{name}")
    parser.add_argument("--model", type=os.path.expanduser)
    parser.add_argument("--trust", type=lambda text: text.replace(",", " ").split(), default=[])
    parser.add_argument("--yes", type=switch, default=False)


def run(args: argparse.Namespace) -> int:
    if bool(args.host) == bool(args.image):
        raise PhayangError("Give either HOST or IMAGE. `make deploy` alone shows the three forms.")
    for name in (option.replace("-", "_") for option in (*_IMAGE_PATHS, *_IMAGE_TEXTS)):
        if args.host and getattr(args, name):
            raise PhayangError(f"{name.upper()} goes with IMAGE, not with HOST. Leave it out.")
    recipe = Recipe(read_settings(args.config, args.commands, args.model), args.settle, frozenset(args.trust))
    return _to_hosts(args, recipe) if args.host else _to_image(args, recipe)


def _to_hosts(args: argparse.Namespace, recipe: Recipe) -> int:
    if args.dry_run:
        return _print_plan(
            recipe,
            f"on each of {', '.join(args.host)}, in turn: connect, get root through sudo, and read which system it is",
            *_BUNDLE_STEPS,
            "send the bundle, install its debs, and create the account phayang",
            "unpack a new release in /opt/phayang, and have it recognise a test clip",
            f"run it as phayang.service for {args.settle:g} s; keep it if it stays up, or else go back",
        )

    def install(host: Host) -> None:
        write_bundle(host.scratch / "bundle.tar", host.survey(), recipe)
        host.hand_over(host.scratch / "bundle.tar", "install")

    return on_each_host(args, install)


def _to_image(args: argparse.Namespace, recipe: Recipe) -> int:
    layout, out = read_layout(args.image), output_path(args.image, args.out)
    card = args.device and find_card(args.device, layout.root_start + layout.root_size)
    if card and any(path.exists() and path.samefile(card.path) for path in (args.image, out)):
        raise PhayangError(f"{args.device}: is the image itself. Give DEVICE the card, such as /dev/sdb.")
    access = _access(args)
    if args.dry_run:
        return _print_plan(
            recipe,
            f"copy {args.image}, which stays as it is, and read which system it holds",
            *([f"set the login {access.login.name}"] if access.login else []),
            *([f"turn ssh on, for the keys in {args.ssh_key}"] if access.ssh_keys else []),
            *([f"join the Wi-Fi network {access.wifi.name}, in {access.wifi.country}"] if access.wifi else []),
            *_BUNDLE_STEPS,
            f"write {out}, with the bundle and a unit that installs it at first boot",
            *([f"ask, then erase {card}, write the image to it and read it back"] if card else []),
        )
    build_image(args.image, out, recipe, access)
    print(out)
    if card:
        _flash(out, find_card(args.device, out.stat().st_size), args.yes)
    return 0


def _print_plan(recipe: Recipe, *steps: str) -> int:
    if recipe.settings.is_default:
        print("No settings were given: a device keeps those that it has, and a new one gets the demo's commands.")
    else:
        print("These settings load, and would be sent:", *recipe.settings.files.values(), sep="\n  ")
    print("The plan, of which nothing was done:", *(f"{n}. {step}" for n, step in enumerate(steps, 1)), sep="\n  ")
    return 0


def _access(args: argparse.Namespace) -> Access:
    def password(variable: str, question: str, *, is_needed: bool) -> str:
        if variable in os.environ:
            return os.environ[variable]
        if args.dry_run:
            return "not asked for"
        if not sys.stdin.isatty():
            raise PhayangError(f"There is no terminal to ask for a password on. Set {variable}.")
        typed = getpass.getpass(f"{question}{'' if is_needed else ', if it has one'}: ")
        if typed and getpass.getpass("Once more: ") != typed:
            raise PhayangError("The two passwords differ. Try again.")
        return typed

    login, wifi = args.login, args.wifi
    return Access(
        ssh_keys=read_ssh_keys(args.ssh_key) if args.ssh_key else (),
        login=login and Login.of(login, password("LOGIN_PASSWORD", f"New password for {login}", is_needed=True)),
        wifi=wifi
        and Wifi.of(wifi, args.country or "", password("WIFI_PASSWORD", f"Password of {wifi}", is_needed=False)),
    )


def _flash(image: Path, card: Card, is_confirmed: bool) -> None:
    confirm(card, is_confirmed)
    if find_card(card.path, image.stat().st_size) != card:
        raise PhayangError(f"{card.path}: is another disk now, so nothing was written. Try again.")
    sudo = [] if os.access(card.path, os.W_OK) else ["sudo"]
    if sudo and not shutil.which("sudo"):
        raise PhayangError(f"{card.path}: cannot be written by you, and there is no sudo. Flash {image} as root.")
    if subprocess.run([*sudo, sys.executable, "-I", "-B", flash.__file__, image, card.path]).returncode:
        raise PhayangError(f"{card.path}: is not ready. Try again, or try another card; {image} is sound.")
    print(f"{card} is written and checked. Put it in the Pi.")
