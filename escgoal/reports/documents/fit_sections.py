"""What a report says of a spawner-recruit fit: its methods, results, goals and diagnostics."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from data.values import Floats
from escgoal.answers.contents import ReportContents
from escgoal.fits.labels import basis_of, in_the_long_run
from escgoal.reports.documents import methods_text, tables
from escgoal.reports.documents.figures import borrowed_figure, curve_figure, profile_figure
from escgoal.reports.documents.subject import Subject
from escgoal.reports.outline import Outline, Paragraph
from escgoal.reports.topics.curve import BAND, recruits_by_year_chart, residual_chart, s_msy_phrase, walk_chart
from escgoal.reports.topics.goals import (
    candidate_table,
    chance_sentences,
    profiles_chart,
    range_grid,
    target_chart,
    thumb_table,
)
from escgoal.reports.topics.parameters import (
    diagnostics_table,
    effect_sentence,
    effect_table,
    parameter_table,
    prior_posterior_chart,
    prior_table,
)
from escgoal.reports.topics.runs import run_charts, run_tables
from escgoal.reports.topics.s_msy import average_sentence, short_record_sentence
from models.model_code import ABOUT_THE_CODE, model_code
from models.numbers import number, percent

DETAILS, ANNUAL = "Details of the fit", "Annual estimates"


def add_methods(outline: Outline, subject: Subject) -> None:
    record = subject.record
    outline.add(*methods_text.model_text(record))
    outline.heading("Priors and sampling")
    priors = prior_table(record.spec.with_sources_of(subject.choices.spec))
    outline.set_aside(DETAILS, methods_text.prior_text(record.spec), priors)
    outline.add(methods_text.sampling_text(record))
    outline.heading("Reference points and profiles")
    outline.add(*methods_text.reference_text(subject.results))


def add_results(outline: Outline, subject: Subject) -> None:
    results, record = subject.results, subject.record
    outline.heading("Spawner-recruit relationship")
    beside = ", beside those of the previous analysis" if subject.previous else ""
    lead = f"{_estimates(subject)}The estimates are listed with their uncertainty{beside}"
    outline.exhibit(lead, tables.reference_table(subject))
    outline.add(short_record_sentence(results), average_sentence(results, (fit.record for fit in subject.study.fits)))
    if ReportContents.of_sections(subject.choices.sections).both_bases and record.diagnostics.converged:
        lead = "Mean recruitment is above the median, because a few very good years lift it, so the two bases differ"
        outline.exhibit(lead, tables.bases_table(subject))
    curves = curve_figure(subject, as_yield=False), curve_figure(subject, as_yield=True)
    outline.exhibit("The fitted curve gives the recruits and the yield of each escapement", *curves)
    by_year = borrowed_figure(subject, "recruits-by-year", recruits_by_year_chart(results))
    outline.exhibit("Single broods scatter about the curve's prediction", by_year)
    if record.spec.covariates and record.diagnostics.converged:
        outline.exhibit(f"{effect_sentence(results)} The effects are tabulated in fish", effect_table(results))
    if (walked := record.posterior.walk_years) is not None:
        walk = borrowed_figure(subject, "productivity", walk_chart(results))
        outline.exhibit("Productivity was estimated for every brood", walk)
        outline.set_aside(ANNUAL, "Its values are listed by brood year", tables.productivity_table(subject, walked))
    _add_abundance(outline, subject)


def _estimates(subject: Subject) -> str:
    if not subject.is_firm:
        return ""
    results = subject.results
    alpha, msy, rate = (results.draws[name] for name in ("alpha", "MSY", "U_msy"))

    def estimate(draws: Floats, shown: Callable[[float], str] = number) -> str:
        low, middle, high = map(shown, np.quantile(draws, BAND).tolist())
        return f"{middle} ({low} to {high})"

    return (
        f"Based on {basis_of(results)}, {s_msy_phrase(results)}. That yield, MSY, is {estimate(msy)} fish "
        f"{in_the_long_run(results.basis)}. It is taken at a harvest rate of {estimate(rate, percent)}. At low "
        f"abundance, a spawner leaves {estimate(alpha)} recruits in a median year. "
    )


def _add_abundance(outline: Outline, subject: Subject) -> None:
    figures = [borrowed_figure(subject, f"estimated_{n}", make()) for n, make in run_charts(subject.results).items()]
    if figures:
        outline.heading("Estimated abundance")
        outline.exhibit("The model also estimates the fish of each year", *figures[:3])
        annual = [make() for make in run_tables(subject.results).values()]
        if annual or figures[3:]:
            outline.set_aside(ANNUAL, "The estimates are given in full by year", *annual, *figures[3:])


def add_goals(outline: Outline, subject: Subject) -> None:
    results, choices, shares = subject.results, subject.choices, tables.shares_of(subject)
    share, targets = choices.percent, (choices.yield_target, choices.recruit_target)
    outline.heading("Profiles and goal ranges")
    if not results.has_yield:
        outline.add("The stock shows no sustainable yield, so there are no yield profiles or goal ranges to report.")
        return
    goal = subject.proposed or subject.current
    said = f"{chance_sentences(results, goal, share)} " if goal and subject.is_firm else ""
    lead = f"{said}The yield profile shows which escapements are likely to give high yields"
    outline.exhibit(lead, profile_figure(subject, share))
    if subject.goals:
        judged = replace(candidate_table(results, subject.goals, share, *targets), title="What each goal achieves")
        outline.exhibit("Each goal was judged at its bounds and over its whole range", judged)
    caption = "Optimal yield, optimal recruitment and overfishing profiles, for each percent of the maximum"
    every_profile = borrowed_figure(subject, "profiles", profiles_chart(results, share), caption)
    asked = subject.comparison.chances
    by_yield, by_recruits = (range_grid(results, kind, shares, asked) for kind in ("yield", "recruitment"))
    outline.exhibit("A range can be read from a profile, for a chosen standard and chance", every_profile, by_yield)
    others = [by_recruits, *([thumb_table(results, share)] if subject.is_firm else [])]
    outline.set_aside(DETAILS, "Other standards give other ranges", *others)
    if targets != (None, None):
        figure = borrowed_figure(subject, "targets", target_chart(results, *targets))
        outline.exhibit("The chance of beating a target depends on the escapement", figure)


def add_diagnostics(outline: Outline, subject: Subject) -> None:
    results, record = subject.results, subject.record
    outline.heading("Diagnostics")
    residuals = (
        "Residuals of ln(R/S) with 90% intervals, and their autocorrelation; dashed lines bound what chance explains"
    )
    densities = "Priors and posteriors, each scaled to its peak"
    outline.set_aside(
        DETAILS,
        f"{record.diagnostics.verdict} The appendix has its diagnostics, residuals and posteriors, and the seed and "
        "software versions with which it can be repeated",
        parameter_table(results),
        diagnostics_table(record),
        borrowed_figure(subject, "residuals", residual_chart(results), residuals),
        borrowed_figure(subject, "priors", prior_posterior_chart(results), densities),
        tables.provenance_table(subject),
    )
    with outline.appendix("The model as code") as code:
        outline.add(ABOUT_THE_CODE)
        for title, text in model_code(record.spec, record.posterior.reconstruction is not None):
            outline.add(Paragraph(title, "label"), Paragraph(text, "code"))
    outline.refer("The model is also given as code, which a reviewer can check against the equations", code)
