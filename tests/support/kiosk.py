"""What the daemon's tests share: commands that `player` speaks, and small servers on loopback."""

import json
import socket
import ssl
import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import numpy as np

from phayang_tools.evaluation.rig import PATIENCE_SECONDS
from phayang_tools.evaluation.streams import quiet

WAKE = "วิดีโอความยาวเท่าไหร่"
ENLARGE = "ขยายหน้าจอ"
SEARCH = "เข้าหน้าค้นหา"
VOLUME = "ตั้งค่าเสียงห้าสิบเปอร์เซนต์"
UNLISTED = "เอาออกจากรายการโปรด"
AWKWARD = '<b>a/b "c" $(touch x); #+&?=%\r\nX-Evil: {id} ไทย'

COMMANDS = f"""
language: th
intents:
  Enlarge: {{data: [{{sentences: [{ENLARGE}]}}]}}
  Search: {{data: [{{sentences: [{SEARCH}], slots: {{query: {json.dumps(AWKWARD)}}}}}]}}
  SetVolume: {{data: [{{sentences: ["ตั้งค่าเสียง{{0..100:level}}เปอร์เซนต์"]}}]}}
"""


def joined(*pieces):
    """Sounds, and seconds of quiet."""
    return np.concatenate([quiet(piece) if isinstance(piece, int | float) else piece for piece in pieces])


def intents(daemon):
    return [event["intent"] for event in daemon.events("command")]


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def connect(port):
    return socket.create_connection(("127.0.0.1", port), timeout=PATIENCE_SECONDS)


def exchange(port, request):
    """All that the server sends before it closes the connection."""
    reply = b""
    with connect(port) as connection, suppress(ConnectionError):
        connection.sendall(request)
        while data := connection.recv(65536):
            reply += data
    return reply


@contextmanager
def web_target(answer=lambda request: 204, certificate=None):
    """Records requests. `answer` gives the status, and may take its time. A certificate and key turn TLS on."""
    requests = []

    class Handler(BaseHTTPRequestHandler):
        def respond(self):
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            request = SimpleNamespace(method=self.command, path=self.path, headers=self.headers, body=body)
            requests.append(request)
            status = answer(request)
            with suppress(ConnectionError):
                self.send_response_only(status)
                self.send_header("Location", "/elsewhere")
                self.end_headers()

        do_GET = do_POST = do_PUT = respond

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        if certificate:
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            context.load_cert_chain(certificate)
            server.socket = context.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        yield SimpleNamespace(url=f"http{'s' * bool(certificate)}://127.0.0.1:{server.server_port}", requests=requests)
        server.shutdown()
