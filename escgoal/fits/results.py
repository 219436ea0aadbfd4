"""What a fit record says: its summary, profiles, goal ranges and warnings."""

from collections.abc import Callable, Iterable
from functools import cached_property, lru_cache, partial
from importlib import import_module
from typing import TYPE_CHECKING, Any, Literal, overload

import numpy as np

from data.checks.table import check, overview
from data.errors import InputError
from data.findings import Finding, Remark
from data.values import Floats
from escgoal.fits.adjustment import Adjustment, adjustment_for
from escgoal.fits.alerts import (
    Alert,
    Remedy,
    data_alerts,
    data_prompts,
    fit_alerts,
    minor_draws,
    s_msy_beyond_data,
    share_beyond_record,
)
from escgoal.fits.chances import tabulated
from escgoal.fits.curve_draws import CurveDraws
from escgoal.fits.record import FitRecord
from models.posterior.adjusted import AdjustedProfiles
from models.posterior.goals import Estimate, Goal, expected_outcome, expected_share, goal_chances
from models.posterior.profiles import KINDS
from models.posterior.reference_points import LN_ALPHA_CAP, Production
from models.spec.model_spec import Basis, ModelSpec
from models.structures.brood import lag_years

if TYPE_CHECKING:
    import pandas as pd
    from plotly.graph_objects import Figure

PERCENTS = (70.0, 80.0, 90.0)
Chances = dict[str, float | None]


class Results(CurveDraws):
    """A fit's `record` read on the median or the mean `basis`. Nothing here refits.

    Under a random walk, `productivity_years` gives the first and last year over which ln α is averaged.
    """

    def __init__(
        self, record: FitRecord, basis: Basis = "median", productivity_years: tuple[int, int] | None = None
    ) -> None:
        if not isinstance(record, FitRecord):
            advice = "For a study, call its results()." if hasattr(record, "fits") else "Make one with escgoal.fit."
            raise InputError(f"Results need the record of a fit; got {type(record).__name__}. {advice}")
        if basis not in ("median", "mean"):
            raise InputError(f"The basis must be median or mean; got {basis!r}.")
        self.record, self.basis, self.productivity_years = record, basis, productivity_years
        self.production = Production.of(record.posterior, record.spec, basis, productivity_years)

    @property
    def converged(self) -> bool:
        return self.record.diagnostics.converged

    @property
    def averaged_years(self) -> tuple[int, int] | None:
        """Under a random walk, the first and last of the fitted years that productivity is averaged over."""
        if (walked := self.record.posterior.walk_years) is None:
            return None
        first, last = self.productivity_years or (walked[0], walked[-1])
        return int(max(first, walked[0])), int(min(last, walked[-1]))

    @cached_property
    def draws(self) -> dict[str, Floats]:  # type: ignore[override]
        """Every draw of each parameter and reference point."""
        posterior, production = self.record.posterior, self.production
        return {
            "ln_alpha": production.ln_alpha_median,
            "ln_alpha_mean": production.ln_alpha_mean,
            "alpha": np.exp(np.minimum(production.ln_alpha_median, LN_ALPHA_CAP)),
            **{name: posterior.flat(name) for name in posterior.scalars if name != "ln_alpha"},
            **({"beta_total": production.beta} if self.record.spec.lags else {}),
            **production.points,
        }

    @overload
    def chances(self, goal: Goal, percent: float = 90, adjusted: Literal[False] = False) -> Chances: ...
    @overload
    def chances(self, goal: Goal, percent: float = 90, *, adjusted: bool) -> Chances | None: ...
    def chances(self, goal: Goal, percent: float = 90, adjusted: bool = False) -> Chances | None:
        """Each profile for this `percent` of the maximum, at the bounds of `goal` and averaged between them.

        If `adjusted`, the chances of yield and of overfishing allow for the record of real stocks. There are then none
        for a fit whose numbers are `withheld`, or whose `adjustment` was not measured.
        """
        if not adjusted:
            return dict(self._chances(goal.but(name=""), percent))
        return widened.chances(goal) if (widened := self.adjusted_profiles(percent)) else None

    @cached_property
    def adjustment(self) -> Adjustment:
        """Its `k` is the spread that adjusted chances add. If that is None, `unmeasured` names the kind of fit."""
        return adjustment_for(self.record, self.basis)

    def adjusted_profiles(self, percent: float = 90) -> AdjustedProfiles | None:
        """The yield and overfishing profiles for this `percent` of MSY that adjusted `chances` are read from."""
        if self.withheld or self.adjustment.k is None:
            return None
        return AdjustedProfiles.of(self.profiles(percent)["yield"], self.adjustment.k)

    def share_of_msy(self, goal: Goal) -> Chances:
        """The expected share of MSY `at_lower` and `at_upper` bound of `goal`, and its `mean` between them."""
        return dict(self._share_of_msy(goal.but(name="")))

    def outcome(self, goal: Goal) -> tuple[Estimate, Estimate]:
        """Median or mean yield and run, as the basis says, with escapement spread evenly over `goal`."""
        return self._outcome(goal.but(name=""))

    # While one goal is dragged, the others beside it are not worked out again.
    @cached_property
    def _chances(self) -> Callable[[Goal, float], Chances]:
        profiles_for = self._profiles
        return lru_cache(maxsize=200)(lambda goal, percent: goal_chances(goal, profiles_for(float(percent))))

    @cached_property
    def _outcome(self) -> Callable[[Goal], tuple[Estimate, Estimate]]:
        return lru_cache(maxsize=200)(partial(expected_outcome, production=self.production))

    @cached_property
    def _share_of_msy(self) -> Callable[[Goal], Chances]:
        return lru_cache(maxsize=200)(partial(expected_share, production=self.production))

    @cached_property
    def largest_spawners(self) -> float:  # type: ignore[override]
        return self.record.largest_spawners

    @cached_property
    def share_beyond_record(self) -> float:
        """The share of draws whose S_msy is above the largest escapement fitted."""
        return share_beyond_record(self.record, self.production)

    @property
    def s_msy_doubt(self) -> str | None:
        """A sentence if S_msy is bounded, but its 90% interval reaches above the data or it may lie under them."""
        doubts = s_msy_beyond_data(self.record, self.production) if self.has_s_msy else ()
        return next((doubt.message for doubt in doubts), None)

    @cached_property
    def alerts(self) -> list[Remark]:
        """The warnings that can change the answer, which go on every output."""
        return list(dict.fromkeys(alert.message for alert in self._alerts))

    @cached_property
    def briefs(self) -> dict[str, str]:
        """Each of `alerts`, with a few words that stand for it."""
        return {alert: alert.brief for alert in self.alerts}

    @property
    def remedies(self) -> dict[str, Remedy]:
        """Each of `alerts`, with what can be done about it."""
        return {alert.message: alert.remedy for alert in self._alerts}

    @cached_property
    def _alerts(self) -> list[Alert]:
        return [*fit_alerts(self.record, self.production), *data_alerts(self._findings, self.record)]

    @cached_property
    def prompts(self) -> list[Remark]:
        """Routine prompts to check the data, such as an outlier or a gap."""
        return data_prompts(self._findings)

    @property
    def cautions(self) -> list[Remark]:
        """An earlier name for `prompts`. A document's cautions are the `alerts`."""
        return self.prompts

    @property
    def warnings(self) -> list[str]:
        """The alerts, and then the prompts."""
        return [*self.alerts, *self.prompts]

    @cached_property
    def _findings(self) -> list[Finding]:
        table, spec = self.record.table, self.record.spec
        # Nothing that happened before a brood table's first fitted brood, and its lags, bears on the fit.
        first = (
            self.record.posterior.brood_years[0] - spec.lags * lag_years(table, spec) if table.kind == "brood" else 0
        )
        findings = (f for f in check(table, spec.years, spec.ages) if max(f.years, default=first) >= first)
        # A fit that is out of date may hold the very broods that the checks say are left out.
        return [f for f in findings if not (f.code == "incomplete" and self.record.outdated)]

    @cached_property
    def notes(self) -> list[str]:
        """What was decided in reading the table and preparing it for the model."""
        record = self.record
        held = zip(record.spec.covariates, record.posterior.broods.covariates.reference, strict=True)
        return [
            *record.table.notes,
            *record.posterior.notes,
            *minor_draws(self.production),
            *_interaction_notes(record.spec),
            *(
                f"ln α and the reference points hold the covariate {c.column.removeprefix('cov_')} at "
                f"{'its mean, ' if c.reference == 'mean' else ''}{value:,.6g}."
                for c, value in held
            ),
        ]

    def to_dict(
        self, goal: Goal | None = None, percents: Iterable[float] = PERCENTS, chances: Iterable[float] = ()
    ) -> dict[str, Any]:
        """The JSON object that `escgoal fit --json` prints, with ranges and any `goal`'s chances at `percents`.

        Ranges are given at the usual chances and at these `chances`, in percent.
        """
        probabilities = tabulated(chances)
        record, diagnostics, percents = self.record, self.record.diagnostics, tuple(percents)
        result: dict[str, Any] = {
            "stock": record.table.name,
            "data": self._data(),
            "spec": record.spec.model_dump(mode="json"),
            "basis": self.basis,
            "warnings": self.warnings,
            "alerts": self.alerts,
            "prompts": self.prompts,
            "notes": self.notes,
            "diagnostics": {
                **{name: getattr(diagnostics, name) for name in ("converged", "rhat_max", "ess_min")},
                **diagnostics.model_dump(mode="json"),
            },
            "summary": self.summary,
            "share_without_yield": self.production.share_without_yield,
            "s_msy_is_bounded": self.s_msy_is_bounded,
            "withheld": self.withheld,
            "adjustment": vars(self.adjustment),
            "goal_ranges": {
                kind: {
                    f"{q:g}": {f"{p:g}": range_json(self.goal_range(q, p, kind)) for p in probabilities}
                    for q in percents
                }
                for kind in KINDS[:2]
            },
            "provenance": record.provenance.model_dump(mode="json"),
        }
        if goal:
            expected_yield, expected_run = self.outcome(goal)
            result["goal"] = {
                f"{q:g}": self.chances(goal, q) | {"adjusted": self.chances(goal, q, adjusted=True)} for q in percents
            }
            outcome = {"yield": vars(expected_yield), "run": vars(expected_run)}
            result["goal_outcome"] = outcome | {"share_of_msy": self.share_of_msy(goal)}
        if (walked := record.posterior.walk_years) is not None:
            alphas = np.exp(record.posterior.flat("ln_alpha_by_year").mean(axis=0)).tolist()
            result["alpha_by_year"] = dict(zip(map(str, walked), alphas, strict=True))
            result["productivity_years"] = self.productivity_years
        return result

    def to_frame(self) -> "pd.DataFrame":
        """The `summary`, with a row for each quantity. Its `caution` says where a number should not be quoted."""
        return _notebook("summary").summary_frame(self)

    def to_arviz(self, log_likelihood: bool = True) -> Any:
        """The draws, the sampler's statistics and the data: an `InferenceData` under ArviZ 0.23, else a `DataTree`.

        With `log_likelihood`, it has what `arviz.loo` needs. A fit that cannot be scored so warns, and goes without.
        """
        return _notebook("inference_data").inference_data(self, log_likelihood)

    @property
    def figures(self) -> tuple[str, ...]:
        """The names that `figure` takes for this fit."""
        return tuple(_notebook("figures").charts(self))

    def figure(
        self,
        name: str,
        *,
        goal: Goal | None = None,
        percent: float | None = None,
        yield_target: float | None = None,
        recruit_target: float | None = None,
    ) -> "Figure":
        """One of `figures` as a Plotly figure, with its title and warnings. A `goal` is shaded along the spawners.

        `profiles` draws its `percent` of the maximum in bold (default 90). `targets` needs one target or both, in fish.
        """
        return _notebook("figures").figure(
            self, name, goal, percent=percent, yield_target=yield_target, recruit_target=recruit_target
        )

    def __repr__(self) -> str:
        return _notebook("summary").results_text(self)

    def _repr_html_(self) -> str:
        return _notebook("summary").results_html(self)

    def _data(self) -> dict[str, Any]:
        """The table's usable years; for a model of brood pairs, the pairs that it was given."""
        record, years = self.record, self.record.posterior.brood_years
        data = overview(record.table, record.spec.years, record.spec.ages)
        data["brood_years"] = years.tolist()
        if record.posterior.runs:
            return data
        spawners, recruits = record.posterior.counted_broods
        data.update(n_broods=len(years), sum_recruits=float(recruits.sum()))
        if record.structure.takes_counts_as_exact or record.table.kind == "brood":
            total = float(spawners.sum())
            data.update(n_years=len(years), first_year=int(years[0]), last_year=int(years[-1]), sum_spawners=total)
        return data


def _notebook(view: str) -> Any:
    """A notebook's views draw on the reports. They are found by name, as pandas finds its plotting backend."""
    return import_module(f"escgoal.notebook.{view}")


def _interaction_notes(spec: ModelSpec) -> list[str]:
    if not spec.lags:
        return []
    notes = [
        "With brood interaction, the reference points and profiles are for the same escapement in every year, so they "
        "use the sum of β and its lags. "
        + (
            "Its priors keep a lag's β from being negative, so lags that the stock does not have lower S_msy."
            if spec.positive_lags
            else "A lag's β may be negative, but that sum is kept above 0."
        )
    ]
    if "S_max" in spec.priors:
        notes.append("The prior on capacity is on 1/β alone. The S_max that is reported includes the lags.")
    return notes


def range_json(bounds: tuple[float, float] | None) -> dict[str, float | None] | None:
    return None if bounds is None else {"lower": bounds[0], "upper": None if np.isinf(bounds[1]) else bounds[1]}


def read_fit(record: FitRecord, basis: Basis, productivity_years: tuple[int, int] | None) -> Results:
    """A study's choice of years holds only for a random walk that covers some of them; outputs name the years used."""
    walked = () if record.posterior.walk_years is None else record.posterior.walk_years
    applies = productivity_years and any(productivity_years[0] <= year <= productivity_years[1] for year in walked)
    return Results(record, basis, productivity_years if applies else None)
