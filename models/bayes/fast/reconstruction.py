"""`equations.reconstruction`. The sampler moves ln IR, ln H and nearly ln K, so q and p each gain a Jacobian."""

from dataclasses import replace
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax.scipy.special import gammaln

from data.table import StockTable
from data.values import Bools, Floats
from models.bayes.fast.densities import Observed, idle, shared_normal, uniform_on_logit
from models.bayes.fast.sites import deterministic, factor, free
from models.bayes.nuts.runner import Draws, Runner
from models.bayes.nuts.state import Problem, bucket
from models.posterior.diagnostics import Diagnostics
from models.posterior.fitted_data import Counts, Reconstruction
from models.spec.errors.base import pad
from models.spec.model_spec import ModelSpec
from models.structures.measured import Measured
from models.structures.reconstruction import (
    VARIANT_TITLES,
    River,
    constant_catchability,
    constant_share,
    reconstruction_variants,
)
from models.structures.runs import Runs

MEAN_EFFORT = 1000.0
"""Effort is rescaled to this mean, so that q is far under the beta's limit of 1 whatever the user's unit."""
_SHARPNESS = 6.0
"""How near 1 the tributary's share comes before its coordinate bends away from ln K."""


class RiverData(NamedTuple):
    masks: list[Floats]
    """1 in the years that are not padding, were fished, also have an effort, and have a tributary count."""
    effort: Floats
    observed: list[Observed]
    """IR, H and K. The sampler moves each logarithm from its `centre`, in its `unit`."""
    centre: Floats
    unit: Floats
    q_start: Floats
    p_start: Floats


def reconstruction_model(data: RiverData) -> None:
    years, fished, with_effort, counted = data.masks
    x = free("abundance", data.centre.shape)
    factor("idle", idle(x, jnp.stack([years, fished, counted])))
    ln_inriver, ln_harvest, unbent = data.centre + data.unit * x
    inriver, harvest = jnp.exp(ln_inriver), fished * jnp.exp(ln_harvest)
    ln_run = jnp.log(inriver + harvest)
    factor("inriver_runs", shared_normal(ln_inriver, years, 0.001, 0.001))

    mortality = jnp.where(with_effort > 0, ln_run - ln_inriver, 1.0)
    q = mortality / jnp.where(with_effort > 0, data.effort, MEAN_EFFORT)
    ln_rate = ln_harvest - ln_run
    factor("catchability", _beta("q", jnp.log(q), jnp.log1p(-q), with_effort, data.q_start))
    factor("harvest_rates", jnp.sum(fished * ln_rate + (fished - with_effort) * (ln_inriver - ln_run)))

    over = _SHARPNESS * (unbent - ln_run)
    bend = jax.nn.softplus(over)
    ln_p = (over - bend) / _SHARPNESS
    factor("share", _beta("p", ln_p, jnp.log(-jnp.expm1(ln_p)), counted, data.p_start))
    factor("share_jacobian", jnp.sum(counted * (ln_p - bend)))

    ln_tributary = ln_p + ln_run
    factor("counts", sum(map(Observed.log_density, data.observed, (ln_inriver, ln_harvest, ln_tributary))))
    deterministic("inriver", inriver)
    deterministic("harvest", harvest)
    deterministic("tributary", counted * jnp.exp(ln_tributary))


def _beta(name: str, ln_x: jax.Array, ln_rest: jax.Array, mask: Floats, start: Floats) -> jax.Array:
    """Beta-distributed x, given as ln x and ln(1 − x), with the priors of its mean and spread."""
    z = free(f"{name}_free", (2,))
    logits = jnp.add(start, 0.2 * z)
    mean, spread = deterministic(f"{name}_mean_and_spread", jax.nn.sigmoid(logits))
    shapes = jnp.stack([mean, 1 - mean, 1.0]) / spread**2
    count = jnp.sum(mask)
    density = jnp.sum(mask * ((shapes[0] - 1) * ln_x + (shapes[1] - 1) * ln_rest))
    density += count * jnp.sum(np.array([-1, -1, 1]) * gammaln(shapes))
    prior = jnp.sum(np.array([0.1, 1.0]) * uniform_on_logit(logits))
    return jnp.where(count > 0, density + prior, idle(z, 0))


def reconstruction_problem(river: River, size: int | None = None) -> tuple[Problem, float]:
    """The problem padded to `size` years, and its unit of fish."""
    size = size or bucket(len(river.effort), (36, 64, 120, 304))
    scale = float(np.nanmedian(river.inriver.value))
    series = river.inriver, river.harvest, river.tributary
    fished = river.harvest.value != 0
    with_effort = fished & (river.effort > 0)
    effort_unit = river.effort[with_effort].mean() / MEAN_EFFORT if with_effort.any() else 1.0
    q = constant_catchability(river)[0] * effort_unit if with_effort.any() else 0.5
    p = min(constant_share(river)[0], 0.9) if river.tributary.known.any() else 0.5
    data = RiverData(
        masks=[pad(mask, size) for mask in (np.ones(len(fished)), fished, with_effort, river.tributary.known)],
        effort=pad(np.nan_to_num(river.effort / effort_unit), size),
        observed=[Observed.of(measured, scale, size) for measured in series],
        centre=np.array([pad(measured.ln(scale), size) for measured in series]),
        unit=np.array([pad(np.where(measured.positive, measured.log_sd, 0.3), size) for measured in series]),
        q_start=_start(q),
        p_start=_start(p),
    )
    start = {"abundance": np.zeros((3, size)), "q_free": np.zeros(2), "p_free": np.zeros(2)}
    return Problem(reconstruction_model, (data,), start), scale


def _start(mean: float) -> Floats:
    """Logits of this mean, and of the spread that gives a CV of about 0.3."""
    values = np.array([mean, 0.3 * np.sqrt(mean)])
    return np.log(values / (1 - values))


def reconstruct(
    table: StockTable, runs: Runs, spec: ModelSpec, runner: Runner
) -> tuple[Runs, Reconstruction, Diagnostics]:
    """The runs with stage 1's estimates as observations, every variant's summaries, and the chosen one's verdict."""
    assert runs.variant
    variants = [runs.variant] if runner.summary_only else reconstruction_variants(table, spec.years)
    fits = {}
    for k, variant in enumerate(variants, 1):
        # Each has random numbers of its own, so the chosen one is the same with the others as without.
        part = runner.part(list(VARIANT_TITLES).index(variant), f"Run reconstruction {k} of {len(variants)}")
        fits[variant] = _sample(runs.river.using(variant), part)
    draws, diagnostics = fits[runs.variant]
    river = runs.river.using(runs.variant)
    inriver, harvest = Measured.of_draws(draws["inriver"]), Measured.of_draws(draws["harvest"])
    first_stage = Reconstruction(
        tuple(variants),
        runs.variant,
        np.array([own.converged for _, own in fits.values()]),
        np.array([np.quantile(own["inriver"], (0.05, 0.5, 0.95), axis=0) for own, _ in fits.values()]),
        Counts(river.inriver.value, river.inriver.log_sd),
        *_summaries(draws, runs.river),
    )
    # A year of which stage 1 knew nothing has only its prior, which stage 2 must not take for an observation.
    if spec.component == "tributary":
        inriver, harvest = _tributary_stock(draws, runs.river, river.informed)
    else:
        inriver, harvest = inriver.only(river.informed & ~runs.escapement.known), harvest.only(river.harvest.known)
    note = (
        f"The in-river run is reconstructed from {VARIANT_TITLES[runs.variant].lower()} data. The means and CVs of "
        f"that first stage are the observations of the {'tributary' if spec.component == 'tributary' else 'whole'} "
        "stock's spawner-recruit model."
    )
    return replace(runs, inriver=inriver, harvest=harvest, notes=(*runs.notes, note)), first_stage, diagnostics


def _sample(river: River, runner: Runner) -> tuple[Draws, Diagnostics]:
    """Draws [draw, year] of `inriver`, `harvest` and `tributary`, in fish."""
    years = len(river.effort)
    problem, scale = reconstruction_problem(river)
    used = {"q_mean_and_spread": river.fished.any(), "p_mean_and_spread": river.tributary.known.any()}

    def extract(sites: Draws) -> Draws:
        return {
            f"stage_1_{name}": values if name in used else values[..., :years] * scale
            for name, values in sites.items()
            if used.get(name, name != "tributary" or used["p_mean_and_spread"])
        }

    draws, diagnostics, _ = runner.run(problem, extract, draws=1500)
    return {name.removeprefix("stage_1_"): np.concatenate(values) for name, values in draws.items()}, diagnostics


def _summaries(draws: Draws, river: River) -> tuple[dict[str, Floats], dict[str, tuple[float, Floats]]]:
    """Means and SDs [2, year] of the chosen variant, and the simple estimates beside it."""
    inriver, harvest = draws["inriver"], draws["harvest"]
    yearly = {"inriver": inriver, "harvest": harvest}
    simple = {}
    if "q_mean_and_spread" in draws:
        yearly["catchability"] = np.log1p(harvest / inriver) / np.where(river.fished, river.effort, np.nan)
    if "tributary" in draws:
        yearly["tributary"] = np.where(river.tributary.known, draws["tributary"], np.nan)
        yearly["share"] = yearly["tributary"] / (inriver + harvest)
    measured = river.inriver.known & river.harvest.known
    for name, usable, estimate in (
        ("catchability", river.fished, constant_catchability),
        ("share", river.tributary.known, constant_share),
    ):
        if (measured & usable).any():
            simple[name] = estimate(river)
    return {name: np.array([x.mean(axis=0), x.std(axis=0)]) for name, x in yearly.items()}, simple


def _tributary_stock(draws: Draws, river: River, informed: Bools) -> tuple[Measured, Measured]:
    """The tributary's in-river run K, and its harvest K·H/IR: it is fished at the whole river's rate."""
    odds, counted = draws["harvest"] / draws["inriver"], river.tributary
    if "tributary" in draws:
        inriver, harvest = Measured.of_draws(draws["tributary"]), Measured.of_draws(draws["tributary"] * odds)
    else:
        ratio = Measured.of_draws(odds)
        inriver, harvest = counted, Measured(counted.value * ratio.value, np.hypot(counted.cv, ratio.cv))
    harvest = harvest.only(counted.known & informed & river.harvest.known)
    return inriver.only(counted.known), harvest._replace(value=np.where(river.harvest.value == 0, 0.0, harvest.value))
