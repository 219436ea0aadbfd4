"""The sections of a review's memo on its stocks taken together."""

from data.errors import InputError
from escgoal.reports.chart import Chart
from escgoal.reports.documents.methods_text import paragraph_of
from escgoal.reports.outline import Figure, Outline, without_alerts
from escgoal.reports.topics import fishery as fishery_outputs
from escgoal.reports.topics import pooling
from escgoal.reviews.fishery import FisherySettings
from escgoal.reviews.together import Together


def add_together(outline: Outline, together: Together, fishery: FisherySettings) -> None:
    _add_pooling(outline, together)
    if fishery.in_memo:
        _add_fishery(outline, together, fishery)


def _figure(name: str, chart: Chart, height: float) -> Figure:
    return without_alerts(Figure(name, chart, f"{chart.title}. {chart.sentence}", height))


def _add_pooling(outline: Outline, together: Together) -> None:
    if not (pairs := together.pairs()) or not (pool := next(iter(pairs.values())).pooled.record.spec.pool):
        return
    outline.start("The stocks fitted together")
    outline.add(pooling.pooling_sentence(pairs))
    outline.warn(*together.pooling_warnings())
    outline.add(*map(paragraph_of, pool.describe_model()))
    outline.exhibit("Each stock has its own estimates from that fit", pooling.pooling_table(pairs))
    try:
        figure = _figure("pooling", pooling.pooling_chart(pairs), 3.7)
    except InputError:  # There are no separate fits to set beside them.
        return
    outline.exhibit("Pooling pulls the stocks' productivities toward one another", figure)


def _add_fishery(outline: Outline, together: Together, settings: FisherySettings) -> None:
    outline.start("One fishery on all the stocks")
    try:
        made, at = together.trade_off(settings.benchmark, settings.line), settings.harvest_percent
    except InputError as error:
        outline.warn(f"The trade-off could not be worked out. {error}")
        return
    outline.add(fishery_outputs.fishery_sentence(made, at))
    outline.warn(*made.warnings)
    outline.exhibit(
        "A higher harvest rate adds yield only up to a point, and leaves more stocks weak",
        _figure("harvest-rates", fishery_outputs.rates_chart(made, at), 4.4),
        _figure("trade-off", fishery_outputs.frontier_chart(made, at), 3.2),
    )
    tables = fishery_outputs.stocks_table(made, at), fishery_outputs.aggregate_table(made)
    outline.exhibit("The risk differs by stock, and so does the best rate", *map(without_alerts, tables))
