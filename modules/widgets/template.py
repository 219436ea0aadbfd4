"""An agency's Word template, which a visitor may give for the documents of this visit."""

from collections.abc import Callable

from htmltools import Tag, TagChild, TagList
from shiny import Inputs, Outputs, Session, module, reactive, render, ui

from data.files.source import Source
from escgoal.reports.formats import check_template, read_template
from escgoal.settings import Settings
from modules.widgets.controls import event_button, on
from modules.widgets.task import task_server, task_ui
from modules.widgets.text import folded, hint
from modules.widgets.upload import take_uploads, upload_ui
from modules.workspace import Workspace


@module.ui
def template_ui() -> Tag:
    upload = upload_ui("file", "A .docx or .dotx file", (".docx", ".dotx"))
    return folded("Use your agency's Word template", upload, task_ui("task"), ui.output_ui("state"))


@module.server
def template_server(
    input: Inputs, output: Outputs, session: Session, workspace: Workspace
) -> Callable[[], bytes | None]:
    """Returns what gives the visitor's template, or else the server's."""
    task, own, servers = workspace.task(), reactive.value[Source | None](None), Settings.load().word_template
    task_server("task", task)

    @task.on(input.file)
    def _take() -> None:
        (source,) = take_uploads(input.file())
        task.start(lambda _: check_template(source.content), lambda _: own.set(source))

    on(input.forget)(lambda: own.set(None))

    @render.ui
    def state() -> TagChild:
        about = "Word files take its styles, page, header and footer, but not its text."
        if source := own():
            used = hint(f"{source.name} is used until this page is closed or reloaded. {about}")
            return TagList(used, event_button("Stop using it", session.ns("forget")))
        return hint(f"This server's own template is used unless you give another. {about}" if servers else about)

    return lambda: source.content if (source := own()) else read_template(servers)
