"""`serve --open`, against small servers that stand for escgoal and for other programs."""

import json
import queue
import socket
import threading
import webbrowser
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
import uvicorn
from typer.testing import CliRunner

from escgoal import InputError
from escgoal.cli import app
from escgoal.cli.opening import open_when_ready
from escgoal.settings import Settings
from escgoal.version import VERSION

HEALTH = {"status": "ok", "version": VERSION, "warm": 0}


@pytest.fixture
def opened(monkeypatch):
    addresses = queue.Queue()
    monkeypatch.setattr(webbrowser, "open", lambda address: addresses.put(address) or True)
    return addresses


@pytest.fixture
def listen():
    servers = []

    def start(answer, port=0):
        class Handler(BaseHTTPRequestHandler):
            def do_GET(self):
                self.send_response(200)
                self.end_headers()
                self.wfile.write(json.dumps(answer).encode())

        servers.append(server := HTTPServer(("127.0.0.1", port), Handler))
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        return server.server_port

    yield start
    for server in servers:
        server.shutdown()
        server.server_close()


def test_the_command_opens_the_browser_only_once_the_server_answers(opened, listen, monkeypatch):
    ports = []
    monkeypatch.setattr(Settings, "export", lambda _: None)
    monkeypatch.setattr(uvicorn, "run", lambda *_, port, **__: ports.append(port))
    assert CliRunner().invoke(app, ["serve", "--open", "--port", "0"]).exit_code == 0
    assert opened.empty()
    listen(HEALTH, ports[0])
    assert opened.get(timeout=60) == f"http://127.0.0.1:{ports[0]}/"


def test_a_second_start_shows_the_first(opened, listen):
    port = listen(HEALTH)
    with pytest.raises(SystemExit, match="0"):
        open_when_ready(Settings(port=port))
    assert opened.get_nowait() == f"http://127.0.0.1:{port}/"


@pytest.mark.parametrize(
    ("answer", "message"),
    [(HEALTH | {"version": "0.0.1"}, "Version 0.0.1 of escgoal is running"), ({"version": "1"}, "cannot use port")],
)
def test_a_port_that_was_asked_for_is_never_changed(opened, listen, answer, message):
    with pytest.raises(InputError, match=message):
        open_when_ready(Settings(port=listen(answer)))
    assert opened.empty()


def test_the_usual_port_gives_way_to_the_next(opened, listen, capsys):
    while True:  # Two ports in a row, so that no program but this test's is asked anything.
        taken = listen("another program")
        with socket.socket() as trial:
            try:
                trial.bind(("127.0.0.1", taken + 1))
                break
            except OSError:
                continue
    assert open_when_ready(Settings.model_construct(set(), port=taken)).port == taken + 1
    assert f"Another program has port {taken}" in capsys.readouterr().out
    listen(HEALTH, taken + 1)
    assert opened.get(timeout=60) == f"http://127.0.0.1:{taken + 1}/"
