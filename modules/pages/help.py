"""The Help page: links to the manual, a guided example and the glossary."""

from htmltools import Tag, tags
from shiny import Inputs, Outputs, Session, module, ui

from data.examples import examples
from modules.pages.stock.loading import open_example
from modules.widgets.controls import on
from modules.widgets.glossary import TERMS
from modules.widgets.text import columns, glossed, hint, panel, rich
from modules.workspace import Workspace

_STEPS = {
    "Stock": "Name the stock and enter its current goal. See how its table was read, and which years are used.",
    "Analysis": "Choose a model and priors and press Fit, or use percentiles or risk where there are no recruits.",
    "Goal": "Drag the brown what-if along the profile, or click a row of the table. Pin those worth comparing.",
    "Checks": "Fit other models, test which assumption moves S_msy most, and simulate each goal over 50 years.",
    "Recommend": "Record the committee's recommendation, then download the report or send a read-only link.",
}

_MANUAL = {
    "tutorial.html": ("Tutorial", "Take one stock from a spreadsheet to a recommendation, and then update it."),
    "reading-a-profile.html": ("Reading a profile", "Learn what the chart says about a goal, with no statistics."),
    "": ("The whole manual", "Look up file formats, methods, warnings and commands."),
}


def _manual() -> Tag:
    # Relative addresses work under a proxy's prefix, and a new tab leaves the stock open in this one.
    links = (
        tags.p(tags.a(tags.strong(title), href=f"manual/{address}", target="_blank"), tags.br(), text)
        for address, (title, text) in _MANUAL.items()
    )
    return panel("The manual", *links, hint("Each opens in a new tab, and needs no internet."))


@module.ui
def help_ui() -> Tag:
    start = ui.input_action_button("start", "Open the Tahltan example", class_="btn-primary")
    guide = panel(
        "A guided example",
        tags.p(
            glossed(
                "Tahltan Lake sockeye have a brood table of 32 years. "
                "The aim is an escapement goal: a range of spawners "
                "with a good chance of a yield near MSY and a small chance of overfishing."
            )
        ),
        tags.p(start),
        tags.ol(
            {"class": "steps"}, *(tags.li(tags.strong(f"{name}. "), glossed(text)) for name, text in _STEPS.items())
        ),
        tags.p("Present shows the stock on a projector. Home lists your stocks, and gathers them into reviews."),
        hint("Words with a dotted underline explain themselves when you point at them or reach them by keyboard."),
    )
    entries = ((tags.dt(rich(term)), tags.dd(rich(TERMS[term]))) for term in sorted(TERMS, key=str.lower))
    return columns(tags.div(_manual(), guide), panel("Glossary", tags.dl({"class": "glossary"}, *entries)))


@module.server
def help_server(input: Inputs, output: Outputs, session: Session, workspace: Workspace) -> None:
    on(input.start)(lambda: open_example(workspace, examples()["tahltan"]))
