"""S_msy in a sentence, and how far it has moved for real stocks with a short record (benchmarks/hindcast.py)."""

import json
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from data.errors import InputError
from escgoal.fits.curve_draws import WHY_WITHHELD
from escgoal.fits.labels import warning_count
from escgoal.fits.record import FitRecord
from escgoal.fits.results import Results
from escgoal.methods.model_average import averaged_s_msy
from models.numbers import number, percent
from models.posterior.goals import Estimate, Goal
from models.posterior.reference_points import is_bounded


def answer_sentence(results: Results | None, current: Goal | None, recommended: Goal | None) -> str:
    said = [_s_msy(results)] if results else []
    goals = f"The current goal is {current}" if current else "There is no current goal"
    if recommended and not recommended.has_bounds_of(current):
        goals += f", and the recommended goal is {recommended}"
    said.append(f"{goals}.")
    if results and results.alerts:
        said.append(f"The fit has {warning_count(len(results.alerts))}.")
    return " ".join(said)


def _s_msy(results: Results) -> str:
    if results.withheld:
        return f"{WHY_WITHHELD[results.withheld]}{'' if results.converged else ', so it gives no S_msy'}."
    s_msy = Estimate.of(results.draws["S_msy"])
    return f"S_msy is {number(s_msy.median)} (90% interval {number(s_msy.low)}–{number(s_msy.high)})."


MEASURED = Path(__file__).with_name("short_record.json")


@cache
def _by_length() -> dict[int, dict[str, float]]:
    return {int(length): row for length, row in json.loads(MEASURED.read_text(encoding="utf-8")).items()}


def short_record_sentence(results: Results) -> str:
    """Blank if the fit quotes no S_msy, or has more broods than the longest record that was tested."""
    if results.withheld:
        return ""
    return sentence_for(len(results.record.posterior.brood_years))


def average_sentence(results: Results, fits: Iterable[FitRecord]) -> str:
    """Blank unless the fit quotes S_msy, and the models of the average are all among the `fits`."""
    if results.withheld:
        return ""
    try:
        s_msy = averaged_s_msy(results, fits)
    except InputError:
        return ""
    over = "Averaged over four models (Ricker with each of three error processes, and Beverton-Holt with AR1 errors)"
    if not is_bounded(s_msy.high, results.largest_spawners):
        return f"{over}, the data do not bound S_msy."
    if s_msy.median == 0:
        return f"{over}, the stock shows no sustainable yield."
    return f"{over}, S_msy is {number(s_msy.median)} (90% interval {number(s_msy.low)}–{number(s_msy.high)})."


def sentence_for(broods: int) -> str:
    """From the nearest length that was tested, which it names."""
    if broods > max(_by_length()):
        return ""
    length = min(_by_length(), key=lambda tested: abs(tested - broods))
    row = _by_length()[length]
    return (
        f"This fit has {broods} broods; for {row['stocks']} real stocks fitted to their first {length} with the "
        f"default model, later broods moved S_msy by a median of {percent(row['median_move'])}, and took it outside "
        f"its 90% interval in {percent(1 - row['coverage'])} of them."
    )
