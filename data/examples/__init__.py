"""The published stocks that ship as examples."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any

from pydantic import Field

from data.goals import GoalPeriod
from data.values import Value

FOLDER = Path(__file__).parent


class Example(Value):
    key: str
    title: str
    summary: str
    file: str
    citation: str
    stock: str | None = None
    """The stock to open first in a file of several."""
    goal_history: tuple[GoalPeriod, ...] = ()
    """The goals of the stock that opens first. The last was current when the report was written."""
    stock_goals: dict[str, tuple[GoalPeriod, ...]] = Field(default_factory=dict)
    """Goals by stock in a file of several; a pink salmon line is keyed like `Eastern (odd)`."""
    goal_note: str = ""
    """What to know before comparing the goals with the data."""
    recommended: tuple[float, float] | None = None
    settings: dict[str, Any] = Field(default_factory=dict)
    """Where the report's analysis differs from the defaults."""

    @property
    def path(self) -> Path:
        return FOLDER / self.file

    def goals_for(self, stock: str | None, line: str | None = None) -> tuple[GoalPeriod, ...]:
        """The goals of one stock of the file. A pink salmon stock has none until its line is named."""
        if not self.stock_goals:
            return self.goal_history
        stock = stock or self.stock
        return self.stock_goals.get(f"{stock} ({line})") or self.stock_goals.get(str(stock), ())


@cache
def examples() -> dict[str, Example]:
    """Every example by its key, in the catalog's order."""
    catalog = tomllib.loads((FOLDER / "catalog.toml").read_text(encoding="utf-8"))
    by_key = {}
    for key, entry in catalog["examples"].items():
        citation = catalog["citations"][entry.pop("report")]
        example = Example(key=key, citation=citation, **entry)
        line = example.settings.get("years", {}).get("line")
        by_key[key] = example.but(goal_history=example.goals_for(example.stock, line))
    return by_key
