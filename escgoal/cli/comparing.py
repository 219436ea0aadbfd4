"""`escgoal compare` and `escgoal sensitivity`."""

from contextlib import nullcontext, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import escgoal
from data.errors import InputError
from escgoal.checks.sensitivity import Sensitivity, still_to_make
from escgoal.checks.variations import CHECKS, PEELS, variations
from escgoal.cli.checkpoints import Checkpoints
from escgoal.cli.fitting import GoalBounds, parse_goal
from escgoal.cli.options import Chances, Json
from escgoal.cli.output import file_keys, print_json, print_report, print_saved, stages
from escgoal.cli.previous import PreviousChoice
from escgoal.comparisons.previous import meaning_of_year
from escgoal.comparisons.scores import Scores, saved_scores, score_fits
from escgoal.comparisons.usual_set import fit_usual_set
from escgoal.fits.chances import adding_chances
from escgoal.methods.model_average import averaged_s_msy
from escgoal.reports.table import Table
from escgoal.reports.topics.comparison import (
    differences_table,
    parameters_table,
    ranges_table,
    reference_table,
    s_msy_sentence,
)
from escgoal.reports.topics.decision import change_sentence, change_table
from escgoal.reports.topics.s_msy import average_sentence
from escgoal.reports.topics.scores import left_out_notes, score_sentence, score_table
from escgoal.reports.topics.sensitivity import findings, sensitivity_table
from escgoal.stocks.files.archive import SUFFIX, read_study_file
from escgoal.stocks.files.destination import check_output
from escgoal.stocks.previous import description
from escgoal.stocks.saved_checks import Method
from escgoal.stocks.study import Study
from escgoal.stocks.what_changed import known_changes, with_changes
from escgoal.workers.batching import local_workers
from models.posterior.reference_points import is_bounded
from models.spec.model_spec import Basis


@dataclass(frozen=True)
class Opening:
    study: Annotated[Path, Argument(help="A study file.")]
    name: Annotated[str | None, Option("--fit", help="The fit to start from. [default: the active one]")] = None
    basis: Annotated[Basis | None, Option(help="[default: the study's]")] = None
    percent: Annotated[float | None, Option(help="The percent of MSY. [default: the study's]")] = None
    goal: GoalBounds = None

    def chosen(self, opened: Study) -> Study:
        candidate = self.goal and parse_goal(self.goal)
        active = opened.fit(self.name).name
        return opened.choosing(active=active, basis=self.basis, percent=self.percent, candidate=candidate)


def compare(
    opening: Opening,
    choice: PreviousChoice,
    chances: Chances = None,
    usual: Annotated[bool, Option("--usual", help="First fit each curve with each error process.")] = False,
    one_step: Annotated[bool, Option("--one-step", help="Also cross-validate one step ahead, by refitting.")] = False,
    save: Annotated[Path | None, Option(metavar="STUDY", help="Save the study with what was added.")] = None,
    as_json: Json = False,
) -> None:
    """Set a study's fits side by side, and score those that can be compared."""
    opened = read_study_file(opening.study)
    check_output(save, "--save", [choice.previous], usual_suffix=SUFFIX, study=opened)
    checkpoints = Checkpoints(save, opened)
    chosen = opening.chosen(opened).choosing(sections=adding_chances(opened.choices.sections, chances))
    study = checkpoints.resume(chosen, usual)
    choice.check()
    failures: list[str] = []
    scores: dict[Method, Scores] = {}
    refusals: dict[Method, str] = {}
    methods: tuple[Method, ...] = ("loo", "one-step") if one_step else ("loo",)
    with local_workers() if usual or one_step else nullcontext() as workers, checkpoints.saving(), stages() as progress:
        study = choice.applied_to(study, workers, progress)
        if choice.flags and study.previous:
            checkpoints.update(study)
            study = with_changes(study, escgoal.what_changed(study, workers, progress))
        if usual:
            study, failures = fit_usual_set(study, executor=workers, progress=progress, keep=checkpoints.update)
        for method in methods:
            try:
                study = score_fits(study, method, workers, progress, checkpoints.update)
                if ranking := saved_scores(study, method):
                    scores[method] = ranking
            except InputError as error:
                refusals[method] = str(error)
        checkpoints.update(study)
    compared, changes = escgoal.compare(study), known_changes(study) if study.previous else None
    warnings = [*opened.unreadable, *compared.alerts, *failures]
    records = [fit.record for fit in study.fits]
    if as_json:
        average = None
        with suppress(InputError):  # Not all of its models are among the fits.
            s_msy = averaged_s_msy(study.results(), records)
            average = vars(s_msy) | {"is_bounded": is_bounded(s_msy.high, study.results().largest_spawners)}
        scored = {
            m.replace("-", "_"): scores[m].to_dict() if m in scores else {"refused": refusals[m]} for m in methods
        }
        added = {"changes": changes and changes.to_dict(), "averaged_S_msy": average, "warnings": warnings}
        print_json(compared.to_dict() | scored | added | file_keys(opened.unreadable, checkpoints.saved))
        return
    parts: list[Table | str] = [s_msy_sentence(compared), reference_table(compared), ranges_table(compared)]
    parts += [parameters_table(compared), *([differences_table(compared)] if len(study.fits) > 1 else [])]
    if averaged := average_sentence(study.results(), records):
        parts.append(averaged)
    if study.previous:
        parts.append(f"The previous analysis is {study.previous.name}. {description(study.previous)}")
    if changes:
        parts += [f"{changes.data} {change_sentence(changes)}", change_table(changes)]
    notes = list(refusals.values())
    if choice.previous_as_of is not None:
        notes.append(meaning_of_year(study.fit().record.table))
    for each in scores.values():
        parts += [score_table(each), score_sentence(each)]
        warnings += each.warnings
        notes += left_out_notes(each)
    print_report(*parts, notes=dict.fromkeys(notes), warnings=warnings)
    print_saved(checkpoints.saved)


def sensitivity(
    opening: Opening,
    check: Annotated[list[str] | None, Option(help=f"Only these of {', '.join(CHECKS)}; repeatable.")] = None,
    peels: Annotated[int, Option(help="The most years that the retrospective drops.")] = PEELS,
    save: Annotated[Path | None, Option(metavar="STUDY", help="Save the study with the refits.")] = None,
    fresh: Annotated[bool, Option("--fresh", help="Also make again the refits that the study holds.")] = False,
    as_json: Json = False,
) -> None:
    """Refit without each year, without the latest years and under other priors, and say what moves the goal."""
    opened = read_study_file(opening.study)
    check_output(save, "--save", usual_suffix=SUFFIX, study=opened)
    checkpoints = Checkpoints(save, opened)
    study, checks = checkpoints.resume(opening.chosen(opened)), check or CHECKS
    results, earlier = study.results(), None if fresh else study.sensitivity()
    planned = variations(results.record, checks, peels)  # Refuses bad options before the workers start.
    reused = len(planned) - len(still_to_make(planned, earlier.refits if earlier else ()))

    def checkpoint(so_far: Sensitivity) -> None:
        checkpoints.update(study.with_sensitivity(so_far))

    goal, percent = study.goal, study.choices.percent
    with local_workers() if reused < len(planned) else nullcontext() as workers, checkpoints.saving(), stages() as show:
        checked = escgoal.sensitivity(results, goal, percent, checks, peels, workers, show, earlier, checkpoint)
        checkpoint(checked)
    warnings = [*opened.unreadable, *results.alerts, *checked.warnings]
    if as_json:
        named: dict[str, Any] = {"fit": study.fit().name, "findings": findings(checked), "reused": reused}
        print_json(named | checked.to_dict() | {"warnings": warnings} | file_keys(opened.unreadable, checkpoints.saved))
        return
    heading = f"{results.record.table.name}: {study.fit().name}."
    notes = [f"{reused} of these {len(planned)} refits had been saved, and were not made again."] if reused else []
    print_report(heading, sensitivity_table(checked), *findings(checked), notes=notes, warnings=warnings)
    print_saved(checkpoints.saved)
