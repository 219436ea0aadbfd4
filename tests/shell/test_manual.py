"""The manual's routes, called as ASGI through the whole service, with no server and no workers."""

import asyncio
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cache
from html.parser import HTMLParser
from pathlib import Path
from unittest.mock import Mock
from urllib.parse import unquote, urljoin, urlsplit

import pytest
from shiny import App, ui

from escgoal.settings import Settings
from modules.pages.help import help_ui
from modules.shell import manual
from modules.shell.service import service

ROOT = Path(__file__).parents[2]
PREFIX = "/behind/a/proxy"


@dataclass
class Reply:
    status: int
    headers: dict
    body: bytes

    @property
    def text(self):
        return self.body.decode()


class Parsed(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.ids, self.links, self.loads, self.tags = [], [], [], set()
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        attrs = dict(attrs)
        self.tags.add(tag)
        if "id" in attrs:
            self.ids.append(attrs["id"])
        if target := attrs.get("href") or attrs.get("src"):
            (self.links if tag == "a" else self.loads).append(target)


@cache
def app():
    return service(App(ui.page_fluid(), None), Mock(), Settings.load())


def get(path):
    sent = []

    async def receive():
        await asyncio.Future()  # The visitor never leaves.

    async def send(message):
        sent.append(message)

    scope = {"type": "http", "method": "GET", "path": unquote(path), "query_string": b"", "headers": []}
    with ThreadPoolExecutor(1) as thread:  # This thread's event loop may be Playwright's.
        thread.submit(asyncio.run, app()(scope, receive, send)).result()
    headers = {name.decode(): value.decode() for name, value in sent[0]["headers"]}
    return Reply(sent[0]["status"], headers, b"".join(message.get("body", b"") for message in sent[1:]))


def broken(path, targets, get=get):
    """The targets that a browser at this path, behind a proxy that strips its prefix, would not find."""
    for target in targets:
        address = urlsplit(urljoin(PREFIX + path, target))
        if address.scheme:
            continue
        reply = get(address.path.removeprefix(PREFIX))
        found = address.path.startswith(PREFIX) and reply.status == 200
        if not found or (address.fragment and unquote(address.fragment) not in Parsed(reply.text).ids):
            yield f"{path}: {target}"


@pytest.fixture
def docs(tmp_path, monkeypatch):
    monkeypatch.setattr(manual, "ROOT", tmp_path)
    (tmp_path / "README.md").write_text(
        "[Early](docs/a.md)\n\n| Page | Covers |\n| --- | --- |\n| [Zed](docs/z.md) | The `last` letter |\n"
        "| [Gone](docs/gone.md) | Nothing |\n"
    )
    (tmp_path / "docs").mkdir()
    for name in "az":
        (tmp_path / "docs" / f"{name}.md").write_text(f"# Page {name}\n")
    return tmp_path / "docs"


def test_every_link_anchor_and_image_resolves():
    fetch, faults = cache(get), []
    for path in ("/manual/", *(f"/manual/{page.address}" for page in manual.pages())):
        assert fetch(path).status == 200
        page = Parsed(fetch(path).text)
        faults += broken(path, {*page.links, *page.loads}, fetch)
        assert not [load for load in page.loads if urlsplit(load).netloc]
        assert "script" not in page.tags
        assert not any(markup in fetch(path).text for markup in ("&lt;!--", "&lt;sub", "&lt;sup", "&lt;br")), path
    assert faults == []


def test_links_that_become_text_name_real_files():
    for page in manual.pages():
        for after in get(f"/manual/{page.address}").text.split("source code, at ")[1:]:
            assert (ROOT / after.partition(")")[0]).exists(), page.source


def test_the_help_page_opens_the_manual_in_a_new_tab():
    html = str(help_ui("help"))
    links = [link for link in Parsed(html).links if link.startswith("manual/")]
    assert links == ["manual/tutorial.html", "manual/reading-a-profile.html", "manual/"]
    assert html.count('target="_blank"') == len(links)
    assert list(broken("/", links)) == []


def test_the_readme_orders_the_pages_and_unlisted_ones_follow(docs):
    assert [(page.address, page.title, page.description) for page in manual.pages()[:2]] == [
        ("z.html", "Zed", "The last letter"),
        ("a.html", "Page a", ""),
    ]
    for path in ("/manual/", "/manual/z.html"):
        assert {"a.html", "z.html", "examples.html"} <= set(Parsed(get(path).text).links)


def test_anchors_are_those_of_github(docs):
    headings = ("A prior's source", "The file, version 0.4", "Is `S_msy` firm?", "σ and φ", "Again", "Again")
    (docs / "a.md").write_text("".join(f"### {heading}\n" for heading in headings), encoding="utf-8")
    expected = ["a-priors-source", "the-file-version-04", "is-s_msy-firm", "σ-and-φ", "again", "again-1"]
    assert Parsed(get("/manual/a.html").text).ids[:-1] == expected


def test_formulas_keep_their_subscripts(docs):
    (docs / "a.md").write_text('t<sub>n</sub> and x<sup class="a">2</sup>')
    assert "t<sub>n</sub> and x&lt;sup class" in get("/manual/a.html").text


def test_raw_html_is_text_and_an_unserved_file_is_no_link(docs):
    (docs / "a.md").write_text("<b>bold</b> [the file](../deploy/nginx.conf), [z](z.md#page-z)\n\n<!-- end -->\n")
    text = get("/manual/a.html").text
    assert "&lt;b&gt;bold&lt;/b&gt; the file (in escgoal's source code, at deploy/nginx.conf), " in text
    assert '<a href="z.html#page-z">z</a>' in text
    assert "!--" not in text


@pytest.mark.parametrize("name", ["nothing.html", "methods", "methods.md", "images/", "a/b/c.html", "../README.md"])
def test_an_unknown_name_is_not_found(name):
    assert get(f"/manual/{name}").status == 404


def test_the_page_for_an_unknown_name_leads_back():
    page = Parsed(get("/manual/a/b.html").text)
    assert list(broken("/manual/a/b.html", [page.links[0], page.links[-1], *page.loads])) == []


def test_the_redirect_keeps_a_prefix_and_pages_carry_the_policy():
    assert urljoin(f"{PREFIX}/manual", get("/manual").headers["location"]) == f"{PREFIX}/manual/"
    assert "default-src 'self'" in get("/manual/").headers["content-security-policy"]
    assert get("/manual/manual.css").headers["content-type"].startswith("text/css")


def test_the_renderer_is_not_imported_at_start():
    code = "import sys, modules.shell.manual; sys.exit(bool({'markdown_it', 'mdit_py_plugins'} & set(sys.modules)))"
    subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=True)
