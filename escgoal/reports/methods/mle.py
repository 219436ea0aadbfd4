"""Figures and tables of the maximum-likelihood models."""

from collections.abc import Sequence

import numpy as np

from data.errors import InputError
from escgoal.reports.chart import BLUE, GREY, INK, Axis, Chart, series_style
from escgoal.reports.table import Cell, Column, Table
from models.classical.likelihood_profile import LikelihoodProfile, Quantity, likelihood_profile
from models.classical.mle import RICKER, Hierarchy

_MODEL = Column("Model", "text")


def profiles_of(found: Hierarchy, model: str) -> list[LikelihoodProfile]:
    """The profiles that the reports give: S_msy and U_msy, or S_max for smolts. A model with no such point has none."""
    quantities: tuple[Quantity, ...] = ("S_max",) if found.stage == "smolts" else ("S_msy", "U_msy")
    points = found.models[model].points
    return [likelihood_profile(found, model, name) for name in quantities if getattr(points, name.lower())]


def curves_chart(found: Hierarchy, model: str) -> Chart:
    """Every model's curve on the hierarchy's basis, with `model` in bold."""
    broods = found.broods
    held = "" if broods.covariate is None else ", with the covariate held at its reference"
    chart = Chart(
        "Maximum-likelihood curves",
        f"Each point is a brood year. The curves show {found.basis} recruitment{held}.",
        goal_axis="x",
        alerts=found.warnings,
    )
    grid = np.linspace(0, 1.08 * broods.spawners.max(), 80)
    recruits = Axis("Smolts" if found.stage == "smolts" else "Recruits", range=(0, 1.15 * broods.recruits.max()))
    panel = chart.panel(Axis("Spawners", range=(0, grid[-1])), recruits)
    if found.stage == "adults":
        panel.line(grid, grid, "Replacement", GREY, width=1)
    for index, fit in enumerate(found.models.values()):
        curve = RICKER.recruits(grid, fit.ln_alpha_mean if found.basis == "mean" else fit.ln_alpha, fit.beta or 0)
        panel.line(grid, curve, fit.title, width=3.5 if fit.name == model else 1.5, **series_style(index))
    panel.points(broods.spawners, broods.recruits, "", INK, labels=broods.years.tolist(), show_labels=True)
    return chart


def profiles_chart(found: Hierarchy, profiles: Sequence[LikelihoodProfile]) -> Chart:
    if not profiles:
        raise InputError("This model has no reference point to profile. Choose another.")
    chart = Chart(
        f"Likelihood profiles, {found.models[profiles[0].model].title}",
        " ".join([*(profile.why for profile in profiles), f"Based on {found.basis} recruitment."]),
        columns=len(profiles),
        alerts=found.warnings,
        legend=False,
    )
    for profile in profiles:
        x = Axis(profile.quantity, "number" if profile.quantity == "U_msy" else "fish")
        panel = chart.panel(x, Axis("" if chart.panels else "Relative likelihood", "number", (0, 1.04)))
        panel.line(profile.values, profile.relative_likelihood, profile.quantity, BLUE)
        panel.rule("y", profile.cutoff, f"{100 * profile.level:g}%")
    return chart


def residual_chart(found: Hierarchy, model: str) -> Chart:
    fit, years = found.models[model], found.broods.years
    chart = Chart(
        f"Residuals, {fit.title}",
        f"Brood {years[fit.residuals.argmax()]} did best for its spawners, and {years[fit.residuals.argmin()]} worst.",
        alerts=found.warnings,
    )
    panel = chart.panel(Axis("Brood year", "year"), Axis("Residual of ln(R/S)", "number"))
    panel.bars(years, fit.residuals, "Residual", BLUE)
    if fit.phi is not None:
        panel.points(years, fit.innovations, "Less serial correlation", INK, "diamond")
    return chart


def models_table(found: Hierarchy) -> Table:
    names = ("Parameters", "−ln L", "AIC", "ΔAIC", "AICc")
    return Table(
        "Models compared",
        [_MODEL, *map(Column, names)],
        [
            [fit.title, fit.n_parameters, fit.nll, fit.aic, found.delta_aic(name), fit.aicc]
            for name, fit in found.models.items()
        ],
        f"{found.why} σ counts as a parameter.",
        found.warnings,
    )


def ratio_table(found: Hierarchy) -> Table:
    title = {name: fit.title for name, fit in found.models.items()}
    return Table(
        "Likelihood-ratio tests",
        [Column("Test of", "text"), Column("Simpler", "text"), Column("Fuller", "text"), Column("χ²"), Column("p")],
        [[test.term, title[test.simpler], title[test.fuller], test.statistic, test.p] for test in found.tests],
        "Each test has 1 degree of freedom.",
        found.warnings,
    )


def estimates_table(found: Hierarchy) -> Table:
    names = ("ln α = a", "ln α′", "β", "γ", "b", "c", "φ", "σ")
    return Table(
        "Parameters in both forms",
        [_MODEL, *map(Column, names)],
        [
            [f.title, f.ln_alpha, f.ln_alpha_mean, f.beta, f.gamma, f.capacity, f.relative_gamma, f.phi, f.sigma]
            for f in found.models.values()
        ],
        "ln(R/S) = ln α − βS + γx, which is also a(1 − S/b − cx). ln α′ is corrected to mean recruitment.",
        found.warnings,
    )


def points_table(found: Hierarchy) -> Table:
    """One row for each model."""
    if found.stage == "smolts":
        shown, span, maximum = {"s_max": "S_max", "max_recruits": "Most smolts"}, "recruitment_range", "maximum smolts"
    else:
        shown = {"s_msy": "S_msy", "u_msy": "U_msy", "msy": "MSY", "s_max": "S_max", "s_eq": "S_eq"}
        span, maximum = "yield_range", "MSY"
    rows: list[list[Cell]] = [
        [fit.title, *(getattr(fit.points, name) for name in shown), *(getattr(fit.points, span) or (None, None))]
        for fit in found.models.values()
    ]
    return Table(
        "Reference points by model",
        [_MODEL, *map(Column, (*shown.values(), "Lower", "Upper"))],
        rows,
        f"Lower to upper gives 90% of {maximum}. Based on {found.basis} recruitment.",
        found.warnings,
    )
