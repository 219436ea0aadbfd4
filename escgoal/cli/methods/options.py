"""The options that several methods' commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from models.spec.model_spec import Basis

BasisOption = Annotated[Basis, Option(help="The recruitment that reference points rest on.")]
StudyFile = Annotated[Path, Argument(help="A study file, as `escgoal fit --save` writes.")]
StudyBasis = Annotated[Basis | None, Option(help="[default: the study's]")]
