"""How firm is it? Refits of the fit on screen, and what moves its S_msy and the goal most."""

from collections import Counter
from typing import Any

from htmltools import TagChild, TagList, tags
from shiny import Inputs, Outputs, Session, module, reactive, render, req, ui

from data.errors import InputError
from data.values import Value
from escgoal.comparing.firmness import Refit, Sensitivity, require_yield, sensitivity
from escgoal.comparing.variations import CHECKS, PEELS, Check, variations
from escgoal.reports.sensitivity_charts import check_chart, movers_chart
from escgoal.reports.sensitivity_text import CHECK_TITLES, findings, sensitivity_table
from modules.compare_fits import on_screen
from modules.widgets.chart import chart_server, chart_ui
from modules.widgets.form import bind_form, form_fault
from modules.widgets.gate import gate_server, gate_ui
from modules.widgets.table import table_server, table_ui
from modules.widgets.task import Control, task_server, task_ui
from modules.widgets.text import fields, folded, glossed, hint, notice, notices, panel
from modules.workspace import Workspace

_KEPT = 6
"""Finished runs that a visitor can go back to by putting their fit on screen."""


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
            ui.output_ui("found", aria_live="polite"),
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
    task_server("task", task)
    finished = reactive.value[dict[tuple[Any, ...], tuple[Refit, ...]]]({})
    testing = reactive.value("")

    def chosen() -> Checks:
        return workspace.section("sensitivity", Checks)

    def choose(form: Any) -> None:
        wanted = Checks.of(checks=form["checks"] or (), peels=form["peels"])
        variations(workspace.record(), wanted.checks, wanted.peels)
        workspace.keep_section("sensitivity", wanted)

    fault = bind_form(input, session, lambda: dict(chosen()), choose, resets=workspace.opened)

    def key() -> tuple[Any, ...]:
        """All that the refits depend on. The basis and the goal are applied afterwards."""
        return on_screen(workspace).key, workspace.percent(), workspace.results().productivity_years, chosen()

    def done() -> bool:
        return workspace.has_fit() and key() in finished()

    @reactive.calc
    def result() -> Sensitivity:
        req(done())
        goal = workspace.candidate() or workspace.current_goal()
        return Sensitivity(workspace.results(), finished()[key()], workspace.percent(), goal)

    def wanted() -> bool:
        if task.running() or not workspace.has_fit() or workspace.results().production.s_msy == 0:
            return False
        return not done() or any(refit.fault and refit.variation.spec for refit in finished()[key()])

    def serve_check(n: int, check: Check) -> None:
        gate_server(f"has_{n}", lambda: check in chosen().checks)
        chart_server(f"check_{n}", lambda: check_chart(result(), check))

    gate_server("done", done)
    gate_server("wanted", wanted)
    chart_server("movers", lambda: movers_chart(result()))
    table_server("refits", lambda: sensitivity_table(result()), sortable=True)
    for n, check in enumerate(CHECKS):
        serve_check(n, check)

    @render.ui
    def found() -> TagChild:
        name = on_screen(workspace).name
        elsewhere = task.running() and testing() != name
        try:
            require_yield(workspace.results())
            if done():
                sentences = (tags.p({"class": "finding"}, glossed(text)) for text in findings(result()))
                said = TagList(hint(f"{name}, refitted {len(result().changes)} times."), *sentences)
                said.append(notices(result().warnings))
            else:
                said = TagList(tags.p(glossed(plan(name))))
        except InputError as error:
            said = TagList(hint(str(error)))
        return TagList(said, notice(f"The refits under way are of {testing()}.", kind="info") if elsewhere else None)

    def plan(name: str) -> str:
        record = workspace.record()
        counts = Counter(v.check for v in variations(record, chosen().checks, chosen().peels) if v.spec)
        parts = {
            "drop-one": "each without one year",
            "retrospective": "each ending a year earlier",
            "priors": "under other priors and assumptions",
        }
        listed = ", ".join(f"{count} {parts[check]}" for check, count in counts.items())
        slow = " With latent states each takes seconds, so allow a few minutes; you can use the other pages meanwhile."
        return (
            f"Find the year or assumption that moves S_msy and the goal most. This refits {name} {counts.total()} "
            f"times: {listed}.{slow * (record.spec.structure != 'brood')}"
        )

    @reactive.effect
    @reactive.event(input.run)
    def _run() -> None:
        results, percent, settings, started = workspace.results(), workspace.percent(), chosen(), key()

        def work(control: Control) -> tuple[Refit, ...]:
            return sensitivity(results, None, percent, settings.checks, settings.peels, control, control.report).refits

        def keep(refits: tuple[Refit, ...]) -> None:
            finished.set(dict([*finished().items(), (started, refits)][-_KEPT:]))

        if not fault():
            testing.set(on_screen(workspace).name)
            task.start(work, keep)

    @reactive.effect
    @reactive.event(workspace.opened)
    def _abandon() -> None:
        task.cancel()
