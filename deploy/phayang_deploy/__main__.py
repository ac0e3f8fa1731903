"""What deploy.mk runs."""

import sys

from phayang.cli.frame import Program

VERBS = {
    "wheels": "Cross-compile a wheel for each kind of Pi into dist/.",
    "deploy": "Install on hosts over ssh, or into an image, and flash a card.",
    "rollback": "Have hosts go back to their previous release.",
    "bench": "Count the core's instructions under QEMU.",
}

sys.exit(Program("phayang_deploy", "Puts phayang on a Raspberry Pi.", "phayang_deploy.cli", VERBS).main())
