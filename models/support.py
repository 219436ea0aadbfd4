"""Which structures a table can support, decided without JAX so that the page can say so before a fit."""

from data.errors import InputError
from data.table import StockTable
from models.brood_errors import select_measured_broods
from models.broods import select_broods
from models.runs import select_runs
from models.spec import ModelSpec, Structure

STRUCTURE_TITLES: dict[Structure, str] = {
    "brood": "Brood table",
    "measurement-error": "Brood table with measurement error",
    "state-space": "Age-structured state-space",
}


def default_structure(table: StockTable) -> Structure:
    """State-space for a run table with ages, else brood."""
    aged = any(table.ages(prefix) for prefix in ("age", "harvest_age", "inriver_age"))
    return "state-space" if table.kind == "run" and aged else "brood"


def validate(table: StockTable, spec: ModelSpec) -> None:
    """Raise an `InputError` that says what is missing if the spec cannot be fitted to the table."""
    if spec.structure == "state-space":
        select_runs(table, spec)
        return
    if spec.component == "tributary" or spec.reconstruction:
        raise InputError("A run reconstruction, and with it the tributary stock, needs the state-space structure.")
    (select_broods if spec.structure == "brood" else select_measured_broods)(table, spec)


def offered(table: StockTable) -> dict[Structure, str | None]:
    """For each structure, None if the table supports it, or else why not."""
    return {structure: _refusal(table, structure) for structure in STRUCTURE_TITLES}


def _refusal(table: StockTable, structure: Structure) -> str | None:
    # With both lines of a pink salmon stock in the table, the user has yet to choose one.
    line = ("even", "odd")[table.years[-1] % 2] if table.return_age == 2 and table.years else None
    try:
        validate(table, ModelSpec.of(structure=structure, years={"line": line}))
    except InputError as error:
        return str(error)
    return None
