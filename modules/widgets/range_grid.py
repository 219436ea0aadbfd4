"""Goal ranges as a grid of share by chance. A click makes a cell the what-if, and www/goal.js marks that cell."""

from collections.abc import Callable, Iterator, Sequence
from html import escape

from htmltools import HTML, Tag, TagChild, tags
from shiny import Inputs, Outputs, Session, module, render, ui

from escgoal.fits.ranges import GoalRange
from escgoal.reports.chart import markup
from escgoal.reports.table import Table
from modules.widgets.download import file_name
from modules.widgets.text import hint, plain_output


@module.ui
def range_grid_ui() -> Tag:
    csv = ui.download_link("csv", "CSV", class_="save", title="Download as CSV")
    return tags.section({"class": "panel table-panel range-grid"}, plain_output("table"), csv)


@module.server
def range_grid_server(
    input: Inputs,
    output: Outputs,
    session: Session,
    ranges: Callable[[], Sequence[GoalRange]],
    grid: Callable[[], Table],
    listed: Callable[[], Table],
) -> None:
    """`grid` shows the `ranges`. The download has them `listed` one a row, with their bounds as numbers."""

    @render.ui
    def table() -> TagChild:
        shown, goals = grid(), {str(own.goal): own.goal for own in ranges() if own.goal}

        def cell(text: str) -> str:
            if goal := goals.get(text):
                bounds = f'data-lower="{goal.lower!r}" data-upper="{goal.upper or ""}"'
                text = f'<button type="button" aria-pressed="false" {bounds}>{text}</button>'
            return f'<td class="figure">{text}</td>'

        first, *others = map(markup, shown.header)
        head = f'<th scope="col">{first}</th>' + "".join(f'<th scope="col" class="figure">{own}</th>' for own in others)
        rows = (
            f'<tr><th scope="row">{name}</th>{"".join(map(cell, cells))}</tr>' for name, *cells in shown.text_rows()
        )
        return HTML(
            f"<header><h2>{markup(shown.title)}</h2></header>"
            f'<div class="scroller" tabindex="0" role="region" aria-label="{escape(shown.title)}">'
            f'<table class="results"><thead><tr>{head}</tr></thead><tbody>{"".join(rows)}</tbody></table></div>'
            f"{hint(shown.note)}"
        )

    @render.download_link(filename=lambda: file_name(grid().title, ".csv"), media_type="text/csv")
    def csv() -> Iterator[bytes]:
        yield listed().to_csv()
