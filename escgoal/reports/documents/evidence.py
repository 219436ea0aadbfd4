"""The checks that the author has ticked: what each found, and its part of the full report."""

from collections.abc import Callable
from dataclasses import replace
from typing import get_args

from data.errors import InputError
from escgoal.answers.contents import CHECKS, OTHER_MODELS, SENSITIVITY, STATUS
from escgoal.checks.harvest_rules import compare_rules
from escgoal.checks.sensitivity import Sensitivity
from escgoal.checks.simulation import SECTION as SIMULATION
from escgoal.checks.simulation import ProjectionSummary, Scenario
from escgoal.checks.variations import CHECKS as REFIT_CHECKS
from escgoal.comparisons.scores import saved_scores
from escgoal.reports.documents.figures import borrowed_figure
from escgoal.reports.documents.subject import ReportedStock, Subject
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
from models.classical.concern import ONLY_A_SCREEN, ConcernScreen
from models.numbers import number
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
    if subject.choices.policy == "alaska":
        lead = "A goal also decides how often the stock would meet the stock-of-concern screen"
        outline.exhibit(lead, concern_table(made))
    if made.scenario.compares:
        _add_rules(outline, subject, made.scenario)


def _add_rules(outline: Outline, subject: Subject, scenario: Scenario) -> None:
    outline.heading("Harvest rules side by side")
    try:
        compared = compare_rules(
            subject.results, subject.goals, scenario, history=subject.choices.goal_history, progress=subject.progress
        )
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
    comparison = subject.comparison
    outline.heading("Other models")
    side_by_side = [
        replace(comparison_tables.reference_table(comparison), title="Reference points by fit"),
        replace(comparison_tables.ranges_table(comparison), title="Goal ranges by fit"),
    ]
    outline.exhibit(f"This report is of the fit “{subject.answer.fit_name}”, set here beside the others", *side_by_side)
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
    sensitivity = _sensitivity(subject)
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
    made = (check for check in REFIT_CHECKS if sensitivity.of_check(check))
    figures = (borrowed_figure(subject, f"refits-{check}", check_chart(sensitivity, check)) for check in made)
    outline.set_aside(REFITS, "Each refit was set against the fit itself", *figures, sensitivity_table(sensitivity))


def _sensitivity(subject: Subject) -> Sensitivity:
    saved = subject.study.sensitivity()
    assert saved, "Only a check that has been run is reported."
    return replace(saved, results=subject.results)  # Its reference points and profiles are already worked out.


def check_findings(stock: ReportedStock) -> list[str]:
    """A sentence or two for each check, under its name."""
    said = []
    for name in stock.checks:
        try:
            found = _of_status(stock) if name == STATUS or not stock.fitted else _OF_A_FIT[name](stock.fitted)
        except InputError as error:
            found = f"It gave no result. {NO_MATURITY if isinstance(error, MaturityNeeded) else error}"
        said.append(f"{CHECKS[name]}: {found}")
    return said


def _of_simulation(subject: Subject) -> str:
    if not isinstance(made := subject.projection, ProjectionSummary):
        raise made or InputError("There is no goal to simulate.")
    shown = subject.goals.index(subject.proposed) if subject.proposed else 0
    return f"{outcome_sentence(made, shown)} {rule_sentence(made.scenario.rule)}"


def _of_other_models(subject: Subject) -> str:
    fits = [own for own in subject.comparison.analyses if own.results]
    medians = [own.production.s_msy for own in fits if not own.withheld]
    if len(medians) < 2:
        return f"Of the {len(fits)} fits, {'only one' if medians else 'none'} gives an S_msy that can be quoted."
    among = (
        f"the {len(fits)} fits"
        if len(medians) == len(fits)
        else f"the {len(medians)} of {len(fits)} fits that give one"
    )
    return f"Among {among}, the median S_msy runs from {number(min(medians))} to {number(max(medians))}."


def _of_status(stock: ReportedStock) -> str:
    found = stock.status.concern if stock.choices.policy == "alaska" else stock.status.rapid
    if isinstance(found, str):
        raise InputError(found)
    return " ".join([found.why, *([ONLY_A_SCREEN] if isinstance(found, ConcernScreen) else found.warnings)])


_OF_A_FIT: dict[str, Callable[[Subject], str]] = {
    SIMULATION: _of_simulation,
    SENSITIVITY: lambda subject: " ".join([findings(found := _sensitivity(subject))[0], *found.warnings]),
    OTHER_MODELS: _of_other_models,
}
