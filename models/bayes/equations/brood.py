"""The brood-table model."""

from models.bayes.equations.priors import Priors
from models.bayes.equations.recruitment import recruitment
from models.posterior.fitted_data import Broods
from models.spec.model_spec import ModelSpec


def brood(broods: Broods, spec: ModelSpec, priors: Priors) -> None:
    """The spawners S and recruits R of each brood b are known."""
    recruits = recruitment(spec, priors, broods.steps, broods.covariates.standardised)
    for b, (S, R) in enumerate(zip(broods.spawners, broods.recruits, strict=True)):
        recruits(b, S, observed=R, earlier=broods.earlier_spawners[b])
