"""S_msy over four models with equal weights, an average that improved the interval score in benchmarks/hindcast.py."""

from collections.abc import Iterable

import numpy as np

from data.errors import InputError
from escgoal.fits.record import FitRecord
from escgoal.fits.results import Results
from models.posterior.goals import Estimate
from models.spec.terms import DEFAULTS, prior_for

AVERAGED = (("ricker", "ar1"), ("ricker", "independent"), ("ricker", "random-walk"), ("beverton-holt", "ar1"))
"""Each curve and error process. Any other set would need a hindcast of its own."""


def averaged_s_msy(results: Results, fits: Iterable[FitRecord]) -> Estimate:
    """The median and 90% interval of S_msy over three Ricker models and the Beverton-Holt with AR1 errors.

    They are found among the `fits`, which `fit_usual_set` makes, with the data, settings and basis of the `results`.
    """
    base = results.record
    if (base.spec.curve, base.spec.errors) not in AVERAGED or results.productivity_years:
        raise InputError("The average is of four set models over all fitted years, and this fit is not one of them.")
    term, prior = prior_for("beta", base.spec.priors)
    if prior.without_source() != DEFAULTS.get(term):
        raise InputError("A prior on capacity means another thing on each curve, so these fits cannot be averaged.")
    usable = [record for record in (base, *fits) if record.diagnostics.converged and not record.outdated]
    draws = []
    for curve, errors in AVERAGED:
        spec = base.spec.but(curve=curve, errors=errors)
        if (record := next((fit for fit in usable if fit.is_fit_of(base.table, spec)), None)) is None:
            raise InputError(f"The average needs a converged fit of {spec.title}, with the same data and settings.")
        draws.append(Results(record, results.basis).draws["S_msy"])
    # A fit that ran longer must not weigh more.
    count = min(map(len, draws))
    return Estimate.of(np.concatenate([own[np.linspace(0, len(own) - 1, count).astype(int)] for own in draws]))
