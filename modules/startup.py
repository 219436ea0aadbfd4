"""Keeping a visit's start short. It runs on the event loop, so every other visitor waits for it."""

import sys
from collections.abc import Callable, Mapping
from typing import Any

from shiny import reactive


def serve_when_shown(page: Callable[[], str], servers: Mapping[str, Callable[[], object]]) -> None:
    """Start each page's server the first time that the page is shown."""
    waiting = dict(servers)

    @reactive.effect(priority=10)
    @reactive.event(page)
    def _start() -> None:
        if server := waiting.pop(page(), None):
            server()


def skip_source_lookups() -> None:
    """Shiny 1.8 reads the source of every reactive function, and the whole stack for every reactive value, to label
    traces that this app never collects. That is nine tenths of a visit's start, and it has no setting. If a later
    Shiny moves these two functions, this does nothing."""

    def no_labels(_: Any) -> dict[str, Any]:
        return {}

    for name in ("shiny.reactive._reactives", "shiny.session._session"):
        if hasattr(module := sys.modules.get(name), "extract_source_ref"):
            vars(module)["extract_source_ref"] = no_labels
    reactive.Value._try_infer_name = lambda self: None  # type: ignore[method-assign]
