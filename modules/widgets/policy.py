"""The question of the region's policy. A stock is asked it once, on whichever page first needs it."""

from htmltools import Tag
from shiny import Inputs, Outputs, Session, module, ui

from escgoal.answers.settings import POLICIES
from modules.widgets.form import bind_form
from modules.workspace import Workspace

POLICY_CHOICES = {"": "Choose…"} | {str(name): title for name, title in POLICIES.items()}


@module.ui
def policy_ui() -> Tag:
    return ui.input_select("policy", "Which policy does the region follow?", POLICY_CHOICES, width="21rem")


@module.server
def policy_server(input: Inputs, output: Outputs, session: Session, workspace: Workspace) -> None:
    bind_form(
        input,
        session,
        lambda: {"policy": workspace.policy() or ""},
        lambda form: workspace.choose(policy=form["policy"] or None),
    )
