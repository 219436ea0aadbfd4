"""The fields that take a stock's table: an upload, or cells pasted from a spreadsheet."""

from collections.abc import Callable

from htmltools import TagList
from shiny import Inputs, Outputs, Session, module, ui

from data.errors import InputError
from data.files.source import Source
from data.limits import MAX_BYTES
from modules.widgets.task import Task
from modules.widgets.text import fields, folded
from modules.widgets.upload import TABLE_FILES, take_uploads, upload_ui


@module.ui
def table_files_ui() -> TagList:
    return TagList(
        upload_ui("files", "Upload CSV, text, Excel or OpenDocument", TABLE_FILES, MAX_BYTES, multiple=True),
        folded(
            "Or paste from a spreadsheet",
            ui.input_text_area("pasted", "The cells, with their header row", width="100%", rows=5),
            fields(ui.input_text("pasted_name", "Stock", "Pasted table"), ui.input_action_button("paste", "Read it")),
        ),
    )


@module.server
def table_files_server(
    input: Inputs, output: Outputs, session: Session, loading: Task, take: Callable[[tuple[Source, ...]], None]
) -> None:
    loading.on(input.files)(lambda: take(take_uploads(input.files())))

    @loading.on(input.paste)
    def _paste() -> None:
        if not input.pasted().strip():
            raise InputError("Paste some cells first, with their header row.")
        name = input.pasted_name().strip().replace("/", "∕") or "Pasted table"
        take((Source.from_text(f"{name}.txt", input.pasted()),))
