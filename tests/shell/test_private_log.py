"""Errors reach the log as types and frames, whoever logs them."""

import asyncio
import json
import threading
import warnings
from contextlib import suppress
from urllib.request import urlopen

import pytest
import uvicorn
from shiny import App, reactive, render, ui
from websockets.sync.client import connect

from escgoal.settings import Settings
from escgoal.workers.pool import WorkerPool
from modules.shell.service import service
from tests.browser.harness import free_port
from tests.workers.jobs import until

SECRET = "Hidden Creek"


def faulty(input, output, session):
    async def forgotten():
        raise LookupError(SECRET)

    @render.text
    def shown():
        asyncio.ensure_future(forgotten())  # noqa: RUF006
        warnings.warn(SECRET, stacklevel=1)
        raise ValueError(SECRET)

    @render.download_button(filename="a.csv")
    def file():
        yield b""
        raise KeyError(SECRET) from FileNotFoundError(2, "No such file", SECRET)

    @reactive.effect
    @reactive.event(input.go)
    def _effect():
        raise ZeroDivisionError(SECRET)


@pytest.mark.filterwarnings("always")
def test_errors_of_outputs_downloads_tasks_and_effects_are_logged_without_their_messages(monkeypatch, capfd, caplog):
    monkeypatch.setattr("gc.freeze", lambda: None)
    monkeypatch.setattr(WorkerPool, "start", lambda _: None)
    app, port = service(App(ui.page_fluid(), faulty), WorkerPool(Settings()), Settings()), free_port()
    # With its access log on, as `shiny run` has it.
    server = uvicorn.Server(uvicorn.Config(app, port=port, log_config=None))
    caplog.set_level("INFO")
    (thread := threading.Thread(target=server.run)).start()
    try:
        until(lambda: server.started)
        with connect(f"ws://127.0.0.1:{port}/websocket/", proxy=None) as socket:
            visit = json.loads(socket.recv())["config"]["sessionId"]
            socket.send(json.dumps({"method": "init", "data": {".clientdata_output_shown_hidden": False}}))
            next(message for message in map(json.loads, socket) if message.get("errors"))
            with suppress(Exception):  # The download breaks off.
                urlopen(f"http://127.0.0.1:{port}/session/{visit}/download/file?study=a-secret-id").read()
            socket.send(json.dumps({"method": "update", "data": {"go": 1}}))
            list(socket)
    finally:
        server.should_exit = True
        thread.join()
    log = caplog.text + "".join(capfd.readouterr())
    for cause in ("ValueError", "LookupError", "UserWarning", "KeyError", "No such file", "ZeroDivisionError"):
        assert cause in log
    assert "in shown" in log
    assert [private for private in (SECRET, "a-secret-id", visit) if private in log] == []
