"""What a server needs around the pages: a health route, the manual, security headers, guards and the workers."""

import asyncio
import base64
import gc
import hashlib
import logging
import re
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress
from typing import Any, cast
from urllib.parse import urlsplit

from htmltools import RenderedHTML
from shiny import App, Session
from starlette.applications import Starlette
from starlette.datastructures import Headers, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.middleware import Middleware
from starlette.requests import Request
from starlette.responses import JSONResponse
from starlette.routing import Mount, Route
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from data.limits import MAX_BYTES
from escgoal.record import versions
from escgoal.settings import Settings
from escgoal.studies.file import MAX_STUDY_BYTES, is_study
from escgoal.workers.pool import WorkerPool
from modules.shell import manual
from modules.shell.overheads import without_empty_updates
from modules.shell.private_log import private_log

log = logging.getLogger("escgoal.service")


def security_headers(page: str) -> dict[str, str]:
    """Headers under which only the app's own files, and the few scripts written into its page, can run."""
    digests = (hashlib.sha256(script.encode()).digest() for script in re.findall(r"<script>(.*?)</script>", page, re.S))
    inline = " ".join(f"'sha256-{base64.b64encode(digest).decode()}'" for digest in digests)
    return {
        # Shiny evaluates the conditions of its panels, and Plotly writes styles and draws downloads through blobs.
        "Content-Security-Policy": f"default-src 'self'; script-src 'self' 'unsafe-eval' {inline}; "
        "style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; font-src 'self' data:; object-src 'none'; "
        "base-uri 'none'; frame-ancestors 'none'",
        "X-Content-Type-Options": "nosniff",
        "X-Frame-Options": "DENY",
        "Referrer-Policy": "no-referrer",  # A study's id is in the address.
    }


def service(pages: App, pool: WorkerPool, settings: Settings, on_stop: Callable[[], None] = lambda: None) -> Starlette:
    """`on_stop` runs as the server stops. After SIGTERM, uvicorn ends by that signal, so `atexit` would not."""

    @asynccontextmanager
    async def lifespan(_: Starlette) -> AsyncIterator[None]:
        log.info("escgoal %s: %d workers, device %s", versions()["escgoal"], settings.workers, settings.device)
        pool.start()
        gc.freeze()  # What start-up made lives for good, and every full collection would walk it again.
        try:
            with private_log():
                yield
        finally:
            await asyncio.to_thread(on_stop)
            await asyncio.to_thread(pool.close)

    async def health(_: Request) -> JSONResponse:
        status, code = ("ok", 200) if pool.takes_jobs() else ("unavailable", 503)
        body = {"status": status, "version": versions()["escgoal"], **pool.status()}
        return JSONResponse(body, code, headers={"Cache-Control": "no-store"})

    pages.sanitize_errors = True
    pages.sanitize_error_msg = "This could not be shown. The server's log has the cause."
    origins = {origin.strip().rstrip("/").lower() for origin in settings.allowed_origins.split(",")} - {""}
    guard = Middleware(Guard, origins, security_headers(cast(RenderedHTML, pages.ui)["html"]))
    routes = [
        Route("/health", health),
        Route("/manual", manual.to_index),
        Route("/manual/{name:path}", manual.serve),
        Mount("/", without_empty_updates(pages)),
    ]
    return Starlette(routes=routes, middleware=[guard], lifespan=lifespan)


def user_of(session: Session, settings: Settings) -> str:
    """The visitor's name, from the configured header or else from a Posit host. It grants nothing."""
    named = cast(Any, session).http_conn.headers.get(settings.user_header, "") if settings.user_header else ""
    with suppress(UnicodeError):  # Headers are read as Latin-1, and proxies send UTF-8.
        named = named.encode("latin-1").decode()
    return " ".join(str(named or session.user or "").split())[:200]


class Guard:
    """Refuses other sites' WebSockets and oversized uploads, and adds the security headers."""

    def __init__(self, app: ASGIApp, origins: set[str], headers: dict[str, str]) -> None:
        self.app, self.origins, self.headers = app, origins, headers

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "websocket" and not self._trusts(Headers(scope=scope)):
            log.warning("Refused a WebSocket whose Origin is not this host. Behind a proxy, pass the Host header on.")
            await send({"type": "websocket.close", "code": 1008})
            return

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(self.headers)
            await send(message)

        await self.app(scope, _bounded(scope, receive) if scope["type"] == "http" else receive, send_with_headers)

    def _trusts(self, headers: Headers) -> bool:
        origin = headers.get("origin", "").lower()  # Browsers always send one.
        return not origin or origin in self.origins or urlsplit(origin).netloc == headers.get("host", "").lower()


def _bounded(scope: Scope, receive: Receive) -> Receive:
    """Stop a body as soon as it is known to be too large, before it reaches the disk."""
    declared = int(Headers(scope=scope).get("content-length", 0))
    start, received = b"", 0

    async def bounded() -> Message:
        nonlocal start, received
        message = await receive()
        body = message.get("body", b"")
        start, received = start + body[: 64 - len(start)], received + len(body)
        limit = MAX_STUDY_BYTES if len(start) < 64 or is_study(start) else MAX_BYTES
        if max(declared, received) > limit:
            raise HTTPException(413, f"The file is too large: the limit is {limit / 1e6:g} MB.")
        return message

    return bounded
