"""One tab's link to the server's saver, for its study or its review, and what the page says about it."""

import asyncio
from collections.abc import Coroutine
from contextlib import suppress
from typing import Literal
from urllib.parse import parse_qsl

from htmltools import TagList
from shiny import Session, reactive, ui

from data.errors import InputError
from escgoal.library.catalog import Link
from escgoal.library.saver import Editor, Saver, SaveState
from escgoal.library.store import Conflict, Deleted, NoStudy
from escgoal.reviews.stock_list import name_of
from escgoal.stocks.study import Study
from escgoal.stocks.what_changed import SECTION as CHANGES
from modules.shell.recent import remember
from modules.widgets.controls import event_button, on
from modules.widgets.task import Task

Kind = Literal["study", "review"]
"""The word on the page, and the name of the id in the address."""

_DOWNLOAD = {"study": "download the study in the Recommend step", "review": "download its documents"}


def link_of(session: Session) -> dict[str, str]:
    """The parameters of the address that the visitor came by."""
    return dict(parse_qsl(session.clientdata.url_search().lstrip("?")))


def edited(study: Study) -> Study:
    """Without what a page works out unasked, which is no reason to go on as a copy."""
    return study.choosing(sections={name: own for name, own in study.choices.sections.items() if name != CHANGES})


class Autosave:
    """`opening` is the task that opens what the address names, if it names anything."""

    def __init__(self, session: Session, saver: Saver, kind: Kind, opening: Task) -> None:
        self._session, self._kind, self.saver = session, kind, saver
        self.disk_lasts = saver.store.disk_lasts
        self.study_id = reactive.value[str | None](None)
        self.state = reactive.value(SaveState())
        self.copies = reactive.value(0)
        """Counts the times that this tab has had to go on as a copy."""
        self._earlier_trouble = reactive.value[str | None](None)
        self._editor: Editor | None = None
        self._earlier: list[Editor] = []
        """The studies that this tab has left, while they are not saved."""
        self._read: Editor | None = None
        self.study: Study | None = None
        self._is_copy = False
        self._missing = False
        self._ended = False
        self._loop = asyncio.get_running_loop()
        self._background: set[asyncio.Task[None]] = set()
        session.on_ended(self._end)

        # Before any form is filled, so that the browser never takes one study's text for another's.
        @reactive.effect(priority=5)
        @reactive.event(self.study_id, ignore_none=False, ignore_init=True)
        async def _address() -> None:
            await session.send_custom_message("address", {"kind": kind, "id": self.study_id(), "copy": self._is_copy})

        @reactive.effect(priority=4)
        async def _state() -> None:
            state = self.state()
            await session.send_custom_message(
                "save-state",
                {"kind": kind, "id": self.study_id(), "revision": state.revision, "unsaved": state.unsaved},
            )
            if (study_id := self.study_id()) and self.study and not state.refusal:
                await remember(session, {Link(kind, study_id): name_of(self.study)[:200]})

        @reactive.effect(priority=-30)
        async def _opened() -> None:
            if not opening.running():
                _opened.destroy()
                await session.send_custom_message("opened", {"kind": kind, "missing": self._missing})

        @on(session.input.save_copy)
        def _save_copy() -> None:
            if self.state().refusal:
                self.start(self.study, is_copy=True)

    def read(self, study_id: str) -> Study:
        """Read a study, off the event loop. Nothing is saved to it until `resume`."""
        try:
            study, self._read = self.saver.open(study_id, self._notify)
        except NoStudy:
            self._missing = True
            raise
        return study

    def resume(self, shown: Study) -> None:
        """Go on with the study that was read, which the page now holds as `shown`."""
        self._take(self._read, shown, is_copy=False)

    def start(self, study: Study | None, is_copy: bool = False) -> None:
        """Go on under a new id, or under none, leaving what is saved under the old one as it is."""
        self._take(self.saver.create(study, self._notify) if study else None, study, is_copy)

    def save(self, study: Study) -> None:
        if self._editor is None or study == self.study:
            return
        before, self.study = self.study, study
        try:
            self.saver.save(self._editor, study)
        except Conflict as conflict:
            if before is None or edited(study) != edited(before):
                self._go_on_as_copy(type(conflict))
        self._refresh()

    def discard(self) -> None:
        if editor := self._editor:
            self.start(None)
            self._in_background(self._discard(editor))

    async def _discard(self, editor: Editor) -> None:
        with suppress(InputError):  # It then stays on Home, which does no harm.
            await asyncio.to_thread(self.saver.delete, editor)
            await asyncio.to_thread(self.saver.store.purge, editor.study_id)
            await remember(self._session, {Link(self._kind, editor.study_id): None})

    def is_behind(self) -> bool:
        """Whether another tab has changed it since, so that this one would lose nothing by reading it again."""
        if self._editor is None:
            return False
        state = self.saver.state(self._editor)
        return state.behind and not state.refusal

    def is_saved(self) -> bool:
        return bool(self.study_id()) and not self.state().unsaved and not self.state().refusal

    def trouble(self) -> TagList | None:
        """The warning to show while work is not being saved."""
        state, kind = self.state(), self._kind
        if state.refusal:
            copy = event_button("Save a copy now", self._session.ns("save_copy"), style="as-link")
            return TagList(
                f"{self._refused(state.refusal)} This tab still has it, but it is not saved. If you change it, it is "
                "saved as a copy, at a new address. ",
                copy,
            )
        if state.behind:
            latest = event_button("Show the latest", self._session.ns("catch_up"), style="as-link")
            return TagList(f"{self._refused(Conflict)} A change here would be saved as a copy. ", latest)
        if state.trouble:
            return TagList(
                f"Your latest work is not saved. {state.trouble} The server keeps trying, but a restart would lose "
                f"that work, so {_DOWNLOAD[kind]} before you leave."
            )
        if trouble := self._earlier_trouble():
            return TagList(f"The {kind} that this tab showed before is not saved. {trouble}")
        return None

    def retention(self) -> str:
        """How long the server keeps what it has saved."""
        if not self.disk_lasts:
            return f"The {self._kind} and its links are lost when this server's disk is erased."
        if (days := self.saver.store.days) is None:
            return f"A saved {self._kind} stays on the server until it is deleted."
        use = "opening it, changing it or following its read-only link" if self._kind == "study" else "opening it"
        return f"The server removes a {self._kind} after {days:g} days without use; {use} counts as use."

    def _take(self, editor: Editor | None, study: Study | None, is_copy: bool) -> None:
        if self._editor:
            self.saver.close(self._editor)
            self._earlier.append(self._editor)
        self._editor, self._read, self.study, self._is_copy = editor, None, study, is_copy
        self.study_id.set(editor.study_id if editor else None)
        self._refresh()

    def _refused(self, refusal: type[Conflict]) -> str:
        return f"This {self._kind} was {'deleted' if refusal is Deleted else 'changed'} in another tab."

    def _go_on_as_copy(self, refusal: type[Conflict]) -> None:
        self.start(self.study, is_copy=True)
        with reactive.isolate():
            self.copies.set(self.copies() + 1)
        message = f"{self._refused(refusal)} This tab goes on with all its work as a copy, at a new address."
        ui.notification_show(message, duration=None, type="warning", session=self._session)

    def _refresh(self) -> None:
        state = self.saver.state(self._editor) if self._editor else SaveState()
        if state.refusal and state.unsaved:
            self._go_on_as_copy(state.refusal)
            return
        earlier = {editor: self.saver.state(editor) for editor in self._earlier}
        self._earlier = [editor for editor, own in earlier.items() if own.unsaved and not own.refusal]
        trouble = next(filter(None, (earlier[editor].trouble for editor in self._earlier)), None)
        with reactive.isolate():
            if state != self.state():
                self.state.set(state)
            if trouble != self._earlier_trouble():
                self._earlier_trouble.set(trouble)

    def _notify(self) -> None:
        with suppress(RuntimeError):  # The last try at exit comes after the event loop has closed.
            self._loop.call_soon_threadsafe(self._refresh_soon)

    def _refresh_soon(self) -> None:
        async def refresh() -> None:
            async with reactive.lock():
                if not self._ended:
                    self._refresh()
                    await reactive.flush()

        self._in_background(refresh())

    def _in_background(self, work: Coroutine[None, None, None]) -> None:
        task = asyncio.create_task(work)
        self._background.add(task)  # The event loop holds only a weak reference.
        task.add_done_callback(self._background.discard)

    async def _end(self) -> None:
        self._ended = True
        for editor in filter(None, (*self._earlier, self._editor)):
            editor.notify = lambda: None  # Unsaved work must not keep the whole visit in memory.
        if self._editor:
            self.saver.close(self._editor)
            # Awaited, since a server that is stopping waits for its visits to end.
            await asyncio.to_thread(self.saver.flush, self._editor)
