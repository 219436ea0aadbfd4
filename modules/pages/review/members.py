"""Which stocks a review has, and in what order."""

from collections.abc import Callable
from functools import partial

from htmltools import Tag, TagChild, TagList, tags
from shiny import Inputs, Outputs, Session, module, render, req, ui

from escgoal.library.catalog import Entry
from escgoal.reviews.stock_list import Member
from modules.pages.visit import Visit
from modules.shell.recent import known_links
from modules.widgets.controls import event_button, on, picker
from modules.widgets.readings import later
from modules.widgets.text import fields, hint


@module.ui
def others_ui() -> Tag:
    return ui.output_ui("choice")


@module.server
def others_server(
    input: Inputs, output: Outputs, session: Session, visit: Visit, add: Callable[[Member], None]
) -> None:
    """Offers the stocks on Home that are not in the review."""
    library, shown = visit.library, dict[str, Entry]()

    def prepare() -> Callable[[], list[Entry]]:
        req(visit.workspace.page() == "review", cancel_output=True)
        return partial(library.entries, known_links(session))

    entries = later(visit.workspace, prepare)

    @render.ui
    def choice() -> TagChild:
        inside = {library.store.token_of(member.study_id) for member in visit.review.stock_list().members}
        stocks = (e for e in entries() if e.link.kind == "study" and not (e.is_deleted or e.fault or e.token in inside))
        offered = {entry.token: entry for entry in sorted(stocks, key=lambda entry: entry.name.casefold())}
        shown.clear()
        shown.update(offered)
        if not offered:
            return None
        choices = {"": "Choose…"} | {token: entry.name for token, entry in offered.items()}
        return fields(picker("A stock from Home", session.ns("picked"), None, choices, ""))

    @on(input.picked)
    def _pick() -> None:
        if entry := shown.pop(str(input.picked()["value"]), None):
            add(Member(study_id=entry.link.id, name=entry.name))


@module.ui
def order_ui() -> Tag:
    return tags.div({"class": "members"}, ui.output_ui("listed"))


@module.server
def order_server(
    input: Inputs, output: Outputs, session: Session, visit: Visit, names: Callable[[], dict[Member, str]]
) -> None:
    review = visit.review

    def row(member: Member, name: str) -> Tag:
        buttons = (
            event_button(text, session.ns(id), member.study_id, "as-link", aria_label=f"{text}: {name}")
            for id, text in (("up", "Move up"), ("down", "Move down"), ("remove", "Take out"))
        )
        return tags.tr(tags.th(name, scope="row"), tags.td({"class": "actions"}, *buttons))

    @render.ui
    def listed() -> TagChild:
        rows = (row(member, name) for member, name in names().items())
        return TagList(
            tags.table({"class": "results"}, tags.tbody(*rows)), hint("A stock that is taken out stays on Home.")
        )

    on(input.up)(lambda: review.change(review.stock_list().moving(input.up(), -1)))
    on(input.down)(lambda: review.change(review.stock_list().moving(input.down(), 1)))
    on(input.remove)(lambda: review.change(review.stock_list().without(input.remove())))
