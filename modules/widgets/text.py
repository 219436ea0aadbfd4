"""Text on the page. Users' text is always escaped."""

import re
from collections.abc import Iterable, Mapping
from html import escape
from typing import Literal

from htmltools import HTML, Tag, TagChild, TagList, tags
from shiny import module

from escgoal.reports.chart import markup
from modules.widgets.glossary import TERMS

_PATTERN = re.compile(
    "|".join(rf"\b{re.escape(term)}\b" for term in sorted(TERMS, key=len, reverse=True)), re.IGNORECASE
)
_MEANINGS = {term.lower(): meaning for term, meaning in TERMS.items()}


def rich(text: str) -> HTML:
    """Text with the subscripts of S_msy and its kin."""
    return HTML(markup(text))


def glossed(text: str) -> HTML:
    """Text in which the first use of each term of the glossary explains itself on hover or focus.

    Written as a string: building tags is too slow to follow many visitors' drags.
    """
    pieces, seen, end = [], set(), 0
    for match in _PATTERN.finditer(text):
        if (term := match[0].lower()) in _MEANINGS and term not in seen:
            seen.add(term)
            tip = f'<span class="term" tabindex="0" data-meaning="{escape(_MEANINGS[term])}">{markup(match[0])}</span>'
            pieces += [markup(text[end : match.start()]), tip]
            end = match.end()
    return HTML(f"<span>{''.join(pieces)}{markup(text[end:])}</span>")


def notice(*content: TagChild, kind: Literal["danger", "warning", "info"] = "warning") -> Tag:
    """A message with a word for its kind, since colour is never the only cue."""
    word = {"danger": "Problem: ", "warning": "Warning: ", "info": ""}[kind]
    body = (rich(part) if isinstance(part, str) else part for part in content)
    role = "alert" if kind == "danger" else "status"
    return tags.div({"class": f"alert alert-{kind} notice", "role": role}, tags.strong(word), *body)


def notices(messages: Iterable[str], kind: Literal["danger", "warning", "info"] = "warning") -> TagList:
    return TagList(*(notice(message, kind=kind) for message in messages))


def alert_list(briefs: Mapping[str, str], buttons: Mapping[str, TagChild] | None = None) -> TagChild:
    """A fit's alerts in one box, each with any of the `buttons`, under a line of their few words that always shows."""
    if not briefs:
        return None
    items = (tags.li(rich(message), " ", (buttons or {}).get(message)) for message in briefs)
    summary = tags.summary(tags.strong("Warning: "), rich(f"{'; '.join(dict.fromkeys(briefs.values()))}."))
    fold = tags.details(summary, tags.ul(*items), open=True)
    return tags.div({"class": "alert alert-warning notice alerts", "role": "status"}, fold)


def hint(text: str) -> HTML:
    return HTML(f'<p class="hint">{glossed(text)}</p>')


def go_to(page: str, text: str, style: str = "btn btn-outline-primary btn-sm") -> Tag:
    """A button that opens another page, by its name in pages/steps.py."""
    return tags.button({"type": "button", "class": style, "data-page": page}, text)


def enter_current_goal() -> Tag:
    button = go_to("data", "Enter the current goal")
    button.attrs["data-focus"] = "#data-identity-lower"
    return button


def plain_output(id: str, **attributes: str) -> Tag:
    """A place for a `render.ui` that holds no Shiny input or output, and is redrawn often enough to follow a drag."""
    return tags.div({"id": module.resolve_id(id), "class": "plain-output"}, **attributes)


def panel(title: str, *content: TagChild) -> Tag:
    """A card with a heading."""
    return tags.section({"class": "panel"}, tags.header(tags.h2(rich(title))), *content)


def columns(*content: TagChild, widths: str = "1fr 1fr") -> Tag:
    """Side by side, with `widths` as in CSS grid; stacked on a narrow screen."""
    return tags.div({"class": "columns", "style": f"--widths: {widths}"}, *content)


def fields(*content: TagChild) -> Tag:
    """Inputs and buttons in a row that wraps."""
    return tags.div({"class": "fields"}, *content)


def folded(title: str, *content: TagChild) -> Tag:
    """Details for those who want them."""
    return tags.details({"class": "folded"}, tags.summary(title), *content)
