"""What the documents hold: a tick for each check that has been run, and for the other parts of the full report."""

from collections.abc import Callable
from functools import partial

from htmltools import Tag, TagChild, TagList, tags
from shiny import Inputs, Outputs, Session, module, render, ui

from data.errors import InputError
from escgoal.answers.answer import FIT
from escgoal.answers.contents import (
    CHECKS,
    OTHER_MODELS,
    SECTION,
    SENSITIVITY,
    STATUS,
    TITLES,
    ReportContents,
    chosen_parts,
)
from escgoal.checks.simulation import SECTION as SIMULATION
from escgoal.methods.registry import supported_methods
from escgoal.methods.support import Support
from escgoal.stocks.answering import why_not_run
from modules.pages.methods.inputs import SavedSection, StockInputs
from modules.widgets.controls import on, sends_change
from modules.widgets.readings import later
from modules.widgets.text import go_to, rich
from modules.workspace import Workspace

_BOTH_BASES = "both_bases"
_PAGES = {SIMULATION: "simulate", SENSITIVITY: "compare", OTHER_MODELS: "compare", STATUS: "performance"}


@module.ui
def contents_ui() -> Tag:
    return ui.output_ui("boxes")


@module.server
def contents_server(
    input: Inputs,
    output: Outputs,
    session: Session,
    workspace: Workspace,
    stock: StockInputs,
    grounds: Callable[[], str],
) -> None:
    """`grounds` gives the method that the goal rests on."""
    contents = SavedSection(workspace, SECTION, ReportContents)

    def prepare() -> Callable[[], Support]:
        return partial(supported_methods, stock.table(), stock.years(), ages=stock.ages(), fit=stock.fit())

    support = later(workspace, prepare)

    def applies(name: str) -> bool:
        if name == "productivity":
            return any(fit.record.spec.process.moves_productivity for fit in workspace.fits())
        if name == FIT:
            return workspace.has_fit()
        if name in support().refusals:
            return not support().refusals[name]
        return name == "performance" or name in workspace.sections()

    def box(name: str, title: str, checked: bool, fixed: bool = False) -> Tag:
        sends = sends_change(session.ns("tick"), name)
        field = tags.input(sends, type="checkbox", checked=checked, disabled=fixed, data_shiny_no_bind_input=True)
        return tags.label(field, " ", title)

    def check_line(name: str, chosen: list[str]) -> TagChild:
        study = workspace.study()
        # A simulation and a status are not saved, so the sign that one was run is a setting, a tick or this visit.
        seen = name in (SENSITIVITY, OTHER_MODELS, *workspace.checks_seen(), *chosen, *workspace.sections())
        unseen = "You have not looked at it yet." if name == STATUS else "It has not been run."
        why = why_not_run(study, name, FIT in chosen) or (None if seen else unseen)
        if why is None:
            return tags.div(box(name, CHECKS[name], name in chosen))
        opens = go_to(_PAGES[name], "Open it", "as-link") if name == STATUS or FIT in chosen else None
        return tags.div(box(name, CHECKS[name], False, True), " ", tags.span({"class": "hint"}, rich(why), " ", opens))

    @render.ui
    def boxes() -> TagChild:
        try:
            chosen = chosen_parts(workspace.study().choices, grounds())
            offered = [name for name in TITLES if name in chosen or applies(name)]
            checks = [check_line(name, chosen) for name in CHECKS if workspace.has_fit() or name == STATUS]
        except InputError:
            return None  # The page beside it says why.
        bases = box(_BOTH_BASES, "Median and mean bases side by side", contents().both_bases)
        return TagList(
            tags.fieldset({"class": "contents checks"}, tags.legend("Checks to include"), *checks),
            tags.fieldset(
                {"class": "contents"},
                tags.legend("The full report also holds"),
                *(box(name, TITLES[name], name in chosen, name == grounds()) for name in offered),
                bases if FIT in chosen else None,
            ),
        )

    @on(input.tick)
    def _tick() -> None:
        name, wanted = input.tick()["about"], bool(input.tick()["value"])
        workspace.note_seen(name)  # So that unticking it does not take the box away.
        if name == _BOTH_BASES:
            contents.change(both_bases=wanted)
        elif name in TITLES or name in CHECKS:
            contents.change(methods={**contents().methods, name: wanted})
