"""What the stock is: its name, species, area and unit, and the goal now in force."""

import re
from collections.abc import Iterable

from htmltools import Tag, tags
from shiny import Inputs, Outputs, Session, module, reactive, ui

from data.errors import InputError
from data.goals import GoalPeriod, latest_period
from data.names import SPECIES
from escgoal.stocks.recommendation import KIND_TITLES, kinds_under
from modules.pages.stock.goal_history import history_server, history_ui, parse_year, save_history
from modules.widgets.controls import fish_field, fish_text, parse_fish
from modules.widgets.form import Fields, bind_form, form_fault
from modules.widgets.text import fields, folded
from modules.workspace import Workspace


def _choices(names: Iterable[str]) -> dict[str, str]:
    return {name: name or "Not stated" for name in ("", *names)}


@module.ui
def identity_ui() -> Tag:
    stock = fields(
        ui.input_text("title", "Name", width="16rem", update_on="blur"),
        ui.input_select("species", "Species", _choices(SPECIES), width="8.5rem"),
        ui.input_text("area", "Area", width="8rem", update_on="blur"),
        ui.input_select(
            "unit", "Counts are", {"fish": "Fish", "thousands": "Thousands", "index": "An index"}, width="8.5rem"
        ),
    )
    goal = fields(
        fish_field("lower", "Lower bound", "fish", "6.8rem"),
        fish_field("upper", "Upper bound", "none", "6.8rem"),
        ui.input_select("type", "Type", _choices(KIND_TITLES), width="12rem"),
        ui.input_text("adopted", "Year adopted", placeholder="not known", width="7rem", update_on="blur"),
    )
    return tags.section(
        {"class": "panel identity"},
        tags.fieldset(tags.legend("Stock"), stock, form_fault()),
        tags.fieldset(tags.legend("Current goal"), goal, form_fault("goal_fault")),
        folded("Goal history", history_ui("history")),
    )


@module.server
def identity_server(input: Inputs, output: Outputs, session: Session, workspace: Workspace) -> None:
    written: list[GoalPeriod | None] = [None]
    typed_over: list[GoalPeriod | None] = [None]
    """The current goal before the edits that are under way."""

    @reactive.effect
    def _note_goal() -> None:
        latest = latest_period(workspace.goal_history())
        if workspace.page() != "data" or latest != written[0]:
            typed_over[0] = latest

    def read_goal() -> Fields:
        goal = latest_period(workspace.goal_history())
        if goal is None:
            return dict.fromkeys(("lower", "upper", "type", "adopted"), "")
        bounds = {"lower": fish_text(goal.lower), "upper": fish_text(goal.upper)}
        return {**bounds, "type": goal.type or "", "adopted": str(goal.adopted or "")}

    def write_goal(form: Fields) -> None:
        latest = latest_period(workspace.goal_history())
        earlier = [goal for goal in workspace.goal_history() if goal is not latest]
        lower, upper = (parse_fish(form[bound], f"{bound} bound") for bound in ("lower", "upper"))
        if lower is None:
            if upper is not None or earlier or (latest is None and (form["type"] or form["adopted"].strip())):
                advice = " To remove a goal, use the goal history." if earlier else ""
                raise InputError(f"A goal needs a lower bound.{advice}")
            return save_history(workspace, ())
        adopted, before = parse_year(form["adopted"]), latest_period(earlier)
        if before and (adopted or 0) <= before.year:
            raise InputError(f"Give the year in which this goal was adopted, after the earlier one of {before.year}.")
        table = workspace.last_table
        goal = GoalPeriod.of(
            year=adopted or (table.years[0] if table and table.years else 0),
            dated=adopted is not None,
            lower=lower,
            upper=upper,
            type=form["type"] or None,
            note=latest.note if latest and (latest.lower, latest.upper) == (lower, upper) else "",
        )
        # Other bounds from a later year are a new goal, and not a correction of the old one.
        old = typed_over[0]
        if old and old not in earlier and goal.year > old.year and (old.lower, old.upper) != (lower, upper):
            earlier.append(old)
            ui.notification_show("The earlier goal stays in the goal history.", session=session)
        written[0] = goal
        return save_history(workspace, (*earlier, goal))

    def write_stock(form: Fields) -> None:
        workspace.choose(**{name: re.sub(r"\s+", " ", text or "").strip() for name, text in form.items()})

    bind_form(
        input,
        session,
        lambda: {name: getattr(workspace, name)() for name in ("title", "species", "area", "unit")},
        write_stock,
        choices=lambda: {"species": _choices((*SPECIES, workspace.species()))},
        resets=workspace.opened,
    )

    def kinds() -> dict[str, dict[str, str]]:
        return {
            "type": _choices([*kinds_under(workspace.policy()), *(own.type or "" for own in workspace.goal_history())])
        }

    bind_form(input, session, read_goal, write_goal, kinds, resets=workspace.opened, name="goal_fault")
    history_server("history", workspace)
