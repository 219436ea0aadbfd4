"""Structures, one a module: what a model takes from a table. None needs JAX, so the page can judge a table at once."""

from data.errors import InputError
from data.table import StockTable
from models.registry import Registry
from models.spec.model_spec import ModelSpec, StructureName
from models.structures.base import Structure

STRUCTURES = Registry[Structure]("structure", __name__)


def default_structure(table: StockTable) -> StructureName:
    """The last that prefers this table: state-space for a run table with ages, else brood."""
    return [structure.name for structure in STRUCTURES.values() if structure.prefers(table)][-1]


def validate(table: StockTable, spec: ModelSpec) -> None:
    """Raise an `InputError` that says what is missing if the spec cannot be fitted to the table."""
    spec.require_alone()
    structure = STRUCTURES[spec.structure]
    if (spec.component == "tributary" or spec.reconstruction) and not structure.reconstructs_runs:
        raise InputError("A run reconstruction, and with it the tributary stock, needs the state-space structure.")
    structure.select(table, spec)


def offered(table: StockTable) -> dict[str, str | None]:
    """For each structure, None if the table supports it, or else why not."""
    # With both lines of a pink salmon stock in the table, the user has yet to choose one.
    line = ("even", "odd")[table.years[-1] % 2] if table.return_age == 2 and table.years else None
    refusals: dict[str, str | None] = dict.fromkeys(STRUCTURES)
    for structure in STRUCTURES:
        try:
            validate(table, ModelSpec.of(structure=structure, years={"line": line}))
        except InputError as error:
            refusals[structure] = str(error)
    return refusals
