"""The manual, served from the Markdown in docs/, so that it can be read with no internet.

Every address is relative, because a proxy may serve the app under a prefix.
"""

import posixpath
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from html import escape
from itertools import groupby, pairwise
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import quote, unquote, urlsplit

from starlette.requests import Request
from starlette.responses import FileResponse, HTMLResponse, RedirectResponse, Response

if TYPE_CHECKING:
    from markdown_it import MarkdownIt
    from markdown_it.token import Token

_PACKAGES = Path(__file__).parents[2]
# A wheel keeps README.md and docs/ in a folder of its own, since another package may have left a `docs` beside ours.
_INSTALLED = _PACKAGES / "escgoal_manual"
ROOT = _INSTALLED if _INSTALLED.is_dir() else _PACKAGES
_EXAMPLES = "data/examples/README.md"
_SERVED = {".csv", ".png", ".jpg", ".jpeg", ".gif", ".svg", ".webp"}
_STYLE = "manual.css"
_REVALIDATE = {"Cache-Control": "no-cache"}  # The addresses stay the same after an upgrade.


@dataclass(frozen=True)
class Page:
    source: str
    """Its path in the repository, which is what the links of other pages name."""
    file: Path
    title: str
    description: str = ""

    @property
    def address(self) -> str:
        return "examples.html" if self.source == _EXAMPLES else f"{self.file.stem}.html"


def to_index(_: Request) -> Response:
    """Relative links need the closing slash, and Starlette's own redirect would lose a proxy's prefix."""
    return RedirectResponse("manual/")


def serve(request: Request) -> Response:
    """Not a coroutine, so Starlette renders on a thread and no visitor's goal waits for it.

    A name is only ever looked up among the files that exist, and never joined to a path.
    """
    name = request.path_params["name"]
    if file := _files().get(name):
        return FileResponse(file, headers=_REVALIDATE)
    listed = pages()
    if name in ("", "index.html"):
        return HTMLResponse(_document("Contents", _index(listed), listed), headers=_REVALIDATE)
    for page in listed:
        if page.address == name:
            return HTMLResponse(_document(page.title, _article(page, listed), listed, page), headers=_REVALIDATE)
    up = "../" * name.count("/")
    missing = f'<h1>No such page</h1><p>The manual has no such page. See its <a href="./{up}">contents</a>.</p>'
    return HTMLResponse(_document("No such page", missing, listed, up=up), 404)


def pages() -> list[Page]:
    """Every page: first those in the README's table, in its order and words, and then the rest by name."""
    files = {f"docs/{file.name}": file for file in sorted((ROOT / "docs").glob("*.md"))}
    files[_EXAMPLES] = _PACKAGES / _EXAMPLES  # It cites the reports, and several pages link to it.
    found: dict[str, Page] = {}
    for source, title, description in _readme_table():
        if source in files:
            found.setdefault(source, Page(source, files[source], title, description))
    rest = (Page(source, file, _title(file)) for source, file in files.items() if source not in found)
    return [*found.values(), *rest]


def _files() -> dict[str, Path]:
    docs = ROOT / "docs"
    found = {file.relative_to(docs).as_posix(): file for file in docs.rglob("*") if file.suffix.lower() in _SERVED}
    return {**found, _STYLE: Path(__file__).with_name(_STYLE)}


@cache
def _markdown() -> "MarkdownIt":
    from markdown_it import MarkdownIt  # Imported here, so that the app starts no slower.
    from mdit_py_plugins.anchors import anchors_plugin

    markdown = MarkdownIt("commonmark", {"html": False}).enable(["table", "strikethrough"])
    markdown.use(anchors_plugin, max_level=6)  # Its anchors are those that GitHub makes.
    markdown.render("[a](b)")  # The parser builds its lists of rules on first use, which is not safe between threads.
    return markdown


def _parse(file: Path) -> list["Token"]:
    return _markdown().parse(file.read_text(encoding="utf-8"))


def _text(tokens: list["Token"] | None) -> str:
    return "".join(token.content for token in tokens or ())


def _title(file: Path) -> str:
    with file.open(encoding="utf-8") as lines:
        return next((line[2:].strip() for line in lines if line.startswith("# ")), file.stem)


def _readme_table() -> Iterator[tuple[str, str, str]]:
    """The target and text of each link in the first cell of a row, with the text of the row's last cell."""
    cells: list[list[Token]] = []
    for before, token in pairwise(_parse(ROOT / "README.md")):
        if before.type == "td_open":
            cells.append(token.children or [])
        elif token.type == "tr_close" and cells:
            for link, label in pairwise(cells[0]):
                if link.type == "link_open":
                    yield str(link.attrs["href"]), label.content, _text(cells[-1])
            cells = []


def _index(listed: list[Page]) -> str:
    entries = []
    # Pages that share a row of the README's table share an entry.
    for _, row in groupby(listed, lambda page: page.description or page.source):
        group = list(row)
        entries.append(f"<li>{', '.join(map(_link, group))}<span>{escape(group[0].description)}</span></li>")
    return f'<h1>The escgoal manual</h1><ul class="contents">{"".join(entries)}</ul>'


def _article(page: Page, listed: list[Page]) -> str:
    addresses = {"README.md": "./", **{other.source: other.address for other in listed}}
    addresses |= {f"docs/{name}": name for name in _files()}
    tokens = _parse(page.file)
    for before, token in pairwise(tokens):
        if token.children:
            _relink(token.children, posixpath.dirname(page.source), addresses)
        # With raw HTML off, the comments that mark the benchmarks' tables would be printed.
        if before.type == "paragraph_open" and token.content.startswith("<!--") and token.content.endswith("-->"):
            token.children = []
    html = _markdown().renderer.render(tokens, _markdown().options, {}).replace("<p></p>\n", "")
    # Markdown has no subscripts or superscripts, so formulas may use these two tags, with no attributes.
    html = re.sub(r"&lt;(su[bp])&gt;([^<]*?)&lt;/\1&gt;", r"<\1>\2</\1>", html)
    # Wide tables and code scroll by themselves on a phone, and a keyboard must be able to reach them to do so.
    html = html.replace("<table>", '<div class="wide" tabindex="0"><table>').replace("</table>", "</table></div>")
    return html.replace("<pre>", '<pre tabindex="0">')


def _relink(inline: list["Token"], folder: str, addresses: dict[str, str]) -> None:
    """Point links and images at what is served. A link to any other file becomes text that says where the file is."""
    unserved = ""
    for token in inline:
        if token.type == "link_close" and unserved:
            token.type, token.content, unserved = "text", f" (in escgoal's source code, at {unserved})", ""
        if token.type not in ("link_open", "image"):
            continue
        attribute = "src" if token.type == "image" else "href"
        target = urlsplit(str(token.attrs[attribute]))
        if target.scheme or target.netloc or not target.path:
            continue
        source = posixpath.normpath(posixpath.join(folder, unquote(target.path)))
        if source in addresses:
            anchor = f"#{target.fragment}" if target.fragment and source != "README.md" else ""
            token.attrs[attribute] = quote(addresses[source]) + anchor
        elif token.type == "link_open":
            token.type, unserved = "text", source


def _link(page: Page, current: Page | None = None, up: str = "") -> str:
    mark = ' aria-current="page"' if page == current else ""
    return f'<a href="{up}{quote(page.address)}"{mark}>{escape(page.title)}</a>'


def _document(title: str, body: str, listed: list[Page], current: Page | None = None, up: str = "") -> str:
    """`up` leads back to the manual's folder. A phone has the list of pages last, with a link to it at the top."""
    links = "".join(f"<li>{_link(page, current, up)}</li>" for page in listed)
    return f"""<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{escape(title)} – escgoal manual</title>
<link rel="icon" href="data:,">
<link rel="stylesheet" href="{up}{_STYLE}">
</head>
<body>
<header><a href="./{up}">escgoal manual</a><a href="#all_pages">All pages</a></header>
<main>{body}</main>
<nav id="all_pages" aria-label="All pages"><ul>{links}</ul></nav>
</body>
</html>
"""
