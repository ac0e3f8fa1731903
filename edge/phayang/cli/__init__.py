"""The `phayang` command."""

import os
from collections.abc import Sequence

from phayang.cli.frame import Program

VERBS = {
    "check": "Show how each command is pronounced, and which sound alike.",
    "doctor": "Check the microphones, the models and the CPU's fast path.",
    "listen": "Listen to a microphone, print events and do actions.",
    "serve": "Serve speech-to-text and wake words to Home Assistant, over Wyoming.",
    "transcribe": "Recognise commands or dictation in audio files.",
    "compile": "Write the graph of a command file, for programs that use the C library alone.",
    "tones": "Tell the tone of each syllable, and plot the pitch.",
}


def main(argv: Sequence[str] | None = None) -> int:
    # Nothing here gains from BLAS threads, which spin on every core once numpy is imported.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    return Program("phayang", "Thai speech recognition that runs offline.", __name__, VERBS).main(argv)
