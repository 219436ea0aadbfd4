"""The simulation's ages at maturity: a field for each age, in percent, and their running total."""

from collections.abc import Callable, Mapping

from htmltools import Tag, TagChild, TagList, tags
from shiny import Inputs, Outputs, Session, module, reactive, render, ui

from data.errors import InputError
from data.limits import MAX_AGE
from escgoal.checks.simulation import SECTION, Scenario, maturity_of, population_of
from models.numbers import stated_percent
from models.simulation.fitted_population import MaturityNeeded
from modules.widgets.controls import event_button, number_field
from modules.widgets.form import Fields, bind_form, form_fault
from modules.widgets.gate import gate_server, gate_ui
from modules.widgets.readings import distinct
from modules.widgets.text import fields, folded, hint, notice
from modules.workspace import Workspace

_AGES = {f"age{age}": age for age in range(1, MAX_AGE + 1)}
_USUAL = range(2, 8)


@module.ui
def maturity_ui() -> Tag:
    boxes = [
        number_field(id, f"Age {age} (%)", width="5.2rem", min=0, max=100, step="any") for id, age in _AGES.items()
    ]
    first, last = _USUAL[0] - 1, _USUAL[-1]
    row = fields(
        gate_ui("younger", *boxes[:first]),
        *boxes[first:last],
        gate_ui(
            "older", *boxes[last:], otherwise=event_button("More ages", module.resolve_id("more"), style="as-link")
        ),
        ui.output_text("total").add_class("total"),
    )
    fold = folded("Ages at maturity", ui.output_ui("about"), row)
    fold.attrs["id"] = module.resolve_id("fold")
    return tags.div({"class": "maturity"}, fold, form_fault())


@module.server
def maturity_server(
    input: Inputs, output: Outputs, session: Session, workspace: Workspace, scenario: Callable[[], Scenario]
) -> Callable[[], str | None]:
    """Gives the reason, if there is one, why the schedule in the fields is refused."""
    saved = distinct(lambda: scenario().maturity)

    def read() -> Fields:
        return {id: round(100 * saved()[age], 8) if age in saved() else None for id, age in _AGES.items()}

    def typed() -> dict[int, float]:
        return {age: input[id]() for id, age in _AGES.items() if input[id]() is not None}

    def write(_: Fields) -> None:
        workspace.save_section(SECTION, scenario().but(maturity=maturity_of(typed())))

    def shows_all() -> bool:
        return input.more.is_set() or any(age not in _USUAL for age in (*saved(), *typed()))

    @reactive.calc
    def lacks_ages() -> bool:
        try:
            return workspace.has_fit() and not population_of(workspace.results())
        except InputError as error:
            return isinstance(error, MaturityNeeded)

    for gate in ("younger", "older"):
        gate_server(gate, shows_all)

    @reactive.effect
    async def _unfold() -> None:
        # Only while the page is in view, so that a fit elsewhere does no work for it.
        if workspace.page() == "simulate" and (saved() or lacks_ages()):
            await session.send_custom_message("fold", {"id": session.ns("fold"), "open": True})

    @render.text
    def total() -> str:
        return f"Total: {sum(typed().values()):g}%" if typed() else ""

    @render.ui
    def about() -> TagChild:
        blank = "" if lacks_ages() else " With all of them blank, the ages come from the stock's own data."
        text = f"Give the percent of a brood that returns at each total age. The percents must add up to 100.{blank}"
        return TagList(hint(text), _impossible(saved()))

    return bind_form(input, session, read, write, resets=workspace.opened)


def _impossible(saved: Mapping[int, float]) -> TagChild:
    """A study may hold ages that no simulation accepts, and so have no field."""
    shares = [f"{stated_percent(share)} at age {age}" for age, share in saved.items() if age not in _AGES.values()]
    text = f"The saved schedule also has {', '.join(shares)}. Only ages 1 to {MAX_AGE} can be simulated."
    return notice(f"{text} A schedule typed here replaces it.") if shares else None
