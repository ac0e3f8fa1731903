"""`make wheels`."""

import argparse

from phayang_deploy.targets import PI_TARGETS
from phayang_deploy.wheels import build_wheel


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """It has none."""


def run(args: argparse.Namespace) -> int:
    for target in PI_TARGETS:
        print(build_wheel(target))
    return 0
