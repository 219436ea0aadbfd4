"""A review's table of its stocks' status."""

from escgoal.reports.methods.stock_status import rapid_cells, screen_cells
from escgoal.reports.table import Cell, Column, Table
from escgoal.reviews.summary import ReviewSummary, StockSummary
from models.classical.concern import ONLY_A_SCREEN, ConcernScreen, ConcernYear
from models.classical.rapid_status import RapidStatus
from models.numbers import number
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
    """Each stock in its latest year, under the settings of its own Status page. An empty column is left out."""
    rows = [_row(stock) for stock in review.stocks]
    kept = [k for k in range(len(_TITLES)) if k == 0 or any(row[k] is not None for row in rows)]
    columns = [Column(_TITLES[k], "year" if _TITLES[k] == "Year" else "text") for k in kept]
    alerts = [f"{own.name}: {text}" for own in review.stocks if (rapid := _rapid(own)) for text in rapid.warnings]
    return Table("Status of each stock", columns, [[row[k] for k in kept] for row in rows], _note(review), alerts)


def has_status(review: ReviewSummary) -> bool:
    return any(_screen(stock) or _rapid(stock) for stock in review.stocks)


def _screen(stock: StockSummary) -> ConcernScreen | None:
    return stock.status.concern if stock.status and not isinstance(stock.status.concern, str) else None


def _rapid(stock: StockSummary) -> RapidStatus | None:
    return stock.status.rapid if stock.status and not isinstance(stock.status.rapid, str) else None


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
