"""Ages and brood tables. Expected values are worked by hand or by plain loops, as each test shows."""

import csv
import math
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import data
from data.errors import InputError
from data.prepare.ages import age_samples, run_totals
from data.prepare.brood import brood_table, usable, year_status
from data.table import AgeOptions, YearSelection

EXAMPLES = Path(data.__file__).parent / "examples"
BY_AGE = """brood_year,spawners,age3,age4,age5
2001,100,10,60,30
2002,100,40,120,40
2003,100,15,60,
2004,100,20,,
"""


def test_a_run_table_against_plain_loops(read):
    rng = np.random.default_rng(1)
    years = [year for year in range(1980, 2010) if year != 1995]
    rows = {year: rng.integers(1, 900, 5).tolist() for year in years}
    text = "year,escapement,harvest,age3,age4,age5\n" + "".join(f"{y},{str(r)[1:-1]}\n" for y, r in rows.items())
    broods = brood_table(read(text))
    for year, recruits in zip(broods.years, broods.columns["recruits"], strict=True):
        later = [rows.get(year + age) for age in (3, 4, 5)]
        if None in later:
            assert recruits is None
        else:
            assert recruits == pytest.approx(sum((r[0] + r[1]) * r[2 + i] / sum(r[2:]) for i, r in enumerate(later)))
    assert broods.columns["spawners"] == tuple(row[0] for row in rows.values())
    assert "1990–1992, 2005–2009" in broods.notes[-1]


def test_tahltan_returns_by_age_give_the_published_recruits(read):
    """The report's recruits are ages 3 to 6; its rounding leaves up to 2 fish."""
    by_age = read((EXAMPLES / "tahltan_sockeye_brood_by_age.csv").read_text())
    broods = brood_table(by_age, AgeOptions(youngest=3, oldest=6, outer="drop"))
    with (EXAMPLES / "tahltan_sockeye_brood.csv").open() as file:
        published = [float(row["recruits"] or "nan") for row in csv.DictReader(file)]
    assert_allclose(broods.values("recruits"), published, atol=2)


def test_incomplete_broods_are_left_out_or_prorated(read):
    table = read(BY_AGE)
    assert brood_table(table).columns["recruits"] == (100, 200, None, None)
    prorated = brood_table(table, AgeOptions(incomplete="prorate"))
    # Mean maturity is 0.15, 0.60, 0.25: three quarters of 2003 is in, and too little of 2004.
    assert_allclose(prorated.values("recruits"), [100, 200, 75 / 0.75, np.nan])
    assert prorated.columns["prorated"] == (0, 0, 1, 0)
    assert year_status(prorated)[2] == (2003, True, "recruits prorated by mean maturity")


def test_outer_ages_are_pooled_or_dropped(read):
    pooled = brood_table(read(BY_AGE), AgeOptions(youngest=4))
    assert (pooled.columns["age4"], pooled.columns["recruits"]) == ((70, 160, 75, None), (100, 200, None, None))
    assert brood_table(read(BY_AGE), AgeOptions(oldest=4, outer="drop")).columns["recruits"] == (70, 160, 75, None)
    # Age 5 is a quarter of a brood, so pooling it cannot make 2003 complete.
    assert brood_table(read(BY_AGE), AgeOptions(oldest=4)).columns["recruits"] == (100, 200, None, None)
    with pytest.raises(InputError, match="ages 3 to 5"):
        brood_table(read(BY_AGE), AgeOptions(youngest=7))


def test_zeros_for_fish_not_yet_back_are_unknown(read):
    table = read(BY_AGE.replace("60,\n", "60,0\n").replace("20,,", "20,0,0"))
    assert brood_table(table).columns["recruits"] == (100, 200, None, None)


def test_given_totals_pass_through_unless_they_are_partial_sums(read):
    table = read("brood_year,spawners,age3,age4,age5,return\n2001,9,15,60,25,100\n2002,9,30,120,,150\n")
    assert brood_table(table).columns["recruits"] == (100, None)
    assert_allclose(brood_table(table, AgeOptions(incomplete="prorate")).values("recruits"), [100, 200])


def test_a_pink_line(read):
    text = "year,spawn,spawn_cv,harvest,harvest_cv,cov_sst\n"
    text += "2001,10,0.1,5,0.2,1\n2003,30,0.1,20,0.2,2\n2005,40,0.1,0,,3\n"
    broods = brood_table(read(text, return_age=2))
    assert broods.columns["recruits"] == (50, 40, None)
    assert_allclose(broods.values("recruits_cv"), [math.hypot(3, 4) / 50, 0.1, np.nan])
    assert (broods.columns["spawners_cv"], broods.columns["cov_sst"]) == ((0.1,) * 3, (1, 2, 3))
    assert (broods.year_step, read(text).year_step, read(BY_AGE).year_step) == (2, 2, 1)


@pytest.mark.parametrize(
    ("text", "lacking"),
    [("year,escapement\n2001,5\n", "harvest or total run"), ("year,escapement,harvest\n2001,5,6\n", "--return-age")],
)
def test_what_a_brood_table_lacks_is_named(read, text, lacking):
    with pytest.raises(InputError, match=lacking):
        brood_table(read(text))


def test_any_total_comes_from_the_other_two(read):
    totals = run_totals(read("year,escapement,harvest,run\n2001,,4,10\n2002,6,,10\n2003,6,4,\n2004,12,,10\n"))
    assert_allclose(totals, [[6, 6, 6, 12], [4, 4, 4, np.nan], [10, 10, 10, 10]])


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        ("30,270,", "5,15,", [[30, 270], [5, 15]]),
        ("10,90,", "25,75,", [[5, 45], [12.5, 37.5]]),
        ("0.1,0.9,40", "0.25,0.75,0", [[4, 36], [0, 0]]),
        ("300,2700,", "750,2250,", [[5, 45], [12.5, 37.5]]),
        ("30,270,", "0,0,", [[30, 270], [0, 0]]),
    ],
    ids=["counts", "percents", "stated sizes", "fish of the run", "not sampled"],
)
def test_sample_sizes(read, first, second, expected):
    table = read(f"year,escapement,harvest,age4,age5,efn\n2001,1000,2000,{first}\n2002,2000,1000,{second}\n")
    ages, counts = age_samples(table, "age", default_size=50)
    assert ages == (4, 5)
    assert_allclose(counts, expected)


def test_samples_have_consecutive_ages_and_follow_the_age_range(read):
    table = read("year,escapement,harvest,age2,age3,age5,age6\n2001,900,900,0,1,20,4\n")
    assert age_samples(table)[0] == (3, 4, 5, 6)
    assert_allclose(age_samples(table, "age", AgeOptions(youngest=4, oldest=5))[1], [[1, 24]])
    assert_allclose(age_samples(table, "age", AgeOptions(youngest=4, oldest=5, outer="drop"))[1], [[0, 20]])


def test_each_unused_year_has_its_reason(read):
    table = read("year,spawners,recruits\n2000,1,1\n2001,5,9\n2002,5,9\n2003,,9\n2004,0,9\n2005,5,0\n2006,5,\n")
    selection = YearSelection(first=2001, excluded=(2002,))
    status = year_status(table, selection)
    assert [row.used for row in status] == usable(table, selection).tolist() == [False, True] + [False] * 5
    starts = ["outside", "", "switched off", "no spawner", "spawners are 0", "recruits are 0", "no recruits"]
    assert all(row.reason.startswith(start) for row, start in zip(status, starts, strict=True))
