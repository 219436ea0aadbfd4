"""The sensitivity of a fit's S_msy and goal: how far each refit moves them, against the sampler's own noise."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple, Self, get_args

import numpy as np
from scipy.special import ndtri

from data.errors import InputError
from data.findings import Advice
from data.table import StockTable
from escgoal.checks.refits import run_all
from escgoal.checks.variations import CHECKS, PEELS, Check, Variation, count_missing, variations
from escgoal.fits.fitting import Progress
from escgoal.fits.results import Results
from escgoal.workers.worker import fit_job
from models.posterior.goals import Estimate, Goal
from models.posterior.mixing import rhat_and_ess
from models.posterior.profiles import Profile
from models.spec.model_spec import Basis, ModelSpec

PROFILE_POINTS = 1000
"""A refit saves its yield profile as this many quantiles, which gives any goal's chances to within 0.001."""
FALSE_FINDINGS = 0.01
"""The chance allowed that noise alone yields a finding anywhere in one analysis."""
_OUTDATED = (
    "They were saved by an earlier version, whose mean recruitment left out the random walk's variance."
    + Advice.CHECK_AGAIN
)
CHANCES = ("yield_chance", "overfishing_chance")


class Figure(NamedTuple):
    """A number and its Monte Carlo standard error."""

    value: float
    error: float


@dataclass(frozen=True, eq=False)
class Summary:
    """The little of a fit that a sensitivity analysis needs, on one basis."""

    s_msy: Estimate
    s_msy_error: float
    ess: float
    profile: Profile
    has_yield: bool
    bounded: bool

    @classmethod
    def of(cls, results: Results, percent: float, points: int | None = None) -> Self:
        draws, profile = results.draws["S_msy"], results.profiles(percent)["yield"]
        with np.errstate(all="ignore"):
            ess = rhat_and_ess(draws.reshape(1, *results.record.posterior.draws["beta"].shape))[0, 1:]
        # Draws without yield tie at 0, which can leave the lower tail with no ESS of its own.
        least = float(min(ess[ess > 0], default=max(results.record.diagnostics.ess_min, 1.0)))
        under, over = np.quantile(draws, np.clip(0.5 + np.array([-0.5, 0.5]) / np.sqrt(least), 0, 1))
        if points and points < len(draws):
            quantiles = ((np.arange(points) + 0.5) * len(draws) / points).astype(int)
            profile = Profile(profile.starts[quantiles], profile.ends[quantiles])
        error = float(over - under) / 2
        return cls(Estimate.of(draws), error, least, profile, results.has_yield, results.s_msy_is_bounded)

    def figures(self, probability: int | None, goal: Goal | None) -> dict[str, Figure]:
        """S_msy, the bounds of the range that has this probability if there is one, and the goal's chances."""
        figures, profile = {"S_msy": Figure(self.s_msy.median, self.s_msy_error)}, self.profile
        if probability and (bounds := profile.range_for(probability / 100)):
            # A bound is as unsure as the profile's height is there. Two errors each way give a steadier slope than one.
            chance, error = self._chance(probability / 100)
            wide, narrow = profile.range_for(chance - 2 * error) or bounds, profile.range_for(chance + 2 * error)
            for name, at, outer, inner in zip(("lower", "upper"), bounds, wide, narrow or bounds[::-1], strict=True):
                if np.isfinite(at):
                    figures[name] = Figure(at, abs(outer - inner) / 4)
        if goal:
            mean = profile.mean(goal.lower, goal.upper) if goal.upper else float(profile.at(goal.lower))
            figures["yield_chance"] = self._chance(mean)
            figures["overfishing_chance"] = self._chance(float(np.mean(profile.starts > goal.lower)))
        return figures

    def _chance(self, share: float) -> Figure:
        return Figure(share, float(np.hypot(np.sqrt(abs(share * (1 - share)) / self.ess), 0.5 / PROFILE_POINTS)))


@dataclass(frozen=True, eq=False)
class Refit:
    variation: Variation
    summaries: dict[Basis, Summary] = field(default_factory=dict)
    converged: bool = False
    fault: str = ""
    outdated_mean: bool = False
    """Whether its mean basis leaves out a random walk's variance, as it did in studies of format 2."""


def summary_job(
    table: StockTable, spec: ModelSpec, percent: float, productivity_years: tuple[int, int] | None
) -> tuple[dict[Basis, Summary], bool]:
    """Both bases, so that switching between them needs no refit, and whether it converged."""
    record = fit_job(table, spec, summary_only=True)
    bases = (Results(record, basis, productivity_years) for basis in get_args(Basis))
    summaries = {results.basis: Summary.of(results, percent, PROFILE_POINTS) for results in bases}
    return summaries, record.diagnostics.converged


@dataclass(frozen=True, eq=False)
class Change:
    """What one refit does to each figure: a ratio less 1 for numbers of fish, a difference for chances."""

    variation: Variation
    summary: Summary
    converged: bool
    figures: dict[str, Figure]
    moves: dict[str, float]
    noise: dict[str, float]
    """The largest move that the sampler's noise could explain."""

    def is_real(self, name: str) -> bool:
        return self.converged and name in self.moves and abs(self.moves[name]) > self.noise[name]


@dataclass(frozen=True, eq=False)
class Sensitivity:
    """Refits against the fit that they vary. Its basis and the goal may be changed without refitting."""

    results: Results
    refits: tuple[Refit, ...]
    percent: float = 90
    goal: Goal | None = None

    @cached_property
    def base(self) -> Summary:
        require_yield(self.results)
        return Summary.of(self.results, self.percent)

    @cached_property
    def probability(self) -> int | None:
        """The chance, in percent, of the goal range to follow. One near the profile's peak would be all noise."""
        return next((p for p in (70, 60, 50) if self.base.profile.peak()[0] >= p / 100 + 0.05), None)

    @cached_property
    def figures(self) -> dict[str, Figure]:
        return self.base.figures(self.probability, self.goal)

    @cached_property
    def changes(self) -> list[Change]:
        made = [refit for refit in self.refits if not refit.fault and refit not in self._outdated]
        if not made and self._outdated:
            raise InputError(f"The refits are not shown. {_OUTDATED}")
        if not made:
            raise InputError(f"None of the refits could be made. {self.refits[0].fault}")
        # The largest of many moves is picked out, so the allowance is shared among every figure of every refit.
        z = float(ndtri(1 - FALSE_FINDINGS / (2 * len(made) * len(self.figures))))
        changes = []
        for refit in made:
            summary = refit.summaries[self.results.basis]
            figures, moves, noise = summary.figures(self.probability, self.goal), {}, {}
            for name in (name for name in self.figures if name in figures):
                before, after = self.figures[name], figures[name]
                unit = 1.0 if name in CHANCES else before.value
                moves[name] = (after.value - before.value) / unit
                noise[name] = z * float(np.hypot(before.error, after.error)) / unit
            changes.append(Change(refit.variation, summary, refit.converged, figures, moves, noise))
        return changes

    @cached_property
    def _outdated(self) -> list[Refit]:
        return [refit for refit in self.refits if refit.outdated_mean and self.results.basis == "mean"]

    def of_check(self, check: Check | None) -> list[Change]:
        return [change for change in self.changes if check in (None, change.variation.check)]

    def largest(self, name: str, check: Check | None = None) -> Change | None:
        """The converged refit that moves a figure most, if any moves it by more than noise."""
        real = (change for change in self.of_check(check) if change.is_real(name))
        return max(real, key=lambda change: abs(change.moves[name]), default=None)

    @cached_property
    def missing(self) -> int:
        """How many refits the checks that were begun still lack, as after an interruption."""
        return count_missing(self.results.record, [refit.variation for refit in self.refits])

    @property
    def warnings(self) -> list[str]:
        warnings = [f"Some refits are not shown ({len(self._outdated)}). {_OUTDATED}"] if self._outdated else []
        if self.missing:
            warnings.append(
                f"The checks are unfinished, with {self.missing} of {self.missing + len(self.refits)} refits still to "
                "make. One of those may move the results more than any shown here."
            )
        if unsettled := [change.variation.label for change in self.changes if not change.converged]:
            warnings.append(f"These refits did not converge, and count for nothing here: {'; '.join(unsettled)}.")
        for fault in dict.fromkeys(refit.fault for refit in self.refits if refit.fault):
            labels = "; ".join(refit.variation.label for refit in self.refits if refit.fault == fault)
            warnings.append(f"No refit could be made {labels}. {fault}")
        return warnings

    def to_dict(self) -> dict[str, Any]:
        """The JSON object that `escgoal sensitivity --json` prints, before its sentences."""
        return {
            "stock": self.results.record.table.name,
            "basis": self.results.basis,
            "percent": self.percent,
            "probability": self.probability,
            "goal_bounds": self.goal and {"lower": self.goal.lower, "upper": self.goal.upper},
            "base": _describe(self.base, self.figures),
            "refits": [
                {
                    **{name: getattr(change.variation, name) for name in ("check", "label", "year", "detail")},
                    "converged": change.converged,
                    **_describe(change.summary, change.figures),
                    "change": change.moves,
                    "noise": change.noise,
                }
                for change in self.changes
            ],
            "failed": {refit.variation.label: refit.fault for refit in self.refits if refit.fault},
            "largest": {name: (mover := self.largest(name)) and mover.variation.label for name in self.figures},
            "warnings": [*self.results.alerts, *self.warnings],
        }


def _describe(summary: Summary, figures: dict[str, Figure]) -> dict[str, Any]:
    return {
        **{name: figures[name].value if name in figures else None for name in ("S_msy", "lower", "upper", *CHANCES)},
        "S_msy_q5": summary.s_msy.low,
        "S_msy_q95": summary.s_msy.high,
        "has_yield": summary.has_yield,
        "s_msy_is_bounded": summary.bounded,
    }


def require_yield(results: Results) -> None:
    if results.production.s_msy == 0:
        raise InputError("This fit shows no sustainable yield, so it has no S_msy or goal to test.")


def sensitivity(
    results: Results,
    goal: Goal | None = None,
    percent: float = 90,
    checks: Iterable[str] = CHECKS,
    peels: int = PEELS,
    executor: Executor | None = None,
    progress: Progress | None = None,
    earlier: Sensitivity | None = None,
    keep: Callable[[Sensitivity], None] | None = None,
) -> Sensitivity:
    """How far refits move the S_msy of `results`, its range for `percent` of MSY, and the chances of any `goal`.

    The `checks` leave out each year (drop-one), leave out up to `peels` of the latest years (retrospective), and try
    other priors (priors). They run on `executor` (default: in this process). `progress` is told each stage and the
    share that is done. The refits of `earlier`, such as `study.sensitivity()`, are not made again unless they failed.
    `keep` is given the analysis so far after each refit, so that an interruption need lose none.
    """
    require_yield(results)
    results.profiles(percent)  # Refuses a bad percent before any refit.
    if earlier and not (
        earlier.results.record is results.record
        and (earlier.percent, earlier.results.productivity_years) == (percent, results.productivity_years)
    ):
        raise InputError("The earlier refits are of another fit, percent of MSY or years of productivity.")
    planned = variations(results.record, checks, peels)
    made = {refit.variation.label: refit for refit in (earlier.refits if earlier else ())}

    def so_far() -> Sensitivity:
        return Sensitivity(results, tuple(made[v.label] for v in planned if v.label in made), percent, goal)

    for refit in make_refits(results, percent, still_to_make(planned, made.values()), executor, progress):
        made[refit.variation.label] = refit
        if keep:
            keep(so_far())
    return so_far()


def make_refits(
    results: Results, percent: float, planned: Sequence[Variation], executor: Executor | None, progress: Progress | None
) -> Iterator[Refit]:
    """Each refit as it finishes."""
    if planned and results.record.outdated:  # Every refit would differ from it by the broods too.
        raise InputError(results.record.outdated)
    yield from (Refit(variation, fault=variation.detail) for variation in planned if not variation.spec)
    possible = [variation for variation in planned if variation.spec]
    jobs = [(results.record.table, v.spec, percent, results.productivity_years) for v in possible]
    for index, outcome in run_all(summary_job, jobs, "refits", executor, progress):
        variation = possible[index]
        yield Refit(variation, fault=str(outcome)) if isinstance(outcome, InputError) else Refit(variation, *outcome)


def still_to_make(planned: Iterable[Variation], made: Iterable[Refit]) -> list[Variation]:
    """A failure may have been a passing one, so it is tried again, unless the data cannot support the refit."""
    sound = (refit for refit in made if not refit.outdated_mean)
    settled = {refit.variation.label for refit in sound if not (refit.fault and refit.variation.spec)}
    return [variation for variation in planned if variation.label not in settled]
