"""Keeping the finished review on the server, so that Back, a reload or a dropped connection does not lose it."""

from collections.abc import Callable

from htmltools import Tag, TagChild, tags
from shiny import Inputs, Outputs, Session, module, reactive, render, ui

from data.source import Source
from escgoal.region.keeping import review_as_study, review_from_study
from escgoal.region.running import Review
from escgoal.studies.store import Conflict, StudyStore, new_id, view_token
from modules.keeping import link_of
from modules.widgets.controls import event_button
from modules.widgets.task import Task
from modules.widgets.text import notice
from modules.workspace import Workspace


@module.ui
def keeping_ui() -> Tag:
    return ui.output_ui("state")


@module.server
def keeping_server(
    input: Inputs,
    output: Outputs,
    session: Session,
    workspace: Workspace,
    store: StudyStore,
    reading: Task,
    restore: Callable[[Review], None],
) -> Callable[[Review], None]:
    """`restore` gets the review that `?review=ID` names, which `reading` opens. Returns the way to keep a new one."""
    writing = workspace.task()
    # The id, the revision, and the files that it is about.
    kept = reactive.value[tuple[str, str, tuple[Source, ...]] | None](None)

    def reopen(review_id: str) -> None:
        def find(_: object) -> tuple[Review, str]:
            study, revision = store.load(view_token(review_id), touch=True)
            return review_from_study(study), revision

        def finish(found: tuple[Review, str]) -> None:
            kept.set((review_id, found[1], found[0].region.sources))
            restore(found[0])

        reading.start(find, finish)

    with reactive.isolate():
        if linked := link_of(session).get("review"):
            reopen(linked)

    def keep(review: Review) -> None:
        """A review of other files gets a new id, so that the earlier one stays at its address."""
        before, sources = kept(), review.region.sources

        def write(_: object) -> tuple[str, str, tuple[Source, ...]]:
            study = review_as_study(review)
            try:
                if before and before[2] == sources:
                    return before[0], store.save(before[0], study, before[1]), sources
            except Conflict:
                pass  # Another tab has reviewed again, and keeps that id.
            return (review_id := new_id()), store.save(review_id, study, None), sources

        def finish(written: tuple[str, str, tuple[Source, ...]]) -> None:
            kept.set(written)

        writing.start(write, finish)

    @writing.on(input.delete)
    def _delete() -> None:
        def finish(_: None) -> None:
            kept.set(None)

        if held := kept():
            writing.start(lambda _: store.delete(held[0]), finish)

    @reactive.effect
    @reactive.event(kept, ignore_none=False, ignore_init=True)
    async def _address() -> None:
        await session.send_custom_message("review", {"id": (held := kept()) and held[0]})

    @render.ui
    def state() -> TagChild:
        if fault := writing.fault():
            return notice(f"{fault} This review is not being kept: download it before you leave.")
        if writing.running() or not kept():
            return None
        text = f"The server keeps this review at this page's address, until it goes unused for {store.days:g} days. "
        return tags.p(
            {"class": "hint"}, text, event_button("Delete it from the server", session.ns("delete"), style="as-link")
        )

    return keep
