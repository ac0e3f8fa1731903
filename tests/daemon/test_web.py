import json
import signal
import socket
import socketserver
from contextlib import ExitStack, closing
from http.client import HTTPConnection

import pytest

from phayang.daemon import tcp
from phayang.daemon.events import Hub, new_event
from phayang.daemon.web import MAX_STREAMS
from phayang_tools.evaluation.rig import PATIENCE_SECONDS
from support.kiosk import ENLARGE, SEARCH, UNLISTED, connect, exchange, intents, joined
from support.programs import phayang

TOKEN = "0123456789abcdef"


@pytest.fixture
def serve(config, start, tmp_path):
    def serve(more=""):
        (tmp_path / "other.txt").write_text(UNLISTED, "utf-8")
        path = config(f"[web]\nport = 0\n{more}", '[commands]\nmain = "commands.yaml"\nother = "other.txt"')
        return start("listen", "--config", path, "--input=-")

    return serve


def open_events(daemon, route="/events"):
    connection = HTTPConnection("127.0.0.1", daemon.port, timeout=PATIENCE_SECONDS)
    connection.request("GET", route)
    return connection.getresponse()


def data_in(stream):
    return (json.loads(line[5:]) for line in stream if line.startswith(b"data:"))


def test_events_follow_the_active_set(serve, say):
    daemon = serve()
    with open_events(daemon) as stream:
        assert next(data_in(stream))["set"] == "main"
        daemon.feed(joined(say(ENLARGE), 2))
        assert next(data_in(stream)) == daemon.wait_for(lambda: daemon.events("command"))[0]
        status, commands = daemon.request("POST", "/commands", {"set": "other"})
        assert (status, commands["sets"], commands["examples"]) == (200, ["main", "other"], [UNLISTED])
        daemon.feed(joined(say(ENLARGE), 1, say(UNLISTED), 2))
        daemon.catch_up()
        counters = daemon.health()["counters"]
        assert (counters["command"], counters["rejected"]) == (2, 1)
        daemon.wait_for(lambda: len(daemon.events("command", "rejected")) == 3)
        assert daemon.request("GET", "/recent")[1] == daemon.events("command", "rejected")
        assert daemon.request("POST", "/commands", {"set": "othr"}) == (
            404,
            {"error": "there is no command set 'othr'. Did you mean 'other'?"},
        )
        assert daemon.end() == 0
        rest = [(event["event"], event["set"]) for event in data_in(stream)]
    assert rest == [(kind, "other") for kind in ("status", "rejected", "command", "status")]


def test_push_to_talk_by_http(serve, say):
    daemon = serve("[trigger]\npush_to_talk = true")
    daemon.feed(joined(say(ENLARGE), 2))
    daemon.catch_up()
    assert daemon.request("POST", "/talk")[1]["state"] == "listening"
    daemon.feed(joined(say(SEARCH), 2))
    daemon.catch_up()
    daemon.request("POST", "/talk")
    assert daemon.request("DELETE", "/talk")[1]["state"] == "waiting"
    daemon.feed(joined(say(ENLARGE), 2))
    daemon.end()
    assert intents(daemon) == ["Search"]


def test_another_site_can_neither_listen_nor_control(serve):
    daemon = serve('origins = ["http://localhost:3000/"]')
    own = f"127.0.0.1:{daemon.port}"
    assert f"http://{own}/" in daemon.log
    hosts = ("other.example", "localhost.example", "a@localhost", "[", "")
    origins = ("http://other.example", "null", "http://127.0.0.1:1", f"http://{own}.example")
    for headers in [{"Host": host} for host in hosts] + [{"Origin": origin} for origin in origins]:
        for method, route in (("GET", "/events"), ("GET", "/recent"), ("POST", "/commands"), ("OPTIONS", "/talk")):
            assert daemon.request(method, route, {"set": "other"}, **headers)[0] == 403, headers
    for headers in ({"Host": "localhost:1"}, {"Host": "[::1]"}, {"Origin": f"http://{own}"}):
        assert daemon.request("GET", "/commands", **headers)[1]["set"] == "main"
    listed = exchange(
        daemon.port, b"OPTIONS /talk HTTP/1.1\r\nHost: localhost\r\nOrigin: http://localhost:3000\r\n\r\n"
    )
    assert b" 204 " in listed and b"Access-Control-Allow-Origin: http://localhost:3000\r\n" in listed


def test_a_token_guards_every_route_and_a_new_one_ends_old_streams(serve, tmp_path):
    daemon = serve(f'token = "{TOKEN}"')
    for route in ("/", "/events", "/health", "/recent", "/commands", "/status.js", "/health?token=%E0%B8%81"):
        assert daemon.request("GET", route)[0] == 401
    assert daemon.request("POST", "/talk", Authorization=f"Bearer {TOKEN}x")[0] == 401
    assert daemon.request("GET", "/health", Authorization=f"Bearer {TOKEN}", Host="kiosk.local")[0] == 200
    with open_events(daemon, f"/events?token={TOKEN}") as stream:
        assert next(data_in(stream))["event"] == "status"
        path = tmp_path / "phayang.toml"
        path.write_text(path.read_text().replace(TOKEN, TOKEN[::-1]))
        daemon.process.send_signal(signal.SIGHUP)
        stream.read()
    assert daemon.request("GET", f"/health?token={TOKEN}")[0] == 401
    assert TOKEN not in daemon.log


def test_pages_come_only_from_their_folder(serve, tmp_path):
    (tmp_path / "site").mkdir()
    for name in ("site/index.html", "site/เมนู.html", "site/.hidden", "site/copy.toml"):
        (tmp_path / name).write_text("page")
    (tmp_path / "site" / "link").symlink_to(tmp_path / "commands.yaml")
    daemon = serve('pages = "site"')
    for route in ("/pages/", "/pages/%E0%B9%80%E0%B8%A1%E0%B8%99%E0%B8%B9.html"):
        assert daemon.request("GET", route) == (200, b"page")
    assert b"Location: /pages/\r\n" in exchange(daemon.port, b"GET /pages HTTP/1.1\r\nHost: localhost\r\n\r\n")
    outside = ("../commands.yaml", "%2e%2e/commands.yaml", str(tmp_path / "commands.yaml"), "link", "../../web.py")
    for name in (*outside, ".hidden", "copy.toml", "%00", "x" * 3000):
        assert daemon.request("GET", f"/pages/{name}")[0] == 404
    assert daemon.request("GET", "/../web.py")[0] == 404


def test_bad_and_idle_clients_harm_nobody(serve, say):
    daemon = serve()
    post = b"POST /commands HTTP/1.1\r\nHost: localhost\r\nContent-Length: "
    with ExitStack() as stack:
        watcher = stack.enter_context(open_events(daemon))
        for request, status in [
            (b"\x00\xff nonsense\r\n\r\n", 400),
            (b"GET / HTTP/1.1\r\n" + b"A: " + b"b" * 17000, 431),
            (post + b"99999999999\r\n\r\n", 413),
            (post + b"-1\r\n\r\n", 411),
            (post + b"3\r\n\r\n[1]", 400),
            (post + b"4000\r\n\r\n" + b"[" * 4000, 400),
            (b"PUT /health HTTP/1.1\r\nHost: localhost\r\n\r\n", 405),
        ]:
            assert exchange(daemon.port, request).startswith(b"HTTP/1.0 %d " % status)
        streams = [stack.enter_context(open_events(daemon)) for _ in range(MAX_STREAMS)]
        assert [stream.status for stream in streams[-2:]] == [200, 503]
        for _ in range(2 * tcp.MAX_CONNECTIONS):
            stack.enter_context(connect(daemon.port)).sendall(b"GET /hea")
        assert daemon.health()["ok"]
        daemon.feed(joined(say(ENLARGE), 2))
        assert next(event for event in data_in(watcher) if event["event"] != "status")["intent"] == "Enlarge"


def test_a_request_that_trickles_in_is_cut_off(monkeypatch):
    class Reader(socketserver.StreamRequestHandler):
        def handle(self):
            self.rfile.readline()

    monkeypatch.setattr(tcp, "GREETING_SECONDS", 0.2)
    with tcp.BoundedServer("127.0.0.1", 0, Reader) as server:
        assert exchange(server.port, b"never a whole line") == b""


def test_a_request_that_waits_for_a_busy_server_is_not_cut_off(monkeypatch):
    class LateReader(socketserver.StreamRequestHandler):
        def handle(self):
            self.server.service_actions()
            self.wfile.write(self.rfile.readline())

    monkeypatch.setattr(tcp, "GREETING_SECONDS", -1)
    server = tcp.BoundedServer("127.0.0.1", 0, LateReader)
    with closing(server.socket), connect(server.port) as client:
        client.sendall(b"in time\n")
        server.handle_request()
        assert client.recv(100) == b"in time\n"


def test_a_reader_that_falls_behind_does_not_hold_up_publishing():
    hub = Hub()
    with hub.subscribe() as subscription:
        for _ in range(1000):
            hub.publish(new_event("command"))
    assert subscription.fell_behind and len(hub.recent()) == 20


def test_a_port_in_use_is_explained(config):
    with closing(socket.create_server(("127.0.0.1", 0))) as taken:
        result = phayang("listen", "--config", config(), "--input=-", "--port", taken.getsockname()[1], input="")
    assert result.returncode == 1 and "a port that no other program holds" in result.stderr
