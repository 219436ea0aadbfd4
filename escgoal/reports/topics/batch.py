"""The tables and documents of a regional review."""

from collections.abc import Callable
from dataclasses import replace

from data.table import format_years
from escgoal.reports.outline import Outline
from escgoal.reports.table import Cell, Column, Style, Table
from escgoal.reports.writers.excel import excel_tables
from escgoal.reviews.batch import Review
from escgoal.reviews.rows import AtBounds, Row
from models.numbers import number, percent
from models.posterior.goals import Goal

_CONVERGED = {True: "Yes", False: "NO", None: None}
Columns = list[tuple[Column, Callable[[Row], Cell]]]


def review_sentence(review: Review) -> str:
    rows = review.rows
    count = {method: sum(row.method == method for row in rows) for method in ("fit", "percentile", "risk", None)}
    parts = {
        "fit": f"fitted ({sum(bool(row.converged) for row in rows)} converged)",
        "percentile": "by the percentile approach",
        "risk": "by risk analysis",
        None: "not reviewed",
    }
    done = ", ".join(f"{count[method]:,} {text}" for method, text in parts.items() if count[method])
    return f"{done}. A new goal is found for {sum(row.goal is not None for row in rows):,} of {len(rows):,}."


def review_table(review: Review) -> Table:
    """One row a stock. A column that is empty for every stock is left out."""
    columns = [*_main_columns(review), (Column("Warnings"), lambda row: len(row.alerts))]
    return _table(f"Review of {review.region.title}", review, _filled(review, columns))


def full_table(review: Review) -> Table:
    """For a spreadsheet: always the same columns, with the details and the warnings' text."""
    details: Columns = [
        (Column("Type of goal", "text"), lambda row: row.goal_type or None),
        (Column("S_msy"), lambda row: row.s_msy.median if row.s_msy else None),
        (Column("S_msy 5%"), lambda row: row.s_msy.low if row.s_msy else None),
        (Column("S_msy 95%"), lambda row: row.s_msy.high if row.s_msy else None),
        (Column("Recent years", "text"), lambda row: format_years(row.recent.years) if row.recent else None),
        (Column("Recent years over goal"), lambda row: row.recent.above if row.recent else None),
        (Column("R-hat"), lambda row: row.rhat_max),
        (Column("ESS"), lambda row: row.ess_min),
        (Column("Warnings", "text"), lambda row: " ".join(row.alerts) or None),
        (Column("Points to check in the data", "text"), lambda row: " ".join(row.prompts) or None),
    ]
    return _table("Regional review", review, [*_main_columns(review), *details])


def _main_columns(review: Review) -> Columns:
    # Counts given in thousands or millions would round to nothing as fish.
    lowest = min((goal.lower for row in review.rows for goal in (row.goal, row.current_goal) if goal), default=10)
    bound: Style = "fish" if lowest >= 10 else "number"
    return [
        (Column("Stock", "text"), lambda row: row.name),
        (Column("Method", "text"), lambda row: row.model or "Not reviewed"),
        (Column("Years"), lambda row: row.n_years),
        (Column("Contrast"), lambda row: row.contrast),
        (Column("Current lower", bound), lambda row: row.current_goal.lower if row.current_goal else None),
        (Column("Current upper", bound), lambda row: row.current_goal.upper if row.current_goal else None),
        (Column("Chance at current lower", "percent"), lambda row: row.current_chances[0]),
        (Column("Chance at current upper", "percent"), lambda row: row.current_chances[1]),
        (Column("New lower", bound), lambda row: row.goal.lower if row.goal else None),
        (Column("New upper", bound), lambda row: row.goal.upper if row.goal else None),
        (Column("Chance at new lower", "percent"), lambda row: row.chances[0]),
        (Column("Chance at new upper", "percent"), lambda row: row.chances[1]),
        (Column("Rests on", "text"), lambda row: row.standard),
        (Column("Recent mean"), lambda row: row.recent.mean if row.recent else None),
        (Column("Recent years under goal"), lambda row: row.recent.below if row.recent else None),
        (Column("Converged", "text"), lambda row: _CONVERGED[row.converged]),
    ]


def warnings_table(review: Review) -> Table:
    rows = [[row.name, text] for row in review.rows for text in row.alerts]
    return Table("Warnings by stock", [Column("Stock", "text"), Column("Warning", "text")], rows)


def prompts_table(review: Review) -> Table:
    rows = [[row.name, text] for row in review.rows for text in row.prompts]
    return Table("Points to check in the data", [Column("Stock", "text"), Column("Unusual values", "text")], rows)


def notes_table(review: Review) -> Table:
    """What was decided or assumed, with each note said once."""
    stocks: dict[str, list[str]] = {}
    for row in review.rows:
        for text in row.notes:
            stocks.setdefault(text, []).append(row.name)
    ordered = sorted(stocks.items(), key=lambda item: -len(item[1]))
    rows = [["All" if 1 < len(names) == len(review.rows) else ", ".join(names), text] for text, names in ordered]
    return Table("Notes by stock", [Column("Stocks", "text"), Column("Note", "text")], rows)


def review_excel(review: Review) -> bytes:
    return excel_tables([full_table(review), *remark_tables(review)])


def review_word(review: Review) -> bytes:
    """Two tables that fit a page, with each goal whole in one cell."""
    from escgoal.reports.writers.word.writer import word_file

    whole = review_table(review)
    own = {column.title: (column, cell) for column, cell in _main_columns(review)}

    def goal_columns(which: str, goal: Callable[[Row], Goal | None], chances: Callable[[Row], AtBounds]) -> Columns:
        def both(row: Row) -> Cell:
            return " and ".join(percent(chance) for chance in chances(row) if chance is not None) or None

        title = f"Chances at the {which.lower()} bounds"
        return [(Column(f"{which} goal"), lambda row: _goal_text(goal(row))), (Column(title), both)]

    current = goal_columns("Current", lambda row: row.current_goal, lambda row: row.current_chances)
    new = goal_columns("New", lambda row: row.goal, lambda row: row.chances)
    about = [own[title] for title in ("Years", "Contrast", "Converged", "Recent mean", "Recent years under goal")]
    parts = {
        "Current and new goals": [own["Stock"], own["Method"], *current, *new],
        "What each new goal rests on": [own["Stock"], own["Rests on"], *about],
    }
    goals, grounds = (_table(title, review, _filled(review, columns)) for title, columns in parts.items())
    outline = Outline(whole.title, "")
    outline.start("", landscape=True)
    outline.add(review_sentence(review))
    outline.quote(review.region.citation or "")
    outline.exhibit("", goals, replace(grounds, note="", alerts=()), *remark_tables(review))
    return word_file(outline)


def _goal_text(goal: Goal | None) -> Cell:
    """Counts given in thousands or millions would round to nothing as fish."""
    if goal is None or goal.lower >= 10:
        return str(goal) if goal else None
    return f"{number(goal.lower)}–{number(goal.upper)}" if goal.upper else f"{number(goal.lower)} or more"


def _filled(review: Review, columns: Columns) -> Columns:
    return [pair for pair in columns if any(pair[1](row) is not None for row in review.rows)]


def remark_tables(review: Review) -> list[Table]:
    return [table for table in (warnings_table(review), prompts_table(review), notes_table(review)) if table.rows]


def _table(title: str, review: Review, columns: Columns) -> Table:
    settings, methods = review.settings, {row.method for row in review.rows}
    notes = []
    if "fit" in methods:
        notes.append(
            f"Chances are of {settings.percent:g}% of MSY, and rest on "
            f"{settings.basis} recruitment (seed {settings.spec.seed})."
        )
    if "risk" in methods:
        notes.append("A lower-bound goal is set where the risks of a needless concern and of a missed drop are equal.")
    notes.append(
        f"Contrast is the largest escapement over the smallest. Recent years are the last {settings.recent} with an "
        "escapement, judged by the current goal. New goals are to three significant figures, and are a place to start."
    )
    years = settings.spec.years
    if years.first or years.last:
        notes.append(f"Years used: {years.first or 'the first'} to {years.last or 'the last'}.")
    if years.excluded:
        notes.append(f"Left out: {format_years(years.excluded)}.")
    rows = [[cell(row) for _, cell in columns] for row in review.rows]
    return Table(title, [column for column, _ in columns], rows, " ".join(notes), review.warnings)
