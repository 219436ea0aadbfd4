"""`escgoal serve --open`: finding a port, and showing the app in a browser once it answers."""

import json
import socket
import sys
import threading
import time
import webbrowser
from contextlib import closing
from http.client import HTTPConnection, HTTPException

from data.errors import InputError
from escgoal.settings import Settings
from escgoal.version import VERSION

PORTS_TRIED = 10
_ON_EVERY_ADDRESS = {"0.0.0.0": "127.0.0.1", "::": "::1"}


def open_when_ready(settings: Settings) -> Settings:
    """The settings to serve with. If the app is running already, this shows that one and ends the process."""
    host = _ON_EVERY_ADDRESS.get(settings.host, settings.host)
    port, is_running = _choose_port(settings, host)
    if is_running:
        print("escgoal is running already, in another window.")
        _show(host, port)
        raise SystemExit(0)
    if settings.port and port != settings.port:
        print(
            f"Another program has port {settings.port}, so escgoal takes {port}. Your browser keeps Home's list of "
            f"stocks for each port, so those that you opened on {settings.port} are safe but will not be listed."
        )
    threading.Thread(target=_show_once_it_answers, args=(host, port), name="browser", daemon=True).start()
    return settings.but(port=port)


def _choose_port(settings: Settings, host: str) -> tuple[int, bool]:
    """A port, and whether escgoal has it already. Ports are tried in order, so that the address tends to stay."""
    was_asked_for = "port" in settings.model_fields_set
    ports = range(settings.port, settings.port + (1 if was_asked_for else PORTS_TRIED))
    for port in ports:
        if free := _if_free(settings.host, port):
            return free, False
        if (running := _version_at(host, port)) == VERSION:
            return port, True
        if running:
            raise InputError(f"Version {running} of escgoal is running on port {port}. Close its window first.")
    tried = f"port {ports[0]}" if was_asked_for else f"ports {ports[0]} to {ports[-1]}"
    raise InputError(f"escgoal cannot use {tried} of {settings.host}, which may be taken. Name another with --port.")


def _if_free(host: str, port: int) -> int | None:
    """The port, which the system chooses if it is 0."""
    try:
        with socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET) as trial:
            return int(trial.getsockname()[1])
    except OSError:
        return None


def _version_at(host: str, port: int) -> str | None:
    """Of the escgoal that answers there, if one does. urllib would send this through an agency's proxy."""
    try:
        with closing(HTTPConnection(host, port, timeout=3)) as connection:
            connection.request("GET", "/health")
            health = json.loads(connection.getresponse().read(10_000))
        return str(health["version"]) if "warm" in health else None
    except (OSError, HTTPException, ValueError, KeyError, TypeError):
        return None


def _show_once_it_answers(host: str, port: int) -> None:
    while not _version_at(host, port):  # If the server fails to start, this thread ends with the process.
        time.sleep(0.1)
    print("Keep this window open while you work. To stop escgoal, close it or press Ctrl+C.")
    _show(host, port)


def _show(host: str, port: int) -> None:
    address = f"http://[{host}]:{port}/" if ":" in host else f"http://{host}:{port}/"
    print(f"escgoal is at {address}", flush=True)
    if not webbrowser.open(address):
        print("No browser could be started, so type that address into one.", file=sys.stderr)
