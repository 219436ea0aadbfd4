"""A fit's priors beside its posterior, and how much each of them shapes it."""

from dataclasses import dataclass

import numpy as np

from data.values import Floats
from models.posterior.draws import Posterior
from models.spec.model_spec import ModelSpec
from models.spec.priors import Prior, log_kernel
from models.spec.terms import LAGS, own_term, prior_for, term_of, to_term

_CURVE_PARAMETERS = ("ln_alpha", "beta", *LAGS)


@dataclass(frozen=True)
class Influence:
    """What counting a prior twice does to a quantity, each as a ratio less 1."""

    median: float
    width: float
    """Of the 90% interval."""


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
        A short record leaves the posterior of φ nearly flat, which harms nothing. So a parameter other than the
        curve's own must also have three times the share there that its prior has.
        """
        term, margin = term_of(self.term), 0.1 * np.subtract(*np.quantile(self.draws, [0.84, 0.16])) / 2
        # A lag that may not be negative has a warning of its own.
        natural = (term.lower, term.upper, *((0.0,) if term.parameter in LAGS else ()))
        for bound in self.prior.bounds:
            if bound in natural or (share := np.mean(np.abs(self.draws - bound) < margin)) <= 0.015:
                continue
            expected = np.mean(np.abs(self.prior.quantile((np.arange(2000) + 0.5) / 2000) - bound) < margin)
            if term.parameter in _CURVE_PARAMETERS or share > 3 * expected:
                return bound
        return None

    def influence_on(self, quantity: Floats) -> Influence:
        """By power-scaling: weighting each draw by its prior density squares the prior, with no refit."""
        if self.prior.family == "uniform":
            return Influence(0.0, 0.0)
        log_weights = log_kernel(self.prior.coefficients, self.draws)
        if self.prior.family != "normal":
            log_weights += np.log(self.draws)  # On the log scale, where a vague one of these is flat.
        (low, median, high), (new_low, new_median, new_high) = (
            np.quantile(quantity, [0.05, 0.5, 0.95], weights=weights, method="inverted_cdf")
            for weights in (None, np.exp(log_weights - log_weights.max()))
        )
        return Influence(float(new_median / median - 1), float((new_high - new_low) / (high - low) - 1))


def priors_and_posteriors(posterior: Posterior, spec: ModelSpec) -> list[PriorAndPosterior]:
    sds = dict(zip((c.parameter for c in spec.covariates), posterior.broods.covariates.sd, strict=True))
    pairs = []
    for parameter in spec.stated_parameters:
        term, prior = prior_for(parameter, spec.priors)
        draws = to_term(term, posterior.flat(parameter) * sds.get(parameter, 1.0), posterior.largest_spawners)
        pairs.append(PriorAndPosterior(parameter if parameter in sds else own_term(parameter, term), prior, draws))
    return pairs
