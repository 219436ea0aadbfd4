"""The brood-table model with measurement error."""

import jax.numpy as jnp
import numpyro
import numpyro.distributions as dist

from data.values import Floats
from models.bayes.equations.priors import Priors
from models.bayes.equations.recruitment import recruitment
from models.posterior.fitted_data import Broods
from models.spec.model_spec import ModelSpec


def measurement_error(broods: Broods, cvs: Floats, spec: ModelSpec, priors: Priors) -> None:
    """The true spawners S and recruits R of each brood b are counted with error. A count with a CV of 0 is exact.

    The true spawners share a lognormal because errors spread the counts wider than the truth. Without it the model
    would widen its intervals but keep the bias that this spread puts into α and β.
    """
    m = numpyro.sample("m", dist.ImproperUniform(dist.constraints.real, (), ()))
    tau = numpyro.sample("tau", dist.Gamma(1, 0.1))  # 1/s²
    recruits = recruitment(spec, priors, broods.steps, broods.covariates.standardised)

    for b, (S_count, R_count, (S_cv, R_cv)) in enumerate(zip(broods.spawners, broods.recruits, cvs, strict=True)):
        S = numpyro.sample(f"S_{b}", dist.LogNormal(m, tau**-0.5), obs=S_count if S_cv == 0 else None)
        R = recruits(b, S, observed=R_count if R_cv == 0 else None)
        if S_cv > 0:
            numpyro.sample(f"S_count_{b}", dist.LogNormal(jnp.log(S), jnp.sqrt(jnp.log(1 + S_cv**2))), obs=S_count)
        if R_cv > 0:
            numpyro.sample(f"R_count_{b}", dist.LogNormal(jnp.log(R), jnp.sqrt(jnp.log(1 + R_cv**2))), obs=R_count)
