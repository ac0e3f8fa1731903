"""One Wyoming client. Home Assistant waits for ever for a reply, so every request gets one."""

import contextlib
import logging
import math
import socket
import socketserver
import time
from typing import Any

from wyoming.asr import Transcript
from wyoming.error import Error
from wyoming.event import Event, write_event
from wyoming.ping import Pong
from wyoming.wake import Detection, NotDetected

from phayang.audio.convert import Converter, Pcm
from phayang.audio.resample import SAMPLE_RATE
from phayang.daemon.tcp import BoundedServer, has_unread
from phayang.daemon.wyoming.engine import Engine
from phayang.daemon.wyoming.frames import audio_format, read_event, samples_of
from phayang.daemon.wyoming.pool import Borrower, Pool
from phayang.errors import PhayangError
from phayang.results import Utterance

IDLE_SECONDS = 30.0
MAX_SPEECH_SECONDS = 300
_LEASE_SECONDS = IDLE_SECONDS + 5  # for an event that trickles in; else the socket's timeout comes first, and answers
_STEP_FRAMES = 4096  # converted at once, so that a large chunk needs no more memory than a small one

_log = logging.getLogger(__name__)


class WyomingServer(BoundedServer):
    def __init__(self, host: str, port: int, engine: Engine) -> None:
        super().__init__(host, port, _Session)
        self.engine = engine  # replaced on reload; a stream under way keeps the old one


class _Stream:
    """Sound from `audio-start` to `audio-stop`, on a borrowed recogniser."""

    def __init__(self, engine: Engine, pool: Pool, client: Borrower, first_chunk: Event) -> None:
        self.engine = engine
        self.form = rate, _, channels = audio_format(first_chunk.data)
        timestamp = first_chunk.data.get("timestamp")
        self.first_ms: int = timestamp if type(timestamp) is int else 0
        self.samples = 0
        self.heard: list[Utterance] = []
        self._converter = Converter(rate, channels)
        self._odd_bytes = b""
        self._pool = pool
        self._recognizer = pool.borrow(client)

    def feed(self, payload: bytes) -> None:
        _, width, channels = self.form
        sound = self._odd_bytes + payload
        whole = len(sound) - len(sound) % (width * channels)
        self._odd_bytes = sound[whole:]
        step = _STEP_FRAMES * width * channels
        for start in range(0, whole, step):
            self._hear(self._converter.convert(samples_of(sound[start : min(start + step, whole)], width)))

    def close(self) -> None:
        try:
            self._hear(self._converter.flush())
        finally:
            self.heard += self._pool.give_back(self._recognizer)

    def _hear(self, pcm: Pcm) -> None:
        self.samples += len(pcm)
        self.heard += self._recognizer.feed(pcm)


class _Session(socketserver.StreamRequestHandler):
    server: WyomingServer
    timeout = IDLE_SECONDS
    disable_nagle_algorithm = True

    def handle(self) -> None:
        self._stream: _Stream | None = None
        self._wanted: list[str] | None = None  # wake phrases; None asks for a transcript
        self._answered = False
        self._waiting_since: float | None = None
        try:
            while event := read_event(self.rfile):
                self._waiting_since = None
                self.server.renew(self.connection, math.inf)  # the time that we take is not held against the client
                self._on_event(event)
                self.server.renew(self.connection, _LEASE_SECONDS)
                self._waiting_since = time.monotonic()
            if self._stream:
                self._on_stop()
        except (PhayangError, TimeoutError) as error:
            problem = f"nothing came for {IDLE_SECONDS:g} s" if isinstance(error, TimeoutError) else str(error)
            _log.warning("client %s cut off: %s.", self.client_address[0], problem)
            self._send(Error(text=problem).event())  # older Home Assistant notices only the closing
        finally:
            self._close_stream()

    def idle_seconds(self) -> float:
        since = self._waiting_since
        return 0.0 if since is None or has_unread(self.connection) else time.monotonic() - since

    def hang_up(self) -> None:
        """Ends the input only, so that what was heard is still answered."""
        with contextlib.suppress(OSError):
            self.connection.shutdown(socket.SHUT_RD)

    def _on_event(self, event: Event) -> None:
        match event.type:
            case "describe":
                self._send(self.server.engine.info)
            case "ping":
                self._send(Pong(text=event.data.get("text")).event())
            case "transcribe":
                self._begin(None)
            case "detect":
                self._begin(self._known_names(event.data.get("names")))
            case "audio-start":
                self._begin(self._wanted)
            case "audio-chunk":
                self._on_chunk(event)
            case "audio-stop":
                self._on_stop()

    def _known_names(self, names: Any) -> list[str]:
        known = self.server.engine.wake_names
        wanted = [name for name in known if not names or (isinstance(names, list) and name in names)]
        if not wanted:
            raise PhayangError("this wake phrase is not served. Start `phayang serve` with --wake PHRASE")
        return wanted

    def _begin(self, wanted: list[str] | None) -> None:
        self._close_stream()
        self._wanted, self._answered = wanted, False

    def _on_chunk(self, event: Event) -> None:
        if self._wanted is None and self._answered:
            return
        if self._stream is None:
            engine = self.server.engine
            pool = engine.wake if self._wanted and engine.wake else engine.speech
            self._stream = _Stream(engine, pool, self, event)
        if audio_format(event.data) != self._stream.form:
            raise PhayangError("the audio's format changed within a stream")
        self._stream.feed(event.payload or b"")
        if self._wanted:
            self._send_detections(self._stream)
        elif self._stream.samples > MAX_SPEECH_SECONDS * SAMPLE_RATE:
            self._send_transcript()

    def _on_stop(self) -> None:
        if self._wanted:
            if stream := self._close_stream():
                self._send_detections(stream)
            if not self._answered:
                self._send(NotDetected().event())
        elif not self._answered:
            self._send_transcript()
        self._answered = False

    def _send_transcript(self) -> None:
        stream = self._close_stream()
        self._send(Transcript(text=stream.engine.transcript(stream.heard) if stream else "").event())
        self._answered = True

    def _send_detections(self, stream: _Stream) -> None:
        for phrase in stream.heard:
            if phrase.intent in (self._wanted or ()):
                self._send(Detection(name=phrase.intent, timestamp=stream.first_ms + round(1000 * phrase.end)).event())
                self._answered = True
        stream.heard.clear()

    def _close_stream(self) -> _Stream | None:
        stream, self._stream = self._stream, None
        if stream:
            stream.close()
        return stream

    def _send(self, event: Event) -> None:
        write_event(event, self.wfile)  # type: ignore[arg-type]
