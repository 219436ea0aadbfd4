"""A fit in the groups that ArviZ reads."""

import warnings
from importlib.metadata import PackageNotFoundError, version
from typing import Any

import numpy as np
import xarray as xr

from escgoal.comparisons.scores import comparable
from escgoal.fits.results import Results
from escgoal.stocks.draws import posterior_dataset
from escgoal.stocks.study import NamedFit
from models.posterior.diagnostics import arviz
from models.posterior.fitted_data import ObservedRuns
from models.posterior.predictive import pointwise_log_density

_BY_DRAW = ("chain", "draw")
_CONDITIONAL = (
    "The log density of each brood's ln R given its spawners and all the other broods, with any random walk integrated "
    "out. It serves leave-one-out cross-validation. Unless the errors are independent, its sum is not the likelihood."
)


def inference_data(results: Results, log_likelihood: bool) -> Any:
    record, posterior = results.record, results.record.posterior
    draws = posterior_dataset(results).assign_attrs(alerts="\n".join(results.alerts))
    by_draw = {dim: draws[dim] for dim in _BY_DRAW}
    groups = {"posterior": draws, **(_runs(posterior.runs) if posterior.runs else _broods(results))}
    if stats := posterior.sample_stats:
        groups["sample_stats"] = xr.Dataset({name: (_BY_DRAW, values) for name, values in stats.items()}, by_draw)
    if log_likelihood:
        _, left_out = comparable([NamedFit("", record)])
        if left_out:
            warnings.warn(
                f"This fit has no pointwise log likelihood, so arviz.loo cannot score it. {left_out['']} "
                "Pass log_likelihood=False to go without this warning.",
                stacklevel=3,
            )
        else:
            densities = {"ln_recruits": ((*_BY_DRAW, "brood_year"), pointwise_log_density(posterior, record.spec))}
            coords = {**by_draw, "brood_year": posterior.brood_years}
            groups["log_likelihood"] = xr.Dataset(densities, coords, {"description": _CONDITIONAL})
    # Copies, since ArviZ may write to what it is given, and `results` keeps these arrays.
    return _container({name: group.copy(deep=True) for name, group in groups.items()})


def _broods(results: Results) -> dict[str, xr.Dataset]:
    posterior = results.record.posterior
    broods, counted = posterior.broods, posterior.counted_broods
    observed, constant = {"ln_recruits": np.log(counted.recruits)}, {}
    if posterior.counts:
        observed["ln_spawners"] = np.log(counted.spawners)
    else:
        constant["spawners"] = counted.spawners
    constant |= {f"spawners_lag{lag}": earlier for lag, earlier in enumerate(broods.earlier_spawners.T, 1)}
    covariates = broods.covariates.centred + broods.covariates.reference
    constant |= {c.column: values for c, values in zip(results.record.spec.covariates, covariates.T, strict=True)}
    return {
        group: xr.Dataset({name: ("brood_year", values) for name, values in own.items()}, {"brood_year": broods.years})
        for group, own in (("observed_data", observed), ("constant_data", constant))
        if own
    }


def _runs(runs: ObservedRuns) -> dict[str, xr.Dataset]:
    counted = {role: counts for role, counts in runs.counts.items() if not np.isnan(counts.value).all()}
    observed: dict[str, Any] = {role: ("year", counts.value) for role, counts in counted.items()}
    observed |= {f"{part}_ages": (("year", "age"), sample) for part, sample in runs.samples.items()}
    constant = {f"{role}_log_sd": ("year", counts.log_sd) for role, counts in counted.items()}
    return {
        "observed_data": xr.Dataset(observed, {"year": runs.years, "age": list(runs.ages)}),
        "constant_data": xr.Dataset(constant, {"year": runs.years}),
    }


def _container(groups: dict[str, xr.Dataset]) -> Any:
    """ArviZ 1 takes xarray's own tree, and need not be installed to make one."""
    try:
        has_own_class = version("arviz").startswith("0.")
    except PackageNotFoundError:
        has_own_class = False
    if not has_own_class:
        return xr.DataTree.from_dict(groups)
    return arviz().InferenceData(**groups)
