"""Which structures a table can support, decided without JAX so that the page can say so before a fit."""

from data.table import StockTable
from models.broods import select_broods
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
    select_broods(table, spec)
