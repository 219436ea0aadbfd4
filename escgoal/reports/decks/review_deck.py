"""The slides that open a review, before those of its stocks."""

from escgoal.reports.outline import Figure
from escgoal.reports.slides import Deck, Slide
from escgoal.reports.table import Column, Table
from escgoal.reports.topics import review as outputs
from escgoal.reviews.summary import ReviewSummary

ROWS = 9
"""On one slide."""
SINCE_ADOPTED = "since adopted"
"""Marks a stock's slides, which still speak of a recommendation and of the goal that it replaced."""


def review_deck(review: ReviewSummary) -> Deck:
    goals = outputs.goals_table(review)
    places = [goals.header.index(title) for title in ("Stock", "Current goal", "Action", "Recommended goal")]
    columns = [Column(title, "text") for title in ("Stock", "Current goal", "Recommendation")]
    cells = ([row[place] for place in places] for row in goals.rows)
    rows = [[name, current, f"{action}: {goal}" if goal else action] for name, current, action, goal in cells]
    slides = [
        Slide(
            "Goals",
            _title(review),
            table=Table(goals.title, columns, rows[first : first + ROWS]),
            note=outputs.types_note(review),
            caution=" ".join(goals.alerts),
        )
        for first in range(0, len(rows), ROWS)
    ]
    for chart in outputs.overview_charts(review, ROWS):
        title = "Each goal is set against the escapement that gives its stock's largest sustainable harvest"
        slides.append(Slide("Overview", title, figure=Figure("overview", chart, chart.title), note=chart.sentence))
    return Deck(review.title, slides)


def _title(review: ReviewSummary) -> str:
    made = [stock.recommendation for stock in review.stocks if stock.recommendation and not stock.is_adopted]
    stocks = outputs.counted(len(review.stocks), "stock")
    if not made:
        return f"This review has {stocks}, and no open recommendation"
    changes = sum(own.action != "keep" for own in made) or "none"
    if adopted := sum(stock.is_adopted for stock in review.stocks):
        others = outputs.counted(len(review.stocks) - adopted, "other stock")
        return f"The Board has acted on {adopted}, and a change is recommended for {changes} of {others}"
    return f"A change is recommended for {changes} of {stocks}"


def unopened_deck(name: str, why: str) -> Deck:
    return Deck(name, [Slide("Recommendation", "This stock cannot be presented", points=[why])])
