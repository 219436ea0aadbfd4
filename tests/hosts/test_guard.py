"""The headers and the check of origins, host by host."""

import pytest

from escgoal.settings import Settings
from modules.shell.service import Guard

PAGE = "<script>start()</script>"


def answer(settings, kind="http", path="/", **headers):
    """The first message that the guard lets out. Nothing here waits, so it needs no event loop."""
    sent = []

    async def app(scope, receive, send):
        await send({"type": "http.response.start" if kind == "http" else "websocket.accept", "headers": []})

    async def send(message):
        sent.append(message)

    fields = [(name.replace("_", "-").encode(), value.encode()) for name, value in headers.items()]
    with pytest.raises(StopIteration):
        Guard(app, settings, PAGE)({"type": kind, "path": path, "headers": fields}, None, send).send(None)
    return sent[0]


@pytest.mark.parametrize(
    ("hosting", "path", "ancestors", "base", "inline"),
    [
        ("standalone", "/", "'none'", "'none'", False),
        ("standalone", "/manual/", "'none'", "'none'", False),
        ("other", "/", "'self'", "'self'", False),
        ("connect", "/", "'self'", "'self'", True),
        ("connect", "/manual/", "'self'", "'none'", False),
        ("shinyapps", "/", "'self'", "'self'", True),
        ("shiny-server", "/", "'self'", "'self'", True),
    ],
)
def test_headers(hosting, path, ancestors, base, inline):
    headers = {name.decode(): value.decode() for name, value in answer(Settings(hosting=hosting), path=path)["headers"]}
    policy = dict(part.strip().split(" ", 1) for part in headers["content-security-policy"].split(";"))
    assert (policy["default-src"], policy["frame-ancestors"], policy["base-uri"]) == ("'self'", ancestors, base)
    assert headers["x-frame-options"] == {"'none'": "DENY", "'self'": "SAMEORIGIN"}[ancestors]
    assert ("'unsafe-inline'" in policy["script-src"]) == inline
    if inline:  # A browser ignores 'unsafe-inline' beside a hash.
        assert "sha256" not in policy["script-src"] and policy["script-src-attr"] == "'none'"


@pytest.mark.parametrize(
    ("hosting", "allowed", "forwarded", "accepted"),
    [
        ("standalone", "", "localhost:1", False),
        ("other", "", "", False),
        ("other", "", "localhost:2", False),
        ("other", "", "localhost:1", True),
        ("connect", "", "", True),
        ("connect", "http://localhost:2", "", False),
        ("connect", "http://localhost:1", "", True),
    ],
)
def test_a_websocket_whose_host_a_proxy_has_replaced(hosting, allowed, forwarded, accepted):
    headers = {"host": "127.0.0.1:3", "origin": "http://localhost:1", "x_forwarded_host": forwarded}
    first = answer(Settings(hosting=hosting, allowed_origins=allowed), "websocket", **headers)
    assert first["type"] == ("websocket.accept" if accepted else "websocket.close")
