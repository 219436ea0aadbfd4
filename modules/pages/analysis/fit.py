"""The fit: whether the fit converged, its estimates, and how well it describes the data."""

from collections.abc import Callable
from typing import Any

from htmltools import TagChild, TagList, tags
from shiny import Inputs, Outputs, Session, module, reactive, render, req, ui

from escgoal.reports.topics.curve import (
    observed_fitted_chart,
    recruits_by_year_chart,
    residual_chart,
    spawner_recruit_chart,
    yield_chart,
)
from escgoal.reports.topics.parameters import (
    diagnostics_table,
    parameter_table,
    posterior_chart,
    prior_posterior_chart,
    prior_table,
    trace_chart,
)
from escgoal.reports.topics.runs import RUN_CHARTS, RUN_TABLES, run_charts, run_tables
from modules.widgets.chart import chart_server, chart_ui
from modules.widgets.gate import gate_server, gate_ui, needs_fit
from modules.widgets.prompts import prompts_server, prompts_ui
from modules.widgets.table import table_server, table_ui
from modules.widgets.text import columns, folded, glossed, go_to, hint, panel, rich
from modules.workspace import Workspace


@module.ui
def fit_ui() -> TagList:
    tall = "max(27rem, 100vh - 24rem)"
    latent = TagList(
        tags.div({"class": "tiles"}, *(gate_ui(f"has_{name}", chart_ui(name, "25rem")) for name in RUN_CHARTS)),
        *(gate_ui(f"has_table_{name}", table_ui(f"table_{name}", "24rem")) for name in RUN_TABLES),
    )
    no_latent = panel(
        "This fit takes the counts as exact",
        hint("To estimate the true runs and ages too, choose a state-space or measurement-error structure."),
        go_to("model", "Go to Model and priors"),
    )
    about = tags.div({"class": "panel"}, ui.output_ui("verdict"), prompts_ui("prompts"))
    tabs = ui.navset_underline(
        ui.nav_panel(
            "Curve",
            columns(chart_ui("spawner_recruit", tall), chart_ui("expected_yield", tall)),
            table_ui("parameters"),
        ),
        ui.nav_panel("Runs and ages", gate_ui("latent", latent, otherwise=no_latent), value="runs"),
        ui.nav_panel(
            "Residuals",
            columns(chart_ui("residuals", tall), chart_ui("observed_fitted", tall)),
            chart_ui("by_year", "20rem"),
        ),
        ui.nav_panel(
            "Posteriors", chart_ui("prior_posterior", "17rem"), chart_ui("posteriors", "28rem"), table_ui("priors")
        ),
        ui.nav_panel("Convergence", columns(table_ui("diagnostics"), chart_ui("traces", "30rem"), widths="2fr 3fr")),
        id="tab",
    )
    return gate_ui("ready", about, tabs, otherwise=needs_fit())


@module.server
def fit_server(input: Inputs, output: Outputs, session: Session, workspace: Workspace) -> None:
    results, record = workspace.results, workspace.record
    gate_server("ready", workspace.has_fit)
    prompts_server("prompts", workspace, lambda: results().prompts if workspace.has_fit() else [])
    chart_server("spawner_recruit", lambda: spawner_recruit_chart(results()))
    chart_server("expected_yield", lambda: yield_chart(results()))
    chart_server("residuals", lambda: residual_chart(results()))
    chart_server("observed_fitted", lambda: observed_fitted_chart(results()))
    chart_server("by_year", lambda: recruits_by_year_chart(results()))
    chart_server("prior_posterior", lambda: prior_posterior_chart(results()))
    chart_server("posteriors", lambda: posterior_chart(results()))
    chart_server("traces", lambda: trace_chart(results()))
    table_server("parameters", lambda: parameter_table(results()))
    table_server("priors", lambda: prior_table(record().spec.with_sources_of(workspace.spec())))
    table_server("diagnostics", lambda: diagnostics_table(record()))

    charts, tables = reactive.calc(lambda: run_charts(results())), reactive.calc(lambda: run_tables(results()))
    gate_server("latent", lambda: workspace.has_fit() and charts())

    def offer(id: str, serve: Callable[..., None], outputs: Callable[[], dict[str, Any]], name: str) -> None:
        """An output that only some fits have."""
        gate_server(f"has_{id}", lambda: workspace.has_fit() and name in outputs())
        serve(id, lambda: outputs()[name]() if name in outputs() else req(False))

    for name in RUN_CHARTS:
        offer(name, chart_server, charts, name)
    for name in RUN_TABLES:
        offer(f"table_{name}", table_server, tables, name)

    @render.ui
    def verdict() -> TagChild:
        fit, notes = record(), results().notes
        made = (
            f"{len(fit.posterior.brood_years)} broods, {fit.diagnostics.draws:,} draws, seed {fit.spec.seed}, "
            f"{fit.provenance.seconds:.1f} s on the {fit.provenance.device}."
        )
        listed = tags.ul(*(tags.li(rich(note)) for note in notes))
        return tags.div(
            glossed(fit.diagnostics.verdict),
            " ",
            made,
            folded(f"Notes on this fit ({len(notes)})", listed) if notes else None,
        )
