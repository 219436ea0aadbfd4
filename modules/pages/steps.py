"""The navigation: Home, a stock's five steps and the pages in each, a review, Present and Help (www/steps.js)."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from htmltools import TagChild, tags
from shiny import Session, reactive, ui

from escgoal.methods.registry import METHODS
from escgoal.methods.series_choice import refusal_of
from escgoal.methods.support import check_fit
from escgoal.stocks.answering import method_of
from models.spec.model_spec import ModelSpec
from models.structures import default_structure
from modules.pages.analysis.fit import fit_server, fit_ui
from modules.pages.analysis.model import model_server, model_ui
from modules.pages.checks.compare import compare_server, compare_ui
from modules.pages.checks.simulation import simulate_server, simulate_ui
from modules.pages.goal.lead import answer_server, answer_ui
from modules.pages.goal.profiles import goals_server, goals_ui
from modules.pages.help import help_server, help_ui
from modules.pages.home.page import home_server, home_ui
from modules.pages.methods.habitat_form import offers_habitat
from modules.pages.methods.scope import scope_server, scope_ui
from modules.pages.present import board_server, board_ui
from modules.pages.recommend.page import report_server, report_ui
from modules.pages.review.page import review_server, review_ui
from modules.pages.stock.loading import follow_years
from modules.pages.stock.page import data_server, data_ui
from modules.pages.visit import Visit
from modules.widgets.gate import with_data
from modules.widgets.readings import distinct


@dataclass(frozen=True)
class Page:
    name: str
    title: str
    ui: Callable[[str], TagChild]
    serve: Callable[[str, Visit], object]
    needs_recruits: bool = False
    """If so, a stock with escapements alone does not have the page."""


@dataclass(frozen=True)
class Step:
    """One tab of the navigation bar. With only one page, it has that page's name."""

    name: str
    title: str
    pages: tuple[Page, ...]
    lead: Page | None = None
    """What stands above each of its pages."""

    @classmethod
    def of(cls, page: Page) -> "Step":
        return cls(page.name, page.title, (page,))


def _of_workspace(server: Callable[..., object]) -> Callable[[str, Visit], object]:
    return lambda name, visit: server(name, visit.workspace)


def _method_pages(step: str) -> Iterator[Page]:
    """Each is the module of its name in methods/, which says in which `STEP` it stands, and under what `TAB`."""
    for name in ("summary", *METHODS):
        section = import_module(f"modules.pages.methods.{name}")
        if step == section.STEP:
            yield _method_page(name, section)


def _method_page(name: str, section: Any) -> Page:
    return Page(
        name,
        section.TAB,
        lambda id: with_data(tags.div({"class": "methods"}, section.section_ui(id))),
        lambda id, visit: section.section_server(id, visit.workspace, visit.method_inputs),
        section.NEEDS_RECRUITS,
    )


HOME = Step.of(Page("home", "Home", home_ui, home_server))
REVIEW = Step.of(Page("review", "Review", review_ui, review_server))
STOCK_STEPS = (
    Step.of(Page("data", "Stock", data_ui, data_server)),
    Step(
        "analysis",
        "Analysis",
        (
            Page("model", "Model and priors", model_ui, _of_workspace(model_server), needs_recruits=True),
            Page("fit", "The fit", fit_ui, _of_workspace(fit_server), needs_recruits=True),
            *_method_pages("analysis"),
        ),
        Page("scope", "", scope_ui, lambda name, visit: scope_server(name, visit.workspace, visit.method_inputs)),
    ),
    Step(
        "goal",
        "Goal",
        (Page("goals", "Profiles", goals_ui, _of_workspace(goals_server), needs_recruits=True), *_method_pages("goal")),
        Page("answer", "", answer_ui, _of_workspace(answer_server)),
    ),
    Step(
        "checks",
        "Checks",
        (
            Page("compare", "Other models", compare_ui, _of_workspace(compare_server), needs_recruits=True),
            Page("simulate", "Simulation", simulate_ui, _of_workspace(simulate_server), needs_recruits=True),
            *_method_pages("checks"),
        ),
    ),
    Step.of(Page("report", "Recommend", report_ui, report_server)),
)
PRESENT = Step.of(Page("board", "Present", board_ui, board_server))
HELP = Step.of(Page("help", "Help", help_ui, _of_workspace(help_server)))
STEPS = {step.name: step for step in (HOME, REVIEW, *STOCK_STEPS, PRESENT, HELP)}


def _deferred(page: Page) -> TagChild:
    """Shiny measures every output in the document after each change, so a page stays out of it until it is shown."""
    content = page.ui(page.name)
    return content if page in HOME.pages else tags.template({"data-content": page.name}, content)


def navigation() -> list[Any]:
    def tab(step: Step, title: TagChild = None) -> Any:
        if len(step.pages) == 1:
            return ui.nav_panel(title or step.title, _deferred(step.pages[0]), value=step.name)
        panels = (ui.nav_panel(page.title, _deferred(page), value=page.name) for page in step.pages)
        lead = tags.div({"class": "step-lead"}, step.lead.ui(step.lead.name)) if step.lead else None
        pages = tags.div({"class": "step"}, ui.navset_pill(*panels, id=f"in_{step.name}", header=lead))
        return ui.nav_panel(title or step.title, pages, value=step.name)

    numbered = (
        tab(step, tags.span({"data-step": str(number)}, step.title)) for number, step in enumerate(STOCK_STEPS, 1)
    )
    return [tab(HOME), tab(REVIEW), *numbered, ui.nav_spacer(), tab(PRESENT), tab(HELP)]


def serve_steps(session: Session, visit: Visit) -> None:
    """Each page's server starts once the browser has put that page in the document."""
    workspace, input, started = visit.workspace, session.input, set[str]()
    follow_years(workspace)

    @reactive.effect(priority=20)
    def _follow() -> None:
        step = STEPS.get(input.step(), HOME)
        name = input[f"in_{step.name}"]() if len(step.pages) > 1 else step.name
        page = next((page for page in step.pages if page.name == name), step.pages[0])
        is_there = step is HOME or (input.mounted.is_set() and page.name in input.mounted())
        with reactive.isolate():
            if page.name != workspace.page():
                workspace.page_before.set(workspace.page())
                workspace.page.set(page.name)
            for part in filter(None, (step.lead, page)):
                if is_there and part.name not in started:
                    started.add(part.name)
                    part.serve(part.name, visit)

    @reactive.calc
    def cannot_be_fitted() -> bool:
        """Whichever years are chosen. One of a pink salmon stock's two lines may be fitted, though both cannot."""
        if (table := workspace.table_or_none()) is None or (table.return_age == 2 and table.kind != "escapement"):
            return False
        return refusal_of(check_fit, table, ModelSpec(structure=default_structure(table))) is not None

    def offered() -> dict[str, Any]:
        absent = [] if workspace.has_stock() else [step.name for step in STOCK_STEPS]
        if absent and not visit.review.stock_list().members:
            absent.append(PRESENT.name)
        if not visit.review.study():
            absent.append(REVIEW.name)
        if workspace.has_escapements_alone() and not workspace.has_fit():
            absent += [page.name for step in STOCK_STEPS for page in step.pages if page.needs_recruits]
        if not offers_habitat(workspace):
            absent.append("habitat")
        first = []
        if not workspace.has_fit() and cannot_be_fitted():
            with reactive.isolate():
                first = [method_of(workspace.study(), workspace.table()), "summary", "performance"]
        return {"absent": absent, "first": first, "stock": workspace.opened()}

    pages = distinct(offered)

    @reactive.effect(priority=3)
    async def _offer() -> None:
        await session.send_custom_message("pages", pages())

    @reactive.effect(priority=-5)
    async def _show() -> None:
        if wanted := workspace.wanted_page():
            await session.send_custom_message("show", {"page": wanted[0]})
