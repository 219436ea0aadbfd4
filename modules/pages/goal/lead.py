"""What stands above every page of the Goal step: the answer in one line."""

from htmltools import Tag, TagChild, tags
from shiny import Inputs, Outputs, Session, module, render, req

from escgoal.reports.topics.decision import departure_sentence
from escgoal.reports.topics.s_msy import answer_sentence, average_sentence, short_record_sentence
from modules.widgets.readings import distinct
from modules.widgets.text import glossed, hint, plain_output
from modules.workspace import Workspace


@module.ui
def answer_ui() -> Tag:
    """www/goal.js adds the what-if, so that a drag has one output fewer to wait for."""
    answer = tags.div({"class": "answer"}, plain_output("line"), " ", tags.span({"class": "what-if"}))
    return tags.div(answer, plain_output("short_record"))


@module.server
def answer_server(input: Inputs, output: Outputs, session: Session, workspace: Workspace) -> None:
    departures = distinct(workspace.departures)

    @render.ui
    def line() -> TagChild:
        req(workspace.has_table() or workspace.has_fit())
        results = workspace.results() if workspace.has_fit() else None
        return glossed(answer_sentence(results, workspace.current_goal(), workspace.recommended_goal()))

    @render.ui
    def short_record() -> TagChild:
        said = []
        if changed := departures():
            said.append(f"These are today's numbers. {departure_sentence(changed)}")
        if workspace.has_fit():
            results, fits = workspace.results(), (fit.record for fit in workspace.fits())
            said += [short_record_sentence(results), average_sentence(results, fits)]
        return hint(text) if (text := " ".join(filter(None, said))) else None
