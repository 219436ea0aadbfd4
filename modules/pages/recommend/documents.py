"""A stock's documents: its slides and decision memo, and the full report in each format."""

from collections.abc import Callable
from functools import partial

from htmltools import Tag, TagChild, TagList, tags
from shiny import Inputs, Outputs, Session, module, reactive, render, ui

from escgoal.jobs import report_job
from escgoal.reports.documents.subject import SECTION, ReportSettings
from escgoal.reports.formats import FORMATS
from escgoal.reports.topics.decision import FATES
from escgoal.stocks.recommendation import fates, long_date
from escgoal.stocks.study import Study
from modules.widgets.controls import number_field, on, picker
from modules.widgets.download import offer_download
from modules.widgets.form import bind_form, form_fault
from modules.widgets.gate import gate_server, gate_ui
from modules.widgets.template import template_server, template_ui
from modules.widgets.text import fields, hint, panel
from modules.workspace import Workspace

# Each format's button, the end of its file's name, and what it is for.
SHORT_OFFERS = {
    "memo": ("Decision memo", "-memo.docx", "The decision and its grounds, on two pages in Word."),
    "pptx": ("PowerPoint", ".pptx", "The slides of Present, with text and tables to edit."),
    "deck": ("Offline slides", "-slides.html", "The same in one file, where the goal can still be dragged."),
}
FULL_OFFERS = {
    "docx": ("Word", ".docx", "Summary, data, methods, results and appendices."),
    "xlsx": ("Excel", ".xlsx", "Every table, with unrounded numbers."),
    "html": ("Web page", ".html", "The report as one offline file."),
    "zip": ("Print figures", "-figures.zip", "300 dpi PNG, PDF and SVG, with captions."),
}
_DRAFT = "draft"


def _offers(offers: dict[str, tuple[str, str, str]]) -> Tag:
    rows = (
        TagList(ui.download_button(kind, name, class_="btn-outline-primary"), tags.span(use))
        for kind, (name, _, use) in offers.items()
    )
    return tags.div({"class": "offers"}, *rows)


@module.ui
def documents_ui() -> Tag:
    label = "Last brood year of the previous analysis (optional)"
    through = number_field("previous_through", label, width="100%", update_on="blur")
    return panel(
        "Documents",
        ui.output_ui("which"),
        tags.h3("For the Board"),
        _offers(SHORT_OFFERS),
        tags.h3("The full report"),
        _offers(FULL_OFFERS),
        gate_ui("has_previous", through, hint("A new report draws the broods up to that year hollow."), form_fault()),
        template_ui("template"),
    )


@module.server
def documents_server(
    input: Inputs, output: Outputs, session: Session, workspace: Workspace, method: Callable[[], str]
) -> Callable[[], int | None]:
    """`method` gives that of a draft. Returns what gives the chosen version, which is None for a draft."""
    template, picked = template_server("template", workspace), reactive.value("")
    on(workspace.recommendations)(lambda: picked.set(""))
    on(input.version)(lambda: picked.set(str(input.version()["value"])))

    @reactive.calc
    def version() -> int | None:
        count = len(workspace.recommendations())
        if picked() in map(str, range(1, count + 1)):
            return int(picked())
        return count if workspace.recommendation() and picked() != _DRAFT else None

    def study() -> Study:
        return workspace.study().choosing(method=method())

    gate_server("has_previous", lambda: (previous := workspace.previous()) and previous.last_brood is None)
    bind_form(
        input,
        session,
        lambda: workspace.section(SECTION, ReportSettings).model_dump(),
        lambda form: workspace.save_section(SECTION, ReportSettings.of(**form)),
    )
    writing = workspace.task()

    async def write(kind: str) -> bytes:
        styles = template() if FORMATS[kind] == ".docx" else None
        return await writing.for_download(report_job, study(), kind, styles, version() is None, version())

    def stem() -> str:
        is_standing = workspace.recommendation() and version() == len(workspace.recommendations())
        which = f" version {version()}" if version() else " draft"
        return workspace.title() + ("" if is_standing else which)

    for kind, (_, ending, _) in (SHORT_OFFERS | FULL_OFFERS).items():
        offer_download(output, stem, kind, ending, partial(write, kind))

    @render.ui
    def which() -> TagChild:
        if not (versions := workspace.recommendations()):
            return hint("Until a recommendation is recorded, these are drafts of today's answer.")
        states = list(enumerate(zip(versions, fates(versions, workspace.goal_history()), strict=True), 1))
        choices = {
            str(n): f"Version {n} of {long_date(made.date)} ({FATES[fate].lower()})"
            for n, (made, fate) in reversed(states)
        }
        choices[_DRAFT] = "A draft of today's answer"
        return fields(picker("The documents of", session.ns("version"), None, choices, version() or _DRAFT))

    return version
