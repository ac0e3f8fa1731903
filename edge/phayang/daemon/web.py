"""The HTTP routes of `phayang listen`. docs/daemon.md describes each."""

import io
import json
import logging
import mimetypes
import queue
import threading
import time
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import parse_qs, unquote, urlsplit

from phayang.daemon.access import COOKIE, Refusal, check_site, check_token
from phayang.daemon.events import Subscription, encode
from phayang.daemon.tcp import BoundedServer, has_unread
from phayang.errors import PhayangError

if TYPE_CHECKING:
    from phayang.daemon.kiosk import Kiosk

MAX_HEAD_BYTES = 16 * 1024
MAX_BODY_BYTES = 4 * 1024
MAX_STREAMS = 32
_ANSWER_SECONDS = 30.0
_TICK_SECONDS = 0.1
_KEEP_ALIVE_SECONDS = 15.0
_STATIC = Path(__file__).with_name("static")
_OWN_PAGE_POLICY = "default-src 'self'; img-src 'self' data:; frame-ancestors 'self'"

_log = logging.getLogger(__name__)


class WebServer(BoundedServer):
    def __init__(self, kiosk: "Kiosk") -> None:
        config = kiosk.web_config
        super().__init__(config.host, config.port, _Handler)
        self.kiosk = kiosk
        self.stream_places = threading.BoundedSemaphore(MAX_STREAMS)
        _log.info("status page: http://%s/", self.authority)
        if config.pages:
            _log.info("your pages: http://%s/pages/", self.authority)


class _LimitedHead(io.BufferedReader):
    """http.server by itself would take 6 MB of headers from each client."""

    _left = MAX_HEAD_BYTES

    def readline(self, size: int | None = -1, /) -> bytes:
        line = super().readline(self._left + 1)
        self._left -= len(line)
        if self._left < 0:
            raise Refusal(HTTPStatus.REQUEST_HEADER_FIELDS_TOO_LARGE, f"over {MAX_HEAD_BYTES} bytes of headers.")
        return line


class _Handler(BaseHTTPRequestHandler):
    """One request a connection."""

    server: WebServer
    disable_nagle_algorithm = True
    rbufsize = 0
    request_version = default_request_version = "HTTP/1.0"
    requestline = command = ""

    def handle(self) -> None:
        self.rfile = _LimitedHead(self.rfile)
        self._config = self.server.kiosk.web_config
        self._extra_headers = {"Cache-Control": "no-store", "X-Content-Type-Options": "nosniff", "Vary": "Origin"}
        try:
            self.handle_one_request()
        except Refusal as refusal:
            self._send_json({"error": str(refusal)}, refusal.status)

    def log_message(self, format: str, *args: Any) -> None:
        """A URL can hold the token, and months of requests would fill the journal."""

    def version_string(self) -> str:
        return "phayang"

    def _route(self) -> None:
        try:
            url = urlsplit(self.path)
            query = parse_qs(url.query)
        except ValueError:
            raise Refusal(HTTPStatus.BAD_REQUEST, "this is not a valid URL.") from None
        body = self._read_body()
        self._admit(query.get("token", []))
        self.server.renew(self.connection, _ANSWER_SECONDS)
        kiosk = self.server.kiosk
        match "GET" if self.command == "HEAD" else self.command, url.path:
            case "OPTIONS", _:
                self._extra_headers["Access-Control-Allow-Methods"] = "GET, POST, DELETE"
                self._extra_headers["Access-Control-Allow-Headers"] = "Authorization, Content-Type"
                self._start(HTTPStatus.NO_CONTENT)
            case "GET", "/events":
                self._stream_events(with_level=query.get("level") == ["1"])
            case "GET", "/health":
                health = kiosk.health()
                self._send_json(health, HTTPStatus.OK if health["ok"] else HTTPStatus.SERVICE_UNAVAILABLE)
            case "GET", "/recent":
                self._send_json(kiosk.hub.recent())
            case "GET", "/commands":
                self._send_json(kiosk.commands())
            case ("POST", "/commands") | ("POST" | "DELETE", "/talk"):
                self._control(url.path, body)
            case "GET", "/pages" if self._config.pages:  # or its relative links would lead out of the folder
                self._extra_headers["Location"] = "/pages/"
                self._start(HTTPStatus.FOUND, length=0)
            case "GET", path:
                self._send_page(path)
            case _:
                raise Refusal(HTTPStatus.METHOD_NOT_ALLOWED, "POST /commands, POST /talk and DELETE /talk are allowed.")

    do_GET = do_HEAD = do_POST = do_PUT = do_DELETE = do_OPTIONS = _route

    def _admit(self, tokens: list[str]) -> None:
        check_site(self.headers, self._config)
        if origin := self.headers.get("Origin"):
            self._extra_headers["Access-Control-Allow-Origin"] = origin
        if self.command != "OPTIONS":  # a browser sends no credentials with a preflight
            check_token(self.headers, tokens, self._config)
        if self._config.token in tokens:  # so that the page's own scripts and requests are let in too
            self._extra_headers["Set-Cookie"] = f"{COOKIE}={self._config.token}; Path=/; HttpOnly; SameSite=Strict"
            self._extra_headers["Referrer-Policy"] = "same-origin"

    def _read_body(self) -> bytes:
        length = self.headers.get("Content-Length", "0").strip()
        if not length.isdecimal() or "Transfer-Encoding" in self.headers:
            raise Refusal(HTTPStatus.LENGTH_REQUIRED, "send the body with a Content-Length.")
        if len(length) > 9 or int(length) > MAX_BODY_BYTES:
            raise Refusal(HTTPStatus.REQUEST_ENTITY_TOO_LARGE, f"a body may hold {MAX_BODY_BYTES} bytes at most.")
        return self.rfile.read(int(length))

    def _control(self, path: str, body: bytes) -> None:
        kiosk = self.server.kiosk
        try:
            if path == "/commands":
                kiosk.switch(_set_named_in(body))
            else:
                kiosk.talk(self.command == "POST")
        except PhayangError as error:
            raise Refusal(HTTPStatus.NOT_FOUND, str(error)) from None
        except TimeoutError:
            raise Refusal(HTTPStatus.SERVICE_UNAVAILABLE, "the listening loop is busy. Try again.") from None
        self._send_json(kiosk.commands() if path == "/commands" else kiosk.hub.status)

    def _stream_events(self, *, with_level: bool) -> None:
        if not self.server.stream_places.acquire(blocking=False):
            raise Refusal(HTTPStatus.SERVICE_UNAVAILABLE, f"{MAX_STREAMS} pages are listening already. Close one.")
        try:
            with self.server.kiosk.hub.subscribe() as subscription:
                self._start(HTTPStatus.OK, "text/event-stream; charset=utf-8")
                if self.command == "GET":
                    self._relay(subscription, with_level)
        finally:
            self.server.stream_places.release()

    def _relay(self, subscription: Subscription, with_level: bool) -> None:
        kiosk = self.server.kiosk
        self.wfile.write(b"retry: 1000\n\n")
        written = time.monotonic()
        while not subscription.fell_behind and kiosk.web_config == self._config:  # a reload may revoke access
            self.server.renew(self.connection, _ANSWER_SECONDS)
            try:
                event = subscription.events.get(timeout=_TICK_SECONDS)
                message = b"id: %s\ndata: %s\n\n" % (event["id"].encode(), encode(event))
            except queue.Empty:
                if self.server.closing.is_set() or has_unread(self.connection):
                    return
                if not with_level and time.monotonic() - written < _KEEP_ALIVE_SECONDS:
                    continue
                message = b"event: level\ndata: %.1f\n\n" % kiosk.level() if with_level else b":\n\n"
            self.wfile.write(message)
            written = time.monotonic()

    def _send_page(self, path: str) -> None:
        if path.startswith("/pages/") and self._config.pages:
            file = _file_within(self._config.pages, unquote(path.removeprefix("/pages/")))
            self._extra_headers["Content-Security-Policy"] = " ".join(("frame-ancestors 'self'", *self._config.origins))
        else:
            file = _file_within(_STATIC, path[1:])
            self._extra_headers["Content-Security-Policy"] = _OWN_PAGE_POLICY
        kind = mimetypes.guess_type(file.name)[0] or "application/octet-stream"
        with file.open("rb") as content:
            self._start(HTTPStatus.OK, kind + "; charset=utf-8" * kind.startswith("text/"), file.stat().st_size)
            while self.command != "HEAD" and (chunk := content.read(1 << 16)):
                self.wfile.write(chunk)
                self.server.renew(self.connection, _ANSWER_SECONDS)

    def _send_json(self, value: Any, status: HTTPStatus = HTTPStatus.OK) -> None:
        body = encode(value) + b"\n"
        self._start(status, "application/json", len(body))
        if self.command != "HEAD":
            self.wfile.write(body)

    def _start(self, status: HTTPStatus, content_type: str | None = None, length: int | None = None) -> None:
        self.send_response(status)
        for name, value in {"Content-Type": content_type, "Content-Length": length, **self._extra_headers}.items():
            if value is not None:
                self.send_header(name, str(value))
        self.end_headers()


def _set_named_in(body: bytes) -> str:
    try:
        name = json.loads(body)["set"]
    except (ValueError, LookupError, TypeError, RecursionError):
        name = None
    if not isinstance(name, str):
        raise Refusal(HTTPStatus.BAD_REQUEST, 'send JSON such as {"set": "menu"}.')
    return name


def _file_within(folder: Path, name: str) -> Path:
    """Hidden files and config files, which may hold the token, are never served."""
    try:
        file = (folder / (name + "index.html" if name.endswith("/") or not name else name)).resolve()
        parts = file.relative_to(folder.resolve()).parts
        if file.is_file() and file.suffix != ".toml" and not any(part.startswith(".") for part in parts):
            return file
    except (ValueError, OSError, RuntimeError):
        pass
    raise Refusal(HTTPStatus.NOT_FOUND, "there is no such page.")
