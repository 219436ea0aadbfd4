"""The hierarchy of maximum-likelihood models."""

from collections.abc import Callable
from functools import partial

from htmltools import Tag
from shiny import Inputs, Outputs, Session, module, reactive, ui

from escgoal.methods.mle import PART, mle, mle_range
from escgoal.reports.methods import mle as report
from models.classical.mle import TITLES, Hierarchy
from modules.pages.methods.frame import TALL, section, verdict_server
from modules.pages.methods.inputs import SavedSettings, StockInputs
from modules.pages.methods.series import series_server, series_ui
from modules.widgets.chart import chart_server, chart_ui
from modules.widgets.form import Fields, bind_form
from modules.widgets.gate import gate_server, gate_ui
from modules.widgets.readings import distinct, later
from modules.widgets.table import table_server, table_ui
from modules.widgets.text import columns, fields
from modules.workspace import Workspace

STEP, TAB, NEEDS_RECRUITS = "analysis", PART.title, True
_NO_COVARIATE, _BEST = {"": "None"}, {"": "Lowest AIC"}


@module.ui
def section_ui() -> Tag:
    form = fields(
        gate_ui("has_covariates", ui.input_select("covariate", "Covariate", _NO_COVARIATE, width="8rem")),
        ui.input_select("stage", "Recruits are", {"adults": "Adults", "smolts": "Smolts"}, width="7.5rem"),
        ui.input_select("basis", "Basis", {"median": "Median", "mean": "Mean"}, width="7.5rem"),
        ui.input_select("model", "Model for the range and profiles", _BEST, width="16rem"),
    )
    return section(
        PART.title,
        [series_ui("series"), form],
        chart_ui("curves", TALL),
        columns(table_ui("models"), table_ui("tests")),
        table_ui("points"),
        table_ui("estimates"),
        columns(chart_ui("profiles", "18rem"), chart_ui("residuals", "18rem"), widths="3fr 2fr"),
    )


@module.server
def section_server(input: Inputs, output: Outputs, session: Session, workspace: Workspace, stock: StockInputs) -> None:
    settings = SavedSettings(workspace, PART)
    table = series_server("series", workspace, stock, PART)
    covariate = distinct(lambda: settings().covariate_for(workspace.spec(), workspace.table_or_none()))
    stage = distinct(lambda: settings().stage)

    def prepare() -> Callable[[], Hierarchy]:
        options = {"covariate": covariate(), "basis": workspace.basis(), "stage": stage(), "ages": stock.ages()}
        return partial(mle, table(), stock.years(), **options)  # type: ignore[arg-type]

    hierarchy = later(workspace, prepare)
    span = reactive.calc(lambda: mle_range(hierarchy(), settings().model))

    def model() -> str:
        span()  # Refuses a model that the hierarchy lacks.
        return settings().model or hierarchy().best

    profiles = later(workspace, lambda: partial(report.profiles_of, hierarchy(), model()))

    def column() -> str:
        return chosen.column if (chosen := covariate()) else ""

    def read() -> Fields:
        return {"covariate": column(), "stage": stage(), "basis": workspace.basis(), "model": settings().model or ""}

    def write(form: Fields) -> None:
        name = form["model"] or ""
        if form["covariate"] != column():
            settings.change(covariate=form["covariate"] or "")
        settings.change(
            stage=form["stage"], model=(name if form["covariate"] else name.removesuffix("_covariate")) or None
        )
        workspace.choose(basis=form["basis"])

    def choices() -> dict[str, dict[str, str]]:
        offered = (*(workspace.table().covariates if workspace.has_table() else ()), column())
        return {
            "covariate": _NO_COVARIATE | {role: role.removeprefix("cov_") for role in offered if role},
            "model": _BEST | {name: title for name, title in TITLES.items() if column() or "covariate" not in name},
        }

    gate_server("has_covariates", lambda: choices()["covariate"] != _NO_COVARIATE)
    bind_form(input, session, read, write, choices, workspace.opened)
    verdict_server(
        "verdict", workspace, lambda: (hierarchy().why, (f"The range: {span().rests_on}.", *hierarchy().notes)), span
    )
    chart_server("curves", lambda: report.curves_chart(hierarchy(), model(), table().filled))
    chart_server("profiles", lambda: report.profiles_chart(hierarchy(), profiles()))
    chart_server("residuals", lambda: report.residual_chart(hierarchy(), model(), table().filled))
    table_server("models", lambda: report.models_table(hierarchy()))
    table_server("tests", lambda: report.ratio_table(hierarchy()))
    table_server("points", lambda: report.points_table(hierarchy(), table().filled))
    table_server("estimates", lambda: report.estimates_table(hierarchy()))
