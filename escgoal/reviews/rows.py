"""One stock's row, in a review or a batch. It only lays out the stock's answer."""

from collections.abc import Mapping

import numpy as np

from data.table import format_years
from data.values import Value
from escgoal.answers.answer import Answer
from escgoal.answers.making import GROUNDS
from models.numbers import percent
from models.posterior.goals import Estimate, Goal

AtBounds = tuple[float | None, float | None]


class Recent(Value):
    """The latest escapements, against the current goal whenever that took effect."""

    years: tuple[int, ...]
    mean: float
    below: int | None = None
    above: int | None = None


class Row(Value):
    name: str
    method: str | None = None
    """None if the stock could not be reviewed; `warnings` says why."""
    model: str = ""
    goal_type: str = ""
    n_years: int | None = None
    contrast: float | None = None
    current_goal: Goal | None = None
    goal: Goal | None = None
    standard: str = ""
    """What the new goal rests on, or why there is none."""
    s_msy: Estimate | None = None
    current_chances: AtBounds = (None, None)
    chances: AtBounds = (None, None)
    """With the above, the chance of the chosen percent of MSY at the lower and the upper bound."""
    recent: Recent | None = None
    converged: bool | None = None
    rhat_max: float | None = None
    ess_min: float | None = None
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    prompts: tuple[str, ...] = ()
    """Those of the `warnings` that only ask for a look at the data."""
    years: str = ""
    """Those that the method used; a fit's are those of its broods."""
    percent: float | None = None
    """Of MSY, for a fit's chances."""
    recruitment: str = ""
    """What `s_msy` is based on, such as median recruitment."""
    withheld: str | None = None
    """Why it quotes no numbers, if it does not."""

    @property
    def alerts(self) -> list[str]:
        """The warnings that can change the answer."""
        return [warning for warning in self.warnings if warning not in self.prompts]

    @classmethod
    def failed(cls, name: str, why: str, current: Goal | None = None) -> "Row":
        return cls(name=name, current_goal=current, standard=why, warnings=(why,), withheld="refused")

    @classmethod
    def of_answer(cls, name: str, answer: Answer, recent: int) -> "Row":
        if answer.withheld == "refused":
            return cls.failed(name, answer.rests_on, answer.current)
        spawners, prompts = [count for count in answer.spawners.values() if count > 0], [p.text for p in answer.prompts]
        return cls(
            name=name,
            method=answer.method,
            model=answer.model or GROUNDS.get(answer.method, ""),
            goal_type=answer.goal_type,
            n_years=len(answer.spawners) or None,
            contrast=max(spawners) / min(spawners) if spawners else None,
            current_goal=answer.current,
            goal=answer.goal,
            standard=_standard(answer),
            s_msy=answer.estimate,
            current_chances=_at_bounds(answer.current_chances),
            chances=_at_bounds(answer.goal_chances),
            recent=_recent(answer, recent),
            converged=answer.withheld != "not_converged" if answer.fit and answer.is_whole else None,
            rhat_max=answer.rhat_max,
            ess_min=answer.ess_min,
            warnings=(*(own.text for own in (*answer.cautions, *answer.doubts)), *prompts),
            notes=answer.notes,
            prompts=tuple(prompts),
            years=format_years(list(answer.spawners)),
            percent=answer.percent if answer.fit else None,
            recruitment=answer.recruitment,
            withheld=answer.withheld,
        )


def _at_bounds(chances: Mapping[str, float | None]) -> AtBounds:
    return chances.get("yield_at_lower"), chances.get("yield_at_upper")


def _standard(answer: Answer) -> str:
    """With a few words for each warning, so that the range is never read without them."""
    is_weaker = any(doubt.code == "weaker_standard" for doubt in answer.doubts)
    said = ["Only a " * is_weaker + (answer.rests_on or answer.analysis)]
    if (concern := answer.current_chances.get("unwarranted_concern")) is not None:
        missed = answer.current_chances["missed_drop"] or 0
        said.append(f"at the current bound, {percent(concern)} and {percent(missed)}")
    if answer.goal:
        said += [own.brief for own in (*answer.doubts, *answer.cautions) if own.brief]
    return "; ".join(dict.fromkeys(said))


def _recent(answer: Answer, count: int) -> Recent | None:
    # A last year is chosen for the broods whose returns are in; performance goes on to the latest count.
    years = np.array(list(answer.escapements), dtype=np.int64)
    if not len(years := years[answer.years.but(last=None).keeps(years)][-count:]):
        return None
    values, goal = np.array([answer.escapements[year] for year in years]), answer.current
    return Recent(
        years=years.tolist(),
        mean=values.mean(),
        below=int(np.sum(values < goal.lower)) if goal else None,
        above=int(np.sum(values > goal.upper)) if goal and goal.upper else None,
    )
