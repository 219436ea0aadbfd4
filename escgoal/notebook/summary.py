"""A fit's summary, to print and as a DataFrame."""

from typing import TYPE_CHECKING

from data.display import Display
from escgoal.fits.labels import basis_of
from escgoal.fits.results import Results
from escgoal.reports.table import show
from escgoal.reports.topics.curve import s_msy_phrase

if TYPE_CHECKING:
    import pandas as pd

_SHOWN = {"median": "median", "q5": "5%", "q95": "95%"}
_SELDOM_ASKED = ("ln_alpha_mean", "S_msy_80", "S_msy_hilborn")


def caution(results: Results, name: str) -> str:
    """Why this quantity should not be quoted, if it should not."""
    match results.withheld:
        case "not_converged":
            return "not converged"
        case "no_yield" if name in results.production.points:
            return "no sustainable yield"
        # The harvest rate follows from α alone, which the data can fix where they say little of capacity.
        case "unbounded" if name in results.production.points and name != "U_msy":
            return "not bounded by the data"
    return ""


def summary_frame(results: Results) -> "pd.DataFrame":
    import pandas as pd

    frame = pd.DataFrame.from_dict(results.summary, orient="index", dtype=float).rename_axis("quantity")
    frame["caution"] = [caution(results, name) for name in results.summary]
    frame.attrs = {"stock": results.record.table.name, "basis": results.basis, "alerts": list(results.alerts)}
    return frame


def results_text(results: Results) -> str:
    return _display(results).text()


def results_html(results: Results) -> str:
    return _display(results).html()


def _display(results: Results) -> Display:
    record = results.record
    title = f"{record.table.name}: {record.spec.title}"
    checks = [f"Check: {prompt}" for prompt in results.prompts]
    if not record.diagnostics.converged:  # The first warning is the verdict.
        return Display(title, ["No estimates are shown, because the fit did not converge."], results.alerts, (), checks)
    rows = [["", *_SHOWN.values()]]
    withheld = []
    for name, summary in results.summary.items():
        if name in _SELDOM_ASKED:
            continue
        if caution(results, name):
            withheld.append(name)
        else:
            rows.append([name, *(show(summary[key]) for key in _SHOWN)])
    notes = [f"Not shown ({caution(results, withheld[0])}): {', '.join(withheld)}."] if withheld else []
    sentences = [record.diagnostics.verdict, f"Based on {basis_of(results)}, {s_msy_phrase(results)}."]
    return Display(title, sentences, results.alerts, rows, [*notes, *checks])
