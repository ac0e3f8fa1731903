"""The memory of `phayang listen` with everything on: its peak, and its growth over a day and over replugs.

`--every N` makes the day and the count of replugs N times shorter.
"""

import json
import socket
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import numpy as np

from phayang.audio.convert import Pcm
from phayang.audio.files import read_pcm
from phayang.audio.resample import SAMPLE_RATE
from phayang_tools.bench.context import Bench
from phayang_tools.corpus import read_manifest
from phayang_tools.evaluation.rig import Daemon, Room
from phayang_tools.evaluation.streams import quiet
from phayang_tools.evaluation.tables import Table, against_target

HOURS = 24
REPLUGS = 100
SECONDS_A_CUSTOMER = 120
WARM_UP_CUSTOMERS = 10
ENVIRONMENT = {"GPIOZERO_PIN_FACTORY": "mock"}
CONFIG = """
commands = "commands.yaml"
model = {model}
player = ["true"]
trigger = {{ wake = {wake}, button = 17 }}
web = {{ port = 0 }}
mqtt = {{ host = "127.0.0.1", port = {closed_port} }}
action = [
    {{ run = ["true", "{{text}}"] }},
    {{ webhook = "http://127.0.0.1:{webhook_port}/{{intent}}" }},
    {{ mqtt = "kiosk/{{intent}}", retries = 0 }},
    {{ gpio = 27, pulse = 0.01 }},
]
"""
NOTE = (
    "`player`'s phrases as a YAML file, with a wake phrase, a button (mock pins), the web routes, and a program, a "
    "webhook, an MQTT message (to a broker that is down) and a pulse for each command. The day goes through "
    "`--input -`: a quiet room, and every two minutes the wake phrase and a command ({commands} were accepted); growth "
    "counts from the tenth. The peak and the replugs are on a PulseAudio device at 48 kHz, and include the capture "
    "process, with the libraries that it shares counted once."
)


class _Webhook(BaseHTTPRequestHandler):
    def do_POST(self) -> None:
        self.rfile.read(int(self.headers["Content-Length"]))
        self.send_response_only(204)
        self.end_headers()


def run(bench: Bench) -> Iterator[Table]:
    clips = read_manifest(bench.dev / "player")
    wake = max(clips, key=lambda clip: len(clip.text))
    commands = [clip for clip in clips if clip.speaker == wake.speaker and clip.text[:4] != wake.text[:4]]
    customers = [np.concatenate([read_pcm(wake.audio), read_pcm(clip.audio), quiet(1)]) for clip in commands]
    hours, replugs = HOURS / bench.every, max(1, REPLUGS // bench.every)
    with _config(bench, wake.text) as config:
        day_peak, day_growth, accepted = _through_a_day(config, customers, hours)
        peak, replug_growth = _through_replugs(config, customers, replugs)
    rows = [
        ["peak resident memory, microphone", against_target(peak, 80, " MB", at_most=True)],
        ["peak resident memory, `--input`", against_target(day_peak, 80, " MB", at_most=True)],
        [f"growth over {hours:.3g} hours of audio", against_target(day_growth, 2, " MB", at_most=True, digits=2)],
        [f"growth over {replugs} replugs", against_target(replug_growth, 2, " MB", at_most=True, digits=2)],
    ]
    yield Table("Memory of the daemon", ["figure", bench.main_model], rows, NOTE.format(commands=accepted))


@contextmanager
def _config(bench: Bench, wake: str) -> Iterator[Path]:
    folder = Path(tempfile.mkdtemp(dir=bench.scratch))
    intents = {f"Command{n}": {"data": [{"sentences": [text]}]} for n, text in enumerate(bench.phrases("player"))}
    (folder / "commands.yaml").write_text(
        json.dumps({"language": "th", "intents": intents}, ensure_ascii=False), "utf-8"
    )
    model = bench.main_model if bench.main_model in ("accurate", "compact") else str(Path(bench.main_model).absolute())
    with HTTPServer(("127.0.0.1", 0), _Webhook) as webhook, socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        ports = {"webhook_port": webhook.server_port, "closed_port": closed.getsockname()[1]}
        text = CONFIG.format(model=json.dumps(model, ensure_ascii=False), wake=f'"{wake}"', **ports)
        (folder / "phayang.toml").write_text(text, "utf-8")
        threading.Thread(target=webhook.serve_forever, daemon=True).start()
        try:
            yield folder / "phayang.toml"
        finally:
            webhook.shutdown()


def _through_a_day(config: Path, customers: list[Pcm], hours: float) -> tuple[float, float, int]:
    room = quiet(SECONDS_A_CUSTOMER)
    with Daemon("listen", "--config", config, "--input=-", env=ENVIRONMENT) as daemon:

        def memory_after(count: int) -> float:
            for number in range(count):
                customer = customers[number % len(customers)]
                daemon.feed(customer)
                daemon.feed(room[len(customer) :])
            daemon.catch_up()
            return daemon.memory_mb()

        before = memory_after(WARM_UP_CUSTOMERS)
        growth = memory_after(round(hours * 3600 * SAMPLE_RATE / len(room))) - before
        return daemon.memory_mb("VmHWM"), growth, len(daemon.events("command"))


def _through_replugs(config: Path, customers: list[Pcm], replugs: int) -> tuple[float, float]:
    with (
        tempfile.TemporaryDirectory() as folder,  # a socket's path must be short
        Room(Path(folder)) as room,
        Daemon("listen", "--config", config, env=ENVIRONMENT | room.env) as daemon,
    ):

        def settle() -> None:
            daemon.wait_for(lambda: daemon.state in ("waiting", "listening"))
            room.play(quiet(0.6))

        def memory_after_a_command() -> float:
            earlier = len(daemon.events("command"))
            for customer in customers[:WARM_UP_CUSTOMERS]:
                room.play(customer)
                if len(daemon.events("command")) > earlier:
                    break
            daemon.wait_for(lambda: daemon.health()["counters"]["actions_done"] == 3 * len(daemon.events("command")))
            return daemon.memory_mb() + daemon.capture_mb()

        settle()
        before = memory_after_a_command()
        for _ in range(replugs):
            room.unplug()
            daemon.wait_for(lambda: daemon.state == "no-microphone")
            room.plug()
            settle()
        growth = memory_after_a_command() - before
        return daemon.memory_mb("VmHWM") + daemon.capture_mb(), growth
