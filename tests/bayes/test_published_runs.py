"""The examples against Miller and Heinl (2018) for Chilkat, and Eggers and Bernard (2011) for Alsek and Klukshu."""

import numpy as np
import pytest
from pytest import approx

from escgoal import Goal
from escgoal.reports.topics.runs import run_tables


def row_of(results, name, key):
    table = run_tables(results)[name]()
    return next(dict(zip(table.header, row, strict=True)) for row in table.rows if row[0] == key)


@pytest.mark.parametrize(
    ("name", "published"),
    [
        ("S_msy", approx(98_370, rel=0.04)),
        ("ln_alpha", approx(1.10, abs=0.06)),
        ("beta", approx(5.38e-6, rel=0.07)),
        ("phi", approx(0.42, abs=0.05)),
        ("sigma", approx(0.56, abs=0.03)),
        ("D", approx(29.87, rel=0.15)),
        ("q_mark_recapture", approx(1.58, abs=0.04)),
        ("q_weir", approx(0.73, abs=0.02)),
    ],
)
def test_chilkat_table_7(chilkat, name, published):
    assert chilkat.summary[name]["median"] == published


def test_chilkat_maturity_of_table_7(chilkat):
    medians = [row_of(chilkat, "mean_maturity", age)["Median"] for age in (4, 5, 6)]
    assert medians == approx([0.04, 0.54, 0.41], abs=0.01)


def test_chilkat_goal(chilkat):
    chances = chilkat.chances(Goal(lower=70_000, upper=150_000))
    published = {"yield_at_lower": 0.62, "yield_at_upper": 0.34, "yield_mean": 0.65, "overfishing_at_lower": 0.38}
    assert {name: chances[name] for name in published} == approx(published, abs=0.05)


@pytest.mark.parametrize(
    ("year", "fish", "cvs"),
    [
        (1976, (154_301, 95_137, 203_223), (0.06, 0.08, 0.10)),
        (1986, (194_803, 32_774, 184_795), (0.08, 0.08, 0.09)),
        (1991, (134_297, 70_786, 272_665), (0.06, 0.08, 0.22)),
        (1997, (226_155, 151_585, 149_541), (0.08, 0.11, 0.08)),
        (2011, (80_973, 65_179, 115_370), (0.04, 0.04, 0.18)),
    ],
)
def test_chilkat_table_8(chilkat, year, fish, cvs):
    row, names = row_of(chilkat, "annual_abundance", year), ("Total run", "Escapement", "Recruits")
    assert [row[name] for name in names] == approx(fish, rel=0.03)
    assert [row[f"{name} CV"] for name in names] == approx(cvs, abs=0.02)


@pytest.mark.parametrize(("year", "fish"), [(1976, (7_260, 99_925, 46_532)), (2012, (9_319, 124_449, 34_295))])
def test_chilkat_table_9(chilkat, year, fish):
    row = row_of(chilkat, "run_by_age", year)
    assert [row[f"Age {age}"] for age in (4, 5, 6)] == approx(fish, rel=0.04)


@pytest.mark.parametrize(
    ("year", "published", "inriver_sd"),
    [
        (1976, (44_180, 19_800, 12_610, 7.03e-4, 0.203), 11_210),
        (1983, (54_730, 18_360, 21_240, 5.98e-4, 0.292), 4_807),
        (1990, (60_680, 17_190, 27_040, 6.93e-4, 0.358), 13_910),
        (2005, (57_510, 7_637, 3_817, 7.40e-4, 0.059), 7_660),
        (2008, (29_130, 2_940, 2_777, 5.99e-4, 0.092), 7_975),
    ],
)
def test_alsek_table_6(alsek, year, published, inriver_sd):
    row = row_of(alsek, "reconstructed_runs", year)
    names = ("In-river run", "Harvest", "Tributary run", "Catchability", "Tributary share")
    assert [row[name] for name in names] == approx(published, rel=0.05)
    assert row["In-river run SD"] == approx(inriver_sd, rel=0.1)


def test_alsek_averages_of_table_6(alsek):
    known = alsek.record.posterior.known
    assert known["stage_1_inriver"][0].mean() == approx(51_792, rel=0.04)
    assert known["stage_1_share"][0].mean() == approx(0.235, abs=0.01)


def test_alsek_table_8(alsek, klukshu):
    assert alsek.summary["S_msy"]["median"] == approx(28_190, rel=0.1)
    assert klukshu.summary["S_msy"]["median"] == approx(9_102, rel=0.1)
    assert klukshu.summary["phi"]["median"] == approx(0.58, abs=0.1)


def test_convergence_covers_latent_states_and_the_first_stage(chilkat, alsek, klukshu):
    assert all(results.record.diagnostics.converged for results in (chilkat, alsek, klukshu))
    judged = {p.name for p in alsek.record.diagnostics.parameters}
    assert judged >= {"D", "mean_maturity", "escapement", "harvest", "run_at_age", "recruits", "stage_1_inriver"}
    assert np.all(alsek.record.posterior.known["variant_converged"])
