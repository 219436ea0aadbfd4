"""Uploaded files as sources."""

from collections.abc import Sequence
from pathlib import Path

from htmltools import Tag, tags
from shiny import ui
from shiny.types import FileInfo

from data.errors import InputError
from data.files.source import Source
from data.limits import MAX_BYTES

TABLE_FILES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")


def upload_ui(
    id: str, label: str, accept: Sequence[str] = TABLE_FILES, limit: int = MAX_BYTES, multiple: bool = False
) -> Tag:
    """A file input that turns an oversized file away before sending it. The server has its own guard."""
    return tags.div(
        {"class": "upload", "data-limit": str(limit)},
        ui.input_file(id, label, accept=list(accept), multiple=multiple, width="100%"),
        tags.p({"class": "upload-fault", "role": "alert"}),
    )


def take_uploads(files: Sequence[FileInfo], limit: int = MAX_BYTES) -> tuple[Source, ...]:
    """Read the uploads under the names that the user gave them, and remove them from the server's disk."""
    try:
        for file in files:
            if Path(file["datapath"]).stat().st_size > limit:
                raise InputError(f"{file['name']} is too large: the limit is {limit / 1e6:g} MB.")
        return tuple(Source(file["name"], Path(file["datapath"]).read_bytes()) for file in files)
    finally:
        for file in files:
            Path(file["datapath"]).unlink(missing_ok=True)
