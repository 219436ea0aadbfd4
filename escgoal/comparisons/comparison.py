"""A study's fits, and the previous analysis, read side by side."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from data.errors import InputError
from data.values import Bools, Floats, Ints
from escgoal.fits.alerts import BRIEFS
from escgoal.fits.chances import AskedChances, adding_chances, tabulated
from escgoal.fits.curve_draws import CurveDraws
from escgoal.fits.differences import differences
from escgoal.fits.results import Results, range_json, read_fit
from escgoal.stocks.previous import description
from escgoal.stocks.study import PreviousAnalysis, Study
from models.posterior.goals import Estimate, Goal, goal_chances
from models.posterior.profiles import Profile, ProfileKind
from models.posterior.reference_points import Production
from models.spec.model_spec import Basis

PREVIOUS = "Previous analysis"
NO_UNCERTAINTY = (
    "Published values carry no measure of uncertainty, so they give no interval, profile, chance or goal range."
)


@dataclass(frozen=True, eq=False)
class Analysis(CurveDraws):
    """One posterior of a comparison."""

    name: str
    production: Production
    draws: dict[str, Floats]
    largest_spawners: float
    results: Results | None = None
    """None for the previous analysis, even if that is a fit."""
    previous: PreviousAnalysis | None = None
    previous_results: Results | None = None

    @classmethod
    def of_fit(cls, name: str, results: Results) -> Self:
        return cls(name, results.production, results.draws, results.largest_spawners, results)

    @classmethod
    def of_previous(
        cls,
        previous: PreviousAnalysis,
        basis: Basis,
        largest_spawners: float,
        productivity_years: tuple[int, int] | None = None,
    ) -> Self:
        """Read as the study's fits are. `largest_spawners` is theirs."""
        if previous.record:
            own = read_fit(previous.record, basis, productivity_years)
            return cls(PREVIOUS, own.production, own.draws, largest_spawners, previous=previous, previous_results=own)
        production = previous.production(basis)
        draws = {name: values for name, values in previous.draws.items() if name != "phi" or values.any()}
        return cls(PREVIOUS, production, draws | production.points, largest_spawners, previous=previous)

    @property
    def fitted(self) -> Results | None:
        """Its results if it is a fit, whether one of the study's or the previous analysis."""
        return self.results or self.previous_results

    @property
    def has_uncertainty(self) -> bool:
        """False for published values, which have `medians` and a `curve` and nothing else."""
        return not (self.previous and self.previous.published)

    def profiles(self, percent: float = 90) -> dict[ProfileKind, Profile]:
        """A fit shares those that its results have cached."""
        self._require_uncertainty()
        return self.fitted.profiles(percent) if self.fitted else super().profiles(percent)

    @cached_property
    def estimates(self) -> dict[str, Estimate]:
        self._require_uncertainty()
        return {name: Estimate.of(values) for name, values in self.draws.items()}

    def _require_uncertainty(self) -> None:
        """A single draw would otherwise pass for certainty: an interval of no width, and chances of 0% or 100%."""
        if not self.has_uncertainty:
            raise InputError(NO_UNCERTAINTY)

    @cached_property
    def medians(self) -> dict[str, float]:
        return {name: float(np.median(values)) for name, values in self.draws.items()}

    @cached_property
    def summary(self) -> dict[str, dict[str, float | None]]:
        if self.has_uncertainty:
            return super().summary
        blank = dict.fromkeys(("mean", "sd", "cv", "q2_5", "q5", "q95", "q97_5"))
        return {name: {"median": value, **blank} for name, value in self.medians.items()}

    @cached_property
    def s_msy_is_bounded(self) -> bool:
        """A fit is judged by its own escapements, and a published value is simply what it is."""
        if self.fitted:
            return self.fitted.s_msy_is_bounded
        return not self.has_uncertainty or super().s_msy_is_bounded

    def had(self, brood_years: Ints) -> Bools:
        """Which of these broods it was fitted to, as far as that is known."""
        if self.fitted:
            return np.isin(brood_years, self.fitted.record.posterior.brood_years)
        return brood_years <= ((self.previous and self.previous.last_brood) or 0)

    @cached_property
    def curve(self) -> tuple[Floats, Floats]:
        """Escapements out to well past the data, and the posterior median of their recruits."""
        grid = 3.3 * self.largest_spawners * np.linspace(0, 1, 60) ** 2
        return grid, np.median(self.production.recruits(grid), axis=1)

    @property
    def converged(self) -> bool:
        return self.fitted is None or self.fitted.converged

    @property
    def marked_name(self) -> str:
        return f"{self.name}\u00a0⚠" if self.flags else self.name

    @cached_property
    def flags(self) -> list[str]:
        """Its alerts, in a few words each."""
        if self.fitted:
            return list(dict.fromkeys(self.fitted.briefs.values()))
        return [BRIEFS[self.withheld]] if self.withheld else []


@dataclass(frozen=True, eq=False)
class Comparison:
    analyses: tuple[Analysis, ...]
    active: str
    """The name of the fit on screen, whose broods are drawn."""
    percent: float = 90
    goal: Goal | None = None
    hidden: frozenset[str] = frozenset()
    """Names that are left out, and keep their place so that the others keep their colours."""
    chances: tuple[float, ...] = ()
    """Those at which goal ranges are given besides the usual ones, in percent."""

    def placed(self) -> Iterator[tuple[int, Analysis]]:
        return ((place, a) for place, a in enumerate(self.analyses) if a.name not in self.hidden)

    @property
    def shown(self) -> list[Analysis]:
        return [analysis for _, analysis in self.placed()]

    @property
    def previous(self) -> Analysis | None:
        return next((analysis for analysis in self.shown if analysis.previous), None)

    @property
    def on_screen(self) -> Results:
        return next(a.results for a in self.analyses if a.results and a.name == self.active)

    @property
    def alerts(self) -> list[str]:
        flags = dict.fromkeys(flag for analysis in self.shown for flag in analysis.flags)
        return [f"{f[0].upper()}{f[1:]}: {'; '.join(a.name for a in self.shown if f in a.flags)}." for f in flags]

    def differences(self) -> dict[str, dict[str, str | None]]:
        """By fit, the settings on which the fits differ."""
        records = {analysis.name: analysis.results.record for analysis in self.shown if analysis.results}
        return dict(zip(records, differences(list(records.values())), strict=True))

    def to_dict(self) -> dict[str, Any]:
        """The JSON object that `escgoal compare --json` prints, before any scores."""
        return {
            "stock": self.on_screen.record.table.name,
            "basis": self.on_screen.basis,
            "percent": self.percent,
            "goal_bounds": self.goal and {"lower": self.goal.lower, "upper": self.goal.upper},
            "active": self.active,
            "fits": {a.name: self._describe(a) for a in self.shown if a.results},
            "previous": self.previous and self._describe(self.previous),
            "differences": self.differences(),
            "warnings": self.alerts,
        }

    def _describe(self, analysis: Analysis) -> dict[str, Any]:
        results = analysis.fitted
        described: dict[str, Any] = {
            "converged": analysis.converged if results else None,
            "has_yield": analysis.has_yield,
            "s_msy_is_bounded": analysis.s_msy_is_bounded,
            "warnings": results.warnings if results else analysis.flags,
            "summary": analysis.summary,
            "goal_ranges": None,
            "goal": None,
        }
        if analysis.has_uncertainty:
            profiles = analysis.profiles(self.percent)
            ranges = {f"{p:g}": range_json(profiles["yield"].range_for(p / 100)) for p in tabulated(self.chances)}
            described |= {"goal_ranges": ranges, "goal": self.goal and goal_chances(self.goal, profiles)}
        if previous := analysis.previous:
            described |= {name: getattr(previous, name) for name in ("kind", "name", "last_brood")}
            described["description"] = description(previous)
        return described


def compare(study: Study, chances: Iterable[float] = ()) -> Comparison:
    """The fits and the previous analysis of `study`, on its basis and for its what-if. Nothing is refitted.

    Goal ranges are given at the usual chances, at those that the study asks for, and at these `chances`, in percent.
    """
    active, choices = study.fit().name, study.choices
    analyses = [Analysis.of_fit(fit.name, study.results(fit.name)) for fit in study.fits]
    if study.previous:
        largest = study.results().largest_spawners
        analyses.append(Analysis.of_previous(study.previous, choices.basis, largest, choices.productivity_years))
    asked = AskedChances.of_sections(adding_chances(choices.sections, tuple(chances)))
    return Comparison(tuple(analyses), active, choices.percent, study.goal, chances=asked.chances)
