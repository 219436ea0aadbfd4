"""Figures and tables of capacity from habitat."""

from escgoal.methods.habitat import HabitatEstimate, habitat, habitat_range
from escgoal.reports.chart import BLUE, ORANGE, Axis, Chart
from escgoal.reports.documents.figures import figure_of
from escgoal.reports.documents.method_results import Exhibits, add_method_results
from escgoal.reports.documents.subject import ReportedStock
from escgoal.reports.outline import Outline
from escgoal.reports.table import Column, Table
from models.numbers import number

HEADING = "Capacity from habitat"
ABOUT = (
    "The stock's size was predicted from its habitat, without its own returns. For Chinook salmon, the logarithm of "
    "each reference point is a straight line in the logarithm of watershed area (Parken et al. 2006), and the range is "
    "0.8 to 1.6 times S_msy (Eggers 1993). For sockeye salmon, S_max is proportional to the carbon that the lake "
    "fixes in a year, and the range is where a Ricker curve gives at least 90% of its most recruits."
)
_NAMES = {"S_msy": "Most yield (S_msy)", "S_eq": "Replacement (S_eq)", "S_max": "Most recruits (S_max)"}


def habitat_sentence(found: HabitatEstimate) -> str:
    name, point = next(iter(found.points.items()))
    interval = f" (90% interval {number(point.low)}–{number(point.high)})" if point.low and point.high else ""
    return (
        f"For {found.habitat}, {name} is about {number(point.estimate)} spawners{interval}. "
        f"That gives a range of {habitat_range(found).goal}."
    )


def habitat_table(found: HabitatEstimate) -> Table:
    titles = ("Estimate", "Median", "Low (5%)", "High (95%)")
    note = (
        "The estimate is the mean for a stock of this area. The interval is for one new stock, so it is wider than "
        "the published intervals, which are for the mean."
        if found.species == "Chinook"
        else "Any interval is lognormal about the estimate, with the analyst's CV."
    )
    return Table(
        "Spawners predicted from habitat",
        [Column("Reference point", "text"), *map(Column, titles)],
        [[_NAMES[name], p.estimate, p.median, p.low, p.high] for name, p in found.points.items()],
        note,
        found.warnings,
    )


def habitat_chart(found: HabitatEstimate) -> Chart:
    has_interval = found.points["S_max"].high is not None
    sentence = "Each point is an estimate" + (", and its line is the 90% interval." if has_interval else ".")
    chart = Chart("What the habitat predicts", sentence, goal_axis="x", alerts=found.warnings, legend=False)
    end = 1.08 * max(found.upper, *(point.high or point.estimate for point in found.points.values()))
    panel = chart.panel(Axis("Spawners", range=(0, end)), Axis("", "category", (len(found.points) + 0.6, -0.7)))
    panel.line([found.lower, found.upper], ["Range from habitat"] * 2, "", ORANGE, width=9)
    for name, point in found.points.items():
        if point.low and point.high:
            panel.line([point.low, point.high], [_NAMES[name]] * 2, "", BLUE)
        panel.points([point.estimate], [_NAMES[name]], "", BLUE, size=12)
    return chart


def add_results(outline: Outline, stock: ReportedStock) -> None:
    found = habitat(**dict(stock.settings.habitat))
    exhibits: Exhibits = {
        "Habitat gives only a rough size": [figure_of(stock, "habitat", habitat_chart(found)), habitat_table(found)]
    }
    warnings = habitat_range(found, stock.choices.species).warnings
    add_method_results(outline, habitat_sentence(found), warnings, found.notes, exhibits)
