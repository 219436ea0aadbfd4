from dataclasses import replace
from pathlib import Path

import pytest

import escgoal

STUDIES = Path(__file__).parents[1] / "studies"


@pytest.fixture(scope="session")
def saved():
    """Fits of several kinds, from saved studies, so that none has to be compiled."""
    first, later = (escgoal.open_study(STUDIES / f"version-{n}.escgoal").fits for n in (1, 5))
    names = ("ar1", "walk", "unconverged state-space", "larkin", "hockey stick", "pooled")
    return {name: escgoal.Results(fit.record) for name, fit in zip(names, (*first, *later), strict=True)}


@pytest.fixture
def altered(saved):
    """The AR1 fit under another `name`, or with a function applied to a parameter's draws."""

    def alter(name="A river", **changes):
        record = saved["ar1"].record
        draws = {key: changes.get(key, lambda same: same)(values) for key, values in record.posterior.draws.items()}
        posterior = replace(record.posterior, draws=draws)
        return escgoal.Results(replace(record, table=record.table.but(name=name), posterior=posterior))

    return alter
