"""Sampling to convergence: continue, or retry in other coordinates or with a smaller step, within a time budget."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import jax
import numpy as np

from data.errors import InputError
from data.values import Floats
from models.bayes.nuts.sampler import Chains, Progress
from models.bayes.nuts.state import Problem
from models.bayes.nuts.store import ProgramStore
from models.clock import awake_seconds
from models.posterior.diagnostics import Diagnostics, diagnose
from models.spec.model_spec import DEFAULT_WARMUP, ModelSpec

Draws = dict[str, Floats]
Restate = Callable[[Draws], tuple[Problem, str] | None]
"""From the sites of a run that fell short, the same posterior in other coordinates and a sentence that says so."""

MOST_RETRIES = 3
RETRY_SECONDS = 90.0
"""No retry starts that is expected to end later than this after the first run began, not counting sleep or
compiling."""


class Sampled(NamedTuple):
    draws: Draws
    diagnostics: Diagnostics
    stats: Draws


@dataclass(frozen=True)
class Runner:
    spec: ModelSpec
    device: jax.Device
    progress: Progress
    vectorised: bool | None = None
    retry_seconds: float = RETRY_SECONDS
    store: ProgramStore | None = None
    summary_only: bool = False
    """For one of many refits, of which only a summary and its Monte Carlo error are kept."""
    _part: tuple[int, ...] = ()
    _seeds: list[np.random.SeedSequence] = field(default_factory=list)

    def next_rng(self) -> np.random.Generator:
        """A new stream of random numbers that depends only on the spec's seed, the part and the order of asking."""
        self._seeds.append(np.random.SeedSequence(self.spec.seed, spawn_key=(*self._part, len(self._seeds))))
        return np.random.default_rng(self._seeds[-1])

    def part(self, number: int, subject: str) -> "Runner":
        """A runner with random numbers of its own, and with a subject before each stage that it reports."""

        def progress(stage: str, share: float) -> None:
            self.progress(f"{subject}: {stage.lower()}", share)

        return replace(self, progress=progress, _part=(*self._part, number), _seeds=[])

    def compile(self, problem: Problem) -> None:
        self._chains(problem)

    def run(
        self, problem: Problem, extract: Callable[[Draws], Draws], draws: int, restate: Restate | None = None
    ) -> Sampled:
        """Sample, with this many draws a chain unless the spec has its own. Convergence is judged on all that `extract`
        makes of the model's deterministic sites."""
        sampler = self.spec.sampler
        warmup, draws, target = sampler.warmup or DEFAULT_WARMUP, sampler.draws or draws, sampler.target_accept
        retries: list[str] = []
        chains = self._chains(problem)
        began = awake_seconds()
        chains.warm_up(warmup, target)
        trace = chains.sample(draws)
        while True:
            self.progress("Checking convergence", 0)
            extracted = extract(trace.sites)
            if not all(np.isfinite(values).all() for values in extracted.values()):
                raise InputError("The sampler found no parameter values that fit. Check the priors against the data.")
            diagnostics = diagnose(extracted, trace.stats["diverging"]).but(retries=tuple(retries))
            # A retry costs about twice all that came before it.
            out_of_time = 3 * (awake_seconds() - began) > self.retry_seconds
            if diagnostics.converged or len(retries) == MOST_RETRIES or out_of_time:
                return Sampled(extracted, diagnostics, trace.stats)
            if restate and (restated := restate(trace.sites)):
                (problem, sentence), restate = restated, None
                retries.append(sentence)
                compiling = awake_seconds()
                chains = self._chains(problem)
                began += awake_seconds() - compiling
                chains.warm_up(warmup, target, "Retrying in other coordinates")
                trace = chains.sample(draws, "Sampling in other coordinates")
            elif diagnostics.diverged or diagnostics.rhat_max > 1.1:
                warmup, target = 2 * warmup, 1 - (1 - target) / 4
                retries.append(f"Started again with a smaller step (target acceptance {target:.3g}).")
                chains = self._chains(problem)
                chains.warm_up(warmup, target, "Retrying with a smaller step")
                trace = chains.sample(draws, "Sampling with a smaller step")
            else:
                retries.append(f"Continued to {2 * draws:,} draws a chain.")
                more = chains.sample(draws, "Drawing more")
                trace, draws = jax.tree.map(lambda *parts: np.concatenate(parts, axis=1), trace, more), 2 * draws

    def _chains(self, problem: Problem) -> Chains:
        vectorised = self.device.platform != "cpu" if self.vectorised is None else self.vectorised
        return Chains(
            problem, self.spec.sampler.chains, self.next_rng(), self.device, self.progress, vectorised, self.store
        )
