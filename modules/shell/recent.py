"""The addresses that a browser has made or opened. Only it holds them (www/recent.js), so nobody learns another's."""

from collections.abc import Mapping
from typing import get_args

from shiny import Session

from escgoal.library.catalog import Link, LinkKind

MOST_KNOWN = 3000


async def remember(session: Session, names: Mapping[Link, str | None]) -> None:
    """A link with no name is forgotten."""
    links = [{"link": link.kind, "id": link.id, "name": name} for link, name in names.items()]
    await session.send_custom_message("recent", {"links": links})


def known_links(session: Session) -> dict[Link, str]:
    """With the name that each last had."""
    sent = session.root_scope().input.known()[:MOST_KNOWN]
    return {
        Link(entry["link"], str(entry.get("id"))[:100]): str(entry.get("name"))[:200]
        for entry in sent
        if isinstance(entry, dict) and entry.get("link") in get_args(LinkKind)
    }
