import numpy as np
import pytest

import escgoal


@pytest.fixture(scope="session")
def tahltan():
    return escgoal.example("tahltan")[0]


@pytest.fixture(scope="session")
def two_fits(tahltan):
    """Tahltan with independent errors, then with AR1, under the default priors."""
    first, second = (escgoal.fit(tahltan, escgoal.ModelSpec(errors=errors)) for errors in ("independent", "ar1"))
    return escgoal.Study.of_fit(first).with_fit(second)


@pytest.fixture
def r_posterior():
    """A posterior as R's `write.csv` writes it, with β per 10,000 fish, and its draws."""
    rng = np.random.default_rng(0)
    draws = np.column_stack([rng.normal(1.7, 0.2, 500), rng.lognormal(-1.3, 0.2, 500), np.full((500, 2), (0.8, 0.4))])
    rows = (f'"{n}",{",".join(map(repr, row))},80.1\n' for n, row in enumerate(draws.tolist(), 1))
    return '"","lnalpha","beta","sigma","phi","deviance"\n' + "".join(rows), draws
