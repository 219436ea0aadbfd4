"""A review's tables and its figure."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from data.findings import without_advice
from data.table import format_years
from escgoal.answers.making import GROUNDS
from escgoal.fits.labels import some_names
from escgoal.reports.chart import BROWN, Axis, Chart
from escgoal.reports.methods.status import rapid_cells, screen_cells
from escgoal.reports.table import Cell, Column, Table
from escgoal.reviews.summary import ReviewSummary, StockSummary
from escgoal.stocks.recommendation import KIND_TITLES
from models.classical.concern import ONLY_A_SCREEN, ConcernScreen, ConcernYear
from models.classical.rapid_status import RapidStatus
from models.numbers import number, percent
from models.series.concern_rule import USUAL_RULE

_TITLES = (
    "Stock",
    "Year",
    "Screen on escapement",
    "Screen on run",
    "Rapid status",
    "Decided by",
    "Lower and upper benchmarks",
)


def status_table(review: ReviewSummary) -> Table:
    """Each stock's latest year, by its policy's rule and its own settings. An empty column is left out."""
    rows = [_row(stock) for stock in review.stocks]
    kept = [k for k in range(len(_TITLES)) if k == 0 or any(row[k] is not None for row in rows)]
    columns = [Column(_TITLES[k], "year" if _TITLES[k] == "Year" else "text") for k in kept]
    alerts = [f"{own.name}: {text}" for own in review.stocks if (rapid := _rapid(own)) for text in rapid.warnings]
    return Table("Status of each stock", columns, [[row[k] for k in kept] for row in rows], _note(review), alerts)


def has_status(review: ReviewSummary) -> bool:
    return any(_screen(stock) or _rapid(stock) for stock in review.stocks)


def _screen(stock: StockSummary) -> ConcernScreen | None:
    found = stock.status.concern if stock.status and stock.policy == "alaska" else None
    return None if isinstance(found, str) else found


def _rapid(stock: StockSummary) -> RapidStatus | None:
    found = stock.status.rapid if stock.status and stock.policy == "canada" else None
    return None if isinstance(found, str) else found


def _row(stock: StockSummary) -> list[Cell]:
    screen, rapid = _screen(stock), _rapid(stock)
    on_escapement = _result(screen.escapement[-1]) if screen else None
    on_run = _result(screen.run[-1]) if screen and screen.run else None
    if rapid is None:
        return [stock.name, screen.escapement[-1].year if screen else None, on_escapement, on_run, None, None, None]
    last, marks = rapid.rows[-1], rapid.benchmarks
    zone, _, rule = rapid_cells(last)
    status = f"{zone} ({last.confidence} confidence)" if last.status else zone
    benchmarks = f"{number(marks.lower)} and {number(marks.upper)}" if marks else None
    return [stock.name, last.year, on_escapement, on_run, status, rule, benchmarks]


def _result(row: ConcernYear) -> str:
    misses, result = screen_cells(row)
    return f"{result}; missed {misses}"


def _note(review: ReviewSummary) -> str:
    said = []
    if screens := {stock.name: own for stock in review.stocks if (own := _screen(stock))}:
        others = "; ".join(f"{name}, {own.rule}" for name, own in screens.items() if own.rule != USUAL_RULE)
        said.append(
            f"By Alaska's stock-of-concern screen, a stock would be listed after missing the lower bound then in force "
            f"in {USUAL_RULE}, and delisted after meeting it in as many. {ONLY_A_SCREEN}"
        )
        said += [f"These have another rule: {others}."] * bool(others)
    if rapids := [(stock.name, rapid) for stock in review.stocks if (rapid := _rapid(stock))]:
        lengths = " or ".join(map(str, sorted({own.generation for _, own in rapids})))
        indices = "; ".join(name for name, own in rapids if not own.absolute)
        said.append(
            f"Rapid status follows Canada's Wild Salmon Policy, with each stock's own benchmarks and generation "
            f"({lengths} years). Escapements are taken to be all of a stock's spawners"
            + (f", except for these, which are indices: {indices}." if indices else ", and not an index.")
        )
    return " ".join(said)


Columns = Sequence[tuple[Column, Callable[[StockSummary], Cell]]]
_IN_UNITS = {"fish": "", "thousands": " (in thousands)", "index": " (an index)"}
_STOCK = (Column("Stock", "text"), lambda stock: stock.name + _IN_UNITS[stock.unit])
_CURRENT = (Column("Current goal", "text"), lambda stock: str(stock.current_goal or "") or None)
_PALE = "#B8C0CA"
AS_RECORDED = "A stock with a recommendation is shown as it stood on that day; any other row is a draft."


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def review_sentence(review: ReviewSummary) -> str:
    actions = [own.recommendation.action for own in review.stocks if own.recommendation and not own.is_adopted]
    by_action = ", ".join(f"{actions.count(action)} to {action}" for action in dict.fromkeys(actions))
    pending = f"{counted(len(actions), 'recommendation')} ({by_action})" if actions else "no open recommendation"
    adopted = sum(stock.is_adopted for stock in review.stocks)
    earlier = f" For {counted(adopted, 'stock')}, the last recommendation has already been adopted." if adopted else ""
    return f"This review has {counted(len(review.stocks), 'stock')}, and {pending}.{earlier}"


def review_warnings(review: ReviewSummary) -> list[str]:
    """What a reader of any of its tables must know."""
    tests: dict[str, Callable[[StockSummary], bool]] = {
        "Fits that did not converge": lambda stock: stock.row.converged is False,
        "Stocks that need a fit": lambda stock: stock.row.withheld == "no_fit",
        "Stocks with no analysis": lambda stock: stock.is_open and stock.row.withheld == "refused",
        "Stocks that are deleted, or cannot be opened": lambda stock: not stock.is_open,
    }
    names = {what: [stock.name for stock in review.stocks if test(stock)] for what, test in tests.items()}
    return [f"{what}: {some_names(own)}." for what, own in names.items() if own]


def departures_warning(review: ReviewSummary) -> list[str]:
    """For the page and the commands. The documents give the record, whatever has changed since."""
    tests: dict[str, Callable[[StockSummary], bool]] = {
        "Recommendations that rest on earlier data": lambda stock: stock.older_data,
        "Stocks that have changed in other ways since their recommendation": lambda stock: (
            bool(stock.departures) and not stock.older_data
        ),
    }
    names = {what: [stock.name for stock in review.stocks if test(stock)] for what, test in tests.items()}
    return [f"{what}: {some_names(own)}. Their rows are as recorded." for what, own in names.items() if own]


def todays_table(review: ReviewSummary) -> Table:
    """Today's answers of the stocks that have changed since their recommendations."""
    changed = [replace(stock, row=stock.today, recommended_by="") for stock in review.stocks if stock.today]
    note = "No recommendation rests on these. To put one on record, open its stock and recommend again."
    return replace(
        analyses_table(replace(review, stocks=tuple(changed))), title="Today's answers, as drafts", note=note, alerts=()
    )


def _method(stock: StockSummary) -> str:
    row = stock.row
    return stock.recommended_by or (row.model if row.method == "fit" else GROUNDS.get(row.method or "", "None"))


def types_note(review: ReviewSummary) -> str:
    """What each abbreviation among the goals' types stands for."""
    owners = [own for stock in review.stocks for own in (stock.period, stock.recommendation) if own]
    types = {own.type.removeprefix("lower-bound ") for own in owners if own.type}
    titles = (title.removesuffix(f" ({kind})") for kind, title in KIND_TITLES.items())
    meant = [
        f"{kind} is {title}"
        for kind, title in zip(KIND_TITLES, titles, strict=True)
        if kind in types and kind.isupper()
    ]
    return f"{'; '.join(meant)}." if meant else ""


def goals_table(review: ReviewSummary, in_print: bool = False) -> Table:
    """Only a recorded recommendation appears in it. `in_print`, each stock's own page gives its warnings."""

    def action(stock: StockSummary) -> str:
        if (made := stock.recommendation) is None:
            return "Withdrawn" if stock.is_withdrawn else "None yet"
        state = " (adopted)" if stock.is_adopted else ""
        return made.action.capitalize() + state

    def goal(stock: StockSummary) -> Cell:
        made = stock.recommendation
        return f"{made.type} {made.goal}" if made and made.goal else None

    recorded = AS_RECORDED * any(stock.recommendation for stock in review.stocks)
    columns: Columns = [
        _STOCK,
        (Column("Species", "text"), lambda stock: stock.species or None),
        _CURRENT,
        (Column("Type", "text"), lambda stock: stock.period.type if stock.period else None),
        (Column("Year adopted", "year"), lambda stock: stock.period.adopted if stock.period else None),
        (Column("Method", "text"), _method),
        (Column("Action", "text"), action),
        (Column("Recommended goal", "text"), goal),
        *([] if in_print else [(Column("Warnings"), lambda stock: len(stock.row.alerts))]),
    ]
    return _table(
        "Current and recommended goals",
        review,
        columns,
        f"{types_note(review)} {recorded}".strip(),
        review_warnings(review),
    )


def escapements_table(review: ReviewSummary) -> Table:
    """By calendar year, unless some stock has none of those years. Then each stock shows its own latest."""
    shared = sorted({year for stock in review.stocks for year in stock.escapements})[-review.recent :]
    by_year = all(stock.escapements.keys() & {*shared} for stock in review.stocks if stock.escapements)

    def years_of(stock: StockSummary) -> list[int]:
        return shared if by_year else sorted(stock.escapements)[-len(shared) :]

    def at(back: int) -> Callable[[StockSummary], Cell]:
        return lambda stock: stock.escapements.get(years[-1 - back]) if len(years := years_of(stock)) > back else None

    def title(back: int) -> str:
        return str(shared[-1 - back]) if by_year else f"{back} before" if back else "Latest"

    def under(stock: StockSummary) -> Cell:
        known = [stock.escapements[year] for year in years_of(stock) if year in stock.escapements]
        goal = stock.current_goal
        return f"{sum(count < goal.lower for count in known)} of {len(known)}" if goal and known else None

    # Counts that are given in thousands or millions would round to nothing as fish.
    small = any(max(stock.escapements.values(), default=100) < 100 for stock in review.stocks)
    columns: Columns = [
        _STOCK,
        _CURRENT,
        *([] if by_year else [(Column("Years", "text"), lambda stock: format_years(years_of(stock)) or None)]),
        *((Column(title(back), "number" if small else "fish"), at(back)) for back in reversed(range(len(shared)))),
        (Column("Years under the goal"), under),
    ]
    note = "Every year is judged by the current goal, whenever that was adopted."
    if not by_year:
        note += " The stocks' records end in different years, so each row has that stock's own latest escapements."
    if estimated := [stock.name for stock in review.stocks if stock.estimated]:
        note += f" These have a state-space fit's medians in place of counts: {'; '.join(estimated)}."
    return _table("Current goals and recent escapements", review, columns, note)


def analyses_table(review: ReviewSummary, in_print: bool = False) -> Table:
    """`in_print` it gives no range of the method's, which a reader could take for a recommendation."""

    def interval(stock: StockSummary) -> Cell:
        s_msy = stock.row.s_msy
        return f"{number(s_msy.low)}–{number(s_msy.high)}" if s_msy else None

    shares = [stock.row.percent for stock in review.stocks if stock.row.percent]
    usual = max(shares, key=shares.count, default=90)

    def chances(stock: StockSummary) -> Cell:
        at = stock.row.current_chances
        known = " and ".join(percent(chance) for chance in at if chance is not None)
        own = "" if stock.row.percent == usual else f" (for {stock.row.percent or 0:g}% of MSY)"
        return known + own if known else None

    columns: Columns = [
        _STOCK,
        (Column("Method", "text"), _method),
        (Column("Years", "text"), lambda stock: stock.row.years or None),
        (Column("S_msy"), lambda stock: stock.row.s_msy.median if stock.row.s_msy else None),
        (Column("90% interval"), interval),
        (Column(f"Chance of {usual:g}% of MSY at the current bounds"), chances),
        (Column("The method's range", "text"), lambda stock: str(stock.row.goal or "") or None),
        (Column("Rests on", "text"), lambda stock: stock.row.standard),
    ]
    filled = [pair for pair in columns if any(pair[1](stock) is not None for stock in review.stocks)]
    note = "A method's range is a place to start, and is not a recommendation."
    if in_print:
        filled = [pair for pair in filled if pair[0].title not in ("The method's range", "Rests on")]
        bases = dict.fromkeys(stock.row.recruitment for stock in review.stocks if stock.row.s_msy)
        note = "S_msy is the escapement that gives maximum sustained yield (MSY)."
        note += f" It is based on {' or '.join(bases)}, as each stock's page says." * bool(bases)
    note += " A fit's years are those of its broods."
    note += f" {AS_RECORDED}" * any(stock.recommendation for stock in review.stocks)
    return _table("Each stock's analysis", review, filled, note, review_warnings(review))


def rationales_table(review: ReviewSummary) -> Table:
    made = [(stock.name, stock.recommendation) for stock in review.stocks if stock.recommendation]
    columns = [Column(title, "text") for title in ("Stock", "Recommendation", "Rationale", "Author", "Date")]
    rows = [[name, own.sentence, own.rationale, own.author, str(own.date)] for name, own in made]
    return Table("Recommendations and their rationales", columns, rows)


def warnings_table(review: ReviewSummary) -> Table:
    rows = [[stock.name, without_advice(text)] for stock in review.stocks for text in stock.row.alerts]
    return Table("Warnings by stock", [Column("Stock", "text"), Column("Warning", "text")], rows)


def workbook_tables(review: ReviewSummary) -> list[Table]:
    remarks = (table for table in (rationales_table(review), warnings_table(review)) if table.rows)
    status = [status_table(review)] if review.prints_status and has_status(review) else []
    return [goals_table(review), escapements_table(review), analyses_table(review), *status, *remarks]


def _table(title: str, review: ReviewSummary, columns: Columns, note: str, alerts: Sequence[str] = ()) -> Table:
    rows = [[cell(stock) for _, cell in columns] for stock in review.stocks]
    return Table(title, [column for column, _ in columns], rows, note, alerts)


def overview_charts(review: ReviewSummary, rows: int) -> list[Chart]:
    """The overview in parts of at most so many `rows`."""
    parts = (
        replace(review, stocks=review.stocks[first : first + rows]) for first in range(0, len(review.stocks), rows)
    )
    return [chart for chart in map(overview_chart, parts) if chart]


def overview_chart(review: ReviewSummary) -> Chart | None:
    """Each goal as a multiple of its stock's S_msy. None if no stock has both."""
    ranges, names = [], list[str]()
    for place, stock in enumerate(review.stocks, 1):
        goals = stock.current_goal, stock.recommendation.goal if stock.recommendation else None
        if (s_msy := stock.row.s_msy) and any(goals):
            names.append(f"{stock.name} (row {place})" if stock.name in names else stock.name)
            ranges += [
                (names[-1], look, goal.lower / s_msy.median, goal.upper and goal.upper / s_msy.median)
                for goal, look in zip(goals, (("Current goal", _PALE, 14), ("Recommended", BROWN, 5)), strict=True)
                if goal
            ]
    if not ranges:
        return None
    end = 1.12 * max(1.5, *(upper or 1.5 * lower for _, _, lower, upper in ranges))
    sentence = "Each goal is divided by its stock's median S_msy, the escapement that gives maximum sustained yield."
    if any(upper is None for *_, upper in ranges):
        sentence += " An arrow marks a goal with no upper bound."
    if left_out := len(review.stocks) - len(names):
        sentence += f" It leaves out {counted(left_out, 'stock')} with no S_msy or no goal."
    chart = Chart("Goals against each stock's S_msy", sentence)
    panel = chart.panel(Axis("Multiple of S_msy", "number", (0, end)), Axis("", "category", (len(names) - 0.4, -0.6)))
    for name, (label, colour, width), lower, upper in ranges:
        panel.line([lower, upper or 0.96 * end], [name] * 2, label, colour, width=width)
        if upper is None:
            panel.points([0.975 * end], [name], "", colour, "triangle-right", size=12, hover=False)
    panel.rule("x", 1, "S_msy")
    return chart
