"""Calls a URL. No proxy is used and no redirect is followed, so a command goes only where the config file says."""

import contextlib
import re
import socket
import string
import struct
import threading
from dataclasses import dataclass
from urllib.parse import quote, urlsplit

from phayang.daemon.actions.base import Attempt, FinalError
from phayang.daemon.actions.payload import Payload
from phayang.daemon.actions.template import fill, path_segment, percent_encode
from phayang.daemon.toml_table import Table
from phayang.errors import PhayangError

_WORTH_RETRYING = (408, 429)


@dataclass(frozen=True, slots=True)
class Webhook:
    secure: bool
    host: str
    port: int
    path: str
    method: str
    headers: dict[str, str]
    payload: Payload

    @classmethod
    def read(cls, table: Table) -> "Webhook":
        try:
            url = urlsplit(table.text("webhook") or "")
            port = url.port or (443 if url.scheme == "https" else 80)
            if url.scheme not in ("http", "https") or not url.hostname or re.search(r"[{\s]", url.netloc):
                raise ValueError
            url.hostname.encode("idna")
        except ValueError:
            problem = "'webhook' must be a URL like \"http://localhost:8000/order\", with no slot in its host or port."
            raise table.error("webhook", problem) from None
        if url.username is not None:
            raise table.error("webhook", 'leave the password out of the URL. Use headers = { Authorization = "..." }.')
        headers = table.table("headers")
        for name in headers.values:
            if not re.fullmatch(r"[A-Za-z0-9_-]+", name) or re.search(r"[\r\n]", headers.text(name) or ""):
                raise headers.error(name, f"the header '{name}' needs a plain name, and a value on one line.")
        method = table.choice("method", ("POST", "PUT", "PATCH", "GET", "DELETE"), "POST")
        if method == "GET" and ("json" in table or "body" in table):
            raise table.error("method", "a GET request has no body. Put the slots in the URL, or use POST.")
        path = (url.path or "/") + (f"?{url.query}" if url.query else "")
        return cls(url.scheme == "https", url.hostname, port, path, method, headers.values, Payload.read(table))

    @property
    def target(self) -> tuple[str, int]:
        return self.host, self.port

    def perform(self, attempt: Attempt) -> None:
        event = attempt.event
        path = quote(fill(self.path, event, lambda value: quote(path_segment(value), safe="")), safe=string.punctuation)
        body = None if self.method == "GET" else self.payload.render(event)
        headers = {"User-Agent": "phayang", "Idempotency-Key": event["id"]}
        if body is not None:
            headers["Content-Type"] = self.payload.content_type
        for name, value in self.headers.items():
            headers.pop(name.title(), None)
            headers[name] = percent_encode(fill(value, event, lambda text: text.replace("%", "%25")), "[^ -~]")
        status = self._request(attempt, path, body, headers)
        if not 200 <= status < 300:
            failure = PhayangError if status >= 500 or status in _WORTH_RETRYING else FinalError
            raise failure(f"{self.host}:{self.port} answered with status {status}")

    def _request(self, attempt: Attempt, path: str, body: bytes | None, headers: dict[str, str]) -> int:
        import http.client

        kind = http.client.HTTPSConnection if self.secure else http.client.HTTPConnection
        with contextlib.closing(kind(self.host, self.port, timeout=attempt.timeout)) as connection:
            connection.connect()
            attempt.check_fresh()
            # The socket's own timeout would not stop a server that answers one byte at a time.
            limit = threading.Timer(attempt.timeout, _abandon, [connection.sock])
            limit.daemon = True
            limit.start()
            try:
                connection.request(self.method, path, body, headers)
                with connection.getresponse() as response:
                    return response.status
            except (OSError, http.client.HTTPException) as error:
                _abandon(connection.sock)
                raise PhayangError(f"{self.host}:{self.port} gave no answer ({type(error).__name__})") from error
            finally:
                limit.cancel()


def _abandon(connection: socket.socket | None) -> None:
    """Without the zero linger, the kernel would go on sending the request for minutes after we gave up."""
    if connection is not None:
        with contextlib.suppress(OSError):
            connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
            socket.socket.shutdown(connection, socket.SHUT_RDWR)
