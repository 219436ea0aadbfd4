"""A stand-in for what Posit Connect puts in front of an app, which is closed source.

It shows the app in a frame, strips a prefix, writes a <base> and a script into each page, answers only for its present
worker's id, and opens a WebSocket of its own, whose Host is not the browser's.
"""

import asyncio
import http.client
import re
import secrets
import socket
import threading
from contextlib import suppress

import uvicorn
from starlette.applications import Starlette
from starlette.responses import HTMLResponse, Response
from starlette.routing import Route, WebSocketRoute
from starlette.websockets import WebSocketDisconnect
from websockets.asyncio.client import connect
from websockets.exceptions import ConnectionClosed

PREFIX = "/content/7/"
DASHBOARD = f"""<!doctype html><title>Dashboard</title><link rel="icon" href="data:,"><body style="margin: 0"><script>
const frame = Object.assign(document.createElement("iframe"), {{ src: "{PREFIX}", name: "app" }});
frame.style = "width: 100vw; height: 99vh; border: 0";
document.body.append(frame);
</script>"""


class Connect:
    def __init__(self, app_port):
        self._app_port, self._worker, self._relays = app_port, secrets.token_hex(4), set()
        self.health_requests = 0
        self._listener = socket.create_server(("127.0.0.1", 0))
        origin = f"http://127.0.0.1:{self._listener.getsockname()[1]}"
        self.dashboard, self.content = origin + "/connect/#/apps/7", origin + PREFIX
        routes = [
            Route("/connect/", lambda _: HTMLResponse(DASHBOARD)),
            Route(PREFIX + "{path:path}", self._forward, methods=["GET", "POST"]),
            WebSocketRoute(PREFIX + "{path:path}", self._relay),
        ]
        self._server = uvicorn.Server(uvicorn.Config(Starlette(routes=routes), log_config=None, lifespan="off"))
        self._thread = threading.Thread(target=self._server.run, args=[[self._listener]], daemon=True)
        self._thread.start()

    def change_worker(self):
        """As when a process is stopped: its connections end, and addresses with its id are gone."""
        self._worker = secrets.token_hex(4)
        for relay in list(self._relays):
            relay.get_loop().call_soon_threadsafe(relay.cancel)

    def close(self):
        self._server.should_exit = self._server.force_exit = True
        self._thread.join()

    async def _forward(self, request):
        worker, path = re.fullmatch(r"(?:_w_(\w+)/)?(.*)", request.path_params["path"]).groups()
        self.health_requests += path == "health"
        if worker not in (None, self._worker):
            return Response("No such worker", 404)
        target = f"/{path}?{request.url.query}"
        status, headers, body = await asyncio.to_thread(self._ask, request.method, target, await request.body())
        if "text/html" in headers.get("content-type", "") and "content-disposition" not in headers:
            script = "" if path else "<script>window.hostScriptRan = true</script>"
            body = body.replace(b"<head>", f'<head><base href="_w_{self._worker}/">{script}'.encode(), 1)
        return Response(body, status, headers)

    def _ask(self, method, target, body):
        app = http.client.HTTPConnection("127.0.0.1", self._app_port)
        app.request(method, target, body or None)
        with app.getresponse() as reply:
            headers = {name.lower(): value for name, value in reply.getheaders()}
            for name in ("content-length", "transfer-encoding", "date", "server"):
                headers.pop(name, None)
            return reply.status, headers, reply.read()

    async def _relay(self, browser):
        async def copy(receive, send):
            with suppress(WebSocketDisconnect, ConnectionClosed):
                while True:
                    await send(await receive())

        address = f"ws://127.0.0.1:{self._app_port}/websocket/"
        async with connect(address, origin=browser.headers["origin"], max_size=None, proxy=None) as app:
            await browser.accept()
            ways = {
                asyncio.create_task(copy(*way))
                for way in ((browser.receive_text, app.send), (app.recv, browser.send_text))
            }
            self._relays |= ways
            await asyncio.wait(ways, return_when=asyncio.FIRST_COMPLETED)
            self._relays -= ways
            for way in ways:
                way.cancel()
        with suppress(RuntimeError, WebSocketDisconnect):  # The browser has closed it first.
            await browser.close()
