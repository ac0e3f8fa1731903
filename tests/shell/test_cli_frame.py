import os
import signal
import subprocess
import sys

import pytest

from phayang.cli import VERBS
from phayang_tools import cli as tools_cli
from support.programs import environment, phayang


def python(code, *arguments):
    return subprocess.run([sys.executable, "-c", code, *arguments], env=environment(), capture_output=True, text=True)


@pytest.mark.parametrize(
    "arguments",
    [
        [],
        ["dance"],
        ["transcribe"],
        ["transcribe", "a.wav", "--format", "xml"],
        *(["transcribe", "a.wav", "--threshold", value] for value in ("1.5", "-0.1", "nan")),
    ],
)
def test_a_wrong_call_exits_with_2_and_the_usage(arguments):
    done = phayang(*arguments)
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr.startswith("usage: phayang")


def test_the_overview_names_every_verb_without_loading_numpy():
    done = python("import sys; sys.modules['numpy'] = None; from phayang.cli import main; main(['--help'])")
    assert done.returncode == 0, done.stderr
    assert all(verb in done.stdout for verb in VERBS)


@pytest.mark.parametrize(("package", "verbs"), [("phayang", VERBS), ("phayang_tools", tools_cli.VERBS)])
def test_every_verb_explains_itself_without_any_extra(package, verbs):
    code = f"""
import contextlib, sys
sys.modules.update(dict.fromkeys({[*tools_cli.EXTRA_OF_MODULE, "pyaudio"]}))
from {package}.cli import VERBS, main
for verb in VERBS:
    with contextlib.suppress(SystemExit):
        main([verb, "--help"])
"""
    done = python(code)
    assert done.stderr == ""
    assert done.stdout.count("usage: ") == len(verbs)


def test_a_missing_extra_is_named():
    code = "import sys; sys.modules['jiwer'] = None; from phayang_tools.cli import main; sys.exit(main())"
    done = python(code, "evaluate", "--corpus", ".")
    assert done.returncode == 1
    assert "phayang[tools]" in done.stderr
    assert "Traceback" not in done.stderr


def test_a_reader_that_goes_away_ends_it_quietly(demo):
    read_end, write_end = os.pipe()
    os.close(read_end)
    with open(write_end, "wb") as pipe:
        done = phayang("transcribe", demo[0], "--commands", demo[1], stdout=pipe)
    assert (done.returncode, done.stderr) == (141, "")


def test_a_full_disk_is_an_error_not_a_traceback(demo):
    with open("/dev/full", "wb") as full:
        done = phayang("transcribe", demo[0], "--commands", demo[1], stdout=full)
    assert (done.returncode, done.stderr) == (1, "phayang: No space left on device.\n")


def test_ctrl_c_ends_it_quietly(demo):
    command = [sys.executable, "-m", "phayang", "transcribe", demo[0], "/dev/stdin", "--commands", demo[1]]
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    with subprocess.Popen(
        command, env=environment(), preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL), **pipes
    ) as process:
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        assert (process.wait(60), process.stderr.read()) == (130, b"")
