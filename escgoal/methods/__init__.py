"""The methods besides the Bayesian fit. Most take a table and the years to use.

>>> table, spec, _ = escgoal.example("pws-chum")
>>> escgoal.methods.risk(table, spec.years).balance(0.9).threshold
"""

# A method's function takes the place of its module here. `from escgoal.methods.risk import ...` still finds the module.
from escgoal.methods.habitat import habitat
from escgoal.methods.markov import markov
from escgoal.methods.mle import mle
from escgoal.methods.model_average import averaged_s_msy
from escgoal.methods.percentile import percentile
from escgoal.methods.performance import performance
from escgoal.methods.productivity import productivity
from escgoal.methods.registry import MethodSettings, goal_ranges, supported_methods
from escgoal.methods.risk import risk
from escgoal.methods.series import estimated_table
from escgoal.methods.split import split
from escgoal.methods.status import concern, kobe, rapid_status, status
from models.classical.likelihood_profile import likelihood_profile

__all__ = [
    "MethodSettings",
    "averaged_s_msy",
    "concern",
    "estimated_table",
    "goal_ranges",
    "habitat",
    "kobe",
    "likelihood_profile",
    "markov",
    "mle",
    "percentile",
    "performance",
    "productivity",
    "rapid_status",
    "risk",
    "split",
    "status",
    "supported_methods",
]
