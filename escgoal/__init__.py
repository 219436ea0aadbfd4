"""Salmon escapement goal analysis.

>>> import escgoal
>>> table = escgoal.read("brood.csv")
>>> results = escgoal.Results(escgoal.fit(table, escgoal.ModelSpec(errors="ar1")))
>>> results.goal_range(percent=90, probability=70)
"""

from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING

import escgoal._own_packages  # noqa: F401 (it must run before `data` and `models` are imported)

if TYPE_CHECKING:
    from escgoal import methods, region, reviews
    from escgoal._api import *  # noqa: F403

# ruff: noqa: F405
__all__ = [
    "AgeOptions",
    "Answer",
    "Calibration",
    "ConcernRule",
    "Covariate",
    "FitRecord",
    "Goal",
    "HarvestRule",
    "InputError",
    "ModelSpec",
    "Observations",
    "Prior",
    "Recommendation",
    "Results",
    "Sampler",
    "Scenario",
    "StockTable",
    "Study",
    "YearSelection",
    "adopt",
    "answer",
    "calibrate",
    "check",
    "compare",
    "compare_rules",
    "copy_studies_in",
    "copy_studies_out",
    "cross_validate",
    "example",
    "fit",
    "fit_usual_set",
    "list_studies",
    "local_workers",
    "methods",
    "open_study",
    "pool",
    "previous_as_of",
    "previous_from_draws",
    "previous_from_recommendation",
    "previous_from_values",
    "read",
    "read_rules",
    "recommend",
    "region",
    "report",
    "review_report",
    "reviews",
    "save_report",
    "save_study",
    "score_fits",
    "sensitivity",
    "simulate",
    "trade_off",
    "update",
    "what_changed",
    "withdraw",
]


if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        """The library loads on first use, so that a command or a worker imports only what it needs."""
        if name.isidentifier() and find_spec(f"{__name__}.{name}"):
            return import_module(f"{__name__}.{name}")
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        globals()[name] = value = getattr(import_module("escgoal._api"), name)
        return value


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
