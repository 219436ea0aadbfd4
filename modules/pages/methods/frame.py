"""The frame that every section shares: settings and verdict at the side, figures and tables beside and below."""

from collections.abc import Callable, Iterable
from contextlib import suppress

from htmltools import Tag, TagChild, TagList, tags
from shiny import Inputs, Outputs, Session, module, render, ui

from data.errors import InputError
from escgoal.methods.method import MethodRange
from modules.widgets.controls import event_button, on
from modules.widgets.form import form_fault
from modules.widgets.text import columns, glossed, hint, notice, notices, panel, rich
from modules.workspace import Workspace

TALL = "max(21rem, 100vh - 21.5rem)"


def section(title: str, form: Iterable[TagChild], main: TagChild, *more: TagChild, after: TagChild = None) -> Tag:
    """When the verdict is a refusal, the style sheet hides the results, which would only repeat it."""
    side = panel(title, *form, form_fault(), verdict_ui("verdict"), after)
    return tags.div(
        {"class": "method"},
        columns(side, tags.div({"class": "outcome"}, main), widths="1fr 2.1fr"),
        tags.div({"class": "outcome"}, *more),
    )


def remarks(sentence: str, warnings: Iterable[str] = (), notes: Iterable[str] = (), action: TagChild = None) -> TagList:
    return TagList(
        tags.p({"class": "lead-sentence"}, glossed(sentence)),
        action,
        notices(warnings),
        tags.ul({"class": "notes"}, *(tags.li(rich(note)) for note in notes)),
    )


@module.ui
def verdict_ui() -> Tag:
    return ui.output_ui("text", aria_live="polite")


@module.server
def verdict_server(
    input: Inputs,
    output: Outputs,
    session: Session,
    workspace: Workspace,
    describe: Callable[[], tuple[str, Iterable[str]]],
    span: Callable[[], MethodRange] | None = None,
) -> None:
    """`describe` gives a sentence and notes. `span` adds its warnings, and a button to make it the what-if."""

    def adoption(offered: MethodRange) -> TagChild:
        if offered.goal is None:
            return hint("This gives no lower bound above 0, so it cannot be the what-if.")
        if offered.goal == workspace.candidate() and offered.method == workspace.method():
            return tags.p({"class": "adopted", "tabindex": "-1"}, f"✓ {offered.goal} is the what-if.")
        return event_button(f"Make {offered.goal} the what-if", session.ns("adopt"))

    @render.ui
    def text() -> TagChild:
        try:
            (sentence, notes), offered = describe(), span() if span else None
        except InputError as error:
            return notice(str(error), kind="info").add_class("refusal")
        return remarks(sentence, offered.warnings if offered else (), notes, adoption(offered) if offered else None)

    @on(input.adopt)
    def _adopt() -> None:
        if span:
            adopt(workspace, span)


def adopt(workspace: Workspace, span: Callable[[], MethodRange]) -> None:
    """Make a range the what-if, resting on its method. A click that comes after the range has gone does nothing."""
    with suppress(InputError, IndexError):
        if goal := span().goal:
            workspace.choose(candidate=goal, method=span().method)
