"""The history of a stock's goals, typed or uploaded. The latest is the current goal on every page."""

import re
from collections.abc import Iterable, Iterator
from functools import partial

from htmltools import Tag, TagChild, TagList, tags
from shiny import Inputs, Outputs, Session, module, render, ui

from data.errors import InputError
from data.goals import GoalPeriod, latest_period, read_goal_history
from data.templates import TEMPLATES
from escgoal.answers.settings import current_goal
from escgoal.stocks.recommendation import KIND_TITLES
from modules.widgets.controls import event_button, fish_text, parse_fish
from modules.widgets.task import task_server, task_ui
from modules.widgets.text import fields, folded, hint
from modules.widgets.upload import take_uploads, upload_ui
from modules.workspace import Workspace

_TEMPLATE = TEMPLATES["goal_history"]
_FIELDS = ("year", "lower", "upper")


def parse_year(typed: str) -> int | None:
    if (year := typed.strip()) and not re.fullmatch(r"[12]\d{3}", year):
        raise InputError(f"The year must have four digits, such as 2010; got {year[:20]!r}.")
    return int(year) if year else None


def save_history(workspace: Workspace, history: Iterable[GoalPeriod]) -> None:
    ordered = tuple(sorted(history, key=lambda goal: goal.year))
    for goal in ordered:
        current_goal((goal,))  # Any of them may become the current goal, so each must be able to.
    workspace.choose(goal_history=ordered)


@module.ui
def history_ui() -> TagList:
    entry = fields(
        ui.input_text("year", "From year", width="5.5rem"),
        ui.input_text("lower", "Lower bound", placeholder="fish", width="7rem"),
        ui.input_text("upper", "Upper bound", placeholder="none", width="7rem"),
        ui.input_select("type", "Type of that goal", {kind: kind for kind in ("", *KIND_TITLES)}, width="11rem"),
        ui.input_action_button("add", "Add", class_="btn-primary"),
    )
    return TagList(
        ui.output_ui("goals"),
        entry.add_class("goal-entry"),
        task_ui("task"),
        folded(
            "Or upload the history",
            upload_ui("file", "A table of year, lower and upper, which replaces these goals"),
            ui.download_link("template", "Template"),
        ),
    )


@module.server
def history_server(input: Inputs, output: Outputs, session: Session, workspace: Workspace) -> None:
    task = workspace.task()
    task_server("task", task, resets=workspace.opened)

    save = partial(save_history, workspace)

    def row(goal: GoalPeriod) -> Tag:
        buttons = (
            event_button(verb, session.ns(verb.lower()), goal.year, aria_label=f"{verb} the goal of {goal.year}")
            for verb in ("Edit", "Remove")
        )
        bounds = f"{goal.lower:,.0f} or more" if goal.upper is None else f"{goal.lower:,.0f}–{goal.upper:,.0f}"
        return tags.tr(
            tags.td(goal.adopted or "Not known"),
            tags.td(f"{goal.type or ''} {bounds}"),
            tags.td({"class": "figure"}, *buttons),
        )

    @render.ui
    def goals() -> TagChild:
        if not workspace.goal_history():
            return hint(
                "No goal yet. Add the current goal, and any before it, with the year in which each took effect."
            )
        head = tags.thead(tags.tr(tags.th("From", scope="col"), tags.th("Goal", scope="col"), tags.td()))
        return tags.div(
            tags.table({"class": "results entries"}, head, tags.tbody(*map(row, workspace.goal_history()))),
            hint(
                "The latest is the current goal. When the Board adopts another, add it here, so that the old one stays."
            ),
        )

    @render.download_link(filename=_TEMPLATE.file_name)
    def template() -> Iterator[str]:
        yield _TEMPLATE.text

    def fill(*texts: str) -> None:
        for name, text in zip(_FIELDS, texts, strict=True):
            ui.update_text(name, value=text)

    def others(year: object) -> list[GoalPeriod]:
        return [goal for goal in workspace.goal_history() if goal.year != year]

    @task.on(input.add)
    def _add() -> None:
        if (year := parse_year(input.year())) is None:
            raise InputError("Give the year in which this goal took effect.")
        if (latest := latest_period(others(year))) and not latest.dated:
            raise InputError(
                "Give the year in which the current goal was adopted first, so that the two have an order."
            )
        lower, upper = (parse_fish(input[bound](), f"{bound} bound") for bound in _FIELDS[1:])
        if lower is None:
            raise InputError("A goal needs a lower bound.")
        save([*others(year), GoalPeriod.of(year=year, lower=lower, upper=upper, type=input.type() or None)])
        fill("", "", "")

    @task.on(input.edit)
    def _edit() -> None:
        for goal in workspace.goal_history():
            if goal.year == input.edit():
                fill(str(goal.adopted or ""), fish_text(goal.lower), fish_text(goal.upper))
                ui.update_select("type", selected=goal.type or "")

    @task.on(input.file)
    def _upload() -> None:
        source = take_uploads(input.file())[0]
        task.start(lambda _: read_goal_history(source), save)

    task.on(input.remove)(lambda: save(others(input.remove())))
