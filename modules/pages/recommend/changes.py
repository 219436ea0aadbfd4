"""What changed since the last review or an earlier fit. It is worked out when the page is shown, and then saved."""

from typing import cast

from htmltools import TagChild, TagList, tags
from shiny import Inputs, Outputs, Session, module, reactive, render, req, ui

from escgoal.reports.topics.decision import change_sentence, change_table
from escgoal.stocks.previous import previous_of
from escgoal.stocks.study import Choices, Study
from escgoal.stocks.what_changed import (
    SECTION,
    Conditions,
    WhatChanged,
    saved_changes,
    starting_point,
    title_of_changes,
    what_changed,
)
from modules.widgets.controls import event_button, on
from modules.widgets.gate import gate_server, gate_ui
from modules.widgets.readings import distinct
from modules.widgets.table import table_server, table_ui
from modules.widgets.task import task_server, task_ui
from modules.widgets.text import glossed, hint
from modules.workspace import Workspace

_CHOICES = ("active", "basis", "productivity_years", "percent", "goal_history", "recommendations", "sections")
_NO_REVIEW = (
    "The documents leave this out. They compare only with a recommendation that the Board has adopted, or with a "
    "previous analysis that you name in the Checks step."
)


@module.ui
def changes_ui() -> TagList:
    said = tags.div({"class": "panel"}, ui.output_ui("sentence", aria_live="polite"), task_ui("task"))
    return gate_ui("possible", said, gate_ui("known", table_ui("steps")))


@module.server
def changes_server(input: Inputs, output: Outputs, session: Session, workspace: Workspace) -> None:
    task = workspace.task()
    task_server("task", task, resets=workspace.opened)

    @reactive.calc
    def study() -> Study:
        """Only what the changes depend on. The what-if is not among them, so a drag of it disturbs nothing here."""
        choices = Choices(**{name: getattr(workspace, name)() for name in _CHOICES})
        return Study(choices=choices, fits=workspace.fits(), previous=workspace.previous())

    def read_conditions() -> Conditions | None:
        return Conditions.since(study(), before) if (before := starting_point(study())) else None

    conditions, changes = distinct(read_conditions), distinct(lambda: saved_changes(study()))
    gate_server("possible", conditions)
    gate_server("known", changes)
    table_server("steps", lambda: change_table(cast(WhatChanged, req(changes())), title_of_changes(study())))

    def work_out() -> None:
        now = study()
        task.start(
            lambda control: what_changed(now, control, control.report),
            lambda done: workspace.save_section(SECTION, done),
        )

    @reactive.effect
    def _follow() -> None:
        if conditions() and workspace.page() == "report":
            with reactive.isolate():
                if not saved_changes(study()):
                    work_out()

    on(input.again)(work_out)

    @render.ui
    def sentence() -> TagChild:
        if not (known := changes()):
            again = None if task.running() else event_button("Work it out", session.ns("again"))
            return TagList(hint(f"{title_of_changes(study())} takes up to two more fits."), again)
        names = {fit.key: fit.name for fit in workspace.fits()}
        before, after = known.conditions.before, names.get(known.conditions.after, "")
        start = f"the fit “{names[before]}”" if before in names else f"the previous analysis ({known.start})"
        basis = known.conditions.basis
        read = f"Both are read on {basis} recruitment"
        if any(own.grounds.fit == before and own.grounds.basis != basis for own in workspace.recommendations()):
            read += ", so the earlier S_msy is not the one on record"
        return TagList(
            tags.p({"class": "lead-sentence"}, glossed(change_sentence(known))),
            hint(f"From {start} to “{after}”. {read}. {known.data}"),
            None if previous_of(study()) else hint(_NO_REVIEW),
        )
