"""Which methods and bases the full report holds."""

from collections.abc import Callable
from functools import partial

from htmltools import Tag, TagChild, tags
from shiny import Inputs, Outputs, Session, module, render, ui

from data.errors import InputError
from escgoal.checks.simulation import SECTION as SIMULATION
from escgoal.methods.registry import supported_methods
from escgoal.methods.support import Support
from escgoal.reports.documents.contents import SECTION, TITLES, ReportContents, chosen_methods
from escgoal.reports.documents.subject import essential_method
from modules.pages.methods.inputs import SavedSection, StockInputs
from modules.widgets.controls import on, sends_change
from modules.widgets.readings import later
from modules.workspace import Workspace

_BOTH_BASES = "both_bases"


@module.ui
def contents_ui() -> Tag:
    return ui.output_ui("boxes")


@module.server
def contents_server(input: Inputs, output: Outputs, session: Session, workspace: Workspace, stock: StockInputs) -> None:
    contents = SavedSection(workspace, SECTION, ReportContents)

    def prepare() -> Callable[[], Support]:
        return partial(supported_methods, stock.table(), stock.years(), ages=stock.ages(), fit=stock.fit())

    support = later(workspace, prepare)

    def applies(name: str) -> bool:
        if name == "productivity":
            return any(fit.record.spec.process.moves_productivity for fit in workspace.fits())
        if name == SIMULATION:
            return workspace.has_fit()
        if name in support().refusals:
            return not support().refusals[name]
        return name == "performance" or name in workspace.sections()

    def box(name: str, title: str, checked: bool, fixed: bool = False) -> Tag:
        sends = sends_change(session.ns("tick"), name)
        field = tags.input(sends, type="checkbox", checked=checked, disabled=fixed, data_shiny_no_bind_input=True)
        return tags.label(field, " ", title)

    @render.ui
    def boxes() -> TagChild:
        essential = essential_method(workspace.study(), stock.table(), stock.selection(), workspace.has_fit())
        try:
            chosen = chosen_methods({**workspace.sections(), SECTION: contents().model_dump()}, essential)
            offered = [name for name in TITLES if name in chosen or applies(name)]
        except InputError:
            return None  # The report says why, if it is asked for.
        bases = box(_BOTH_BASES, "Median and mean bases side by side", contents().both_bases)
        return tags.fieldset(
            {"class": "contents"},
            tags.legend("The full report also holds"),
            *(box(name, TITLES[name], name in chosen, name == essential) for name in offered),
            bases if workspace.has_fit() else None,
        )

    @on(input.tick)
    def _tick() -> None:
        name, wanted = input.tick()["about"], bool(input.tick()["value"])
        if name == _BOTH_BASES:
            contents.change(both_bases=wanted)
        elif name in TITLES:
            contents.change(methods={**contents().methods, name: wanted})
