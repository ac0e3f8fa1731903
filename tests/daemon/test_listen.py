"""`phayang listen` as a process: its input, its events, and its life under a service manager."""

import fcntl
import json
import os
import pty
import signal
import subprocess
import sys
import termios
import threading
import time
from contextlib import suppress

import pytest
import soundfile

from phayang_tools.evaluation.rig import PATIENCE_SECONDS, wait_for
from support.kiosk import ENLARGE, SEARCH, UNLISTED, VOLUME, WAKE, intents, joined, web_target
from support.programs import environment, json_lines, phayang


def test_a_file_and_a_pipe_give_the_events_that_transcribe_gives(config, start, say, tmp_path):
    sound, file = joined(0.5, say(VOLUME), 1, say(UNLISTED), 1, say(ENLARGE))[:-77], tmp_path / "talk.wav"
    soundfile.write(file, sound, 16000)
    commands = ("--commands", tmp_path / "commands.yaml")
    expected = json.loads(phayang("transcribe", file, *commands, "--format=json").stdout)["utterances"]
    assert [(one["intent"], one["slots"]) for one in expected] == [
        ("SetVolume", {"level": 50}),
        (None, {}),
        ("Enlarge", {}),
    ]

    from_file, from_pipe = start("listen", *commands, "--input", file), start("listen", *commands, "--input", "-")
    from_pipe.feed(sound)
    for daemon in (from_file, from_pipe):
        assert daemon.end() == 0
        events = daemon.events("command", "rejected")
        assert [{key: event[key] for key in expected[0]} for event in events] == expected
        assert [event["event"] for event in events] == ["command", "rejected", "command"]
        assert [event["state"] for event in daemon.events("status")] == ["listening", "stopped"]
    ids = [event["id"] for daemon in (from_file, from_pipe) for event in daemon.events("command", "rejected", "status")]
    assert len(set(ids)) == len(ids)


def test_the_wake_option_and_actions_finish_before_the_end(config, start, say, tmp_path):
    path = config('[[action]]\nrun = ["sh", "-c", "sleep 1.5; echo noise; touch $0", "{level}"]\nmax_age = 60')
    daemon = start("listen", "--config", path, "--wake", WAKE, "--input=-")
    daemon.feed(joined(1, say(ENLARGE), 1, say(WAKE), say(VOLUME)))
    assert daemon.end() == 0
    assert [event["text"] for event in daemon.events("wake", "command", "rejected")] == [WAKE, VOLUME]
    assert [event["state"] for event in daemon.events("status")][:2] == ["waiting", "listening"]
    assert (tmp_path / "50").exists() and "noise" in daemon.log


def test_a_hung_webhook_does_not_hold_up_listening_or_stopping(config, start, say):
    released = threading.Event()
    with web_target(lambda request: released.wait(PATIENCE_SECONDS) and 204) as hung:
        path = config(f'[[action]]\nwebhook = "{hung.url}"\ntimeout = 600\nmax_age = 600')
        daemon = start("listen", "--config", path, "--input=-")
        daemon.feed(joined(say(ENLARGE), 1, say(SEARCH), 2))
        daemon.wait_for(lambda: intents(daemon) == ["Enlarge", "Search"] and hung.requests)
        daemon.process.terminate()
        assert daemon.end() == 0
        released.set()


def test_without_commands_it_takes_dictation_and_shows_it_early_on_a_terminal(say):
    terminal, far_end = pty.openpty()
    command = [sys.executable, "-m", "phayang", "listen", "--input=-"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": far_end}
    with subprocess.Popen(command, env=environment(), **pipes) as process:
        os.close(far_end)
        process.stdout.readline()
        sound = joined(0.5, say(SEARCH), 2)
        for start in range(0, len(sound), 4000):
            process.stdin.write(sound[start : start + 4000].tobytes())
            process.stdin.flush()
            wait_for(lambda: not any(fcntl.ioctl(process.stdin, termios.FIONREAD, bytes(4))))  # however busy it is
            time.sleep(0.25)
        events = json_lines(process.communicate(timeout=PATIENCE_SECONDS)[0].decode())
    shown = os.read(terminal, 65536).decode()
    os.close(terminal)
    [heard] = [event for event in events if event["event"] == "dictation"]
    assert "ค้นหา" in heard["text"] and heard["intent"] is None
    assert any("ก" <= letter <= "ฮ" for letter in shown) and shown.endswith("\r\x1b[K")


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        (["--input=gone.wav"], 1, "gone.wav"),
        (["--input=-", "--config=gone.toml"], 1, "gone.toml: no such file"),
        (["--input=-", "--wake=Jarvis"], 1, "Thai letters"),
        (["--input=-", "--device=USB"], 2, "not allowed with"),
    ],
)
def test_a_wrong_call_is_explained(config, tmp_path, arguments, code, message):
    result = phayang("listen", "--commands=commands.yaml", *arguments, cwd=tmp_path, input="")
    assert (result.returncode, message in result.stderr, "Traceback" in result.stderr) == (code, True, False)


def test_reload_takes_a_good_file_and_keeps_the_old_one_after_a_bad(config, start, say, tmp_path):
    daemon = start("listen", "--config", config("[web]\nport = 0"), "--input=-")
    assert daemon.health()["ok"]

    def reload_and_say(phrase):
        def reloads():
            return sum(count for name, count in daemon.health()["counters"].items() if name.startswith("reloads"))

        before = reloads()
        daemon.process.send_signal(signal.SIGHUP)
        daemon.wait_for(lambda: reloads() > before)
        daemon.feed(joined(0.5, say(phrase), 2))
        daemon.catch_up()

    (tmp_path / "new.txt").write_text(UNLISTED, "utf-8")
    config("[web]\nprot = 0", 'commands = "new.txt"')
    reload_and_say(ENLARGE)
    config("[web]\nport = 1", 'commands = "new.txt"')
    reload_and_say(SEARCH)
    config("[web]\nport = 0", 'commands = "new.txt"')
    reload_and_say(UNLISTED)
    assert daemon.health()["counters"]["reloads_failed"] == 2
    assert daemon.end() == 0
    assert intents(daemon) == ["Enlarge", "Search", UNLISTED]
    assert "phayang.toml:3: unknown key 'prot'" in daemon.log and "cannot change while running" in daemon.log
    assert daemon.events("command")[-1]["start"] > daemon.events("command")[-2]["end"]


def test_a_hang_up_reloads_while_the_terminal_is_there_and_stops_once_it_has_gone(config):
    terminal, far_end = pty.openpty()
    command = [sys.executable, "-m", "phayang", "listen", "--config", config(), "--input=-"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": far_end}
    with subprocess.Popen(command, env=environment(), **pipes) as process:
        os.close(far_end)
        process.stdout.readline()
        process.send_signal(signal.SIGHUP)
        assert b"reloaded" in os.read(terminal, 4096)
        os.close(terminal)
        process.send_signal(signal.SIGHUP)
        assert process.wait(PATIENCE_SECONDS) == 0
        assert json_lines(process.stdout.read().decode())[-1]["state"] == "stopped"


def test_a_dictation_option_leaves_the_other_settings_of_the_config_file(config):
    path = config('[dictation]\nwords = "names.txt"', commands="")
    result = phayang("listen", "--config", path, "--digits", "--input=-", input="")
    assert result.returncode == 1 and "names.txt: no such file" in result.stderr


def test_the_watchdog_is_fed_only_while_the_loop_turns(config, notify_socket, say):
    def await_message(message):
        while notify_socket.recv(4096) != message:
            continue

    env = environment(NOTIFY_SOCKET=notify_socket.getsockname(), WATCHDOG_USEC="200000")
    command = [sys.executable, "-m", "phayang", "listen", "--config", config(), "--input=-"]
    reader, writer = os.pipe()
    with subprocess.Popen(command, env=env, stdin=subprocess.PIPE, stdout=writer) as process:
        for message in (b"READY=1", b"WATCHDOG=1", b"WATCHDOG=1"):
            await_message(message)

        # With its output full, the loop sticks at the next event.
        os.read(reader, 4096)
        os.write(writer, bytes(size := fcntl.fcntl(writer, fcntl.F_GETPIPE_SZ)))
        fcntl.fcntl(process.stdin, fcntl.F_SETPIPE_SZ, 1 << 20)
        process.stdin.write(joined(say(ENLARGE), 2).tobytes())
        process.stdin.flush()
        notify_socket.settimeout(1.5)
        deadline = time.monotonic() + PATIENCE_SECONDS
        with suppress(TimeoutError):
            while time.monotonic() < deadline:
                notify_socket.recv(4096)
        assert time.monotonic() < deadline

        os.read(reader, size)
        notify_socket.settimeout(PATIENCE_SECONDS)
        await_message(b"WATCHDOG=1")
        process.terminate()
        await_message(b"STOPPING=1")
        assert process.wait(PATIENCE_SECONDS) == 0
    assert json_lines(os.read(reader, size).decode())[-1]["state"] == "stopped"
    os.close(reader)
    os.close(writer)
