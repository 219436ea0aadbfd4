"""The escgoal app: its pages, assembled. `escgoal serve` and `shiny run app.py` both run it."""

from shiny import App, Inputs, Outputs, Session, ui

from escgoal.settings import Settings
from escgoal.studies.saver import Saver
from escgoal.studies.store import StudyStore
from escgoal.workers.pool import WorkerPool
from modules.pages.board import board_server, board_ui
from modules.pages.compare.page import compare_server, compare_ui
from modules.pages.data.page import data_server, data_ui
from modules.pages.fit import fit_server, fit_ui
from modules.pages.goals import goals_server, goals_ui
from modules.pages.help import help_server, help_ui
from modules.pages.methods.page import methods_server, methods_ui
from modules.pages.model.page import model_server, model_ui
from modules.pages.region.page import region_server, region_ui
from modules.pages.report.page import report_server, report_ui
from modules.pages.simulate import simulate_server, simulate_ui
from modules.shell.assets import assets
from modules.shell.overheads import serve_when_shown, skip_tracing
from modules.shell.service import service
from modules.shell.status_bar import status_server, status_ui
from modules.shell.study_link import StudyLink
from modules.widgets.goal import goal_server
from modules.workspace import Workspace

skip_tracing()
settings = Settings.load()
pool = WorkerPool(settings)
saver = Saver(StudyStore(settings))

page = ui.page_navbar(
    ui.nav_panel("Data", data_ui("data"), value="data"),
    ui.nav_panel("Model", model_ui("model"), value="model"),
    ui.nav_panel("Fit", fit_ui("fit"), value="fit"),
    ui.nav_panel("Goals", goals_ui("goals"), value="goals"),
    ui.nav_panel("Compare", compare_ui("compare"), value="compare"),
    ui.nav_panel("Simulate", simulate_ui("simulate"), value="simulate"),
    ui.nav_panel("Report", report_ui("report"), value="report"),
    ui.nav_spacer(),
    ui.nav_panel("Other methods", methods_ui("methods"), value="methods"),
    ui.nav_panel("Region", region_ui("region"), value="region"),
    ui.nav_panel("Board view", board_ui("board"), value="board"),
    ui.nav_panel("Help", help_ui("help"), value="help"),
    id="page",
    title="escgoal",
    lang="en",
    header=ui.TagList(assets(), status_ui("status")),
    navbar_options=ui.navbar_options(bg="#12344D", theme="dark"),
)


def server(input: Inputs, output: Outputs, session: Session) -> None:
    workspace = Workspace(session, pool)
    link = StudyLink(session, workspace, saver)
    goal_server("goal", workspace)
    status_server("status", workspace, link, input.page)
    data_server("data", workspace)
    pages = {
        "model": lambda: model_server("model", workspace),
        "fit": lambda: fit_server("fit", workspace),
        "goals": lambda: goals_server("goals", workspace),
        "compare": lambda: compare_server("compare", workspace),
        "simulate": lambda: simulate_server("simulate", workspace),
        "report": lambda: report_server("report", workspace, link),
        "methods": lambda: methods_server("methods", workspace),
        "region": lambda: region_server("region", workspace, saver),
        "board": lambda: board_server("board", workspace),
        "help": lambda: help_server("help", workspace),
    }
    serve_when_shown(input.page, pages)


app = service(App(page, server), pool, settings, on_stop=saver.flush)
