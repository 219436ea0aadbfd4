"""The simulate page."""

from htmltools import TagList
from shiny import Inputs, Outputs, Session, module

from modules.workspace import Workspace


@module.ui
def simulate_ui() -> TagList:
    return TagList()


@module.server
def simulate_server(input: Inputs, output: Outputs, session: Session, workspace: Workspace) -> None:
    pass
