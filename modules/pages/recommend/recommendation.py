"""The recommendation on record, the earlier ones, and the form that records another."""

from collections.abc import Callable
from datetime import date

from htmltools import Tag, TagChild, TagList, tags
from shiny import Inputs, Outputs, Session, module, reactive, render, ui

from data.errors import InputError
from data.goals import latest_period
from escgoal.methods.habitat import HabitatSettings, habitat
from escgoal.reports.topics.decision import OLDER_DATA, history_table
from escgoal.stocks.recommendation import KIND_TITLES, Recommendation
from escgoal.stocks.recommending import GROUNDS, adopt, recommend
from escgoal.stocks.study import Study
from models.posterior.goals import Goal
from modules.pages.stock.goal_history import parse_year
from modules.widgets.controls import event_button, fish_field, fish_text, on, parse_fish, picker
from modules.widgets.gate import gate_server, gate_ui
from modules.widgets.readings import distinct
from modules.widgets.table import table_server, table_ui
from modules.widgets.text import fields, folded, hint, notice, notices, panel, rich
from modules.workspace import Workspace

_ACTIONS = {"revise": "Revise", "keep": "Keep", "establish": "Establish", "discontinue": "Discontinue"}
_TEXTS = ("lower", "upper", "target", "rationale")


@module.ui
def recommendation_ui() -> Tag:
    choose = {"": "Choose…"}
    bounds = fields(
        fish_field("lower", "Lower bound", "fish"),
        fish_field("upper", "Upper bound", "none"),
        fish_field("target", "Target (optional)", width="9rem"),
    )
    form = TagList(
        ui.output_ui("lead"),
        fields(ui.output_ui("copy")),
        fields(
            ui.input_select("action", "Action", choose | _ACTIONS, width="8.5rem"),
            ui.input_select("type", "Type of goal", choose | {kind: kind for kind in KIND_TITLES}, width="10.5rem"),
            ui.input_select("method", "It rests on", GROUNDS, width="16rem"),
        ),
        gate_ui("bounded", bounds),
        ui.input_text_area("rationale", "Rationale", width="100%", rows=3, update_on="blur"),
        fields(
            ui.input_text("author", "Author", width="16rem", update_on="blur"),
            ui.input_action_button("record", "Recommend", class_="btn-primary"),
        ),
        hint("What you enter here is saved when you press Recommend."),
        ui.output_ui("fault"),
    )
    return panel(
        "Recommendation",
        ui.output_ui("latest", aria_live="polite"),
        gate_ui("has_earlier", folded("Earlier recommendations", table_ui("earlier", "16rem"))),
        gate_ui("editable", form),
    ).add_class("recommendation")


@module.server
def recommendation_server(
    input: Inputs, output: Outputs, session: Session, workspace: Workspace, read_only: Callable[[], bool], user: str
) -> None:
    task = workspace.task()
    gate_server("editable", lambda: not read_only())
    gate_server("bounded", lambda: input.action() != "discontinue")
    gate_server("has_earlier", lambda: len(workspace.recommendations()) > 1)
    table_server("earlier", lambda: history_table(workspace.recommendations()[:-1]))

    def adoption(made: Recommendation) -> TagChild:
        if made.is_adopted(workspace.goal_history()):
            return hint("It has been adopted, and is in the goal history.")
        if made.action == "keep" or made.goal is None or read_only():
            return None
        years = {str(year): str(year) for year in range(made.date.year, max(made.date.year, date.today().year) + 3)}
        choice = picker("It was adopted, and applies from", session.ns("adopted"), None, {"": "Choose…"} | years, "")
        return folded("After the Board's decision", fields(choice))

    @task.on(input.adopted)
    def _adopt() -> None:
        if not read_only() and (year := parse_year(str(input.adopted()["value"]))):
            workspace.choose(goal_history=adopt(workspace.study(), year).choices.goal_history)

    @on(input.action)
    def _type_that_is_kept() -> None:
        period = latest_period(workspace.goal_history())
        if input.action() and not input.type() and period and period.type:
            ui.update_select("type", selected=period.type)

    @render.ui
    def latest() -> TagChild:
        if (made := workspace.recommendation()) is None:
            return hint("None is recorded. A goal that you drag or type on another page is only a what-if.")
        return tags.div(
            {"class": "on-record"},
            tags.p({"class": "lead-sentence"}, made.sentence),
            notice(OLDER_DATA) if made.rests_on_older_data(workspace.table_or_none()) else None,
            tags.p({"class": "rationale"}, made.rationale),
            tags.p({"class": "hint"}, f"{made.byline} ", rich(made.grounds.analysis)),
            notices(made.grounds.warnings),
            adoption(made),
        )

    @render.ui
    def lead() -> TagChild:
        return tags.h3("Record another, and keep this one as history") if workspace.recommendations() else None

    @render.ui
    def copy() -> TagChild:
        goals = {"the what-if": workspace.candidate(), "the current goal": workspace.current_goal()}
        return TagList(
            *(
                event_button(f"Use {word}, {goal}", session.ns("use"), [goal.lower, goal.upper])
                for word, goal in goals.items()
                if goal
            )
        )

    @render.ui
    def fault() -> TagChild:
        return notice(task.fault(), kind="danger") if task.fault() else None

    @on(input.use)
    def _use() -> None:
        for bound, value in zip(("lower", "upper"), input.use(), strict=True):
            ui.update_text(bound, value=fish_text(value))
        # The form shows what these bounds imply, which the user may change before recording.
        (lower, upper), current = input.use(), workspace.current_goal()
        same = current and (current.lower, current.upper) == (lower, upper)
        ui.update_select("action", selected="keep" if same else "revise" if current else "establish")
        period = latest_period(workspace.goal_history())
        kind = input.type() or (period and period.type) or ""
        if upper is None and kind in ("", "BEG", "SEG"):
            kind = "lower-bound SEG"
        elif upper is not None and (kind == "lower-bound SEG" or not (kind or workspace.has_fit())):
            kind = "SEG"
        ui.update_select("type", selected=kind)

    if user:
        ui.update_text("author", value=user)

    has_fit = distinct(workspace.has_fit)
    has_lower_bound_alone = distinct(lambda: bool((goal := workspace.current_goal()) and goal.upper is None))

    def gives_habitat_range() -> bool:
        try:
            return bool(habitat(**dict(workspace.section("habitat", HabitatSettings))))
        except InputError:
            return False

    has_habitat = distinct(gives_habitat_range)

    @reactive.effect
    def _likely_grounds() -> None:
        workspace.opened()
        likely = "fit" if has_fit() else "risk" if has_lower_bound_alone() else "percentile"
        is_ready = {"fit": has_fit(), "habitat": has_habitat()}
        grounds = {name: title for name, title in GROUNDS.items() if is_ready.get(name, True)}
        ui.update_select("method", choices=grounds, selected=likely)

    def clear() -> None:
        for field in _TEXTS:
            ui.update_text(field, value="", session=session)
        for field in ("action", "type"):
            ui.update_select(field, selected="", session=session)

    @reactive.effect
    @reactive.event(workspace.opened, ignore_init=True)
    def _another_stock() -> None:
        task.cancel()
        clear()

    def typed_goal() -> tuple[Goal | None, float | None]:
        if input.action() == "discontinue":
            return None, None
        lower, upper = (parse_fish(input[bound](), f"{bound} bound") for bound in ("lower", "upper"))
        target = parse_fish(input.target(), "target")
        if lower is None and upper is not None:
            raise InputError("A goal needs a lower bound.")
        return None if lower is None else Goal.of(lower=lower, upper=upper), target

    @task.on(input.record)
    def _record() -> None:
        if read_only() or task.running():
            return
        if not input.action() or not input.type():
            raise InputError("Choose the action and the type of goal.")
        study, (goal, target) = workspace.study(), typed_goal()
        kind, action = input.type(), input.action()
        said = {"rationale": input.rationale(), "author": input.author(), "method": input.method()}

        def add(done: Study) -> None:
            workspace.choose(recommendations=(*workspace.recommendations(), done.recommendation))
            clear()
            ui.update_text("author", value=user, session=session)  # Or a reload would take it for unsaved typing.

        task.start(lambda _: recommend(study, kind, action, goal, target=target, **said), add)
