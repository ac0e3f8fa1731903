"""`phayang serve`, through the wyoming package's own client."""

import asyncio
import json
import os
import re
import signal
import time
from contextlib import ExitStack, closing
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.signal import resample_poly
from wyoming.asr import Transcribe, Transcript
from wyoming.audio import AudioChunk, AudioStart, AudioStop
from wyoming.client import AsyncTcpClient
from wyoming.info import Describe, Info
from wyoming.wake import Detect, Detection
from zeroconf import Zeroconf

from phayang.audio.files import read_pcm
from phayang.daemon import tcp
from phayang.daemon.tcp import MAX_CONNECTIONS
from phayang.daemon.wyoming import session
from phayang.daemon.wyoming.engine import MAX_TRANSCRIPTIONS, Engine, Settings
from phayang.dictation import Dictation
from phayang.results import Utterance
from phayang_tools.evaluation.rig import PATIENCE_SECONDS
from support.kiosk import ENLARGE, SEARCH, UNLISTED, VOLUME, WAKE, connect, exchange, joined
from support.programs import ROOT, phayang

ANY_PORT = "--uri=tcp://127.0.0.1:0"
CHUNK = b'{"type": "audio-chunk", "data": {"rate": 16000, "width": 2, "channels": 1}, "payload_length": 2}\n\0\0'


@pytest.fixture
def serve(config, start, tmp_path):
    return lambda *more, **options: start("serve", ANY_PORT, "--commands", tmp_path / "commands.yaml", *more, **options)


def audio(pcm, rate=16000, width=2, channels=1, stop=True):
    sound = pcm.tobytes()
    chunks = [AudioChunk(rate, width, channels, sound[at : at + 2047], 5000) for at in range(0, len(sound), 2047)]
    return [AudioStart(rate, width, channels), *chunks, *[AudioStop()] * stop]


def ask(port, *conversations):
    """The first reply to each conversation. They are held at the same time."""

    async def converse(messages):
        async with AsyncTcpClient("127.0.0.1", port) as client:
            for message in messages:
                await client.write_event(message.event())
                await asyncio.sleep(0)
            return await asyncio.wait_for(client.read_event(), PATIENCE_SECONDS)

    async def together():
        return await asyncio.gather(*map(converse, conversations))

    return asyncio.run(together())


def transcribe(port, *sounds):
    replies = ask(port, *([Transcribe(language="th"), *audio(sound)] for sound in sounds))
    return [Transcript.from_event(reply).text for reply in replies]


def engine(commands):
    return Engine(Settings("compact", None, commands, Dictation(), (), "compact", None))


def test_several_clients_at_once_each_get_their_own_text(serve, say):
    port = serve().port
    sounds = [say(ENLARGE), say(VOLUME), say(SEARCH), say(UNLISTED), joined(1), joined(0)]
    assert transcribe(port, *sounds * 3) == [ENLARGE, "ตั้งค่าเสียง50เปอร์เซนต์", SEARCH, "", "", ""] * 3
    fast = resample_poly(say(ENLARGE).astype(float), 3, 1).clip(-32768, 32767).astype("<i4") << 16
    [reply] = ask(port, audio(np.repeat(fast, 2), 48000, 4, 2))
    assert reply.data["text"] == ENLARGE


def test_wake_phrases_are_described_and_detected_by_name(serve, say):
    port = serve("--wake", WAKE, "--wake", UNLISTED).port
    sound = joined(1, say(WAKE), 2)
    info, any_name, named, other, unknown = ask(
        port,
        [Describe()],
        [Detect(), *audio(sound, stop=False)],
        [Detect([WAKE]), *audio(sound, stop=False)],
        [Detect([UNLISTED]), *audio(sound)],
        [Detect(["ok_nabu"])],
    )
    info = Info.from_event(info)
    assert info.asr[0].installed and info.asr[0].models[0].languages == ["th"] and info.satellite is None
    assert [(model.name, model.phrase) for model in info.wake[0].models] == [(WAKE, WAKE), (UNLISTED, UNLISTED)]
    assert Detection.from_event(any_name) == Detection.from_event(named)
    assert named.data["name"] == WAKE and 6000 < named.data["timestamp"] < 5000 + len(sound) / 16
    assert (other.type, unknown.type) == ("not-detected", "error")


def test_dictation_is_unspaced_with_digits(start, say):
    numbers = map(say, (VOLUME, "เลื่อนวีดีโอไปสามสิบวินาที", "ย้อนวีดีโอไปสิบห้าวินาที"))
    [text] = transcribe(start("serve", ANY_PORT).port, joined(*numbers, say(SEARCH)))
    assert re.search("[0-9]{2}", text) and "ค้นหา" in text and not re.search("[ก-๙] | [ก-๙]", text)


def test_home_assistants_own_sentences_are_served(start, tmp_path):
    (tmp_path / "home.yaml").write_text("home_assistant: {areas: [ห้องครัว], devices: {light: [ไฟห้องนอน]}}", "utf-8")
    daemon = start("serve", ANY_PORT, "--commands", tmp_path / "home.yaml")
    synthetic = read_pcm(ROOT / "examples" / "demo" / "synthetic.flac")
    assert transcribe(daemon.port, synthetic) == ["เปิดไฟห้องนอน"]
    assert "wildcard" in daemon.log


def test_a_plain_list_keeps_its_words_and_a_name_its_space(tmp_path):
    (tmp_path / "list.txt").write_text(ENLARGE, "utf-8")
    transcript = engine(str(tmp_path / "list.txt")).transcript
    line = "เปิด smart TV ช่อง ห้า สิบ"
    assert transcript([Utterance(0, 1, line, 0.9, line)]) == "เปิดsmart TVช่องห้าสิบ"
    assert transcript([Utterance(0, 1, "เปิดไฟ หน้าบ้าน", 0.9, "HassTurnOn")]) == "เปิดไฟ หน้าบ้าน"


def test_bad_and_idle_clients_are_cut_off_and_harm_nobody(serve, say):
    port = serve().port
    for request in [
        b"GET / HTTP/1.1\r\n",
        b"[" * 100_000 + b"\n",
        b'{"data": 1}\n',
        b"x" * 256 * 1024,
        b'{"type": "describe", "data_length": 2}\n[]',
        b'{"type": "audio-chunk", "payload_length": 99999999999}\n',
        b'{"type": "audio-chunk", "payload_length": -1}\n',
        b'{"type": "audio-chunk"}\n',
        CHUNK.replace(b"16000", b"0"),
        CHUNK.replace(b'"channels": 1', b'"channels": 0'),
        CHUNK + CHUNK.replace(b"16000", b"8000"),
    ]:
        assert json.loads(exchange(port, request).split(b"\n")[0])["type"] == "error"
    for _ in range(2 * MAX_TRANSCRIPTIONS):  # each vanishes with a recogniser on loan
        with connect(port) as connection:
            connection.sendall(CHUNK)
    with ExitStack() as stack:
        for _ in range(MAX_TRANSCRIPTIONS):  # each falls silent with one
            stalled = stack.enter_context(connect(port))
            stalled.sendall(CHUNK + b'{"type": "ping"}\n')
            assert b"pong" in stalled.recv(4096)
        for _ in range(2 * MAX_CONNECTIONS):
            stack.enter_context(connect(port))
        assert transcribe(port, say(ENLARGE)) == [ENLARGE]


def test_a_client_that_goes_quiet_or_never_stops_is_answered(config, tmp_path, monkeypatch, say):
    monkeypatch.setattr(session, "MAX_SPEECH_SECONDS", 5)
    with session.WyomingServer("127.0.0.1", 0, engine(str(tmp_path / "commands.yaml"))) as server:
        [reply] = ask(server.port, audio(joined(say(ENLARGE), 5), stop=False))
        assert reply.data["text"] == ENLARGE
        monkeypatch.setattr(server.RequestHandlerClass, "timeout", 0.2)
        assert b"nothing came" in exchange(server.port, CHUNK)


def test_the_time_that_the_server_takes_is_not_held_against_a_client(config, tmp_path, monkeypatch, say):
    """As on a slow board, where decoding one event outlasts the lease."""
    close = session._Stream.close

    def close_late(stream):
        with monkeypatch.context() as patch:
            patch.setattr(tcp, "time", SimpleNamespace(monotonic=lambda: time.monotonic() + 3600))
            server.service_actions()
        close(stream)

    monkeypatch.setattr(session._Stream, "close", close_late)
    with session.WyomingServer("127.0.0.1", 0, engine(str(tmp_path / "commands.yaml"))) as server:
        assert transcribe(server.port, say(ENLARGE)) == [ENLARGE]


def test_a_wake_phrase_typed_in_two_ways_is_offered_once():
    settings = Settings("compact", None, None, Dictation(), ["สวัสดี บ้าน", "สวัสดีบ้าน"], "compact", None)
    assert Engine(settings).wake_names == ["สวัสดีบ้าน"]


def test_it_runs_as_a_service_and_is_announced(serve, notify_socket, say, tmp_path):
    env = {"NOTIFY_SOCKET": notify_socket.getsockname(), "WATCHDOG_USEC": "400000"}
    name = f"phayang-test-{os.getpid()}"
    daemon = serve("--zeroconf", name, env=env)
    assert [notify_socket.recv(4096) for _ in range(2)] == [b"READY=1", b"WATCHDOG=1"]
    with closing(Zeroconf(interfaces=["127.0.0.1"])) as browser:
        kind = "_wyoming._tcp.local."
        found = daemon.wait_for(lambda: browser.get_service_info(kind, f"{name}.{kind}"))
    assert (found.parsed_addresses(), found.port) == (["127.0.0.1"], daemon.port)

    for text, report, heard in [
        ("intents: [", "not reloaded", ""),
        (f"intents: {{A: {{data: [{{sentences: [{UNLISTED}]}}]}}}}", "\nreloaded", UNLISTED),
    ]:
        (tmp_path / "commands.yaml").write_text(text, "utf-8")
        daemon.process.send_signal(signal.SIGHUP)
        daemon.wait_for(lambda report=report: report in daemon.log)
        assert transcribe(daemon.port, say(UNLISTED)) == [heard]
    daemon.process.terminate()
    assert daemon.end() == 0


def test_a_wrong_uri_is_a_wrong_call():
    result = phayang("serve", "--uri", "localhost:10300")
    assert result.returncode == 2 and "tcp://127.0.0.1:10300" in result.stderr
