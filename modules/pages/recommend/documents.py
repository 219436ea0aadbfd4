"""A stock's documents: its slides and decision memo, and the full report in each format."""

from functools import partial

from htmltools import Tag, TagChild, TagList, tags
from shiny import Inputs, Outputs, Session, module, render, ui

from escgoal.fits.labels import basis_of
from escgoal.jobs import report_job
from escgoal.reports.documents.subject import SECTION, ReportSettings, departure, goal_beside_current, needs_no_fit
from escgoal.reports.formats import FORMATS
from escgoal.stocks.previous import previous_of
from modules.pages.methods.inputs import StockInputs
from modules.pages.recommend.contents import contents_server, contents_ui
from modules.widgets.controls import number_field
from modules.widgets.download import offer_download
from modules.widgets.form import bind_form, form_fault
from modules.widgets.gate import gate_server, gate_ui
from modules.widgets.template import template_server, template_ui
from modules.widgets.text import go_to, hint, notice, panel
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
    no_fit = TagList(
        hint("A report needs a fit, or a recommendation that rests on another method."),
        go_to("analysis", "Go to Analysis"),
    )
    return panel(
        "Documents",
        tags.h3("For the Board"),
        _offers(SHORT_OFFERS),
        tags.h3("The full report"),
        gate_ui(
            "ready",
            ui.output_ui("about"),
            _offers(FULL_OFFERS),
            contents_ui("contents"),
            gate_ui("has_previous", through, hint("Figures draw the broods up to that year hollow."), form_fault()),
            otherwise=no_fit,
        ),
        template_ui("template"),
    )


@module.server
def documents_server(
    input: Inputs, output: Outputs, session: Session, workspace: Workspace, stock: StockInputs
) -> None:
    template = template_server("template", workspace)
    contents_server("contents", workspace, stock)

    def is_ready() -> bool:
        table = workspace.table_or_none()
        return workspace.has_fit() or bool(table and needs_no_fit(table, workspace.spec(), workspace.recommendation()))

    gate_server("ready", is_ready)
    gate_server("has_previous", lambda: (previous := workspace.previous()) and previous.last_brood is None)
    bind_form(
        input,
        session,
        lambda: workspace.section(SECTION, ReportSettings).model_dump(),
        lambda form: workspace.save_section(SECTION, ReportSettings.of(**form)),
    )

    writing = workspace.task()

    async def write(kind: str) -> bytes:
        return await writing.for_download(
            report_job, workspace.study(), kind, template() if FORMATS[kind] == ".docx" else None
        )

    for kind, (_, ending, _) in (SHORT_OFFERS | FULL_OFFERS).items():
        offer_download(output, workspace.title, kind, ending, partial(write, kind))

    @render.ui
    def about() -> TagChild:
        study, subject = workspace.study(), "the escapements, with no fit"
        if workspace.has_fit():
            subject = f"the fit “{study.fit().name}”, on {basis_of(workspace.results())}"
        goals = (study.current_goal, goal_beside_current(study))
        named = " and ".join(f"the {goal.name.lower()} of {goal}" for goal in goals if goal)
        added = " Any other fits and sensitivity checks are included." if workspace.has_fit() else ""
        if study.fits and (previous := previous_of(study)):
            added = f" The previous analysis is {previous.name}.{added}"
        about = hint(f"Of {subject}, with {named or 'no goal'}.{added}")
        if differs := departure(study, workspace.table_or_none()):
            advice = "The memo and the slides show the recommendation's own. Recommend again to bring them in line."
            return TagList(about, notice(f"{differs} {advice}"))
        return about
