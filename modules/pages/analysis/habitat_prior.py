"""The fold of the Capacity panel that turns a stock's habitat into a prior."""

from contextlib import suppress

from htmltools import TagChild, TagList, tags
from shiny import Inputs, Outputs, Session, module, render, ui

from data.errors import InputError
from escgoal.methods.habitat import require_fish
from models.numbers import number
from models.spec.priors import Prior
from models.spec.terms import checked, replacing
from modules.pages.methods.habitat_form import habitat_form_server, habitat_form_ui, offers_habitat
from modules.widgets.controls import event_button, on
from modules.widgets.gate import gate_server, gate_ui
from modules.widgets.text import folded, hint, notice, notices
from modules.workspace import Workspace


@module.ui
def habitat_prior_ui() -> TagList:
    offer = ui.output_ui("offer", aria_live="polite")
    return gate_ui("suited", folded("Capacity from habitat", habitat_form_ui("form"), offer))


@module.server
def habitat_prior_server(input: Inputs, output: Outputs, session: Session, workspace: Workspace) -> None:
    found = habitat_form_server("form", workspace)
    gate_server("suited", lambda: offers_habitat(workspace))

    def prior() -> Prior:
        if (spec := workspace.spec()).curve != "ricker" or spec.lags:
            raise InputError(
                f"Habitat predicts the spawners at the peak of a plain Ricker curve. For a {spec.curve_in_prose}, the "
                "prior on capacity is on another quantity."
            )
        require_fish(workspace.unit())
        if (predicted := found().prior) is None:
            raise InputError("A prior needs the CV of the lake's capacity. The model gives none, so it is your choice.")
        return checked("S_max", predicted)

    @render.ui
    def offer() -> TagChild:
        try:
            offered = prior()
        except InputError as error:
            return notice(str(error), kind="info")
        low, high = map(number, offered.quantile([0.05, 0.95]).tolist())
        is_used = workspace.spec().priors.get("S_max") == offered
        return TagList(
            hint(f"This habitat gives a 90% probability that capacity is between {low} and {high} fish."),
            notices(found().warnings_for(workspace.species())),
            tags.p({"class": "adopted", "tabindex": "-1"}, "✓ This is the prior.")
            if is_used
            else event_button("Use this as the prior", session.ns("use")),
        )

    @on(input.use)
    def _use() -> None:
        with suppress(InputError):  # A click may arrive after the offer has gone.
            workspace.change_spec(priors=replacing(workspace.spec().priors, {"S_max": prior()}))
