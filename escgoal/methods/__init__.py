"""The methods besides the Bayesian fit. Most take a table and the years to use.

>>> table, spec, _ = escgoal.example("pws-chum")
>>> escgoal.methods.risk(table, spec.years).balance(0.9).threshold
"""

from escgoal.methods.changing_productivity import productivity
from escgoal.methods.goal_performance import kobe, performance, status
from escgoal.methods.goal_split import split
from escgoal.methods.habitat_capacity import habitat
from escgoal.methods.markov_table import markov
from escgoal.methods.maximum_likelihood import mle
from escgoal.methods.model_average import averaged_s_msy
from escgoal.methods.percentile_approach import percentile
from escgoal.methods.registry import MethodSettings, goal_ranges, supported_methods
from escgoal.methods.risk_analysis import risk
from escgoal.methods.series import estimated_table
from escgoal.methods.stock_status import concern, rapid_status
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
