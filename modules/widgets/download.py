"""Files for the visitor to download."""

import asyncio
import re
from collections.abc import AsyncIterator, Callable

from shiny import Outputs, render, ui

from data.errors import InputError


def file_name(text: str, suffix: str) -> str:
    """A name that is safe in a header and on every file system."""
    return (re.sub(r"[^\w]+", "-", text).strip("-").lower()[:80] or "escgoal") + suffix


def offer_download(
    output: Outputs, stem: Callable[[], str], id: str, suffix: str, prepare: Callable[[], Callable[[], bytes]]
) -> None:
    """Serve the download button `id`. `prepare` reads reactive values and gives the slow part, for a thread."""

    @output(id=id)
    @render.download_button(filename=lambda: file_name(stem(), suffix))
    async def _download() -> AsyncIterator[bytes]:
        try:
            yield await asyncio.to_thread(prepare())
        except InputError as error:
            ui.notification_show(str(error), type="error", duration=None)
            raise
