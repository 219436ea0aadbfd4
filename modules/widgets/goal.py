"""The candidate goal, shared by every plot and field that shows it (www/goal.js)."""

from typing import Any

from htmltools import Tag, TagAttrs, tags
from shiny import Inputs, Outputs, Session, module, reactive

from data.errors import InputError
from escgoal.answers.answer import FIT
from escgoal.answers.making import GROUNDS
from models.posterior.goals import Goal
from modules.widgets.controls import on, parse_fish
from modules.workspace import Workspace


def goal_fields(id: str) -> Tag:
    """Fields in which to type the candidate's bounds. A page may have any number of them."""

    def field(bound: str, label: str, placeholder: str) -> Tag:
        box: TagAttrs = {"id": f"{id}-{bound}", "class": "form-control", "data-bound": bound, "inputmode": "numeric"}
        entry = tags.input(box, placeholder=placeholder, autocomplete="off", data_shiny_no_bind_input=True)
        return tags.label(label, entry)

    return tags.div(
        {"class": "goal-fields"},
        field("lower", "Lower bound", "fish"),
        field("upper", "Upper bound", "none"),
        tags.p({"class": "goal-fault", "role": "alert"}),
    )


@module.server
def goal_server(input: Inputs, output: Outputs, session: Session, workspace: Workspace) -> None:
    dragged: list[Goal | None] = [None]

    async def send(**more: Any) -> None:
        goals = {"candidate": workspace.candidate(), "current": workspace.current_goal()}
        goals["recommended"] = workspace.recommended_goal()
        await session.send_custom_message("goal", {**{k: g and g.model_dump() for k, g in goals.items()}, **more})

    @on(input.bounds)
    async def _receive() -> None:
        sent = input.bounds()
        try:
            if (lower := parse_fish(sent["lower"], "lower bound")) is None:
                raise InputError("A goal needs a lower bound.")
            goal = Goal.of(lower=lower, upper=parse_fish(sent["upper"], "upper bound"))
        except InputError as error:
            text = f"{error} The numbers shown are for the last valid goal."
            await session.send_custom_message("goal-fault", {"text": text})
            return
        dragged[0] = goal if sent.get("dragged") else None
        if goal == workspace.candidate() and not dragged[0]:
            await send()
        # A range that is set on a method's own page rests on that method. Elsewhere it rests on what it did.
        page = FIT if workspace.page() == "goals" else workspace.page()
        workspace.choose(candidate=goal, **({"method": page} if page in GROUNDS else {}))

    @reactive.effect
    @reactive.event(workspace.candidate, workspace.current_goal, workspace.recommended_goal, ignore_none=False)
    async def _send() -> None:
        # An echo of a drag would arrive late and pull the handle back.
        await send(echo=dragged[0] is not None and workspace.candidate() == dragged[0])
        dragged[0] = None
