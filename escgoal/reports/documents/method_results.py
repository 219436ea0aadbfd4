"""The one form in which a report gives the results of each method."""

from collections.abc import Sequence
from dataclasses import replace

from escgoal.reports.outline import Figure, Outline
from escgoal.reports.table import Table

Exhibits = dict[str, list[Table | Figure]]
"""Tables and figures, under the sentence that leads to them."""


def add_method_results(
    outline: Outline, finding: str, warnings: Sequence[str], notes: Sequence[str], exhibits: Exhibits
) -> None:
    """The method's own warnings stand once, at its head, and not again under each of its tables and figures."""
    own = [warning for warning in warnings if warning not in outline.briefs]

    def rest(item: Table | Figure) -> Table | Figure:
        if isinstance(item, Table):
            return replace(item, alerts=[alert for alert in item.alerts if alert not in own])
        return replace(item, chart=replace(item.chart, alerts=[a for a in item.chart.alerts if a not in own]))

    outline.add(finding)
    outline.warn(*own)
    outline.bullets("These points bear on the result:", notes)
    for lead, items in exhibits.items():
        outline.exhibit(lead, *map(rest, items))
