"""What a stock's report says, and in what order. Every format draws from this."""

from dataclasses import replace
from importlib import import_module
from typing import Any

from data.errors import InputError
from escgoal.checks.simulation import SECTION as SIMULATION
from escgoal.methods.method import fit_range
from escgoal.methods.registry import METHODS
from escgoal.reports.documents import evidence, fit_sections
from escgoal.reports.documents.decision import add_changes, add_recommendation, add_summary
from escgoal.reports.documents.sections import add_data, add_references, new_outline
from escgoal.reports.documents.subject import ReportedStock, Subject
from escgoal.reports.methods.summary import ranges_table
from escgoal.reports.outline import Outline


def outline_of(stock: ReportedStock) -> Outline:
    subject = stock if isinstance(stock, Subject) else None
    methods = [name for name in stock.methods if name in METHODS]
    outline = new_outline(stock, "Escapement goal analysis")
    outline.contents_after = 1
    if (
        not subject or subject.is_firm
    ):  # Otherwise the cautions say that the numbers mean nothing, which bears repeating.
        outline.briefs = {text: brief for text, brief in stock.cautions.items() if brief}
    outline.start("Summary")
    add_summary(outline, stock)
    add_data(outline, stock)

    outline.start("Methods")
    if subject:
        fit_sections.add_methods(outline, subject)
    for name in methods:
        outline.heading(_part(name).HEADING)
        outline.add(_part(name).ABOUT)
    if subject and SIMULATION in stock.methods:
        evidence.describe_simulation(outline, subject)

    outline.start("Results")
    if subject:
        for write in (fit_sections.add_results, fit_sections.add_goals, add_changes):
            write(outline, subject)
    for name in methods:
        _add_method(outline, stock, name)
    _add_ranges(outline, stock, methods)
    if subject:
        if SIMULATION in stock.methods:
            evidence.add_simulation(outline, subject)
        for write in (evidence.add_comparisons, evidence.add_sensitivity, fit_sections.add_diagnostics):
            write(outline, subject)

    add_recommendation(outline, stock)
    add_references(outline)
    return outline


def _part(name: str) -> Any:
    """A method's module has the `HEADING` and the text `ABOUT` it, and `add_results`, which may raise `InputError`."""
    return import_module(f"escgoal.reports.methods.{name}")


def _add_method(outline: Outline, stock: ReportedStock, name: str) -> None:
    stock.progress("Writing the report", 0)
    outline.heading(_part(name).HEADING)
    try:
        _part(name).add_results(outline, stock)
    except InputError as error:
        outline.add(f"This method gave no result. {error}")


def _add_ranges(outline: Outline, stock: ReportedStock, methods: list[str]) -> None:
    fitted = [fit_range("Spawner-recruit fit", stock.results)] if isinstance(stock, Subject) and stock.is_firm else []
    ranges = [*fitted, *filter(None, map(stock.range_of, methods))]
    if len(ranges) > 1:
        outline.heading("The methods side by side")
        table = ranges_table(ranges)
        marked = " ⚠ marks a method with a caution, which is given above." if table.alerts else ""
        outline.exhibit("Each method gives its own range", replace(table, note=table.note + marked, alerts=()))
