"""The summary: what the data support, and every method's range on one axis."""

from collections.abc import Callable
from functools import partial

from htmltools import Tag, TagChild, TagList, tags
from shiny import Inputs, Outputs, Session, module, render, ui

from data.errors import InputError
from escgoal import methods
from escgoal.answers.answer import FIT
from escgoal.methods.method import MethodRange, range_warnings
from escgoal.methods.registry import METHOD_TITLES
from escgoal.methods.support import Support
from escgoal.reports.chart import Chart
from escgoal.reports.methods.performance import goal_history_chart
from escgoal.reports.methods.summary import ranges_chart, ranges_table
from escgoal.reports.table import Table
from modules.pages.methods.frame import adopt
from modules.pages.methods.habitat_form import offers_habitat
from modules.pages.methods.inputs import StockInputs, past_years
from modules.widgets.chart import chart_server, chart_ui
from modules.widgets.gate import gate_server, gate_ui
from modules.widgets.goal import goal_fields
from modules.widgets.readings import later
from modules.widgets.table import table_server, table_ui
from modules.widgets.text import columns, enter_current_goal, glossed, go_to, hint, notice, notices, panel, rich
from modules.workspace import Workspace

STEP, TAB, NEEDS_RECRUITS = "goal", "All methods", False


@module.ui
def section_ui() -> Tag:
    candidate = panel(
        "What-if",
        goal_fields(module.resolve_id("candidate")),
        hint("Click a method's row, type a goal, or drag it on the figure."),
        gate_ui("no_current", enter_current_goal()),
    )
    return columns(
        tags.div(panel("What these data support", ui.output_ui("support")), candidate),
        tags.div(
            chart_ui("figure", "max(19rem, 100vh - 32rem)", draggable=True),
            table_ui("ranges"),
            ui.output_ui("warnings"),
            gate_ui("unfitted", chart_ui("escapements", "22rem")),
        ),
        widths="1fr 2.1fr",
    )


@module.server
def section_server(input: Inputs, output: Outputs, session: Session, workspace: Workspace, stock: StockInputs) -> None:
    def prepare_support() -> Callable[[], Support]:
        given = stock.table(), stock.years()
        return partial(methods.supported_methods, *given, ages=stock.ages(), results=stock.results(), fit=stock.fit())

    def prepare_ranges() -> Callable[[], list[MethodRange]]:
        return partial(
            methods.goal_ranges,
            stock.table(),
            workspace.spec(),
            basis=workspace.basis(),
            settings=methods.MethodSettings.of_sections(workspace.sections()),
            fits={fit.name: workspace.results_of(fit) for fit in workspace.fits()},
            fit=stock.fit(),
        )

    supported, ranges = later(workspace, prepare_support), later(workspace, prepare_ranges)

    def figure() -> Chart:
        if not any(row.lower is not None for row in ranges()):
            raise InputError("No method gives a range yet.")
        return ranges_chart(ranges(), workspace.current_goal())

    def table() -> Table:
        if not ranges():
            raise InputError("Each method's range will be listed here.")
        return ranges_table(ranges())

    def take(row: int) -> None:
        """A fit's range rests on that fit, so it becomes the one on screen."""
        adopt(workspace, lambda: ranges()[row])
        for span in ranges()[row : row + 1]:
            if span.goal and span.method == FIT:
                workspace.choose(active=span.title)

    chart_server("figure", figure)
    table_server(
        "ranges",
        table,
        on_pick=take,
        pickable=lambda row: ranges()[row].goal is not None,
    )

    @render.ui
    def support() -> TagChild:
        try:
            verdict = supported()
        except InputError as error:
            return notice(str(error), kind="danger")
        items = [
            tags.li("✓ ", _link(name), ", from the fit's estimates" if name in verdict.estimated else None)
            for name in verdict.refusals
            if verdict.supports(name)
        ]
        if offers_habitat(workspace):
            items.append(tags.li(_link("habitat"), " needs none of these data"))
        for why in dict.fromkeys(filter(None, verdict.refusals.values())):
            titles = ", ".join(METHOD_TITLES[name] for name, refusal in verdict.refusals.items() if refusal == why)
            items.append(tags.li(f"✗ {titles}", tags.p({"class": "hint"}, rich(why))))
        return TagList(
            tags.p({"class": "lead-sentence"}, glossed(verdict.why)), tags.ul({"class": "supported"}, *items)
        )

    @render.ui
    def warnings() -> TagChild:
        try:
            return notices(range_warnings(ranges()))
        except InputError:
            return None  # The figure says why.

    gate_server("no_current", lambda: not workspace.current_goal())
    gate_server("unfitted", lambda: workspace.has_table() and not workspace.has_fit())
    chart_server("escapements", lambda: goal_history_chart(past_years(workspace), workspace.table().filled))


def _link(method: str) -> Tag:
    return go_to("goals" if method == "fit" else method, METHOD_TITLES[method], "as-link")
