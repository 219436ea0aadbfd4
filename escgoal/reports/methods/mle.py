"""Figures and tables of the maximum-likelihood models."""

from collections.abc import Sequence

import numpy as np

from data.errors import InputError
from data.table import Filled
from escgoal.methods.mle import PART, mle, mle_range
from escgoal.reports.chart import BLUE, GREY, INK, Axis, Chart, series_style
from escgoal.reports.documents.figures import figure_of
from escgoal.reports.documents.method_results import Exhibits, add_method_results
from escgoal.reports.documents.subject import ReportedStock
from escgoal.reports.filled import mark_filled, with_filled_sentence
from escgoal.reports.outline import Outline
from escgoal.reports.table import Cell, Column, Table
from models.classical.likelihood_profile import LikelihoodProfile, Quantity, likelihood_profile
from models.classical.mle import RICKER, Hierarchy
from models.numbers import stated_percent

_MODEL = Column("Model", "text")

HEADING = "Maximum likelihood"
ABOUT = (
    "A hierarchy of Ricker models was fitted by maximum likelihood, with and without density dependence, "
    "autocorrelation and any covariate. The models were compared by Akaike's information criterion (AIC) and by "
    "likelihood-ratio tests. Likelihood profiles give intervals for the reference points of the chosen model."
)


def profiles_of(hierarchy: Hierarchy, model: str) -> list[LikelihoodProfile]:
    """The profiles that the reports give: S_msy and U_msy, or S_max for smolts. A model with no such point has none."""
    quantities: tuple[Quantity, ...] = ("S_max",) if hierarchy.stage == "smolts" else ("S_msy", "U_msy")
    points = hierarchy.models[model].points
    return [likelihood_profile(hierarchy, model, name) for name in quantities if getattr(points, name.lower())]


def curves_chart(hierarchy: Hierarchy, model: str, filled: Filled | None = None) -> Chart:
    """Every model's curve on the hierarchy's basis, with `model` in bold."""
    broods = hierarchy.broods
    held = "" if broods.covariate is None else ", with the covariate held at its reference"
    chart = Chart(
        "Maximum-likelihood curves",
        f"Each point is a brood year. The curves show {hierarchy.basis} recruitment{held}.",
        goal_axis="x",
        alerts=hierarchy.warnings,
    )
    grid = np.linspace(0, 1.08 * broods.spawners.max(), 80)
    recruits = Axis("Smolts" if hierarchy.stage == "smolts" else "Recruits", range=(0, 1.15 * broods.recruits.max()))
    panel = chart.panel(Axis("Spawners", range=(0, grid[-1])), recruits)
    if hierarchy.stage == "adults":
        panel.line(grid, grid, "Replacement", GREY, width=1)
    for index, fit in enumerate(hierarchy.models.values()):
        curve = RICKER.recruits(grid, fit.ln_alpha_mean if hierarchy.basis == "mean" else fit.ln_alpha, fit.beta or 0)
        panel.line(grid, curve, fit.title, width=3.5 if fit.name == model else 1.5, **series_style(index))
    mark_filled(panel, filled, broods.years, broods.spawners, broods.recruits)
    panel.points(broods.spawners, broods.recruits, "", INK, labels=broods.years.tolist(), show_labels=True)
    return chart


def profiles_chart(hierarchy: Hierarchy, profiles: Sequence[LikelihoodProfile]) -> Chart:
    if not profiles:
        raise InputError("This model has no reference point to profile. Choose another.")
    chart = Chart(
        f"Likelihood profiles, {hierarchy.models[profiles[0].model].title}",
        " ".join([*(profile.why for profile in profiles), f"Based on {hierarchy.basis} recruitment."]),
        columns=len(profiles),
        alerts=hierarchy.warnings,
    )
    for profile in profiles:
        x = Axis(profile.quantity, "number" if profile.quantity == "U_msy" else "fish")
        panel = chart.panel(x, Axis("" if chart.panels else "Relative likelihood", "number", (0, 1.04)))
        panel.line(profile.values, profile.relative_likelihood, "Likelihood profile", BLUE)
        panel.rule("y", profile.cutoff, f"Limit of the {stated_percent(profile.level)} interval")
    return chart


def residual_chart(hierarchy: Hierarchy, model: str, filled: Filled | None = None) -> Chart:
    fit, years = hierarchy.models[model], hierarchy.broods.years
    chart = Chart(
        f"Residuals, {fit.title}",
        f"Brood {years[fit.residuals.argmax()]} did best for its spawners, and {years[fit.residuals.argmin()]} worst.",
        alerts=hierarchy.warnings,
    )
    panel = chart.panel(Axis("Brood year", "year"), Axis("Residual of ln(R/S)", "number"))
    panel.bars(years, fit.residuals, "Residual", BLUE)
    mark_filled(panel, filled, years, years, fit.residuals)
    if fit.phi is not None:
        panel.points(years, fit.innovations, "Less autocorrelation", INK, "diamond")
    return chart


def models_table(hierarchy: Hierarchy) -> Table:
    names = ("Parameters", "−ln L", "AIC", "ΔAIC", "AICc")
    return Table(
        "Models compared",
        [_MODEL, *map(Column, names)],
        [
            [fit.title, fit.n_parameters, fit.nll, fit.aic, hierarchy.delta_aic(name), fit.aicc]
            for name, fit in hierarchy.models.items()
        ],
        f"{hierarchy.why} σ counts as a parameter.",
        hierarchy.warnings,
    )


def ratio_table(hierarchy: Hierarchy) -> Table:
    title = {name: fit.title for name, fit in hierarchy.models.items()}
    return Table(
        "Likelihood-ratio tests",
        [Column("Test of", "text"), Column("Simpler", "text"), Column("Fuller", "text"), Column("χ²"), Column("p")],
        [[test.term, title[test.simpler], title[test.fuller], test.statistic, test.p] for test in hierarchy.tests],
        "Each test has 1 degree of freedom.",
        hierarchy.warnings,
    )


def estimates_table(hierarchy: Hierarchy) -> Table:
    names = ("ln α = a", "ln α′", "β", "γ", "b", "c", "φ", "σ")
    return Table(
        "Parameters in both forms",
        [_MODEL, *map(Column, names)],
        [
            [f.title, f.ln_alpha, f.ln_alpha_mean, f.beta, f.gamma, f.capacity, f.relative_gamma, f.phi, f.sigma]
            for f in hierarchy.models.values()
        ],
        "ln(R/S) = ln α − βS + γx, which is also a(1 − S/b − cx). ln α′ is corrected to mean recruitment.",
        hierarchy.warnings,
    )


def points_table(hierarchy: Hierarchy, filled: Filled | None = None) -> Table:
    """One row for each model."""
    if hierarchy.stage == "smolts":
        shown, span, maximum = {"s_max": "S_max", "max_recruits": "Most smolts"}, "recruitment_range", "maximum smolts"
    else:
        shown = {"s_msy": "S_msy", "u_msy": "U_msy", "msy": "MSY", "s_max": "S_max", "s_eq": "S_eq"}
        span, maximum = "yield_range", "MSY"
    rows: list[list[Cell]] = [
        [fit.title, *(getattr(fit.points, name) for name in shown), *(getattr(fit.points, span) or (None, None))]
        for fit in hierarchy.models.values()
    ]
    note = f"Lower to upper gives 90% of {maximum}. Based on {hierarchy.basis} recruitment."
    return Table(
        "Reference points by model",
        [_MODEL, *map(Column, (*shown.values(), "Lower", "Upper"))],
        rows,
        with_filled_sentence(note, filled, hierarchy.broods.years),
        hierarchy.warnings,
    )


def add_results(outline: Outline, stock: ReportedStock) -> None:
    table, spec, settings = stock.series_for(PART), stock.spec, stock.settings.mle
    covariate, basis = settings.covariate_for(spec, table), stock.choices.basis
    found = mle(table, spec.years, covariate=covariate, basis=basis, stage=settings.stage, ages=spec.ages)
    span, model = mle_range(found, settings.model), settings.model or found.best
    gives = f"The range is {span.goal} spawners ({span.rests_on})." if span.goal else f"{span.rests_on}."
    exhibits: Exhibits = {
        "The models are compared": [models_table(found), ratio_table(found)],
        "Each model gives its own curve and reference points": [
            figure_of(stock, "likelihood-curves", curves_chart(found, model, table.filled)),
            estimates_table(found),
            points_table(found, table.filled),
        ],
        "The residuals show what the chosen model leaves unexplained": [
            figure_of(stock, "likelihood-residuals", residual_chart(found, model, table.filled))
        ],
    }
    if profiles := profiles_of(found, model):
        figure = figure_of(stock, "likelihood-profiles", profiles_chart(found, profiles))
        exhibits["The likelihood profiles show how well its reference points are known"] = [figure]
    add_method_results(outline, f"{found.why} {gives}", found.warnings, found.notes, exhibits)
