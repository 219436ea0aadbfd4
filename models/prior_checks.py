"""A fit's priors beside its posterior."""

from dataclasses import dataclass

import numpy as np

from data.values import Floats
from models.posterior import Posterior
from models.priors import Prior, prior_for, term_of, to_term
from models.spec import ModelSpec


@dataclass(frozen=True)
class PriorAndPosterior:
    term: str
    prior: Prior
    draws: Floats
    """In the units of the term."""

    @property
    def pressed_bound(self) -> float | None:
        """A bound of the user's making at which the posterior is still high, if there is one.

        The test: over 1.5% of draws lie within a tenth of an SD of it, where the peak of a normal would hold 4%.
        """
        term, margin = term_of(self.term), 0.1 * np.subtract(*np.quantile(self.draws, [0.84, 0.16])) / 2
        for bound in self.prior.bounds:
            if bound not in (term.lower, term.upper) and np.mean(np.abs(self.draws - bound) < margin) > 0.015:
                return bound
        return None


def priors_and_posteriors(posterior: Posterior, spec: ModelSpec) -> list[PriorAndPosterior]:
    sds = dict(zip((c.parameter for c in spec.covariates), posterior.known["covariate_sd"], strict=True))
    pairs = []
    for parameter in spec.parameters:
        term, prior = prior_for(parameter, spec.priors)
        draws = to_term(term, posterior.flat(parameter) * sds.get(parameter, 1.0), posterior.largest_spawners)
        pairs.append(PriorAndPosterior(parameter if parameter in sds else term, prior, draws))
    return pairs
