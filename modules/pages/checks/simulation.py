"""Simulation: what managing for each goal would do to the fishery."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from htmltools import Tag, TagChild, TagList, tags
from shiny import Inputs, Outputs, Session, module, reactive, render, req, ui

from data.errors import InputError
from data.harvest_lines import Points
from escgoal.checks.simulation import SECTION, ProjectionSummary, Scenario, goals_to_project
from escgoal.jobs import simulation_job
from escgoal.reports.topics.harvest_rules import rule_meaning
from escgoal.reports.topics.simulation import (
    concern_table,
    deciding_table,
    fan_chart,
    outcome_sentence,
    rule_sentence,
    simulation_table,
)
from models.series.concern_rule import ConcernRule
from models.simulation.fitted_population import MaturityNeeded
from models.simulation.harvest_rule import HarvestRule
from modules.pages.checks.harvest_line import first_line, fits_fields, line_fields, line_form, typed_line
from modules.pages.checks.harvest_rules import Request, rules_server, rules_ui
from modules.pages.checks.maturity import maturity_server, maturity_ui
from modules.widgets.chart import chart_server, chart_ui
from modules.widgets.controls import event_button, fish_field, fish_text, number_field, on, parse_fish
from modules.widgets.download import file_name
from modules.widgets.form import Fields, bind_form, form_fault
from modules.widgets.gate import gate_server, gate_ui, needs_fit
from modules.widgets.goal import goal_fields
from modules.widgets.table import table_server, table_ui
from modules.widgets.task import Control, task_server, task_ui
from modules.widgets.text import fields, folded, glossed, hint, notice, notices, panel, rich
from modules.workspace import Workspace

_RULES = {
    "middle": "Aim at the middle of the goal",
    "lower": "Aim at the lower bound",
    "upper": "Aim at the upper bound",
    "rate": "Take a fixed share of the run",
    "line": "Set the rate by run size",
}
_PERCENTS = {
    "harvest_rate": ("Harvest rate", 0, 99),
    "max_harvest_rate": ("Maximum harvest rate", 1, 100),
    "forecast_cv": ("Forecast error", 0, 200),
    "implementation_cv": ("Implementation error", 0, 200),
}
_PLAIN = ("years", "replicates", "seed", "concentration", "drift")
_FIRST_RATE = 40


@module.ui
def simulate_ui() -> TagList:
    number = partial(number_field, width="7rem", update_on="blur")

    def share(id: str, width: str = "14rem") -> Tag:
        return number(id, f"{_PERCENTS[id][0]} (%)", start[id], width=width)

    start = _form_of(Scenario())
    form = tags.div(
        {"class": "panel"},
        fields(
            goal_fields(module.resolve_id("candidate")),
            ui.input_select("rule", "Harvest rule", _RULES, width="19rem"),
            gate_ui("by_rate", share("harvest_rate", "9.5rem")),
        ),
        gate_ui("by_line", gate_ui("long", ui.output_ui("long_line"), otherwise=line_fields())),
        gate_ui(
            "walks",
            ui.input_checkbox(
                "drift",
                "Let productivity drift on, instead of holding that of the recent or chosen years",
                width="auto",
            ),
        ),
        hint("The what-if is projected with the current goal and any pinned goals. Click a row to see that goal."),
        maturity_ui("maturity"),
        folded(
            "Harvest limits, errors and replicates",
            fields(
                fish_field("harvest_floor", "Harvest floor (fish)", "none", "11rem"),
                fish_field("harvest_cap", "Harvest cap (fish)", "none", "11rem"),
                *map(share, ("max_harvest_rate", "forecast_cv", "implementation_cv")),
            ),
            fields(
                number("years", "Years", start["years"]),
                number("replicates", "Replicates", start["replicates"]),
                number("seed", "Seed", start["seed"]),
                number("concentration", "Steadiness of maturity (D)", None, width="13rem"),
                hint("The higher D is, the less maturity varies among broods. If blank, it comes from any age data."),
            ),
            fields(
                number("misses", "Years missed", start["misses"]),
                number("span", "Out of the last", start["span"]),
                hint("These make a stock of concern in the simulation."),
            ),
        ),
        form_fault(),
        ui.output_ui("state", aria_live="polite"),
        tags.div({"class": "status"}, task_ui("task")),
    )
    outcomes = table_ui("outcomes")
    outcomes.children[-1] = ui.download_link("csv", "CSV", class_="save", title="Download every outcome as CSV")
    shown = gate_ui(
        "shown",
        tags.div({"class": "panel"}, ui.output_ui("sentence", aria_live="polite")),
        tags.div(
            {"class": "outcomes"},
            outcomes,
            folded("Every outcome", table_ui("details")),
            gate_ui("screened", folded("The chance of becoming a stock of concern", table_ui("concern"))),
        ),
        chart_ui("fans", "max(19rem, 100vh - 32rem)"),
        panel("What the simulation assumes", ui.output_ui("notes")),
    )
    return gate_ui("ready", form, tags.div({"class": "dims-outdated"}, shown, rules_ui("rules")), otherwise=needs_fit())


def _form_of(scenario: Scenario, last_line: Points = ()) -> dict[str, Any]:
    """The `last_line` stays in its fields while another kind of rule is tried."""
    rule = scenario.rule
    percents = {name: getattr(rule, name) for name in _PERCENTS}
    return {
        "rule": "line" if rule.line else rule.target if rule.harvest_rate is None else "rate",
        **line_form(rule.line or last_line),
        **dict(scenario.concern),
        **{name: _FIRST_RATE if value is None else round(100 * value, 8) for name, value in percents.items()},
        "harvest_floor": fish_text(rule.harvest_floor or None),
        "harvest_cap": fish_text(rule.harvest_cap),
        **{name: getattr(scenario, name) for name in _PLAIN},
    }


def _scenario_of(form: Fields, saved: Scenario, untyped_line: Points) -> Scenario:
    """A line with none of its fields filled is the `untyped_line`."""

    def share(name: str) -> float:
        label, low, high = _PERCENTS[name]
        if form[name] is None or not low <= form[name] <= high:
            raise InputError(f"{label} must be from {low} to {high} percent; got {form[name]}.")
        return float(form[name] / 100)

    plan: dict[str, Any] = {"target": form["rule"]}
    if form["rule"] == "rate":
        plan = {"harvest_rate": share("harvest_rate")}
    elif form["rule"] == "line":
        plan = {"line": typed_line(form) or untyped_line}
    rule = HarvestRule.of(
        **plan,
        **{name: share(name) for name in _PERCENTS if name != "harvest_rate"},
        harvest_floor=parse_fish(form["harvest_floor"], "harvest floor") or 0,
        harvest_cap=parse_fish(form["harvest_cap"], "harvest cap"),
    )
    if rule.line and rule.line == saved.rule.line:
        rule = rule.but(name=saved.rule.name)
    concern = ConcernRule.of(misses=form["misses"], span=form["span"])
    return saved.but(rule=rule, concern=concern, **{name: form[name] for name in _PLAIN})


def _in_worker(request: Request, control: Control) -> ProjectionSummary | InputError:
    results, *asked = request
    return control.run(simulation_job, results.record, results.basis, results.productivity_years, *asked)


@module.server
def simulate_server(input: Inputs, output: Outputs, session: Session, workspace: Workspace) -> None:
    task = workspace.task()
    asked: list[Request | None] = [None]
    answered = reactive.value[tuple[Request, ProjectionSummary | InputError] | None](None)
    picked = reactive.value(0)
    scenario = reactive.calc(lambda: workspace.section(SECTION, Scenario))

    @reactive.calc
    def request() -> Request:
        goals = goals_to_project(workspace.candidate(), workspace.current_goal(), workspace.pinned(), "What-if")
        return workspace.results(), goals, scenario(), workspace.goal_history()

    last_line = reactive.value[Points](())

    def new_line() -> Points:
        spawners = workspace.record().largest_spawners if workspace.has_fit() else 1000
        return first_line(workspace.current_goal() or workspace.candidate(), spawners / 2)

    def save(form: Fields) -> None:
        line = scenario().rule.line or last_line()
        changed = _scenario_of(form, scenario(), line or new_line())
        last_line.set(line)
        workspace.save_section(SECTION, changed)

    refused = bind_form(input, session, lambda: _form_of(scenario(), last_line()), save, resets=workspace.opened)
    ages_refused = maturity_server("maturity", workspace, scenario)
    rules_server("rules", workspace, scenario, request, lambda: refused() or ages_refused())
    on(workspace.opened)(lambda: last_line.set(()))

    @on(input.retype)
    def _retype() -> None:
        workspace.save_section(SECTION, scenario().but(rule=scenario().rule.following(line=new_line())))

    @render.ui
    def long_line() -> TagChild:
        rule = scenario().rule
        retype = event_button("Type another line", session.ns("retype"), style="as-link")
        return tags.p({"class": "hint"}, f"{rule.name}. " if rule.name else "", rule_meaning(rule), " ", retype)

    # Before the outputs, which would otherwise be sent blank and marked as in progress at once. Shiny refuses that.
    @reactive.effect(priority=1)
    def _project() -> None:
        # Only while the page is in view, so that a drag on another page starts nothing.
        if session.clientdata.output_hidden("state") is False and request()[1] and request() != asked[0]:
            start(request())

    def start(wanted: Request) -> None:
        asked[0] = wanted

        def show(simulated: ProjectionSummary | InputError) -> None:
            answered.set((wanted, simulated))
            if isinstance(simulated, ProjectionSummary):
                workspace.note_seen(SECTION)

        task.start(partial(_in_worker, wanted), show)

    @reactive.calc
    def answer() -> ProjectionSummary | InputError | None:
        simulated = answered()
        return simulated[1] if simulated and simulated[0] == request() else None

    def is_shown() -> bool:
        if not workspace.has_fit() or refused() or ages_refused():
            return False
        # The last figures stay, dimmed, for the moment that new ones take.
        last = answered()
        return bool(last and isinstance(last[1], ProjectionSummary) and (answer() or task.running()))

    def projection() -> ProjectionSummary:
        simulated = answer()
        req(isinstance(simulated, ProjectionSummary), cancel_output="progress" if task.running() else False)
        return simulated  # type: ignore[return-value]

    def index() -> int:
        return picked() if picked() < len(request()[1]) else 0

    gate_server("by_rate", lambda: input.rule() == "rate")
    gate_server("by_line", lambda: input.rule() == "line")
    gate_server("long", lambda: not fits_fields(scenario().rule.line))
    gate_server("ready", workspace.has_fit)
    gate_server("walks", lambda: workspace.has_fit() and workspace.results().averaged_years)
    gate_server("shown", is_shown)
    gate_server("screened", lambda: workspace.policy() in (None, "alaska"))
    task_server("task", task)
    on(input.again)(lambda: start(request()))
    table_server("outcomes", lambda: deciding_table(projection()), on_pick=picked.set)
    table_server("details", lambda: replace(simulation_table(projection()), title="Every outcome of the simulation"))
    table_server("concern", lambda: concern_table(projection()))
    chart_server("fans", lambda: fan_chart(projection(), index()))

    @render.download_link(
        filename=lambda: file_name(simulation_table(projection()).title, ".csv"), media_type="text/csv"
    )
    def csv() -> Iterator[bytes]:
        yield simulation_table(projection()).to_csv()

    @render.ui
    def sentence() -> TagChild:
        return tags.p({"class": "lead-sentence"}, glossed(outcome_sentence(projection(), index())))

    @render.ui
    def state() -> TagChild:
        simulated = answer()
        if not request()[1]:
            return notice("Type a goal above to see what it would do.", kind="info")
        if ages_refused():
            return None  # The form says why, and the last warnings are about other ages.
        if isinstance(simulated, MaturityNeeded):
            return notice(
                f"{simulated.reason} The simulation starts once the percents above add up to 100.", kind="info"
            )
        if isinstance(simulated, InputError):
            return notice(str(simulated), kind="danger")
        if simulated is None:
            again = ui.input_action_link("again", "Run it again")
            return tags.span() if task.running() else notice("The simulation was stopped. ", again, kind="info")
        return tags.div(notices(simulated.warnings))

    @render.ui
    def notes() -> TagChild:
        assumed = (rule_sentence(projection().scenario.rule), *projection().notes, projection().against_msy)
        return tags.ul({"class": "notes"}, *(tags.li(rich(note)) for note in filter(None, assumed)))
