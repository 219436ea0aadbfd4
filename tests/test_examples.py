"""The example catalog. Expected goals are from the reports that it cites."""

import pandas as pd
import pytest

from data.examples import FOLDER, examples
from data.table import YearSelection

SETTINGS = {"structure", "errors", "ar1_start", "basis", "component", "covariates", "years", "prior_preset"}


def bounds(history):
    return [(goal.year, goal.lower, goal.upper) for goal in history]


def test_every_shipped_table_is_offered():
    assert {example.path for example in examples().values()} == set(FOLDER.glob("*.csv"))
    assert next(iter(examples())) == "tahltan"


@pytest.mark.parametrize("key", examples())
def test_an_entry_agrees_with_its_file(key):
    example = examples()[key]
    columns = set(pd.read_csv(example.path).columns)
    assert set(example.settings) <= SETTINGS
    assert set(example.settings.get("covariates", ())) <= columns
    YearSelection(**example.settings.get("years", {}))
    if example.stock:
        assert example.stock in columns
        assert {name.split(" (")[0] for name in example.stock_goals} == columns - {"year"}
    years = [goal.year for goal in example.goal_history]
    assert years == sorted(set(years))
    assert example.citation.split(",")[0] in (FOLDER / "README.md").read_text(encoding="utf-8")


def test_goals_follow_the_stock_and_the_pink_line():
    # Moffitt et al. 2014, table 1.
    pink, chum = examples()["pws-pink"], examples()["pws-chum"]
    assert bounds(pink.goal_history) == [(2012, 310_000, 640_000)]
    assert bounds(pink.goals_for("Montague", "even")) == [(2012, 50_000, 140_000)]
    assert pink.goals_for("Montague") == ()
    assert bounds(chum.goal_history) == [(2005, 8_000, None)]
    assert bounds(chum.goals_for("Eastern", "odd")) == [(2005, 50_000, None)]


def test_the_combined_copper_goal_is_in_the_units_of_its_brood_table():
    parts = examples()["copper-escapement"]
    river, delta = parts.goals_for("Upper Copper River")[-1], parts.goals_for("Copper River Delta")[-1]
    combined = examples()["copper"].goal_history[-1]
    assert combined.lower == river.lower + 2 * delta.lower
    assert combined.upper == round(river.upper + 2 * delta.upper, -5)
