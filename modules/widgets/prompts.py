"""Routine prompts about the data: folded away, each with a box to mark it as checked."""

from collections.abc import Callable

from htmltools import TagChild, TagList, tags
from shiny import Inputs, Outputs, Session, module, reactive, render, ui

from data.findings import Remark
from data.table import format_years
from escgoal.stocks.prompts import SECTION, CheckedPrompts
from modules.widgets.controls import on, sends_change
from modules.widgets.gate import gate_server, gate_ui
from modules.widgets.text import hint, rich
from modules.workspace import Workspace


def _name(prompt: Remark) -> str:
    return f"{prompt.key} {format_years(prompt.years)}"


@module.ui
def prompts_ui() -> TagList:
    # The fold is not redrawn, so it stays open while its boxes are ticked.
    fold = tags.details(
        {"class": "folded prompts"},
        tags.summary(ui.output_text("count", inline=True)),
        hint("These values are unusual, but often right. Tick each one that you have checked; the report says so."),
        ui.output_ui("boxes"),
    )
    return gate_ui("any", fold)


@module.server
def prompts_server(
    input: Inputs, output: Outputs, session: Session, workspace: Workspace, prompts: Callable[[], list[Remark]]
) -> None:
    shown = reactive.calc(prompts)

    def marks() -> CheckedPrompts:
        return workspace.section(SECTION, CheckedPrompts)

    gate_server("any", shown)

    @output(suspend_when_hidden=False)
    @render.text
    def count() -> str:
        waiting, checked = marks().split(shown())
        return f"Points to check in the data: {len(checked)} of {len(waiting) + len(checked)} checked"

    @output(suspend_when_hidden=False)
    @render.ui
    def boxes() -> TagChild:
        def box(prompt: Remark) -> TagChild:
            sends = sends_change(session.ns("mark"), _name(prompt))
            tick = tags.input(sends, type="checkbox", checked=marks().has(prompt), data_shiny_no_bind_input=True)
            return tags.label(tick, tags.span(rich(prompt)))

        return TagList(*map(box, shown()))

    @on(input.mark)
    def _mark() -> None:
        for prompt in (own for own in shown() if _name(own) == input.mark()["about"]):
            workspace.save_section(SECTION, marks().marking(prompt, bool(input.mark()["value"])))
