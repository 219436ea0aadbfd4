"""What the models are given, and what is refused. Expected values are worked by hand."""

import subprocess
import sys

import numpy as np
import pytest
from pytest import approx

import escgoal
from escgoal import AgeOptions, Covariate, InputError, ModelSpec, Observations, YearSelection
from models.structures import offered, validate
from models.structures.measurement_error import select_measured_broods
from models.structures.reconstruction import (
    constant_catchability,
    constant_share,
    is_reconstruction,
    reconstruction_variants,
)
from models.structures.runs import select_runs

SPEC = ModelSpec(structure="state-space")
YEARS = range(2000, 2020)


@pytest.fixture
def table(make_table):
    return make_table(YEARS, escapement=np.linspace(300, 2200, 20), harvest=400, age4=30, age5=90)


def noted(runs, text):
    return any(text in note for note in runs.notes)


@pytest.mark.parametrize(
    ("key", "refusals"),
    [
        ("tahltan", {"measurement-error": "spawners_cv", "state-space": "needs a run table"}),
        ("alsek", {"brood": "lacks escapement", "measurement-error": "lacks escapement"}),
    ],
)
def test_offered_says_what_is_missing(key, refusals):
    reasons = {name: why for name, why in offered(escgoal.example(key)[0]).items() if why}
    assert reasons.keys() == refusals.keys()
    assert all(text in reasons[name] for name, text in refusals.items())


def test_support_is_decided_without_jax():
    code = (
        "import sys, escgoal; from models.structures import offered;"
        "assert offered(escgoal.example('alsek')[0])['state-space'] is None; assert 'jax' not in sys.modules"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@pytest.mark.parametrize(
    ("changes", "settings", "cause"),
    [
        ({"escapement": None, "index_weir": dict.fromkeys(YEARS, 50.0)}, {}, "scale of the stock is not identified"),
        ({"harvest": None}, {}, "needs a harvest"),
        ({"age4": None, "age5": None}, {}, "ages of the run"),
        ({"age7": dict.fromkeys(YEARS, 20.0)}, {}, "No fish of age 6"),
        ({}, {"years": YearSelection(last=2008)}, "the chosen years have 4"),
        ({}, {"years": YearSelection(first=2050)}, "No year of the table is chosen"),
        ({}, {"component": "tributary"}, "needs tributary_run"),
        ({}, {"reconstruction": "effort"}, "needs effort"),
        ({}, {"structure": "brood", "component": "tributary"}, "needs the state-space structure"),
        ({}, {"structure": "measurement-error"}, "escapement_cv"),
        ({"cov_sst": {2000: 1.0, 2001: 2.0}}, {"covariates": (Covariate.named("cov_sst"),)}, "broods of 2002–2015"),
    ],
)
def test_refusals(table, edit, changes, settings, cause):
    with pytest.raises(InputError, match=cause):
        validate(edit(table, **changes), SPEC.but(**settings))


def test_default_cvs_fill_only_the_blanks(table, edit):
    spec = SPEC.but(observations=Observations(escapement_cv=0.3))
    runs = select_runs(edit(table, escapement_cv={2000: 0.05}), spec)
    assert runs.escapement.cv[:2].tolist() == [0.05, 0.3]
    assert noted(runs, "No CV is given for escapement in 2001–2019, so 0.3 is used")


def test_a_total_run_is_not_a_third_observation(table, edit):
    changes = {
        "harvest": {2000: None, 2001: None, 2002: None},
        "escapement": {2002: None},
        "run": {2000: 700.0, 2001: 800.0, 2002: 900.0},
        "run_cv": {2000: 50 / 700, 2001: 0.1, 2002: 0.2},
        "harvest_cv": {2000: 0.1},
    }
    runs = select_runs(edit(table, **changes), SPEC)
    assert runs.years[runs.run.known].tolist() == [2002]
    assert runs.harvest.value[:2].tolist() == [400, 400]
    # SDs of 50 for the run and 40 for the harvest leave 30 for the 300 spawners; then two equal parts share a CV.
    assert runs.escapement.cv[:2] == approx([0.1, 0.1 * np.sqrt(2)])


def test_years_run_from_the_first_spawners_with_gaps_kept(table, edit):
    spec = SPEC.but(years=YearSelection(last=2018, excluded=(2010,)))
    runs = select_runs(edit(table, escapement={2000: None, 2005: 0.0}), spec)
    assert runs.years.tolist() == list(range(2001, 2019))
    assert runs.years[~runs.escapement.known].tolist() == [2005, 2010]
    assert runs.years[~runs.samples["run"].any(axis=1)].tolist() == [2010]
    assert runs.brood_years[[0, -1]].tolist() == [2001, 2014]
    assert runs.early_brood_years.tolist() == list(range(1996, 2001))
    assert noted(runs, "before the first count of spawners: 2000")
    assert noted(runs, "In 2005, escapement is 0")


def test_a_chosen_age_range_overrides_pooling(table, edit):
    table = edit(table, age6={2003: 4.0})
    assert select_runs(table, SPEC).samples["run"][3].tolist() == [30, 94]
    assert select_runs(table, SPEC.but(ages=AgeOptions(oldest=6))).samples["run"][3].tolist() == [30, 90, 4]
    dropped = SPEC.but(ages=AgeOptions(oldest=5, outer="drop"))
    assert select_runs(table, dropped).samples["run"][3].tolist() == [30, 90]


def test_a_few_missing_covariates_take_the_mean(table, edit):
    values = {year: float(year - 2000) for year in YEARS} | {2000: None}
    runs = select_runs(edit(table, cov_fry=values), SPEC.but(covariates=(Covariate.named("cov_fry"),)))
    assert runs.covariates.centred[:3, 0].tolist() == [8, 1, 2]
    assert noted(runs, "missing for the broods of 2000")


def test_an_index_with_no_overlap_is_noted(table, edit):
    early = range(2000, 2008)
    table = edit(table, escapement=dict.fromkeys(early), index_air=dict.fromkeys(early, 50.0))
    assert noted(select_runs(table, SPEC), "index_air shares no year")
    assert not noted(select_runs(edit(table, index_weir={2007: 9.0, 2008: 9.0}), SPEC), "shares no year")


def test_pink_lines_are_fitted_one_at_a_time(table):
    table = table.but(return_age=2)
    assert offered(table)["state-space"] is None
    with pytest.raises(InputError, match="separate lines"):
        validate(table, SPEC)
    runs = select_runs(table, SPEC.but(years=YearSelection(line="odd")))
    assert runs.brood_years.tolist() == list(range(2001, 2018, 2))
    assert runs.early_brood_years.tolist() == [1999]


def test_variants_follow_the_columns(edit):
    alsek = escgoal.example("alsek")[0]
    assert reconstruction_variants(alsek) == ("effort", "tributary", "both")
    assert reconstruction_variants(edit(alsek, effort=None)) == ("tributary",)
    assert not is_reconstruction(escgoal.example("chilkat")[0])
    with pytest.raises(InputError, match="not identified"):
        validate(edit(alsek, inriver_run=None), SPEC)


def test_simple_estimates_are_exact_when_the_rates_are_constant(make_table):
    run, effort = np.linspace(1000, 5000, 20), np.linspace(300, 80, 20)
    inriver = run * np.exp(-0.002 * effort)
    measured = np.where(np.arange(20) % 5, np.nan, inriver)
    columns = {"inriver_run": measured, "harvest": run - inriver, "effort": effort, "tributary_run": 0.25 * run}
    river = select_runs(make_table(YEARS, return_age=3, **columns), SPEC).river
    for estimate, rate in ((constant_catchability, 0.002), (constant_share, 0.25)):
        assert estimate(river)[0] == approx(rate, rel=1e-4)
        assert estimate(river)[1] == approx(inriver, rel=1e-4)


def test_brood_cvs(make_table, edit):
    table = make_table(YEARS, kind="brood", spawners=np.linspace(100, 900, 20), recruits=1000, spawners_cv=0.3)
    _, cvs = select_measured_broods(edit(table, spawners_cv={2001: None}, recruits_cv={2000: 0.2}), ModelSpec())
    assert cvs[:3].tolist() == [[0.3, 0.2], [0.1, 0], [0.3, 0]]
