"""The life of `phayang serve`."""

import logging
import time
from contextlib import ExitStack

from phayang.daemon.systemd import Service
from phayang.daemon.wyoming.announce import announced
from phayang.daemon.wyoming.engine import Engine, Settings
from phayang.daemon.wyoming.session import WyomingServer

_TICK_SECONDS = 0.2

_log = logging.getLogger(__name__)


def serve(service: Service, host: str, port: int, settings: Settings, zeroconf_name: str | None) -> None:
    with ExitStack() as stack:
        server = stack.enter_context(WyomingServer(host, port, Engine(settings)))
        if zeroconf_name:
            stack.enter_context(announced(zeroconf_name, server.socket.getsockname()[0], server.port))

        def reload() -> None:
            server.engine = Engine(settings)

        _log.info("serving on tcp://%s", server.authority)
        service.notify("READY=1")
        while not service.stopping:
            time.sleep(_TICK_SECONDS)
            if time.monotonic() - server.turned < 1:
                service.feed_watchdog()
            service.reload_if_asked(reload)
