"""Harvest rules side by side, at the foot of the Simulation page."""

from collections.abc import Callable
from functools import partial

from htmltools import Tag, TagChild, tags
from shiny import Inputs, Outputs, Session, module, reactive, render, req, ui

from data.errors import InputError
from data.goals import GoalPeriod
from data.harvest_lines import RUN_UNITS
from escgoal.checks.harvest_rules import RuleComparison, read_rules
from escgoal.checks.simulation import MOST_RULES, SECTION, Scenario
from escgoal.fits.results import Results
from escgoal.jobs import rules_job
from escgoal.reports.table import Table
from escgoal.reports.topics import harvest_rules as outputs
from models.posterior.goals import Goal
from models.simulation.fitted_population import MaturityNeeded
from models.simulation.harvest_rule import HarvestRule
from modules.widgets.chart import chart_server, chart_ui
from modules.widgets.controls import event_button, number_field, on
from modules.widgets.form import Fields, bind_form, form_fault
from modules.widgets.gate import gate_server, gate_ui
from modules.widgets.table import table_server, table_ui
from modules.widgets.task import Control, task_server, task_ui
from modules.widgets.text import fields, folded, hint, notice, notices, panel, rich
from modules.widgets.upload import take_uploads, upload_ui
from modules.workspace import Workspace

Request = tuple[Results, list[Goal], Scenario, tuple[GoalPeriod, ...]]
_LEVELS = ("recent", "long_term", "depressed")


@module.ui
def rules_ui() -> Tag:
    from_file = folded(
        "Pin rules from a file",
        hint(
            "Each row of the file is a point, with a run and a harvest rate. A column named rule tells several apart."
        ),
        fields(
            ui.input_select("unit", "Its runs are in", list(RUN_UNITS), width="9rem"),
            upload_ui("file", "A file of harvest rules"),
        ),
    )
    form = panel(
        "Harvest rules side by side",
        hint("Pin the rule that is set above, and then set another. Each pinned rule keeps its own harvest limits."),
        fields(
            ui.input_text("name", "Name (optional)", width="13rem"),
            event_button("Pin the rule above", module.resolve_id("pin")),
        ),
        ui.output_ui("pinned"),
        from_file,
        task_ui("editing"),
        ui.input_checkbox("compares", "Compare under recent, long-term and depressed productivity", width="auto"),
        gate_ui(
            "comparing",
            fields(
                number_field("depressed", "Depressed α (% of long-term)", width="14rem", update_on="blur"),
                hint("If this is blank, depressed productivity is that of the poorest five successive broods."),
            ),
        ),
        form_fault(),
        ui.output_ui("state", aria_live="polite"),
        tags.div({"class": "status"}, task_ui("task")),
    )
    shown = gate_ui(
        "shown",
        tags.div(
            {"class": "outcomes"}, *map(table_ui, _LEVELS), folded("Every outcome of each rule", table_ui("every"))
        ),
        chart_ui("trade_off", "24rem"),
        chart_ui("rates", "21rem"),
        panel("The rules, and how they are judged", ui.output_ui("notes")),
    )
    return tags.div({"class": "rules"}, form, shown)


def _in_worker(request: Request, control: Control) -> RuleComparison | InputError:
    results, *asked = request
    return control.run(rules_job, results.record, results.basis, results.productivity_years, *asked)


@module.server
def rules_server(
    input: Inputs,
    output: Outputs,
    session: Session,
    workspace: Workspace,
    scenario: Callable[[], Scenario],
    request: Callable[[], Request],
    refused: Callable[[], object],
) -> None:
    """`refused` says whether the form above holds an entry that the `scenario` lacks."""
    task, editing = workspace.task(), workspace.task()
    asked: list[Request | None] = [None]
    answered = reactive.value[tuple[Request, RuleComparison | InputError] | None](None)

    def change(**changes: object) -> None:
        workspace.save_section(SECTION, scenario().but(**changes))

    def read() -> Fields:
        share = scenario().depressed_share
        return {"compares": scenario().compares, "depressed": share and round(100 * share, 8)}

    def write(form: Fields) -> None:
        if (share := form["depressed"]) is not None and not 1 <= share <= 100:
            raise InputError(f"Depressed α must be from 1 to 100 percent of the long-term α; got {share:g}.")
        change(compares=bool(form["compares"]), depressed_share=share and share / 100)

    fault = bind_form(input, session, read, write, resets=workspace.opened)

    def pin(rules: tuple[HarvestRule, ...]) -> None:
        """A rule that is pinned again takes its new name."""
        kept = {rule.but(name=""): rule for rule in (*scenario().rules, *rules)}
        if len(kept) > MOST_RULES:
            raise InputError(f"At most {MOST_RULES} rules can be pinned, and this would make {len(kept)}.")
        change(rules=tuple(kept.values()), compares=True)

    @editing.on(input.pin)
    def _pin() -> None:
        if refused():
            raise InputError("The rule cannot be pinned until the problem above is corrected.")
        pin((scenario().rule.but(name=input.name().strip()[:80] or scenario().rule.name),))
        ui.update_text("name", value="")

    @editing.on(input.file)
    def _upload() -> None:
        source, unit, like = take_uploads(input.file())[0], input.unit(), scenario().rule
        editing.start(lambda _: read_rules(source, unit, like), pin)

    @editing.on(input.remove)
    def _remove() -> None:
        change(rules=tuple(rule for place, rule in enumerate(scenario().rules) if place != input.remove()))

    @editing.on(input.use)
    def _use() -> None:
        if input.use() in range(len(scenario().rules)):
            own = scenario().rule
            change(
                rule=scenario()
                .rules[input.use()]
                .but(forecast_cv=own.forecast_cv, implementation_cv=own.implementation_cv)
            )

    def is_wanted() -> bool:
        return workspace.has_fit() and scenario().compares and bool(request()[1])

    @reactive.effect
    def _compare() -> None:
        # Only while the page is in view, so that a drag on another page starts nothing.
        if workspace.page() == "simulate" and is_wanted() and request() != asked[0]:
            start(request())

    def start(wanted: Request) -> None:
        asked[0] = wanted
        task.start(partial(_in_worker, wanted), lambda compared: answered.set((wanted, compared)))

    @reactive.calc
    def answer() -> RuleComparison | InputError | None:
        compared = answered()
        return compared[1] if compared and is_wanted() and compared[0] == request() else None

    def is_shown() -> bool:
        if not is_wanted() or refused() or fault():
            return False
        last = answered()
        return bool(last and isinstance(last[1], RuleComparison) and (answer() or task.running()))

    def comparison() -> RuleComparison:
        compared = answer()
        req(isinstance(compared, RuleComparison), cancel_output="progress" if task.running() else False)
        return compared  # type: ignore[return-value]

    def level(index: int) -> Table:
        return outputs.level_table(comparison(), comparison().levels[index])

    gate_server("comparing", lambda: scenario().compares or fault())
    gate_server("shown", is_shown)
    task_server("task", task)
    task_server("editing", editing)
    on(input.again)(lambda: start(request()))
    for index, name in enumerate(_LEVELS):
        table_server(name, partial(level, index))
    table_server("every", lambda: outputs.every_outcome_table(comparison()))
    chart_server("trade_off", lambda: outputs.trade_off_chart(comparison()))
    chart_server("rates", lambda: outputs.rates_chart(comparison()))

    @render.ui
    def pinned() -> TagChild:
        def item(place: int, rule: HarvestRule) -> Tag:
            name = outputs.rule_name(rule)
            use = event_button("Use above", session.ns("use"), place, "as-link", aria_label=f"Use above: {name}")
            remove = event_button("Remove", session.ns("remove"), place, "as-link", aria_label=f"Remove {name}")
            return tags.li(tags.strong(f"{name}. "), outputs.rule_meaning(rule), " ", use, " ", remove)

        return tags.ul({"class": "notes"}, *(item(*pair) for pair in enumerate(scenario().rules)))

    @render.ui
    def state() -> TagChild:
        compared = answer()
        if not is_wanted() or refused() or isinstance(compared, MaturityNeeded):
            waits = scenario().compares
            return notice("The comparison starts once the simulation above can run.", kind="info") if waits else None
        if isinstance(compared, InputError):
            return notice(str(compared), kind="danger")
        if compared is None:
            again = ui.input_action_link("again", "Run it again")
            return tags.span() if task.running() else notice("The comparison was stopped. ", again, kind="info")
        return tags.div(notices(compared.warnings))

    @render.ui
    def notes() -> TagChild:
        return tags.ul({"class": "notes"}, *(tags.li(rich(note)) for note in outputs.rule_notes(comparison())))
