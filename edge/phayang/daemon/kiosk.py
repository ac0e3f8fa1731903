"""The loop of `phayang listen`: sound in, events and actions out. Other threads only hand it requests."""

import gc
import queue
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import ExitStack
from typing import Any, Protocol

from phayang import Recognizer
from phayang.audio.microphone import Block, level_dbfs
from phayang.audio.resample import SAMPLE_RATE
from phayang.daemon.actions.dispatcher import Dispatcher
from phayang.daemon.actions.rules import output_pins
from phayang.daemon.config import Config, WebConfig
from phayang.daemon.events import Event, Hub, new_event
from phayang.daemon.listener import Listener
from phayang.daemon.pins import Pins
from phayang.daemon.setup import load_setup
from phayang.daemon.sources import FileSource, MicrophoneSource, PipeSource, Source
from phayang.daemon.speaker import Speaker
from phayang.daemon.systemd import Service
from phayang.daemon.toml_table import suggest
from phayang.errors import PhayangError
from phayang.results import Utterance

_TICK_SECONDS = 0.1
_REQUEST_SECONDS = 10.0
_STUCK_SECONDS = 10.0


class Console(Protocol):
    def show_event(self, event: Event) -> None: ...

    def show_partial(self, recognizer: Recognizer) -> None:
        """Called for each block of dictation."""


def _set_aside_long_lived_objects() -> None:
    """Makes later collections quick, since they no longer visit the modules and the command graphs."""
    gc.unfreeze()
    gc.collect()
    gc.freeze()


class Kiosk:
    def __init__(
        self, service: Service, read_config: Callable[[], Config], audio: str | None, console: Console
    ) -> None:
        """`audio` is a file, "-" for standard input, or None for the microphone."""
        self._service = service
        self._read_config = read_config
        self._console = console
        self._started = self._turned = self._heard_at = time.monotonic()
        self._requests: queue.SimpleQueue[tuple[Callable[[], None], Future[None]]] = queue.SimpleQueue()
        self.hub = Hub()
        self.setup = load_setup(read_config())  # before the microphone opens, or its buffer would overflow
        self._set = next(iter(self.setup.ears))
        self._listener = Listener(self.setup.ears[self._set], self._on_heard, self._on_chime)
        self._pins = Pins(self._on_button)
        self._speaker = Speaker()
        self._dispatcher = Dispatcher(self.hub, self._pins, self._speaker)
        self._source = self._open_source(audio)
        self._live = audio is None
        self._flowing = not self._live

    def run(self) -> None:
        with ExitStack() as stack:
            for part in (self._pins, self._speaker, self._dispatcher, self._source):
                stack.callback(part.close)
            self._attach_devices(self.setup.config)
            server = None
            if self.setup.config.web:
                from phayang.daemon.web import WebServer

                server = WebServer(self)
            self._turned = time.monotonic()
            self._report_status()
            if server:  # only now, or its first client would find no status
                stack.enter_context(server)
            _set_aside_long_lived_objects()
            self._service.notify("READY=1")
            try:
                self._listen()
            except EOFError:
                self._finish_input()
            except PhayangError:  # a file that breaks off: what came before still counts
                self._finish_input()
                raise
            self._publish_status("stopped")

    # For other threads.

    @property
    def web_config(self) -> WebConfig:
        return self.setup.config.web or WebConfig()

    def level(self) -> float:
        return round(level_dbfs(self._listener.history.latest), 1)

    def health(self) -> dict[str, Any]:
        now, status = time.monotonic(), self.hub.status
        return {
            "ok": status.get("state") in ("listening", "waiting") and now - self._turned < _STUCK_SECONDS,
            **{key: status.get(key) for key in ("state", "set", "message")},
            "level": self.level(),
            "uptime": round(now - self._started, 1),
            "audio_time": round(self._listener.history.end / SAMPLE_RATE, 2),
            "counters": self.hub.counters(),
        }

    def commands(self) -> dict[str, Any]:
        setup, name = self.setup, self._set
        trigger = setup.config.trigger
        return {
            "set": name,
            "sets": list(setup.ears),
            "examples": setup.examples.get(name, []),
            "wake": trigger.wake,
            "push_to_talk": not trigger.always,
        }

    def switch(self, name: str) -> None:
        self._request(lambda: self._switch(name))

    def talk(self, listen: bool) -> None:
        self._request(lambda: self._listener.press(held=False) if listen else self._listener.stop())

    def _on_button(self, held: bool) -> None:
        self._requests.put((lambda: self._listener.press(held=True) if held else self._listener.release(), Future()))

    def _request(self, work: Callable[[], None]) -> None:
        """Returns once the loop has done it. Raises what it raised, or TimeoutError."""
        done: Future[None] = Future()
        self._requests.put((work, done))
        try:
            done.result(_REQUEST_SECONDS)
        finally:
            done.cancel()

    # The loop's own thread.

    def _open_source(self, audio: str | None) -> Source:
        if audio is None:
            return MicrophoneSource(self.setup.config.device, self.hub)
        return PipeSource() if audio == "-" else FileSource(audio)

    def _listen(self) -> None:
        while not self._service.stopping:
            block = self._source.read(_TICK_SECONDS)
            self._serve_requests()
            if block is not None:
                self._hear(block)
            elif self._flowing and self._source.problem:
                self._flowing = False
                self._listener.interrupt()
            self._report_status()
            self._turned = time.monotonic()
            self._service.feed_watchdog()
            if (reloaded := self._service.reload_if_asked(self._reload)) is not None:
                self.hub.count("reloads" if reloaded else "reloads_failed")
                _set_aside_long_lived_objects()

    def _finish_input(self) -> None:
        self._listener.finish()
        while not self._service.stopping and not self._dispatcher.wait_until_idle(_TICK_SECONDS):
            self._service.feed_watchdog()

    def _hear(self, block: Block) -> None:
        self._flowing, self._heard_at, pcm = True, block.captured, block.pcm
        if self._live and self._speaker.was_playing(block.captured - len(pcm) / SAMPLE_RATE, block.captured):
            pcm = self._listener.history.room_tone(len(pcm))
        self._listener.hear(pcm)
        if (ears := self.setup.ears[self._set]).dictation and self._listener.is_listening:
            self._console.show_partial(ears.recognizer)

    def _serve_requests(self) -> None:
        for _ in range(self._requests.qsize()):
            work, done = self._requests.get()
            if done.set_running_or_notify_cancel():
                try:
                    work()
                    self._report_status()
                    done.set_result(None)
                except PhayangError as error:
                    done.set_exception(error)

    def _switch(self, name: str) -> None:
        if name not in self.setup.ears:
            raise PhayangError(f"there is no command set '{name}'. {suggest(name, self.setup.ears)}")
        self._set = name
        self._listener.use(self.setup.ears[name])

    def _reload(self) -> None:
        config, old = self._read_config(), self.setup.config
        if (config.web and (config.web.host, config.web.port)) != (old.web and (old.web.host, old.web.port)):
            raise PhayangError("the address in [web] cannot change while running. Restart phayang.")
        setup = load_setup(config)
        self._attach_devices(config)
        self.setup = setup
        self._switch(self._set if self._set in setup.ears else next(iter(setup.ears)))
        if isinstance(self._source, MicrophoneSource) and config.device != old.device:
            self._source.close()
            self._source.device = config.device
            self._listener.interrupt()
        self._publish_status(self._state())  # pages fetch the commands again

    def _attach_devices(self, config: Config) -> None:
        self._pins.arrange(output_pins(config.rules), config.trigger.button)
        self._speaker.player = config.player

    def _on_heard(self, kind: str, utterance: Utterance) -> None:
        event = new_event(kind, set=self._set, **utterance.to_dict())
        self._dispatcher.submit(self.setup.config.rules, event, self._heard_at)
        self._publish(event)
        gc.collect()  # left to itself, Python hoards megabytes of cycles and spare tuples between full collections

    def _on_chime(self) -> None:
        if (chime := self.setup.config.trigger.chime) and self._live:
            self._speaker.chime(None if chime is True else chime, self._dispatcher.stopping)

    def _state(self) -> str:
        if not self._flowing:
            return "no-microphone" if self._source.problem else "starting"
        return "listening" if self._listener.is_listening else "waiting"

    def _report_status(self) -> None:
        status, state = self.hub.status, self._state()
        if (state, self._set, self._source.problem) != (status.get("state"), status.get("set"), status.get("message")):
            self._publish_status(state)

    def _publish_status(self, state: str) -> None:
        self._publish(new_event("status", set=self._set, state=state, message=self._source.problem))
        self._service.notify("STATUS=" + " ".join((self._source.problem or state).split()))

    def _publish(self, event: Event) -> None:
        self.hub.publish(event)
        self._console.show_event(event)
