"""A stock's answer in one line."""

from escgoal.labels import warning_count
from escgoal.results import Results
from models.numbers import number
from models.posterior.goals import Estimate, Goal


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
    if not results.record.diagnostics.converged:
        return "The fit did not converge, so it gives no S_msy."
    if not results.has_s_msy:
        return "The data do not bound S_msy." if results.has_yield else "The fit shows no sustainable yield."
    s_msy = Estimate.of(results.draws["S_msy"])
    return f"S_msy is {number(s_msy.median)} (90% interval {number(s_msy.low)}–{number(s_msy.high)})."
