"""Which fit predicts best: PSIS-LOO as soon as it is looked at, and one-step-ahead refits on request."""

from collections.abc import Callable
from functools import partial

from htmltools import TagChild, TagList, tags
from shiny import Inputs, Outputs, Session, module, reactive, render, ui

from data.errors import InputError
from escgoal.comparisons.scores import Scores, by_reason, comparable, forecast_years, predict_fits, still_to_predict
from escgoal.reports.topics.scores import score_sentence, score_table
from escgoal.stocks.saved_checks import Method, SavedPredictions, add_predictions, predictions_by_fit
from escgoal.stocks.study import NamedFit
from models.structures import offered
from modules.widgets.controls import on
from modules.widgets.gate import gate_server, gate_ui
from modules.widgets.table import table_server, table_ui
from modules.widgets.task import task_server, task_ui
from modules.widgets.text import glossed, hint, notices, panel, rich
from modules.workspace import Workspace

Group = tuple[list[NamedFit], dict[str, str]]


@module.ui
def scores_ui() -> TagList:
    return TagList(
        ui.output_ui("left_out"),
        gate_ui(
            "rivals",
            method_ui("loo", "Leave one year out", "Score the fits"),
            method_ui("ahead", "One step ahead", "Cross-validate"),
        ),
    )


@module.server
def scores_server(
    input: Inputs, output: Outputs, session: Session, workspace: Workspace, looking: Callable[[], bool]
) -> None:
    group = reactive.calc(lambda: comparable(workspace.fits(), workspace.active()))
    gate_server("rivals", lambda: len(group()[0]) > 1)
    method_server("loo", workspace, "loo", group, looking)
    method_server("ahead", workspace, "one-step", group, lambda: False)

    @render.ui
    def left_out() -> TagChild:
        chosen, others = group()
        reasons = [tags.li(tags.strong("; ".join(names) + ". "), rich(why)) for why, names in by_reason(others).items()]
        if len(chosen) > 1:
            return panel("Not scored", tags.ul({"class": "notes"}, *reasons)) if reasons else None
        advice = "Fit the usual set, or another model of the same years."
        if not chosen:
            advice = "Judge these fits by their overlays, their residuals and “How firm is it?”."
            if offered(workspace.record().table)["brood"] is None:
                advice += " To score curves and error processes, choose the brood-table structure in the Analysis step."
        return panel(
            "There is nothing to score yet" if chosen else "These fits cannot be scored",
            tags.p(glossed("Predictive scores need two or more brood-table fits of the same observations.")),
            tags.ul({"class": "notes"}, *reasons) if reasons else None,
            hint(advice),
        )


@module.ui
def method_ui(title: str, action: str) -> TagList:
    run = gate_ui("wanted", ui.input_action_button("run", action, class_="btn-primary btn-sm"))
    return TagList(panel(title, ui.output_ui("verdict"), run, task_ui("task")), gate_ui("scored", table_ui("table")))


@module.server
def method_server(
    input: Inputs,
    output: Outputs,
    session: Session,
    workspace: Workspace,
    method: Method,
    group: Callable[[], Group],
    unasked: Callable[[], bool],
) -> None:
    """Predictions are saved by fit, so a new fit costs only its own. While `unasked` holds, they start unprompted."""
    task = workspace.task()
    task_server("task", task, resets=workspace.opened)
    made = reactive.calc(lambda: predictions_by_fit(workspace.predictions(), method))

    @reactive.calc
    def unscored() -> list[NamedFit]:
        return [fit for fit in group()[0] if fit.key not in made()]

    @reactive.calc
    def scores() -> Scores:
        chosen, left_out = group()
        if unscored():
            raise InputError("Not all the fits are scored yet.")
        return Scores.of(method, {fit: made()[fit.key] for fit in chosen}, left_out)

    def save(finished: list[SavedPredictions]) -> None:
        workspace.predictions.set(add_predictions(workspace.predictions(), finished))

    def start() -> None:
        run = partial(predict_fits, method, group()[0], made())
        task.start(lambda control: run(control, control.report, control.hand_over), lambda _: task.deliver(save))

    if method == "one-step":  # Scores that start by themselves would start again as soon as some were saved.
        task.on_parts(save)

    def wanted() -> bool:
        return not task.running() and bool(still_to_predict(group()[0], made()))

    gate_server("wanted", wanted)
    gate_server("scored", lambda: len(group()[0]) > 1 and not unscored())
    table_server("table", lambda: score_table(scores()))
    on(input.run)(start)

    @reactive.effect
    def _start_unasked() -> None:
        if unasked() and len(group()[0]) > 1 and unscored():
            with reactive.isolate():
                start()

    @render.ui
    def verdict() -> TagChild:
        try:
            if not unscored():
                sentence = tags.p({"class": "lead-sentence"}, rich(score_sentence(scores())))
                return TagList(sentence, notices(scores().warnings))
            if method == "loo":
                return hint("Each brood year is predicted from all the others. This needs no refit.")
            years = forecast_years(unscored()[0].record)
        except InputError as error:
            return hint(str(error))
        finished = sum(len(made()[fit.key].made) for fit in group()[0] if fit.key in made())
        return hint(
            f"The harder test: each of the last {len(years)} brood years is forecast from those before it alone. "
            f"That takes {len(years) * len(group()[0]) - finished} refits."
        )
