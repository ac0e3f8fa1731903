import json
import os
import shutil
import subprocess
import sys
import threading
import time
from contextlib import closing, suppress
from pathlib import Path
from types import SimpleNamespace
from urllib.parse import parse_qs, unquote, urlsplit

import gpiozero
import pytest
from gpiozero.pins.mock import MockFactory
from hypothesis import given
from hypothesis import strategies as st
from paho.mqtt.client import CallbackAPIVersion, Client

from phayang.daemon.actions.dispatcher import MAX_WAITING, Dispatcher
from phayang.daemon.actions.rules import output_pins
from phayang.daemon.actions.template import fill, fill_json
from phayang.daemon.config import read_config
from phayang.daemon.events import Hub, new_event
from phayang.daemon.pins import Pins
from phayang.daemon.speaker import Speaker
from phayang.errors import PhayangError
from phayang_tools.evaluation.rig import PATIENCE_SECONDS, wait_for
from support.kiosk import AWKWARD, connect, free_port, web_target
from support.programs import require_program

PYTHON = json.dumps(sys.executable)


@pytest.fixture
def board(monkeypatch):
    with closing(MockFactory()) as factory:
        monkeypatch.setattr(gpiozero.Device, "pin_factory", factory)
        yield factory


@pytest.fixture
def actions(config, board):
    """Loads a config's actions. Then `hear` gives them a command, and `done` waits and counts."""
    hub, pins, speaker = Hub(), Pins(lambda held: None), Speaker()
    dispatcher = Dispatcher(hub, pins, speaker)

    def load(text):
        settings = read_config(config(text))
        pins.arrange(output_pins(settings.rules), None)
        speaker.player = settings.player

        def hear(intent="Search", age=0, **slots):
            event = new_event("command", text="ค้นหา", intent=intent, slots=slots)
            dispatcher.submit(settings.rules, event, time.monotonic() - age)
            return event

        def done():
            assert dispatcher.wait_until_idle(PATIENCE_SECONDS)
            return {name.removeprefix("actions_"): count for name, count in hub.counters().items() if count}

        return SimpleNamespace(hear=hear, done=done, close=dispatcher.close)

    yield load
    dispatcher.close()
    pins.close()


def action(*lines):
    """Patient, for a busy machine, unless the test says otherwise."""
    patience = [f"{key} = 60" for key in ("max_age", "timeout") if not any(line.startswith(key) for line in lines)]
    return "\n".join(["[[action]]", *patience, *lines, ""])


@given(st.text())
def test_a_value_is_never_read_as_a_template(value):
    event = {"id": "7", "slots": {"a": value, "n": 5}}
    assert fill("{a}|{{a}}|{n}|{id}|{b|x y}|{ a }", event) == value + "|{a}|5|7|x y|{ a }"
    assert fill_json({"k": ["{a}", "{n}", "{n}%", "{b|2}", True]}, event) == {"k": [value, 5, "5%", 2, True]}


def test_a_program_gets_slots_as_arguments_and_the_event_on_its_input(actions, tmp_path):
    (tmp_path / "note.py").write_text(
        "import json, sys; json.dump([sys.argv[1:], json.load(sys.stdin)], open('out', 'w'))"
    )
    kiosk = actions(action(f'run = [{PYTHON}, "note.py", "{{query}}", "--n={{level}}"]', 'intent = "Search"'))
    kiosk.hear("Enlarge")
    event = kiosk.hear(query=AWKWARD, level=50)
    assert kiosk.done() == {"done": 1}
    assert json.loads((tmp_path / "out").read_text()) == [[AWKWARD, "--n=50"], event]
    assert not (tmp_path / "x").exists()


def test_a_program_that_is_slow_to_read_still_gets_the_whole_event(actions, tmp_path):
    kiosk = actions(action('run = ["sh", "-c", "sleep 0.3; cat > out"]') + action('run = ["true"]'))
    event = kiosk.hear(query="ก" * 50_000)  # more than a pipe holds
    assert kiosk.done() == {"done": 2}
    assert json.loads((tmp_path / "out").read_bytes()) == event


@pytest.mark.parametrize("shell", ['"sh", "-c"', '"/bin/bash", "-ce"', '"sudo", "sh", "-c"'])
def test_a_slot_cannot_stand_in_a_shell_script(actions, shell):
    with pytest.raises(PhayangError, match="would run the slot as code"):
        actions(action(f'run = [{shell}, "echo {{query}}"]'))


def test_a_program_that_hangs_fails_or_is_missing_is_logged(actions, caplog):
    hangs = action('run = ["sleep", "600"]', "timeout = 0.1")
    kiosk = actions(hangs + action('run = ["false"]', "retries = 1") + action('run = ["./gone"]'))
    kiosk.hear()
    assert kiosk.done() == {"failed": 3}
    assert all(words in caplog.text for words in ("sleep was still running", "cannot start"))
    assert caplog.text.count("false ended with status 1") == 2


def test_a_missing_slot_fails_rather_than_sending_nothing(actions, caplog):
    kiosk = actions(action('run = ["true", "{level}"]', "retries = 3"))
    kiosk.hear()
    assert kiosk.done() == {"failed": 1}
    assert caplog.text.count("no 'level'") == 1


def test_a_webhook_escapes_slots_for_the_url_the_headers_and_the_body(actions):
    with web_target() as target:
        lines = f'webhook = "{target.url}/ค้น/{{query}}?q={{query}}&n={{level}}"', 'headers = { X-Query = "{query}" }'
        kiosk = actions(action(*lines, 'json = { q = "<{query}>", n = "{level}" }'))
        event = kiosk.hear(query=AWKWARD, level=50)
        kiosk.hear(query="..", level=1)
        assert kiosk.done() == {"done": 1, "failed": 1}
    [request] = target.requests
    url = urlsplit(request.path)
    assert [unquote(part) for part in url.path.split("/")] == ["", "ค้น", AWKWARD]
    assert parse_qs(url.query) == {"q": [AWKWARD], "n": ["50"]}
    assert unquote(request.headers["X-Query"]) == AWKWARD and "X-Evil" not in request.headers
    assert json.loads(request.body) == {"q": f"<{AWKWARD}>", "n": 50}
    assert request.headers["Idempotency-Key"] == event["id"]


@pytest.mark.parametrize(
    ("statuses", "outcome"), [([503, 200], "done"), ([500, 500, 500], "failed"), ([404], "failed"), ([302], "failed")]
)
def test_retries_are_bounded_and_carry_the_same_event(actions, statuses, outcome):
    answers = iter(statuses)
    with web_target(lambda request: next(answers)) as target:
        kiosk = actions(action(f'webhook = "{target.url}"'))
        event = kiosk.hear()
        assert kiosk.done() == {outcome: 1}
    assert [json.loads(request.body) for request in target.requests] == [event] * len(statuses)


@pytest.fixture(scope="module")
def certificate(tmp_path_factory):
    """For 127.0.0.1, signed by itself, with its key in the same file."""
    path = tmp_path_factory.mktemp("tls") / "loopback.pem"
    options = "req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256 -keyout - -subj /CN=loopback"
    command = [require_program("openssl"), *options.split(), "-addext", "subjectAltName=IP:127.0.0.1"]
    path.write_bytes(subprocess.run(command, check=True, capture_output=True).stdout)
    return path


def test_a_webhook_over_tls_goes_only_to_a_trusted_server(actions, certificate, monkeypatch, caplog):
    with web_target(certificate=certificate) as target:
        kiosk = actions(action(f'webhook = "{target.url}"', "retries = 0"))
        kiosk.hear()
        assert kiosk.done() == {"failed": 1} and "certificate verify failed" in caplog.text
        monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
        event = kiosk.hear()
        assert kiosk.done() == {"failed": 1, "done": 1}
    assert [json.loads(request.body) for request in target.requests] == [event]


def test_a_hung_target_holds_up_no_other_and_what_waited_too_long_is_dropped(actions, caplog):
    released = threading.Event()
    with web_target(lambda request: released.wait(PATIENCE_SECONDS) and 204) as hung, web_target() as quick:
        door = action(f'webhook = "{hung.url}/door"', 'intent = "Open"', "max_age = 0.1")
        kiosk = actions(
            action(f'webhook = "{hung.url}"', 'intent = "Search"') + door + action(f'webhook = "{quick.url}"')
        )
        kiosk.hear()
        late = kiosk.hear("Open")
        wait_for(lambda: len(quick.requests) == 2)
        time.sleep(0.11)
        released.set()
        assert kiosk.done() == {"done": 3, "dropped": 1}
    assert [request.path for request in hung.requests] == ["/"]
    assert f"dropped for event {late['id']}: stale" in caplog.text


def test_a_target_that_never_answers_times_out(actions):
    released = threading.Event()
    with web_target(lambda request: released.wait(PATIENCE_SECONDS) and 204) as hung:
        kiosk = actions(action(f'webhook = "{hung.url}"', "timeout = 0.1", "retries = 0"))
        kiosk.hear()
        assert kiosk.done() == {"failed": 1}
        released.set()


def test_a_pin_is_set_toggled_and_pulsed(actions, board):
    lamp = action("gpio = 5", 'state = "{power}"', 'intent = "Lamp"')
    kiosk = actions(lamp + action("gpio = 6", "pulse = 0.05", "active_low = true", 'intent = "Door"'))
    assert (board.pin(5).state, board.pin(6).state) == (False, True)
    board.pin(6).clear_states()
    for power in ("on", "toggle", True, "dim"):
        kiosk.hear("Lamp", power=power)
    kiosk.hear("Door")
    assert kiosk.done() == {"done": 4, "failed": 1}
    board.pin(5).assert_states([False, True, False, True])
    assert [change.state for change in board.pin(6).states] == [True, False, True]
    assert board.pin(6).states[-1].timestamp >= 0.05


def test_the_queue_is_bounded_and_stopping_ends_a_pulse(actions, board):
    kiosk = actions(action("gpio = 5", "pulse = 600"))
    kiosk.hear()
    wait_for(lambda: board.pin(5).state)
    for _ in range(MAX_WAITING + 10):
        kiosk.hear()
    kiosk.close()
    assert kiosk.done() == {"done": 1, "dropped": MAX_WAITING + 10}
    board.pin(5).assert_states([False, True, False])


def test_pins_keep_their_state_over_a_reload_and_report_the_button(board):
    presses = []
    with closing(Pins(presses.append)) as pins:
        pins.arrange({5: False}, 17)
        pins.output(5).on()
        pins.arrange({5: False, 6: False}, 17)
        with pytest.raises(PhayangError, match="GPIO 53: cannot be opened"):
            pins.arrange({53: False}, None)
        assert board.pin(5).state
        board.pin(17).drive_low()
        board.pin(17).drive_high()
    assert presses == [True, False]


def test_a_slot_picks_a_sound_but_cannot_leave_its_folder(actions, tmp_path):
    (tmp_path / "floors").mkdir()
    for name in ("floors/3.wav", "other.wav"):
        (tmp_path / name).write_text(name)
    kiosk = actions(f'player = ["cp", "-t", "{tmp_path}"]\n' + action('sound = "floors/{floor}.wav"'))
    kiosk.hear(floor=3)
    kiosk.hear(floor="../other")
    assert kiosk.done() == {"done": 1, "failed": 1}
    assert (tmp_path / "3.wav").read_text() == "floors/3.wav"


@pytest.fixture
def broker(tmp_path, certificate):
    """Mosquitto, with the user `kiosk`. `subscribe` connects a client that keeps its session."""
    program = shutil.which("mosquitto", path=f"{os.environ['PATH']}:/usr/sbin") or require_program("mosquitto")
    port, passwords = free_port(), tmp_path / "passwords"
    subprocess.run(["mosquitto_passwd", "-b", "-c", passwords, "kiosk", "secret"], check=True, capture_output=True)
    settings = f"listener {port} 127.0.0.1\npassword_file {passwords}\nuser {Path(tmp_path).owner()}\n"
    while (tls_port := free_port()) == port:
        continue
    settings += f"listener {tls_port} 127.0.0.1\ncertfile {certificate}\nkeyfile {certificate}\n"
    (tmp_path / "mosquitto.conf").write_text(settings)
    messages, clients = [], []

    def is_up():
        with suppress(ConnectionError), connect(port), connect(tls_port):
            return True

    def subscribe():
        client, ready = Client(CallbackAPIVersion.VERSION2, "watcher", clean_session=False), threading.Event()
        client.username_pw_set("kiosk", "secret")
        client.on_message = lambda _client, _data, message: messages.append(message)
        client.on_subscribe = lambda *_: ready.set()
        client.connect("127.0.0.1", port)
        client.subscribe("#", qos=1)
        client.loop_start()
        clients.append(client)
        assert ready.wait(PATIENCE_SECONDS)
        return client

    with subprocess.Popen([program, "-c", tmp_path / "mosquitto.conf"], stderr=subprocess.DEVNULL) as process:
        try:
            wait_for(is_up)
            table = f'[mqtt]\nhost = "127.0.0.1"\nport = {port}\nusername = "kiosk"\npassword = "secret"\n'
            tls_table = table.replace(f"port = {port}", f"port = {tls_port}")
            yield SimpleNamespace(table=table, tls_table=tls_table, subscribe=subscribe, messages=messages)
            for client in clients:
                client.disconnect()
        finally:
            process.kill()


@pytest.mark.parametrize("version", [3, 5])
def test_mqtt_keeps_a_slot_within_one_topic_level(actions, broker, version):
    broker.subscribe()
    two = action('mqtt = "kiosk/{query}/set"') + action('mqtt = "volume"', 'body = "{level}"')
    kiosk = actions(f"{broker.table}version = {version}\n{two}")
    event = kiosk.hear(query=AWKWARD, level=50)
    assert kiosk.done() == {"done": 2}
    wait_for(lambda: len(broker.messages) == 2)
    whole, plain = broker.messages
    assert [unquote(level) for level in whole.topic.split("/")] == ["kiosk", AWKWARD, "set"]
    assert (json.loads(whole.payload), plain.topic, plain.payload) == (event, "volume", b"50")


def test_mqtt_over_tls_goes_only_to_a_trusted_broker(actions, broker, certificate, caplog):
    broker.subscribe()
    actions(f"{broker.tls_table}tls = true\n" + action('mqtt = "untrusted"', "retries = 0")).hear()
    kiosk = actions(f'{broker.tls_table}ca = "{certificate}"\n' + action('mqtt = "trusted"'))
    kiosk.hear()
    assert kiosk.done() == {"failed": 1, "done": 1} and "certificate verify failed" in caplog.text
    assert [message.topic for message in wait_for(lambda: broker.messages)] == ["trusted"]


def test_the_broker_does_not_keep_a_command_past_its_age(actions, broker):
    away = broker.subscribe()
    away.disconnect()
    away.loop_stop()
    kiosk = actions(broker.table + action('mqtt = "{intent}"', "max_age = 600"))
    kiosk.hear("Old", age=597)
    kiosk.hear("Fresh")
    kiosk.done()
    time.sleep(4.1)
    broker.subscribe()
    assert [message.topic for message in wait_for(lambda: broker.messages)] == ["Fresh"]


def test_a_wrong_password_is_named_and_a_dead_broker_is_retried(actions, broker, caplog):
    actions(broker.table.replace("secret", "wrong") + action('mqtt = "a"')).hear()
    kiosk = actions(f'[mqtt]\nhost = "127.0.0.1"\nport = {free_port()}\n' + action('mqtt = "a"'))
    kiosk.hear()
    assert kiosk.done() == {"failed": 2}
    assert (caplog.text.count("Not authorized"), caplog.text.count("refused")) == (1, 3)
