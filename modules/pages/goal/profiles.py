"""The profiles, goal ranges, and what-ifs side by side."""

from collections.abc import Callable
from html import escape
from typing import Any

from htmltools import HTML, TagChild, TagList, tags
from shiny import Inputs, Outputs, Session, module, reactive, render, ui

from data.errors import InputError
from escgoal.answers.answer import FIT
from escgoal.answers.settings import MAX_PINNED
from escgoal.fits import ranges as goal_rules
from escgoal.fits.chances import SECTION, AskedChances
from escgoal.fits.labels import basis_of
from escgoal.fits.results import PERCENTS
from escgoal.reports.table import Table
from escgoal.reports.topics import goals as goal_tables
from escgoal.reports.topics.curve import yield_chart
from escgoal.reports.topics.goals import profiles_chart, target_chart
from models.posterior.goals import Goal
from modules.widgets.chart import chart_server, chart_ui
from modules.widgets.controls import event_button, fish_field, fish_text, on, parse_fish
from modules.widgets.form import Fields, bind_form, form_fault
from modules.widgets.gate import gate_server, gate_ui, needs_fit
from modules.widgets.goal import goal_fields
from modules.widgets.range_grid import range_grid_server, range_grid_ui
from modules.widgets.table import table_server, table_ui
from modules.widgets.text import columns, enter_current_goal, fields, glossed, hint, notice, panel, plain_output
from modules.workspace import Workspace


@module.ui
def goals_ui() -> TagList:
    candidate = panel(
        "What-if",
        fields(
            goal_fields(module.resolve_id("candidate")),
            ui.input_numeric("percent", "% of MSY", 90, min=1, max=99.9, step=5, width="5.5rem"),
            ui.input_action_button("pin", "Pin", class_="btn-outline-primary", title="Keep this goal for comparison"),
        ),
        form_fault(),
        plain_output("sentence", aria_live="polite"),
        ui.output_ui("pins"),
    )
    kinds = {"yield": "Yield", "recruitment": "Recruitment"}
    ranges = tags.div(
        {"class": "with-switch"},
        range_grid_ui("ranges"),
        ui.input_radio_buttons("kind", tags.span({"class": "visually-hidden"}, "Ranges for"), kinds, inline=True),
    )
    more_chances = TagList(
        ui.input_text(
            "chances",
            "Also give ranges at these chances (%)",
            placeholder="Such as 75, 85",
            update_on="blur",
            width="100%",
        ),
        form_fault("chances_fault"),
    )
    targets = panel(
        "Targets",
        fields(
            fish_field("yield_target", "Yield target (fish)", width="11rem"),
            fish_field("recruit_target", "Recruit target (fish)", width="11rem"),
        ),
        form_fault("target_fault"),
        hint("Enter a target to see the chance of beating it at each escapement."),
    )
    return gate_ui(
        "ready",
        columns(
            tags.div(
                chart_ui("profiles", height="max(31rem, 100vh - 19rem)", draggable=True),
                gate_ui("can_adjust", ui.input_checkbox("adjusted", "Overlay the adjusted profiles", width="100%")),
            ),
            tags.div(candidate, ranges, more_chances),
            widths="6fr 5fr",
        ),
        columns(
            tags.div(table_ui("candidates"), gate_ui("no_current", tags.p(enter_current_goal()))),
            tags.div(table_ui("thumb"), targets, gate_ui("has_target", chart_ui("targets", "18rem"))),
            widths="3fr 2fr",
        ),
        chart_ui("expected_yield", "26rem", draggable=True),
        otherwise=needs_fit(),
    )


@module.server
def goals_server(input: Inputs, output: Outputs, session: Session, workspace: Workspace) -> None:
    results, percent = workspace.results, workspace.percent
    no_room = reactive.value(False)

    def set_percent(form: Fields) -> None:
        if form["percent"] is None or not 1 <= form["percent"] <= 99.9:
            raise InputError(
                f"The percent of MSY must be from 1 to 99.9; got {form['percent']}. {percent():g}% is shown."
            )
        workspace.choose(**form)

    def read_targets() -> Fields:
        targets = {"yield_target": workspace.yield_target(), "recruit_target": workspace.recruit_target()}
        return {name: fish_text(value) for name, value in targets.items()}

    def set_targets(form: Fields) -> None:
        workspace.choose(**{name: parse_fish(text, name.replace("_", " ")) for name, text in form.items()})

    @reactive.calc
    def asked() -> AskedChances:
        return workspace.section(SECTION, AskedChances)

    def set_chances(form: Fields) -> None:
        workspace.save_section(SECTION, AskedChances.parse(form["chances"]))

    gate_server("ready", workspace.has_fit)
    gate_server("no_current", lambda: not workspace.current_goal())
    bind_form(input, session, lambda: {"percent": percent()}, set_percent)
    bind_form(input, session, read_targets, set_targets, name="target_fault")
    bind_form(
        input, session, lambda: {"chances": str(asked())}, set_chances, resets=workspace.opened, name="chances_fault"
    )

    def of_ranges(make: Callable[..., Any]) -> Callable[[], Any]:
        return lambda: make(results(), input.kind(), {*PERCENTS, percent()}, asked().chances)

    def adopt(goal: Goal | None) -> None:
        workspace.choose(candidate=goal and goal.but(name=""), method=FIT)

    def candidates() -> Table:
        candidate = workspace.candidate()
        goals = [candidate and candidate.but(name="What-if"), workspace.current_goal(), *workspace.pinned()]
        if not any(goals):
            raise InputError("Set a what-if above, and pin it to compare it with others here.")
        targets = workspace.yield_target(), workspace.recruit_target()
        return goal_tables.candidate_table(results(), [goal for goal in goals if goal], percent(), *targets)

    chart_server("profiles", lambda: profiles_chart(results(), percent(), input.adjusted()))
    gate_server("can_adjust", lambda: workspace.has_fit() and results().adjusted_profiles(percent()))
    chart_server("expected_yield", lambda: yield_chart(results()))
    gate_server("has_target", lambda: (workspace.yield_target(), workspace.recruit_target()) != (None, None))
    chart_server("targets", lambda: target_chart(results(), workspace.yield_target(), workspace.recruit_target()))
    table_server("candidates", candidates)
    range_grid_server(
        "ranges", *map(of_ranges, (goal_rules.goal_ranges, goal_tables.range_grid, goal_tables.goal_range_table))
    )
    table_server(
        "thumb",
        lambda: goal_tables.thumb_table(results(), percent()),
        on_pick=lambda row: adopt(goal_rules.thumb_goals(results())[row]),
    )

    @render.ui
    def sentence() -> TagChild:
        if (goal := workspace.candidate()) is None:
            return hint("Type a goal, or click a range below.")
        lead = glossed(goal_tables.goal_sentence(results(), goal, percent()))
        advice = hint(f"Based on {basis_of(results())}. Drag the goal, or click a range below.")
        adjusted = escape(goal_tables.adjusted_sentence(results(), goal, percent()))
        return HTML(f'<p class="lead-sentence">{lead}</p><p class="adjusted">{adjusted}</p>{advice}')

    @render.ui
    def pins() -> TagChild:
        chips = (
            tags.span(
                {"class": "chip"},
                event_button(f"{goal.name}: {goal}", session.ns("recall"), i, None),
                event_button("×", session.ns("unpin"), i, None, aria_label=f"Unpin {goal.name}"),
            )
            for i, goal in enumerate(workspace.pinned())
        )
        refusal = f"At most {MAX_PINNED} goals can be pinned. Unpin one first."
        return TagList(*chips, notice(refusal, kind="danger") if no_room() else None)

    @on(input.pin)
    def _pin() -> None:
        goal, pinned = workspace.candidate(), workspace.pinned()
        no_room.set(len(pinned) >= MAX_PINNED)
        if goal and not no_room() and goal not in [other.but(name="") for other in pinned]:
            name = next(f"Option {c}" for c in "ABCDEFGH" if f"Option {c}" not in {other.name for other in pinned})
            workspace.choose(pinned=(*pinned, goal.but(name=name)))

    @on(input.unpin)
    def _unpin() -> None:
        no_room.set(False)
        workspace.choose(pinned=tuple(goal for i, goal in enumerate(workspace.pinned()) if i != input.unpin()))

    @on(input.recall)
    def _recall() -> None:
        adopt(dict(enumerate(workspace.pinned())).get(input.recall(), workspace.candidate()))
