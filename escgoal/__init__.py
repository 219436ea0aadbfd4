"""Salmon escapement goal analysis.

>>> import escgoal
>>> table = escgoal.read("brood.csv")
>>> results = escgoal.Results(escgoal.fit(table, escgoal.ModelSpec(errors="ar1")))
>>> results.goal_range(percent=90, probability=70)
"""

import escgoal._layout  # noqa: F401 (it must run before `data` and `models` are imported)

# isort: split
from data.checks import check
from data.errors import InputError
from data.table import AgeOptions, StockTable, YearSelection
from escgoal.fitting import fit
from escgoal.reading import example, read
from escgoal.record import FitRecord
from escgoal.results import Results
from escgoal.studies.file import open_study, save_study
from escgoal.studies.study import Study
from models.candidates import Goal
from models.priors import Prior
from models.spec import Covariate, ModelSpec, Observations, Sampler

__all__ = [
    "AgeOptions",
    "Covariate",
    "FitRecord",
    "Goal",
    "InputError",
    "ModelSpec",
    "Observations",
    "Prior",
    "Results",
    "Sampler",
    "StockTable",
    "Study",
    "YearSelection",
    "check",
    "example",
    "fit",
    "open_study",
    "read",
    "save_study",
]
