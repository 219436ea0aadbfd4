"""What a report changes in a chart of the page, after the Alaska Department of Fish and Game's reports."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from data.values import Floats
from escgoal.comparisons.comparison import Analysis
from escgoal.reports.chart import INK, Panel, Role
from models.posterior.goals import Goal


def reach(limit: float, goals: Iterable[Goal | None]) -> float:
    """An escapement axis that also holds the goals, unless they lie far beyond it."""
    return max([limit, *(min(1.08 * (goal.upper or goal.lower), 4 * limit) for goal in goals if goal)])


@dataclass(frozen=True)
class InPrint:
    analysis: Analysis
    previous: Analysis | None
    goals: tuple[Goal | None, ...]

    def reach(self, limit: float) -> float:
        return reach(limit, self.goals)

    def add_curves(self, panel: Panel, grid: Floats, curve: Callable[[Analysis, Floats], Floats]) -> None:
        """This analysis and any previous one, each with a diamond at its S_msy if the data bound it."""
        doubt = "" if self.previous is None or self.previous.converged else " (not converged)"
        for analysis, name, dash, marked, symbol in (
            (self.previous, f"Previous analysis{doubt}", "dash", "Previous S_msy", "diamond-open"),
            (self.analysis, "This analysis", "solid", "S_msy", "diamond"),
        ):
            if analysis:
                role: Role | None = "fitted curve" if analysis.results else None
                panel.line(grid, curve(analysis, grid), name, INK, dash, role=role)
                if not analysis.withheld:
                    at = np.array([analysis.production.s_msy])
                    panel.points(at, curve(analysis, at), marked, INK, symbol, size=13, role="reference point")
