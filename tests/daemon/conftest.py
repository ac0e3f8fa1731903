import socket
import tempfile
from contextlib import ExitStack
from pathlib import Path

import pytest

from phayang.audio.files import read_pcm
from phayang.thai.text import phrase_key
from phayang_tools.corpus import read_manifest
from phayang_tools.evaluation.rig import PATIENCE_SECONDS, Daemon, Room
from support.kiosk import COMMANDS
from support.programs import environment, require_program


@pytest.fixture(scope="session")
def say(corpus):
    """A recording of a phrase of `player`."""
    clips = {phrase_key(clip.text): clip.audio for clip in read_manifest(corpus / "dev" / "player")}
    return lambda phrase: read_pcm(clips[phrase_key(phrase)])


@pytest.fixture
def config(tmp_path):
    """Writes a config file beside commands.yaml."""
    (tmp_path / "commands.yaml").write_text(COMMANDS, "utf-8")

    def write(text="", commands='commands = "commands.yaml"'):
        (tmp_path / "phayang.toml").write_text(f"{commands}\n{text}", "utf-8")
        return tmp_path / "phayang.toml"

    return write


@pytest.fixture
def start():
    """Starts `phayang`, and ends it after the test, which fails if it has left a traceback."""
    daemons = []
    with ExitStack() as stack:

        def start(*arguments, env=None):
            daemons.append(stack.enter_context(Daemon(*arguments, env=environment(**env or {}))))
            return daemons[-1]

        yield start
    assert not [daemon.log for daemon in daemons if "Traceback" in daemon.log]


@pytest.fixture
def short_folder():
    """For Unix sockets, whose paths are limited."""
    with tempfile.TemporaryDirectory() as folder:
        yield Path(folder)


@pytest.fixture
def room(short_folder):
    require_program("pulseaudio")
    with Room(short_folder) as room:
        yield room


@pytest.fixture
def notify_socket(short_folder):
    """Stands in for systemd's."""
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as receiver:
        receiver.bind(str(short_folder / "notify"))
        receiver.settimeout(PATIENCE_SECONDS)
        yield receiver
