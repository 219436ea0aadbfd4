"""Present: the deck of the open stock, or of each stock of its review (www/board.js)."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import count
from typing import Any

from htmltools import Tag, tags
from shiny import Inputs, Outputs, Session, module, reactive, req

from data.errors import InputError
from escgoal.reports.decks.review_deck import SINCE_ADOPTED, review_deck, unopened_deck
from escgoal.reports.formats import documents_in_review
from escgoal.reports.record import documents_of
from escgoal.reports.slides import Deck
from escgoal.reports.topics.decision import OLDER_DATA
from escgoal.reports.writers.web_deck import deck_frame, deck_json
from escgoal.reviews.settings import ReviewSettings
from escgoal.reviews.stock_list import Member
from escgoal.reviews.summary import ReviewSummary, summarize_stock
from escgoal.stocks.study import Study, present_table
from modules.pages.visit import Visit
from modules.widgets.chart import render_json
from modules.widgets.controls import event_button, on
from modules.widgets.readings import later


@module.ui
def board_ui() -> Tag:
    details = event_button("Details", module.resolve_id("details"), style=None, data_leaves_deck="")
    return tags.div({"class": "board", "id": module.resolve_id("deck")}, deck_frame(details))


def _deck_of(name: str, read: Callable[[], Study], settings: ReviewSettings | None = None) -> Deck:
    """With a review's `settings`, it is the deck of that stock's row."""
    try:
        study = read()
        summary = summarize_stock(study, settings) if settings else None
        if (documents := documents_in_review(study, summary) if summary else documents_of(study)) is None:
            return unopened_deck(name, summary.row.standard if summary else "")
        deck = documents.deck()
    except InputError as error:
        return unopened_deck(name, str(error))
    if (made := study.recommendation) and made.is_adopted(study.choices.goal_history):
        deck = replace(deck, mark=SINCE_ADOPTED)
    # The one thing that a page adds to the record, since a Board should hear of corrected data.
    if made and made.rests_on_older_data(present_table(study)):
        first, *others = deck.slides
        return replace(deck, slides=[replace(first, caution=f"{first.caution} {OLDER_DATA}".strip()), *others])
    return deck


@module.server
def board_server(input: Inputs, output: Outputs, session: Session, visit: Visit) -> None:
    workspace, review, library = visit.workspace, visit.review, visit.library
    chosen = reactive.value[list[int]]([])
    """The place in the switcher, where the review's overview is 0. A new list each time, so that each is answered."""

    def members() -> tuple[Member, ...]:
        """The review's stocks, if it is the review that is being presented."""
        for_review = workspace.page_before() == "review" or not workspace.has_stock() or visit.is_in_review()
        return review.stock_list().members if for_review else ()

    def place() -> int:
        if chosen():
            return min(chosen()[0], len(members()))
        own = (at for at, member in enumerate(members(), 1) if visit.is_open(member))
        return 0 if workspace.page_before() == "review" else next(own, 0)

    def member() -> Member | None:
        return members()[place() - 1] if place() else None

    def maker() -> Callable[[], Deck]:
        if (own := member()) and not visit.is_open(own):
            return partial(_deck_of, own.name, partial(library.read, own.study_id), review.stock_list().settings)
        if own or not members():
            study = workspace.study()
            return partial(_deck_of, workspace.title(), lambda: study)
        title, listed, settings = review.title() or "Review", members(), review.stock_list().settings
        return lambda: review_deck(ReviewSummary.under(title, library.summaries(listed, settings), settings))

    def prepare() -> Callable[[], dict[str, Any]]:
        req(workspace.page() == "board", cancel_output=True)
        make, index, listed, title = maker(), place(), members(), review.title() or "Review"
        return lambda: {"names": [title, *library.names(listed)], "index": index, "deck": deck_json(make())}

    shown, answers = later(workspace, prepare), count()

    @render_json
    def deck() -> dict[str, Any]:
        try:
            answer = shown()
        except InputError as error:
            answer = {"names": [""], "index": 0, "deck": deck_json(unopened_deck(workspace.title(), str(error)))}
        # Shiny would drop a value that equals its last, though the browser has cleared that one away.
        return answer | {"count": next(answers)}

    on(input.stock)(lambda: chosen.set([max(0, int(input.stock()))]))
    on(workspace.page)(lambda: chosen.set([]) if chosen() and workspace.page() != "board" else None)

    @on(input.details)
    async def _details() -> None:
        if (own := member()) and not visit.is_open(own):
            await session.send_custom_message("visit", {"address": visit.address_of(own)})
        else:
            # A reader of the link is taken to the record, and not to what its owner has tried since.
            page = "report" if visit.stock.read_only() and workspace.recommendation() else workspace.first_page()
            workspace.show(page if own or not members() else "review")
