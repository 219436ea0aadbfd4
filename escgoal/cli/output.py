"""Results on standard output, progress on standard error."""

import json
import math
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from escgoal.cli.spelling import as_printed
from escgoal.fits.fitting import Progress
from escgoal.reports.table import Table
from escgoal.stocks.files.merging import Saved
from models.numbers import percent


def print_json(result: dict[str, Any]) -> None:
    print(json.dumps(_plain(result), indent=2, allow_nan=False))


def file_keys(unreadable: Sequence[str] = (), saved: Saved | None = None) -> dict[str, Any]:
    """The JSON keys about a command's study files, each only where there is something to say."""
    return ({"unreadable": unreadable} if unreadable else {}) | ({"saved": saved.to_dict()} if saved else {})


def print_saved(saved: Saved | None) -> None:
    if saved:
        print(f"\n{saved.message}")


def _plain(value: Any) -> Any:
    """Strict JSON: no NumPy types, and null for what is not finite."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def print_report(
    *parts: Table | str, notes: Iterable[str] = (), prompts: Iterable[str] = (), warnings: Iterable[str] = ()
) -> None:
    """Tables and paragraphs, then notes, prompts to check the data, and warnings."""
    # Users' text is always a `Text`, so that it is never read as markup.
    console = Console(width=None if sys.stdout.isatty() else 160)
    for part in parts:
        if isinstance(part, str):
            console.print(Text(part + "\n"))
            continue
        table = RichTable(title=Text(part.title, "bold"), title_justify="left", box=box.SIMPLE_HEAD)
        for column in part.columns:
            words = column.style == "text"
            table.add_column(Text(as_printed(column.title)), justify="left" if words else "right", overflow="fold")
        for row in part.text_rows():
            table.add_row(*(Text(as_printed(cell)) for cell in row))
        console.print(table, Text(part.note + "\n", "dim"))
    for note in notes:
        console.print(Text(f"Note: {note}"))
    for prompt in prompts:
        console.print(Text(f"Check: {prompt}"))
    for warning in warnings:
        console.print(Text(f"Warning: {warning}", "yellow"))


@contextmanager
def stages() -> Iterator[Progress]:
    """Show a fit's progress: a live line on a terminal, else one line a stage."""
    console = Console(stderr=True)
    seen: list[str] = []
    with console.status("Starting", spinner="line" if console.options.ascii_only else "dots") as status:

        def show(stage: str, share: float) -> None:
            status.update(Text(f"{stage} {percent(share)}"))
            if not console.is_terminal and stage not in seen[-1:]:
                seen.append(stage)
                console.print(Text(stage))

        yield show
