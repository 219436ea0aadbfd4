"""A deck as the markup and data that assets/deck.js shows, in the app or from one offline file."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from htmltools import Tag, TagAttrs, TagChild, tags

from escgoal.reports.outline import CAUTION, Figure
from escgoal.reports.slides import Card, Deck, Slide, WhatIf
from escgoal.reports.writers.offline import offline_page, rich, table_grid, with_goals
from escgoal.reports.writers.text import printable


def deck_page(title: str, decks: Sequence[Deck]) -> str:
    scripts = ("figures.js", "what_if.js", "deck.js", "deck_file.js")
    return offline_page(
        title, deck_frame(), scripts, ("what_if.css", "deck.css", "deck_file.css"), [*map(deck_json, decks)]
    )


def deck_frame(*buttons: TagChild) -> Tag:
    """What stays while the slides change. `buttons` stand beside its own."""

    def button(action: str, text: str, **attributes: str) -> Tag:
        return tags.button({"type": "button", "data-deck": action}, text, **attributes)

    name = tags.div(
        {"class": "deck-name"},
        tags.h1(),
        tags.select({"aria-label": "Stock to present", "data-shiny-no-bind-input": ""}),
        tags.span({"class": "deck-mark"}),
    )
    steps = tags.nav(
        {"aria-label": "Slides"},
        button("back", "‹", aria_label="Previous slide"),
        tags.div({"class": "deck-tabs"}),
        button("next", "›", aria_label="Next slide"),
    )
    actions = tags.div(
        {"class": "deck-actions"}, button("reset", "Reset"), button("full-screen", "Full screen"), *buttons
    )
    return tags.div({"class": "deck"}, tags.header(name, actions), tags.div({"class": "deck-stage"}), steps)


def deck_json(deck: Deck) -> dict[str, Any]:
    """All of its markup is escaped here."""
    return {"name": printable(deck.name), "mark": printable(deck.mark), "slides": [*map(_slide_json, deck.slides)]}


def _slide_json(slide: Slide) -> dict[str, Any]:
    figure = slide.figure and (replace(slide.figure, current=None, proposed=None) if slide.what_if else slide.figure)
    return {
        "tab": slide.tab,
        "html": str(_markup(slide)),
        "figure": figure and with_goals(figure),
        "whatIf": slide.what_if and _what_if_json(slide.what_if),
    }


def _what_if_json(what_if: WhatIf) -> dict[str, Any]:
    goals = {"start": what_if.start.model_dump(), "recorded": [goal.model_dump() for goal in what_if.recorded]}
    return {**goals, "measures": list(what_if.measures), "evidence": dict(what_if.evidence)}


def _markup(slide: Slide) -> Tag:
    figure = _figure(slide.figure) if slide.figure else None
    words = [
        tags.div({"class": "slide-cards"}, *map(_card, slide.cards)) if slide.cards else None,
        tags.blockquote(*(tags.p(printable(line)) for line in slide.quote)) if slide.quote else None,
        _goal_fields() if slide.what_if else None,
        table_grid(slide.table, row_headers=True, aria_label=slide.table.title) if slide.table else None,
        *(tags.p({"class": "slide-point"}, rich(point)) for point in slide.points),
    ]
    return tags.section(
        {"class": "slide", "tabindex": "0", "aria-label": slide.tab},
        tags.h2(rich(slide.title)),
        tags.div({"class": "slide-body"}, figure, tags.div({"class": "slide-words"}, *words) if any(words) else None),
        tags.p({"class": "slide-caution"}, tags.strong(CAUTION), rich(slide.caution)) if slide.caution else None,
        tags.p({"class": "slide-note"}, printable(slide.note) if slide.quote else rich(slide.note))
        if slide.note
        else None,
    )


def _figure(figure: Figure) -> Tag:
    plot = tags.div({"class": "slide-plot", "role": "img", "aria-label": printable(figure.caption)})
    return tags.div({"class": "slide-figure"}, tags.div({"class": "slide-frame"}, plot))


def _card(card: Card) -> Tag:
    kind = "slide-card new" if card.is_new else "slide-card"
    return tags.div({"class": kind}, tags.span(card.label), tags.strong(card.value), tags.span(card.detail))


def _goal_fields() -> Tag:
    def field(bound: str, placeholder: str) -> Tag:
        box: TagAttrs = {
            "data-end": bound,
            "inputmode": "decimal",
            "autocomplete": "off",
            "data-shiny-no-bind-input": "",
        }
        return tags.label(f"{bound.capitalize()} bound", tags.input(box, placeholder=placeholder))

    return tags.div({"class": "slide-fields"}, field("lower", "fish"), field("upper", "none"), tags.p(role="alert"))
