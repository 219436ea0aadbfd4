"""Keeping a visitor's study on the server, so that a reload, a dropped connection or a restart loses nothing."""

import asyncio
import logging
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from urllib.parse import parse_qsl

from shiny import Session, reactive, ui

from data.errors import InputError
from escgoal.studies.store import Conflict, StudyStore, new_id, view_token
from escgoal.studies.study import Study
from modules.workspace import Workspace

log = logging.getLogger("escgoal.studies")

PAUSE_SECONDS = 2.0
"""The least time between two writes of one visitor's study."""


def link_of(session: Session) -> dict[str, str]:
    """The parameters of the address that the visitor came by."""
    return dict(parse_qsl(session.clientdata.url_search().lstrip("?")))


class Keeper:
    """`?study=ID` in the address opens a study to work on, and `?view=TOKEN` opens it without ever writing to it."""

    def __init__(self, session: Session, workspace: Workspace, store: StudyStore) -> None:
        self._session, self._workspace, self.store = session, workspace, store
        self.study_id = reactive.value[str | None](None)
        self.read_only = reactive.value(False)
        self.trouble = reactive.value[str | None](None)
        self._landing = reactive.value[str | None](None)
        """The page that a link leads to, unless the browser remembers the one that it was on."""
        self._opened = 0
        """The count of `workspace.opened` that the id belongs to."""
        self._stored: Study | None = None
        self._revisions: dict[str, str] = {}
        self._unsaved: dict[str, Study] = {}
        self._writer: asyncio.Task[None] | None = None
        self._left = asyncio.Event()
        session.on_ended(self._left.set)

        @reactive.effect
        def _start() -> None:
            with reactive.isolate():
                self._open_link(link_of(session))

        @reactive.effect
        @reactive.event(self._landing)
        async def _land() -> None:
            await session.send_custom_message("land", {"page": self._landing()})

        @reactive.effect(priority=-10)
        def _changed() -> None:
            study, opened = workspace.study(), workspace.opened()
            with reactive.isolate():
                if opened != self._opened:
                    self._opened = opened
                    self.make_copy()
                elif (study_id := self.study_id()) and study != self._stored:
                    self._save(study_id, study)

        @reactive.effect
        async def _address() -> None:
            if not self.read_only() and (self.study_id() or workspace.opened()):
                await session.send_custom_message("study", {"id": self.study_id()})

    def make_copy(self) -> None:
        """Go on under a new id, leaving what is stored under the old one as it is."""
        study = self._workspace.study()
        study_id = new_id() if study.sources or study.fits else None
        self.read_only.set(False)
        self.study_id.set(study_id)
        if study_id:
            self._save(study_id, study)

    async def delete(self) -> None:
        """Remove the study from the server, and clear the page."""
        if study_id := self.study_id():
            self._unsaved.pop(study_id, None)
            # After any write that is under way, which would otherwise bring it back.
            await asyncio.to_thread(self.store.delete, study_id)
            self._workspace.open(Study(), None)
            self._workspace.earlier.set(None)
            self._workspace.show("data")

    def _open_link(self, link: dict[str, str]) -> None:
        study_id = link.get("study")
        if not (token := view_token(study_id) if study_id else link.get("view")):
            self._landing.set("region" if "review" in link else None)
            return

        def find() -> Study:
            study, revision = self.store.load(token, touch=bool(study_id))
            self._revisions[study_id or ""] = revision
            return study

        def adopt() -> None:
            self._opened, self._stored = self._workspace.opened(), self._workspace.study()
            self.study_id.set(study_id)
            self.read_only.set(study_id is None)
            self._landing.set(self._workspace.first_page())

        self._workspace.open_later(find, adopt)

    def _save(self, study_id: str, study: Study) -> None:
        self._unsaved[study_id] = self._stored = study
        if self._writer is None or self._writer.done():
            self._writer = asyncio.create_task(self._write())

    async def _write(self) -> None:
        """Write the latest state until there is none newer. This outlives a closed tab."""
        while self._unsaved:
            study_id, study = self._unsaved.popitem()
            trouble = None
            try:
                revision = self._revisions.get(study_id)
                self._revisions[study_id] = await asyncio.to_thread(self.store.save, study_id, study, revision)
            except Conflict:
                self._unsaved.pop(study_id, None)
                await self._tell(self._part_ways)
                continue
            except InputError as error:
                log.warning("A study could not be kept: %s", error)
                trouble = (
                    f"{error} Your work is not being kept: download the study from the Report page before you leave."
                )
            with reactive.isolate():
                changed = trouble != self.trouble()
            if changed:
                await self._tell(partial(self.trouble.set, trouble))
            # A drag would otherwise write many times a second. A reload must find the latest, so it ends the pause.
            with suppress(TimeoutError):
                await asyncio.wait_for(self._left.wait(), PAUSE_SECONDS)

    def _part_ways(self) -> None:
        self.make_copy()
        message = "This study was changed in another tab. Both are kept: this tab goes on as a copy, at a new address."
        ui.notification_show(message, duration=None, type="warning", session=self._session)

    async def _tell(self, change: Callable[[], object]) -> None:
        async with reactive.lock():
            with reactive.isolate():
                change()
            await reactive.flush()
