"""A study's answer as of today, and how today's analysis differs from the one on record."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from data.errors import InputError
from data.table import StockTable
from data.values import Value
from escgoal.answers.answer import FIT, JUDGMENT, Answer
from escgoal.answers.contents import OTHER_MODELS, SENSITIVITY, STATUS, ReportContents, chosen_parts
from escgoal.answers.contents import SECTION as CONTENTS
from escgoal.answers.making import GROUNDS, choose_method, make_answer
from escgoal.answers.settings import StockSettings
from escgoal.checks.simulation import SECTION as SIMULATION
from escgoal.checks.simulation import Scenario
from escgoal.fits.chances import SECTION as CHANCES
from escgoal.fits.chances import AskedChances
from escgoal.fits.curve_draws import WHY_WITHHELD
from escgoal.fits.ranges import USUAL_STANDARD
from escgoal.methods.registry import METHODS
from escgoal.stocks.previous import previous_of
from escgoal.stocks.study import Study, table_in
from escgoal.stocks.what_changed import SECTION as CHANGES
from models.posterior.goals import Goal

_CALLED = {
    "title": "the stock's name",
    "unit": "the unit of the counts",
    "citation": "the source of the data",
    "basis": "the recruitment basis",
    "productivity_years": "the years of productivity",
    "percent": "the percent of MSY",
    "pinned": "the pinned goals",
    "goal_history": "the goals in force",
    "series": "the choice of counts or estimates",
    "prompts": "the points that are checked",
    CHANCES: "the chances that are tabulated",
    CONTENTS: "what the documents hold",
    **{name: f"the settings of “{method.title}”" for name, method in METHODS.items()},
}
_OF_A_FIT = {"productivity_years", "percent", "yield_target", "recruit_target", CHANCES}
_KINDS: dict[str, type[Value]] = {name: method.settings for name, method in METHODS.items()}
_KINDS |= {SIMULATION: Scenario, CHANCES: AskedChances, CONTENTS: ReportContents}


def method_of(study: Study, table: StockTable, can_fit: bool = False) -> str:
    """That of the page from which its what-if was taken, or else the one that suits it."""
    taken = study.choices.method
    if taken in GROUNDS and (taken != FIT or study.fits):
        return taken
    return choose_method(table, study.choices, has_fit=bool(study.fits), can_fit=can_fit)


def awaits_fit(study: Study) -> bool:
    """Whether it has no fit, though one is the method that suits it."""
    return not study.fits and method_of(study, table_in(study), can_fit=True) == FIT


def answer(
    study: Study,
    method: str | None = None,
    goal: Goal | None = None,
    *,
    probability: float = USUAL_STANDARD.probability,
) -> Answer:
    """What one `method` says of the `study` today, with the chances of any `goal`. Nothing is fitted.

    The method is fit (the active one), percentile, risk, markov, mle, habitat or judgment. By default it is the fit
    if there is one, or else risk for a goal with only a lower bound, or else percentile. A fit's own range has at
    least this `probability`, in percent, of the study's percent of MSY.
    """
    fit = study.fit() if study.fits else None
    try:
        table = table_in(study)
    except InputError:
        if fit is None or method not in (None, FIT):
            raise
        table, method = fit.record.table, FIT  # A fit has its own table, even if the files no longer give one.
    return make_answer(method or method_of(study, table), table, study.choices, fit, goal, probability)


def departures(study: Study, table: StockTable | None) -> list[str]:
    """What has changed since the study's recommendation, of all that its documents were made from."""
    if (made := study.recommendation) is None:
        return []
    then, found = made.grounds, []
    if made.rests_on_older_data(table):
        found.append("the data")
    if then.fit and study.fits and study.fit().key != then.fit:
        found.append("the fit")
        found += ["the years"] * (study.fit().record.spec.years != then.years)
    if not then.fit and then.method != JUDGMENT:
        now = study.choices.spec
        found += ["the years or ages"] * (now.years != then.years or (then.is_whole and now.ages != then.spec.ages))
    ignored = _unused(then) | ({"goal_history"} if made.is_adopted(study.choices.goal_history) else set())
    before, after = (dict(_each_setting(own)) for own in (then.settings, study.choices))
    known = before.keys() | after.keys() if then.is_whole else {"basis", "percent"}
    changed = [name for name in before | after if name in known - ignored and before.get(name) != after.get(name)]
    if then.fit and not then.is_whole and not found and not changed and study.fits:
        today = study.results().production.s_msy  # The record does not say over which years productivity was averaged.
        changed += ["productivity_years"] * bool(then.s_msy and abs(today / then.s_msy[0] - 1) > 1e-6)
    return [*found, *(_CALLED.get(name, f"the {name.replace('_', ' ')}") for name in changed)]


def _unused(then: Answer) -> set[str]:
    """The settings that are known to have had no part in it. Any other, even one that is yet to be invented, counts."""
    used = {then.method}
    with suppress(InputError):
        used |= {*chosen_parts(then.settings, then.method)}
    used |= {"performance"} if STATUS in used else set()
    unused = {"spec", CHANGES, *({*METHODS, SIMULATION} - used)}
    needs = {name: {FIT} for name in _OF_A_FIT} | {"basis": {FIT, "mle"}, "series": {*METHODS}, "policy": {STATUS}}
    return unused | {name for name, parts in needs.items() if not parts & used}


def _each_setting(settings: StockSettings) -> Iterator[tuple[str, Any]]:
    """A section that holds only its defaults is the same as none."""
    yield from ((name, getattr(settings, name)) for name in StockSettings.model_fields if name != "sections")
    for name, stated in settings.sections.items():
        with suppress(ValueError):
            stated = _KINDS[name](**stated).model_dump(exclude_defaults=True) if name in _KINDS else stated
        if stated:
            yield name, stated


def why_not_run(study: Study, check: str, with_fit: bool) -> str | None:
    """What a document lacks to hold this check, if anything. It is `with_fit` if it holds the active fit."""
    if check == STATUS:
        reasons = {None: "The region's policy has not been given.", "neither": "The region has no rule of status."}
        return reasons.get(study.choices.policy)
    if not (with_fit and study.fits):
        return "It needs the spawner-recruit fit in the report."
    if check == OTHER_MODELS:
        previous = previous_of(study)
        others = (fit for fit in study.fits if fit is not study.fit() and not (previous and previous.fit == fit.key))
        return None if any(others) else "No other model has been fitted."
    if withheld := study.results().withheld:
        return f"{WHY_WITHHELD[withheld]}."
    if check == SENSITIVITY and not ((saved := study.sensitivity()) and any(not own.fault for own in saved.refits)):
        return "It has not been run on this fit, at this percent of MSY."
    return None
