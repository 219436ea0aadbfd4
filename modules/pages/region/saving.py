"""Saving the finished review on the server, so that Back, a reload or a dropped connection does not lose it."""

from collections.abc import Callable

from htmltools import TagChild, TagList, tags
from shiny import Inputs, Outputs, Session, module, reactive, render, ui

from data.source import Source
from escgoal.region.running import Review
from escgoal.region.saving import review_as_study, review_from_study
from escgoal.studies.saver import Saver
from modules.shell.autosave import Autosave, link_of
from modules.widgets.controls import event_button
from modules.widgets.task import Task
from modules.widgets.text import notice


@module.ui
def saving_ui() -> TagList:
    return TagList(ui.output_ui("trouble"), ui.output_ui("state"))


@module.server
def saving_server(
    input: Inputs,
    output: Outputs,
    session: Session,
    saver: Saver,
    reading: Task,
    restore: Callable[[Review], None],
    is_shown: Callable[[], object],
) -> Callable[[Review], None]:
    """`restore` gets the review that `?review=ID` names, which `reading` opens. `is_shown` says whether the page shows
    the finished review. Returns the way to save a new one."""
    autosave = Autosave(session, saver, "review", reading)
    sources: tuple[Source, ...] = ()
    """The files that the id belongs to."""

    def reopen(review_id: str) -> None:
        def find(_: object) -> tuple[Review, Callable[[], None]]:
            study, resume = autosave.find(review_id)
            return review_from_study(study), lambda: resume(study)

        def finish(opened: tuple[Review, Callable[[], None]]) -> None:
            nonlocal sources
            review, resume = opened
            sources = review.region.sources
            resume()
            restore(review)

        reading.start(find, finish)

    with reactive.isolate():
        if linked := link_of(session).get("review"):
            reopen(linked)

    def save(review: Review) -> None:
        """A review of other files gets a new id, so that the earlier one stays at its address."""
        nonlocal sources
        if autosave.study_id() and review.region.sources == sources:
            autosave.save(review_as_study(review))
        else:
            sources = review.region.sources
            autosave.start(review_as_study(review))

    @reactive.effect
    @reactive.event(input.delete)
    async def _delete() -> None:
        with reading.catching():
            await autosave.delete()

    @render.ui
    def trouble() -> TagChild:
        return notice(warning) if (warning := autosave.trouble()) else None

    @render.ui
    def state() -> TagChild:
        if not is_shown() or not autosave.is_saved():
            return None
        delete = event_button("Delete it from the server", session.ns("delete"), style="as-link")
        return tags.p(
            {"class": "hint"}, f"This review is saved at this page's address. {autosave.retention()} ", delete
        )

    return save
