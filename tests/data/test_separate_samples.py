"""Separate age samples of the escapement and the harvest: the run at age is E·e + H·h."""

import csv
from pathlib import Path
from types import SimpleNamespace

import pytest
from pytest import approx

import escgoal
from data.prepare.brood import brood_table
from escgoal import ModelSpec, YearSelection
from models.structures.brood import select_broods
from models.structures.measurement_error import select_measured_broods
from models.structures.outdated import outdated_caution
from models.structures.runs import select_runs

CHILKAT = Path(__file__).parent / "tables" / "chilkat_two_age_samples.csv"
STATE_SPACE = ModelSpec(structure="state-space")


def river(other="escapement_age", **changed):
    """Each year, 1,000 spawners that are 20% age 4, and a harvest of 3,000 that is 60% age 4."""
    rows = [f"{year},{changed.get(f'y{year}', '1000,3000,4000,10,40,90,60')}" for year in range(2000, 2016)]
    return "\n".join([f"year,escapement,harvest,run,{other}4,{other}5,harvest_age4,harvest_age5", *rows])


def noted(notes, text):
    return any(text in note for note in notes)


def test_chilkat_against_plain_loops():
    with CHILKAT.open() as file:
        rows = {int(row["year"]): row for row in csv.DictReader(file)}

    def fish(year, part, age):
        shares = {a: float(rows[year][f"{part}_age{a}"]) for a in (4, 5, 6)}
        return float(rows[year][part]) * shares[age] / sum(shares.values())

    parts = ("escapement", "harvest")
    expected = [sum(fish(year + a, part, a) for a in (4, 5, 6) for part in parts) for year in range(1976, 1988)]
    table, spec = escgoal.read(CHILKAT), ModelSpec(years=YearSelection(last=1987))
    assert select_broods(table, spec).recruits == approx(expected)
    table = table.but(columns=table.columns | {"escapement_cv": (0.1,) * len(table.years)})
    assert select_measured_broods(table, spec)[0].recruits == approx(expected)


@pytest.mark.parametrize("other", ["escapement_age", "age", "inriver_age"])
def test_both_samples_reach_every_structure(read, other):
    table = read(river(other))
    broods = brood_table(table)
    assert (broods.columns["age4"][0], broods.columns["age5"][0]) == approx((200 + 1800, 800 + 1200))
    samples = select_runs(table, STATE_SPACE).samples
    assert {name: counts[0].tolist() for name, counts in samples.items()} == {"inriver": [10, 40], "harvest": [90, 60]}
    assert noted(table.notes, "taken to be those of the escapement") == (other == "age")


def test_ages_of_the_whole_run_are_not_mixed_with_the_harvests(read):
    table = read(river("run_age"))
    assert brood_table(table).columns["age4"][0] == approx(800)
    assert noted(table.notes, "those of the harvest are not needed")
    assert not noted(table.notes, "harvest age columns are read")


def test_years_with_one_sample_are_named(read):
    years = {
        "y2004": "1000,3000,4000,10,40,,",
        "y2005": "1000,3000,4000,,,90,60",
        "y2006": "1000,0,1000,10,40,,",
        "y2007": "1000,3000,4000,,,,",
    }
    table = read(river(**years))
    broods = brood_table(table)
    assert broods.columns["age4"][:4] == approx((800, 2400, 200, None))
    assert noted(broods.notes, "In 2004, the harvest has no age sample, so it takes the ages of the escapement")
    assert noted(broods.notes, "In 2005, the escapement has no age sample, so it takes the ages of the harvest")
    runs = select_runs(table, STATE_SPACE)
    assert runs.samples["harvest"][4].tolist() == runs.samples["inriver"][5].tolist() == [0, 0]
    assert noted(runs.notes, "In 2004, the harvest has no age sample, so the model estimates")
    assert noted(runs.notes, "In 2005, the escapement has no age sample, so the model estimates")


def test_a_run_of_unknown_parts_takes_the_mean_harvest_rate(read):
    broods = brood_table(read(river(y2004=",,8000,10,40,90,60")))
    assert broods.columns["age4"][0] == approx(2000 * 0.2 + 6000 * 0.6)
    assert noted(broods.notes, "In 2004, only the total run is known")


def test_the_in_river_harvest_is_part_of_the_run(read):
    text = river().replace("harvest,run,", "harvest,inriver_harvest,").replace(",4000,", ",500,")
    assert brood_table(read(text)).columns["age4"][0] == approx(1500 * 0.2 + 3000 * 0.6)


def test_a_saved_fit_that_ignored_the_harvests_ages_is_recognised(read):
    table = read(river())
    old = SimpleNamespace(runs=SimpleNamespace(years=table.year_array, samples={"run": None}))
    assert "age samples of the harvest" in outdated_caution(table, STATE_SPACE, old)
    new = SimpleNamespace(runs=select_runs(table, STATE_SPACE).observed)
    assert outdated_caution(table, STATE_SPACE, new) is None
