"""How firm is it? Refits of the fit on screen, and what moves its S_msy and the goal most."""

from htmltools import TagChild, TagList, tags
from shiny import Inputs, Outputs, Session, module, reactive, render, req, ui

from data.errors import InputError
from data.values import Value
from escgoal.checks.sensitivity import Refit, Sensitivity, make_refits, require_yield, still_to_make
from escgoal.checks.variations import CHECKS, PEELS, Check, Variation, variations
from escgoal.reports.topics.sensitivity import (
    CHECK_TITLES,
    check_chart,
    findings,
    movers_chart,
    refit_counts,
    sensitivity_table,
)
from escgoal.stocks.saved_checks import RefitConditions, add_refits, refits_on
from modules.pages.checks.fits import on_screen
from modules.widgets.chart import chart_server, chart_ui
from modules.widgets.form import Fields, bind_form, form_fault
from modules.widgets.gate import gate_server, gate_ui
from modules.widgets.table import table_server, table_ui
from modules.widgets.task import Control, task_server, task_ui
from modules.widgets.text import fields, folded, glossed, hint, notice, notices, panel
from modules.workspace import Workspace


class Checks(Value):
    checks: tuple[Check, ...] = CHECKS
    peels: int = PEELS


@module.ui
def sensitivity_ui() -> TagList:
    run = ui.input_action_button("run", "Test how firm it is", class_="btn-primary")
    titles = {str(check): title for check, title in CHECK_TITLES.items()}
    choices = fields(
        ui.input_checkbox_group("checks", "Checks", titles, selected=list(CHECKS), inline=True),
        ui.input_numeric("peels", "Latest years to leave out", PEELS, min=1, width="11rem"),
    )
    return TagList(
        panel(
            "How firm is it?",
            ui.output_ui("verdict", aria_live="polite"),
            gate_ui("wanted", run),
            task_ui("task"),
            folded("Choose the checks", choices),
            form_fault(),
        ),
        gate_ui(
            "done",
            chart_ui("movers", "22rem"),
            *(gate_ui(f"has_{n}", chart_ui(f"check_{n}", "20rem")) for n in range(len(CHECKS))),
            table_ui("refits", "27rem"),
        ),
    )


@module.server
def sensitivity_server(input: Inputs, output: Outputs, session: Session, workspace: Workspace) -> None:
    task = workspace.task()
    task_server("task", task, resets=workspace.opened)
    testing = reactive.value("")
    chosen = reactive.calc(lambda: workspace.section("sensitivity", Checks))

    def choose(form: Fields) -> None:
        wanted = Checks.of(checks=form["checks"] or (), peels=form["peels"])
        variations(workspace.record(), wanted.checks, wanted.peels)
        workspace.save_section("sensitivity", wanted)

    fault = bind_form(input, session, lambda: dict(chosen()), choose, resets=workspace.opened)

    def conditions() -> RefitConditions:
        return RefitConditions.of(on_screen(workspace).key, workspace.results(), workspace.percent())

    def made() -> tuple[Refit, ...]:
        return refits_on(workspace.refits(), conditions()) if workspace.has_fit() else ()

    @reactive.calc
    def planned() -> list[Variation]:
        return variations(workspace.record(), chosen().checks, chosen().peels)

    @reactive.calc
    def result() -> Sensitivity:
        req(made())
        goal = workspace.candidate() or workspace.current_goal()
        return Sensitivity(workspace.results(), made(), workspace.percent(), goal)

    def wanted() -> bool:
        if task.running() or not workspace.has_fit() or workspace.results().production.s_msy == 0:
            return False
        try:
            return not made() or bool(still_to_make(planned(), made()))
        except InputError:
            return False  # The panel says why.

    def serve_check(n: int, check: Check) -> None:
        gate_server(f"has_{n}", lambda: any(refit.variation.check == check for refit in made()))
        chart_server(f"check_{n}", lambda: check_chart(result(), check))

    gate_server("done", lambda: any(workspace.basis() == "median" or not refit.outdated_mean for refit in made()))
    gate_server("wanted", wanted)
    chart_server("movers", lambda: movers_chart(result()))
    table_server("refits", lambda: sensitivity_table(result()), sortable=True)
    for n, check in enumerate(CHECKS):
        serve_check(n, check)

    @render.ui
    def verdict() -> TagChild:
        name = on_screen(workspace).name
        elsewhere = task.running() and testing() != name
        said = TagList()
        try:
            require_yield(workspace.results())
            if made():
                sentences = (tags.p({"class": "finding"}, glossed(text)) for text in findings(result()))
                counts = refit_counts(change.variation for change in result().changes)
                said.append(hint(f"{name}, refitted {counts}."), notices(result().warnings), *sentences)
            if text := plan(name):
                said.append(notice(text, kind="info") if made() else tags.p(glossed(text)))
        except InputError as error:
            said.append(hint(str(error)))
        return TagList(said, notice(f"The refits under way are of {testing()}.", kind="info") if elsewhere else None)

    def plan(name: str) -> str:
        possible = [v for v in still_to_make(planned(), made()) if v.spec]
        if made() and not possible:
            return ""
        lead = "Find the year or assumption that moves S_msy and the goal most."
        slow = " With latent states each takes seconds, so allow some minutes; you can use the other pages meanwhile."
        return (
            f"{'More checks are chosen than have been run.' if made() else lead} This refits {name} "
            f"{refit_counts(possible)}.{'' if workspace.record().structure.takes_counts_as_exact else slow}"
        )

    @task.on(input.run)
    def _run() -> None:
        results, started, to_make = workspace.results(), conditions(), still_to_make(planned(), made())

        def work(control: Control) -> None:
            for refit in make_refits(results, started.percent, to_make, control, control.report):
                control.hand_over((started, refit))

        if not fault():
            testing.set(on_screen(workspace).name)
            task.start(work)

    @task.on_parts
    def _save(finished: list[tuple[RefitConditions, Refit]]) -> None:
        for started, refit in finished:
            workspace.refits.set(add_refits(workspace.refits(), started, [refit]))
