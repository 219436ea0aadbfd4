"""`escgoal simulate`."""

import re
from dataclasses import asdict, dataclass, fields, replace
from pathlib import Path
from typing import Annotated, Any, Literal

from typer import Argument, Option

import escgoal
from data.errors import InputError
from data.harvest_lines import RUN_UNITS, parse_harvest_line
from data.questions import listed
from data.table import parse_years
from data.values import Value
from escgoal.checks.harvest_rules import compare_rules, read_rules
from escgoal.checks.simulation import SECTION, Scenario, goals_to_project, parse_maturity
from escgoal.cli.fitting import fit_heading, parse_goal
from escgoal.cli.options import Ages, Device, Fitting, Json, Reading
from escgoal.cli.output import print_json, print_report, stages
from escgoal.fits.results import Results
from escgoal.reports.table import Table
from escgoal.reports.topics.harvest_rules import level_table, rule_notes
from escgoal.reports.topics.simulation import concern_table, outcome_sentence, simulation_table
from escgoal.stocks.files.archive import is_study, open_study
from escgoal.unreadable import read_section
from models.posterior.goals import Goal
from models.series.concern_rule import ConcernRule
from models.simulation.fitted_population import MaturityNeeded
from models.simulation.harvest_rule import HarvestRule


def rules_in(text: str, unit: str, like: HarvestRule) -> tuple[HarvestRule, ...]:
    """A target, a fixed rate, a line's points, or a file of lines. Each has the limits and errors of `like`."""
    if text in ("lower", "middle", "upper"):
        return (like.following(target=text),)
    if re.fullmatch(r"\d+\.?\d*|\.\d+", text):
        return (like.following(harvest_rate=float(text)),)
    if "=" in text and not _is_file(text):
        return (like.following(line=parse_harvest_line(text, RUN_UNITS[unit])),)
    return read_rules(text, unit, like)


def line_in(text: str, name: str | None, unit: str, like: HarvestRule) -> HarvestRule:
    """The one line of a flag or a file, or the one of this `name`."""
    rules = rules_in(text, unit, like)
    if not rules[0].line:
        raise InputError(f"--harvest-line takes points such as 20000=0,60000=50, or a file; got {text!r}.")
    chosen = [rule for rule in rules if name is None or rule.name.casefold() == name.casefold()]
    if not rules[0].name:
        return rules[0].but(name=name or "")
    if len(chosen) != 1:
        raise InputError(
            f"Choose one of the rules in {text} with --rule-name: {listed([rule.name for rule in rules])}."
        )
    return chosen[0]


def _is_file(text: str) -> bool:
    try:
        return Path(text).exists()
    except OSError:  # A line of many points is too long to be a file's name.
        return False


_NUMBER = re.compile(r"\d+(\.\d*)?(e\d+)?|inf")


@dataclass(frozen=True)
class StudyOrTables(Reading):
    files: Annotated[list[Path], Argument(help="A study file, or tables to fit first.")]


@dataclass(frozen=True)
class SeededFitting(Fitting):
    seed: Annotated[int | None, Option(help="Of the fit and the simulation. [default: 1]")] = None  # type: ignore[assignment]


@dataclass(frozen=True)
class Projecting:
    """What is not given comes from the study, or else from the defaults."""

    target: Annotated[
        Literal["lower", "middle", "upper"] | None, Option(help="The escapement to aim at. [default: middle]")
    ] = None
    harvest_rate: Annotated[float | None, Option(help="Fish at this rate instead, from 0 to 1.")] = None
    harvest_line: Annotated[
        str | None,
        Option(
            metavar="RUN=PERCENT,...|FILE",
            help="Or fish along a line from run to harvest rate, such as 20000=0,60000=50.",
        ),
    ] = None
    rule_name: Annotated[str | None, Option(help="Which rule of that file, if it has several.")] = None
    run_unit: Annotated[
        Literal["fish", "thousands", "millions"] | None, Option(help="Of the runs of every line. [default: fish]")
    ] = None
    harvest_floor: Annotated[float | None, Option(help="Fish taken even when the fishery is closed.")] = None
    harvest_cap: Annotated[float | None, Option(help="The most fish taken in a year.")] = None
    max_harvest_rate: Annotated[float | None, Option(help="The largest share of a run taken.")] = None
    forecast_cv: Annotated[float | None, Option(help="[default: 0.15]")] = None
    implementation_cv: Annotated[float | None, Option(help="[default: 0.10]")] = None
    horizon: Annotated[int | None, Option(help="Years to project. [default: 50]")] = None
    replicates: Annotated[int | None, Option(help="[default: 1000]")] = None
    maturity: Annotated[str | None, Option(metavar="AGE=PERCENT,...", help="Such as 4=20,5=65,6=15.")] = None
    concentration: Annotated[float | None, Option(help="D: the higher, the less maturity varies.")] = None
    drift: Annotated[
        bool | None, Option(help="Under a random walk, let productivity walk on. [default: hold that of recent years]")
    ] = None
    misses: Annotated[int | None, Option(help="Years under the goal that list a stock of concern. [default: 4]")] = None
    span: Annotated[int | None, Option(help="The years among which they are counted. [default: 5]")] = None
    compare: Annotated[
        bool | None, Option(help="Also compare rules and goals under recent, long-term and depressed productivity.")
    ] = None
    against: Annotated[
        list[str] | None,
        Option(metavar="RULE", help="A rule to compare: lower, middle, upper, a rate, a line or a file. Repeatable."),
    ] = None
    depressed: Annotated[
        float | None, Option(help="Depressed α as a share of the long-term α. [default: that of the poorest 5 broods]")
    ] = None

    def over(self, base: Scenario, seed: int | None) -> Scenario:
        if self.target and self.harvest_rate is not None:
            raise InputError("Give --target or --harvest-rate, not both.")
        if self.harvest_line and (self.target or self.harvest_rate is not None):
            raise InputError("Give --harvest-line without --target or --harvest-rate.")
        if self.rule_name and not self.harvest_line:
            raise InputError("--rule-name names the rule of --harvest-line, which was not given.")
        if self.run_unit and not (self.harvest_line or self.against):
            raise InputError("--run-unit is for the runs of --harvest-line or --against, and neither was given.")
        given = asdict(self) | {"seed": seed, "maturity": self.maturity and parse_maturity(self.maturity)}
        given |= {"years": self.horizon, "depressed_share": self.depressed}
        given = {name: value for name, value in given.items() if value not in (None, "")}

        def among(kind: type[Value]) -> dict[str, Any]:
            return {name: given[name] for name in kind.model_fields if name in given}

        replans = self.target or self.harvest_rate is not None or self.harvest_line
        rule, unit = (
            base.rule.following(**among(HarvestRule)) if replans else base.rule.but(**among(HarvestRule)),
            self.run_unit or "fish",
        )
        if self.harvest_line:
            rule = line_in(self.harvest_line, self.rule_name, unit, rule)
        others = tuple(own for text in self.against or () for own in rules_in(text, unit, rule))
        implied = base.compares or bool(others) or self.depressed is not None
        return base.but(
            **among(Scenario),
            rule=rule,
            rules=others or base.rules,
            concern=base.concern.but(**among(ConcernRule)),
            compares=implied if self.compare is None else self.compare,
        )


def simulate(
    reading: StudyOrTables,
    projecting: Projecting,
    ages: Ages,
    fitting: SeededFitting,
    goal: Annotated[
        list[float] | None,
        Option(metavar="LOWER UPPER", help="A goal; UPPER may be inf. Repeatable. [default: the study's goals]"),
    ] = None,
    name: Annotated[str | None, Option("--fit", help="Which of a study's fits. [default: the active one]")] = None,
    productivity_years: Annotated[
        str | None, Option(metavar="FIRST-LAST", help="Under a random walk, hold ln α at its mean over these years.")
    ] = None,
    device: Device = None,
    as_json: Json = False,
) -> None:
    """Project what managing for each goal would do to the run, the escapement and the harvest."""
    reading, goals = _take_goals(reading, goal or [])
    if span := parse_years(productivity_years or ""):
        if projecting.drift:
            raise InputError("Give --productivity-years or --drift, not both.")
        projecting = replace(projecting, drift=False)
    if any(map(_is_study, reading.files)):
        _refuse_fitting_options(reading, ages, fitting)
        study = open_study(reading.files[0])
        results, choices, history = study.results(name), study.choices, study.choices.goal_history
        scenario = projecting.over(read_section(Scenario, choices.sections.get(SECTION, {})), fitting.seed)
        goals = goals or goals_to_project(choices.candidate, study.current_goal, choices.pinned)
        _require(goals)
    else:
        table, scenario, history = reading.table(), projecting.over(Scenario(), fitting.seed), ()
        _require(goals)
        if name:
            raise InputError("--fit names one of a study's fits, but no study was given.")
        spec = replace(fitting, seed=scenario.seed).spec(table, reading.selection, ages.options)
        with stages() as progress:
            results = Results(escgoal.fit(table, spec, device=device, progress=progress))
    if span:
        results = Results(results.record, results.basis, (span[0], span[-1]))
    try:
        made = escgoal.simulate(results, goals, scenario, history=history)
    except MaturityNeeded as error:
        raise InputError(f"{error} The option is --maturity.") from None
    compared = compare_rules(results, goals, scenario, history=history) if scenario.compares else None
    if as_json:
        print_json(made.to_dict() | ({"comparison": compared.to_dict()} if compared else {}))
        return
    sentences = "\n".join(outcome_sentence(made, index) for index in range(len(goals)))
    parts: list[Table | str] = [simulation_table(made), sentences, concern_table(made)]
    if compared:
        parts += [*(level_table(compared, level) for level in compared.levels), "\n".join(rule_notes(compared))]
    warnings = dict.fromkeys([*made.alerts, *(compared.warnings if compared else ())])
    print_report(fit_heading(results), *parts, notes=made.notes, warnings=warnings)


def _take_goals(reading: StudyOrTables, lowers: list[float]) -> tuple[StudyOrTables, list[Goal]]:
    """Typer cannot repeat an option of two values, so each upper bound arrives among the files."""
    uppers = [file for file in reading.files if _NUMBER.fullmatch(str(file))] if lowers else []
    if len(uppers) != len(lowers):
        raise InputError("Each --goal takes two numbers, such as --goal 70000 150000, or --goal 70000 inf.")
    goals = [parse_goal((lower, float(str(upper)))) for lower, upper in zip(lowers, uppers, strict=True)]
    return replace(reading, files=[file for file in reading.files if file not in uppers]), goals


def _require(goals: list[Goal]) -> None:
    if not goals:
        raise InputError("There is no goal to simulate. Give one or more with --goal LOWER UPPER.")


def _is_study(path: Path) -> bool:
    try:
        if not path.is_file():  # Looking into a pipe would use it up.
            return False
        with path.open("rb") as file:
            return is_study(file.read(100))
    except OSError:
        return False


def _refuse_fitting_options(reading: StudyOrTables, ages: Ages, fitting: SeededFitting) -> None:
    if len(reading.files) > 1:
        raise InputError(f"A study is simulated by itself; got {len(reading.files)} files.")
    given = [
        "--map" if option.name == "roles" else f"--{option.name.replace('_', '-')}"
        for group in (reading, ages, fitting)
        for option in fields(group)
        if option.name not in ("files", "seed") and getattr(group, option.name) != option.default
    ]
    if given:
        raise InputError(f"A study is not read or fitted again, so {', '.join(given)} cannot apply.")
