"""A stock's habitat, which the method's page and the prior on capacity both ask for and both save."""

from collections.abc import Callable

from htmltools import Tag, TagList
from shiny import Inputs, Outputs, Session, module, reactive, ui

from data.errors import InputError
from escgoal.methods.habitat import PART, HabitatEstimate, HabitatSpecies, habitat, suits
from models.classical.habitat import SPAWNERS_PER_TONNE
from modules.pages.methods.inputs import SavedSettings
from modules.widgets.controls import number_field
from modules.widgets.form import Fields, bind_form, form_fault
from modules.widgets.gate import gate_server, gate_ui
from modules.widgets.text import fields, hint
from modules.workspace import Workspace

_LIFE_HISTORIES = {"": "Choose…", "stream": "Stream type", "ocean": "Ocean type"}


def offers_habitat(workspace: Workspace) -> bool:
    """Settings that were given before the species was changed stay within reach, so that they can be cleared."""
    given = workspace.sections().get(PART.name)
    return suits(workspace.species()) or bool(given and given != PART.settings().model_dump(mode="json"))


@module.ui
def habitat_form_ui() -> TagList:
    def amount(id: str, label: str, width: str) -> Tag:
        return number_field(id, label, width=width, step="any", update_on="blur")

    watershed = gate_ui(
        "watershed",
        hint("For Chinook salmon, give the area of the watershed that they can reach (Parken et al. 2006)."),
        fields(
            amount("watershed_km2", "Watershed area (km²)", "12rem"),
            ui.input_select("life_history", "Life history", _LIFE_HISTORIES, width="10rem"),
        ),
    )
    lake = gate_ui(
        "lake",
        hint(
            "For sockeye salmon, give the carbon that the whole lake fixes. Fisheries and Oceans Canada's "
            f"photosynthetic-rate model allows {SPAWNERS_PER_TONNE:g} spawners a tonne. The CV is your own judgment."
        ),
        fields(
            amount("lake_tonnes_carbon", "Tonnes of carbon a year", "13.5rem"),
            amount("spawners_per_tonne", "Spawners a tonne", "10rem"),
            amount("lake_cv", "CV of capacity", "8.5rem"),
        ),
    )
    return TagList(watershed, lake, form_fault())


@module.server
def habitat_form_server(
    input: Inputs, output: Outputs, session: Session, workspace: Workspace
) -> Callable[[], HabitatEstimate]:
    """Gives the estimate, which raises `InputError` until the form is complete."""
    settings = SavedSettings(workspace, PART)

    def read() -> Fields:
        return {**dict(settings()), "life_history": settings().life_history or ""}

    def write(form: Fields) -> None:
        if form["spawners_per_tonne"] is None:
            raise InputError(f"Give the spawners for each tonne of carbon. The usual figure is {SPAWNERS_PER_TONNE:g}.")
        settings.change(**{**form, "life_history": form["life_history"] or None})

    def asks_for(species: HabitatSpecies) -> bool:
        given = settings().species
        return species in given or (suits(workspace.species(), (species,)) and not given)

    @reactive.calc
    def found() -> HabitatEstimate:
        # The saved settings are not what a refused form shows.
        if fault():
            raise InputError("There is no estimate until that entry is corrected.")
        return habitat(**dict(settings()))

    fault = bind_form(input, session, read, write, resets=workspace.opened)
    gate_server("watershed", lambda: asks_for("Chinook"))
    gate_server("lake", lambda: asks_for("Sockeye"))
    return found
