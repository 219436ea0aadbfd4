"""The ways to begin: a new stock from a table, a new review, or a study file."""

from collections.abc import Iterator
from functools import partial

from htmltools import Tag, tags
from shiny import Inputs, Outputs, Session, module, render, ui

from data.templates import TEMPLATES
from escgoal.stocks.files.archive import MAX_STUDY_BYTES, SUFFIX, unpack
from modules.pages.stock.files import table_files_server, table_files_ui
from modules.pages.stock.loading import start_stock
from modules.shell.review_link import ReviewLink
from modules.shell.study_link import StudyLink
from modules.widgets.controls import on
from modules.widgets.text import hint, panel
from modules.widgets.upload import take_uploads, upload_ui
from modules.workspace import Workspace

_TEMPLATES = ("brood", "brood_by_age", "run", "escapement")


@module.ui
def start_ui() -> Tag:
    templates = (ui.download_link(key, TEMPLATES[key].title) for key in _TEMPLATES)
    stock = panel(
        "New stock",
        hint("A brood table, a run table, or escapements alone, as you keep them. Several files are joined by year."),
        table_files_ui("table"),
        tags.p({"class": "hint templates"}, "Templates: ", *templates),
    )
    review = panel(
        "New review",
        hint("A review is the set of stocks that go to one Board meeting. One file may hold them all."),
        ui.input_action_button("review", "New review", class_="btn-outline-primary"),
    )
    study = panel("Open a file", upload_ui("study", "A study that was downloaded", [SUFFIX, ".zip"], MAX_STUDY_BYTES))
    return tags.div(stock, review, study)


@module.server
def start_server(
    input: Inputs, output: Outputs, session: Session, workspace: Workspace, stock: StudyLink, review: ReviewLink
) -> None:
    def template(key: str) -> None:
        @output(id=key)
        @render.download_link(filename=TEMPLATES[key].file_name)
        def _download() -> Iterator[str]:
            yield TEMPLATES[key].text

    for key in _TEMPLATES:
        template(key)
    table_files_server("table", workspace.loading, partial(start_stock, workspace))
    on(input.review)(review.begin)

    @on(input.study)
    def _open() -> None:
        files = input.study()
        stock.open_file(lambda: unpack(take_uploads(files, MAX_STUDY_BYTES)[0].content))
