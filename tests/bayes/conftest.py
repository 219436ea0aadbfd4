"""Fits that several tests share, since each new model takes some seconds to compile."""

import numpy as np
import pytest

import escgoal
from benchmarks.simulated_stock import simulate
from data.prepare.brood import as_column
from escgoal import Covariate, ModelSpec, Results, StockTable


@pytest.fixture(scope="session", autouse=True)
def _keep_every_program():
    """These tests use more models than a worker keeps, and each that is dropped would be traced again."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("models.bayes.nuts.programs.MAX_COMPILED", 100)
        yield


@pytest.fixture(scope="session")
def make_table():
    def make(years, kind="run", return_age=None, **columns):
        years = tuple(years)
        full = {role: as_column(np.broadcast_to(np.array(x, float), len(years))) for role, x in columns.items()}
        return StockTable(name="Test stock", kind=kind, years=years, columns=full, return_age=return_age)

    return make


@pytest.fixture(scope="session")
def edit():
    """A table with some values changed, as `role={year: value}`, or a column removed, as `role=None`."""

    def edited(table, **changes):
        columns = {role: column for role, column in table.columns.items() if changes.get(role, {}) is not None}
        for role, values in changes.items():
            if values is not None:
                old = dict(zip(table.years, columns.get(role, (None,) * len(table.years)), strict=True))
                columns[role] = tuple((old | values).values())
        return table.but(columns=columns)

    return edited


@pytest.fixture(scope="session")
def chilkat(example_results):
    return example_results("chilkat")


@pytest.fixture(scope="session")
def alsek(example_results):
    return example_results("alsek")


@pytest.fixture(scope="session")
def klukshu(example_results):
    return example_results("klukshu")


@pytest.fixture(scope="session")
def pink(make_table):
    """An odd-year line with near-exact counts, under the other curve and error process, with a covariate."""
    stock = simulate(61, seed=1, maturity={2: 1.0})
    escapement, run = stock.escapement[::2], stock.run[::2]
    table = make_table(
        range(1959, 2020, 2),
        return_age=2,
        escapement=escapement,
        escapement_cv=0.005,
        harvest=run - escapement,
        harvest_cv=0.005,
        cov_sst=np.random.default_rng(1).normal(10, 1, len(run)),
    )
    spec = ModelSpec(
        structure="state-space", curve="beverton-holt", errors="random-walk", covariates=(Covariate.named("cov_sst"),)
    )
    return Results(escgoal.fit(table, spec))


@pytest.fixture(scope="session")
def noisy_broods(make_table):
    """120 Ricker broods with ln α 1.6 and β 1e-5, whose spawners are counted with a CV of 0.5 and recruits 0.1."""
    rng = np.random.default_rng(1)
    spawners = rng.lognormal(np.log(80_000), 0.5, 120)
    recruits = spawners * np.exp(1.6 - 1e-5 * spawners + rng.normal(0, 0.3, 120))
    table = make_table(
        range(1900, 2020),
        kind="brood",
        spawners=spawners * rng.lognormal(0, np.sqrt(np.log(1.25)), 120),
        spawners_cv=0.5,
        recruits=recruits * rng.lognormal(0, np.sqrt(np.log(1.01)), 120),
        recruits_cv=0.1,
    )
    return Results(escgoal.fit(table, ModelSpec(structure="measurement-error", errors="independent")))
