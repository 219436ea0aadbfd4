"""The parts of a report that test a goal: its simulation, other fits and their scores, and the sensitivity checks."""

from dataclasses import replace
from typing import get_args

from data.errors import InputError
from escgoal.checks.harvest_rules import compare_rules
from escgoal.checks.simulation import ProjectionSummary, Scenario
from escgoal.checks.variations import CHECKS
from escgoal.comparisons.scores import saved_scores
from escgoal.reports.documents.figures import borrowed_figure
from escgoal.reports.documents.subject import Subject
from escgoal.reports.outline import Outline
from escgoal.reports.topics import comparison as comparison_tables
from escgoal.reports.topics import harvest_rules
from escgoal.reports.topics.scores import left_out_notes, score_sentence, score_table
from escgoal.reports.topics.sensitivity import check_chart, findings, movers_chart, refit_counts, sensitivity_table
from escgoal.reports.topics.simulation import (
    concern_table,
    deciding_table,
    fan_chart,
    narrow_tables,
    outcome_sentence,
    rule_sentence,
)
from escgoal.stocks.saved_checks import Method
from models.simulation.fitted_population import MaturityNeeded

REFITS = "Refits"
NO_MATURITY = "The ages at which this stock matures are not on record."
_SCORED = {
    "loo": "Each fit was scored on how well it predicts a brood from all the others",
    "one-step": "Each fit was scored on how well it forecasts a brood from the earlier ones",
}


def describe_simulation(outline: Outline, subject: Subject) -> None:
    if isinstance(made := subject.projection, ProjectionSummary):
        outline.heading("Simulation")
        outline.add(
            f"The stock was projected {made.scenario.years} years under each goal. Each replicate takes one posterior "
            "draw of the curve and its own good and bad years, and every goal meets the same replicates. "
            + rule_sentence(made.scenario.rule)
        )
        outline.bullets("It rests on these assumptions:", made.notes)


def add_simulation(outline: Outline, subject: Subject) -> None:
    if (made := subject.projection) is None:
        return
    outline.heading("Simulation")
    if isinstance(made, InputError):
        outline.add(f"The goals could not be simulated. {NO_MATURITY if isinstance(made, MaturityNeeded) else made}")
        return
    outline.add(*(outcome_sentence(made, index) for index in range(len(subject.goals))))
    shown = subject.goals.index(subject.proposed) if subject.proposed else 0
    fans = replace(borrowed_figure(subject, "simulation", fan_chart(made, shown)), height=3.0)
    outline.exhibit("A goal decides both the harvest and how often the fishery closes", deciding_table(made), fans)
    outline.set_aside("Details of the simulation", "The other measures are tabulated", *narrow_tables(made))
    outline.exhibit(
        "A goal also decides how often the stock would meet the stock-of-concern screen", concern_table(made)
    )
    if made.scenario.compares:
        _add_rules(outline, subject, made.scenario)


def _add_rules(outline: Outline, subject: Subject, scenario: Scenario) -> None:
    outline.heading("Harvest rules side by side")
    try:
        compared = compare_rules(subject.results, subject.goals, scenario, progress=subject.progress)
    except InputError as error:
        outline.add(f"The harvest rules could not be compared. {error}")
        return
    outline.bullets("The rules, and the way in which they were judged, are these:", harvest_rules.rule_notes(compared))
    outline.exhibit(
        "Each rule sets the harvest rate in its own way",
        borrowed_figure(subject, "harvest-rules", harvest_rules.rates_chart(compared)),
    )
    trade_off = replace(borrowed_figure(subject, "rules-compared", harvest_rules.trade_off_chart(compared)), height=3.4)
    tables = (harvest_rules.level_table(compared, level) for level in compared.levels)
    outline.exhibit("The rules were projected under three levels of productivity", *tables, trade_off)


def add_comparisons(outline: Outline, subject: Subject) -> None:
    """The previous analysis alone is no reason for these tables, since it stands beside the estimates."""
    comparison = subject.comparison
    others = [fit for fit in subject.study.fits if fit.name != subject.fit_name]
    previous = comparison.previous and comparison.previous.fitted
    if not any(not previous or fit.record is not previous.record for fit in others):
        return
    outline.heading("Other models")
    side_by_side = [
        replace(comparison_tables.reference_table(comparison), title="Reference points by fit"),
        replace(comparison_tables.ranges_table(comparison), title="Goal ranges by fit"),
    ]
    outline.exhibit(f"This report is of the fit “{subject.fit_name}”, set here beside the others", *side_by_side)
    if len(comparison.differences()) > 1:
        differences = replace(comparison_tables.differences_table(comparison), title="How the fits differ")
        outline.set_aside(REFITS, "The settings that differ among them are listed", differences)
    _add_scores(outline, subject)


def _add_scores(outline: Outline, subject: Subject) -> None:
    for method in get_args(Method):
        try:
            scores = saved_scores(subject.study, method)
        except InputError as error:
            outline.add(f"{_SCORED[method]}. {error}")
            continue
        if scores:
            outline.exhibit(_SCORED[method], score_table(scores))
            outline.add(score_sentence(scores), *left_out_notes(scores))


def add_sensitivity(outline: Outline, subject: Subject) -> None:
    saved = subject.study.sensitivity()
    if not subject.is_firm or not saved or all(refit.fault for refit in saved.refits):
        return
    sensitivity = replace(saved, results=subject.results)  # Its reference points and profiles are already worked out.
    outline.heading("Sensitivity")
    try:
        changes = sensitivity.changes
    except InputError as error:
        outline.add(str(error))
        return
    outline.warn(*sensitivity.warnings)
    outline.add(f"The model was refitted {refit_counts(change.variation for change in changes)}.")
    outline.add(*findings(sensitivity))
    if any(change.converged for change in changes):
        movers = borrowed_figure(subject, "largest-moves", movers_chart(sensitivity))
        outline.exhibit("Some changes move S_msy more than others", movers)
    made = (check for check in CHECKS if sensitivity.of_check(check))
    figures = (borrowed_figure(subject, f"refits-{check}", check_chart(sensitivity, check)) for check in made)
    outline.set_aside(REFITS, "Each refit was set against the fit itself", *figures, sensitivity_table(sensitivity))
