"""A threaded TCP server in which no client can use up what the others need."""

import contextlib
import logging
import select
import socket
import socketserver
import sys
import threading
import time
from dataclasses import dataclass
from typing import Any, Self

from phayang.errors import PhayangError

MAX_CONNECTIONS = 64
GREETING_SECONDS = 10.0  # for the first whole request, however slowly it trickles in

_log = logging.getLogger(__name__)


def has_unread(connection: socket.socket) -> bool:
    """If so, it is the server that is behind, and the client is not to blame for the wait."""
    return bool(select.select([connection], [], [], 0)[0])


@dataclass(slots=True)
class _Lease:
    expires: float
    proven: bool = False


class BoundedServer(socketserver.ThreadingTCPServer):
    """Serves from a thread of its own while it is entered. Each connection is cut off when its lease runs out."""

    allow_reuse_address = True
    daemon_threads = True
    request_queue_size = 128

    def __init__(self, host: str, port: int, handler: type[socketserver.BaseRequestHandler]) -> None:
        self.closing = threading.Event()
        self.turned = time.monotonic()  # when the accepting loop last went round
        self._changed = threading.Condition()
        self._leases: dict[socket.socket, _Lease] = {}
        self.address_family = socket.AF_INET6 if ":" in host else socket.AF_INET
        try:
            super().__init__((host, port), handler)
        except (OSError, TypeError) as error:
            raise PhayangError(
                f"cannot serve on {host}:{port}: {getattr(error, 'strerror', None) or error}. "
                "Choose an address of this machine, and a port that no other program holds."
            ) from error
        self.port: int = self.socket.getsockname()[1]
        self.authority = f"[{host}]:{self.port}" if ":" in host else f"{host}:{self.port}"

    def __enter__(self) -> Self:
        threading.Thread(target=self.serve_forever, args=(0.25,), daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self.closing.set()
        self.shutdown()
        self.server_close()
        with self._changed:
            self._changed.wait_for(lambda: not any(lease.proven for lease in self._leases.values()), timeout=0.5)
            for connection in list(self._leases):
                self._cut_off(connection)

    def renew(self, connection: socket.socket, seconds: float) -> None:
        """For a client that has sent something valid."""
        with self._changed:
            if connection in self._leases:
                self._leases[connection] = _Lease(time.monotonic() + seconds, proven=True)

    def verify_request(self, request: Any, client_address: Any) -> bool:
        with self._changed:
            if len(self._leases) >= MAX_CONNECTIONS:
                self._cut_off(min(self._leases, key=lambda key: (self._leases[key].proven, self._leases[key].expires)))
            self._leases[request] = _Lease(time.monotonic() + GREETING_SECONDS)
        return True

    def service_actions(self) -> None:
        self.turned = time.monotonic()
        with self._changed:
            for connection, lease in list(self._leases.items()):
                if lease.expires < time.monotonic() and (lease.proven or not has_unread(connection)):
                    self._cut_off(connection)

    def shutdown_request(self, request: Any) -> None:
        with self._changed:
            self._leases.pop(request, None)
            self._changed.notify_all()
        super().shutdown_request(request)

    def handle_error(self, request: Any, client_address: Any) -> None:
        if not isinstance(error := sys.exception(), OSError):  # that is a client which has gone
            _log.error("a request from %s failed: %r", client_address[0], error)

    def _cut_off(self, connection: socket.socket) -> None:
        del self._leases[connection]
        with contextlib.suppress(OSError):
            connection.shutdown(socket.SHUT_RDWR)
