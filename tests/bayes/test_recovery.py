"""Fits to simulated stocks, whose truth is known, and to tables with holes in them."""

import numpy as np
import pytest
from pytest import approx

import escgoal
from benchmarks.simulated_stock import MATURITY, TRUTH, simulate
from escgoal import ModelSpec, Results, YearSelection
from escgoal.fits.fitting import start_jax
from escgoal.settings import Settings
from escgoal.workers.worker import fit_job
from models.bayes.nuts.runner import Runner
from models.bayes.sampling import sample_posterior

SPEC = ModelSpec(structure="state-space")


def covers(draws, truth, level):
    low, high = np.quantile(draws, [(1 - level) / 2, (1 + level) / 2], axis=0)
    return (low <= truth) & (truth <= high)


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_recovers_ages_3_to_7_with_a_fifth_missing(seed):
    stock = simulate(60, seed, missing=0.2)
    record = escgoal.fit(stock.table, SPEC)
    posterior, years = record.posterior, len(record.posterior.known["year"])
    assert record.diagnostics.converged
    assert posterior.known["age"].tolist() == [3, 4, 5, 6, 7]
    # 33 intervals are checked over the three stocks, so each is wide enough for all to hold.
    assert [name for name, truth in TRUTH.items() if not covers(posterior.flat(name), truth, 0.999)] == []
    assert covers(posterior.flat("mean_maturity"), list(MATURITY.values()), 0.999).all()
    assert posterior.flat("ln_alpha").std() < 0.25
    assert covers(posterior.flat("escapement"), stock.escapement[:years], 0.9).mean() > 0.78
    assert covers(posterior.flat("run_at_age").sum(axis=2), stock.run[:years], 0.9).mean() > 0.78


def test_rare_ages_are_pooled_and_converge():
    maturity = {2: 0.002, 3: 0.02, 4: 0.25, 5: 0.45, 6: 0.25, 7: 0.026, 8: 0.002}
    record = escgoal.fit(simulate(60, 1, maturity=maturity).table, SPEC)
    assert record.diagnostics.converged
    assert record.posterior.known["age"].tolist() == [3, 4, 5, 6, 7]
    assert any("age 2, 8 are pooled" in note for note in record.posterior.notes)


def test_a_stock_whose_maturity_never_varies_converges_in_the_coordinates_by_brood(chilkat):
    """Chilkat's counts and ages, as its fitted broods would have given them at one fixed maturity."""
    posterior = chilkat.record.posterior
    broods = np.concatenate([np.median(posterior.flat(name), axis=0) for name in ("early_recruits", "recruits")])
    maturity, ages, years = (
        posterior.flat("mean_maturity").mean(axis=0),
        posterior.known["age"],
        posterior.known["year"],
    )
    at_age = np.column_stack([broods[len(ages) - 1 - a :][: len(years)] * maturity[a] for a in range(len(ages))])
    run, table = at_age.sum(axis=1), chilkat.record.table
    ratio = run / np.median(posterior.flat("run_at_age").sum(axis=2), axis=0)
    counts = {role: table.values(role) * ratio for role in ("escapement", "harvest", *table.indices)}
    counts |= {f"age{age}": 100 * at_age[:, a] / run for a, age in enumerate(ages)}
    columns = {role: tuple(None if np.isnan(x) else float(x) for x in values) for role, values in counts.items()}
    record = escgoal.fit(table.but(columns=table.columns | columns), chilkat.record.spec)
    assert "nearly constant maturity" in record.diagnostics.retries[0]
    assert record.diagnostics.converged
    assert np.median(record.posterior.flat("D")) > 1000
    assert covers(record.posterior.flat("mean_maturity"), maturity, 0.99).all()


def test_a_refit_for_a_summary_has_the_first_stage_of_a_whole_fit(klukshu):
    whole = klukshu.record
    refit = fit_job(whole.table, whole.spec, summary_only=True)
    assert refit.posterior.known["variant"].tolist() == [whole.posterior.known["chosen_variant"]]
    np.testing.assert_array_equal(refit.posterior.known["stage_1_inriver"], whole.posterior.known["stage_1_inriver"])
    assert refit.diagnostics.converged
    for name in ("ln_alpha", "beta", "sigma"):
        expected = whole.posterior.flat(name)
        assert refit.posterior.flat(name).mean() == approx(expected.mean(), abs=0.1 * expected.std())


def test_unmeasured_and_zero_harvests(chilkat, edit):
    table = edit(chilkat.record.table, harvest=dict.fromkeys(range(1976, 1990)) | {2006: 0.0})
    record = escgoal.fit(table, chilkat.record.spec)
    harvest = record.posterior.flat("harvest")
    assert record.diagnostics.converged
    assert not harvest[:, 2006 - 1976].any()
    assert covers(harvest[:, :14], chilkat.record.table.values("harvest")[:14], 0.95).sum() >= 12


def test_an_excluded_year_counts_as_missing(chilkat, edit):
    table, spec = chilkat.record.table, chilkat.record.spec
    excluded = escgoal.fit(edit(table, harvest={1990: 9e9}), spec.but(years=YearSelection(excluded=(1990,))))
    blank = escgoal.fit(edit(table, **{role: {1990: None} for role in table.columns}), spec)
    np.testing.assert_array_equal(excluded.posterior.draws["beta"], blank.posterior.draws["beta"])


def test_the_unit_of_effort_does_not_matter(alsek):
    table = alsek.record.table
    thousands = table.but(columns=table.columns | {"effort": tuple((table.values("effort") / 1000).tolist())})
    rescaled, expected = escgoal.fit(thousands, alsek.record.spec).posterior.known, alsek.record.posterior.known
    assert rescaled["stage_1_inriver"][0] == approx(expected["stage_1_inriver"][0], rel=0.04)
    assert rescaled["stage_1_catchability"][0] == approx(1000 * expected["stage_1_catchability"][0], rel=0.04)


@pytest.mark.parametrize(("variant", "unknown"), [("effort", [1985, 1987, 1992]), ("tributary", [1985, 1992])])
def test_tributary_stock_with_holes_under_each_variant(klukshu, edit, variant, unknown):
    """Its harvest K·H/IR is unknown in a year that lacks K, H, or any word of IR."""
    holes = {"harvest": {1985: None, 1990: 0.0}, "effort": {1987: None}, "tributary_run": {1992: None}}
    table = edit(klukshu.record.table, **holes)
    record = escgoal.fit(table, klukshu.record.spec.but(reconstruction=variant))
    known = record.posterior.known
    assert record.diagnostics.converged
    assert known["chosen_variant"] == variant
    assert known["year"][np.isnan(known["observed_harvest"])].tolist() == unknown
    assert known["observed_harvest"][1990 - 1976] == 0
    # In 2003 every count is measured: 34,915 × 39,874 / 103,507.
    assert known["observed_harvest"][2003 - 1976] == approx(13_450, rel=0.08)


def test_a_pink_line_with_exact_counts_gives_the_brood_model(pink):
    record = pink.record
    brood = Results(escgoal.fit(record.table, record.spec.but(structure="brood")))
    assert record.diagnostics.converged
    assert record.posterior.known["walk_year"].tolist() == list(range(1959, 2018, 2))
    assert "D" not in record.posterior.draws
    for name in ("ln_alpha", "sigma", "gamma_sst", "S_msy"):
        low, expected, high = np.quantile(brood.draws[name], [0.16, 0.5, 0.84])
        assert pink.summary[name]["median"] == approx(expected, abs=0.1 * (high - low))


def test_measurement_error_recovers_the_curve(noisy_broods):
    """A regression on the counts takes their error for noise in recruitment; the model must not."""
    known, draws = noisy_broods.record.posterior.known, noisy_broods.draws
    spawners = known["observed_spawners"]
    ln_rs = np.log(known["observed_recruits"] / spawners)
    naive_sigma = np.std(ln_rs - np.polyval(np.polyfit(spawners, ln_rs, 1), spawners))
    assert noisy_broods.record.diagnostics.converged
    assert all(
        covers(draws[name], truth, 0.99) for name, truth in {"ln_alpha": 1.6, "beta": 1e-5, "sigma": 0.3}.items()
    )
    assert naive_sigma > np.quantile(draws["sigma"], 0.995)


def test_vectorised_chains_agree(chilkat):
    table, spec = chilkat.record.table, chilkat.record.spec
    runner = Runner(spec, start_jax(Settings.load(device="cpu")), lambda stage, share: None, vectorised=True)
    posterior = sample_posterior(table, spec, runner)
    assert posterior.diagnostics.converged
    for name in posterior.scalars:
        expected = chilkat.record.posterior.flat(name)
        assert posterior.flat(name).mean() == approx(expected.mean(), abs=0.1 * expected.std())
