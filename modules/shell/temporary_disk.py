"""On a host that loses its disk, the notice that says so and offers the download."""

from htmltools import Tag, TagList, tags
from shiny import Inputs, Outputs, Session, module, ui

from escgoal.library.catalog import Library
from escgoal.stocks.files.archive import SUFFIX
from modules.shell.review_link import ReviewLink
from modules.shell.study_link import StudyLink
from modules.widgets.controls import on
from modules.widgets.download import offer_download
from modules.widgets.gate import gate_server, gate_ui
from modules.widgets.readings import distinct
from modules.workspace import Workspace


@module.ui
def temporary_disk_ui() -> Tag:
    def offer(id: str, label: str) -> TagList:
        return gate_ui(f"has_{id}", ui.download_button(id, label, class_="btn-outline-primary btn-sm"))

    text = "This server does not keep your work: it can be erased when the app stops or is updated. "
    return tags.div(
        {"class": "alert alert-warning notice temporary-disk"},
        tags.span(tags.strong("Warning: "), text, tags.span({"class": "not-downloaded"})),
        offer("study", "Download the study"),
        offer("stocks", "Download the review's stocks"),
    )


@module.server
def temporary_disk_server(
    input: Inputs,
    output: Outputs,
    session: Session,
    workspace: Workspace,
    stock: StudyLink,
    review: ReviewLink,
    library: Library,
) -> None:
    members = distinct(lambda: review.stock_list().members)
    on(members)(lambda: stock.downloads.note_members("shown", members()))
    gate_server("has_study", lambda: stock.study_id() and workspace.page() != "review")
    gate_server("has_stocks", lambda: members() and workspace.page() in ("home", "review"))
    offer_download(output, workspace.title, "study", SUFFIX, stock.downloads.study)
    offer_download(output, review.title, "stocks", "-studies.zip", lambda: stock.downloads.stocks(library, members()))
