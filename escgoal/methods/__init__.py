"""The methods besides the Bayesian fit. Most take a table and the years to use.

>>> table, spec, _ = escgoal.example("pws-chum")
>>> escgoal.methods.risk(table, spec.years).balance(0.9).threshold
"""

from escgoal.methods.broods import markov, mle
from escgoal.methods.escapement import percentile, risk, split
from escgoal.methods.productivity_periods import productivity
from escgoal.methods.ranges import goal_ranges
from escgoal.methods.settings import MethodSettings
from escgoal.methods.standing import kobe, performance, status
from escgoal.methods.support import supported_methods
from models.classical.likelihood_profile import likelihood_profile

__all__ = [
    "MethodSettings",
    "goal_ranges",
    "kobe",
    "likelihood_profile",
    "markov",
    "mle",
    "percentile",
    "performance",
    "productivity",
    "risk",
    "split",
    "status",
    "supported_methods",
]
