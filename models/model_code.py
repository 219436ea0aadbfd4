"""The code of the plain models, for a reviewer to read. It is read as text, because importing it would load JAX."""

import ast
from importlib.resources import files

from models.spec.model_spec import ModelSpec
from models.structures import STRUCTURES

ABOUT_THE_CODE = (
    "This is the model in plain NumPyro; escgoal samples an equivalent form, which tests hold to the same density."
)


def model_code(spec: ModelSpec, reconstructs: bool) -> list[tuple[str, str]]:
    """A title and the code of each plain function that the spec uses. `reconstructs` adds the run reconstruction."""
    if spec.pool:
        return [("Pooled stocks", _function("pooled", "pooled"))]
    structure = spec.structure.replace("-", "_")
    models = [(STRUCTURES[spec.structure].title, _function(structure, structure))]
    if reconstructs:
        models.insert(0, ("Run reconstruction", _function("reconstruction", "reconstruction")))
    shared = [
        ("Spawner-recruit relation", _function("recruitment", "recruitment")),
        (f"Process error: {spec.process.title}", _function("errors", spec.errors.replace("-", "_"))),
    ]
    if any("observe(" in code for _, code in models):
        shared.append(("Observation error", _function("observation", "observe")))
    return models + shared


def _function(module: str, name: str) -> str:
    source = files("models").joinpath(f"bayes/equations/{module}.py").read_text(encoding="utf-8")
    node = {node.name: node for node in ast.parse(source).body if isinstance(node, ast.FunctionDef)}[name]
    # Whole lines, which keep a comment at the end of the last.
    return "\n".join(source.splitlines()[node.lineno - 1 : node.end_lineno])
