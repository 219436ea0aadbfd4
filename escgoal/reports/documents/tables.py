"""The tables that only a report has."""

import math
import re
from dataclasses import astuple, replace

import numpy as np

from data.table import StockTable, format_years
from data.values import Ints
from escgoal.comparisons.comparison import Analysis
from escgoal.fits.labels import basis_of, describe_on, on_basis
from escgoal.fits.results import PERCENTS, Results
from escgoal.reports.documents.subject import ReportedStock, Subject, firm_fit
from escgoal.reports.filled import with_filled_sentence
from escgoal.reports.table import Cell, Column, Table, show
from escgoal.reports.topics.curve import BAND
from escgoal.reports.topics.data import stock_table
from escgoal.reports.topics.goals import MAXIMUM, interval_text, profile_limit
from escgoal.stocks.previous import description
from escgoal.version import versions
from models.classical.performance import goal_performance
from models.numbers import percent
from models.posterior.goals import Estimate, expected_outcome
from models.posterior.profiles import KINDS
from models.spec.errors import ERROR_PARAMETERS

_INTERVAL = (Column("Median"), Column("5%"), Column("95%"))
RECENT_YEARS = 10
_POINTS = ("S_msy", "S_max", "S_eq", "S_gen", "U_msy", "MSY")
_WITH_CV = ("S_msy", "S_max", "S_eq")


def reference_table(subject: Subject) -> Table:
    """ADF&G's standard table: the parameters and reference points, beside those of any previous analysis."""
    now, previous, basis = subject.analysis, subject.previous, subject.results.basis
    spec = subject.record.spec
    betas = ("beta", *spec.lag_parameters, "beta_total")
    names = [name for name in (*_POINTS, "ln_alpha", *betas, *ERROR_PARAMETERS) if name in now.draws]
    ours = [*_INTERVAL, Column("Geometric CV", "percent")]
    note = (
        f"Based on {basis_of(subject.results)}; 5% to 95% is the 90% credible interval. The geometric CV is "
        "√(exp((ln(q95/q5)/3.29)²) − 1)."
    )
    described = {name: describe_on(name, basis, spec) for name in names}
    if previous:
        theirs = [Column(f"Previous {column.title[0].lower()}{column.title[1:]}", column.style) for column in ours]
        columns = [*ours, *(theirs if previous.has_uncertainty else [Column("Previous value")])]
        rows = [[described[name][0], *_with_cv(now, name), *_with_cv(previous, name)] for name in names]
        note += f" {_about(previous, subject)} " + " ".join(f"{title}: {text}." for title, text in described.values())
    else:
        columns = [*ours, Column("Meaning", "text")]
        rows = [[title, *_with_cv(now, name), meaning] for name, (title, meaning) in described.items()]
    return Table("Reference points and parameters", [Column("Quantity", "text"), *columns], rows, note, subject.alerts)


def bases_table(subject: Subject) -> Table:
    """The same draws, read for a median year and for the long-run mean."""
    own, share = subject.results, subject.choices.percent
    both = [Analysis.of_fit(basis, Results(own.record, basis, own.productivity_years)) for basis in ("median", "mean")]
    firm = [None if analysis.withheld else analysis.results for analysis in both]
    rows: list[list[Cell]] = [
        [name, *(_with_interval(_estimate(analysis, name)) for analysis in both)]
        for name in _POINTS
        if name in own.draws
    ]
    for goal in subject.main_goals:
        for bound in ("lower", "upper") if goal.upper else ("lower",):
            chances = (percent(fit.chances(goal, share)[f"yield_at_{bound}"] or 0) if fit else None for fit in firm)
            rows.append([f"Chance of {share:g}% of MSY at {getattr(goal, bound):,.0f} ({goal.name.lower()})", *chances])
    other = next(analysis.results for analysis in both if analysis.name != own.basis)
    assert other, "Both are fits."
    extra = [
        f"On the {other.basis} basis: {alert}"
        for alert in other.alerts
        if other.briefs[alert] not in own.briefs.values()
    ]
    note = f"Posterior medians with 90% credible intervals. The rest of this report is based on {basis_of(own)}."
    columns = [Column("Quantity", "text"), Column("Median recruitment"), Column("Mean recruitment")]
    return Table("Reference points on both bases", columns, rows, note, [*own.alerts, *extra])


def _with_interval(cells: list[Cell]) -> Cell:
    middle, low, high = cells
    return middle if high is None else f"{show(middle)} ({show(low)} to {show(high)})"


def decision_table(stock: ReportedStock) -> Table:
    """The few measures on which the current goal and the other differ."""
    goals, share = stock.main_goals, stock.choices.percent
    rows: list[list[Cell]] = [["Spawners", *map(str, goals)]]
    note = "Each goal is applied to all the recent years, even those in which another was in force."
    measures = {
        "yield_mean": f"Chance of {share:g}% of MSY, on average over the range",
        "overfishing_at_lower": "Chance of overfishing at the lower bound",
        "unwarranted_concern": "Risk of an unwarranted concern",
        "missed_drop": "Risk of missing the drop",
    }
    chances = [stock.chances(goal) for goal in goals]
    rows += [
        [title, *(own.get(key) for own in chances)]
        for key, title in measures.items()
        if any(key in own for own in chances)
    ]
    if subject := firm_fit(stock):
        yields = (interval_text(subject.results.outcome(goal)[0]) for goal in goals)
        rows.append([on_basis("yield", stock.answer.basis), *yields])
        note = f"Brackets hold 90% credible intervals. Based on {stock.answer.recruitment}. {note}"
    if stock.answer.s_msy:
        note = f"Overfishing is too few spawners for {share:g}% of maximum sustained yield (MSY). {note}"
    if len(recent := stock.escapements[1][-RECENT_YEARS:]):
        under = (f"{np.sum(recent < goal.lower)} of {len(recent)}" for goal in goals)
        rows.append(["Recent escapements under this goal's lower bound", *under])
    columns = [Column("Measure", "text"), *(Column(goal.name, "percent") for goal in goals)]
    return Table(
        "The goals compared" if len(goals) > 1 else "What the goal achieves", columns, rows, note, stock.alerts
    )


def _about(previous: Analysis, subject: Subject) -> str:
    assert previous.previous, "Only the previous analysis is described."
    own = previous.fitted
    basis = basis_of(own) if own else f"{subject.results.basis} recruitment"
    said = f"The previous analysis ({subject.previous_name}) is based on {basis}. {description(previous.previous)}"
    return f"{said} Its cautions: {'; '.join(previous.flags)}." if previous.flags and previous.converged else said


def _estimate(analysis: Analysis, name: str) -> list[Cell]:
    """Words take the place of a number that the fit cannot support. U_msy alone does not depend on β."""
    is_point = name in _POINTS
    if not analysis.converged or (is_point and not analysis.has_yield):
        return ["no yield" if analysis.converged else "not converged", None, None]
    if name not in analysis.draws:
        return ["no peak" if name == "S_max" else None, None, None]
    if not analysis.has_uncertainty:
        return [analysis.medians[name], None, None]
    estimate = analysis.estimates[name]
    if is_point and name != "U_msy" and not analysis.s_msy_is_bounded:
        return ["not bounded", estimate.low, None]
    return [estimate.median, estimate.low, estimate.high]


def _with_cv(analysis: Analysis, name: str) -> list[Cell]:
    cells = _estimate(analysis, name)
    if not analysis.has_uncertainty:
        return cells[:1]
    has_interval = cells[-1] is not None
    return [*cells, _geometric_cv(analysis.estimates[name]) if has_interval and name in _WITH_CV else None]


def _geometric_cv(estimate: Estimate) -> float | None:
    """That of the lognormal with the same 90% interval. Unlike SD over mean, a long tail does not swamp it."""
    if estimate.low <= 0:
        return None
    return math.sqrt(math.expm1((math.log(estimate.high / estimate.low) / 3.29) ** 2))


def history_table(subject: ReportedStock) -> Table:
    history = sorted(subject.choices.goal_history, key=lambda goal: goal.year)
    years = goal_performance(*subject.escapements, history).rows
    rows: list[list[Cell]] = []
    for goal, until in zip(history, [*(goal.year for goal in history[1:]), np.inf], strict=True):
        outcomes = [row.outcome for row in years if goal.year <= row.year < until]
        rows.append(
            [
                goal.adopted or "not known",
                goal.lower,
                goal.upper,
                *(outcomes.count(o) for o in ("below", "within", "above")),
            ]
        )
    titles = ("Lower bound", "Upper bound", "Years below", "Years within", "Years above")
    columns = [Column("In force from", "year"), *(Column(title, "fish") for title in titles)]
    note = "An escapement on a bound counts as within the goal."
    judged = [row.year for row in years if row.outcome]
    return Table("Goal history", columns, rows, with_filled_sentence(note, subject.table.filled, judged))


def data_table(data: StockTable) -> Table:
    table = stock_table(data, "The table as it was read, with any corrections, including years not used.")
    columns = []
    for index, column in enumerate(table.columns):
        title = re.sub(r"(?<=age)(?=\d)", " ", column.title.replace("_cv", " CV").replace("_", " "))
        title = title.replace("inriver", "in-river").removeprefix("cov ")
        # Data with few digits are shown as they stand, like years, and not as estimates.
        short = column.style == "number" and all(len(show(row[index], "year")) <= 7 for row in table.rows)
        columns.append(Column(title[0].upper() + title[1:], "year" if short else column.style))
    return replace(table, title="Data", columns=columns)


def productivity_table(subject: Subject, years: Ints) -> Table:
    posterior = subject.record.posterior
    low, middle, high = np.quantile(posterior.flat("ln_alpha_by_year"), BAND, axis=0).tolist()
    rows = list(zip(years.tolist(), middle, low, high, strict=True))
    return Table("ln α by brood year", [Column("Brood year", "year"), *_INTERVAL], rows, alerts=subject.results.alerts)


def provenance_table(subject: Subject) -> Table:
    record, made = subject.record, subject.record.provenance
    rows: list[list[Cell]] = [
        ["Stock", subject.title],
        ["Fit", subject.answer.fit_name],
        ["Brood years", format_years(record.posterior.brood_years)],
        ["Seed", record.spec.seed],
        ["Fitted at", made.fitted_at],
        ["Device", made.device],
        ["Fitted with", ", ".join(f"{name} {version}" for name, version in made.versions.items())],
        ["Report written with", f"escgoal {versions()['escgoal']}"],
    ]
    return Table("Record of the fit", [Column("Item", "text"), Column("Value", "text")], rows)


def shares_of(subject: Subject) -> list[float]:
    """The percents of the maximum that a report covers."""
    return sorted({*PERCENTS, subject.choices.percent}, reverse=True)


def profile_table(subject: Subject) -> Table:
    """The numbers behind the figures, at round escapements, for those who draw their own."""
    results = subject.results
    step = 10.0 ** np.floor(np.log10(profile_limit(results) / 40))
    grid = step * np.arange(np.ceil(profile_limit(results) / step) + 1)
    low, middle, high = np.quantile(results.production.recruits(grid), BAND, axis=1) - grid
    series = {Column("Spawners", "fish" if step >= 1 else "number"): grid}
    for kind in KINDS:
        for share in shares_of(subject):
            what = f"Chance of {share:g}% of {MAXIMUM[kind]}" if kind in MAXIMUM else f"Overfishing, {share:g}% of MSY"
            series[Column(what, "percent")] = results.profiles(share)[kind].at(grid)
    yields = on_basis("yield", results.basis)
    for title, values in ((yields, middle), (f"{yields} 5%", low), (f"{yields} 95%", high)):
        series[Column(title, "fish")] = values
    rows = np.column_stack(list(series.values())).tolist()
    return Table("Profiles and yield", list(series), rows, f"Based on {basis_of(results)}.", results.alerts)


def outcome_table(subject: Subject) -> Table:
    """As numbers, what the table of goals gives as text."""
    results = subject.results
    rows: list[list[Cell]] = []
    for goal in subject.goals:
        harvest, run = expected_outcome(goal, results.production)
        rows.append([goal.name or str(goal), goal.lower, goal.upper, *astuple(harvest), *astuple(run)])
    titles = [on_basis(what, results.basis) + limit for what in ("yield", "run") for limit in ("", " 5%", " 95%")]
    columns = [Column("Goal", "text"), *(Column(title, "fish") for title in ("Lower bound", "Upper bound", *titles))]
    return Table("Yield of each goal", columns, rows, f"Based on {basis_of(results)}.", results.alerts)
